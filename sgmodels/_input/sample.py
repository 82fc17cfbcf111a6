"""A user's observations: checked, labelled, and with a record of what was dropped."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.tools.sm_exceptions import MissingDataError

from sgmodels._input.columns.alignment import Rows
from sgmodels._input.columns.conversion import as_series, to_codes, to_numbers
from sgmodels._input.columns.dates import has_ring_count
from sgmodels._input.columns.frames import as_pandas
from sgmodels._input.columns.types import Column
from sgmodels._likelihoods.indexing import distinct
from sgmodels._messages import counted, listed, rows
from sgmodels._typing import Array, Indices, Mask
from sgmodels._wording import Option
from sgmodels.exceptions import InsufficientDataError

_MOST_WRITTEN = 200_000  # animals, which are plenty for any check on the residuals


class MissingValueError(MissingDataError, ValueError):
    """Caught as statsmodels' error for missing data, or as any other bad input."""


@dataclass(frozen=True)
class Sample:
    """The rows offered for a fit, including those that it cannot use.

    Attributes
    ----------
    names : tuple of str
        Of the length, and then of each row of `x`.
    missing : ndarray
        Whether a row lacks anything that the model needs.
    group, labels
        Each row's group number (-1 if missing), and the groups' labels.
    level, levels
        Likewise, for the levels of a random effect.
    index : Index or None
        The rows' labels, if they came from pandas.
    frame : DataFrame or None
        The rows of a formula's data, for covariates and clusters.
    increments : bool
        Whether the user's response is growth from the length in the first predictor. `y` is
        a length even so.
    sampling_weights : ndarray or None
        How many animals of the population each row stands for.
    freq_weights : ndarray or None
        How many identical animals of the sample each row counts.
    limits, limit_names
        The least and greatest length that each row could have had, (2, rows), and the
        names of those columns.
    source, size
        Each row's position in the user's input, and that input's length.
    """

    names: tuple[str, ...]
    y: Array
    x: Array
    weights: Array | None
    missing: Mask
    group: Indices | None
    labels: pd.Index | None
    index: pd.Index | None
    frame: pd.DataFrame | None
    source: Indices
    size: int
    level: Indices | None = None
    levels: pd.Index | None = None
    increments: bool = False
    sampling_weights: Array | None = None
    limits: Array | None = None
    limit_names: tuple[str, ...] = ()
    freq_weights: Array | None = None

    def __len__(self) -> int:
        return len(self.y)

    @property
    def length_name(self) -> str:
        return self.names[0]

    @property
    def predictor_names(self) -> tuple[str, ...]:
        return self.names[1:]

    @property
    def offset(self) -> Array | float:
        """What a length has over the user's response: for increments, where they start."""
        return self.x[0] if self.increments else 0.0

    @property
    def response(self) -> Array:
        """The column that the user gave before the "~"."""
        return self.y - self.offset if self.increments else self.y

    @property
    def weights_or_ones(self) -> Array:
        return np.ones(len(self)) if self.weights is None else self.weights

    @property
    def frequencies(self) -> Array:
        """The number of animals in each row."""
        return np.ones(len(self)) if self.freq_weights is None else self.freq_weights

    @property
    def n_animals(self) -> int:
        counts = self.freq_weights
        return len(self) if counts is None else int(np.nansum(counts))

    def written_out(self, most: int = _MOST_WRITTEN) -> Indices | slice:
        """Return each animal's row. Past `most` counted animals, take a systematic sample."""
        if self.freq_weights is None:
            return slice(None)
        animals = np.arange(0, self.n_animals, self.n_animals // (most + 1) + 1)
        return np.searchsorted(np.nancumsum(self.freq_weights), animals, "right")

    @cached_property
    def kept(self) -> Mask:
        kept = ~self.missing
        for weights in self.weights, self.sampling_weights, self.freq_weights:
            if weights is not None:
                kept &= weights > 0
        return kept

    @cached_property
    def unaged(self) -> Mask:
        """Among lengths at age, marks the rows that have a length and were not aged.

        One that has a ring count was aged, and lacks only the date that makes its decimal age.
        """
        age, *_ = self.x
        lacking = np.isnan(age) & ~np.isnan(self.y)
        if lacking.any() and self.frame is not None:
            lacking &= ~has_ring_count(self.frame, age)
        return np.asarray(lacking)

    @property
    def selected_by(self) -> list[Option]:
        """The keywords that say how the animals were chosen; none for a random sample."""
        given = {
            "sampling_weights": self.sampling_weights,
            "length_limits": self.limits,
        }
        return [Option(name) for name, each in given.items() if each is not None]

    @cached_property
    def used(self) -> Sample:
        """The rows that enter the likelihood."""
        return self if self.kept.all() else self.take(np.flatnonzero(self.kept))

    @cached_property
    def known(self) -> Sample:
        """The rows that have values, even a weight of zero."""
        return self.take(np.flatnonzero(~self.missing))

    @property
    def row_labels(self) -> pd.Index:
        return pd.Index(self.source) if self.index is None else self.index

    def dropped(self, zeros: bool = True) -> str:
        """Return `dropped_rows` as a sentence, or ""."""
        dropped = self.dropped_rows(zeros)
        return dropped and f"Dropped {dropped}."

    def dropped_rows(self, zeros: bool = True) -> str:
        """Count the rows that lack a value, and any `zeros` of weight, in words."""
        missing = int(self.missing.sum())
        counts = {
            "with missing values": missing,
            "of zero weight": int((~self.kept).sum()) - missing if zeros else 0,
        }
        parts = [
            f"{counted(count, 'row')} {why}" for why, count in counts.items() if count
        ]
        return " and ".join(parts)

    def take(self, which: Indices | slice) -> Sample:
        return replace(
            self,
            y=self.y[which],
            x=self.x[:, which],
            weights=None if self.weights is None else self.weights[which],
            missing=self.missing[which],
            group=None if self.group is None else self.group[which],
            index=None if self.index is None else self.index[which],
            frame=None if self.frame is None else self.frame.iloc[which],
            source=self.source[which],
            level=None if self.level is None else self.level[which],
            sampling_weights=(
                None if self.sampling_weights is None else self.sampling_weights[which]
            ),
            limits=None if self.limits is None else self.limits[:, which],
            freq_weights=(
                None if self.freq_weights is None else self.freq_weights[which]
            ),
        )

    def members(self) -> Iterator[tuple[Hashable, Indices]]:
        """Return each group's label, with the positions of its rows."""
        assert self.labels is not None and self.group is not None
        return zip(self.labels, members(self.group, len(self.labels)), strict=True)

    def split(self) -> dict[Hashable, Sample]:
        """Return each group's rows."""
        ungrouped = replace(self, group=None, labels=None)
        labels, positions = zip(*self.members(), strict=True)
        # Sort once by group, since slices are quicker to take than positions.
        ordered = ungrouped.take(np.concatenate(positions))
        cuts = pairwise(np.cumsum([0, *map(len, positions)]).tolist())
        return {
            label: ordered.take(slice(*cut))
            for label, cut in zip(labels, cuts, strict=True)
        }

    def aligned(self, values: Column, what: str) -> pd.Series:
        """Return a column's name, or values for the input's rows, for the rows used."""
        used = self.used
        if isinstance(values, str):
            if used.frame is None or values not in used.frame:
                raise ValueError(
                    f"{what} names {values!r}, which is not a column of the data."
                )
            return used.frame[values]
        in_order = np.array_equal(self.source, np.arange(self.size))
        input_index = self.index if in_order else None
        return Rows(used.index, used.source, self.size, input_index).match(values, what)

    def columns(self, values: Column) -> list[pd.Series]:
        """Return one or several columns, by name or by value, for the rows used."""
        table = as_pandas(values)
        parts = [values]
        if isinstance(table, pd.DataFrame):
            parts = [column for _, column in table.items()]
        elif isinstance(table, np.ndarray) and table.ndim == 2:
            parts = list(table.T)
        elif isinstance(table, list | tuple) and 0 < len(table) < len(self.used):
            are_names = isinstance(table[0], str) and self.frame is not None
            if are_names or np.ndim(table[0]):
                parts = list(table)
        return [self.aligned(each, "groups") for each in parts]

    def clusters(self, columns: Sequence[pd.Series]) -> Indices:
        """Return the cluster number of each row used, from some of `columns`."""
        cluster = to_codes(columns)[0]
        if np.any(cluster < 0):
            raise ValueError(
                f"The cluster is missing in {rows(self.used.row_labels[cluster < 0])}."
            )
        check_clusters(cluster)
        level = self.used.level
        group = self.used.group
        if level is not None:
            level = distinct([level] if group is None else [group, level])
            if distinct([level, cluster]).max() > level.max():
                raise ValueError(
                    "The clusters split some levels of the random effect. Each must "
                    "hold whole levels."
                )
        return cluster

    def clusters_by_group(
        self, cluster: Indices | None
    ) -> dict[Hashable, Indices | None]:
        """Split the result of `clusters` by group, numbering each part from 0."""
        return {
            label: cluster
            if cluster is None
            else np.unique(cluster[part], return_inverse=True)[1]
            for label, part in self.used.members()
        }


def check_clusters(cluster: Indices) -> None:
    if not cluster.any():
        raise InsufficientDataError(
            "All rows are in one cluster. At least two clusters are needed."
        )


def members(group: Indices, count: int) -> list[Indices]:
    """Return the positions of each group's rows, in their own order."""
    order = np.argsort(group, kind="stable")
    return np.split(order, np.searchsorted(group[order], np.arange(count)))[1:]


def _size(values: ArrayLike, name: str) -> int:
    """Return the length of a column, which must be a single one."""
    if isinstance(values, np.ndarray) and values.ndim == 1:
        return len(values)
    return len(as_series(values, name))


def common_index(columns: Sequence[tuple[str, ArrayLike]]) -> pd.Index | None:
    """Check that named columns line up, and return their pandas index, if any."""
    sizes = [(name, _size(values, name)) for name, values in columns]
    if len({size for _, size in sizes}) > 1:
        listing = ", ".join(f"{name!r} has {size}" for name, size in sizes)
        raise ValueError(f"The columns have different sizes: {listing}.")
    labelled = [
        (n, v.index) for n, v in columns if isinstance(v, pd.Series | pd.DataFrame)
    ]
    for name, index in labelled[1:]:
        if not index.equals(labelled[0][1]):
            raise ValueError(
                f"{labelled[0][0]!r} and {name!r} have different indexes. Align them, "
                "or pass arrays to match rows by position."
            )
    return labelled[0][1] if labelled else None


def collect(
    length: pd.Series,
    predictors: Sequence[tuple[str, Array]],
    weights: pd.Series | None,
    groups: Sequence[pd.Series],
    levels: Sequence[pd.Series],
    missing: str,
    gaps: Mapping[str, Mask],
    counts: bool = False,
    increments: bool = False,
) -> Sample:
    """Return a checked sample from named columns with one index.

    `gaps` marks the missing values of other columns that the model needs, and
    `counts` says whether the weights are numbers of animals. With `increments`, `length` is
    growth since the length in the first predictor.
    """
    if missing not in ("none", "drop", "raise"):
        raise ValueError(f'missing must be "none", "drop" or "raise". Got {missing!r}.')
    if length.empty:
        raise ValueError("There are no rows to fit.")
    index = length.index
    name = str(length.name)
    y = to_numbers(length, name)
    if increments:
        y = y + predictors[0][1]
    check_not_negative(y, name, "length", index)
    numeric = [(name, y), *predictors]
    w = None
    if weights is not None:
        w = to_numbers(weights, str(weights.name))
        check_not_negative(w, str(weights.name), "count" if counts else "weight", index)
        numeric.append((str(weights.name), w))
    gaps = {
        **{name: np.isnan(values) for name, values in numeric},
        **{str(column.name): column.isna().to_numpy() for column in (*groups, *levels)},
        **gaps,
    }
    lacking = np.any(list(gaps.values()), axis=0)
    if missing != "drop" and lacking.any():
        culprits = listed(repr(name) for name, gap in gaps.items() if gap.any())
        raise MissingValueError(
            f"There are missing values (NaN) in {culprits}, in {rows(index[lacking])}. "
            'Pass missing="drop" to leave those rows out.'
        )
    group, labels = to_codes(groups) if groups else (None, None)
    names = (name, *(name for name, _ in predictors))
    x = np.array([values for _, values in predictors])
    sample = Sample(
        names=names,
        y=y,
        x=x,
        weights=w,
        missing=lacking,
        group=group,
        labels=labels,
        index=index,
        frame=None,
        source=np.arange(len(y)),
        size=len(y),
        increments=increments,
    )
    if not levels:
        return sample
    level, named_levels = to_codes(levels)
    return replace(sample, level=level, levels=named_levels)


def check_not_negative(values: Array, name: str, what: str, index: pd.Index) -> None:
    negative = values < 0
    if negative.any():
        raise ValueError(f"{name!r} has a negative {what} in {rows(index[negative])}.")
