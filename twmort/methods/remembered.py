"""Remembering functions' results by the content of their arrays."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

_Value = TypeVar("_Value")


class Memory:
    """Results, for as long as its owner keeps it. Callers must not change them."""

    def __init__(self) -> None:
        self._results: dict[tuple[object, ...], Any] = {}

    def call(self, function: Callable[..., _Value], *arguments: Any) -> _Value:
        """For a function of arrays and numbers, which is called only for content that is new."""
        key = function, *((a.tobytes(), a.dtype.str, a.shape) for a in map(np.asarray, arguments))
        if key not in self._results:
            # Copies in one layout, so that the result's last digits do not depend on who asks first.
            self._results[key] = function(*(np.array(each, order="C") for each in arguments))
        result: _Value = self._results[key]
        return result
