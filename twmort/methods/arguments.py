"""How every public method reads its arguments.

Lists, tuples, arrays and pandas or Polars columns are read alike. None, a null, pd.NA and a masked
value become NaN, which means missing. What cannot be right raises a ValueError that names the
argument. Ages are read in `ages`, and deaths with their exposure in `at_risk`.
"""

from collections.abc import Collection, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from twmort.methods.arrays import Flags, Floats, Ints

SEXES = ("male", "female", "both")

_Kind = TypeVar("_Kind")
_Array = NDArray[Any]


def as_array(name: str, value: object) -> _Array:
    """The value as NumPy holds it, whatever its elements are."""
    if type(value) is np.ndarray:
        return value
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.nan, value.data.astype(object))
    try:
        return np.asarray(value)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be an array whose rows have one length") from None


def numbers(
    name: str,
    value: object,
    least: float = -np.inf,
    most: float = np.inf,
    *,
    missing: bool = True,
    infinite: bool = False,
    single: bool = False,
) -> Floats:
    """Numbers from `least` to `most`. `missing` and `infinite` say whether NaN and infinity pass.

    With `single`, numbers in single precision stay so.
    """
    array = as_array(name, value)
    if array.dtype.kind not in "fiub":
        array = _from_objects(name, array)
    if not (single and array.dtype == np.float32):
        array = array.astype(np.float64, copy=False)
    # Two passes without a copy settle nearly every call. A NaN fails both comparisons.
    low, high = array.min(initial=np.inf), array.max(initial=-np.inf)
    if least <= low and high <= most and -np.inf < low and high < np.inf:
        return array
    if not missing and np.isnan(low):
        raise ValueError(f"{name} must not have a missing value")
    if not infinite and np.isinf(array).any():
        raise ValueError(f"{name} must be finite")
    if (outside := (array < least) | (array > most)).any():
        raise ValueError(f"{name} must {_range(least, most)}, but has {array[outside][0]:g}")
    return array


def positive(name: str, value: object, *, missing: bool = True) -> Floats:
    """Numbers above zero."""
    array = numbers(name, value, missing=missing)
    if (array <= 0).any():
        raise ValueError(f"{name} must be positive, but has {array[array <= 0][0]:g}")
    return array


def whole_numbers(name: str, value: object, least: float = -np.inf, most: float = np.inf) -> Ints:
    """Integers, none of them missing. 2.0 is one, and 2.5 is refused and not rounded."""
    array = numbers(name, value, least, most, missing=False)
    if (broken := (array != np.rint(array)) | (np.abs(array) > 2**53)).any():
        raise ValueError(f"{name} must be whole, but has {array[broken][0]:g}")
    return array.astype(np.int64)


def calendar_years(name: str, value: object) -> Ints:
    """Whole years, from any origin. A date written as a number, such as 20200101, is refused."""
    return whole_numbers(name, value, -9999, 9999)


def number(name: str, value: object, least: float = -np.inf, most: float = np.inf) -> float:
    """One finite number."""
    return float(_single(name, numbers(name, value, least, most, missing=False)))


def whole_number(name: str, value: object, least: float = -np.inf, most: float = np.inf) -> int:
    """One integer."""
    if type(value) is int and least <= value <= most:
        return value
    return int(_single(name, whole_numbers(name, value, least, most)))


def confidence_level(confidence: object) -> float:
    """A share, and not a percentage."""
    level = confidence if type(confidence) is float else number("confidence", confidence)
    if not 0 < level < 1:
        raise ValueError(f"confidence must lie between 0 and 1, as 0.95 does, but is {level:g}")
    return level


def flags(name: str, value: object) -> Flags:
    """True and False, or 1 and 0. Other numbers would be positions, and are refused."""
    array = as_array(name, value)
    if array.dtype.kind == "b":
        return array
    given = numbers(name, array, missing=False)
    if ((given != 0) & (given != 1)).any():
        raise ValueError(f"{name} must be true or false")
    return np.asarray(given == 1)


def flag(name: str, value: object) -> bool:
    """One truth value. Text such as "no" would count as true, and is refused."""
    return value if type(value) is bool else bool(_single(name, flags(name, value)))


def choice(name: str, value: object, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(options)}, not {value!r}")
    return value


def sexes(sex: object, tables: tuple[int, ...]) -> NDArray[np.str_]:
    """One of SEXES, or an array of them with one for each of the `tables`."""
    if isinstance(sex, str) and sex in SEXES:
        return np.asarray(sex)
    given = as_array("sex", sex).astype(str)
    if not np.isin(given, SEXES).all():
        raise ValueError("sex must be 'male', 'female' or 'both'")
    return per_table("sex", given, tables)


def instance(name: str, value: object, kind: type[_Kind]) -> _Kind:
    """An object that another method made."""
    if not isinstance(value, kind):
        raise ValueError(f"{name} must be of type {kind.__name__}, not {type(value).__name__}")
    return value


def generator(name: str, value: np.random.Generator) -> np.random.Generator:
    """A source of draws. NumPy's older RandomState serves too, but a seed does not."""
    if not hasattr(value, "standard_normal"):
        raise ValueError(f"{name} must be a generator, such as numpy.random.default_rng(1)")
    return value


def function(name: str, value: _Kind) -> _Kind:
    if not callable(value):
        raise ValueError(f"{name} must be a function, not {type(value).__name__}")
    return value


def with_axes(name: str, array: NDArray[Any], *axes: str, leading: bool = True) -> NDArray[Any]:
    """The array, if it ends with these axes and none is empty. Without `leading`, it has no others."""
    extra = array.ndim - len(axes)
    if extra < 0 or (extra and not leading) or 0 in array.shape[extra:]:
        raise ValueError(
            f"{name} must have {'an' if leading else 'just one'} axis for {' and for '.join(axes)}, "
            f"with values on it, but has shape {array.shape}"
        )
    return array


def per_table(name: str, array: NDArray[Any], tables: tuple[int, ...]) -> NDArray[Any]:
    """The array, if it can be spread over the shape `tables` without enlarging that."""
    sizes = zip(array.shape[::-1], tables[::-1], strict=False)
    if array.ndim > len(tables) or any(own not in (1, size) for own, size in sizes):
        raise ValueError(f"{name} must be one value or have shape {tables}, not {array.shape}")
    return array


def one_each(name: str, array: NDArray[Any], length: int, of: str) -> NDArray[Any]:
    """A value for each of the `length` elements of the argument `of`. One number serves them all."""
    if array.shape not in ((), (length,)):
        raise ValueError(f"{name} has shape {array.shape}, but {of} has {length} values")
    return array if array.ndim else np.broadcast_to(array, length)


def common_shape(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    """What the leading axes of some arguments broadcast to."""
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        raise ValueError(f"the axes do not match: {_listed(shapes)}") from None


def aligned(**named: _Array) -> list[_Array]:
    """The arrays in one shape. Leading axes broadcast, but the last has one length in all.

    A single number stands for every age. So does a column, if another argument has its rows with
    all their ages. Against a mere row it would make a table that nobody meant.
    """
    arrays = list(named.values())
    if all(array.shape == arrays[0].shape for array in arrays):
        return arrays
    shapes = {name: array.shape for name, array in named.items() if array.ndim}
    length = max(shape[-1] for shape in shapes.values())
    full = [shape[:-1] for shape in shapes.values() if shape[-1] == length]
    for shape in shapes.values():
        if shape[-1] != length and not (shape[-1] == 1 and _within(shape[:-1], full)):
            raise ValueError(f"the last axis must have one length: {_listed(shapes)}")
    try:
        return list(np.broadcast_arrays(*arrays))
    except ValueError:
        raise ValueError(f"the leading axes do not match: {_listed(shapes)}") from None


def counts(**named: ArrayLike) -> list[Floats]:
    """Counts, rates or weights, none negative, as `aligned` gives them."""
    in_one_order(**named)
    return aligned(**{name: numbers(name, value, 0) for name, value in named.items()})


def in_one_order(**named: object) -> None:
    """Refuse pandas columns that have the same labels in different orders, or other labels of one name.

    Values are paired by position, which is not what pandas itself would do with these. An index of
    integers without a name holds only row numbers, and is ignored.
    """
    seen: dict[object, tuple[str, Any]] = {}
    for name, value in named.items():
        for place, index in enumerate(getattr(value, "axes", ())[::-1]):
            if index.name is not None or index.dtype.kind not in "iu":
                other, first = seen.setdefault(index.name or place, (name, index))
                if first.equals(index):
                    continue
                if index.name is not None and len(first) == len(index) and set(first) != set(index):
                    raise ValueError(f"{other} and {name} have different labels for {index.name}")
                if set(first) == set(index):
                    labels = index.name or "their labels"
                    raise ValueError(f"{other} and {name} have {labels} in different orders")


def is_missing(element: object) -> bool:
    """None or pd.NA, which is known by name so that pandas need not be imported."""
    return element is None or type(element).__name__ == "NAType"


def _from_objects(name: str, array: _Array) -> Floats:
    if array.dtype.kind in "mM":
        raise ValueError(f"{name} must be numbers, not dates or times")
    elements = array.ravel().tolist()
    for each in elements:
        if not (isinstance(each, Real | Decimal | np.bool_) or (array.ndim and is_missing(each))):
            shown = repr(each) if isinstance(each, str | None) else type(each).__name__
            raise ValueError(f"{name} must be numbers, not {shown}")
    values = [np.nan if is_missing(each) else float(each) for each in elements]
    return np.array(values).reshape(array.shape)


def _single(name: str, array: _Array) -> _Array:
    if array.ndim:
        raise ValueError(f"{name} must be one value, but has shape {array.shape}")
    return array


def _range(least: float, most: float) -> str:
    if most == np.inf:
        return "not be negative" if least == 0 else f"be at least {least:g}"
    return f"be at most {most:g}" if least == -np.inf else f"lie between {least:g} and {most:g}"


def _within(rows: tuple[int, ...], others: list[tuple[int, ...]]) -> bool:
    """Whether a column's last axis of more than one row is also an axis of a full argument."""
    inner = next((axis for axis in range(-1, -len(rows) - 1, -1) if rows[axis] != 1), -1)
    return bool(rows) and any(
        len(other) >= -inner and rows[inner] in (1, other[inner]) for other in others
    )


def _listed(shapes: Mapping[str, tuple[int, ...]]) -> str:
    return ", ".join(f"{name} has shape {shape}" for name, shape in shapes.items())
