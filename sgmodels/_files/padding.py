"""Text that is padded: with spaces that align its columns, or with empty cells."""

import io
import re
from collections.abc import Sequence
from typing import IO

import numpy as np

from sgmodels._files.source import peek

_MANY_EMPTY = 20  # cells at the end of each line
_LONG_TAIL = 10_000  # bytes of empty rows at the end of a file
_WORD = re.compile(r'"(?:[^"]|"")*"(?!\S)|\S+')


def without_empty_margins(
    file: IO[bytes], head: Sequence[str], sep: str | None
) -> IO[bytes]:
    """Cut off the empty rows and columns that a spreadsheet saves if they are formatted."""
    lines = [line.rstrip("\r") for line in head if len(line) > len("sep=;\r")]
    marks = sep or "\t;,|"
    wide = [
        mark.encode()
        for mark in marks.strip(" ")
        if lines and all(line.endswith(mark * _MANY_EMPTY) for line in lines)
    ]
    empty = marks.encode() + b" \r\n"
    file.seek(max(file.seek(0, io.SEEK_END) - _LONG_TAIL, 0))
    tail = file.read()
    if not wide and (len(tail) < _LONG_TAIL or tail.strip(empty)):
        return file
    content = peek(file, -1)
    last_line_end = content.find(b"\n", len(content.rstrip(empty)))
    if last_line_end >= 0:
        content = content[: last_line_end + 1]
    if wide:
        [mark] = wide
        cut = [line.rstrip(mark + b"\r") for line in content.splitlines()]
        most = max((line.count(mark) for line in cut), default=0)
        # A line that ends within quotes is part of a cell, and must stay as it is.
        content = b"".join(
            short + mark * (most - short.count(mark)) + b"\n"
            if line.endswith(mark)
            else line + b"\n"
            for line, short in zip(content.splitlines(), cut, strict=True)
        )
    return io.BytesIO(content)


def with_blanks_marked(lines: Sequence[str], width: int) -> list[str]:
    """Write "" for each blank cell of a table whose columns are aligned by spaces.

    The full rows show where each column lies. A short row is left as it is, unless each
    of its cells lies under one column of its own.
    """
    words = [list(_WORD.finditer(line.expandtabs())) for line in lines]
    full = [row for row in words if len(row) == width and row[0][0][0] != "#"]
    if not full:
        return list(lines)
    spans = np.array([[word.span() for word in row] for row in full])
    starts, ends = spans[..., 0], spans[..., 1]
    padded = np.any(starts[:, 1:] - ends[:, :-1] > 1) or np.ptp(starts[:, 0]) > 0
    # A note beneath the table may have as many words as a row has cells.
    lefts = np.quantile(starts, 0.05, axis=0, method="lower")
    rights = np.quantile(ends, 0.95, axis=0, method="higher")
    if not padded or np.any(lefts[1:] <= rights[:-1]):
        return list(lines)

    def marked(line: str, row: list[re.Match[str]]) -> str:
        cells = ['""'] * width
        for word in row:
            under = np.flatnonzero((word.start() < rights) & (word.end() > lefts))
            if len(under) != 1 or cells[under[0]] != '""':
                return line
            cells[under[0]] = word[0]
        return " ".join(cells)

    return [
        marked(line, row) if 0 < len(row) < width else line
        for line, row in zip(lines, words, strict=True)
    ]
