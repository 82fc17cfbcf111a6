"""The columns of new data, in whatever form the user gave them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sgmodels._input.columns.alignment import by_label
from sgmodels._input.columns.conversion import as_series, split_columns
from sgmodels._input.columns.frames import as_frame
from sgmodels._input.columns.types import Labelled
from sgmodels._input.formulas.formula import Formula
from sgmodels._input.specification import Specification
from sgmodels._likelihoods.predictors import Predictors
from sgmodels._likelihoods.response import Response
from sgmodels._messages import listed


class NewRows(NamedTuple):
    """The response to predict, and its predictors. `x` is NaN in a row that lacks a value.

    `labels` has the rows' labels, and `frame` their other columns, if the user gave any.
    """

    response: Response
    x: Predictors
    labels: pd.Index | None
    frame: pd.DataFrame | None


def predictor_columns(
    spec: Specification, exog: Any, transform: bool
) -> tuple[list[pd.Series], pd.DataFrame | None]:
    """Return the predictors in a table, a row, an array or a number; and any table."""
    names = spec.sample.predictor_names
    formula = spec.formula if transform else None
    dated = spec.options.dated
    if isinstance(exog, pd.Series):
        needed = list(
            formula.inputs(formula.predictors, spec.sample.frame) if formula else names
        )
        if needed == [exog.name]:
            exog = exog.to_frame()
        elif needed and all(name in exog.index for name in needed):
            exog = exog.to_frame().T.infer_objects()  # one row of a table
        elif (
            len(needed) > 1 and not dated and not isinstance(exog.index, pd.RangeIndex)
        ):
            raise ValueError(
                f"A row given as a Series needs the labels {listed(map(repr, needed))}."
            )
    terms = [spec.column_names["age"]] if dated else names
    if isinstance(exog, dict | pd.DataFrame):
        frame = as_frame(exog)
        if formula:
            columns = [formula.evaluate(code, frame) for code in formula.predictors]
        elif all(name in frame for name in terms):
            columns = [frame[name] for name in terms]
        else:
            return split_columns(frame, names), frame
        return columns + _dates(spec, frame), frame
    if dated and np.ndim(exog) < 2:
        [age] = split_columns(exog if np.ndim(exog) else [exog], terms)
        return [age, *_dates(spec, age.to_frame())], None
    if len(names) == 1 and np.ndim(exog) == 0:
        exog = [exog]
    elif len(names) > 1 and np.ndim(exog) == 1:
        exog = [list(exog)]
    return split_columns(exog, names), None


def _dates(spec: Specification, frame: pd.DataFrame) -> list[pd.Series]:
    """Return the column of dates, if the fit has one."""
    if not spec.options.dated:
        return []
    name = spec.column_names["date"]
    if name in frame:
        return [frame[name]]
    if spec.curve.clock.season:
        raise ValueError(
            "This fit's season follows the calendar, so new data must be a table that "
            f"has the date of each row too, in a column {name!r}."
        )
    return [pd.Series(0.5, frame.index, name=name)]  # without a season, any will do


def group_columns(
    formula: Formula | None, names: list[str], table: Labelled, groups: Any
) -> list[pd.Series]:
    """Return the labels of new rows' groups, from `groups` or else from the data."""
    if groups is None and isinstance(table, pd.DataFrame):
        if formula is not None and formula.groups:
            return [formula.evaluate(code, table) for code in formula.groups]
        groups = table[names] if all(name in table for name in names) else None
    if groups is None:
        raise ValueError(
            f"Give each row's group, as a column {listed(map(repr, names))} or as "
            "groups=."
        )
    if isinstance(groups, tuple) or np.ndim(groups) == 0:
        groups = [groups] * len(table)
    if isinstance(groups, pd.Series | pd.DataFrame) and not isinstance(
        table, np.ndarray
    ):
        groups = by_label(groups, table.index, "groups")
    if len(groups) != len(table):
        raise ValueError(f"groups has {len(groups)} values for {len(table)} rows.")
    if len(names) == 1:
        return [as_series(groups, "groups")]
    return [column for _, column in pd.DataFrame(groups).items()]
