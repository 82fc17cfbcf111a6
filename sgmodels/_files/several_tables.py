"""Files that hold more than one table, which are refused because no rule could choose."""

import numpy as np

from sgmodels._files.raw_table import RawTable
from sgmodels._files.sheet import RawColumn
from sgmodels._files.values import is_missing, is_value, mostly
from sgmodels._messages import listed
from sgmodels._typing import Mask
from sgmodels._wording import Message

_MOST_TRIED = 50  # rows with words among the numbers


def _cell(column: RawColumn, i: int) -> object:
    if column.numbers is None:
        return column.distinct[column.codes[i]]
    return "" if np.isnan(column.numbers[i]) else float(column.numbers[i])


def check_one_header(table: RawTable, name: str) -> None:
    """Refuse a later row of names that stands above numbers of its own.

    It is told from a row of slips by an empty row before it, or by a name in the first header.
    """
    worded = np.zeros(len(table.rows), bool)
    for column in table.columns.values():
        if column.numbers is None and mostly(column, is_value):
            worded |= column.where(
                lambda cell: cell[:1].isalpha() and not is_missing(cell)
            )
    for i in np.flatnonzero(worded[1:-1])[:_MOST_TRIED] + 1:
        row, below = (
            [_cell(column, k) for column in table.columns.values()] for k in (i, i + 1)
        )
        names = [cell for cell in row if cell != ""]
        known = table.columns.keys() & set(names)
        again = all(a in (b, "") for a, b in zip(row, table.columns, strict=True))
        after_a_gap = table.rows[i] - table.rows[max(i - 2, 0)] > min(i, 2)
        if (
            len(set(names)) == len(names) > 1
            and not again
            and (known or after_a_gap)
            and not any(map(is_value, names))
            and any(is_value(b) for a, b in zip(row, below, strict=True) if a != "")
        ):
            raise ValueError(
                Message(
                    "{} holds several tables: row {} starts another, with the columns "
                    "{}. Save each in a file of its own, or choose one with "
                    "{header_row=} and {skip_rows=}.",
                    name,
                    table.rows[i],
                    listed(map(repr, names)),
                )
            )


def check_one_record_type(table: RawTable, too_wide: Mask, name: str) -> None:
    """Refuse rows whose width goes with a code in their first cell, as in exchange formats."""
    first = next(iter(table.columns.values()))
    if first.numbers is None and len(first.distinct) <= min(20, len(table.rows) / 3):
        wide, others = (set(first.codes[which]) for which in (too_wide, ~too_wide))
        if (
            others
            and wide.isdisjoint(others)
            and not any(map(is_value, first.distinct))
        ):
            raise ValueError(
                f"{name} seems to hold several types of record, with different columns: "
                f"{listed(map(repr, first.distinct))}. Save the one that you need in a "
                "file of its own, under its header."
            )
