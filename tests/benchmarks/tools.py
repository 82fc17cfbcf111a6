"""What the benchmarks share."""

import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from contextlib import contextmanager
from pathlib import Path

import joblib
import numpy as np

import sgmodels as sg

ROOT = Path(__file__).parents[2]
RELEASED = "b7c9d0a"  # version 0.3.0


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


def afresh(fit, work):
    """Return a function that does some work on a copy, so that nothing is cached."""
    return lambda: work(type(fit)(fit.model, dict(fit), {}))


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


@contextmanager
def released(commit=RELEASED):
    """Give a folder that holds the package as it was at an earlier commit."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(
            ["git", "archive", commit, "sgmodels"], cwd=ROOT
        )
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield folder


def started(script, folder):
    """Return a process that runs a script on the package in some folder."""
    return subprocess.Popen(
        [sys.executable, "-W", "ignore", "-c", script],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)])},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def in_release(script, commit):
    """Return what a script prints as JSON, when run on an earlier release."""
    with released(commit) as folder, started(script, folder) as process:
        return json.load(process.stdout)
