"""Numerical derivatives of a term that a user adds to the log-likelihood."""

from collections.abc import Callable

import numpy as np

from sgmodels._estimation.parameter_space import ParameterSpace
from sgmodels._typing import Array

_STEP = 1e-4


def derivatives_of(
    added_term: Callable[[Array], float], space: ParameterSpace, params: Array
) -> tuple[float, Array, Array]:
    """Return the term's value, gradient and Hessian, by central differences."""
    value = added_term(params)
    steps = np.diag(_STEP * space.sizes(params))
    gradient = np.zeros(space.size)
    hessian = np.zeros((space.size, space.size))
    if not np.isfinite(value):
        return -np.inf, gradient, hessian
    ahead = np.array([added_term(params + step) for step in steps])
    behind = np.array([added_term(params - step) for step in steps])
    # On the edge of the term's domain, extrapolate linearly from the other side.
    ahead, behind = (
        np.where(np.isfinite(a), a, 2 * value - b)
        for a, b in ((ahead, behind), (behind, ahead))
    )
    h = np.diag(steps)
    second_difference = ahead + behind - 2 * value
    # A prior involves few of the coefficients, and the rest show only rounding.
    involved = np.flatnonzero(
        np.maximum(np.abs(ahead - value), np.abs(behind - value)) > 1e-11
    )
    for i in involved:
        gradient[i] = (ahead[i] - behind[i]) / (2 * h[i])
        hessian[i, i] = second_difference[i] / h[i] ** 2
        for j in involved[involved < i]:
            both_ahead = added_term(params + steps[i] + steps[j])
            both_behind = added_term(params - steps[i] - steps[j])
            diagonal_difference = both_ahead + both_behind - 2 * value
            cross = diagonal_difference - second_difference[i] - second_difference[j]
            hessian[i, j] = hessian[j, i] = cross / (2 * h[i] * h[j])
    return value, gradient, np.where(np.isfinite(hessian), hessian, 0)
