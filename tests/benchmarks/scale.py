"""Time and memory as rows, groups and replicates grow."""

import numpy as np
from scipy.optimize import curve_fit

from tests import oracles, simulation
from tests.benchmarks.tools import peak, show, side_by_side
from tests.models import AGED, fitted


def by_rows(curve, n):
    rng, truth, function = (
        np.random.default_rng(0),
        simulation.TRUTH[curve],
        oracles.CURVES[curve],
    )
    age = rng.uniform(0.25, 6, n)
    length = np.abs(rng.normal(function(age, *truth), 2))

    def fit():
        return AGED[curve](length, age).fit().bse

    ours, theirs = side_by_side(
        fit, lambda: curve_fit(function, age, length, truth), rounds=5
    )
    return (
        curve,
        f"{n:,}",
        f"{ours:.2f}",
        f"{theirs:.2f}",
        f"{ours / theirs:.1f}",
        peak(fit),
    )


def by_groups(count):
    data = simulation.sites(
        dict.fromkeys(range(count), simulation.TRUTH["somers"]), n=200
    )

    def fit():
        return fitted("somers", data, "length ~ age | site").bse

    return f"{count:,}", f"{side_by_side(fit, rounds=3)[0]:.1f}", peak(fit)


def main():
    rows = [
        by_rows(curve, n) for curve in ("somers", "pauly") for n in (100_000, 1_000_000)
    ]
    show(
        "Continuous ages",
        ["curve", "fish", "sgmodels (s)", "curve_fit (s)", "ratio", "peak MB"],
        rows,
    )
    show(
        "Groups of 200 fish",
        ["groups", "seconds", "peak MB"],
        [by_groups(100), by_groups(1000)],
    )
    fit = fitted("somers", simulation.monthly())
    rows = [
        [f"{n:,}", peak(lambda n=n: fit.bootstrap(n, disp=False))]
        for n in (1000, 10_000, 50_000)
    ]
    show("Bootstrap of 400 fish", ["replicates", "peak MB"], rows)
