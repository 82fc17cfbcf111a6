"""Gaussian quadrature over age, to speed up replicates that keep the fit's design.

Within a short span of age a curve is a cubic, to high accuracy. Its sum of squares
there is then exactly that at four Gauss nodes of the span's own ages, with means that
are linear in the data. So each replicate is fitted on far fewer cells.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from sgmodels._estimation.problem import Problem
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array

_NODES = 4
_SPANS = 6, 12, 24  # in a year, tried in turn
_ERROR = 0.01  # the cubics' allowed distance from the curve, over all cells, in sigmas


class GaussNodes:
    """The nodes for some cells of one stratum, in order of age, in spans of a `width`."""

    def __init__(self, cells: SufficientStats, width: float) -> None:
        age = cells.x.time
        root_weight = np.sqrt(cells.weight)
        cuts = np.flatnonzero(np.diff(np.floor((age - age[0]) / width))) + 1
        nodes = []
        blocks = []
        for ages, scale in zip(
            np.split(age, cuts), np.split(root_weight, cuts), strict=True
        ):
            powers = np.vander(
                (ages - ages.mean()) / width, min(_NODES, len(ages)), True
            )
            basis = np.linalg.qr(scale[:, None] * powers)[0]
            # Golub-Welsch: the nodes are the eigenvalues of the Jacobi matrix.
            span_nodes, vectors = np.linalg.eigh(basis.T * ages @ basis)
            basis = basis @ vectors * scale[:, None]
            nodes.append(span_nodes)
            blocks.append(basis * (basis / scale[:, None]).T.dot(scale))
        # Each cell's weight, shared among its span's nodes.
        self._shares = sparse.block_diag(blocks, "csr").T
        self.x = cells.x.at_time(np.concatenate(nodes))
        self.weight = self._shares @ np.ones(len(age))

    def __call__(self, cells: SufficientStats) -> SufficientStats:
        """Return a batch of data sets on the nodes."""
        mean = np.ascontiguousarray((self._shares @ cells.mean.T).T) / self.weight
        residual_squares = (
            np.square(cells.mean) @ cells.weight
            - mean**2 @ self.weight
            + cells.within.sum(axis=1)
        )
        share = self.weight / self.weight.sum()
        stratum = np.zeros(len(share), np.intp)
        return SufficientStats(
            self.x,
            stratum,
            share * cells.count.sum(),
            self.weight,
            mean,
            residual_squares[:, None] * share,
            poolable=True,
        )


@np.errstate(all="ignore")
def gauss_nodes_for(problem: Problem, params: Array) -> GaussNodes | None:
    """Return nodes that are far fewer than the cells, and as good, if there are any."""
    cells = problem.cells
    likelihood = problem.likelihood
    least_squares = (
        likelihood.independent_normal and likelihood.distribution.constant_variance
    )
    if not (least_squares and problem.space.all_shared and cells.x.by_age_alone):
        return None
    if likelihood.growth.curve.clock.kinked:
        return None
    p = problem.values(params)
    centre, scale = likelihood.response.location_and_scale(cells, p)
    for count in _SPANS:
        if 3 * _NODES * count * np.ptp(cells.x.time) > len(cells):
            break
        nodes = GaussNodes(cells, 1 / count)
        on_nodes = nodes(replace(cells, mean=centre[None], within=0 * centre[None]))
        exact, _ = likelihood.response.location_and_scale(on_nodes, p)
        gap = on_nodes.mean[0] - exact
        if gap**2 @ on_nodes.weight + on_nodes.within.sum() < (_ERROR * scale[0]) ** 2:
            return nodes
    return None
