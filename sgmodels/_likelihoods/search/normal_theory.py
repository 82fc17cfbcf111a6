"""Starting values from the normal likelihood, for errors of any distribution."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from sgmodels._likelihoods.indexing import distinct
from sgmodels._likelihoods.search.least_squares_grid import (
    BatchedLeastSquaresGrid,
    LeastSquaresGrid,
    least_squares_grids,
    total,
)
from sgmodels._likelihoods.search.strategy import ExtendedGrid, Grid, SearchStrategy
from sgmodels._likelihoods.sufficient_statistics import SufficientStats, on_common_bins
from sgmodels._typing import Array, Indices, Interval, Values


class NormalTheorySearch(SearchStrategy):
    """Grids scored as if the errors were independent and normal, with sigma concentrated."""

    def grids(
        self, cells: SufficientStats, bounds: Mapping[str, Interval]
    ) -> Sequence[Grid]:
        grid_type: type[LeastSquaresGrid] = LeastSquaresGrid
        scales = [bounds[p.name] for p in self.distribution.parameters if p.error_scale]
        limits = min(low for low, _ in scales), max(high for _, high in scales)
        nll = partial(self._nll_around, cells, limits)
        if self._ordinary_least_squares:
            grid_type = BatchedLeastSquaresGrid
            nll = partial(_concentrated_nll, cells, limits)
        grid = partial(grid_type, self.growth, self.distribution, cells, bounds, nll)
        grids = least_squares_grids(grid, self.growth, bounds)
        return [
            ExtendedGrid(unextended, self._distribution_starts) for unextended in grids
        ]

    def _distribution_starts(self, p: Values) -> Values:
        """Return the starts of the distribution's parameters, from the grid's sigma."""
        defaults = {
            parameter.name: np.full_like(p["sigma"], parameter.start)
            for parameter in self.distribution.parameters
        }
        return {**defaults, **self.distribution.scales_for(p["sigma"])}

    @property
    def _ordinary_least_squares(self) -> bool:
        homoscedastic = (
            self.distribution.constant_variance and not self.distribution.log_scale
        )
        return homoscedastic and self.growth.curve.shape.linear

    def _nll_around(
        self, cells: SufficientStats, limits: Interval, curve: Array
    ) -> Values:
        residual = self.distribution.link(curve) - cells.mean
        squares = residual * residual * cells.weight + cells.within
        if self.distribution.constant_variance:
            return _concentrated_nll(cells, limits, total(squares))
        starts = {
            parameter.name: parameter.start
            for parameter in self.distribution.parameters
        }
        spread = self.distribution.spread(curve, starts)
        best = _concentrated_nll(cells, limits, total(squares / (spread * spread)))
        return {**best, "nll": best["nll"] + total(np.log(spread), cells.count)}

    def batches(
        self, sets: Sequence[SufficientStats]
    ) -> Iterator[tuple[Indices, SufficientStats]]:
        can_bin = sets[0].x.by_age_alone and sets[0].poolable
        if not (self._ordinary_least_squares and can_bin and len(sets) > 1):
            yield from super().batches(sets)
            return
        # One grid suits the sets that have about the same youngest age and span.
        youngest = np.array([cells.x.duration.min() for cells in sets])
        span = np.array([cells.x.span for cells in sets])
        batch = distinct(
            [
                np.floor(4 * (youngest - youngest.min())),
                np.floor(3 * np.log(span / span.min())),
            ]
        )
        for number in range(batch.max() + 1):
            members = np.flatnonzero(batch == number)
            width = max(1 / 80, span[members].max() / 1500)
            yield members, on_common_bins([sets[i] for i in members.tolist()], width)


def _concentrated_nll(
    cells: SufficientStats, limits: Interval, squares: Array
) -> Values:
    """Return the normal nll for some sums of squares, and the sigma that minimises it."""
    count = cells.count.sum(axis=-1)
    sigma = np.sqrt(np.maximum(squares, 0) / count).clip(*limits)
    return {"nll": count * np.log(sigma) + squares / (2 * sigma**2), "sigma": sigma}
