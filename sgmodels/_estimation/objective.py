"""The nll in the solver's coordinates, with its gradient and information."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sgmodels._estimation.added_term import derivatives_of
from sgmodels._estimation.reparameterisation import Reparameterisation
from sgmodels._likelihoods.base import ScoreAndInformation
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.priors import prior_terms
from sgmodels._likelihoods.sparsity import parts_of
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Indices


class ObjectiveValue(NamedTuple):
    """A `ScoreAndInformation`, and the `diagonal` that scales the solver's damping.

    The diagonal is that of the information before any penalty is added.
    """

    value: Array
    gradient: Array
    information: Array
    sigma_hat: Array
    diagonal: Array


class Objective:
    """What the solver minimises.

    Bounds that are not a box in these coordinates, as under an additive formula, are
    enforced by the quadratic penalty method. `stiffness` is the penalty's weight.
    """

    def __init__(self, reparam: Reparameterisation, stiffness: float = 0.0) -> None:
        self.reparam = reparam
        self.stiffness = stiffness
        self.pinned = reparam.marking(reparam.problem.pinned)
        first = np.zeros(1, np.intp)
        theta = reparam.coefficients(reparam.start[first], first)
        self._parts = parts_of(reparam.problem.cells, theta)

    def __call__(self, x: Array, fits: Indices) -> ObjectiveValue:
        problem = self.reparam.problem
        theta = self.reparam.coefficients(x, fits)
        scored = self._scored(problem.cells.sets(fits), theta)
        if problem.priors:
            priors = [prior.sets(fits) for prior in problem.priors]
            scored = scored.plus(prior_terms(priors, theta))
        if problem.added_term:
            self._add_term(problem.added_term, x, fits, scored)
        diagonal = np.einsum("...ii->...i", scored.information).copy()
        local = ObjectiveValue(
            scored.value,
            scored.gradient,
            scored.information,
            scored.sigma_hat,
            diagonal,
        )
        local.value[~np.isfinite(local.value + local.diagonal.sum(axis=1))] = np.inf
        if self.stiffness:
            self._penalise(x, local)
        return local

    def _scored(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        likelihood = self.reparam.problem.likelihood
        if len(self._parts) == 1:
            return likelihood.score_and_information(cells, theta)
        shape = len(theta.vectors), theta.size, theta.size
        total = ScoreAndInformation.of(
            np.zeros(shape[0]), np.zeros(shape[:2]), np.zeros(shape)
        )
        for part in self._parts:
            scored = likelihood.score_and_information(
                cells.select(part.cells), part.of(theta)
            )
            total.value[:] += scored.value
            total.gradient[:, part.coordinates] += scored.gradient
            total.information[(..., *part.block)] += scored.information
        return total

    def _add_term(
        self,
        added_term: Callable[[Array], float],
        x: Array,
        fits: Indices,
        scored: ScoreAndInformation,
    ) -> None:
        """Subtract the user's term from the nll, in place.

        The information is kept positive by taking the absolute values of its
        eigenvalues.
        """
        reparam = self.reparam
        steps = np.vstack([np.zeros(reparam.size), np.diag(1e-7 * reparam.scale)])
        for i in np.flatnonzero(np.isfinite(scored.value)):
            params, *moved = reparam.decode(
                x[i] + steps, steps[:, :0], np.full(len(steps), fits[i])
            )
            jacobian = (moved - params) / np.diag(steps[1:])[:, None]
            value, gradient, hessian = derivatives_of(added_term, reparam.space, params)
            scored.value[i] -= value
            scored.gradient[i] -= jacobian @ gradient
            information = scored.information[i] - jacobian @ hessian @ jacobian.T
            if np.isfinite(information).all():
                size = np.sqrt(np.abs(np.diag(information))) + 1e-150
                eigenvalues, eigenvectors = np.linalg.eigh(
                    information / size / size[:, None]
                )
                scored.information[i] = (
                    (eigenvectors * np.abs(eigenvalues))
                    @ eigenvectors.T
                    * size
                    * size[:, None]
                )

    def _penalise(self, x: Array, local: ObjectiveValue) -> None:
        reparam = self.reparam
        for block, where in reparam.layout:
            if (rows := reparam.axes[block.name].penalised_rows) is not None:
                weight = self.stiffness / reparam.scale[where.start] ** 2
                values = x[:, where] @ rows.T
                excess = values - values.clip(*block.bounds)
                local.value[:] += weight / 2 * np.sum(excess**2, axis=1)
                local.gradient[:, where] += weight * excess @ rows
                violated = rows.T * (excess != 0)[:, None]
                local.information[:, where, where] += weight * violated @ rows
