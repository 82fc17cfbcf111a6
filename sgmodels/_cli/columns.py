"""A file's columns, under the names and conditions that the user typed."""

import argparse
import contextlib
import re
from collections.abc import Iterable, Sequence

import pandas as pd

from sgmodels._cli.messages import UsageError
from sgmodels._files.raw_table import NaValues, ReadOptions
from sgmodels._files.sheet import Unconverted
from sgmodels._files.table import TableFile
from sgmodels._input.columns.date_text import (
    MIDDLE_DAY,
    Order,
    as_times,
    to_dates,
    warn_of_missing_days,
)
from sgmodels._input.formulas.scope import names_in
from sgmodels._messages import listed
from sgmodels._wording import message_of

_PARTS = {
    "day": "d(ay|ia|d)?|jour|tag",
    "month": "m(onth|on|es|ois|onat|m)?",
    "year": "y(ear|r|y|yyy)?|ano|an|jahr",
}


def read_options(args: argparse.Namespace, na_values: NaValues) -> ReadOptions:
    return ReadOptions(
        decimal=args.decimal,
        thousands=args.thousands,
        dayfirst=args.dayfirst,
        yearfirst=args.yearfirst,
        na_values=na_values,
        skip_rows=args.skip_rows,
        keep_rows=args.keep_rows,
    )


class Columns:
    """A file's columns, by the names that the user typed.

    The file's own names never enter a formula unasked, since a formula is code.
    """

    def __init__(
        self, file: TableFile, args: argparse.Namespace, labels: Iterable[str]
    ) -> None:
        self.file = file
        try:
            self.as_typed = set(map(self.find, args.text))
            codes: dict[str, list[str]] = {}
            for name, code in args.na_values:
                codes.setdefault(name and self.find(name), []).append(code)
        except ValueError as error:
            raise UsageError(message_of(error)) from None
        options = read_options(args, codes)
        self.raw = file.read(options, {*self.as_typed, *map(self.find, labels)})

    def find(self, name: str) -> str:
        names = [each for each in self.file.names if each]
        matches = (
            [name]
            if name in names
            else [n for n in names if n.casefold() == name.casefold()]
        )
        if len(matches) > 1:
            raise ValueError(
                f"{name!r} could be any of the columns {listed(map(repr, matches))}."
            )
        if not matches:
            header = (
                f"Its header, in row {self.file.header}," if self.file.header else "It"
            )
            raise ValueError(
                f"{self.file.name} has no column {name!r}. {header} has "
                f"{listed(map(repr, names), 20)}."
            )
        return matches[0]

    def values(self, names: Iterable[str], strict: bool = True) -> dict[str, pd.Series]:
        in_file = {name: self.find(name) for name in names}
        typed = self.raw.typed(set(in_file.values()) - self.as_typed, strict)
        return {
            n: typed[c].rename(n) if c in typed else self.labels(n)
            for n, c in in_file.items()
        }

    def labels(self, name: str) -> pd.Series:
        """Return a column as typed: as numbers only if that changes no spelling."""
        in_file = self.find(name)
        for cell in self.raw.columns[in_file].distinct[:1]:
            if isinstance(cell, Unconverted):
                raise ValueError(f"Column {name!r} cannot be used: it holds {cell}.")
        column = (
            self.raw.column(in_file, labels=True)
            .labels(in_file in self.as_typed)
            .rename(name)
        )
        texts = column.dropna().unique()
        if len(texts) == column.count() < len(column) / 4 and pd.notna(column.iloc[0]):
            raise ValueError(
                f"Column {name!r} has each label only once, with empty cells beneath. "
                "Fill them down, or merge them, so that every row has its label."
            )
        if in_file not in self.as_typed:
            for kind, dtype in (int, "Int64"), (float, "float64"):
                with contextlib.suppress(ValueError, OverflowError, TypeError):
                    if all(str(kind(text)) == text for text in texts):
                        return (
                            column.astype(object)
                            .map({t: kind(t) for t in texts})
                            .astype(dtype)
                        )
        return column.astype(pd.CategoricalDtype(sorted(texts, key=_natural)))

    def dates(self, names: Sequence[str]) -> pd.Series:
        """Return the dates in one column, or in those for month, year and any day."""
        columns = self.values(names)
        if len(columns) == 1:
            return as_times(columns[names[0]])
        wanted = list(_PARTS)[-len(names) :]
        parts = {
            part: n
            for part in wanted
            for n in names
            if re.fullmatch(_PARTS[part], n, re.I)
        }
        if len(parts) < len(names):
            parts = dict(zip(wanted, names, strict=True))
        *days, month, year = (
            columns[parts[part]].map(_whole).astype(object) for part in wanted
        )
        dated = month.ne("") & year.ne("")
        day = days[0] if days else pd.Series("", month.index, object)
        if days and (lacking := dated & day.eq("")).any():
            warn_of_missing_days(repr(parts["day"]), day.index[lacking])
        text = (day.mask(day.eq(""), str(MIDDLE_DAY)) + "/" + month + "/" + year).where(
            dated
        )
        return to_dates(
            text, listed(map(repr, parts.values())), Order(dayfirst=True)
        ).rename("date")


def _natural(text: str) -> list[tuple[int, str]]:
    """Sort "site 2" before "site 10"."""
    return [
        (int(p), "") if p.isdecimal() else (-1, p) for p in re.split(r"(\d+)", text)
    ]


def _whole(value: object) -> str:
    return "" if pd.isna(value) else str(value).removesuffix(".0")


def plain_columns(codes: Iterable[str]) -> list[str]:
    """Return the columns that some expressions use as they stand, or as factors."""
    simple = (code for code in codes if re.fullmatch(r"\w+|[CQ]\(.*\)", code))
    return names_in(simple)[0]
