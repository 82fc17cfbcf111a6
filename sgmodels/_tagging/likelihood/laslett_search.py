"""Starting values for Laslett's likelihood."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import product

import numpy as np

from sgmodels._likelihoods.response import Response
from sgmodels._likelihoods.search.normal_theory import NormalTheorySearch
from sgmodels._likelihoods.search.strategy import ExtendedGrid, Grid, stacked_values
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Interval, Values

_FEW_ANIMALS = 300  # the search for a season runs on this many, to twice as many
_MOST_OF_YEAR = 9  # months
# Each hop is a factor on the rate, and a shift of the season in years.
_HOPS = tuple(product((0.45, 1.0, 1.8), (0.0, 0.25, 0.5, 0.75)))


class LaslettSearch(NormalTheorySearch):
    """The grids of the increments alone, and then basin hopping."""

    costly = True
    hops_over_seasons = True

    def __init__(self, response: Response, nll_error: float) -> None:
        super().__init__(response)
        self.nll_error = nll_error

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

    def neighbours(self, cells: SufficientStats, p: Values) -> Values | None:
        starts = [*self._other_seasons(cells, p)]
        # sd_Linf = 0 can be a trap, in which sigma has taken all the animals' differences.
        if np.all(p["sd_Linf"] < 0.1 * p["sigma"]):
            starts.append({**p, "sd_Linf": 2 * p["sigma"], "sigma": p["sigma"] / 4})
        return stacked_values(starts) if starts else None

    def _other_seasons(self, cells: SufficientStats, p: Values) -> Iterator[Values]:
        """Try other rates and seasons, if the surveys leave part of the year unseen.

        The increments then say little of the season, and the lengths at release can be
        read as young animals that grow fast, or as older ones that grow slowly.
        """
        clock = self.growth.curve.clock
        months = np.floor(12 * np.concatenate(cells.x.capture_times)) % 12
        if not clock.season or len(np.unique(months)) > _MOST_OF_YEAR:
            return
        zero = 0 * p["Linf"]
        rate = clock.annual_rate(p)
        strong = {"C": zero + 1, "NGT": zero + 0.3}
        for factor, shift in _HOPS:
            start = {**p, **{name: strong[name] for name in strong if name in p}}
            start["ts"] = p["ts"] + shift
            start[clock.rate.name] = zero + 1
            start[clock.rate.name] = factor * rate / clock.annual_rate(start)
            start["age_meanlog"] = p["age_meanlog"] - np.log(factor)
            yield start
        # The animals may also differ less in Linf, and grow more slowly to a higher one.
        along_ridge = {
            "Linf": 1.15 * p["Linf"],
            clock.rate.name: 0.7 * p[clock.rate.name],
            "sd_Linf": 0.3 * p["sd_Linf"],
            "age_meanlog": p["age_meanlog"] + 0.15,
            **{name: 1.5 * p[name] + 0.1 for name in strong if name in p},
        }
        yield {**p, **along_ridge}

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
