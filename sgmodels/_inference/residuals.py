"""Standardised residuals, leverage and lack of fit."""

import numpy as np

from sgmodels._estimation.problem import Problem
from sgmodels._inference.covariance import free_directions
from sgmodels._typing import Array


def location_and_scale(problem: Problem, params: Array) -> tuple[Array, Array]:
    """Return each cell's expected response, and its scale at a weight of one."""
    return problem.likelihood.response.location_and_scale(
        problem.cells, problem.values(params)
    )


def leverage(problem: Problem, params: Array) -> Array:
    """Return the diagonal of the hat matrix of the linearised curve."""
    cells = problem.cells
    space = problem.space
    centre, scale = problem.likelihood.response.location_and_scale(
        cells, problem.values(params, 1)
    )
    jacobian = space.coefficients(params).jacobian(centre, cells.stratum).T
    root_precision = np.sqrt(cells.weight) / scale
    jacobian = jacobian @ free_directions(space, params) * root_precision[:, None]
    norm = np.linalg.norm(jacobian, axis=0)
    left, singular, _ = np.linalg.svd(
        jacobian[:, norm > 0] / norm[norm > 0], full_matrices=False
    )
    basis = left[:, singular > 1e-7].T
    conditional, of_random_effect = problem.likelihood.response.conditional_residuals(
        cells, problem.values(params), basis
    )
    of_curve = np.sum(
        np.linalg.pinv(conditional @ basis.T) @ conditional * conditional, axis=0
    )
    return np.asarray(of_random_effect + of_curve)


def lack_of_fit_and_pure_error(problem: Problem, params: Array) -> tuple[float, float]:
    """Return the standardised sums of squares for lack of fit and pure error."""
    centre, scale = location_and_scale(problem, params)
    lack = problem.cells.weight @ ((problem.cells.mean - centre) / scale) ** 2
    return float(lack), float(np.sum(problem.cells.within / scale**2))
