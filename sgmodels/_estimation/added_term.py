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
    ahead, behind = (
        np.array([added_term(params + s) for s in sign * steps]) for sign in (1, -1)
    )
    # On the edge of the term's domain, take it to go straight on.
    ahead, behind = (
        np.where(np.isfinite(a), a, 2 * value - b)
        for a, b in ((ahead, behind), (behind, ahead))
    )
    size = np.diag(steps)
    bend = ahead + behind - 2 * value
    # A prior involves few of the coefficients, and the rest show only rounding.
    involved = np.flatnonzero(
        np.maximum(np.abs(ahead - value), np.abs(behind - value)) > 1e-11
    )
    for i in involved:
        gradient[i] = (ahead[i] - behind[i]) / (2 * size[i])
        hessian[i, i] = bend[i] / size[i] ** 2
        for j in involved[involved < i]:
            both = added_term(params + steps[i] + steps[j]) + added_term(
                params - steps[i] - steps[j]
            )
            cross = (both - 2 * value - bend[i] - bend[j]) / (2 * size[i] * size[j])
            hessian[i, j] = hessian[j, i] = cross
    return value, gradient, np.where(np.isfinite(hessian), hessian, 0)
