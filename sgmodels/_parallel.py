"""Independent pieces of work, shared out through joblib."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import joblib
from tqdm import tqdm

_PATIENCE = 3  # seconds of work before a progress bar appears, on stderr

_Result = TypeVar("_Result")


def run(
    tasks: Sequence[Callable[[], _Result]],
    n_jobs: int | None,
    disp: bool | None = False,
) -> list[_Result]:
    """Return each task's result in order, on whatever backend joblib is set to."""
    try:
        parallel = joblib.Parallel(n_jobs, return_as="generator")
    except ValueError:  # this backend, such as "multiprocessing", gives all at once
        parallel = joblib.Parallel(n_jobs)
    done = parallel(joblib.delayed(task)() for task in tasks)
    hidden = disp is not None and not disp
    return list(
        tqdm(done, total=len(tasks), delay=_PATIENCE, leave=False, disable=hidden)
    )
