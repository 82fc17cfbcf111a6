"""The data reduced to what the likelihood needs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sgmodels._typing import Array, Indices, Mask

# Elements in one working array: few enough to stay in the processor's cache.
PIECE = 2**15


@dataclass(frozen=True)
class Cells:
    """Observations with the same expected length, pooled.

    The four statistics have shape (cells,) for one data set, or (sets, cells)
    for a batch of data sets on the same design, such as bootstrap replicates.

    Attributes
    ----------
    x : ndarray, (variables, cells)
        Age, or length at release and the two times.
    stratum : ndarray
        The row of the parameters' design matrices that applies.
    count, weight, mean, within : ndarray
        The number of observations, their total weight, their weighted mean and
        their weighted sum of squares around it, on the errors' scale.
    """

    x: Array
    stratum: Indices
    count: Array
    weight: Array
    mean: Array
    within: Array

    def __len__(self) -> int:
        return len(self.stratum)

    @property
    def _statistics(self) -> tuple[Array, ...]:
        return self.count, self.weight, self.mean, self.within

    def sets(self, which: Indices | int) -> Cells:
        """Return some data sets of a batch. A single data set stands for all."""
        chosen = (each[which] if each.ndim == 2 else each for each in self._statistics)
        return Cells(self.x, self.stratum, *chosen)

    def select(self, which: Indices | Mask | slice) -> Cells:
        """Return some of the cells."""
        chosen = (each[..., which] for each in self._statistics)
        return Cells(self.x[:, which], self.stratum[which], *chosen)

    def merged(self, label: Indices) -> Cells:
        """Pool the cells of one data set that share a label from 0 up."""
        weight = np.bincount(label, self.weight)

        def average(values: Array) -> Array:
            return np.bincount(label, self.weight * values) / weight

        # Averaging distances from a member keeps equal values exactly equal.
        member = np.empty(len(weight), np.intp)
        member[label] = np.arange(len(label))
        x, mean = self.x[:, member], self.mean[member]
        x += [average(offset) for offset in self.x - x[:, label]]
        mean += average(self.mean - mean[label])
        between = self.weight * (self.mean - mean[label]) ** 2
        count = np.bincount(label, self.count)
        within = np.bincount(label, self.within + between)
        return Cells(x, self.stratum[member], count, weight, mean, within)  # type: ignore[arg-type]

    def pooled(self) -> Cells:
        """Return the same data as one stratum."""
        flat = replace(self, stratum=np.zeros(len(self), np.intp))
        return flat.merged(flat.labels())

    def labels(self) -> Indices:
        """Number the distinct combinations of stratum and x."""
        return distinct([self.stratum, *self.x])


def observations(x: Array, stratum: Indices, response: Array, weight: Array) -> Cells:
    """Return a cell for each observation."""
    n = len(response)
    return Cells(x, stratum, np.ones(n), weight, response, np.zeros(n))


def distinct(columns: Sequence[Array | Indices]) -> Indices:
    """Number the distinct rows of some columns, in sorted order."""
    keys = [column for column in columns if np.any(column != column[:1])] or columns[:1]
    order = np.argsort(keys[0]) if len(keys) == 1 else np.lexsort(keys[::-1])
    new = np.zeros(len(order), bool)
    for key in keys:
        ordered = key[order]
        new[1:] |= ordered[1:] != ordered[:-1]
    label = np.empty(len(order), np.intp)
    label[order] = np.cumsum(new)
    return label


def first_of_each(label: Indices) -> Indices:
    """Return where each number from `distinct` first occurs."""
    return np.unique(label, return_index=True)[1]


def pieces(length: int, breadth: int = 1, size: int = PIECE) -> Iterator[slice]:
    """Cut `length` items of `breadth` elements into runs of about `size` elements."""
    step = max(size // breadth, 1)
    return (slice(start, start + step) for start in range(0, length, step))
