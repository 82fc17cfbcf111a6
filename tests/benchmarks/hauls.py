"""Intervals and the test for a season, when fish of one haul are alike."""

import numpy as np

from tests import simulation
from tests.benchmarks.tools import repeated, show
from tests.models import AGED, fitted

SETS = 500
NAMES = ["Linf", "K", "t0", "C", "ts"]
RANDOM = {"intercept": "haul"}


def covers(limits):
    lower, upper = limits.loc[NAMES].to_numpy().T
    return (lower <= simulation.HAULED) & (upper >= simulation.HAULED)


def covered(seed, count):
    data = simulation.hauls(count, seed=seed)
    plain, fit = fitted("somers", data), fitted("somers", data, random=RANDOM)
    clustered = plain.model.fit(
        cov_type="cluster", cov_kwds={"groups": "haul"}, use_t=True
    )
    return [
        covers(plain.conf_int_profile(params=NAMES)),
        covers(clustered.conf_int()),
        covers(fit.conf_int()),
        covers(fit.conf_int_profile(params=NAMES)),
        covers(fit.bootstrap(499, rng=seed, disp=False).conf_int()),
    ]


def false_season(seed, count):
    data = simulation.hauls(count, (*simulation.HAULED[:3], 0, 0), seed=seed)
    pvalues = []
    for random, use_t in (None, False), (RANDOM, True):
        full, null = (
            AGED[curve].from_formula("length ~ age", data, random=random)
            for curve in ("somers", "typical")
        )
        pvalues.append(full.fit(use_t=use_t).compare_lr_test(null.fit()).pvalue)
    return np.less(pvalues, 0.05)


def main():
    counts = 12, 24
    rates = [100 * np.mean(repeated(covered, SETS, count), axis=0) for count in counts]
    labels = (
        "profile, ignoring the hauls",
        'Wald, `cov_type="cluster"`, `use_t=True`',
        "Wald, `random=`",
        "profile, `random=`",
        "percentile, `random=`",
    )
    rows = [
        [label, *(f"{r.mean():.1f} ({r.min():.1f}-{r.max():.1f})" for r in own)]
        for label, *own in zip(labels, *rates, strict=True)
    ]
    header = [f"{count} hauls" for count in counts]
    show(f"Coverage (%) in {SETS} sets", ["interval", *header], rows)
    found = np.transpose(
        [np.mean(repeated(false_season, SETS, n), axis=0) for n in counts]
    )
    rows = [
        [label, *(f"{rate:.1%}" for rate in own)]
        for label, own in zip(
            ("ignoring the hauls", "`random=`"),
            found,
            strict=True,
        )
    ]
    show("A season that is not there", ["fit", *header], rows)
