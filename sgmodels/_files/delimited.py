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

from sgmodels._files.padding import with_blanks_marked, without_empty_margins
from sgmodels._files.quotes import Lines, quotes_beside_gaps
from sgmodels._files.sheet import SPACE, TOP_ROWS, Grid, RawColumn, Shortcuts
from sgmodels._files.source import blocks, check_cells, peek
from sgmodels._files.values import MISSING_SPELLINGS, is_value
from sgmodels._typing import Mask
from sgmodels._wording import Message

SPACES = " "  # as a separator, any run of spaces and tabs
_HEAD = 200_000  # bytes
_MANY_LINES = 5000
_HINT = re.compile(r'"?sep=(.)"?\r?')  # Excel's way to name the separator


def _split(lines: Sequence[str], sep: str) -> list[list[str]]:
    if sep == SPACES:
        lines = [line.replace("\t", " ").strip() for line in lines]
    try:
        return list(csv.reader(lines, delimiter=sep, skipinitialspace=True))
    except csv.Error:  # such as a cell of great length, which is no table's
        return []


def _separator(lines: list[str]) -> str:
    """Return the mark that cuts the most lines into the same number of cells."""
    cut = {
        mark: [row for line in lines if mark in line for row in _split([line], mark)]
        for mark in "\t;,|"
    }
    cut[SPACES] = [
        row
        for line in lines
        if " " in line or "\t" in line
        for row in _split([line], SPACES)
    ]

    def agreement(mark: str) -> int:
        return max(
            Counter(len(row) for row in cut[mark] if len(row) > 1).values(), default=0
        )

    def values(mark: str) -> int:
        return sum(is_value(cell.strip(SPACE)) for row in cut[mark] for cell in row)

    best = max("\t;,|", key=agreement)  # on a tie, commas are decimal ones
    spaced = agreement(SPACES) >= max(agreement(best), 1) and values(SPACES) > values(
        best
    )
    return SPACES if spaced else best


def _first_lines(file: IO[bytes]) -> list[str]:
    start = peek(file, _HEAD)
    head = start.decode("utf-8-sig", "ignore").split("\n")
    lines = head[: min(TOP_ROWS, len(head) - (len(start) == _HEAD))] or head
    return ["" if _HINT.fullmatch(lines[0]) else lines[0], *lines[1:]]


def _given_separator(file: IO[bytes], sep: str | None) -> str | None:
    """Return the separator that the user names, or else the file's first line does."""
    first = peek(file, 20).decode("utf-8-sig", "ignore").partition("\n")[0]
    if hint := _HINT.fullmatch(first):
        sep = sep or hint[1]
    sep = {r"\t": "\t", r"\s+": SPACES}.get(sep or "", sep)
    if sep and (len(sep) != 1 or not sep.isascii()):
        raise ValueError(Message("{sep=} must be one character. Got {}.", repr(sep)))
    return sep


class Delimited:
    """A `Sheet` of text."""

    header: int | None = None

    def __init__(self, file: IO[bytes], name: str, sep: str | None) -> None:
        sep = _given_separator(file, sep)
        file = without_empty_margins(file, _first_lines(file), sep)
        self._lines = _first_lines(file)
        sep = sep or _separator(self._lines)
        self._count = 0  # of lines
        padded = lone = False
        block = b""
        for block in blocks(file):
            self._count += int(np.count_nonzero(np.frombuffer(block, np.uint8) == 10))
            before_space, alone = quotes_beside_gaps(block, sep)
            padded |= before_space
            lone |= alone
        self._count += not block.endswith(b"\n")
        if padded and sep != SPACES:
            after = rb'" +(?=%s|\r?\n|\Z)' % re.escape(sep.encode())
            file = io.BytesIO(re.sub(after, b'"', peek(file, -1)))
        if lone:
            file = io.BytesIO(Lines(peek(file, -1), sep).with_dittos_quoted())
            self._lines = _first_lines(file)
        self._file = file
        self._name = name
        self.sep = sep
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
            return not line.rstrip("\r").endswith(f'"{self.sep}') or not line.split(
                self.sep
            )[1].startswith('"')
        if any(row[-1] for row in body):
            return self.sep != ","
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
            if self._count > _MANY_LINES and shortcuts.mark != self.sep
            else Shortcuts()
        )
        table = self._read(header, max(map(len, self._records)), shortcuts)
        if self.sep == SPACES and self._marked_blanks(header, table):
            table = self._read(header, table.shape[1], shortcuts)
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
        self._rows_are_lines = header + len(table) >= self._count
        if not self._rows_are_lines:
            self._check_quotes()
        columns = [
            (RawColumn.of_tags if j in shortcuts.tags else RawColumn.of)(column)
            for j, column in table.items()
        ]
        return pd.RangeIndex(header + 1, header + 1 + len(table)), columns

    def _marked_blanks(self, header: int, table: pd.DataFrame) -> bool:
        """Mark the blank cells of aligned columns, and say whether there were any."""
        width = len(self.top[header]) + self.row_names(header)
        if width > table.shape[1] or header + len(table) < self._count:
            return False
        last = table[width - 1]
        if not (last.isna() | last.eq("")).any():
            return False
        lines = self._all_lines()
        marked = lines[:header] + with_blanks_marked(lines[header:], width)
        self._file = io.BytesIO("\n".join(marked).encode())
        return marked != lines

    def _all_lines(self) -> list[str]:
        return peek(self._file, -1).decode("utf-8-sig").split("\n")

    def short_rows(self, among: pd.Index, width: int) -> Mask:
        """Mark the rows, among some, with fewer than `width` cells, empty or not."""
        if self.sep != SPACES:
            # Usually every line has the same number of separators.
            marks = sum(
                np.count_nonzero(np.frombuffer(block, np.uint8) == ord(self.sep))
                for block in blocks(self._file)
            )
            if marks == (max(map(len, self._records)) - 1) * self._count:
                return np.zeros(len(among), bool)
        lines = [f"{line}\n" for line in self._all_lines()]
        if self._rows_are_lines:
            records = _split([lines[row - 1] for row in among], self.sep)
        else:
            every = _split(lines, self.sep)
            records = [every[row - 1] for row in among if row <= len(every)]
        if len(records) != len(among):
            return np.zeros(len(among), bool)
        return np.array([len(record) < width for record in records], bool)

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
                    sep=r"\s+" if self.sep == SPACES else self.sep,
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
        Lines(peek(self._file, -1), self.sep).check_quotes(self._name)


_ID = re.compile(r"id|no|nr|num|tag|fish|row|index|#|specimen|sample", re.I)


def _exact_numbers(column: pd.Series) -> bool:
    """Say whether pandas read a column as numbers that are finite and exact."""
    if column.dtype.kind not in "if":
        return False
    values = column.to_numpy()
    return not np.any((values >= 2**53) | (values <= -(2**53)))
