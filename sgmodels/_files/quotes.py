"""Quotes in a text file that do not enclose a cell: ditto marks, and slips."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice, zip_longest
from typing import Any

import numpy as np

from sgmodels._files.sheet import SPACE, TOP_ROWS
from sgmodels._files.values import is_missing, is_value

_QUOTE = '""""'  # a cell that holds one quote, as the CSV standard writes it


def quotes_beside_gaps(block: bytes, sep: str) -> tuple[bool, bool]:
    """Say whether some lines have a quote before a space, and one that stands alone."""
    if b'"' not in block:
        return False, False
    chars = np.frombuffer(b"\n" + block + b"\n", np.uint8)
    quotes = chars[1:-1] == ord('"')
    gaps = (chars <= ord(" ")) | (chars == ord(sep))
    before_space = quotes & (chars[2:] == ord(" "))
    return bool(before_space.any()), bool(np.any(quotes & gaps[:-2] & gaps[2:]))


class Lines:
    """A file's lines, and what those look like that are rows of its table."""

    def __init__(self, content: bytes, sep: str) -> None:
        self._lines = content.decode("utf-8-sig").split("\n")
        self._sep = sep
        edge = r"\s" if sep == " " else re.escape(sep)
        self._lone = re.compile(rf'(?<![^{edge}]) *"(?= *(?:{edge}|\r?$))')
        self._closing = re.compile(rf'(?:[^"]|"")*" *(?:{edge}|\r?$)')
        self._cell = re.compile(
            rf'{edge} *("(?:[^"]|"")*"(?= *(?:{edge}|\r?$))|[^{edge}]*)'
        )
        lines = [line for line in self._lines[:TOP_ROWS] if line.strip()]
        top = [self._cells(line) for line in lines]
        plain = [line for line in lines if not self._lone.search(line)]
        self._width = max((len(self._cells(line)) for line in plain), default=0)
        self._valued = []
        for j, column in enumerate(zip_longest(*top, fillvalue="")):
            cells = Counter(c for c in column if not is_missing(c))
            values = sum(n for cell, n in cells.items() if is_value(cell))
            if 2 * values >= max(cells.total(), 1):
                self._valued.append(j)

    def _plain(self, line: str) -> str:
        return line.replace("\t", " ").strip() if self._sep == " " else line

    def _cells(self, line: str) -> list[str]:
        """Split one line, as if no cell could go on to the next. A ditto is empty."""
        line = self._plain(self._lone.sub(self._quoted, line))
        cells = self._cell.findall(self._sep + line)
        return [each.strip(SPACE).strip('"') for each in cells]

    def _is_row(self, line: str) -> bool:
        """Say whether a line has numbers or dates where the table's rows have them."""
        cells = self._cells(line)
        own = [cells[j] for j in self._valued if j < len(cells)]
        values = sum(map(is_value, own))
        gaps = sum(map(is_missing, own))
        return (
            len(cells) >= min(self._width, 2)
            and values > 0
            and 2 * (values + gaps) > len(self._valued)
        )

    def _reader(self, lines: Iterable[str], strict: bool = False) -> Any:
        return csv.reader(
            (self._plain(line) + "\n" for line in lines),
            delimiter=self._sep,
            skipinitialspace=True,
            strict=strict,
        )

    def _has_ditto(self, i: int) -> bool:
        """Say whether the lone quotes are cells, in a line that starts a record."""
        line = self._lines[i]
        if '"' not in line or not self._lone.search(line) or not self._is_row(line):
            return False
        reader = self._reader([line, ""])
        cells = next(reader)
        if reader.line_num == 1:  # two of them may enclose the separators between
            mended = next(self._reader([self._lone.sub(self._quoted, line)]))
            return len(cells) < len(mended) <= self._width
        # Otherwise it may open a remark that starts on a new line.
        later = (self._lines[k] for k in range(i + 1, len(self._lines)))
        for each in filter(str.strip, later):
            if self._is_row(each):
                return True
            if '"' in each:
                return not self._closing.match(each)
        return True

    def with_dittos_quoted(self) -> bytes:
        """Return the file, with each ditto mark written as a cell that holds a quote."""
        start = 0

        def mended() -> Iterator[str]:
            for i, line in enumerate(self._lines):
                if i == start and self._has_ditto(i):
                    self._lines[i] = self._lone.sub(self._quoted, line)
                yield self._lines[i]

        reader = self._reader(mended())
        with suppress(csv.Error):  # `check_quotes` names it
            for _ in reader:
                start = reader.line_num
        return "\n".join(self._lines).encode()

    @staticmethod
    def _quoted(lone: re.Match[str]) -> str:
        return lone[0].replace('"', _QUOTE)

    def check_quotes(self, name: str) -> None:
        """Refuse a stray quote, which would swallow the rows after it."""
        reader = self._reader(self._lines, strict=True)
        row = 1
        start = 0
        try:
            for _ in reader:
                spanned = self._lines[start : reader.line_num]
                alike = filter(self._is_row, spanned) if len(spanned) > 1 else ()
                if len(list(islice(alike, 2))) == 2:
                    raise ValueError(
                        f"{name} has a quote from row {row} on that makes one cell of "
                        f"{len(spanned)} lines, which look like rows of data. Remove "
                        "the quote, or put the cell on one line."
                    )
                row += 1
                start = reader.line_num
        except csv.Error as error:
            raise ValueError(
                f"{name} has a misplaced or unclosed quote from row {row} on: {error}."
            ) from None
