"""The misfit in a chart, with its gradient and information."""

from typing import NamedTuple

import numpy as np

from sgmodels._estimation.chart import Chart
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

    def __call__(self, x: Array, fits: Indices) -> Local:
        problem, point = self.chart.problem, self.chart.point(x, fits)
        found = problem.likelihood.quadratic(problem.cells.sets(fits), point)
        diagonal = np.einsum("...ii->...i", found.curvature).copy()
        local = Local(
            found.value, found.gradient, found.curvature, found.solved, diagonal
        )
        local.value[~np.isfinite(local.value + local.diagonal.sum(axis=1))] = np.inf
        if self.stiffness:
            self._penalise(x, local)
        return local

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
