"""Rows of a text file whose cells are not under their own names.

A row that lacks a cell has the later ones moved to the left. One with a separator too
many, such as a decimal comma, has them moved to the right.
"""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest

import numpy as np

from sgmodels._files.delimited import SPACES, Delimited
from sgmodels._files.raw_table import RawTable
from sgmodels._files.sheet import RawColumn
from sgmodels._files.values import is_number, is_value, mostly, numbers_in
from sgmodels._messages import rows, warn
from sgmodels._typing import Array, Mask
from sgmodels._wording import Message
from sgmodels.exceptions import DataWarning

_FEWEST_ROWS = 5  # that show what a column usually holds
_FEWEST_DIGITS = 25  # that show how digits are distributed
_CHI2 = 27.9  # the 0.1% point of chi-squared, on 9 degrees of freedom


def _within(values: Array, usual: Array) -> Mask:
    """Mark the values that are no more than a factor of 2 beyond the usual ones."""
    usual = usual[~np.isnan(usual)]
    if len(usual) < _FEWEST_ROWS:
        return np.ones(len(values), bool)
    low, high = usual.min(), usual.max()
    return np.asarray((values >= low - abs(low) / 2) & (values <= high + abs(high)))


def without_short_rows(table: RawTable, text: Delimited, kept: Mask) -> RawTable:
    """Leave out the rows that lack a cell, if it is plainly not their last.

    Many programs omit the empty cells that end a row, so that alone is no fault.
    """
    columns = list(table.columns.values())
    if columns and columns[-1].filled.all():
        return table
    while columns and not mostly(columns[-1], is_value):
        columns.pop()
    if len(columns) < 2 or not (short := ~columns[-1].filled & ~kept).any():
        return table
    short[short] = text.short_rows(table.rows[short], len(columns))
    if not short.any() or short.all():
        return table
    numbers = [numbers_in(column) for column in columns]
    moved = np.zeros(len(short), bool)
    for column, own, next_ in zip(columns, numbers, numbers[1:], strict=False):
        strange = ~_within(own, own[~short])
        if column.numbers is None and not mostly(column.take(~short), is_number):
            strange = ~np.isin(column.codes, column.codes[~short])
        has_numbers = np.count_nonzero(~np.isnan(next_[~short])) >= _FEWEST_ROWS
        moved |= short & strange & _within(own, next_[~short]) & has_numbers
    if text.sep == SPACES and (unsure := table.rows[short & ~moved]).size:
        warn(
            f"There are too few cells in {rows(unsure)}, and spaces do not show which "
            "is missing. It is taken to be the last: write NA in its place, to be sure.",
            DataWarning,
        )
    verb = "have" if moved.sum() > 1 else "has"
    why = f"{verb} too few cells, and a number that belongs in a later column"
    return table.without(moved, why, guessed=True)


def warn_of_spills(table: RawTable, text: Delimited, header: int) -> None:
    """Warn of a separator too many, in rows that have a spare column to take it up."""
    names = list(table.columns)
    commas = text.sep == "," and table.reading.mark != "."
    if commas:
        body = [row for number, row in text.top.items() if number > header]
        columns = list(zip_longest(*body, fillvalue=""))[: len(names)]
        for j in range(1, len(columns)):
            if _are_decimals(columns, j):
                warn(
                    Message(
                        "Column {} has only whole numbers, and {} has digits that look "
                        "like their decimals. If the comma between them is a decimal "
                        "one, save the file with semicolons or quotes. If not, say so "
                        "with {decimal='.'}.",
                        repr(names[j - 1]),
                        repr(names[j]),
                    ),
                    DataWarning,
                )
                return
    if (spilt := _spilt_rows(list(table.columns.values()), commas)).any():
        warn(
            f"The cells in {rows(table.rows[spilt])} seem to have moved to the right, "
            f"into column {names[-1]!r}. A decimal comma, or a separator within a "
            "number or a label, needs quotes.",
            DataWarning,
        )


def _are_decimals(columns: Sequence[Sequence[str]], j: int) -> bool:
    """Say whether column `j` holds the digits after the comma of the one before it.

    Such digits are uniform from 0 to 9, or are halves; they come in no order; and they
    are related to no other column, as ages or counts would be.
    """
    if {"", "0"}.isdisjoint(part[:1] for part in set(columns[j])):
        return False
    if sum(map(str.isdecimal, set(columns[j - 1]))) < _FEWEST_ROWS:
        return False
    pairs = [
        (i, part)
        for i, (whole, part) in enumerate(zip(columns[j - 1], columns[j], strict=True))
        if whole.isdecimal() and (not part or (part.isdecimal() and len(part) <= 6))
    ]
    if len(pairs) < max(_FEWEST_DIGITS, 0.9 * sum(map(bool, columns[j - 1]))):
        return False
    places, parts = zip(*pairs, strict=True)
    digits = np.array([int(part[:1] or 0) for part in parts])
    counts = np.bincount(digits, minlength=10)
    expected = len(digits) / 10
    uniform = np.sum((counts - expected) ** 2 / expected) < _CHI2
    halves = set(parts) <= {"", "0", "5", "00", "50"} and 2 < counts[5] / expected < 8
    changes = np.count_nonzero(np.diff(digits[[bool(part) for part in parts]]))
    if not (halves or (uniform and changes > len(digits) / 4)):
        return False
    if counts[0] < 0.3 * expected:
        return False
    # Whole numbers of two digits have no leading zeros, as decimals do.
    if (
        max(map(len, parts)) > 1
        and uniform
        and not any(re.match("0.", part) for part in parts)
    ):
        return False
    for other in (*columns[:j], *columns[j + 1 :]):
        values = numbers_in(RawColumn.of(np.array(other, object)))[list(places)]
        known = ~np.isnan(values)
        if known.sum() >= _FEWEST_DIGITS and np.ptp(values[known]) * np.ptp(
            digits[known]
        ):
            r = np.corrcoef(values[known], digits[known])[0, 1]
            if abs(r) > 3 / np.sqrt(known.sum()):
                return False
    return True


def _spilt_rows(columns: Sequence[RawColumn], commas: bool) -> Mask:
    """Mark the rows with a number in the last column, if each is odd in a telling way.

    It has two cells that make one usual number, or a usual number one cell too late.
    """
    last = columns[-1]
    none = np.zeros(len(last.filled), bool)
    if len(columns) < 2 or (last.filled.all() and mostly(last, is_number)):
        return none
    if last.numbers is None and not last.where(lambda c: c[:1].isdigit()).any():
        return none
    suspects = ~np.isnan(numbers_in(last))
    some = np.flatnonzero(suspects)[:200]
    others = np.flatnonzero(~suspects)[:2000]
    if not len(some) or len(others) < _FEWEST_ROWS:
        return none
    explained = np.zeros(len(some), bool)
    for left, right in pairwise(columns):
        usual = numbers_in(left, others)
        usual = usual[~np.isnan(usual)]
        if len(usual) < _FEWEST_ROWS:
            continue
        own, next_ = numbers_in(left, some), numbers_in(right, some)
        strange = ~_within(own, usual) & ~np.isnan(own)
        if right is last:
            explained |= strange & _within(next_, usual)
        if commas:
            whole = (own % 1 == 0) & (next_ % 1 == 0) & (next_ >= 0)
            joined = 1000 * own + next_
            explained |= whole & strange & (next_ < 1000) & _within(joined, usual)
            # The chance that all of them are whole, if they are like the other rows.
            chance = np.mean(usual % 1 == 0) ** len(some)
            decimals = next(
                d for d in range(7) if d == 6 or np.allclose(usual, usual.round(d), 0)
            )
            if chance < 0.2 and np.all(whole & (next_ < 10**decimals)):
                return suspects
    return suspects if explained.all() else none
