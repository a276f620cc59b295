"""What every method's result can do: turn into a long table."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arguments import as_array, flags, numbers, whole_numbers
from twmort.methods.arrays import Flags, Floats, Ints

if TYPE_CHECKING:
    import polars

_READERS: dict[object, Callable[[str, object], object]] = {
    Floats: partial(numbers, infinite=True),
    Ints: whole_numbers,
    Flags: flags,
}


class Result:
    """The base of the methods' dataclasses.

    `_axes` names the last axes of the first column. Any before them tell tables apart.
    """

    # A slot, so that `vars` of a result holds its fields alone.
    __slots__ = ("_known",)
    _known: dict[str, Any]
    _axes: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        """A result that is built by hand may be given lists or columns."""
        for name, declared in self.__dataclass_fields__.items():  # type: ignore[attr-defined]
            value = getattr(self, name)
            if not isinstance(value, np.ndarray | np.generic) and declared.type in _READERS:
                object.__setattr__(self, name, _READERS[declared.type](name, value))

    def __setstate__(self, state: Any) -> None:
        """For pickle and copy, which cannot assign to the slot of a frozen class."""
        for part in state if isinstance(state, tuple) else (state,):
            for name, value in (part or {}).items():
                object.__setattr__(self, name, value)

    def _labelled(self, **labels: Any) -> Self:
        """Itself, knowing the labels of its last axes, which are not among its fields."""
        object.__setattr__(self, "_known", labels)
        return self

    def _labels(self) -> dict[str, Any]:
        """Each named axis's labels, or None where the result does not know them."""
        own = {axis: getattr(self, f"{axis}s", None) for axis in self._axes}
        return getattr(self, "_known", own)

    def _columns(self) -> dict[str, Any]:
        """By default, the fields with a value for each cell of the first, or for each of its tables."""
        names = [each.name for each in fields(self)]  # type: ignore[arg-type]
        held = {
            name: np.asarray(value)
            for name in names
            if name.removesuffix("s") not in self._axes
            and isinstance(
                value := getattr(self, name), np.ndarray | np.generic | float | int | str
            )
        }
        shape = next(iter(held.values())).shape
        return {name: each for name, each in held.items() if each.shape == shape[: each.ndim]}

    def to_frame(self, **labels: ArrayLike) -> "polars.DataFrame":
        """A Polars frame with a row for each cell. A missing value is null.

        Keywords label the axes: `age=` or `year=` those of that name, and any others the leading
        axes in their order, as in `to_frame(sex=["male", "female"])`. An axis without labels is
        numbered from 0, in a column such as `age_index` or `axis_0`.
        """
        import polars

        columns = {name: np.asarray(values) for name, values in self._columns().items()}
        depth = max(each.ndim for each in columns.values())
        columns = {
            name: each.reshape(each.shape + (1,) * (depth - each.ndim))
            for name, each in columns.items()
        }
        shape = np.broadcast_shapes(*(each.shape for each in columns.values()))
        keys = _keys(shape, self._labels(), labels)
        if clash := keys.keys() & columns.keys():
            raise ValueError(f"{clash.pop()} is a column of the result, and cannot name an axis")
        return polars.DataFrame(
            polars.Series(name, np.broadcast_to(each, shape).flatten(), nan_to_null=True)
            for name, each in (keys | columns).items()
        )


def _keys(
    shape: tuple[int, ...], known: dict[str, Any], given: dict[str, ArrayLike]
) -> dict[str, Any]:
    """A column for each axis, shaped to broadcast along it."""
    leading, spare = len(shape) - len(known), [name for name in given if name not in known]
    if len(spare) > leading:
        raise ValueError(f"{spare[leading]} labels no axis: the result has shape {shape}")
    names = [*spare, *(f"axis_{axis}" for axis in range(len(spare), leading)), *known]
    keys = {}
    for axis, (name, size) in enumerate(zip(names, shape, strict=True)):
        values = given.get(name, known.get(name))
        labels = np.arange(size) if values is None else as_array(name, values)
        if labels.shape != (size,):
            raise ValueError(f"{name} must have {size} labels, but has shape {labels.shape}")
        if labels.dtype == object:
            labels = np.array(labels.tolist())
        column = f"{name}_index" if values is None and name in known else name
        keys[column] = labels.reshape(size, *[1] * (len(shape) - axis - 1))
    return keys
