"""Lengths at age, or ring counts with their dates."""

import contextlib
from typing import Any

import pandas as pd

from sgmodels._cli.columns import Columns
from sgmodels._cli.kinds import frequencies, sampling_design
from sgmodels._cli.kinds.base import Kind, Reading
from sgmodels._cli.messages import UsageError
from sgmodels._input.columns.dates import ages_from_rings
from sgmodels._input.data_kind import AgeKind
from sgmodels._input.formulas.formula import Formula
from sgmodels._input.keywords.random_terms import DATE_PARTS, names_a_sample


class Ages(Kind):
    data_kind = AgeKind
    name = "ages"

    def prepare(self, reading: Reading) -> dict[str, Any]:
        frequencies.refuse_their_flags(reading)
        return {}

    def sampling_keywords(self, reading: Reading) -> dict[str, Any]:
        args, columns, formula, table, _ = reading
        if not sampling_design.is_given(args):
            return {}
        return sampling_design.keywords(args, columns, formula, table)

    def with_columns_to_try(
        self, table: pd.DataFrame, columns: Columns
    ) -> pd.DataFrame:
        """Add the columns that are named like dates or hauls."""
        taken = {str(name).casefold() for name in table}
        likely = {}
        for name in columns.file.names:
            if name.casefold() in taken:
                continue
            if names_a_sample(name) or name.lower() in DATE_PARTS:
                with contextlib.suppress(ValueError):  # it must not stop the fit
                    likely[name] = columns.labels(name)
        return table.assign(**likely)


def with_decimal_ages(reading: Reading) -> tuple[Formula, pd.DataFrame]:
    """Return the formula and the table with decimal ages in place of ring counts."""
    args, columns, formula, table, _ = reading
    dates = columns.dates(args.date)
    if len(formula.predictors) != 1:
        raise UsageError(
            '--birthday needs a formula with one ring count, as in "length ~ rings".'
        )
    rings = formula.evaluate(formula.predictors[0], table)
    name = "age"
    while name in {str(each).casefold() for each in (*table, *columns.file.names)}:
        name = f"decimal_{name}"
    ring_name = f"With --birthday, {rings.name!r}"
    ages = ages_from_rings(
        dates, rings, args.birthday, args.turnover, None, repr(dates.name), ring_name
    )
    by_age = formula.rewritten(formula.response, [name])
    # The dates come before the ages, so that a row without one is put down to its own column.
    dated = table if dates.name in table else table.assign(**{str(dates.name): dates})
    return by_age, dated.assign(**{name: ages})
