"""What a likelihood tells the global search."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Protocol

import numpy as np

from sgmodels._likelihoods.response import Response
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Indices, Interval, Values
from sgmodels.curves._autodiff import slope


class Grid(Protocol):
    """A grid search of some data, `cells`. `axes` has the values to try, by parameter."""

    axes: Mapping[str, Array]
    cells: SufficientStats

    def evaluate(self, p: Values) -> Values:
        """Return the approximate "nll" at some grid points, and what `start_at` needs."""

    def start_at(self, p: Values) -> Values:
        """Return starting values of every parameter, from some evaluated grid points."""


class ExtendedGrid:
    """A simpler likelihood's grid, with starting values for the parameters that it lacks."""

    def __init__(self, grid: Grid, more_starts: Callable[[Values], Values]) -> None:
        self.axes = grid.axes
        self.cells = grid.cells
        self._grid = grid
        self._more_starts = more_starts

    def evaluate(self, p: Values) -> Values:
        return self._grid.evaluate(p)

    def start_at(self, p: Values) -> Values:
        starts = self._grid.start_at(p)
        return {**starts, **self._more_starts(starts)}


def stacked_values(parts: Sequence[Values]) -> Values:
    """Return several batches of starting values as one."""
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


class SearchStrategy(ABC):
    """Where the optima of one likelihood are to be found.

    Attributes
    ----------
    multimodal : bool
        Whether the usual grid is known to miss optima, so that a finer one is needed.
    nll_unit : float
        The difference in nll that counts as one unit, when optima are ranked.
    nll_error : float
        How far the nll may be out, and so the least gain that is worth another step.
    costly : bool
        Whether the nll needs a quadrature, so that a search must make do with few starts.
    hops_over_seasons : bool
        Whether the `neighbours` are needed only while the season is free.
    profiles_locally : bool
        Whether a profile must rely on the optima that are known, and not search afresh.
    """

    multimodal = False
    nll_unit = 1.0
    nll_error = 0.0
    costly = False
    hops_over_seasons = False
    profiles_locally = False

    def __init__(self, response: Response) -> None:
        self.growth = response.growth
        self.distribution = response.distribution

    @abstractmethod
    def grids(
        self, cells: SufficientStats, bounds: Mapping[str, Interval]
    ) -> Sequence[Grid]:
        """Return the grids on which to look for starting values."""

    def batches(
        self, sets: Sequence[SufficientStats]
    ) -> Iterator[tuple[Indices, SufficientStats]]:
        """Yield the numbers of some data sets that can share a grid, and their batch."""
        for number, cells in enumerate(sets):
            yield np.array([number]), self.coarsened(cells)

    def coarsened(self, cells: SufficientStats) -> SufficientStats:
        """Return fewer cells with nearly the same likelihood surface."""
        return self.growth.coarsened(cells)

    def neighbours(self, cells: SufficientStats, p: Values) -> Values | None:
        """Return starts for basin hopping from a fit, if its usual rivals are known."""
        return None

    def scaled_predictions(
        self, cells: SufficientStats, p: Values, one_curve: bool
    ) -> Array:
        """Return what some fits predict, scaled so that a distance of 1 tells them apart.

        The unit is half the standard error of the overall mean, under the first fit.
        `one_curve` says that all the cells have the same parameters.
        """
        length = self.distribution.inverse_link(cells.mean.mean())
        scale = self.distribution.scale(length, p)[0].mean()
        sd = scale / slope(self.distribution.link, length)
        unit = 0.5 * sd / np.sqrt(cells.weight.sum()) + 1e-7 * length
        x = self.growth.test_points(cells.x) if one_curve else cells.x
        return np.asarray(self.growth.length(x, p) / unit)
