"""What the benchmarks share."""

import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

import joblib
import numpy as np

import sgmodels as sg

ROOT = Path(__file__).parents[2]
RELEASED = "6d05812"  # version 0.2.0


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


def in_release(script, commit=RELEASED):
    """Return what a script prints as JSON, when run on an earlier commit of the package."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(
            ["git", "archive", commit, "sgmodels"], cwd=ROOT
        )
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join([folder, str(ROOT)])}
        command = [sys.executable, "-W", "ignore", "-c", script]
        return json.loads(subprocess.check_output(command, cwd=folder, env=environment))
