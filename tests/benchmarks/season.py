"""How often a season is found in simulated data that have none."""

import numpy as np

from tests import oracles
from tests.benchmarks.tools import repeated, show
from tests.models import AGED

SETS = 500


def found(seed, n):
    rng = np.random.default_rng([221, seed])
    age = rng.integers(3, 51, n) / 12
    length = np.abs(rng.normal(oracles.somers(age, 40, 0.7, -0.2, 0, 0), 1.5))
    fit = AGED["somers"](length, age).fit()
    j = fit.model.exog_names.index("C")
    return [
        fit.pvalues[j] < 0.05,
        fit.conf_int()[j, 0] > 0,
        np.asarray(fit.conf_int_profile(params="C"))[j, 0] > 0,
        fit.compare_lr_test(AGED["typical"](length, age).fit()).pvalue < 0.05,
    ]


def main():
    rows = [
        [n, *(f"{rate:.1%}" for rate in np.mean(repeated(found, SETS, n), axis=0))]
        for n in (100, 400)
    ]
    header = ["fish", "p-value of C", "Wald interval", "profile interval", "ratio test"]
    show(f"A season that is not there, in {SETS} sets", header, rows)
