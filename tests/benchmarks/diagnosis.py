"""What the notes say, beside what is really wrong with some simulated data."""

from collections import Counter

import numpy as np
import pandas as pd

import sgmodels as sg
from sgmodels._analysis.note import NoteKind
from tests import oracles, simulation
from tests.benchmarks.tools import repeated, show

SETS = 200
SAID = {
    "spread": {NoteKind.GROWING_SPREAD},
    "hauls": {NoteKind.CORRELATED_SAMPLES},
    "shape": {NoteKind.WRONG_SHAPE, NoteKind.LACK_OF_FIT},
    "season": {NoteKind.MISSED_SEASON},
    "outliers": {NoteKind.OUTLIERS},
    "birthdays": {NoteKind.SHARED_T0},
    "strata": {NoteKind.STRATIFIED},
    "limit": {NoteKind.SIZE_LIMIT},
}
# What is wrong, and the first diagnosis that is right for it.
FAULTS = {
    "nothing": "none",
    "growing spread": "spread",
    "hauls": "hauls",
    "wrong shape": "shape",
    "missed season": "season",
    "outliers": "outliers",
    "birthdays all year": "birthdays",
    "stratified ages": "strata",
    "size limit": "limit",
}


def model_with(fault, n, seed):
    """Return a model of fish whose growth, lives and sampling are drawn at random."""
    rng = np.random.default_rng([22, seed])
    seasonal = fault in ("missed season", "birthdays all year") or bool(seed % 2)
    whole_years = not seasonal and fault != "hauls" and bool(seed % 4)
    years = rng.integers(8, 16) if whole_years else rng.integers(3, 7)
    K = rng.uniform(2, 3.5) / years
    season = (rng.uniform(0.6, 1), rng.uniform()) if seasonal else (0, 0)
    aged = n
    n *= {"stratified ages": 8, "size limit": 2}.get(
        fault, 1
    )  # of which some are not fitted
    haul = rng.integers(12, size=n)
    survival = np.exp(-2 * np.arange(years) / years)
    age = rng.choice(years, n, p=survival / survival.sum()) + (
        1.0 if whole_years else 0.3 + haul / 12
    )
    curve = oracles.somers(age, 50, K, -0.4 / K, *season)
    sd = np.full(n, 2.0)
    options = {}
    fish = pd.DataFrame({"age": age, "haul": haul})

    if fault == "growing spread":
        sd = 0.1 * curve
    elif fault == "hauls":
        curve += rng.normal(0, 1.5, 12)[haul]
    elif fault == "wrong shape":
        shape = rng.choice(["gompertz", "logistic"])
        curve = oracles.sigmoid("somers", shape, age, 50, 2 * K, 0.3 * years, *season)
        sd = np.full(n, 1.5)
    elif fault == "outliers":
        slips = rng.choice(n, max(n // 200, 1), replace=False)
        curve[slips] *= rng.choice([2, 10], len(slips))
    elif fault == "birthdays all year":
        fish["age"] = age = rng.uniform(0.05, years, n)
        fish["date"] = 2020 + (haul + 0.5) / 12
        curve = 8 + oracles.by_calendar("somers", age, fish.date, 42, K, 0, *season)
        options["dates"] = "date"
        sd = np.full(n, 1.5)
    fish["length"] = np.abs(rng.normal(curve, sd))
    if fault == "stratified ages":
        fish = simulation.stratified(fish, width=2, quota=aged // 20, seed=seed)
    elif fault == "size limit":
        fish = fish[
            fish.length >= np.floor(fish.length.quantile(rng.uniform(0.1, 0.4)))
        ][:aged]
    model = sg.SomersVB if seasonal and fault != "missed season" else sg.TypicalVB
    return model.from_formula("length ~ age", fish, **options)


def first_diagnosis(seed, fault, n):
    doubts = [
        note for note in model_with(fault, n, seed).fit()._fit.notes if note.doubtful
    ]
    if not doubts:
        return "none"
    return next(
        (said for said, kinds in SAID.items() if doubts[0].kind in kinds), "other"
    )


def main(sets=SETS, faults=FAULTS):
    columns = ["none", *SAID, "other"]
    rows = []
    for fault in faults:
        for n in 100, 2000:
            said = Counter(repeated(first_diagnosis, sets, fault, n))
            cells = {
                name: f"{100 * said[name] / sets:.0f}" if said[name] else ""
                for name in columns
            }
            cells[FAULTS[fault]] = f"**{cells[FAULTS[fault]] or 0}**"
            rows.append([fault, f"{n:,}", *cells.values()])
    show(
        "The first warning, in % of data sets",
        ["what is wrong", "fish", *columns],
        rows,
    )
