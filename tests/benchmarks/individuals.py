"""Animals that differ in Linf and K, and whole capture histories: coverage and speed."""

import numpy as np
import pandas as pd

import sgmodels as sg
from tests import published, simulation
from tests.benchmarks.tools import peak, repeated, show, side_by_side
from tests.models import fitted, fitted_tags

SETS = 400
BOTH = {"Linf": "id", "K": "id"}


def judged(fit, curve):
    """Return the relative errors in Linf and K, whether intervals hold them, and any doubt."""
    truth = np.array(simulation.TRUTH[curve][:2])
    low, high = fit.limits(fit.params[:2], fit.bse[:2], 0.05).T
    warned = any(note.doubtful for note in fit.notes)
    return *(fit.params[:2] / truth - 1), *((low < truth) & (truth < high)), warned


def measured(seed, curve, both):
    fish = simulation.individuals(curve, seed=seed)
    return judged(
        fitted(curve, fish, random=BOTH if both else {"Linf": "id"})._fit, curve
    )


def recaught(seed, curve, joined):
    pairs = sg.recaptures(
        simulation.histories(curve, seed=seed), "tag", "date", "length"
    )
    fit = fitted_tags(curve, pairs, errors="laslett", animal="tag" if joined else None)
    return judged(fit._fit, curve)


def coverage(sets=SETS):
    rows = []
    for function, labels in (
        (measured, ["random Linf", "random Linf and K"]),
        (recaught, ["separate pairs", "histories"]),
    ):
        for curve in "typical", "somers":
            for whole, label in enumerate(labels):
                found = 100 * np.mean(repeated(function, sets, curve, whole), axis=0)
                rows.append([label, curve.title(), *(f"{each:.1f}" for each in found)])
    header = ["bias in Linf", "in K", "coverage of Linf", "of K", "warned"]
    show(f"Per cent, in {sets} sets", ["fit", "curve", *header], rows)


def walleye():
    fish = published.read("walleye_backcalc")
    many = pd.concat(
        [fish.assign(id=fish.id + 1e6 * i) for i in range(10)], ignore_index=True
    )
    fits = [
        lambda: fitted("typical", fish, random={"Linf": "id"}),
        lambda: fitted("typical", fish, random=BOTH),
        lambda: fitted("typical", many, random=BOTH),
    ]
    labels = "Linf", "Linf and K", "Linf and K, ten times the fish"
    times = side_by_side(*fits, rounds=3)
    rows = zip(
        labels,
        times.round(2),
        (times / times[0]).round(1),
        map(peak, fits),
        strict=True,
    )
    show("Walleye", ["random", "seconds", "ratio", "peak MB"], rows)


def groups():
    def hauls(count):
        parts = (
            simulation.hauls(8, size=12, seed=i).assign(site=i) for i in range(count)
        )
        fish = pd.concat(parts, ignore_index=True)
        return (
            sg.SomersVB,
            "length ~ age",
            fish,
            {"random": {"intercept": ["site", "haul"]}},
        )

    def tags(count):
        pairs = simulation.differing("typical", n=60 * count).assign(
            site=lambda t: t.index % count
        )
        return sg.TypicalTag, "L2 ~ L1 + T1 + T2", pairs, {"errors": "laslett"}

    def times(model, formula, data, options):
        by_site = dict.fromkeys(["Linf", "K"], "C(site)")
        apart = model.from_formula(f"{formula} | site", data, **options)
        joint = model.from_formula(formula, data, param_formulas=by_site, **options)
        return side_by_side(
            joint.fit, lambda: apart.fit().test_equal("K"), rounds=1
        ).round(1)

    rows = [
        [make.__name__, n, *times(*make(n))] for make in (hauls, tags) for n in (10, 40)
    ]
    show("Seconds", ["data", "groups", "joint fit", "fits apart, and test_equal"], rows)


def main():
    walleye()
    groups()
    coverage()
