"""What the benchmarks share."""

import time
import tracemalloc
import warnings

import joblib
import numpy as np

import sgmodels as sg


def _quietly(function, *args):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sg.GrowthWarning)
        return function(*args)


def repeated(function, count, *args):
    """Return ``function(seed, *args)`` for each seed, using every core."""
    return joblib.Parallel(-1)(
        joblib.delayed(_quietly)(function, seed, *args) for seed in range(count)
    )


def side_by_side(*functions, rounds=7):
    """Return each function's median time in seconds, from alternating runs."""
    times = np.empty((rounds, len(functions)))
    for row in times:
        for j, function in enumerate(functions):
            start = time.perf_counter()
            _quietly(function)
            row[j] = time.perf_counter() - start
    return np.median(times, axis=0)


def peak(function):
    """Return the most memory, in MB, that a call allocates at one time."""
    tracemalloc.start()
    _quietly(function)
    used = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{used / 1e6:.0f}"


def show(title, header, rows):
    """Print a Markdown table."""
    print(f"\n{title}\n")
    for row in header, ["---"] * len(header), *rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
