"""Predicted random effects (empirical Bayes), and probabilities of being an outlier."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from sgmodels._analysis.fit import Fit
from sgmodels._input.prediction_design import PredictionDesign
from sgmodels._likelihoods.indexing import chunks
from sgmodels._likelihoods.response import LevelEffects
from sgmodels._typing import Array, Indices

_STEP = 0.02  # standard errors


def level_effects(fit: Fit, params: Array, order: int = 0) -> LevelEffects:
    """Return the conditional mean and variance of each level's standardised effects."""
    problem = fit.data.problem
    theta = problem.space.coefficients(params)
    return problem.likelihood.response.level_effects(problem.cells, theta, order)


def table(fit: Fit) -> pd.DataFrame:
    """Return the predicted effect of each level, or else of each row.

    Each variance is the conditional one, plus what the population's estimates pass on by the
    delta method (Kass and Steffey 1989).
    """
    data = fit.data
    space = data.problem.space

    def columns_at(params: Array) -> dict[str, Array]:
        theta = space.coefficients(params)
        return dict(data.likelihood.response.random_effects(data.rows, theta))

    columns = columns_at(fit.params)
    steps: Iterable[Array] = [] if fit.choice.legacy else _STEP * fit.covariance.root.T
    for step in steps:
        moved = columns_at((fit.params + step).clip(*space.box))
        for name in columns:
            error = "std_err" if name == "estimate" else f"{name}_std_err"
            if error in columns:
                change = (moved[name] - columns[name]) / _STEP
                columns[error] = np.hypot(columns[error], change)
    return pd.DataFrame(
        columns, data.sample.used.index if data.levels is None else data.levels
    )


def outlier_probability(fit: Fit) -> Array:
    return fit.data.likelihood.response.outlier_probability(
        fit.data.rows, fit.row_values
    )


def at_levels(fit: Fit, level: Indices, draws: Array) -> LevelEffects:
    """Return `level_effects` in some levels, for each of many vectors."""
    parts = [
        level_effects(fit, draws[chunk]).at(level)
        for chunk in chunks(len(draws), len(fit.data.problem.cells), 2**18)
    ]
    means = np.concatenate([part.mean for part in parts], axis=1)
    return LevelEffects(
        [*means], np.concatenate([part.covariance for part in parts], axis=2)
    )


class Lengths(NamedTuple):
    """The `curve` of each row's level, and the `mean` and `variance` of that level's location.

    For a new level, the curve is the population's.
    """

    curve: Array
    mean: Array
    variance: Array


def lengths(fit: Fit, design: PredictionDesign) -> Lengths:
    population = design.prediction(fit.params)
    response = design.response
    level = design.fitted_level
    if level is None:
        return Lengths(
            population, response.distribution.link(population), 0 * population
        )
    p = design.values(fit.params)
    mean, variance = response.new_level(design.cells, p)
    new = level < 0
    if new.all():
        return Lengths(population, mean, variance)
    effects = level_effects(fit, fit.params).at(level)
    own = response.given_effects(design.cells, p, effects.variables())
    return Lengths(
        np.where(new, population, response.distribution.inverse_link(own.value)),
        np.where(new, mean, own.value),
        np.where(new, variance, effects.variance_of(own)),
    )
