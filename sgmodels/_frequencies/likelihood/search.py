"""The grids and basin-hopping neighbours for the search of length frequencies."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from sgmodels._frequencies.likelihood.population import PopulationModel
from sgmodels._frequencies.likelihood.table import Table
from sgmodels._likelihoods.response import Response
from sgmodels._likelihoods.search.strategy import Grid, SearchStrategy, stacked_values
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Interval, Quantity, Values
from sgmodels.curves._clocks.base import Clock

_RATES = 0.15, 0.3, 0.55, 1.0, 1.8, 3.5
_ANCHORS = (np.arange(8) + 0.5) / 8
_SEASONS = (np.arange(4) + 0.5) / 4


class _TimesOfYear:
    """A grid over t_anchor and ts, with all else `held`."""

    def __init__(
        self, cells: SufficientStats, held: Values, nll: Callable[[Values], Array]
    ) -> None:
        self.cells = cells
        self.held = held
        self.nll = nll
        self.axes: Mapping[str, Array] = {
            "t_anchor": _ANCHORS,
            **({"ts": _SEASONS} if "ts" in held else {}),
        }

    def evaluate(self, p: Values) -> Values:
        return {"nll": self.nll(self.start_at(p))}

    def start_at(self, p: Values) -> Values:
        return {**self.held, **p}


class FrequencySearch(SearchStrategy):
    """Real counts are overdispersed, so optima are ranked as if at most 300 were caught."""

    profiles_locally = (
        True  # a search at each limit would take twenty times as long as the fit
    )

    def __init__(
        self, response: Response, model: PopulationModel, animals: float
    ) -> None:
        super().__init__(response)
        self.model = model
        self.clock = model.curve.clock
        self.nll_unit = max(1.0, animals / 300)

    def grids(
        self, cells: SufficientStats, bounds: Mapping[str, Interval]
    ) -> Sequence[Grid]:
        """Return a grid for each of some rates, the rest guessed from the pooled catch."""
        classes = self.model.classes
        length = classes.midpoints
        total = np.bincount(
            cells.x.length_class.astype(int), cells.weight, classes.size
        )
        q02, q15, q40, q995 = np.interp(
            [0.02, 0.15, 0.4, 0.995], total.cumsum() / total.sum(), length
        )
        Linf = np.clip(q995, *bounds["Linf"])
        # Beverton and Holt's Z over K, from the mean length of the fully selected.
        mean = np.average(length, weights=total * (length >= q40 - classes.width))
        Z_over_K = np.clip((Linf - mean) / max(mean - q40, classes.width), 0.5, 5)
        defaults = {
            "Linf": Linf,
            "C": 0.5,
            "NGT": 0.1,
            "ts": 0.0,
            "t_anchor": 0.0,
            "lag": 0.5,
            "share": 0.4,
            "L50": q15,
            "delta": (q15 - q02) / 2,
            "cv_Linf": 0.08,
            "sd_zero": 0.05 * Linf,
            "cv_K": 0.08,
        }
        table = Table.of(cells, classes)

        def nll(p: Values) -> Array:
            value, _ = self.model.nll_and_shares(table, p, tolerance=self.nll_unit)
            return value

        grids = []
        for rate in np.unique(np.clip(_RATES, *bounds[self.clock.rate.name])):
            guess = {**defaults, self.clock.rate.name: rate, "Z": rate * Z_over_K}
            held = {
                name: np.clip([guess[name]], *bounds[name])
                for name in guess
                if name in bounds
            }
            grids.append(_TimesOfYear(cells, held, nll))
        return grids

    def coarsened(self, cells: SufficientStats) -> SufficientStats:
        return cells

    def neighbours(self, cells: SufficientStats, p: Values) -> Values:
        """Return the usual rivals of a fit: the same modes read at other rates or seasons."""
        mean_length = np.average(cells.mean, weights=cells.weight)
        # From a variance of zero, or a flat selectivity, the solver seldom comes back.
        p = {
            **p,
            "cv_Linf": np.maximum(p["cv_Linf"], 0.05),
            "delta": np.minimum(p["delta"], mean_length / 8),
        }
        zero = 0 * p["Linf"]
        starts = [
            at_rate(self.clock, cells, p, factor) for factor in (0.5, 0.7, 1.4, 2)
        ]
        starts += [
            {**p, "t_anchor": p["t_anchor"] + shift} for shift in (-0.25, 0.25, 0.5)
        ]
        if "ts" in p:
            starts += [{**p, "ts": p["ts"] + shift} for shift in (-0.3, 0.3)]
        if "NGT" in p:
            starts.append(
                {**p, "NGT": zero + 0.5, "Kpr": 2 * self.clock.annual_rate(p)}
            )
        if "lag" in p:
            starts += [
                {**p, "lag": zero + lag, "share": zero + 0.3} for lag in (0.3, 0.7)
            ]
        return stacked_values(starts)

    def scaled_predictions(
        self, cells: SufficientStats, p: Values, one_curve: bool
    ) -> Array:
        """Return the expected counts' square roots, a variance-stabilising transform."""
        table = Table.of(cells, self.model.classes)
        _, shares = self.model.nll_and_shares(table, p)
        expected = shares * table.counts.sum(axis=-1, keepdims=True)
        roots = np.sqrt(expected * table.counts.size / self.nll_unit)
        return roots.reshape(len(expected), -1)


def at_rate(
    clock: Clock, cells: SufficientStats, p: Values, factor: Quantity
) -> Values:
    """Return values with `factor` times the rate, and the mean length on the same dates."""
    rate = clock.rate.name
    mean_length = np.average(cells.mean, weights=cells.weight)
    age = -np.log1p(-np.minimum(mean_length / p["Linf"], 0.8)) / clock.annual_rate(p)
    anchor = p["t_anchor"] + age - age / factor
    return {**p, rate: p[rate] * factor, "Z": p["Z"] * factor, "t_anchor": anchor}
