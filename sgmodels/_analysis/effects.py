"""Predicted random effects (empirical Bayes), and probabilities of being an outlier."""

import numpy as np
import pandas as pd

from sgmodels._analysis.fit import Fit
from sgmodels._input.prediction_design import PredictionDesign
from sgmodels._likelihoods.indexing import chunks
from sgmodels._typing import Array, Indices, Quantity


def level_effects(fit: Fit, params: Array, order: int = 0) -> tuple[Quantity, Array]:
    """Return the conditional mean and variance of each level's effect, over its sd."""
    problem = fit.data.problem
    theta = problem.space.coefficients(params)
    return problem.likelihood.response.level_effects(problem.cells, theta, order)


def table(fit: Fit) -> pd.DataFrame:
    """Return the predicted effect of each level, or else of each row."""
    data = fit.data
    theta = data.problem.space.coefficients(fit.params)
    columns = data.likelihood.response.random_effects(data.rows, theta)
    return pd.DataFrame(
        columns, data.sample.used.index if data.levels is None else data.levels
    )


def outlier_probability(fit: Fit) -> Array:
    return fit.data.likelihood.response.outlier_probability(
        fit.data.rows, fit.row_values
    )


def at_levels(fit: Fit, level: Indices, params: Array) -> tuple[Array, Array]:
    """Return `level_effects` for some levels, of which -1 is a new one."""
    batch = np.atleast_2d(params)
    mean, variance = np.zeros((2, len(batch), len(level)))
    if np.any(level >= 0):
        for chunk in chunks(len(batch), len(fit.data.problem.cells), 2**18):
            effects = level_effects(fit, batch[chunk])
            mean[chunk], variance[chunk] = (each[:, level] for each in effects)
    mean *= level >= 0
    variance[:, level < 0] = 1
    shape = (*params.shape[:-1], len(level))
    return mean.reshape(shape), variance.reshape(shape)


def lengths(fit: Fit, design: PredictionDesign) -> tuple[Array, Array]:
    """Return the curve of each row's level, and its effect's conditional variance."""
    population = design.prediction(fit.params)
    if design.fitted_level is None:
        return population, np.zeros(len(population))
    distribution = design.response.distribution
    mean, variance = at_levels(fit, design.fitted_level, fit.params)
    loading = design.response.loading(design.cells, design.values(fit.params))
    of_level = distribution.inverse_link(distribution.link(population) + mean * loading)
    length = np.where(design.fitted_level < 0, population, of_level)
    return length, variance * loading**2
