"""``--where``: the rows to use, by their labels or by a condition."""

import keyword
import re

import pandas as pd

from sgmodels._cli.columns import Columns
from sgmodels._input.columns.date_text import looks_like_date, to_dates
from sgmodels._messages import listed, warn
from sgmodels.exceptions import DataWarning

_BY_LABELS = re.compile(r"([^=<>!]+)=([^=]+)")  # as in site=Lake,River
_QUOTED = re.compile(r"""'[^']*'|"[^"]*\"""")


_HINT = """Put labels and dates in quotes, as in "site != 'Lake' and date < '2021-06-30'"."""


def label_columns(conditions: list[str]) -> list[str]:
    """Return the columns that some conditions choose from by label."""
    return [
        match[1].strip() for match in map(_BY_LABELS.fullmatch, conditions) if match
    ]


def choose(columns: Columns, condition: str) -> None:
    """Keep only the rows that meet a condition."""
    if simple := _BY_LABELS.fullmatch(condition):
        wanted = [each.strip(" '\"") for each in simple[2].split(",")]
        labels = [columns.labels(simple[1].strip()).astype(str)]
        chosen = labels[0].isin(wanted)
    else:
        table = _columns_in(columns, condition)
        chosen = _evaluated(columns, table, condition)
        labels = [each for _, each in table.items() if each.dtype.kind in "OU"]
        # Text that is tested for equality, as against a pattern or a date.
        tests = re.findall(
            rf"(?:==|!=|\bin)\s*[(\[]?((?:\s*(?:{_QUOTED.pattern}),?)+)", condition
        )
        texts = [text[1:-1] for text in _QUOTED.findall(" ".join(tests))]
        wanted = [
            text
            for text in texts
            if labels and ".str." not in condition and not looks_like_date(text)
        ]
    there = list(
        dict.fromkeys(text for each in labels for text in each.dropna().unique())
    )
    absent = [text for text in wanted if text not in there]
    slip = f"{listed(map(repr, absent))} matches no row. "
    slip += f"The labels are {listed(map(repr, there), 12)}."
    if not chosen.any():
        raise ValueError(
            f"No row meets --where {condition!r}{f': {slip}' if absent else '.'}"
        )
    if absent:
        warn(f"In --where, {slip}", DataWarning)
    columns.raw = columns.raw.without(
        ~chosen.to_numpy(bool, na_value=False), f"failed --where {condition}"
    )


def _columns_in(columns: Columns, condition: str) -> pd.DataFrame:
    words = re.findall(
        r"`([^`]*)`|(?<![\w.])([^\W\d]\w*)(?![\w(])", _QUOTED.sub("", condition)
    )
    names = [a or b for a, b in words if not keyword.iskeyword(a or b)]
    known = {name.casefold() for name in columns.file.names}
    if unknown := [name for name in names if name.casefold() not in known]:
        raise ValueError(
            f"In --where, {columns.file.name} has no column {min(unknown)!r}. {_HINT}"
        )
    values = columns.values(names, strict=False)
    for name in names:  # a column that is compared with text is text
        compared = re.search(
            rf"""{re.escape(name)}`?\s*(==|!=|(not )?in)\s*[(\[]?\s*['"]""", condition
        )
        if compared and values[name].dtype.kind != "M":
            values[name] = columns.raw.column(columns.find(name), labels=True).labels(
                as_typed=True
            )
    return pd.DataFrame(values)


def _evaluated(columns: Columns, table: pd.DataFrame, condition: str) -> pd.Series:
    dated = [columns.find(name) for name in table.select_dtypes("datetime")]
    in_file = [
        cell
        for name in dated
        for cell in columns.raw.columns[name].distinct
        if isinstance(cell, str) and looks_like_date(cell)
    ]
    dates: dict[str, pd.Timestamp] = {}

    def as_date(quoted: re.Match[str]) -> str:
        """Read a date as the file's own are read, and not by pandas' guess."""
        text = quoted[0][1:-1]
        if not dated or not looks_like_date(text):
            return quoted[0]
        name = f"_date_{len(dates)}"
        order = columns.raw.reading.order
        try:
            dates[name] = to_dates(pd.Series([text]), "--where", order)[0]
        except ValueError:  # the file's dates may show their order
            dates[name] = to_dates(pd.Series([text, *in_file]), "--where", order)[0]
        return name

    code = _QUOTED.sub(as_date, condition)
    for name in table.select_dtypes("datetime"):
        _check_whole_dates(code, name)
        if dates and all(date == date.normalize() for date in dates.values()):
            # A day means all of it.
            table = table.assign(**{name: table[name].dt.normalize()})
    try:
        chosen = table.eval(code, engine="python", resolvers=[dates])
    except Exception as error:
        raise ValueError(
            f"Cannot evaluate --where {condition!r}: {error}. {_HINT}"
        ) from None
    if not isinstance(chosen, pd.Series) or chosen.dtype.kind != "b":
        raise ValueError(
            f'--where {condition!r} must be a condition, such as "age < 5".'
        )
    return chosen


def _check_whole_dates(code: str, name: str) -> None:
    """Refuse a year or a month where pandas would wrongly take its first instant."""
    column, period = rf"`?\b{re.escape(name)}\b`?", r"""['"]?\d{4}(-\d\d?)?['"]?"""
    if re.search(
        rf"{column}\s*(>|<=|==|!=)\s*{period}(?![-\d])|(?<![-\w]){period}\s*(<|>=|==|!=)\s*{column}",
        code,
    ):
        raise ValueError(
            f"In --where, compare {name!r} with a whole date, such as '2021-12-31'."
        )
