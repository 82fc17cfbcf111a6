"""Tables as an .xlsx workbook, in which text stays text."""

import io
from collections.abc import Mapping, Sequence
from itertools import zip_longest

import numpy as np

from sgmodels._reports.text import one_line


def as_workbook(sheets: Mapping[str, Sequence[Sequence[object]]]) -> bytes:
    """Return a workbook with a sheet for each table, whose first row is its header."""
    try:
        import openpyxl
    except ImportError as error:
        raise ImportError(
            "Writing workbooks needs openpyxl: pip install openpyxl"
        ) from error
    book = openpyxl.Workbook()
    file = io.BytesIO()
    book.remove(book.active)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for i, row in enumerate(table, 1):
            for j, value in enumerate(row, 1):
                cell = sheet.cell(i, j, _storable(value))
                if isinstance(cell.value, str):
                    cell.data_type = "s"  # and never a formula
                    cell.quotePrefix = cell.value.startswith(("=", "+", "-", "@"))
                if i == 1:
                    cell.font = openpyxl.styles.Font(bold=True)
        # A row of one cell is a note, which may run on across the sheet.
        full = [row for row in table if len(row) > 1] or table
        for j, column in enumerate(zip_longest(*full, fillvalue=""), 1):
            width = max(
                11 if isinstance(each, float) else len(str(each)) for each in column
            )
            letter = openpyxl.utils.get_column_letter(j)
            sheet.column_dimensions[letter].width = min(width + 2, 100)
        sheet.freeze_panes = "A2"
    book.save(file)
    return file.getvalue()


def _storable(value: object) -> object:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not np.isfinite(value):
        return None if np.isnan(value) else str(value)
    return (
        value
        if value is None or isinstance(value, int | float)
        else one_line(value) or None
    )
