"""What every method's result can do: turn into a long table."""

from dataclasses import fields
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from twmort.methods.arguments import as_array

if TYPE_CHECKING:
    import polars


class Result:
    """The base of the methods' dataclasses.

    `_axes` names the last axes of the first column. Any before them tell tables apart.
    """

    _axes: ClassVar[tuple[str, ...]] = ()

    def _labels(self) -> dict[str, Any]:
        """Each named axis's labels, or None where the result does not know them."""
        return {axis: getattr(self, f"{axis}s", None) for axis in self._axes}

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
