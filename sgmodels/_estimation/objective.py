"""The negative log-likelihood in a chart, with its gradient and information."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sgmodels._estimation.chart import Chart
from sgmodels._likelihoods.cells import Cells, pieces
from sgmodels._typing import Array, Indices
from sgmodels.curves._jet import variables


class Quadratic(NamedTuple):
    """The objective near a batch of points.

    `diagonal` is the likelihood's share of the curvature's diagonal, and
    `sigma` its best value in each level, where it has a closed form.
    """

    value: Array
    gradient: Array
    curvature: Array
    diagonal: Array
    sigma: Array


class Objective:
    """What the solver minimises.

    Bounds that the chart's box cannot hold, as under an additive formula,
    become a quadratic penalty with the given `stiffness`.
    """

    def __init__(self, chart: Chart, stiffness: float = 0.0) -> None:
        self.chart = chart
        self.stiffness = stiffness

    def __call__(self, x: Array, fits: Indices) -> Quadratic:
        chart, errors = self.chart, self.chart.problem.errors
        cells = chart.problem.cells.sets(fits)
        mean, jacobian = self._linearised(x, fits, cells)
        squares = errors.squares(cells, mean)
        sigma, by_level = self._sigma(x, cells, squares)
        value = errors.misfit(cells, mean, sigma, squares).sum(axis=1)
        slope, precision = errors.scoring(cells, mean, sigma, squares)

        gradient = np.zeros(x.shape)
        curvature = np.zeros((*x.shape, chart.size))
        k = jacobian.shape[1]
        gradient[:, :k] = (jacobian @ slope[..., None])[..., 0]
        jacobian *= np.sqrt(precision)[:, None]
        curvature[:, :k, :k] = jacobian @ jacobian.swapaxes(1, 2)
        if not chart.concentrated:
            design = chart.axes[-1].design[cells.stratum]  # type: ignore[index]
            gradient[:, k:] = ((cells.count - squares / sigma**2) / sigma) @ design
            weighted = design.T * (2 * cells.count / sigma**2)[:, None]
            curvature[:, k:, k:] = weighted @ design

        diagonal = np.einsum("...ii->...i", curvature).copy()
        value[~np.isfinite(value + diagonal.sum(axis=1))] = np.inf
        local = Quadratic(value, gradient, curvature, diagonal, by_level)
        if self.stiffness:
            self._penalise(x, local)
        return local

    def _linearised(self, x: Array, fits: Indices, cells: Cells) -> tuple[Array, Array]:
        """Return the mean, (fits, cells), and its Jacobian, (fits, k, cells)."""
        chart, slices = self.chart, self.chart.space.slices
        x = x[:, : slices[-1].start]
        mean = np.empty((len(x), len(cells)))
        jacobian = np.empty((*x.shape, len(cells)))
        if np.all(x[1:] == x[0]):  # as when replicates all start from the estimate
            x, fits = x[:1], fits[:1]
        for piece in pieces(len(cells), len(x)):
            stratum = cells.stratum[piece]
            values = variables(chart.values(x, stratum))
            jet = chart.mean(values, fits, cells.x[:, piece], stratum)
            mean[:, piece] = jet.value
            for number, partial in jet.first.items():
                design, partial = chart.axes[number].design, partial[:, None]
                jacobian[:, slices[number], piece] = (
                    partial if design is None else partial * design[stratum].T
                )
        return mean, jacobian

    def _sigma(self, x: Array, cells: Cells, squares: Array) -> tuple[Array, Array]:
        """Return sigma in each cell, and in each level if it is concentrated out."""
        chart, axes = self.chart, self.chart.axes[-1]
        if not chart.concentrated:
            return chart.values(x, cells.stratum)[-1], np.empty((len(x), 0))
        if axes.design is None:
            variance = squares.sum(axis=1) / cells.count.sum(axis=-1)
            sigma = np.sqrt(variance)[:, None].clip(*axes.box)
            return sigma, sigma
        member = axes.design[cells.stratum]
        sigma = np.sqrt(squares @ member / (cells.count @ member)).clip(*axes.box)
        return sigma @ member.T, sigma

    def _penalise(self, x: Array, local: Quadratic) -> None:
        chart = self.chart
        for axes, (block, where) in zip(chart.axes, chart.space, strict=True):
            if axes.loose is not None:
                weight = self.stiffness / chart.scale[where.start] ** 2
                values = x[:, where] @ axes.loose.T
                excess = values - values.clip(*block.bounds)
                local.value[:] += weight / 2 * np.sum(excess**2, axis=1)
                local.gradient[:, where] += weight * excess @ axes.loose
                pressed = axes.loose.T * (excess != 0)[:, None]
                local.curvature[:, where, where] += weight * pressed @ axes.loose
