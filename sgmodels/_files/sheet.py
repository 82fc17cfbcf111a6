"""A file's cells as they stand, before any is taken for a name, a number or a date."""

from __future__ import annotations

import datetime
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np
import pandas as pd

from sgmodels._files.source import Unreadable
from sgmodels._messages import listed
from sgmodels._typing import Array, Mask

SPACE = " \t\r\n\xa0\u2007\u202f\u3000\u200b\ufeff"
TOP_ROWS = 300

# The cells of each row that holds anything, by its number in the file.
Grid = dict[int, list[Any]]


T = TypeVar("T")

ORDINARY = "tag 0"  # stands for every ordinary cell in a column of tags


class Unconverted(str):
    """What each cell says in a column that has no values to give, such as one of lists."""


def as_cell(value: Any) -> Any:
    """Return a library's value as a number, a date or text, which is "" for a gap."""
    if isinstance(value, str):
        return value if type(value) is Unconverted else str(value).strip(SPACE)
    if isinstance(value, bytes):
        try:
            return value.decode().strip(SPACE)
        except UnicodeError:
            return value.decode("cp1252", "replace").strip(SPACE)
    if isinstance(value, bool | np.bool_):  # not to be taken for 1 or 0
        return str(value).upper()
    if isinstance(value, int | np.integer):
        return int(value)
    if pd.isna(value) is True:
        return ""
    if isinstance(value, Decimal) and value == value.to_integral():
        return int(value)
    if isinstance(value, float | np.floating | Decimal):
        number = float(value)
        return int(number) if number.is_integer() and abs(number) < 2**53 else number
    return value if isinstance(value, datetime.date) else str(value)


def chosen(tables: Mapping[str, T], which: str | int, name: str, noun: str) -> T:
    """Return one of a file's tables, by its name or counted from 0."""
    if isinstance(which, int) and -len(tables) <= which < len(tables):
        return list(tables.values())[which]
    if which not in tables:
        raise Unreadable(
            f"{name} has no {noun} {which!r}. It has {listed(map(repr, tables), 30)}."
        )
    return tables[str(which)]


class Shortcuts(NamedTuple):
    """The columns that may be read a faster way, going by their first rows.

    Those of `numbers` hold plain numbers with the decimal `mark`, those of `words` text,
    and those of `tags` text that differs in each row.
    """

    numbers: frozenset[int] = frozenset()
    words: frozenset[int] = frozenset()
    tags: frozenset[int] = frozenset()
    mark: str = "."


class RawColumn(NamedTuple):
    """Each row's code among the `distinct` cells; or `numbers`, if it has only those.

    Durations count as numbers, and are held as timedeltas.
    A column of tags has its `texts` too, and one cell stands for all the ordinary ones.
    """

    codes: np.ndarray
    distinct: np.ndarray
    numbers: Array | None = None
    texts: pd.api.extensions.ExtensionArray | None = None

    @classmethod
    def of(cls, cells: np.ndarray | pd.Series) -> RawColumn:
        if cells.dtype.kind in "ifm":
            return cls(np.empty(0, np.intp), np.empty(0, object), np.asarray(cells))
        codes, distinct = pd.factorize(cells)
        trimmed = [
            unicodedata.normalize("NFC", c.strip(SPACE)) if isinstance(c, str) else c
            for c in distinct.tolist()
        ]
        if codes.min(initial=0) < 0:  # a short row has no cell here
            trimmed.append("")
        merged, distinct = pd.factorize(np.array(trimmed, object))
        return cls(
            merged.astype(np.min_scalar_type(-len(distinct) - 1))[codes], distinct
        )

    @classmethod
    def of_tags(cls, cells: pd.Series) -> RawColumn:
        odd = ~cells.str.fullmatch(f"[^#{SPACE}].*[0-9]", na=False).to_numpy(bool)
        rest = cls.of(cells[odd])
        codes = np.full(
            len(odd), len(rest.distinct), np.min_scalar_type(-len(rest.distinct) - 2)
        )
        codes[odd] = rest.codes
        return cls(codes, np.append(rest.distinct, ORDINARY), texts=cells.array)

    def take(self, which: Mask | slice) -> RawColumn:
        if self.numbers is not None:
            return self._replace(numbers=self.numbers[which])
        codes = self.codes[which]
        used = np.zeros(len(self.distinct), bool)
        used[codes] = True
        codes = (np.cumsum(used) - 1).astype(codes.dtype)[codes]
        return RawColumn(
            codes,
            self.distinct[used],
            texts=None if self.texts is None else self.texts[which],
        )

    def where(self, test: Callable[[str], object]) -> Mask:
        """Mark the rows whose cell is text that passes a test."""
        if self.numbers is not None:
            return np.zeros(len(self.numbers), bool)
        return self._rows_of(
            np.array(
                [isinstance(c, str) and bool(test(c)) for c in self.distinct], bool
            )
        )

    def _rows_of(self, cells: Mask) -> Mask:
        """Mark the rows that have some of the distinct cells, which are usually none."""
        return cells[self.codes] if cells.any() else np.zeros(len(self.codes), bool)

    @property
    def filled(self) -> Mask:
        if self.numbers is not None:
            return np.asarray(~np.isnan(self.numbers))
        return ~self._rows_of(np.asarray(self.distinct == ""))

    def sample(self) -> np.ndarray:
        """Return enough of the cells to show what most of them are."""
        if self.numbers is not None:
            return self.numbers[:: len(self.numbers) // 2000 + 1].astype(object)
        return np.asarray(self.distinct[self.codes[:: len(self.codes) // 2000 + 1]])


class Tab(NamedTuple):
    """One sheet of a workbook, whose numbered `rows` are read only if they are asked for.

    `merged` has the first and last row of each merge, and its first column, counted from 0.
    """

    visible: bool
    rows: Callable[[], Iterable[tuple[int, Sequence[Any]]]]
    merged: list[tuple[int, int, int]]


class Sheet(Protocol):
    """The rows of a text file, a workbook or a data frame.

    `top` has its first rows, and `header` is the number of the one with the names, if that is
    known. `row_names` says whether those below a header start with a cell that it does not
    name, as R writes them.
    """

    top: Grid
    header: int | None

    def row_names(self, header: int) -> bool: ...

    def below(
        self, header: int, shortcuts: Shortcuts
    ) -> tuple[pd.Index, list[RawColumn]]:
        """Return the numbers of the rows under one, and their columns."""
