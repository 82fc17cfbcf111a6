"""From cells to typed columns: missing values, numbers and dates."""

import contextlib
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._files.scales import in_smaller_scale, may_be_thousands
from sgmodels._files.sheet import ORDINARY, RawColumn, Shortcuts
from sgmodels._input.columns.date_text import Order, is_month, looks_like_date, to_dates
from sgmodels._messages import rows, warn
from sgmodels._typing import Array, Mask
from sgmodels._wording import Message, Option, join_texts
from sgmodels.exceptions import DataWarning

_MISSING = {"na", "n/a", "#n/a", "<na>", "nan", "null", "\\n", ".", "-", "--", "?"}
_MISSING |= {"", "\N{EN DASH}", "\N{EM DASH}"}
# Among labels these might be names, so they are missing only among numbers.
_MISSING_VALUE = _MISSING | {"n.a.", "nd", "n.d.", "none", "nil", "missing", "unknown"}
_MISSING_VALUE |= {"#nv", "#n/d", "nat"}
MISSING_SPELLINGS = {"NaN"} | {
    case(each) for each in _MISSING_VALUE for case in (str.lower, str.upper, str.title)
}
UNSAVED = "a formula with no saved value"

_RECTANGLE = re.compile(r"\d\d[A-M]\d")  # of ICES, such as 37E5, which is no number
_GAPS = " '\xa0\u202f\u2009\u2019"  # marks that can only group thousands


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}{_GAPS}]\d{{3}})+)"
    return re.compile(
        rf"[-+\u2212]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?|\d+\+",
        re.A,
    )


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    ".": str.maketrans("\u2212", "-", ",+" + _GAPS),
    ",": str.maketrans("\u2212,", "-.", ".+" + _GAPS),
}


def is_missing(cell: Any) -> bool:
    return isinstance(cell, str) and cell.casefold() in _MISSING_VALUE


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def _is_number_with(mark: str, cell: Any) -> bool:
    return (
        bool(_NUMBER[mark].fullmatch(cell))
        if isinstance(cell, str)
        else is_number(cell)
    )


def is_value(cell: Any) -> bool:
    return is_number(cell) or looks_like_date(cell)


def is_words(cell: str) -> bool:
    return (cell[:1].isalpha() or cell[:1] in "*([†") and cell != UNSAVED


def _floats(cells: np.ndarray) -> Array:
    """Return cells as numbers, with the decimal mark that suits most; NaN for the rest."""
    with contextlib.suppress(ValueError, TypeError, OverflowError):
        return cells.astype(float)
    texts = [cell for cell in cells[:300] if isinstance(cell, str) and "," in cell]
    commas = sum(not _NUMBER["."].fullmatch(text) for text in texts if is_number(text))
    mark = "," if commas > len(texts) / 2 else "."

    def number(cell: Any) -> float:
        if not _is_number_with(mark, cell):
            return np.nan
        return float(str(cell).translate(_PLAIN[mark]))

    return np.array([number(cell) for cell in cells], float)


def numbers_in(column: RawColumn, places: np.ndarray | slice = slice(None)) -> Array:
    """Return some rows' numbers, or NaN, without asking how the column should be read."""
    if column.numbers is not None:
        numbers = column.numbers[places]
        if numbers.dtype.kind not in "if":
            return np.full(len(numbers), np.nan)
        return numbers.astype(float, copy=False)
    codes = column.codes[places]
    wanted = column.distinct != ""
    if len(codes) < len(wanted):
        wanted &= np.isin(np.arange(len(wanted)), codes)
    values = np.full(len(wanted), np.nan)
    values[wanted] = _floats(column.distinct[wanted])
    values[np.abs(values) > 1e100] = np.nan  # whose squares would overflow
    return np.asarray(values[codes])


def mostly(column: RawColumn, test: Callable[[Any], bool]) -> bool:
    """Say whether at least half of a column's cells that are not missing pass a test."""
    if column.numbers is not None:
        return True
    cells = {
        cell: n for cell, n in Counter(column.sample()).items() if not is_missing(cell)
    }
    total = sum(cells.values())
    passed = failed = 0
    for cell, n in cells.items():
        if test(cell):
            passed += n
        else:
            failed += n
        if 2 * passed >= total or 2 * failed > total:
            break
    return 2 * passed >= total > 0


def shortcuts_for(top: Sequence[RawColumn], mark: str | None) -> Shortcuts:
    """Return the ways in which a file's first rows suggest that it can be read."""
    columns = [CellColumn("", pd.Index([]), each, []) for each in top]
    shown = {each for column in columns for each in column.shown_marks()}
    mark = mark or ("," if shown == {","} else ".")
    plain = re.compile(rf"-?\d+([{mark}]\d*)?([eE][-+]\d+)?")
    numbers = [
        j
        for j, column in enumerate(columns)
        if column.numeric
        and all(plain.fullmatch(str(c)) for c in column.distinct[column.present])
        and not column.points_may_be_thousands().any()
    ]
    tags = [
        j
        for j, column in enumerate(top)
        if len(column.distinct) > 0.9 * len(column.codes)
        and not any(map(is_value, column.distinct))
    ]
    words = [j for j, column in enumerate(columns) if not column.numeric]
    return Shortcuts(frozenset(numbers), frozenset(words), frozenset(tags), mark)


class CellColumn:
    """One column's cells, in the file's `rows`, with some `codes` for "missing"."""

    def __init__(
        self, name: str, rows: pd.Index, raw: RawColumn, codes: Sequence[float | str]
    ) -> None:
        self.name = name
        self.rows = rows
        self.raw = raw
        self.distinct = raw.distinct
        self._words = {str(code).casefold() for code in codes}
        self._numbers = [
            float(str(code).replace(",", ".")) for code in codes if is_number(code)
        ]
        self.numeric = mostly(raw, is_number) or all(map(is_missing, raw.sample()))
        if self.numeric and raw.numbers is None:
            self.numeric = (
                not all(
                    _RECTANGLE.fullmatch(str(c))
                    for c in raw.sample()
                    if not is_missing(c)
                )
                or not self.present.any()
            )

    def _each(self, test: Callable[[Any], object]) -> Mask:
        return np.fromiter(
            map(bool, map(test, self.distinct)), bool, len(self.distinct)
        )

    @cached_property
    def present(self) -> Mask:
        absent = _MISSING_VALUE | self._words
        return self._each(lambda cell: str(cell).casefold() not in absent)

    @cached_property
    def _readable(self) -> dict[str, Mask]:
        """For each decimal mark, the cells that are numbers with it."""
        return {
            mark: self._each(partial(_is_number_with, mark)) & self.present
            for mark in _NUMBER
        }

    def _where(self, which: Mask) -> str:
        """Describe the first of some distinct cells, and where they all are."""
        cell = self.distinct[which][0]
        places = rows(self.rows[which[self.raw.codes]])
        return f"Column {self.name!r} has {cell if cell == UNSAVED else repr(cell)} in {places}"

    def _proof(self, mark: str) -> Mask:
        """Mark the cells that are numbers with this decimal mark, and no other."""
        return self._readable[mark] & ~self._readable[".,".replace(mark, "")]

    def shown_marks(self) -> set[str]:
        return {mark for mark in ".," if self.numeric and self._proof(mark).any()}

    def points_may_be_thousands(self) -> Mask:
        """Mark cells like 1.098, if the others are like 894 and none shows a decimal."""
        pointed = np.zeros(len(self.distinct), bool)
        if not self.shown_marks():
            pointed = self._each(lambda cell: isinstance(cell, str) and "." in cell)
            pointed &= self._readable["."]
        if pointed.any():
            values = _floats(self.distinct)
            plain = self._readable["."] & ~pointed & ~np.isin(values, self._numbers)
            pointed &= may_be_thousands(values[pointed], values[plain])
        return pointed

    def _decimal_mark(self, in_file: Collection[str]) -> str:
        marks = self.shown_marks()
        if len(marks) == 2:
            rarer = min(
                marks, key=lambda mark: (self._proof(mark)[self.raw.codes].sum(), mark)
            )
            raise ValueError(
                f"{self._where(self._proof(rarer))}, but uses the other decimal mark "
                "elsewhere."
            )
        mark = marks.pop() if marks else "," if set(in_file) == {","} else "."
        # The other mark is taken to group thousands only if some cell proves it.
        other = ".,".replace(mark, "")
        grouped = (
            self._each(lambda cell: isinstance(cell, str) and other in cell)
            & self._readable[mark]
        )
        if grouped.any() and not np.any(grouped & self._proof(mark)):
            raise self._ambiguous(grouped, other)
        if not in_file and (pointed := self.points_may_be_thousands()).any():
            raise self._ambiguous(pointed, ".")
        return mark

    def _ambiguous(self, cells: Mask, mark: str) -> ValueError:
        return ValueError(
            Message(
                "{}, which is ambiguous: {} could be a decimal mark or separate "
                "thousands. Settle it with {} or {}.",
                self._where(cells),
                repr(mark),
                Option("decimal", mark),
                Option("thousands", mark),
            )
        )

    def _warn_of_two_scales(self, column: pd.Series) -> None:
        if column.dtype.kind != "f":
            return
        values = column.to_numpy()
        if (small := in_smaller_scale(values)).any():
            warn(
                f"Column {self.name!r} has numbers in two scales, a thousand apart: "
                f"{values[small][0]:g} in {rows(self.rows[small])}, where others are "
                f"like {np.nanmedian(values[~small]):g}. If they are in different "
                "units, or a mark for thousands was taken for a decimal one, correct "
                "them.",
                DataWarning,
            )

    def _series(self, values: Any) -> pd.Series:
        if (
            self._numbers
            and values.dtype.kind in "if"
            and np.isin(values, self._numbers).any()
        ):
            values = np.where(np.isin(values, self._numbers), np.nan, values)
        return pd.Series(values, self.rows, name=self.name, copy=False)

    def _refuse_or_keep_as_text(self, bad: Mask, kind: str, strict: bool) -> pd.Series:
        """Refuse a column that has some cells of the wrong kind, or keep it as text."""
        fault = f"{self._where(bad)}, which is not {kind}."
        cure: str = Message(
            'Correct it, declare it "missing" with {na_values=}, or name a '
            "column of labels in {text=}."
        )
        if self.distinct[bad][0] == UNSAVED:
            cure = "Open the workbook in a spreadsheet, and save it again."
        if strict:
            raise ValueError(join_texts([fault, cure]))
        warn(join_texts([fault, "The column is kept as text.", cure]), DataWarning)
        return self.labels()

    def _as_numbers(self, mark: str, strict: bool) -> pd.Series:
        if (bad := self.present & ~self._readable[mark]).any():
            return self._refuse_or_keep_as_text(bad, "a number", strict)
        cells = self.distinct[self.present]
        plain = [c.translate(_PLAIN[mark]) if isinstance(c, str) else c for c in cells]
        values = np.full(len(self.distinct), np.nan)
        values[self.present] = [float(cell) for cell in plain]
        digits = all(str(c).lstrip("-").isdigit() for c in plain)
        whole = digits and self.present.all()
        if digits and np.abs(values[self.present]).max(initial=0) >= 2**53:
            return self.labels()  # they are codes, which rounding would merge
        plus = self._each(lambda cell: str(cell).endswith("+"))
        if plus.sum() == 1 and len(cells) > 1 and values[plus][0] == np.nanmax(values):
            warn(
                Message(
                    "{}. It is read as that number; if it means older animals too, "
                    "declare it in {na_values=}.",
                    self._where(plus),
                ),
                DataWarning,
            )
        if not strict and 10 * len(cells) <= len(self.rows):
            spelt = [
                c
                for c in cells
                if isinstance(c, str)
                and re.fullmatch(r"\d+\.[1-9]\d*0", c)
                and c[:-1] in cells
            ]
            if spelt:
                warn(
                    Message(
                        "Column {} has {} and {}, which are one number. If they are labels, "
                        "name the column in {text=}.",
                        repr(self.name),
                        spelt[0][:-1],
                        spelt[0],
                    ),
                    DataWarning,
                )
        return self._series(values.astype(np.int64 if whole else float)[self.raw.codes])

    def labels(self, as_typed: bool = False) -> pd.Series:
        """Return the cells as text. Only an empty one is missing, if `as_typed`."""
        absent = ({""} if as_typed else _MISSING) | self._words
        texts = [
            np.nan if text.casefold() in absent else text
            for text in map(str, self.distinct)
        ]
        if self.raw.texts is None:
            return self._series(pd.Series(texts).array.take(self.raw.codes))
        column = self._series(self.raw.texts)
        if (odd := (self.distinct != ORDINARY)[self.raw.codes]).any():
            column = column.copy()
            column[odd] = np.array(texts, object)[self.raw.codes[odd]]
        return column

    def typed(
        self, mark: str | None, in_file: Collection[str], order: Order, strict: bool
    ) -> pd.Series:
        """Return the column as what most of its cells are."""
        if self.numeric:
            if self.raw.numbers is not None:
                column = self._series(self.raw.numbers)
            else:
                column = self._as_numbers(mark or self._decimal_mark(in_file), strict)
            if mark is None:
                self._warn_of_two_scales(column)
            return column
        if UNSAVED in self.raw.sample():
            return self._refuse_or_keep_as_text(
                self.distinct == UNSAVED, "a value", strict
            )
        if not mostly(self.raw, looks_like_date):
            return self.labels()
        cells = pd.Series(np.where(self.present, self.distinct, np.nan), dtype=object)
        name = f"column {self.name!r}"
        dayless = self._each(is_month)
        if not dayless.any():
            with contextlib.suppress(ValueError):
                dates = to_dates(cells, name, order)
                return self._series(dates.to_numpy()[self.raw.codes])
        if (bad := self.present & ~dayless & ~self._each(looks_like_date)).any():
            return self._refuse_or_keep_as_text(bad, "a date", strict)
        # Parsed row by row, so that an error or a warning names the rows.
        return to_dates(self._series(cells.to_numpy()[self.raw.codes]), name, order)
