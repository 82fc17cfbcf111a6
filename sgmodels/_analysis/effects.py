"""What a fit says of single levels and animals."""

import numpy as np
import pandas as pd

from sgmodels._analysis.fit import Fit
from sgmodels._input.new_data import PredictionDesign
from sgmodels._likelihoods.errors.francis import Francis
from sgmodels._likelihoods.errors.laslett import Laslett
from sgmodels._likelihoods.errors.random_effect import RandomEffect
from sgmodels._likelihoods.levels import Levels
from sgmodels._likelihoods.sufficient_statistics import chunks
from sgmodels._typing import Array, Indices, Quantity


def _likelihood(fit: Fit) -> RandomEffect:
    if not isinstance(fit.data.likelihood, RandomEffect):
        raise AttributeError(
            'Only a fit with random= or errors="laslett" has random_effects.'
        )
    return fit.data.likelihood


def standard_effects(fit: Fit, params: Array, order: int = 0) -> tuple[Quantity, Array]:
    """Return the mean and variance of each level's deviation, in units of its sd."""
    problem = fit.data.problem
    return _likelihood(fit).effects(
        problem.cells, problem.space.coefficients(params), order
    )


def table(fit: Fit) -> pd.DataFrame:
    """Return each level's deviation and its standard error, given the estimates."""
    data = fit.data
    if isinstance(data.likelihood, Laslett):
        found = data.likelihood.animals(data.rows, data.by_row.values(fit.params))
        return pd.DataFrame(found, data.sample.used.index)
    problem = fit.data.problem
    mean, variance = standard_effects(fit, fit.params)
    sd = problem.values(fit.params)[_likelihood(fit).sd.name]
    sd = Levels(problem.cells.level).first(np.broadcast_to(sd, len(problem.cells)))
    columns = {"estimate": sd * mean, "std_err": sd * np.sqrt(variance)}
    return pd.DataFrame(columns, fit.data.levels)


def outliers(fit: Fit) -> Array:
    data = fit.data
    if not isinstance(data.likelihood, Francis):
        raise AttributeError(
            'Only a fit with errors="francis" has outlier_probability.'
        )
    return data.likelihood.outliers(data.rows, data.by_row.values(fit.params))


def at_levels(fit: Fit, known: Indices, params: Array) -> tuple[Array, Array]:
    """Return `standard_effects` for some levels, of which -1 is a new one."""
    batch = np.atleast_2d(params)
    mean, variance = np.zeros((2, len(batch), len(known)))
    if np.any(known >= 0):
        for chunk in chunks(len(batch), len(fit.data.problem.cells), 2**18):
            found = standard_effects(fit, batch[chunk])
            mean[chunk], variance[chunk] = (each[:, known] for each in found)
    shape = (*params.shape[:-1], len(known))
    return (mean * (known >= 0)).reshape(shape), np.where(
        known < 0, 1, variance
    ).reshape(shape)


def lengths(fit: Fit, at: PredictionDesign) -> tuple[Array, Array]:
    """Return the curve of each row's level, and the variance left in its deviation."""
    problem = at.problem
    curve = problem.mean(fit.params)
    if at.known is None:
        return curve, np.zeros(len(curve))
    likelihood = problem.likelihood
    mean, variance = at_levels(fit, at.known, fit.params)
    loading = likelihood.loading(problem.cells, problem.values(fit.params))
    own = likelihood.inverse_link(likelihood.link(curve) + mean * loading)
    return np.where(at.known < 0, curve, own), variance * loading**2
