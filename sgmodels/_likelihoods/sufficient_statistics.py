"""The data reduced to sufficient statistics, a set for each cell.

As in the analysis of variance, a *cell* holds the observations that share all their
predictors, and so their distribution.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Generic

import numpy as np

from sgmodels._likelihoods.indexing import chunks, distinct, first_of_each
from sgmodels._likelihoods.levels import Levels
from sgmodels._likelihoods.predictors import X, concatenate
from sgmodels._typing import Array, Indices, Mask


@dataclass(frozen=True)
class SufficientStats(Generic[X]):
    """The count, mean and sum of squares of the response in each cell.

    The four statistics have shape (cells,) for one data set, or (sets, cells)
    for a batch of data sets on the same design, such as bootstrap replicates.

    Attributes
    ----------
    x : Predictors
    stratum : ndarray
        The row of the parameters' design matrices that applies.
    count, weight, mean, within : ndarray
        The number of observations, their total weight, their weighted mean and
        their weighted sum of squares around it. The response is on the link's scale.
        An observation with a sampling weight counts that many times.
    level : ndarray or None
        The level of a random effect, such as the haul.
    copies : ndarray or None
        How many times a resample took each cell's level. The statistics count them all.
    poolable : bool
        Whether these statistics are sufficient for the likelihood. If they are not,
        every observation keeps a cell of its own.
    limits : ndarray, (2, cells), or None
        The least and the greatest response that could have been sampled.
    """

    x: X
    stratum: Indices
    count: Array
    weight: Array
    mean: Array
    within: Array
    level: Indices | None = None
    copies: Array | None = None
    poolable: bool = False
    limits: Array | None = None

    def __len__(self) -> int:
        return len(self.stratum)

    @property
    def unit_weight(self) -> Array:
        """The weight of one observation, however many times it counts."""
        taken = self.count > 0
        return np.where(taken, self.weight / np.where(taken, self.count, 1), 1.0)

    def sets(self, which: Indices | int) -> SufficientStats[X]:
        """Return some data sets of a batch. A single data set stands for all."""

        def chosen(values: Array) -> Array:
            return values[which] if values.ndim == 2 else values

        return SufficientStats(
            self.x.map(chosen) if self.x.batched else self.x,
            self.stratum,
            chosen(self.count),
            chosen(self.weight),
            chosen(self.mean),
            chosen(self.within),
            self.level,
            None if self.copies is None else chosen(self.copies),
            self.poolable,
            self.limits,
        )

    def select(self, which: Indices | Mask | slice) -> SufficientStats[X]:
        """Return some of the cells."""
        return SufficientStats(
            self.x.select(which),
            self.stratum[which],
            self.count[..., which],
            self.weight[..., which],
            self.mean[..., which],
            self.within[..., which],
            None if self.level is None else self.level[which],
            None if self.copies is None else self.copies[..., which],
            self.poolable,
            None if self.limits is None else self.limits[:, which],
        )

    def thinned(self, most: int) -> SufficientStats[X]:
        """Return a systematic sample of `most` to twice as many cells; all, if in levels."""
        stride = len(self) // most
        if stride <= 1 or self.level is not None:
            return self
        return self.select(slice(None, None, stride))

    def in_fewer_levels(self, most: int) -> SufficientStats[X]:
        """Return a systematic sample of whole levels, at least 100, with about `most` cells."""
        number = Levels(self.level).number
        stride = min(len(self) // most, (number.max() + 1) // 100)
        return self.select(number % stride == 0) if stride > 1 else self

    def merged(self, label: Indices) -> SufficientStats[X]:
        """Pool the cells of one data set that share a label from 0 up."""
        weight = np.bincount(label, self.weight).astype(float)
        member = np.empty(len(weight), np.intp)
        member[label] = np.arange(len(label))

        def average(values: Array) -> Array:
            # Averaging distances from one member keeps equal values exactly equal.
            first = values[member]
            return (
                first
                + np.bincount(label, self.weight * (values - first[label])) / weight
            )

        mean = average(self.mean)
        between = self.weight * (self.mean - mean[label]) ** 2
        return SufficientStats(
            self.x.map(average),
            self.stratum[member],
            np.bincount(label, self.count).astype(float),
            weight,
            mean,
            np.bincount(label, self.within + between).astype(float),
            None if self.level is None else self.level[member],
            None if self.copies is None else self.copies[member],
            self.poolable,
            None if self.limits is None else self.limits[:, member],
        )

    def binned(self, *bins: Array) -> SufficientStats[X]:
        """Pool the cells of each level and stratum that are in the same bins."""
        assert self.poolable
        return self.merged(distinct([*self._factors, *bins]))

    @property
    def _factors(self) -> list[Array | Indices]:
        """What must be equal in cells that are pooled, besides the predictors."""
        level = [] if self.level is None else [self.level]
        return [*level, self.stratum, *(() if self.limits is None else self.limits)]

    def runs(self, size: int) -> Iterator[slice]:
        """Cut the cells into runs of about `size`, keeping levels whole."""
        if self.level is None:
            return chunks(len(self), 1, size)
        if np.any(self.level[1:] < self.level[:-1]):
            return iter([slice(None)])
        cuts = np.unique(np.searchsorted(self.level, self.level[::size]))
        return map(slice, cuts, [*cuts[1:], None])

    def pooled(self) -> SufficientStats[X]:
        """Return the same data as one stratum."""
        flat = replace(self, stratum=np.zeros(len(self), np.intp))
        return flat.merged(flat.labels())

    def labels(self) -> Indices:
        """Give one label to cells that may be pooled, whatever the order of the rows."""
        keys: list[Array | Indices] = [*self._factors, *self.x.columns]
        if not self.poolable:
            keys += [self.mean, self.weight, np.arange(len(self))]
        return distinct(keys)


def observations(
    x: X,
    stratum: Indices,
    response: Array,
    weight: Array,
    level: Indices | None = None,
) -> SufficientStats[X]:
    """Return a cell for each observation."""
    n = len(response)
    return SufficientStats(x, stratum, np.ones(n), weight, response, np.zeros(n), level)


def _concatenated(parts: Sequence[SufficientStats[X]]) -> SufficientStats[X]:
    """Return several data sets as one, each a stratum, without their levels."""
    limits = [part.limits for part in parts if part.limits is not None]
    return SufficientStats(
        concatenate([part.x for part in parts]),
        np.repeat(np.arange(len(parts)), [len(part) for part in parts]),
        np.concatenate([part.count for part in parts]),
        np.concatenate([part.weight for part in parts]),
        np.concatenate([part.mean for part in parts]),
        np.concatenate([part.within for part in parts]),
        poolable=parts[0].poolable,
        limits=np.hstack(limits) if limits else None,
    )


def joined(parts: Sequence[SufficientStats[X]]) -> SufficientStats[X]:
    """Return several data sets as one, each a stratum with levels of its own."""
    whole = _concatenated(parts)
    levels = [part.level for part in parts if part.level is not None]
    if not levels:
        return whole
    return replace(whole, level=distinct([whole.stratum, np.concatenate(levels)]))


def padded(parts: Sequence[SufficientStats[X]]) -> SufficientStats[X]:
    """Return several data sets as one batch, the shorter filled out with empty cells."""
    whole = _concatenated(parts)
    size = np.array([len(part) for part in parts])
    first = size.cumsum() - size
    column, level = np.arange(len(whole)) - first[whole.stratum], None
    if parts[0].level is not None:
        column, level = _columns_by_level(joined(parts))
    is_data = np.zeros((len(parts), size.max() if level is None else len(level)), bool)
    is_data[whole.stratum, column] = True
    which = first[:, None] + 0 * is_data
    which[whole.stratum, column] = np.arange(len(whole))
    x = whole.x.select(which)
    if all(np.all(column == column[0]) for column in x.columns):
        x = x.map(lambda column: column[0])
    return SufficientStats(
        x,
        np.zeros(is_data.shape[1], np.intp),
        whole.count[which] * is_data,
        whole.weight[which] * is_data,
        whole.mean[which],
        whole.within[which] * is_data,
        level,
        poolable=whole.poolable,
    )


def _columns_by_level(whole: SufficientStats) -> tuple[Indices, Indices]:
    """Lay out each stratum's levels, largest first, in slots that all the strata share.

    Return each cell's column, and each column's slot.
    """
    levels = Levels(whole.level)
    stratum = whole.stratum[first_of_each(levels.number)]
    slot = _rank_within(stratum, -levels.size)
    width = np.zeros(slot.max() + 1, np.intp)
    np.maximum.at(width, slot, levels.size)
    start = (width.cumsum() - width)[slot]
    column = start[levels.number] + _rank_within(levels.number, np.arange(len(whole)))
    return column, np.arange(len(width)).repeat(width)


def _rank_within(group: Indices, key: Indices) -> Indices:
    """Return each item's place in its group, from 0, in the order of a key."""
    order = np.lexsort([key, group])
    rank = np.empty(len(order), np.intp)
    rank[order] = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    return rank


def on_common_bins(
    parts: Sequence[SufficientStats[X]], width: float
) -> SufficientStats[X]:
    """Return several data sets as a batch with one x, each pooled into bins of a `width`."""
    whole = _concatenated(parts)
    label = distinct([np.floor(column / width) for column in whole.x.columns])
    shape = len(parts), label.max() + 1

    def total(values: Array) -> Array:
        sums = np.bincount(whole.stratum * shape[1] + label, values, np.prod(shape))
        return sums.reshape(shape).astype(float)

    weight = total(whole.weight)
    mean = total(whole.weight * whole.mean) / np.where(weight > 0, weight, 1)
    between = whole.weight * (whole.mean - mean[whole.stratum, label]) ** 2
    return SufficientStats(
        whole.x.map(lambda column: np.bincount(label, column) / np.bincount(label)),
        np.zeros(shape[1], np.intp),
        total(whole.count),
        weight,
        mean,
        total(whole.within + between),
        poolable=whole.poolable,
    )
