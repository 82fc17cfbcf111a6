"""Sums over the cells of each level, such as a haul."""

import numpy as np

from sgmodels._typing import Array, Indices


class Levels:
    """The levels that occur among some cells, which run along an array's last axis.

    `number` is each cell's level, counted from 0 without gaps, and `size` each level's
    number of cells.
    """

    def __init__(self, level: Indices | None) -> None:
        assert level is not None
        self._order: Indices | slice = slice(None)
        if (level[1:] < level[:-1]).any():
            self._order = np.argsort(level, kind="stable")
        ordered = level[self._order]
        new = np.ones(len(level), bool)
        new[1:] = ordered[1:] != ordered[:-1]
        self._starts = np.flatnonzero(new)
        self.number = np.empty(len(level), np.intp)
        self.number[self._order] = new.cumsum() - 1
        self.size = np.bincount(self.number)

    def __len__(self) -> int:
        return len(self._starts)

    def sum(self, values: Array) -> Array:
        return np.add.reduceat(values[..., self._order], self._starts, axis=-1)

    def first(self, values: Array) -> Array:
        return np.take(values[..., self._order], self._starts, axis=-1)

    def expand(self, values: Array | Indices) -> Array:
        """Return each cell's value of something that each level has."""
        return np.take(values, self.number, axis=-1)
