"""Where the search of length frequencies starts, and where it looks for rivals."""

from collections.abc import Callable, Mapping

import numpy as np

from sgmodels._likelihoods.base import Grid, stacked_values
from sgmodels._likelihoods.frequencies.classes import Classes
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Interval, Quantity, Values
from sgmodels.curves._clocks.base import Clock

_RATES = 0.15, 0.3, 0.55, 1.0, 1.8, 3.5
_ANCHORS = (np.arange(8) + 0.5) / 8
_SEASONS = (np.arange(4) + 0.5) / 4


class _AtRate:
    """A grid over the times of year, with all else `held`."""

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

    def score(self, p: Values) -> Values:
        return {"nll": self.nll(self.complete(p))}

    def complete(self, p: Values) -> Values:
        return {**self.held, **p}


def grids(
    clock: Clock,
    cells: SufficientStats,
    classes: Classes,
    bounds: Mapping[str, Interval],
    nll: Callable[[Values], Array],
) -> list[Grid]:
    """Return a screen for each of some rates, the rest guessed from the pooled catch."""
    length = classes.midpoints
    total = np.bincount(cells.x[1].astype(int), cells.weight, classes.size)
    small, low, middle, top = np.interp(
        [0.02, 0.15, 0.4, 0.995], total.cumsum() / total.sum(), length
    )
    Linf = np.clip(top, *bounds["Linf"])
    # Beverton and Holt's Z over K, from the mean length of the fully selected.
    mean = np.average(length, weights=total * (length >= middle - classes.width))
    ratio = np.clip((Linf - mean) / max(mean - middle, classes.width), 0.5, 5)
    rates = np.clip(_RATES, *bounds[clock.rate.name])
    usual = {
        "Linf": Linf, "C": 0.5, "NGT": 0.1, "ts": 0.0,
        "t_anchor": 0.0, "lag": 0.5, "share": 0.4,
        "L50": low, "delta": (low - small) / 2, "cv_Linf": 0.08, "sd_zero": 0.05 * Linf,
        "cv_K": 0.08,
    }  # fmt: skip
    found: list[Grid] = []
    for rate in np.unique(rates):
        own = {**usual, clock.rate.name: rate, "Z": rate * ratio}
        held = {
            name: np.clip([own[name]], *bounds[name]) for name in own if name in bounds
        }
        found.append(_AtRate(cells, held, nll))
    return found


def at_rate(
    clock: Clock, cells: SufficientStats, p: Values, factor: Quantity
) -> Values:
    """Return values with `factor` times the rate, and the usual length on the same dates."""
    rate = clock.rate.name
    usual = np.average(cells.mean, weights=cells.weight)
    age = -np.log1p(-np.minimum(usual / p["Linf"], 0.8)) / clock.annual_rate(p)
    anchor = p["t_anchor"] + age - age / factor
    return {**p, rate: p[rate] * factor, "Z": p["Z"] * factor, "t_anchor": anchor}


def neighbours(clock: Clock, cells: SufficientStats, p: Values) -> Values:
    """Return the usual rivals of a fit: the same modes read at other rates or seasons."""
    rate = clock.rate.name
    usual = np.average(cells.mean, weights=cells.weight)
    # A term of the spread that has gone to zero, or a lost selection, seldom comes back.
    p = {
        **p,
        "cv_Linf": np.maximum(p["cv_Linf"], 0.05),
        "delta": np.minimum(p["delta"], usual / 8),
    }
    found = [at_rate(clock, cells, p, factor) for factor in (0.5, 0.7, 1.4, 2)]
    found += [{**p, "t_anchor": p["t_anchor"] + shift} for shift in (-0.25, 0.25, 0.5)]
    if "ts" in p:
        found += [{**p, "ts": p["ts"] + shift} for shift in (-0.3, 0.3)]
    if "NGT" in p:
        found.append({**p, "NGT": 0 * p["NGT"] + 0.5, rate: 2 * clock.annual_rate(p)})
    if "lag" in p:
        found += [
            {**p, "lag": 0 * p["lag"] + lag, "share": 0 * p["share"] + 0.3}
            for lag in (0.3, 0.7)
        ]
    return stacked_values(found)
