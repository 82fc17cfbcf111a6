"""The groups, gaps and odd labels of a table, which show where a summary could stand."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from sgmodels._files.sheet import RawColumn
from sgmodels._files.values import is_missing, is_value, is_words, numbers_in
from sgmodels._typing import Array, Mask

_DIGIT = re.compile(r"\d")
MOST_GROUPS = 1000  # whose names are looked for in a label


class Landmarks:
    """A table's numbers, its labels, and the places where a summary could stand.

    Attributes
    ----------
    odd : ndarray
        Marks the rows with a label that few have, or with none where nearly all have one.
    labelled : ndarray
        Marks those whose label is only found at the end of some stretch of rows.
    label : dict
        The column and code of the label of each such row.
    """

    def __init__(
        self,
        columns: Sequence[RawColumn],
        numeric: Sequence[bool],
        after_gap: Mask,
        usable: Mask,
    ) -> None:
        self.size = size = len(usable)
        self.usable = usable
        self.after_gap = after_gap
        self._columns = list(zip(columns, numeric, strict=True))
        self.names = [c for c, has_values in self._columns if not has_values]
        self._numbers: dict[int, Array] = {}
        self.numeric = [j for j, has_values in enumerate(numeric) if has_values]

        rare = [self._rare_labels(j) for j in range(len(columns))]
        self.odd = np.zeros(size, bool)
        for each in rare:
            self.odd[each] = True
        self.odd &= usable
        self.changes = [
            changes for column in columns if (changes := self._changes(column)).size
        ]
        self.label: dict[int, tuple[int, int]] = {}
        self.at_an_end = self._at_an_end()
        for j, places in enumerate(rare):
            self._take_labels(j, places[usable[places]])

    def numbers(self, j: int) -> Array:
        if j not in self._numbers:
            self._numbers[j] = numbers_in(self._columns[j][0])
        return self._numbers[j]

    def _rare_labels(self, j: int) -> np.ndarray:
        """Return the rows whose cell in a column is unlike those of the fish."""
        column, has_values = self._columns[j]
        if column.numbers is not None:
            return np.empty(0, int)
        if has_values:
            return np.flatnonzero(column.where(_is_label))
        codes = column.codes
        if len(column.distinct) > min(self.size / 2, MOST_GROUPS):  # tags or remarks
            plain = column.where(lambda cell: " " in cell or not _DIGIT.search(cell))
            return np.flatnonzero(plain & (plain.sum() < self.size / 4))
        # A label of fish comes twice running, or often. For most, a sample shows it.
        rare = np.ones(len(column.distinct), bool)
        step = self.size // 2000 + 1
        some, following = codes[:-1:step], codes[1::step]
        rare[some[some == following]] = False
        if not rare.any():
            return np.empty(0, int)
        places = np.flatnonzero(rare[codes])
        own = codes[places]
        rare[own[1:][(np.diff(places) == 1) & (own[1:] == own[:-1])]] = False
        rare &= np.bincount(own, minlength=len(rare)) <= 1 + self.size / 4
        return places[rare[own]]

    def _changes(self, column: RawColumn) -> np.ndarray:
        """Return the rows that start a new group, if the table is sorted by a column."""
        cells = column.codes if column.numbers is None else column.numbers
        for some in cells[:300], cells:
            places = np.flatnonzero(~self.odd[: len(some)]) if self.odd.any() else None
            plain = some if places is None else some[places]
            changes = np.flatnonzero(plain[1:] != plain[:-1]) + 1
            if len(changes) > len(plain) / 3:
                return np.empty(0, int)
        return changes if places is None else places[changes]

    def _at_an_end(self) -> Mask:
        """Mark the odd rows that follow the last fish of a group, or precede the first."""
        at_an_end = np.zeros(self.size, bool)
        places = np.flatnonzero(self.odd)
        if not len(places):
            return at_an_end
        edge = np.r_[self.after_gap, True]
        edge[0] = True
        for changes in self.changes:
            edge[changes] = True
        run = np.cumsum(np.r_[True, np.diff(places) > 1])
        at_an_end[places] = np.isin(run, run[edge[places] | edge[places + 1]])
        return at_an_end

    def _take_labels(self, j: int, places: np.ndarray) -> None:
        if not len(places):
            return
        column, has_values = self._columns[j]
        codes = column.codes[places]
        if has_values:  # a word among numbers is a label only if it starts its row
            for earlier, numeric in self._columns[:j]:
                codes = np.where(earlier.filled[places] & numeric, -1, codes)
            self.at_an_end[places[codes >= 0]] = True
        elif j > 0 and 2 * column.filled.sum() < self.size:  # remarks on a few fish
            return
        among_fish = set(codes[~self.at_an_end[places]].tolist()) | {-1}
        for i, code in zip(places.tolist(), codes.tolist(), strict=True):
            if code not in among_fish and not is_missing(column.distinct[code]):
                self.label.setdefault(i, (j, code))

    def words(self, i: int) -> set[str]:
        """Return the words of a row's label, if it has one."""
        if i not in self.label:
            return set()
        j, code = self.label[i]
        return set(_spaced(str(self._columns[j][0].distinct[code])).split())

    def only_odd_from(self, i: int) -> bool:
        """Say whether no ordinary fish is in a row or below it."""
        return bool(np.all(self.odd[i:] | ~self.usable[i:]))

    def is_repeated(self, i: int) -> bool:
        """Say whether the next row has the same numbers, as the mean of one fish does."""
        pairs = (self.numbers(j)[i : i + 2] for j in self.numeric)
        return i + 1 < self.size and all(own == next_ for own, next_ in pairs)

    @cached_property
    def gaps(self) -> np.ndarray:
        return np.flatnonzero(self.after_gap)

    def in_groups_named(self, i: int) -> Iterator[Mask]:
        """Yield the rows of each group that a row names, as "Lake Max" names Lake."""
        own = " ".join(
            str(column.distinct[column.codes[i]])
            for column, _ in self._columns
            if column.numbers is None
        )
        text = _spaced(own)
        found = []
        for column in self.names:
            if len(column.distinct) <= MOST_GROUPS:
                named = [_spaced(str(cell)) in text for cell in column.distinct]
                group = np.array(named)[column.codes] & ~self.odd
                if group.any():
                    found.append(group)
        yield from found
        if len(found) > 1:
            yield np.logical_and.reduce(found)


def _spaced(text: str) -> str:
    return " {} ".format(" ".join(re.findall(r"\w+", text.casefold())))


def _is_label(cell: str) -> bool:
    return (is_words(cell) or cell[-3:].isalpha()) and not (
        is_missing(cell) or is_value(cell)
    )
