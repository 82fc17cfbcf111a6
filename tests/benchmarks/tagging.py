"""Tagged animals that differ: bias, coverage, the search and its speed."""

import numpy as np
from scipy import optimize, stats

from tests import oracles, published, simulation
from tests.benchmarks import restarts
from tests.benchmarks.tools import repeated, show, side_by_side
from tests.models import TAGGED, fitted_tags

SETS = 400
NAMES = ["Linf", "K"]
CASES = [
    ("Linf varies", "typical", "normal", {}),
    ("Linf varies", "typical", "francis", {}),
    ("Linf varies", "typical", "laslett", {}),
    ("Linf varies", "somers", "normal", {}),
    ("Linf varies", "somers", "laslett", {}),
    ("K varies too, by 20%", "somers", "laslett", {"rate_cv": 0.2}),
    ("ages uniform from 0.3 to 4", "somers", "laslett", {"ages": (0.3, 4)}),
]


def estimated(seed, curve, errors, design):
    """Return the relative errors, and whether each profile interval holds the truth."""
    data = simulation.differing(curve, seed=seed, **design)
    fit, truth = fitted_tags(curve, data, errors=errors), simulation.TRUTH[curve][:2]
    held = (
        TAGGED[curve]
        .from_formula("L2 ~ L1 + T1 + T2", data, errors=errors, fixed={name: value})
        .fit(fit.params if errors == "laslett" else None)
        for name, value in zip(NAMES, truth, strict=True)
    )
    covered = [2 * (fit.llf - each.llf) < stats.chi2.ppf(0.95, 1) for each in held]
    return *(fit.params[NAMES] / truth - 1), *covered


def shortfall(seed, errors):
    curve, data = simulation.awkward_tags(seed, errors)
    fit = fitted_tags(curve, data, errors=errors)
    return 2 * (oracles.restarted(fit.model, np.random.default_rng(seed)) - fit.llf)


def shortfall_in_surveys(seed):
    fit = fitted_tags(*simulation.surveyed_tags(3000 + seed), errors="laslett")
    return 2 * (restarts.best_llf(fit.model, np.random.default_rng(seed), 24) - fit.llf)


def accuracy():
    rows = []
    for label, *case in CASES:
        found = 100 * np.array(repeated(estimated, SETS, *case))
        found = [*np.median(found[:, :2], axis=0), *found[:, 2:].mean(axis=0)]
        rows.append([label, *case[:2], *(f"{each:.1f}" for each in found)])
    header = ["median bias in Linf", "in K", "coverage of Linf", "of K"]
    show(f"Per cent, in {SETS} sets", ["animals", "curve", "errors", *header], rows)


def search():
    rows = []
    for errors, case in {
        "francis": (shortfall, 100, "francis"),
        "laslett": (shortfall, 100, "laslett"),
        "laslett, survey calendars": (shortfall_in_surveys, 200),
    }.items():
        gaps = np.array(repeated(*case))
        rows.append(
            [errors, len(gaps), np.sum(gaps < 0.1), f"{max(gaps.max(), 0):.2f}"]
        )
    show(
        "Against random restarts",
        ["errors", "sets", "within 0.1 AIC", "worst shortfall"],
        rows,
    )


@np.errstate(all="ignore")
def speed():
    bonito, rows = published.read("tagged_bonito"), []
    for curve in TAGGED:
        ours, plain = side_by_side(
            lambda curve=curve: fitted_tags(curve, bonito, errors="francis"),
            lambda curve=curve: fitted_tags(curve, bonito),
        )
        rows.append(
            [
                f"Francis, {curve}, bonito",
                f"{1e3 * ours:.0f}",
                "a plain fit",
                f"{ours / plain:.2f}",
            ]
        )
    for label, curve, data, formula in (
        ("published", "typical", published.read("tagged_lep"), "l2 ~ l1 + dt"),
        ("simulated", "somers", simulation.differing(n=500), "L2 ~ L1 + T1 + T2"),
    ):
        fit = fitted_tags(curve, data, formula, errors="laslett")
        start = fit.params.to_numpy() * np.resize([0.9, 0.8], len(fit.params))
        ours, bfgs = side_by_side(
            lambda case=(curve, data, formula): fitted_tags(*case, errors="laslett"),
            lambda fit=fit, start=start: optimize.minimize(
                fit.model.nloglike, start, method="BFGS"
            ),
            rounds=5,
        )
        rows.append(
            [
                f"Laslett, {curve}, 500 {label} tags",
                f"{1e3 * ours:.0f}",
                "BFGS",
                f"{ours / bfgs:.2f}",
            ]
        )
    show("Speed", ["fit", "ms", "beside", "ratio"], rows)


def main():
    speed()
    search()
    accuracy()
