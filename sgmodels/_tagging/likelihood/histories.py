"""Pairs of captures, joined into each animal's history."""

from typing import NamedTuple

import numpy as np

from sgmodels._likelihoods.levels import Levels
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._tagging.increments import Recaptures
from sgmodels._typing import Array, Indices, Quantity, Values
from sgmodels.curves._autodiff import linear, value_of

SAME_TIME = 1e-6  # years, or half a minute


class Captures(NamedTuple):
    time: Array
    length: Array
    weight: Array


def preceding(level: Indices, release_time: Array, recapture_time: Array) -> Indices:
    """Return the pair that comes before each in its animal's history, or -1 for a first."""
    order = np.lexsort([recapture_time, release_time, level])
    before = np.full(len(level), -1)
    same_animal = level[order[1:]] == level[order[:-1]]
    before[order[1:][same_animal]] = order[:-1][same_animal]
    return before


class Histories:
    """The animals of some cells: their levels or, without levels, one to a cell.

    A cell is one pair. A capture has the weight of the first pair that it is in.

    Attributes
    ----------
    levels : Levels
        The animals, among the cells.
    previous : ndarray
        For each cell, the one whose recapture is its release, or -1.
    stratum, first_time, first_length, first_weight
        Each animal's, at its first capture.
    later : Captures
        All the other captures, each once. `recaptures` is each animal's number of them.
    """

    def __init__(self, cells: SufficientStats[Recaptures]) -> None:
        self.cells = cells
        x = cells.x
        level = np.arange(len(cells)) if cells.level is None else cells.level
        self.levels = Levels(level)
        # The data sets of a batch have the same times.
        T1, T2 = (time[0] if x.batched else time for time in x.capture_times)
        before = (
            np.full(len(level), -1) if cells.level is None else preceding(level, T1, T2)
        )
        self.previous = np.where(
            (before >= 0) & (T1 - T2[before] < SAME_TIME), before, -1
        )

        self._first = np.flatnonzero(before < 0)
        self._first = self._first[np.argsort(level[self._first])]
        weight = cells.unit_weight
        self.stratum = cells.stratum[self._first]
        self.first_time = T1[self._first]
        self.first_length = np.take(x.release_length, self._first, axis=-1)
        self.first_weight = np.take(weight, self._first, axis=-1)

        after_gap = np.flatnonzero((before >= 0) & (self.previous < 0))

        def joined(at_recapture: Array, at_release: Array) -> Array:
            at_recapture, at_release = np.broadcast_arrays(at_recapture, at_release)
            return np.concatenate([at_recapture, at_release[..., after_gap]], axis=-1)

        self.later = Captures(
            joined(T2, T1), joined(cells.mean, x.release_length), joined(weight, weight)
        )
        self._later = Levels(np.concatenate([level, level[after_gap]]))
        self.recaptures = self._later.size

    def __len__(self) -> int:
        return len(self.levels)

    def of_animals(self, p: Values) -> Values:
        """Return each animal's parameters, from each cell's."""
        size = len(self.cells)
        return {name: np.broadcast_to(p[name], size)[self._first] for name in p}

    def at_later(self, values: Quantity) -> Quantity:
        """Return something that each animal has, at each of its `later` captures."""
        if self.cells.level is None or np.shape(value_of(values))[-1:] in ((), (1,)):
            return values
        return linear(self._later.expand, values)

    def total(self, values: Quantity) -> Quantity:
        """Return each animal's sum over its `later` captures."""
        return values if self.cells.level is None else linear(self._later.sum, values)
