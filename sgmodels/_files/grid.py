"""From a file's bytes to rows of cells, whatever program wrote it."""

import codecs
import csv
import io
import re
import zipfile
from collections import Counter
from pathlib import Path
from typing import Any

from sgmodels._messages import listed, warn
from sgmodels.exceptions import DataWarning

_MAX_BYTES = 256 * 2**20
_MAX_CELLS = 50_000_000

# The cells of each row that holds anything, by its number in the file.
Grid = dict[int, list[Any]]

_MARKS = (  # UTF-32's marks start like UTF-16's, so they come first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SPACE = " \t\n\xa0\u2007\u202f\u3000\u200b\ufeff"


def read_grid(
    path: Path, sep: str | None, encoding: str | None, sheet: str | int | None
) -> Grid:
    """Return the trimmed cells of a text file or a workbook."""
    _check_size(path.stat().st_size, path)
    with path.open("rb") as file:
        content = file.read(_MAX_BYTES + 1)  # a pipe has no size to ask for
    _check_size(len(content), path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(
            f"{path} is an old or encrypted Excel workbook. Save it as .xlsx or CSV."
        )
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, path, sheet)
    return _delimited(_decoded(content, path, encoding), path, sep)


def _check_size(size: int, path: Path) -> None:
    if size > _MAX_BYTES:
        raise ValueError(
            f"{path} is too large: it holds more than the limit of {_MAX_BYTES >> 20} "
            "MB. Read it with pandas."
        )


def _decoded(content: bytes, path: Path, encoding: str | None) -> str:
    if encoding is None:
        encoding = next(
            (name for mark, name in _MARKS if content.startswith(mark)), None
        )
    start = content[:4000]
    if encoding is None and start.count(0) > len(start) / 4:  # UTF-16 with no mark
        encoding = (
            "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
        )
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"Unknown encoding {encoding!r}.") from None
    except UnicodeError as error:
        if encoding is not None:
            raise ValueError(
                f"{path} is not {encoding} text. Name its encoding with encoding=."
            ) from error
        text = content.decode("cp1252", "replace")
        example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
        if example and "\0" not in text:
            warn(
                f"{path} is not UTF-8, and was read as Windows-1252. If {example[0]!r} "
                "looks wrong, name its code page with encoding=.",
                DataWarning,
            )
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise ValueError(f"{path} is neither a text table nor an .xlsx workbook.")
    return re.sub(r"\r+\n|\r", "\n", text)


def _separator(text: str) -> str:
    """Return the mark that cuts the most lines into the same number of cells."""
    lines = [line for line in text[:100_000].split("\n")[:300] if line.strip()]

    def agreement(mark: str) -> int:
        rows = (
            next(csv.reader([line], delimiter=mark, skipinitialspace=True))
            for line in lines
        )
        return max(
            Counter(len(row) for row in rows if len(row) > 1).values(), default=0
        )

    return max("\t;,|", key=agreement)  # on a tie, commas are decimal ones


def _delimited(text: str, path: Path, sep: str | None) -> Grid:
    if hint := re.match(r'"?sep=(.)"?(?=\n)', text):  # Excel's own way to say so
        sep, text = sep or hint[1], text[hint.end() :]
    sep = "\t" if sep == r"\t" else sep or _separator(text)
    if len(sep) != 1:
        raise ValueError(f"sep= must be one character. Got {sep!r}.")
    text = re.sub(rf'" +(?={re.escape(sep)}|\n|\Z)', '"', text)
    # Strict, so that an unclosed quote cannot swallow the rows after it.
    reader = csv.reader(
        io.StringIO(text), delimiter=sep, skipinitialspace=True, strict=True
    )
    grid, line = {}, 1
    try:
        for row in reader:
            cells = [cell.strip(_SPACE) for cell in row]
            if any(cells):
                grid[line] = cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(
            f"{path} has a misplaced or unclosed quote from row {line} on: {error}."
        ) from None
    return grid


def _workbook(content: bytes, path: Path, sheet: str | int | None) -> Grid:
    try:
        import openpyxl
    except ImportError as error:
        raise ImportError(
            "Reading workbooks needs openpyxl: pip install openpyxl"
        ) from error
    unreadable = (
        f"{path} is not a readable .xlsx workbook. Save it again as .xlsx or CSV."
    )
    try:
        unpacked = sum(
            part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()
        )
    except zipfile.BadZipFile as error:
        raise ValueError(unreadable) from error
    _check_size(unpacked, path)
    try:
        book = openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=True
        )
    except Exception as error:  # a damaged workbook can raise anything
        raise ValueError(unreadable) from error
    sheets = {each.title: each for each in book.worksheets}
    if sheet is None:
        filled = [
            name for name, each in sheets.items() if _cells(each, path, first=True)
        ]
        if len(filled) > 1:
            warn(
                f"{path} has data on the sheets {listed(map(repr, filled))}, and the "
                "first was read. Choose one with sheet=.",
                DataWarning,
            )
        return _cells(sheets[filled[0]], path) if filled else {}
    name = (
        list(sheets)[sheet] if isinstance(sheet, int) and sheet < len(sheets) else sheet
    )
    if name not in sheets:
        raise ValueError(
            f"{path} has no sheet {sheet!r}. It has {listed(map(repr, sheets))}."
        )
    return _cells(sheets[name], path)


def _cells(sheet: Any, path: Path, first: bool = False) -> Grid:
    """Return a sheet's rows, or only the first that holds anything."""
    sheet.reset_dimensions()  # some programs record them wrongly
    grid, count = {}, 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        count += max(len(row), 1)
        if count > _MAX_CELLS:
            raise ValueError(
                f"{path} is too large: it passes the limit of {_MAX_CELLS:,} cells."
            )
        cells = [
            "" if c is None else c.strip(_SPACE) if isinstance(c, str) else c
            for c in row
        ]
        if any(cell != "" for cell in cells):
            grid[number] = cells
            if first:
                break
    return grid
