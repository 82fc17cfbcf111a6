"""The rows at which a fit is evaluated: its own, or those of new data."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sgmodels._estimation.problem import Problem
from sgmodels._input import designs as design_matrices
from sgmodels._input.alignment import by_label
from sgmodels._input.columns import (
    as_series,
    holds_dates,
    split_columns,
    to_codes,
    to_numbers,
)
from sgmodels._input.designs import Designs
from sgmodels._input.formula import Formula
from sgmodels._input.frames import as_frame, as_pandas
from sgmodels._input.frequency_data import FrequencyData
from sgmodels._input.model_data import ModelData
from sgmodels._input.types import Labelled, NewData
from sgmodels._likelihoods.frequencies.cohorts import AtAge
from sgmodels._likelihoods.sufficient_statistics import observations
from sgmodels._messages import listed
from sgmodels._typing import Array, Indices, Mask


@dataclass(frozen=True)
class PredictionDesign:
    """Places at which to evaluate a fit.

    Attributes
    ----------
    problem : Problem
        With a cell for each complete row, and no response.
    complete : ndarray
        Which of the user's rows those are.
    index : Index or None
        The user's row labels.
    known : ndarray or None
        Under a random effect, each cell's level in the fit, or -1 for a new one.
    """

    problem: Problem
    complete: Mask
    index: pd.Index | None
    known: Indices | None = None

    def spread(self, values: Array) -> Array:
        """Return values for all the user's rows, with NaN in the incomplete ones."""
        full = np.full((len(self.complete), *values.shape[1:]), np.nan)
        full[self.complete] = values
        return full

    def labelled(self, values: Array) -> Labelled:
        """Return `spread` values, as pandas if the rows came from pandas."""
        full = self.spread(values)
        if self.index is None:
            return full
        return (pd.Series if full.ndim == 1 else pd.DataFrame)(full, self.index)


def prediction_design(
    data: ModelData,
    exog: NewData = None,
    transform: bool = True,
    weights: ArrayLike | None = None,
) -> PredictionDesign:
    """Return the fit's own rows, or those of new data."""
    exog = as_pandas(exog)
    if isinstance(data, FrequencyData):
        return _frequency_points(data, exog, transform)
    if exog is None:
        used = data.sample.used
        cells = data.rows
        complete = np.ones(len(used), bool)
        index = used.index
        space = data.problem.space
        known = data.rows.level
    else:
        columns, frame = _predictor_columns(data, exog, transform)
        x = np.array(data.kind.predictors(columns))
        labelled = isinstance(exog, pd.Series | pd.DataFrame) or frame is not None
        index = columns[0].index if labelled else None
        new = covariate_design(data, frame, np.isfinite(x.sum(axis=0)))
        complete = new.complete
        space = new.problem.space
        level, known = _levels(data, frame, complete)
        x = data.growth.arranged(x[:, complete])
        x = np.vstack(
            [x, data.rows.x[len(x) :, :1] * np.ones(x.shape[1])]
        )  # its annotations
        cells = replace(new.problem.cells, x=x, level=level)
    if weights is not None:
        cells = replace(
            cells, weight=row_weights(weights, index, len(complete))[complete]
        )
    return PredictionDesign(
        replace(data.problem, space=space, cells=cells), complete, index, known
    )


def _frequency_points(
    data: FrequencyData, exog: Any, transform: bool
) -> PredictionDesign:
    """Return points by age, for a cohort; or by date, for the catch."""
    likelihood = data.problem.likelihood
    index = data.sample.used.index
    x = data.sample.used.x[0].round(7)
    if exog is not None:
        table = as_frame(exog) if isinstance(exog, dict | pd.DataFrame) else None
        if table is None:
            column = as_series(exog if np.ndim(exog) else [exog], "exog")
            by_age = not holds_dates(column) and column.name != data.sample.names[1]
        else:
            by_age = "age" in table
            column = (
                table["age"]
                if by_age
                else _predictor_columns(data, table, transform)[0][0]
            )
        index = (
            column.index if table is not None or isinstance(exog, pd.Series) else None
        )
        x = (
            to_numbers(column, "age")
            if by_age
            else data.kind.predictors([column])[0].round(7)
        )
        if by_age:
            likelihood = AtAge(data.growth)
            if np.any(x > 1000):
                raise ValueError(
                    "Plain numbers are ages. For the catch on a date, give dates, or a "
                    f"table with the column {data.sample.names[1]!r}."
                )
    complete = ~np.isnan(x)
    n = complete.sum()
    cells = observations(
        x[None, complete], np.zeros(n, np.intp), np.zeros(n), np.ones(n)
    )
    return PredictionDesign(
        Problem(likelihood, data.problem.space, cells), complete, index
    )


def row_weights(weights: ArrayLike, index: pd.Index | None, size: int) -> Array:
    """Return a weight for each of some new rows."""
    if isinstance(weights, pd.Series) and index is not None:
        weights = by_label(weights, index, "weights")
    weights = np.asarray(weights, float)
    if weights.shape not in ((), (size,)) or not np.all(weights > 0):
        raise ValueError("weights must be positive: one in all, or one for each row.")
    return np.broadcast_to(weights, size)


def _levels(
    data: ModelData, frame: pd.DataFrame | None, complete: Mask
) -> tuple[Indices | None, Indices | None]:
    """Return which new rows share a level, and which level of the fit each has.

    A row that names no level has a new one of its own.
    """
    if data.levels is None:
        return None, None
    own = np.arange(complete.sum())
    names = list(data.levels.names)
    if frame is None or not all(name in frame for name in names):
        return own, np.full(len(own), -1)
    code, labels = to_codes([frame[name][complete] for name in names])
    place = {label: i for i, label in enumerate(data.levels)}
    known = np.array([*(place.get(label, -1) for label in labels), -1])[code]
    return np.where(code < 0, len(labels) + own, code), known


def covariate_design(
    data: ModelData, frame: pd.DataFrame | None, complete: Mask
) -> PredictionDesign:
    """Return points that have only covariates, for the rows marked complete."""
    space = data.problem.space
    designs = Designs.shared(complete.sum())
    if data.designs.matrices:
        if frame is None or data.formula is None:
            raise ValueError(
                "This fit has param_formulas, so new data must be a DataFrame that "
                "has their columns too."
            )
        designs, known = design_matrices.for_new_rows(
            data.formula, data.sample.used.frame, frame[complete]
        )
        complete = complete.copy()
        complete[complete] = known
        for name, matrix in designs.matrices.items():
            space = space.replacing(replace(space[name], design=matrix))
    n = len(designs.stratum)
    cells = observations(np.zeros((1, n)), designs.stratum, np.zeros(n), np.ones(n))
    index = None if frame is None else frame.index
    return PredictionDesign(
        replace(data.problem, space=space, cells=cells), complete, index
    )


def _predictor_columns(
    data: ModelData, exog: Any, transform: bool
) -> tuple[list[pd.Series], pd.DataFrame | None]:
    names = data.sample.names[1:]
    formula = data.formula
    if isinstance(exog, pd.Series):
        needed = list(names)
        if formula is not None and transform:
            needed = list(formula.inputs(formula.predictors, data.sample.frame))
        if needed == [exog.name]:
            exog = exog.to_frame()
        elif needed and all(
            name in exog.index for name in needed
        ):  # one row of a table
            exog = exog.to_frame().T.infer_objects()
        elif (
            len(needed) > 1
            and not data.options.dated
            and not isinstance(exog.index, pd.RangeIndex)
        ):
            raise ValueError(
                f"A row given as a Series needs the labels {listed(map(repr, needed))}."
            )
    if isinstance(exog, dict | pd.DataFrame):
        frame = as_frame(exog)
        if formula is not None and transform:
            columns = [formula.evaluate(code, frame) for code in formula.predictors]
            return columns + _dates(data, frame), frame
        if all(name in frame for name in names[: len(names) - data.options.dated]):
            return [
                frame[name] for name in names[: len(names) - data.options.dated]
            ] + _dates(data, frame), frame
        return split_columns(frame, names), frame
    if data.options.dated and np.ndim(exog) < 2:
        [age] = split_columns(exog if np.ndim(exog) else [exog], names[:1])
        return [age, *_dates(data, age.to_frame())], None
    if len(names) == 1 and np.ndim(exog) == 0:
        exog = [exog]
    elif len(names) > 1 and np.ndim(exog) == 1:
        exog = [list(exog)]
    return split_columns(exog, names), None


def _dates(data: ModelData, frame: pd.DataFrame) -> list[pd.Series]:
    """Return the column of dates, if the fit has one."""
    name = data.sample.names[-1]
    if not data.options.dated:
        return []
    if name in frame:
        return [frame[name]]
    if data.growth.curve.clock.season:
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
