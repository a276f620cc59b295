"""Remembering a function's results by the content of its arrays."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

import numpy as np

# Enough for every area's fits of one year, which the next year asks for again.
_MOST_KEPT = 256

F = TypeVar("F", bound=Callable[..., Any])


def remembered(function: F) -> F:
    """For a function of arrays and numbers, given by position. Callers must not change its results.

    It is called on copies made from the key itself, so nothing stale can come of it.
    """

    @lru_cache(_MOST_KEPT)
    def by_content(*keys: tuple[bytes, str, tuple[int, ...]]) -> Any:
        return function(*(np.frombuffer(data, kind).reshape(shape) for data, kind, shape in keys))

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return by_content(
            *((a.tobytes(), a.dtype.str, a.shape) for a in map(np.asarray, arguments))
        )

    return cast(F, call)
