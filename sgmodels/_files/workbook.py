"""A sheet of a workbook, at a cost that depends only on the cells that hold data."""

import io
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sized
from itertools import islice, zip_longest

import numpy as np
import pandas as pd

from sgmodels._files import ods, xls, xlsx
from sgmodels._files.sheet import (
    TOP_ROWS,
    Grid,
    RawColumn,
    Shortcuts,
    Tab,
    as_cell,
    chosen,
)
from sgmodels._files.source import Unreadable, check_cells, check_size, reading
from sgmodels._messages import listed, warn
from sgmodels._wording import Message
from sgmodels.exceptions import DataWarning

_WIDEST_GAP = 50  # columns
_ENCRYPTED = "{} is encrypted. Open it in a spreadsheet, and save it with no password."
_DOCUMENT = "{} is a document, not a workbook. Copy its table into a spreadsheet."


class Workbook:
    """A `Sheet` from a workbook: the one named, or the first that shows data."""

    header: int | None = None

    def __init__(self, content: bytes, name: str, sheet: str | int | None) -> None:
        kind = ".xlsx workbook" if b"workbook.xml" in content else "workbook"
        with reading(name, kind), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the libraries', of styles and the like
            tabs = _tabs(content, name)
            filled = [
                title
                for title, tab in tabs.items()
                if sheet is None
                and any(c not in (None, "") for _, row in tab.rows() for c in row)
            ]
            filled = [title for title in filled if tabs[title].visible] or filled
            self._grid = _grid(
                chosen(tabs, filled[0] if filled else sheet or 0, name, "sheet"), name
            )
        if len(filled) > 1:
            warn(
                Message(
                    "{} has data on the sheets {}, and the first was read. Choose one "
                    "with {sheet=}.",
                    name,
                    listed(map(repr, filled)),
                ),
                DataWarning,
            )
        self.top = dict(islice(self._grid.items(), TOP_ROWS))

    def row_names(self, header: int) -> bool:
        return False

    def below(
        self, header: int, shortcuts: Shortcuts
    ) -> tuple[pd.Index, list[RawColumn]]:
        body = {number: row for number, row in self._grid.items() if number > header}
        columns = zip_longest(*body.values(), fillvalue="")
        return pd.Index(list(body), int), [
            RawColumn.of(np.array(c, object)) for c in columns
        ]


def _grid(tab: Tab, name: str) -> Grid:
    grid: Grid = {}
    count = 0
    for number, row in tab.rows():
        cells = list(map(as_cell, row))
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            grid[number] = cells
            check_cells(count := count + len(cells), name)
    # A cell merged down its column holds for each row. One merged across is a heading.
    numbers = list(grid)
    for top, bottom, column in tab.merged:
        if column < len(grid.get(top, ())):
            for number in numbers[
                bisect_right(numbers, top) : bisect_right(numbers, bottom)
            ]:
                grid[number] += [""] * (column + 1 - len(grid[number]))
                grid[number][column] = grid[top][column]
    if _width(grid.values()) > 2 * _WIDEST_GAP:
        grid = _closed_up(grid)
    check_cells(len(grid) * _width(grid.values()), name)
    width = _width(islice(grid.values(), TOP_ROWS))
    for cells in islice(grid.values(), TOP_ROWS):  # so that a header may end in gaps
        cells += [""] * (width - len(cells))
    return grid


def _width(rows: Iterable[Sized]) -> int:
    return max(map(len, rows), default=0)


def _closed_up(grid: Grid) -> Grid:
    """Shorten any long run of empty columns, as before a stray cell at the sheet's edge."""
    filled = {
        j for cells in grid.values() for j, cell in enumerate(cells) if cell != ""
    }
    kept = sorted({j + gap for j in {0, *filled} for gap in range(_WIDEST_GAP)})
    return {
        n: [cells[j] for j in kept[: bisect_left(kept, len(cells))]]
        for n, cells in grid.items()
    }


def _tabs(content: bytes, name: str) -> dict[str, Tab]:
    if not content.startswith(b"PK"):
        return _old_tabs(content, name)
    parts = zipfile.ZipFile(io.BytesIO(content))
    check_size(sum(part.file_size for part in parts.infolist()), name)
    names = parts.namelist()
    if xlsx.is_xlsx(parts):
        return xlsx.tabs(parts)
    if "xl/workbook.bin" in names:
        return xls.xlsb_tabs(content)
    if ods.is_encrypted(parts):
        raise Unreadable(_ENCRYPTED.format(name))
    if "content.xml" in names and (tabs := ods.tabs(parts, name)):
        return tabs
    raise Unreadable(_DOCUMENT.format(name))


def _old_tabs(content: bytes, name: str) -> dict[str, Tab]:
    """Read the container of .xls, which also holds .doc and any encrypted .xlsx."""
    with reading(name, "workbook", damage=(Exception,)):
        from xlrd import XLRDError

        try:
            return xls.tabs(content)
        except XLRDError as error:
            if "encrypted" in str(error) or _stream("EncryptedPackage") in content:
                raise Unreadable(_ENCRYPTED.format(name)) from error
            if _stream("Root Entry") in content and _stream("Workbook") not in content:
                raise Unreadable(_DOCUMENT.format(name)) from error
            raise


def _stream(title: str) -> bytes:
    return title.encode("utf-16-le")
