"""Independent pieces of work, shared out through joblib."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

import joblib

_Result = TypeVar("_Result")


def run(
    tasks: Iterable[Callable[[], _Result]], n_jobs: int | None
) -> Iterator[_Result]:
    """Yield each task's result in order, on whatever backend joblib is set to."""
    parallel = joblib.Parallel(n_jobs, return_as="generator")
    yield from parallel(joblib.delayed(task)() for task in tasks)
