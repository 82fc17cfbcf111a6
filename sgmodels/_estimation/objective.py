"""The nll in a chart, with its gradient and information."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sgmodels._estimation.added_term import derivatives_of
from sgmodels._estimation.reparameterisation import Reparameterisation
from sgmodels._likelihoods.base import ScoreAndInformation
from sgmodels._typing import Array, Indices


class ObjectiveValue(NamedTuple):
    """A likelihood's `ScoreAndInformation`, with its own share of the curvature's diagonal."""

    value: Array
    gradient: Array
    information: Array
    sigma_hat: Array
    diagonal: Array


class Objective:
    """What the solver minimises.

    Bounds that the chart's box cannot hold, as under an additive formula,
    become a quadratic penalty with the given `stiffness`.
    """

    def __init__(self, reparam: Reparameterisation, stiffness: float = 0.0) -> None:
        self.reparam = reparam
        self.stiffness = stiffness
        self.pinned = reparam.marking(reparam.problem.pinned)

    def __call__(self, x: Array, fits: Indices) -> ObjectiveValue:
        problem = self.reparam.problem
        theta = self.reparam.coefficients(x, fits)
        found = problem.likelihood.score_and_information(
            problem.cells.sets(fits), theta
        )
        if problem.added_term:
            self._add_term(problem.added_term, x, fits, found)
        diagonal = np.einsum("...ii->...i", found.information).copy()
        local = ObjectiveValue(
            found.value, found.gradient, found.information, found.sigma_hat, diagonal
        )
        local.value[~np.isfinite(local.value + local.diagonal.sum(axis=1))] = np.inf
        if self.stiffness:
            self._penalise(x, local)
        return local

    def _add_term(
        self,
        added_term: Callable[[Array], float],
        x: Array,
        fits: Indices,
        found: ScoreAndInformation,
    ) -> None:
        """Add a user's term, in place, keeping the curvature positive."""
        reparam = self.reparam
        steps = np.vstack([np.zeros(reparam.size), np.diag(1e-7 * reparam.scale)])
        for i in np.flatnonzero(np.isfinite(found.value)):
            params, *moved = reparam.decode(
                x[i] + steps, steps[:, :0], np.full(len(steps), fits[i])
            )
            slopes = (moved - params) / np.diag(steps[1:])[:, None]
            value, gradient, hessian = derivatives_of(added_term, reparam.space, params)
            found.value[i] -= value
            found.gradient[i] -= slopes @ gradient
            information = found.information[i] - slopes @ hessian @ slopes.T
            if np.isfinite(information).all():
                size = np.sqrt(np.abs(np.diag(information))) + 1e-150
                values, vectors = np.linalg.eigh(information / size / size[:, None])
                found.information[i] = (
                    (vectors * np.abs(values)) @ vectors.T * size * size[:, None]
                )

    def _penalise(self, x: Array, local: ObjectiveValue) -> None:
        reparam = self.reparam
        for block, where in reparam.layout:
            if (loose := reparam.axes[block.name].loose) is not None:
                weight = self.stiffness / reparam.scale[where.start] ** 2
                values = x[:, where] @ loose.T
                excess = values - values.clip(*block.bounds)
                local.value[:] += weight / 2 * np.sum(excess**2, axis=1)
                local.gradient[:, where] += weight * excess @ loose
                pressed = loose.T * (excess != 0)[:, None]
                local.information[:, where, where] += weight * pressed @ loose
