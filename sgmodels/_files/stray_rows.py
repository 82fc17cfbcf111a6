"""Rows among the data that are not data: totals, comments, notes and units."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from sgmodels._files.sheet import RawColumn
from sgmodels._files.values import UNSAVED, is_missing, is_value, mostly
from sgmodels._messages import listed, rows
from sgmodels._typing import Mask

_TOTAL = r"(grand |sub-?|overall )?(totals?|summe|gesamt\w*|totaal|totale|suma)"
_TOTALS = re.compile(rf"(.* )?{_TOTAL}( .*)?:?", re.I)
_SUMMARY = re.compile(
    r"(.* )?(means?|average|avg|median|st(d|andard)?\.? ?(dev\w*|err\w*)|variance"
    r"|minimum|maximum|media|promedio|moyenne|mittelwert)\.?:?"
    r"|(mean|average|avg|median)[ ._(].*",
    re.I,
)
_STATISTIC = re.compile(r"(mean|average|avg|median):?", re.I)
# After a row's first cell, only these are taken for a summary's label.
_IN_LATER_CELL = re.compile(f"{_TOTALS.pattern}|{_STATISTIC.pattern}", re.I)
# These are also the names of seasons and of sites, so they need more evidence.
_SHORT = re.compile(
    r"(sum|s\.?[de]\.?m?|std|n|count|min|max|var|cv|range|all|overall|combined)\.?:?",
    re.I,
)
# So does a label that only starts like a summary's, as "Max length" and "Range Creek" do.
_MAY_BE_SUMMARY = re.compile(
    f"{_TOTALS.pattern}|({_SUMMARY.pattern}|{_SHORT.pattern})([ _(].*)?", re.I
)


class LeftOut(NamedTuple):
    """Some rows of a file, and why they are not used, as in "holds totals".

    They are `guessed` if it is only their look that says that they are not data.
    """

    rows: list[int]
    why: str
    guessed: bool = False

    def __str__(self) -> str:
        which = rows(self.rows, 12).capitalize()
        if len(self.rows) > 12:
            which = f"{len(self.rows)} rows ({listed(self.rows[:5])} ...)"
        return f"{which} {self.why}"


class _Layout:
    """Which columns hold values, and what each row has in its cells.

    Attributes
    ----------
    numeric : list of bool
        Whether each column holds mostly numbers or dates.
    count, first : ndarray
        Each row's number of filled cells, and the column of the first.
    has_values, has_words : ndarray
        Whether a row has a value, or words, in any of the numeric columns.
    """

    def __init__(self, columns: Sequence[RawColumn]) -> None:
        self.columns = columns
        self.numeric = [mostly(column, is_value) for column in columns]
        self.size = size = len(columns[0].filled)
        self.count = np.zeros(size, np.int16)
        self.first = np.zeros(size, np.int16)
        self.has_values = np.zeros(size, bool)
        self.has_words = np.zeros(size, bool)
        for j, column in enumerate(columns):
            filled = column.filled
            self.first[filled & (self.count == 0)] = j
            self.count += filled
            if self.numeric[j]:
                words = column.where(_is_words)
                if words.any():
                    words &= filled & ~column.where(is_missing)
                self.has_values |= filled & ~words
                self.has_words |= words

    @property
    def lacks_values(self) -> Mask:
        """Marks the rows with no value, in a table whose other rows have some."""
        if not any(self.numeric) or len(self.columns) == 1:
            return np.zeros(self.size, bool)
        return ~self.has_values

    @property
    def only_words(self) -> Mask:
        """Marks the rows with words, and nothing else, where there should be values."""
        return self.lacks_values & self.has_words


def stray_rows(columns: Mapping[str, RawColumn]) -> dict[str, Mask]:
    """Mark the rows of each kind, by what a message says that they hold."""
    layout = _Layout(list(columns.values()))
    return {
        "a comment": _comments(layout),
        "the header again": _repeated_headers(layout, list(columns)),
        "units": _units(layout),
        "totals or other summaries": _summaries(layout),
        "a note": _notes(layout),
    }


def _comments(layout: _Layout) -> Mask:
    marked = layout.columns[0].where(lambda c: c[:1] == "#" and not is_missing(c))
    are_labels = 2 * marked.sum() >= layout.size  # such as #12
    return np.zeros(layout.size, bool) if are_labels else marked


def _repeated_headers(layout: _Layout, names: Sequence[str]) -> Mask:
    """Mark the rows in which every cell, and at least two, is its column's name."""
    if not layout.only_words.any():
        return np.zeros(layout.size, bool)
    named = [
        c.where(name.__eq__) for name, c in zip(names, layout.columns, strict=True)
    ]
    return np.asarray(np.sum(named, axis=0) >= np.maximum(layout.count, 2))


def _units(layout: _Layout) -> Mask:
    """Mark the first row, if it has several words in place of values."""
    units = layout.only_words & (layout.count > 1)
    units[1:] = False
    return units


def _notes(layout: _Layout) -> Mask:
    """Mark words that stand alone or beneath the data, and a lone label beneath them."""
    beneath = np.logical_and.accumulate(layout.lacks_values[::-1])[::-1]
    alone = layout.count == 1
    lone_label = alone & beneath & _first_cell_is_unique(layout, beneath)
    return (layout.only_words & (alone | beneath)) | lone_label


def _is_words(cell: str) -> bool:
    return (cell[:1].isalpha() or cell[:1] in "*([†") and cell != UNSAVED


def _first_cell_is_unique(layout: _Layout, among: Mask) -> Mask:
    """Mark the rows, among some, whose first cell is in no other row."""
    unique = np.zeros(layout.size, bool)
    for j in np.unique(layout.first[among]):
        column = layout.columns[j]
        if column.numbers is None:
            once = np.bincount(column.codes)[column.codes] == 1
            unique |= (layout.first == j) & once
    return unique


def _summary_labels(layout: _Layout) -> Iterator[tuple[int, str, Mask]]:
    """Yield the column, text and rows of each label that may be a summary's."""
    for j, column in enumerate(layout.columns):
        pattern = _MAY_BE_SUMMARY if np.any(layout.first == j) else _IN_LATER_CELL
        for code, cell in enumerate(column.distinct):
            if not isinstance(cell, str) or cell[-1:].isdigit():
                continue
            if pattern.fullmatch(cell):
                has_label = column.codes == code
                in_a_run = np.any(has_label[1:] & has_label[:-1])
                shared_by_animals = in_a_run or has_label.sum() > 1 + layout.size / 4
                if not shared_by_animals:
                    yield j, cell, has_label


def _is_surely_summary(layout: _Layout, j: int, label: str, has_label: Mask) -> bool:
    starts_its_rows = bool(np.all(layout.first[has_label] == j))
    if _TOTALS.fullmatch(label) and (starts_its_rows or label.count(" ") < 2):
        return True
    if starts_its_rows:
        return layout.numeric[j] or bool(_SUMMARY.fullmatch(label))
    have_gaps = bool(np.all(layout.count[has_label] < layout.count.max()))
    return bool(_STATISTIC.fullmatch(label)) and (layout.numeric[j] or have_gaps)


def _summaries(layout: _Layout) -> Mask:
    sure = np.zeros(layout.size, bool)
    doubtful = []
    for j, label, has_label in _summary_labels(layout):
        if _is_surely_summary(layout, j, label, has_label):
            sure |= has_label
        elif np.all(layout.first[has_label] == j):
            doubtful.append(has_label)
    # A doubtful label counts if it is always beside a summary, or ends the table. Each that
    # does may vouch for another, so go over them once for each.
    for _ in doubtful:
        for has_label in doubtful:
            beside_summary = np.r_[sure[1:], True] | np.r_[False, sure[:-1]]
            if beside_summary[has_label].all():
                sure |= has_label
    return sure
