"""How often the notes on data fire when the model is right, and what they cost."""

import numpy as np

from sgmodels._analysis.notes import residuals, sampling
from tests import oracles, simulation
from tests.benchmarks.tools import repeated, show, side_by_side
from tests.models import AGED, ERRORS

SETS = 3000


def data_notes(fit):
    fresh = fit._fit.with_cov_choice(fit._fit.choice)
    sampled = [*sampling.time_unit(fresh.data, 150), *sampling.part_of_year(fresh.data)]
    return [*sampled, *residuals.at_age(fresh)]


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
    return bool(data_notes(AGED[curve](np.abs(length), age, errors=str(errors)).fit()))


def cost(curve, n):
    rng = np.random.default_rng(0)
    age = rng.integers(3, 51, n) / 12 if n < 1000 else rng.uniform(0.25, 6, n)
    length = np.abs(rng.normal(oracles.CURVES[curve](age, *simulation.TRUTH[curve]), 2))
    fit = AGED[curve](length, age).fit()
    whole, notes = side_by_side(
        lambda: AGED[curve](length, age).fit(),
        lambda: data_notes(fit),
        rounds=51 if n < 1000 else 5,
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
