"""Time on the mosquitofish data, as a ratio to SciPy's curve_fit."""

import warnings

import numpy as np
from scipy.optimize import curve_fit

from tests import oracles, published
from tests.benchmarks.tools import show, side_by_side
from tests.models import AGED

GOOD_STARTS = {"somers": [45, 1, -0.2, 1.2, 0.75], "pauly": [44, 1.5, 0.05, 0.75, 0.25]}


def bootstrap_loop(refit, fit, nrep=999):
    """Refit to resampled residuals one by one, and return how many fits failed."""
    rng, failed = np.random.default_rng(0), 0
    centred = np.asarray(fit.resid - fit.resid.mean())
    for _ in range(nrep):
        try:
            refit(np.asarray(fit.fittedvalues) + rng.choice(centred, len(centred)))
        except (RuntimeError, ValueError):
            failed += 1
    return failed


def ratios(curve, age, length):
    model, function = AGED[curve], oracles.CURVES[curve]
    ours, theirs = side_by_side(
        lambda: model(length, age).fit(),
        lambda: curve_fit(function, age, length, GOOD_STARTS[curve]),
        rounds=101,
    )
    yield (
        f"{curve} fit",
        f"{ours * 1e3:.1f}",
        f"{theirs * 1e3:.1f}",
        f"{ours / theirs:.1f} times as long",
    )


def main():
    warnings.simplefilter("ignore")
    site = published.read("Mosquitofish 4")
    rows = [
        row
        for curve in GOOD_STARTS
        for row in ratios(curve, site.age.to_numpy(), site.length.to_numpy())
    ]
    show("Site 4", ["work", "sgmodels (ms)", "curve_fit (ms)", "ratio"], rows)
