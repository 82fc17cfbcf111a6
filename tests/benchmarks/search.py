"""How often the global search finds the best fit, against brute force."""

import numpy as np

from tests import oracles, simulation
from tests.benchmarks.tools import repeated, show
from tests.models import AGED

SETS = 400


def shortfall(seed, curve=None):
    drawn, age, length = simulation.awkward(seed)
    curve = curve or drawn
    return curve, AGED[curve](length, age).fit().aic - oracles.brute_force_aic(
        curve, age, length
    )


def main():
    found = repeated(shortfall, SETS) + repeated(shortfall, SETS // 4, "switched")
    rows = []
    for curve in "typical", "somers", "pauly", "switched":
        gaps = np.array([gap for name, gap in found if name == curve])
        rows.append(
            [
                curve,
                len(gaps),
                f"{np.mean(gaps < 0.1):.1%}",
                f"{max(gaps.max(), 0):.2f}",
            ]
        )
    show(
        "Against brute force",
        ["curve", "data sets", "within 0.1 AIC", "worst shortfall"],
        rows,
    )
