"""The settings that all tasks share."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE

_P = ParamSpec("_P")
_R = TypeVar("_R")


def step(function: Callable[_P, _R]) -> Task[_P, _R]:
    """A task that Prefect never caches: it would key a path by its name. Fingerprints do that job."""
    return task(task_run_name=function.__name__, cache_policy=NO_CACHE, persist_result=False)(
        function
    )
