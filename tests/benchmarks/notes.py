"""How often the notes on data fire when the model is right, and what they cost."""

import numpy as np

from sgmodels._analysis.note import NoteKind
from tests import oracles, simulation
from tests.benchmarks.diagnosis import SAID
from tests.benchmarks.tools import repeated, show, side_by_side
from tests.models import AGED, ERRORS

SETS = 3000
ON_THE_DATA = {
    NoteKind.TIME_UNIT,
    NoteKind.PART_OF_YEAR,
    NoteKind.NO_GROWTH,
    NoteKind.YEAR_OUT,
    NoteKind.SHRINKS_UNSEEN,
}.union(*SAID.values())


def data_notes(fit):
    """Diagnose a fit afresh. Its covariance is not counted, since a fit needs that anyway."""
    fresh = fit._fit.with_cov_choice(fit._fit.choice)
    fresh.covariance = fit._fit.covariance
    return fresh.diagnose()


def false_alarm(seed):
    """Fit the right model to 20 to 2,000 fish, and say whether a note fires."""
    rng = np.random.default_rng([5, seed])
    curve, errors = rng.choice(["typical", "somers", "pauly"]), rng.choice(ERRORS)
    n = rng.choice([20, 40, 100, 400, 2000])
    age = rng.integers(3, 51, n) / 12 if seed % 2 else rng.exponential(1.5, n) + 0.25
    mean, z = oracles.CURVES[curve](age, *simulation.TRUTH[curve]), rng.normal(size=n)
    length = {
        "normal": mean + 2 * z,
        "proportional": mean * (1 + z / 10),
        "lognormal": mean * np.exp(z / 10),
    }[errors]
    notes = AGED[curve](np.abs(length), age, errors=str(errors)).fit()._fit.notes
    return any(note.doubtful and note.kind in ON_THE_DATA for note in notes)


def times(curve, n, seed):
    rng = np.random.default_rng(seed)
    age = rng.integers(3, 51, n) / 12 if n < 1000 else rng.uniform(0.25, 6, n)
    length = np.abs(rng.normal(oracles.CURVES[curve](age, *simulation.TRUTH[curve]), 2))
    fit = AGED[curve](length, age).fit()
    return side_by_side(
        lambda: AGED[curve](length, age).fit(), lambda: data_notes(fit), rounds=5
    )


def cost(curve, n):
    """Average over data sets, since one that shows a pattern by chance is looked into."""
    whole, notes = np.mean(
        [times(curve, n, seed) for seed in range(40 if n < 1000 else 1)], axis=0
    )
    return curve, f"{n:,}", f"{notes / (whole - notes):.0%}"


def main():
    rate = np.mean(repeated(false_alarm, SETS))
    show(
        "Notes on well-specified data",
        ["data sets", "with a note"],
        [[SETS, f"{rate:.1%}"]],
    )
    rows = [cost(curve, n) for curve in ("typical", "somers") for n in (400, 1_000_000)]
    show("Time that the notes add to a fit", ["curve", "fish", "added"], rows)
