"""From cells to typed columns: missing values, numbers and dates."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._input.dates import looks_like_date, to_dates
from sgmodels._messages import rows

_MISSING = {
    "",
    "na",
    "n/a",
    "#n/a",
    "<na>",
    "nan",
    "null",
    "\\n",
    ".",
    "-",
    "--",
    "?",
    "\u2013",
    "\u2014",
}
# Among labels these might be names, so they are missing only among numbers.
_MISSING_VALUE = _MISSING | {
    "n.a.",
    "nd",
    "n.d.",
    "none",
    "nil",
    "missing",
    "unknown",
    "#nv",
    "#n/d",
    "nat",
}

_GAPS = " '\xa0\u202f\u2009\u2019"  # marks that can only group thousands


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{thousands}{_GAPS}]\d{{3}})+)"
    return re.compile(
        rf"[-+\u2212]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?",
        re.A,
    )


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    ".": str.maketrans("\u2212", "-", "," + _GAPS),
    ",": str.maketrans("\u2212,", "-.", "." + _GAPS),
}


def is_missing(cell: Any) -> bool:
    return isinstance(cell, str) and cell.casefold() in _MISSING_VALUE


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))
    return isinstance(cell, int | float) and not isinstance(cell, bool)


class CellColumn:
    """One column's cells, indexed by their rows in the file."""

    def __init__(self, cells: pd.Series) -> None:
        self.cells, self.name = cells, cells.name
        self.codes, distinct = pd.factorize(cells)
        self.distinct = distinct.to_numpy(object)
        self.present = np.array([not is_missing(cell) for cell in self.distinct], bool)
        self.counts = np.bincount(self.codes, minlength=len(distinct))
        # For each decimal mark, the cells that are numbers with it.
        self.readable = {
            mark: np.array(
                [
                    bool(pattern.fullmatch(c)) if isinstance(c, str) else is_number(c)
                    for c in self.distinct
                ],
                bool,
            )
            for mark, pattern in _NUMBER.items()
        }
        self.numeric = self._mostly(self.readable["."] | self.readable[","])

    def _mostly(self, which: Any) -> bool:
        return bool(2 * self.counts[which].sum() >= self.counts[self.present].sum())

    def _where(self, which: Any) -> str:
        """Describe the first of some distinct cells, and where they all are."""
        places = rows(self.cells.index[which[self.codes]])
        return f"Column {self.name!r} has {self.distinct[which][0]!r} in {places}"

    def _proof(self, mark: str) -> Any:
        """Mark the cells that are numbers with this decimal mark, and no other."""
        return self.readable[mark] & ~self.readable[".,".replace(mark, "")]

    def shown_marks(self) -> set[str]:
        return {mark for mark in ".," if self.numeric and self._proof(mark).any()}

    def _decimal_mark(self, in_file: Collection[str]) -> str:
        own = self.shown_marks()
        if len(own) == 2:
            rarer = min(
                own, key=lambda mark: (self.counts[self._proof(mark)].sum(), mark)
            )
            raise ValueError(
                f"{self._where(self._proof(rarer))}, but uses the other decimal mark "
                "elsewhere."
            )
        mark = own.pop() if own else "," if set(in_file) == {","} else "."
        # The other mark is taken to group thousands only if some cell proves it.
        other = ".,".replace(mark, "")
        grouped = np.array(
            [isinstance(cell, str) and other in cell for cell in self.distinct], bool
        )
        grouped &= self.readable[mark]
        if grouped.any() and not np.any(grouped & self._proof(mark)):
            raise ValueError(
                f"{self._where(grouped)}, which is ambiguous: {other!r} could be a "
                "decimal mark or separate thousands. Settle it with "
                f"decimal={other!r} or thousands={other!r}."
            )
        return mark

    def numbers(self, mark: str | None, in_file: Collection[str]) -> pd.Series:
        mark = mark or self._decimal_mark(in_file)
        bad = self.present & ~self.readable[mark]
        if bad.any():
            raise ValueError(
                f"{self._where(bad)}, which is not a number. Correct it or, if the "
                "column holds labels, name it in text=."
            )
        plain = [
            cell.translate(_PLAIN[mark]) if isinstance(cell, str) else cell
            for cell in self.distinct[self.present]
        ]
        values = np.full(len(self.distinct), np.nan)
        values[self.present] = [float(cell) for cell in plain]
        whole = self.present.all() and all(
            str(cell).lstrip("+-").isdigit() for cell in plain
        )
        if whole and np.abs(values).max() >= 2**53:  # codes, which rounding would merge
            return self.labels()
        return pd.Series(
            values.astype(np.int64 if whole else float)[self.codes], self.cells.index
        )

    def labels(self) -> pd.Series:
        texts = [
            np.nan if str(cell).casefold() in _MISSING else str(cell)
            for cell in self.distinct
        ]
        return pd.Series(np.array(texts, object)[self.codes], self.cells.index)

    def typed(
        self, mark: str | None, in_file: Collection[str], dayfirst: bool | None
    ) -> pd.Series:
        """Return the column as what most of its cells are."""
        if self.numeric:
            return self.numbers(mark, in_file)
        if self._mostly(
            np.array([looks_like_date(cell) for cell in self.distinct], bool)
        ):
            remedy = "Settle it with dayfirst=True or dayfirst=False."
            cells = self.cells.where(self.present[self.codes])
            return to_dates(cells, f"column {self.name!r}", dayfirst, remedy)
        return self.labels()
