"""Length frequencies from real surveys whose growth is known from ages, and from like ones.

The trawl series are from the ICES Database of Trawl Surveys, through the R package DATRAS,
and the Lake Erie walleye from FSAdata.
"""

import time

import numpy as np
import pandas as pd

import sgmodels as sg
from tests import published, simulation
from tests.benchmarks.tools import in_release, repeated, show

SETS = 100


def real():
    """Return each series' name, its counts and the K from its ages."""
    counts = published.read("lfq_surveys").astype({"date": "datetime64[ns]"})
    from_ages = published.read("lfq_surveys_from_ages").set_index("series").K
    return [(name, table, from_ages[name]) for name, table in counts.groupby("series")]


def estimate(table, **options):
    """Return K, its limits, the seconds taken and any verdict."""
    start = time.perf_counter()
    fit = sg.TypicalLFQ.from_formula(
        "length ~ date", table, weights="count", **options
    ).fit()
    seconds = time.perf_counter() - start
    return (
        fit.params["K"],
        *fit.conf_int().loc["K"],
        seconds,
        getattr(fit, "verdict", ""),
    )


def of_real(number, options):
    return estimate(real()[number][1], **options)


def of_simulated(seed, options):
    table, from_ages = simulation.survey(1000 + seed)
    return from_ages, *estimate(table, **options)


def scores(from_ages, found):
    K, lower, upper, seconds = np.array([each[:4] for each in found], float).T
    error = np.abs(np.log(K / from_ages))
    good = np.array([each[4] == "good" for each in found])
    return [
        f"{np.expm1(np.median(error)):.0%}",
        np.sum(error < np.log(1.5)),
        np.sum((lower < from_ages) & (from_ages < upper)),
        np.sum(lower < 0),
        np.sum(good & (error > np.log(2))),
        f"{seconds.mean():.1f}",
    ]


def main(sets=SETS):
    names, _, from_ages = zip(*real(), strict=True)
    script = (
        "import json; from tests.benchmarks.surveys import estimate, real; "
        "print(json.dumps([estimate(table) for _, table, _ in real()]))"
    )
    found = {
        "version 0.2.0": in_release(script, "6d05812"),
        "without penalties": repeated(of_real, len(names), {"penalties": False}),
        "now": repeated(of_real, len(names), {}),
    }
    rows = [
        [name, K, f"{old[0]:.2f}", "{:.2f} ({:.2g}, {:.2g})".format(*new), new[4]]
        for name, K, old, _, new in zip(names, from_ages, *found.values(), strict=True)
    ]
    show("K", ["series", "from ages", "version 0.2.0", "now", "verdict"], rows)

    rows = [
        [f"real, {len(names)}", fit, *scores(from_ages, each)]
        for fit, each in found.items()
    ]
    for fit, options in {"without penalties": {"penalties": False}, "now": {}}.items():
        table = pd.DataFrame(repeated(of_simulated, sets, options))
        rows.append(
            [f"simulated, {sets}", fit, *scores(table[0], table.iloc[:, 1:].to_numpy())]
        )
    header = ["median error", "within 1.5 times", "interval holds it", "below zero"]
    show("K", ["surveys", "fit", *header, '"good" and 2 times out', "seconds"], rows)
