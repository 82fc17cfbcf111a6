"""How often the global search finds the best fit, against brute force."""

import numpy as np

from tests import oracles, simulation
from tests.benchmarks.tools import repeated, show
from tests.models import AGED, SHAPED

SETS = 400


def shortfall(seed, curve=None):
    drawn, age, length = simulation.awkward(seed)
    curve = curve or drawn
    return curve, AGED[curve](length, age).fit().aic - oracles.brute_force_aic(
        curve, age, length
    )


def shaped_shortfall(seed):
    """Fit each sigmoid shape to data from each of the three shapes, in turn."""
    shape = list(oracles.SHAPES)[seed % 2]
    curve, age, length = simulation.awkward(seed, [None, *oracles.SHAPES][seed % 3])
    best = oracles.brute_force_sigmoid(curve, shape, age, length)
    return shape, SHAPED[curve, shape](length, age).fit().aic - best


def main():
    found = repeated(shortfall, SETS) + repeated(shortfall, SETS // 4, "switched")
    found += repeated(shaped_shortfall, 300)
    rows = []
    for curve in "typical", "somers", "pauly", "switched", *oracles.SHAPES:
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
