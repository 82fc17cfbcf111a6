"""Standardised residuals, leverage and lack of fit."""

from __future__ import annotations

import numpy as np

from sgmodels._estimation.problem import Problem
from sgmodels._inference.covariance import free_directions
from sgmodels._inference.derivatives import gradient
from sgmodels._typing import Array
from sgmodels.curves._jet import variables


def centre_and_scale(problem: Problem, params: Array) -> tuple[Array, Array]:
    """Return each cell's expected response, and its scatter at a weight of one."""
    *values, sigma = problem.space.values(params, problem.cells.stratum)
    mean = problem.growth.mean(problem.cells.x, *values)
    scale = sigma * problem.errors.spread(mean)
    return problem.errors.forward(mean), np.broadcast_to(scale, mean.shape)


def standardised(problem: Problem, params: Array) -> Array:
    """Return each cell's mean residual, in units of its standard deviation."""
    centre, scale = centre_and_scale(problem, params)
    return np.asarray(
        (problem.cells.mean - centre) * np.sqrt(problem.cells.weight) / scale
    )


def leverage(problem: Problem, params: Array) -> Array:
    """Return the diagonal of the hat matrix of the linearised curve."""
    cells, space = problem.cells, problem.space
    *values, _ = variables(space.values(params, cells.stratum))
    centre = problem.errors.forward(problem.growth.mean(cells.x, *values))
    rows = gradient(space, centre, cells.stratum) @ free_directions(space, params)
    rows *= (np.sqrt(cells.weight) / centre_and_scale(problem, params)[1])[:, None]
    size = np.linalg.norm(rows, axis=0)
    left, singular, _ = np.linalg.svd(
        rows[:, size > 0] / size[size > 0], full_matrices=False
    )
    return np.asarray(np.sum(left[:, singular > 1e-7] ** 2, axis=1))


def split_squares(problem: Problem, params: Array) -> tuple[float, float]:
    """Return the standardised sums of squares for lack of fit and pure error."""
    scale = centre_and_scale(problem, params)[1]
    lack = np.sum(standardised(problem, params) ** 2)
    return float(lack), float(np.sum(problem.cells.within / scale**2))
