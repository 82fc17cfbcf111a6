"""Rows among the data that are not data: totals, comments, notes and units."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from sgmodels._files.sheet import RawColumn
from sgmodels._files.summary_rows import summary_rows
from sgmodels._files.values import is_missing, is_value, is_words, mostly
from sgmodels._messages import listed, rows
from sgmodels._typing import Mask

# Summaries are known by their arithmetic. These words give away one whose numbers are stale,
# because rows were corrected after it was typed.
_TOTAL = re.compile(r"(?<!\S)(sub-?)?total[se]?(?![^ :])", re.I)
_SUMMARY = re.compile(
    rf"{_TOTAL.pattern}|(?<!\S)(means?|average|avg|median)(?![^ ._(:])", re.I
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
                words = column.where(is_words)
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


def stray_rows(
    columns: Mapping[str, RawColumn], numbers: pd.Index, named: int
) -> dict[str, Mask]:
    """Mark the rows of each kind, by what a message says that they hold.

    `numbers` are those of the rows in the file. Columns after the first `named` lie beside
    the table.
    """
    layout = _Layout(list(columns.values()))
    comments = _comments(layout)
    headers = _repeated_headers(layout, list(columns))
    units = _units(layout)
    notes = _notes(layout)
    usable = ~(comments | layout.lacks_values)
    after_gap = np.r_[False, ~usable[:-1]]
    if numbers[-1] - numbers[0] >= len(numbers):
        after_gap[1:] |= np.diff(numbers) > 1
    summaries = summary_rows(
        layout.columns[:named],
        layout.numeric[:named],
        after_gap,
        usable,
        known=_called_summaries(layout, named),
    )
    return {
        "a comment": comments,
        "the header again": headers,
        "units": units,
        "totals or other summaries": summaries,
        "a note": notes,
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
    if not layout.lacks_values.any():
        return np.zeros(layout.size, bool)
    beneath = np.logical_and.accumulate(layout.lacks_values[::-1])[::-1]
    alone = layout.count == 1
    lone_label = alone & beneath & _first_cell_is_unique(layout, beneath)
    return (layout.only_words & (alone | beneath)) | lone_label


def _first_cell_is_unique(layout: _Layout, among: Mask) -> Mask:
    """Mark the rows, among some, whose first cell is in no other row."""
    unique = np.zeros(layout.size, bool)
    for j in np.unique(layout.first[among]):
        column = layout.columns[j]
        if column.numbers is None:
            once = np.bincount(column.codes)[column.codes] == 1
            unique |= (layout.first == j) & once
    return unique


def _called_summaries(layout: _Layout, named: int) -> Mask:
    """Mark the rows that a label calls a total or a mean, whatever their numbers."""
    called = np.zeros(layout.size, bool)
    for j, column in enumerate(layout.columns[:named]):
        for code, cell in enumerate(column.distinct):
            is_code = not isinstance(cell, str) or not (
                " " in cell or cell[:3].isalpha()
            )
            if not is_code and _SUMMARY.search(cell):
                has_label = column.codes == code
                if _labels_a_summary(layout, j, cell, has_label):
                    called |= has_label
    return called


def _labels_a_summary(layout: _Layout, j: int, label: str, has_label: Mask) -> bool:
    """Tell a summary's label from a site's name, a remark or a grade of condition."""
    count = has_label.sum()
    in_a_run = np.any(has_label[1:] & has_label[:-1])
    if in_a_run:
        # Those of several groups may stand together, beneath the data.
        beneath = has_label[-count:].all() and count < layout.size / 10
        return bool(beneath and j == 0 and " " not in label)
    if count > 1 + layout.size / 4:
        return False
    if np.all(layout.first[has_label] == j):
        return True
    if _TOTAL.search(label):
        return label.count(" ") < 2
    have_gaps = np.all(layout.count[has_label] < layout.count.max())
    among_labels = 2 * layout.columns[j].filled.sum() > layout.size
    ends_table = has_label[-1] and among_labels and _ends_groups(layout, has_label)
    return " " not in label and bool(layout.numeric[j] or have_gaps or ends_table)


def _ends_groups(layout: _Layout, which: Mask) -> bool:
    """Say whether the first column changes after each of some rows."""
    first = layout.columns[0]
    cells = first.codes if first.numbers is None else first.numbers
    return bool(np.all((cells[1:] != cells[:-1])[which[:-1]]))
