"""Starting values for Laslett's likelihood."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from sgmodels._likelihoods.search.normal_theory import NormalTheorySearch
from sgmodels._likelihoods.search.strategy import ExtendedGrid, Grid
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Interval, Values

_FEW_ANIMALS = 300  # the search for a season runs on this many, to twice as many


class LaslettSearch(NormalTheorySearch):
    def coarsened(self, cells: SufficientStats) -> SufficientStats:
        most = _FEW_ANIMALS if self.growth.curve.clock.season else 5000
        return (
            cells.thinned(most)
            if cells.level is None
            else cells.in_fewer_levels(2 * most)
        )

    def grids(
        self, cells: SufficientStats, bounds: Mapping[str, Interval]
    ) -> Sequence[Grid]:
        # Fabens' fit has too high a Linf when animals differ, so cap it near the data.
        low, high = bounds["Linf"]
        caps = [1.1 * cells.mean.max()]
        # With a season, an optimum can also have a Linf below the longest animals.
        if self.growth.curve.clock.season:
            caps.append(np.quantile(cells.mean, 0.8))
        grids: list[Grid] = []
        for cap in caps:
            capped = {**bounds, "Linf": (low, float(np.clip(cap, low, high)))}
            grids += super().grids(cells, capped)
        return [
            ExtendedGrid(grid, partial(self._error_starts, cells)) for grid in grids
        ]

    def _error_starts(self, cells: SufficientStats, p: Values) -> Values:
        """Take the ages at release from the inverse of the curve without its season."""
        fraction = (cells.x.release_length / p["Linf"]).clip(0.01, 0.95)
        log_age = np.log(-np.log1p(-fraction) / self.growth.curve.clock.annual_rate(p))
        return {
            "sd_Linf": 0.04 * p["Linf"],  # too wide a start overshoots to zero
            "age_meanlog": log_age.mean(axis=-1, keepdims=True),
            "age_sdlog": np.maximum(log_age.std(axis=-1, keepdims=True), 0.1),
            "sigma": 0.7 * p["sigma"],
        }
