"""Text files, whatever separates their cells. pandas does the splitting."""

import csv
import io
import os
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from typing import IO

import numpy as np
import pandas as pd

from sgmodels._files.sheet import SPACE, TOP_ROWS, Grid, RawColumn, Shortcuts
from sgmodels._files.source import blocks, check_cells, peek
from sgmodels._files.values import MISSING_SPELLINGS, is_value
from sgmodels._wording import Message

_SPACES = " "  # as a separator, any run of spaces and tabs
_HEAD = 200_000  # bytes
_MANY_LINES = 5000


def _split(lines: Sequence[str], sep: str) -> list[list[str]]:
    if sep == _SPACES:
        lines = [line.replace("\t", " ").strip() for line in lines]
    try:
        return list(csv.reader(lines, delimiter=sep, skipinitialspace=True))
    except csv.Error:  # such as a cell of great length, which is no table's
        return []


def _separator(lines: list[str]) -> str:
    """Return the mark that cuts the most lines into the same number of cells."""
    cut = {
        mark: [row for line in lines for row in _split([line], mark)]
        for mark in "\t;,| "
    }

    def agreement(mark: str) -> int:
        return max(
            Counter(len(row) for row in cut[mark] if len(row) > 1).values(), default=0
        )

    def values(mark: str) -> int:
        return sum(is_value(cell.strip(SPACE)) for row in cut[mark] for cell in row)

    best = max("\t;,|", key=agreement)  # on a tie, commas are decimal ones
    spaced = agreement(_SPACES) >= agreement(best) and values(_SPACES) > values(best)
    return _SPACES if spaced else best


class Delimited:
    """A `Sheet` of text."""

    header: int | None = None

    def __init__(self, file: IO[bytes], name: str, sep: str | None) -> None:
        start = peek(file, _HEAD)
        head = start.decode("utf-8-sig", "ignore").split("\n")
        self._lines = head[: min(TOP_ROWS, len(head) - (len(start) == _HEAD))] or head
        if hint := re.fullmatch(r'"?sep=(.)"?\r?', head[0]):  # Excel's way to say so
            sep = sep or hint[1]
            self._lines[0] = ""
        sep = {r"\t": "\t", r"\s+": _SPACES}.get(sep or "", sep) or _separator(
            self._lines
        )
        if len(sep) != 1 or not sep.isascii():
            raise ValueError(
                Message("{sep=} must be one character. Got {}.", repr(sep))
            )
        self._count = 1
        padded = False
        for block in blocks(file):
            self._count += int(np.count_nonzero(np.frombuffer(block, np.uint8) == 10))
            padded = padded or (b'"' in block and b'" ' in block)
        if padded and sep != _SPACES:
            after = rb'" +(?=%s|\r?\n|\Z)' % re.escape(sep.encode())
            file = io.BytesIO(re.sub(after, b'"', peek(file, -1)))
        self._file = file
        self._name = name
        self._sep = sep
        self._records = _split([f"{line}\n" for line in self._lines], sep)
        rows = ([cell.strip(SPACE) for cell in row] for row in self._records)
        self.top: Grid = {number: row for number, row in enumerate(rows, 1) if any(row)}

    def row_names(self, header: int) -> bool:
        names = self.top[header]
        body = [row for number, row in self.top.items() if number > header]
        if not body or any(len(row) != len(names) + 1 for row in body):
            return False
        first = [row[0] for row in body]
        if len(set(first)) < len(first):
            return False
        # Otherwise a decimal comma, or a separator that ends each line, may be the cause.
        line = next(each for each in self._lines[header:] if each.strip())
        if line.startswith('"') and (
            first[0].isdigit() or any(row[-1] for row in body)
        ):
            return not line.rstrip("\r").endswith(f'"{self._sep}') or not line.split(
                self._sep
            )[1].startswith('"')
        if any(row[-1] for row in body):
            return self._sep != ","
        if first == [str(i + 1) for i in range(len(first))] and not _ID.search(
            names[0]
        ):
            raise ValueError(
                f"The rows of {self._name} have one more cell than its header, and the "
                "first counts 1, 2, 3. If those are R's row names and not "
                f"{names[0]!r}, add a name for them; otherwise end the header with a "
                "separator too."
            )
        return False

    def below(
        self, header: int, shortcuts: Shortcuts
    ) -> tuple[pd.Index, list[RawColumn]]:
        shortcuts = (
            shortcuts
            if self._count > _MANY_LINES and shortcuts.mark != self._sep
            else Shortcuts()
        )
        table = self._read(header, max(map(len, self._records)), shortcuts)
        numbers = frozenset(j for j in shortcuts.numbers if _exact_numbers(table[j]))
        words = frozenset(
            j for j in shortcuts.words if pd.api.types.infer_dtype(table[j]) == "string"
        )
        if (numbers, words) != (shortcuts.numbers, shortcuts.words):
            width = table.shape[1]
            del table  # to keep the memory down
            table = self._read(
                header, width, shortcuts._replace(numbers=numbers, words=words)
            )
        if header + len(table) < self._count - 1:
            self._check_quotes()
        columns = [
            (RawColumn.of_tags if j in shortcuts.tags else RawColumn.of)(column)
            for j, column in table.items()
        ]
        return pd.RangeIndex(header + 1, header + 1 + len(table)), columns

    def _read(self, header: int, width: int, shortcuts: Shortcuts) -> pd.DataFrame:
        check_cells(width * self._count, self._name)
        source, skiprows = self._source(header)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", pd.errors.DtypeWarning)
                return pd.read_csv(
                    source,
                    skiprows=skiprows,
                    compression=None,
                    sep=r"\s+" if self._sep == _SPACES else self._sep,
                    header=None,
                    names=range(width),
                    dtype={
                        j: str
                        for j in range(width)
                        if j not in shortcuts.numbers | shortcuts.words
                    },
                    na_values={j: sorted(MISSING_SPELLINGS) for j in shortcuts.numbers},
                    keep_default_na=False,
                    decimal=shortcuts.mark,
                    skip_blank_lines=False,
                    skipinitialspace=True,
                )
        except pd.errors.EmptyDataError:
            return pd.DataFrame()
        except pd.errors.ParserError as error:
            if wider := re.search(r"saw (\d+)", str(error)):
                return self._read(header, max(int(wider[1]), 2 * width), shortcuts)
            self._check_quotes()
            raise ValueError(
                f"{self._name} cannot be split into cells: {error}"
            ) from None

    def _source(self, header: int) -> tuple[str | IO[bytes], int]:
        """Return what to give pandas, and how many of its rows are not below the header."""
        file = self._file
        above = [cell for row in self._records[:header] for cell in row]
        # Given a path, and not an open file, newer versions of pandas use several cores.
        if isinstance(file, io.BufferedReader) and not re.search(
            '["\n]', "".join(above)
        ):
            return os.path.abspath(file.name), header
        file.seek(0)
        for _ in range(header + sum(cell.count("\n") for cell in above)):
            file.readline()
        return file, 0

    def _check_quotes(self) -> None:
        """Refuse a stray quote, which would swallow the rows after it."""
        text = io.TextIOWrapper(
            io.BytesIO(peek(self._file, -1)), "utf-8-sig", newline=""
        )
        reader = csv.reader(
            text, delimiter=self._sep, skipinitialspace=True, strict=True
        )
        row = 1
        try:
            for _ in reader:
                row += 1
        except csv.Error as error:
            raise ValueError(
                f"{self._name} has a misplaced or unclosed quote from row {row} on: "
                f"{error}."
            ) from None


_ID = re.compile(r"id|no|nr|num|tag|fish|row|index|#|specimen|sample", re.I)


def _exact_numbers(column: pd.Series) -> bool:
    """Say whether pandas read a column as numbers that are finite and exact."""
    return column.dtype.kind in "if" and not max(column.max(), -column.min()) >= 2**53
