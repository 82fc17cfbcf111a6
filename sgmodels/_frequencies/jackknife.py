"""The delete-one-cluster jackknife, for when clusters are few and the fit is fragile."""

from dataclasses import replace

import numpy as np

from sgmodels._estimation.problem import Problem
from sgmodels._estimation.solver import solve
from sgmodels._inference.covariance import expected
from sgmodels._typing import Array, Indices

_TOLERANCE = 1e-5


def _without_each(problem: Problem, cluster: Indices, copies: int = 1) -> Problem:
    """Return a batch with a data set for each cluster left out, `copies` times over."""
    kept = np.tile(cluster != np.arange(cluster.max() + 1)[:, None], (copies, 1))
    cells = problem.cells
    return problem.on(
        replace(cells, count=cells.count * kept, weight=cells.weight * kept)
    )


def refits(problem: Problem, optima: Array, cluster: Indices) -> Array:
    """Return the best estimate without each cluster, starting from each of some optima."""
    count = cluster.max() + 1
    fits = solve(
        _without_each(problem, cluster, len(optima)),
        optima.repeat(count, axis=0),
        _TOLERANCE,
        60,
    )
    best_start = fits.nll.reshape(len(optima), count).argmin(axis=0)
    best = best_start * count + np.arange(count)
    return problem.canonical(problem.canonical(fits.params[best]), near=optima[0])


def covariance_of(estimates: Array) -> Array:
    """Return the jackknife covariance, from estimates that each leave out one cluster."""
    centred = estimates - estimates.mean(axis=0)
    return np.asarray(centred.T @ centred * (1 - 1 / len(centred)))


@np.errstate(all="ignore")
def design_effect(
    problem: Problem, params: Array, cluster: Indices, tested: Indices
) -> float:
    """Return how many times too small the model's variance of some coefficients is.

    This is the mean of Rao and Scott's (1981) eigenvalues. It uses the one-step
    jackknife, a single Fisher scoring step for each cluster left out, so that the result
    does not depend on coordinates.
    """
    model = expected(problem, params)
    without = _without_each(problem, cluster)
    theta = problem.space.coefficients(np.tile(params, (cluster.max() + 1, 1)))
    basis = model.identified
    local = problem.likelihood.score_and_information(without.cells, theta)
    steps = (local.gradient @ basis)[:, None] @ np.linalg.pinv(
        basis.T @ local.information @ basis
    )
    tested = tested[np.diag(model.matrix)[tested] > 0]
    if not len(tested):
        return 1.0
    pair = np.ix_(tested, tested)
    ratio = np.linalg.solve(
        model.matrix[pair], covariance_of(steps[:, 0] @ basis.T)[pair]
    )
    return float(np.trace(ratio) / len(tested))
