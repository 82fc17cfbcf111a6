"""The ways in which a fit's rows might fall into samples, such as hauls or dates.

Each is some columns, or expressions, that the user could name in ``random=``.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from sgmodels._analysis.fit import Fit
from sgmodels._input.columns.conversion import holds_dates, to_codes
from sgmodels._input.data_kind import times_of_year
from sgmodels._input.formulas.formula import Formula
from sgmodels._input.keywords.random_terms import DATE_PARTS, names_a_sample
from sgmodels._likelihoods.indexing import distinct, first_of_each
from sgmodels._typing import Indices
from sgmodels._wording import Source

_FEWEST_LEVELS = 3
_MOST_COLUMNS = 3
_WEEK = 1 / 52


def _table(fit: Fit) -> pd.DataFrame:
    """Return the columns of the rows used. Arrays go by the names of their arguments."""
    used = fit.data.sample.used
    if used.frame is not None and fit.data.formula is not None:
        return used.frame
    return pd.DataFrame(dict(zip(("exog", "dates"), used.x, strict=False)))


def is_column(fit: Fit, name: str) -> bool:
    return name in _table(fit)


def as_typed(fit: Fit, column: str) -> object:
    """Return a column's name as the value of an option."""
    if fit.data.formula is not None and (
        is_column(fit, column) or column not in _level_names(fit)
    ):
        return column
    return Source("..." if column in _level_names(fit) else column)


def _level_names(fit: Fit) -> list[str]:
    levels = fit.data.levels
    return [] if levels is None else list(levels.names)


def values_of(fit: Fit, column: str) -> pd.Series:
    """Return a column, an expression, or one part of the fit's own levels."""
    table = _table(fit)
    if column in table:
        return table[column]
    data = fit.data
    if data.levels is not None and column in data.levels.names:
        return pd.Series(
            data.levels.get_level_values(column)[data.rows.level], name=column
        )
    formula = data.formula or Formula.parse("endog ~ exog", None)
    return formula.evaluate(column, table).rename(column)


def coded(fit: Fit, columns: Sequence[str]) -> tuple[Indices, pd.Index] | None:
    """Return each row's level, and the labels; None if some row would have none."""
    level, labels = to_codes([values_of(fit, column) for column in columns])
    return None if np.any(level < 0) else (level, labels)


def age_term(fit: Fit) -> str:
    """Return the column, or else the expression, that holds the ages."""
    formula = fit.data.formula
    if formula is None:
        return "exog"
    name = fit.data.spec.column_names["age"]
    return name if is_column(fit, name) else formula.predictors[0]


def time_of_year(fit: Fit) -> str:
    """Return the expression for the time since the last birthday."""
    formula = fit.data.formula
    return f"({formula.predictors[0] if formula else 'exog'} % 1).round(3)"


def _has_one_time_of_year(fit: Fit, column: pd.Series) -> bool:
    """Say whether the rows that share a label were all caught in about the same week."""
    [time] = fit.data.rows.x.capture_times
    label, labels = pd.factorize(column)
    if 2 * len(labels) > fit.nobs or times_of_year(time) < 3:
        return False
    apart = time - time[first_of_each(label)][label]
    return bool(np.all(np.abs(apart - np.rint(apart)) < _WEEK))


def _sample_columns(fit: Fit) -> list[tuple[str, ...]]:
    """Return the columns that look like dates or hauls, by their name or their values."""
    table = _table(fit)
    taken = {fit.data.sample.length_name, age_term(fit)}
    names = [
        name
        for name in table.columns[~table.columns.duplicated(keep=False)]
        if isinstance(name, str) and name not in taken and table[name].notna().all()
    ]
    by_part = {name.lower(): name for name in names if name.lower() in DATE_PARTS}
    found: list[tuple[str, ...]] = []
    for name in names:
        column = table[name]
        if name.lower() in DATE_PARTS or not pd.api.types.is_scalar(column.iloc[0]):
            continue
        if (
            names_a_sample(name)
            or holds_dates(column)
            or _has_one_time_of_year(fit, column)
        ):
            found.append((name,))
    if "month" in by_part:
        found.append(tuple(by_part[part] for part in DATE_PARTS if part in by_part))
    return found[:_MOST_COLUMNS]


def date_columns(fit: Fit) -> list[str]:
    columns = (name for name, *others in _sample_columns(fit) if not others)
    return [name for name in columns if name.lower() not in DATE_PARTS]


def offered(fit: Fit) -> list[tuple[str, ...]]:
    """Return the distinct levels to try: each sample, each cohort in each, and each age."""
    data = fit.data
    [time] = data.problem.cells.x.capture_times
    if times_of_year(time) < 3 and data.levels is None:
        return []  # every sample then has the same ages, so samples cannot move their means
    age = age_term(fit)
    samples = _sample_columns(fit)
    if "intercept" in data.likelihood.random_terms:
        samples.insert(0, tuple(_level_names(fit)))
    choices = [*samples, *((*each, age) for each in samples if age not in each)]
    if times_of_year(time) >= 3:
        choices += [(time_of_year(fit),), (age,)]
    # Number the labels of each column only once.
    codes = {
        column: pd.factorize(values_of(fit, column))[0]
        for column in {column for choice in choices for column in choice}
    }
    seen: list[Any] = [data.rows.level] * ("intercept" in data.likelihood.random_terms)
    found = []
    for columns in choices:
        level = distinct([codes[column] for column in columns])
        enough = _FEWEST_LEVELS <= level.max() + 1 <= fit.nobs / 2
        if enough and not any(_same_levels(level, other) for other in seen):
            seen.append(level)
            found.append(columns)
    return found


def _same_levels(one: Indices, other: Indices) -> bool:
    return bool(distinct([one, other]).max() == one.max() == other.max())


def among(fit: Fit, group: Indices, absorbed: int) -> tuple[float, float]:
    """Return the one-way F test of the residuals, and its p-value.

    The fit has `absorbed` some of the degrees of freedom among the groups.
    """
    z = fit.quantile_residuals
    animals = fit.data.frequencies
    size = np.bincount(group, animals)
    between = float(np.sum(np.bincount(group, animals * z) ** 2 / np.maximum(size, 1)))
    count = np.count_nonzero(size)
    df, error_df = count - absorbed, fit.nobs - count
    within = float(animals @ z**2) - between
    if df < 1 or error_df < count or not within > 0:
        return 1.0, 1.0
    statistic = between / df / (within / error_df)
    return statistic, float(special.fdtrc(df, error_df, statistic))
