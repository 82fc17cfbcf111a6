"""The data reduced to what the likelihood needs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sgmodels._typing import Array, Indices, Mask

# Elements in one working array: few enough to stay in the processor's cache.
CHUNK = 2**15


@dataclass(frozen=True)
class SufficientStats:
    """Observations with the same expected length, pooled.

    The four statistics have shape (cells,) for one data set, or (sets, cells)
    for a batch of data sets on the same design, such as bootstrap replicates.

    Attributes
    ----------
    x : ndarray, (variables, cells)
        Age, or length at release and the two times. In a batch from `padded`, where
        each set has its own, it is (variables, sets, cells).
    stratum : ndarray
        The row of the parameters' design matrices that applies.
    count, weight, mean, within : ndarray
        The number of observations, their total weight, their weighted mean and
        their weighted sum of squares around it, on the errors' scale.
    level : ndarray or None
        The level of a random effect, such as the haul.
    copies : ndarray or None
        How many times a resample took each cell's level. The statistics count them all.
    """

    x: Array
    stratum: Indices
    count: Array
    weight: Array
    mean: Array
    within: Array
    level: Indices | None = None
    copies: Array | None = None

    def __len__(self) -> int:
        return len(self.stratum)

    @property
    def _statistics(self) -> tuple[Array, ...]:
        return self.count, self.weight, self.mean, self.within

    def sets(self, which: Indices | int) -> SufficientStats:
        """Return some data sets of a batch. A single data set stands for all."""
        chosen = (each[which] if each.ndim == 2 else each for each in self._statistics)
        count, weight, mean, within = chosen
        copies = (
            self.copies
            if self.copies is None or self.copies.ndim == 1
            else self.copies[which]
        )
        x = self.x[:, which] if self.x.ndim == 3 else self.x
        return SufficientStats(
            x, self.stratum, count, weight, mean, within, self.level, copies
        )

    def select(self, which: Indices | Mask | slice) -> SufficientStats:
        """Return some of the cells."""
        chosen: list[Any] = [
            None if each is None else each[..., which] for each in vars(self).values()
        ]
        return SufficientStats(*chosen)

    def thinned(self, most: int) -> SufficientStats:
        """Return about `most` to twice as many cells, evenly spread, in whole levels."""
        stride = len(self) // most
        if stride <= 1 or self.level is not None:
            return self
        return self.select(slice(None, None, stride))

    def merged(self, label: Indices) -> SufficientStats:
        """Pool the cells of one data set that share a label from 0 up."""
        weight = np.bincount(label, self.weight)

        def average(values: Array) -> Array:
            return np.bincount(label, self.weight * values) / weight

        # Averaging distances from a member keeps equal values exactly equal.
        member = np.empty(len(weight), np.intp)
        member[label] = np.arange(len(label))
        x = self.x[:, member]
        mean = self.mean[member]
        x += [average(offset) for offset in self.x - x[:, label]]
        mean += average(self.mean - mean[label])
        between = self.weight * (self.mean - mean[label]) ** 2
        count = np.bincount(label, self.count)
        within = np.bincount(label, self.within + between)
        some = self.select(member)
        return replace(some, x=x, count=count, weight=weight, mean=mean, within=within)  # type: ignore[arg-type]

    def binned(self, *bins: Array) -> SufficientStats:
        """Pool the cells of each level and stratum that are in the same bins."""
        return self.merged(distinct([*self._kinds, *bins]))

    @property
    def _kinds(self) -> list[Indices]:
        return [self.stratum] if self.level is None else [self.level, self.stratum]

    def runs(self, size: int) -> Iterator[slice]:
        """Cut the cells into runs of about `size`, keeping levels whole."""
        if self.level is None:
            return chunks(len(self), 1, size)
        if np.any(self.level[1:] < self.level[:-1]):
            return iter([slice(None)])
        cuts = np.unique(np.searchsorted(self.level, self.level[::size]))
        return map(slice, cuts, [*cuts[1:], None])

    def pooled(self) -> SufficientStats:
        """Return the same data as one stratum."""
        flat = replace(self, stratum=np.zeros(len(self), np.intp))
        return flat.merged(flat.labels())

    def labels(self) -> Indices:
        """Number the distinct combinations of level, stratum and x."""
        return distinct([*self._kinds, *self.x])


def observations(
    x: Array,
    stratum: Indices,
    response: Array,
    weight: Array,
    level: Indices | None = None,
) -> SufficientStats:
    """Return a cell for each observation."""
    n = len(response)
    return SufficientStats(x, stratum, np.ones(n), weight, response, np.zeros(n), level)


def joined(parts: Sequence[SufficientStats]) -> SufficientStats:
    """Return several data sets as one, each a stratum with levels of its own."""
    stratum = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    count, weight, mean, within = map(
        np.concatenate, zip(*(p._statistics for p in parts), strict=True)
    )
    levels = [part.level for part in parts if part.level is not None]
    level = distinct([stratum, np.concatenate(levels)]) if levels else None
    return SufficientStats(
        np.hstack([p.x for p in parts]), stratum, count, weight, mean, within, level
    )


def padded(parts: Sequence[SufficientStats]) -> SufficientStats:
    """Return several data sets as one batch, the shorter filled out with empty cells."""
    size = np.array([len(part) for part in parts])
    place = np.arange(size.max())
    real = place < size[:, None]
    which = (size.cumsum() - size)[:, None] + place * real
    x = np.hstack([part.x for part in parts])[:, which]
    count, weight, mean, within = (
        np.concatenate(each)[which]
        for each in zip(*(p._statistics for p in parts), strict=True)
    )
    x = x[:, 0] if np.all(x == x[:, :1]) else x
    return SufficientStats(
        x, 0 * place, count * real, weight * real, mean, within * real
    )


def aligned(parts: Sequence[SufficientStats], width: float) -> SufficientStats:
    """Return several data sets as a batch with one x, each pooled into bins of a `width`."""
    whole = joined(parts)
    label = distinct(list(np.floor(whole.x / width)))
    shape = len(parts), label.max() + 1

    def total(values: Array) -> Array:
        return (
            np.bincount(
                whole.stratum * shape[1] + label, values, np.prod(shape)
            ).reshape(shape)
            * 1.0
        )

    x = np.array([np.bincount(label, each) / np.bincount(label) for each in whole.x])
    weight = total(whole.weight)
    mean = total(whole.weight * whole.mean) / np.where(weight > 0, weight, 1)
    between = whole.weight * (whole.mean - mean[whole.stratum, label]) ** 2
    return SufficientStats(
        x,
        np.zeros(shape[1], np.intp),
        total(whole.count),
        weight,
        mean,
        total(whole.within + between),
    )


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


def chunks(length: int, breadth: int = 1, size: int = CHUNK) -> Iterator[slice]:
    """Cut `length` items of `breadth` elements into runs of about `size` elements."""
    step = max(size // breadth, 1)
    return (slice(start, start + step) for start in range(0, length, step))
