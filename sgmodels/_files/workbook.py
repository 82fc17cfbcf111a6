"""Workbooks: .xlsx through openpyxl, and .xls and .ods through python-calamine."""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice, zip_longest
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from sgmodels._files.sheet import SPACE, TOP_ROWS, Grid, RawColumn, Shortcuts
from sgmodels._files.source import check_cells, check_size
from sgmodels._files.values import UNSAVED
from sgmodels._messages import listed, warn
from sgmodels.exceptions import DataWarning

_NO_VALUE = re.compile(rb"(?:</f>|<f[^>]*/>)(?:<v ?/>|<v></v>)?</c>")


# The first and last row and column of some merged cells, counted from 0.
Merged = list[tuple[int, int, int, int]]


class _Tab(NamedTuple):
    """One sheet of a workbook, whose rows are read only if they are asked for."""

    visible: bool
    rows: Callable[[], Iterable[Sequence[Any]]]
    merged: Callable[[], Merged]


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class Workbook:
    """A `Sheet` from a workbook: the one named, or the first that shows data."""

    def __init__(self, content: bytes, name: str, sheet: str | int | None) -> None:
        tabs = _tabs(content, name)
        if sheet is None:
            filled = [
                n
                for n, tab in tabs.items()
                if any(c not in (None, "") for row in tab.rows() for c in row)
            ]
            filled = [n for n in filled if tabs[n].visible] or filled
            if len(filled) > 1:
                warn(
                    f"{name} has data on the sheets {listed(map(repr, filled))}, and "
                    "the first was read. Choose one with sheet=.",
                    DataWarning,
                )
            sheet = filled[0] if filled else 0
        title = (
            list(tabs)[sheet] if isinstance(sheet, int) and sheet < len(tabs) else sheet
        )
        if title not in tabs:
            raise ValueError(
                f"{name} has no sheet {sheet!r}. It has {listed(map(repr, tabs))}."
            )
        self._grid = _grid(tabs[title], name)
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


def _cell(value: Any) -> Any:
    if isinstance(value, bool):  # not to be taken for 1 or 0
        return str(value).upper()
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if value is None:
        return ""
    return value.strip(SPACE) if isinstance(value, str) else value


def _grid(tab: _Tab, name: str) -> Grid:
    grid = {}
    count = 0
    for number, row in enumerate(tab.rows(), 1):
        check_cells(count := count + max(len(row), 1), name)
        cells = list(map(_cell, row))
        if any(cell != "" for cell in cells):
            grid[number] = cells
    # A cell merged down its column holds for each row. One merged across is a heading.
    for top, left, bottom, _ in tab.merged():
        for number in range(top + 2, min(bottom + 1, max(grid, default=0)) + 1):
            if number in grid and left < len(grid.get(top + 1, ())):
                grid[number] += [""] * (left + 1 - len(grid[number]))
                grid[number][left] = grid[top + 1][left]
    return grid


def _tabs(content: bytes, name: str) -> dict[str, _Tab]:
    zipped = content.startswith(b"PK")
    unreadable = (
        f"{name} is not a readable .xlsx workbook. Save it again as .xlsx or CSV."
    )
    if not zipped:
        unreadable = (
            f"{name} is an encrypted or damaged workbook. Save it as .xlsx or CSV."
        )
    try:
        parts = zipfile.ZipFile(io.BytesIO(content)) if zipped else None
    except zipfile.BadZipFile as error:
        raise ValueError(unreadable) from error
    check_size(sum(part.file_size for part in parts.infolist()) if parts else 0, name)
    try:
        if parts and "xl/workbook.xml" in parts.namelist():
            return _by_openpyxl(content, parts)
        return _by_calamine(content)
    except ImportError as error:
        library = "openpyxl" if error.name == "openpyxl" else "python-calamine"
        raise ImportError(
            f"Reading {name} needs {library}: pip install {library}"
        ) from error
    except Exception as error:  # a damaged workbook can raise anything
        raise ValueError(unreadable) from error


def _by_openpyxl(content: bytes, parts: zipfile.ZipFile) -> dict[str, _Tab]:
    import openpyxl

    merged = unsaved = False
    for part in parts.namelist():
        if part.startswith("xl/worksheets/"):
            xml = parts.read(part)
            merged = merged or b"mergeCell " in xml
            unsaved = unsaved or bool(_NO_VALUE.search(xml))
    # Read-only mode is much the faster, but does not show merged cells.
    load = partial(openpyxl.load_workbook, read_only=not merged)
    book = load(io.BytesIO(content), data_only=True)
    formulas = load(io.BytesIO(content)) if unsaved else None

    def values(sheet: Any) -> Iterable[Sequence[Any]]:
        if not merged:
            sheet.reset_dimensions()  # some programs record them wrongly
        return cast(Iterable[Sequence[Any]], sheet.iter_rows(values_only=True))

    def cells(sheet: Any) -> Iterable[Sequence[Any]]:
        if formulas is None:
            return values(sheet)
        return (
            [
                UNSAVED if value is None and code is not None else value
                for value, code in zip(*both, strict=True)
            ]
            for both in zip(values(sheet), values(formulas[sheet.title]), strict=True)
        )

    def ranges(sheet: Any) -> Merged:
        cell_ranges = sheet.merged_cells.ranges if merged else ()
        return [
            (r.min_row - 1, r.min_col - 1, r.max_row - 1, r.max_col - 1)
            for r in cell_ranges
        ]

    return {
        sheet.title: _Tab(
            sheet.sheet_state == "visible",
            partial(cells, sheet),
            partial(ranges, sheet),
        )
        for sheet in book.worksheets
    }


def _by_calamine(content: bytes) -> dict[str, _Tab]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def tab(title: str, visible: bool) -> _Tab:
        sheet = book.get_sheet_by_name(title)
        merged = [(*start, *end) for start, end in sheet.merged_cell_ranges or ()]
        return _Tab(
            visible, partial(sheet.to_python, skip_empty_area=False), lambda: merged
        )

    return {
        each.name: tab(each.name, each.visible == SheetVisibleEnum.Visible)
        for each in book.sheets_metadata
    }
