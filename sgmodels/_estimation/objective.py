"""The misfit in a chart, with its gradient and information."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sgmodels._estimation.added_term import derivatives_of
from sgmodels._estimation.reparameterisation import Chart
from sgmodels._likelihoods.base import Quadratic
from sgmodels._typing import Array, Indices


class Local(NamedTuple):
    """A likelihood's `Quadratic`, with its own share of the curvature's diagonal."""

    value: Array
    gradient: Array
    curvature: Array
    solved: Array
    diagonal: Array


class Objective:
    """What the solver minimises.

    Bounds that the chart's box cannot hold, as under an additive formula,
    become a quadratic penalty with the given `stiffness`.
    """

    def __init__(self, chart: Chart, stiffness: float = 0.0) -> None:
        self.chart = chart
        self.stiffness = stiffness
        self.pinned = chart.marking(chart.problem.pinned)

    def __call__(self, x: Array, fits: Indices) -> Local:
        problem = self.chart.problem
        point = self.chart.point(x, fits)
        found = problem.likelihood.quadratic(problem.cells.sets(fits), point)
        if problem.extra:
            self._add_extra(problem.extra, x, fits, found)
        diagonal = np.einsum("...ii->...i", found.curvature).copy()
        local = Local(
            found.value, found.gradient, found.curvature, found.solved, diagonal
        )
        local.value[~np.isfinite(local.value + local.diagonal.sum(axis=1))] = np.inf
        if self.stiffness:
            self._penalise(x, local)
        return local

    def _add_extra(
        self, extra: Callable[[Array], float], x: Array, fits: Indices, found: Quadratic
    ) -> None:
        """Add a user's term, in place, keeping the curvature positive."""
        chart = self.chart
        steps = np.vstack([np.zeros(chart.size), np.diag(1e-7 * chart.scale)])
        for i in np.flatnonzero(np.isfinite(found.value)):
            params, *moved = chart.decode(
                x[i] + steps, steps[:, :0], np.full(len(steps), fits[i])
            )
            slopes = (moved - params) / np.diag(steps[1:])[:, None]
            value, gradient, hessian = derivatives_of(extra, chart.space, params)
            found.value[i] -= value
            found.gradient[i] -= slopes @ gradient
            curvature = found.curvature[i] - slopes @ hessian @ slopes.T
            if np.isfinite(curvature).all():
                size = np.sqrt(np.abs(np.diag(curvature))) + 1e-150
                values, vectors = np.linalg.eigh(curvature / size / size[:, None])
                found.curvature[i] = (
                    (vectors * np.abs(values)) @ vectors.T * size * size[:, None]
                )

    def _penalise(self, x: Array, local: Local) -> None:
        chart = self.chart
        for block, where in chart.space:
            if (loose := chart.axes[block.name].loose) is not None:
                weight = self.stiffness / chart.scale[where.start] ** 2
                values = x[:, where] @ loose.T
                excess = values - values.clip(*block.bounds)
                local.value[:] += weight / 2 * np.sum(excess**2, axis=1)
                local.gradient[:, where] += weight * excess @ loose
                pressed = loose.T * (excess != 0)[:, None]
                local.curvature[:, where, where] += weight * pressed @ loose
