"""A file's rows of data, and the user's word on how to read them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._files.sheet import RawColumn
from sgmodels._files.stray_rows import LeftOut, stray_rows
from sgmodels._files.values import CellColumn, is_number
from sgmodels._input.columns.date_text import Order
from sgmodels._messages import rows, warn
from sgmodels._typing import Mask
from sgmodels._wording import Message
from sgmodels.exceptions import DataWarning

NaValues = float | str | Collection[float | str] | Mapping[str, Any]

_DITTOS = {'"', "''", "“", "”", "„", "〃"}


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read_table` that say how to read cells and rows."""

    decimal: str | None = None
    thousands: str | None = None
    dayfirst: bool | None = None
    yearfirst: bool | None = None
    na_values: NaValues = ()
    skip_rows: int | Collection[int] = ()
    keep_rows: int | Collection[int] = ()

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ",") or self.thousands not in (
            None,
            ".",
            ",",
            " ",
            "'",
        ):
            raise ValueError(
                Message(
                    "{decimal=} must be '.' or ',', and {thousands=} one of those or a "
                    "space."
                )
            )
        if self.decimal is not None and self.decimal == self.thousands:
            raise ValueError(Message("{decimal=} and {thousands=} must differ."))

    @property
    def mark(self) -> str | None:
        return self.decimal or {",": ".", ".": ","}.get(self.thousands or "")

    @property
    def order(self) -> Order:
        return Order(
            self.dayfirst,
            self.yearfirst,
            Message("Settle it with {dayfirst=True} or {dayfirst=False}."),
            Message("Settle it with {yearfirst=True} or {dayfirst=True}."),
        )

    def codes(self, name: str, labels: bool) -> list[float | str]:
        """Return what stands for "missing" in a column.

        Among labels a number does so only if it is declared for that very column.
        """
        by_column = (
            self.na_values
            if isinstance(self.na_values, Mapping)
            else {"": self.na_values}
        )
        general, for_column = (as_list(by_column.get(key, ())) for key in ("", name))
        return [
            code for code in general if not (labels and is_number(code))
        ] + for_column


def as_list(values: Any) -> list[Any]:
    return (
        list(values)
        if np.iterable(values) and not isinstance(values, str)
        else [values]
    )


@dataclass(frozen=True)
class RawTable:
    """The numbers of a file's rows of data, their columns, and the rows left out."""

    rows: pd.Index
    columns: dict[str, RawColumn]
    reading: ReadOptions
    left_out: list[LeftOut]

    def without(
        self, which: Mask, why: str | None = None, guessed: bool = False
    ) -> RawTable:
        if not which.any():
            return self
        # A slice copies nothing, and the rows to go are often the last.
        first = int(which.argmax())
        kept = slice(first) if which[first:].all() else ~which
        columns = {name: column.take(kept) for name, column in self.columns.items()}
        record = [LeftOut(self.rows[which].tolist(), why, guessed)] if why else []
        return RawTable(self.rows[kept], columns, self.reading, self.left_out + record)

    def among(self, numbers: Collection[int]) -> Mask:
        """Mark the rows with some numbers."""
        marked = np.zeros(len(self.rows), bool)
        places = self.rows.get_indexer(numbers) if len(numbers) else np.empty(0, int)
        marked[places[places >= 0]] = True
        return marked

    @property
    def rows_read(self) -> int:
        """The number of rows under the header, with those that are left out."""
        return len(self.rows) + sum(len(each.rows) for each in self.left_out)

    def without_strays(self, named: int) -> RawTable:
        """Leave out totals and notes. Columns after the first `named` are beside the table."""
        table = self
        kept = self.among(as_list(self.reading.keep_rows))
        strays = stray_rows(self.columns, self.rows, named)
        for what, which in strays.items():
            if not which.any():
                continue
            stray = table.among(self.rows[which & ~kept])
            table = table.without(
                stray,
                f"{'hold' if stray.sum() > 1 else 'holds'} {what}, not data",
                guessed=True,
            )
        return table

    def with_dittos_filled(self) -> RawTable:
        """Replace each ditto mark by the cell above it."""
        columns = dict(self.columns)
        for name, column in self.columns.items():
            if _DITTOS.isdisjoint(column.distinct):
                continue
            dittos = column.where(_DITTOS.__contains__)
            places = np.arange(len(dittos))
            above = np.maximum.accumulate(np.where(dittos, 0, places))
            # With nothing above it, the mark may stand for inches.
            dittos &= column.filled[above] & ~dittos[above]
            if dittos.any():
                source = np.where(dittos, above, places)
                texts = None if column.texts is None else column.texts.take(source)
                filled = column._replace(codes=column.codes[source], texts=texts)
                columns[name] = filled.take(slice(None))
                warn(
                    f"Column {name!r} has a ditto mark in {rows(self.rows[dittos])}, "
                    "which is read as the cell above it.",
                    DataWarning,
                )
        return replace(self, columns=columns)

    def column(self, name: str, labels: bool = False) -> CellColumn:
        return CellColumn(
            name, self.rows, self.columns[name], self.reading.codes(name, labels)
        )

    def typed(self, names: Iterable[str], strict: bool) -> dict[str, pd.Series]:
        """Return some columns as numbers, dates or labels.

        Unless `strict`, one with a few cells of another kind stays text, with a warning.
        """
        reading = self.reading
        columns = [self.column(name) for name in names]
        shown = {mark for column in columns for mark in column.shown_marks()}
        return {
            column.name: column.typed(reading.mark, shown, reading.order, strict)
            for column in columns
        }


def left_out_text(left_out: Sequence[LeftOut]) -> str:
    """Return one message on the rows that were taken not to be data, or "" if none."""
    guessed = [str(each) for each in left_out if each.guessed]
    return (
        Message(
            "Left out: {}. Name a row in {keep_rows=} to keep it.", "; ".join(guessed)
        )
        if guessed
        else ""
    )
