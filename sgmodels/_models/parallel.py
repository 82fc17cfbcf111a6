"""Independent pieces of work, shared out through joblib."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import joblib
from tqdm import tqdm

_Result = TypeVar("_Result")
_PATIENCE = 3  # seconds of work before a progress bar appears


def run(
    tasks: Iterable[Callable[[], _Result]], n_jobs: int | None
) -> Iterator[_Result]:
    """Yield each task's result in order, on whatever backend joblib is set to."""
    parallel = joblib.Parallel(n_jobs, return_as="generator")
    yield from parallel(joblib.delayed(task)() for task in tasks)


def progress(total: int, unit: str, disp: bool | None) -> Any:
    """Return a bar on stderr that shows only on long work, and never if `disp` is false."""
    hidden = disp is not None and not disp
    return tqdm(total=total, unit=unit, delay=_PATIENCE, leave=False, disable=hidden)
