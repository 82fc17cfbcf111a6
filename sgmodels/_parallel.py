"""Independent pieces of work, shared out through joblib, and their progress."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

import joblib
from tqdm import tqdm

_PATIENCE = 2  # seconds of work before a progress bar appears, on stderr

_Item = TypeVar("_Item")


def progress(
    items: Iterable[_Item],
    what: str,
    total: int | None = None,
    disp: bool | None = None,
) -> Iterator[_Item]:
    """Yield items, with a bar if they take long: by default in a terminal or notebook."""
    if disp is None:
        disp = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    if not disp:
        return iter(items)
    return iter(tqdm(items, what, total, delay=_PATIENCE, leave=False))


def run(
    tasks: Sequence[Callable[[], _Item]],
    what: str,
    n_jobs: int | None,
    disp: bool | None = None,
) -> list[_Item]:
    """Return each task's result in order, on whatever backend joblib is set to."""
    try:
        parallel = joblib.Parallel(n_jobs, return_as="generator")
    except ValueError:  # this backend, such as "multiprocessing", gives all at once
        parallel = joblib.Parallel(n_jobs)
    done = parallel(joblib.delayed(task)() for task in tasks)
    return list(progress(done, what, len(tasks), disp))
