"""Excel's binary workbooks: .xls through xlrd, and .xlsb through python-calamine.

python-calamine reads .xls too, but many of its versions end the process on a sheet that has
a formatted cell far from its data.
"""

import contextlib
import io
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from sgmodels._files.sheet import Tab


def tabs(content: bytes) -> dict[str, Tab]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            # A number such as 20210304, in a cell formatted as a date, stays a number.
            with contextlib.suppress(OverflowError, ValueError):
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        return cell.value

    def rows(sheet: Any) -> Iterator[tuple[int, Sequence[Any]]]:
        for i in range(sheet.nrows):
            if any(each != "" for each in sheet.row_values(i)):
                yield i + 1, list(map(value, sheet.row(i)))

    return {
        sheet.name: Tab(
            sheet.visibility == 0,
            partial(rows, sheet),
            [(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells],
        )
        for sheet in book.sheets()
    }


def xlsb_tabs(content: bytes) -> dict[str, Tab]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def rows(title: str) -> Iterator[tuple[int, Sequence[Any]]]:
        return enumerate(
            book.get_sheet_by_name(title).to_python(skip_empty_area=False), 1
        )

    return {
        each.name: Tab(
            each.visible == SheetVisibleEnum.Visible, partial(rows, each.name), []
        )
        for each in book.sheets_metadata
    }
