"""Rows among the data that are not data: totals, comments, notes and units."""

import re
from collections.abc import Mapping, Sequence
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


def stray_rows(columns: Mapping[str, RawColumn]) -> dict[str, Mask]:
    """Mark the rows of each kind, under words that fit one row and several."""
    raw = list(columns.values())
    filled = [column.filled for column in raw]
    size = len(filled[0])
    numeric = [mostly(column, is_value) for column in raw]
    count, first = np.zeros((2, size), np.int16)
    for j, is_filled in enumerate(filled):
        first[is_filled & (count == 0)] = j
        count += is_filled
    comment = raw[0].where(lambda cell: cell[:1] == "#" and not is_missing(cell))
    comment &= 2 * comment.sum() < size  # or else they are labels, such as #12

    # Rows with words, and nothing else, in the columns that should have values.
    valued, worded = np.zeros((2, size), bool)
    for column, is_filled, is_numeric in zip(raw, filled, numeric, strict=True):
        if is_numeric:
            words = column.where(_is_words)
            words &= is_filled & ~column.where(is_missing) if words.any() else False
            valued |= is_filled & ~words
            worded |= words
    wordy = ~valued & any(numeric) & (len(raw) > 1)
    trailing = np.logical_and.accumulate(wordy[::-1])[::-1]
    header = np.zeros(size, bool)
    if (wordy & worded).any():
        same = np.sum([c.where(n.__eq__) for n, c in columns.items()], axis=0)
        header = same >= np.maximum(count, 2)
    units = wordy & worded & (count > 1)
    units[1:] = False
    note = wordy & (count == 1) & (worded | (trailing & _rare(raw, first, trailing)))
    return {
        "a comment": comment,
        "the header again": header,
        "units": units,
        "totals or other summaries": _summaries(
            raw, first, numeric, count < count.max()
        ),
        "a note": note | (wordy & worded & trailing),
    }


def _is_words(cell: str) -> bool:
    return (cell[:1].isalpha() or cell[:1] in "*([†") and cell != UNSAVED


def _rare(raw: Sequence[RawColumn], first: np.ndarray, among: Mask) -> Mask:
    """Mark the rows, among some, whose first cell is in no other row."""
    unique = np.zeros(len(first), bool)
    for j in np.unique(first[among]):
        if raw[j].numbers is None:
            unique |= (first == j) & (np.bincount(raw[j].codes)[raw[j].codes] == 1)
    return unique


def _summaries(
    raw: Sequence[RawColumn], first: np.ndarray, numeric: Sequence[bool], has_gap: Mask
) -> Mask:
    size = len(first)
    sure = np.zeros(size, bool)
    doubtful = []
    for j, column in enumerate(raw):
        pattern = _MAY_BE_SUMMARY if np.any(first == j) else _IN_LATER_CELL
        for code, cell in enumerate(column.distinct):
            if not (
                isinstance(cell, str)
                and not cell[-1:].isdigit()
                and pattern.fullmatch(cell)
            ):
                continue
            has_label = column.codes == code
            if np.any(has_label[1:] & has_label[:-1]) or has_label.sum() > 1 + size / 4:
                continue  # it is a label that animals share
            if _TOTALS.fullmatch(cell) and (
                cell.count(" ") < 2 or np.all(first[has_label] == j)
            ):
                sure |= has_label
            elif np.all(first[has_label] == j):
                if numeric[j] or _SUMMARY.fullmatch(cell):
                    sure |= has_label
                else:
                    doubtful.append(has_label)
            elif _STATISTIC.fullmatch(cell) and (
                numeric[j] or has_gap[has_label].all()
            ):
                sure |= has_label
    for _ in doubtful:  # one counts if it is always beside a summary, or ends the table
        for has_label in doubtful:
            next_to_summary = np.r_[sure[1:], True] | np.r_[False, sure[:-1]]
            if next_to_summary[has_label].all():
                sure |= has_label
    return sure
