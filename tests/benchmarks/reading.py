"""Reading a million rows, beside pandas.read_csv."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import sgmodels as sg
from tests.benchmarks.tools import peak, show, side_by_side

ROWS = 1_000_000


def tables():
    rng = np.random.default_rng(0)
    fish = pd.DataFrame(
        {
            "site": rng.choice(["Lagoon", "Lake", "River"], ROWS),
            "age": rng.uniform(0, 6, ROWS),
            "length": rng.normal(30, 5, ROWS),
        }
    )
    rounded = fish.round({"age": 3, "length": 1})
    days = pd.Timestamp("2000") + pd.to_timedelta(rng.integers(7000, size=ROWS), "D")
    yield "rounded numbers", rounded, {}, ""
    yield "numbers in full", fish, {}, ""
    yield (
        "semicolons and day-first dates",
        rounded.assign(date=days.strftime("%d/%m/%Y")),
        {"sep": ";", "decimal": ","},
        "",
    )
    yield (
        "a tag for each row, and totals",
        rounded.assign(tag=[f"T{i}" for i in range(ROWS)]),
        {},
        "Total,3e6,3e7,\n",
    )


def main():
    found = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fish.csv")
        for label, table, options, footer in tables():
            path.write_text(table.to_csv(index=False, **options) + footer)
            calls = partial(sg.read_table, path), partial(pd.read_csv, path, **options)
            ours, theirs = side_by_side(*calls, rounds=3)
            memory = float(peak(calls[0])) / float(peak(calls[1]))
            found.append(
                [label, f"{ours:.2f}", f"{ours / theirs:.1f}", f"{memory:.1f}"]
            )
    show(
        "A million rows",
        ["file", "seconds", "times pandas' time", "times its memory"],
        found,
    )
