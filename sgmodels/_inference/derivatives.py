"""The log-likelihood and its exact derivatives, in the reported coefficients."""

from collections.abc import Iterator

import numpy as np

from sgmodels._estimation.added_term import derivatives_of
from sgmodels._estimation.problem import Problem
from sgmodels._likelihoods.sufficient_statistics import PIECE
from sgmodels._typing import Array, Indices, Quantity


def _misfits(
    problem: Problem, params: Array, order: int
) -> Iterator[tuple[Quantity, Indices]]:
    """Yield the misfit of a few cells at a time, with their strata."""
    point = problem.space.point(params)
    for piece in problem.cells.runs(PIECE // 2):
        cells = problem.cells.select(piece)
        yield problem.likelihood.misfit(cells, point, order), cells.stratum


@np.errstate(all="ignore")
def misfit(problem: Problem, params: Array) -> Array:
    """Return each cell's negative log-likelihood, without its constant."""
    value = np.concatenate([each for each, _ in _misfits(problem, params, 0)])
    if problem.extra:
        value = value - problem.extra(params) * _shares(problem)
    return np.where(np.isnan(value), np.inf, value)


@np.errstate(all="ignore")
def scores(problem: Problem, params: Array) -> Array:
    """Return each cell's share of the log-likelihood's gradient."""
    point = problem.space.point(params)
    found = -np.hstack(
        [point.jacobian(*each) for each in _misfits(problem, params, 1)]
    ).T
    if problem.extra:
        found += np.outer(
            _shares(problem), derivatives_of(problem.extra, problem.space, params)[1]
        )
    return found


@np.errstate(all="ignore")
def hessian(problem: Problem, params: Array) -> Array:
    """Return the log-likelihood's second derivatives."""
    point = problem.space.point(params)
    parts = map(problem.cells.select, problem.cells.runs(PIECE // 2))
    found = -np.sum(
        [problem.likelihood.hessian(cells, point) for cells in parts], axis=0
    )
    if problem.extra:
        found += derivatives_of(problem.extra, problem.space, params)[2]
    return np.asarray(found)


def _shares(problem: Problem) -> Array:
    return np.asarray(problem.cells.count / problem.cells.count.sum())


@np.errstate(all="ignore")
def information(problem: Problem, params: Array) -> Array:
    """Return the expected (Fisher) information."""
    point = problem.space.point(params[None])
    parts = map(problem.cells.select, problem.cells.runs(4 * PIECE))
    return np.sum(
        [problem.likelihood.quadratic(cells, point).curvature[0] for cells in parts],
        axis=0,
    )
