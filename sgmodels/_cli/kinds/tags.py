"""Tagged animals, with a row for each pair of captures."""

import re
from typing import Any

import pandas as pd

from sgmodels._cli.columns import plain_columns
from sgmodels._cli.kinds import frequencies
from sgmodels._cli.kinds.base import Kind, Reading
from sgmodels._cli.messages import tell
from sgmodels._input.columns.conversion import holds_dates
from sgmodels._input.columns.date_text import as_times
from sgmodels._input.formulas.formula import Formula
from sgmodels._tagging.columns import holds_durations
from sgmodels._tagging.kind import TagKind

_AGE = re.compile(r"(?<![a-z])(age|ring|annul|edad|alter|idade)", re.I)


class Tags(Kind):
    """Tags from a file with a row for each capture, which `captures` has paired already."""

    data_kind = TagKind
    name = "tagging"

    def default_curve(self, formula: Formula) -> str:
        only_time_at_liberty = len(formula.predictors) == 2
        return "typical" if only_time_at_liberty else "somers"

    def prepare(self, reading: Reading) -> dict[str, Any]:
        frequencies.refuse_their_flags(reading)
        if reading.args.frequencies:
            tell("warning", "--frequencies has no effect on tagged animals.")
        return {}


class TagsInPairs(Tags):
    """Tags from a file with a row for each release and recapture."""

    def prepare(self, reading: Reading) -> dict[str, Any]:
        _, *times = reading.formula.predictors
        if len(times) > 1:  # one alone is a time at liberty
            for name in plain_columns(times):
                reading.table[name] = as_times(reading.table[name])
        _check_tagging(reading.formula, reading.table)
        return super().prepare(reading)


def _check_tagging(formula: Formula, table: pd.DataFrame) -> None:
    """Refuse several terms that cannot be a length at release and its times."""
    L2, L1, *times = (
        formula.evaluate(c, table) for c in (formula.response, *formula.predictors)
    )
    numbers = [each for each in times if each.dtype.kind in "fiu"]
    why = ""
    if len(times) > 2:
        why = "there are too many"
    elif L1.dtype.kind not in "fiu" or _AGE.search(str(L1.name)):
        why = f"{L1.name!r} is no length at release"
    elif odd := [
        t.name
        for t in times
        if t.dtype.kind not in "fiuMm" and not holds_dates(t) and not holds_durations(t)
    ]:
        why = f"{odd[0]!r} holds no times, or dates in a form that cannot be read"
    elif len(numbers) == 2 and abs((numbers[1] - numbers[0]).median()) > 1500:
        why = f"{times[0].name!r} and {times[1].name!r} are centuries apart"
    elif (
        len(numbers) == len(times)
        and L2.dtype.kind in "fiu"
        and L1.max() < L2.quantile(0.1)
    ):
        if all((each.dropna() % 1 == 0).all() for each in numbers):
            why = f"{L1.name!r} is nothing like {L2.name!r}, and the times are whole numbers"
    if why:
        raise ValueError(
            'Several terms after the ~ mean tagging data, as in "L2 ~ L1 + T1 + T2", '
            f'but {why}. Put groups after a bar, as in "length ~ age | site + year", '
            'and covariates in --param-formula, as in "K ~ year".'
        )
