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
from sgmodels._input.frequency_data import FrequencyStudy
from sgmodels._input.model_data import Study
from sgmodels._input.types import Labelled, NewData
from sgmodels._likelihoods.frequencies.cohorts import AtAge
from sgmodels._likelihoods.sufficient_statistics import observations
from sgmodels._messages import listed
from sgmodels._typing import Array, Indices, Mask


@dataclass(frozen=True)
class Points:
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


def points(
    study: Study,
    exog: NewData = None,
    transform: bool = True,
    weights: ArrayLike | None = None,
) -> Points:
    """Return the fit's own rows, or those of new data."""
    exog = as_pandas(exog)
    if isinstance(study, FrequencyStudy):
        return _frequency_points(study, exog, transform)
    if exog is None:
        used = study.sample.used
        cells = study.rows
        complete = np.ones(len(used), bool)
        index = used.index
        space = study.problem.space
        known = study.rows.level
    else:
        columns, frame = _predictor_columns(study, exog, transform)
        x = np.array(study.kind.predictors(columns))
        labelled = isinstance(exog, pd.Series | pd.DataFrame) or frame is not None
        index = columns[0].index if labelled else None
        new = covariate_points(study, frame, np.isfinite(x.sum(axis=0)))
        complete = new.complete
        space = new.problem.space
        level, known = _levels(study, frame, complete)
        x = study.growth.arranged(x[:, complete])
        x = np.vstack(
            [x, study.rows.x[len(x) :, :1] * np.ones(x.shape[1])]
        )  # its annotations
        cells = replace(new.problem.cells, x=x, level=level)
    if weights is not None:
        cells = replace(
            cells, weight=row_weights(weights, index, len(complete))[complete]
        )
    return Points(
        replace(study.problem, space=space, cells=cells), complete, index, known
    )


def _frequency_points(study: FrequencyStudy, exog: Any, transform: bool) -> Points:
    """Return points by age, for a cohort; or by date, for the catch."""
    likelihood = study.problem.likelihood
    index = study.sample.used.index
    x = study.sample.used.x[0].round(7)
    if exog is not None:
        table = as_frame(exog) if isinstance(exog, dict | pd.DataFrame) else None
        if table is None:
            column = as_series(exog if np.ndim(exog) else [exog], "exog")
            by_age = not holds_dates(column) and column.name != study.sample.names[1]
        else:
            by_age = "age" in table
            column = (
                table["age"]
                if by_age
                else _predictor_columns(study, table, transform)[0][0]
            )
        index = (
            column.index if table is not None or isinstance(exog, pd.Series) else None
        )
        x = (
            to_numbers(column, "age")
            if by_age
            else study.kind.predictors([column])[0].round(7)
        )
        if by_age:
            likelihood = AtAge(study.growth)
            if np.any(x > 1000):
                raise ValueError(
                    "Plain numbers are ages. For the catch on a date, give dates, or a "
                    f"table with the column {study.sample.names[1]!r}."
                )
    complete = ~np.isnan(x)
    n = complete.sum()
    cells = observations(
        x[None, complete], np.zeros(n, np.intp), np.zeros(n), np.ones(n)
    )
    return Points(Problem(likelihood, study.problem.space, cells), complete, index)


def row_weights(weights: ArrayLike, index: pd.Index | None, size: int) -> Array:
    """Return a weight for each of some new rows."""
    if isinstance(weights, pd.Series) and index is not None:
        weights = by_label(weights, index, "weights")
    weights = np.asarray(weights, float)
    if weights.shape not in ((), (size,)) or not np.all(weights > 0):
        raise ValueError("weights must be positive: one in all, or one for each row.")
    return np.broadcast_to(weights, size)


def _levels(
    study: Study, frame: pd.DataFrame | None, complete: Mask
) -> tuple[Indices | None, Indices | None]:
    """Return which new rows share a level, and which level of the fit each has.

    A row that names no level has a new one of its own.
    """
    if study.levels is None:
        return None, None
    own = np.arange(complete.sum())
    names = list(study.levels.names)
    if frame is None or not all(name in frame for name in names):
        return own, np.full(len(own), -1)
    code, labels = to_codes([frame[name][complete] for name in names])
    place = {label: i for i, label in enumerate(study.levels)}
    known = np.array([*(place.get(label, -1) for label in labels), -1])[code]
    return np.where(code < 0, len(labels) + own, code), known


def covariate_points(
    study: Study, frame: pd.DataFrame | None, complete: Mask
) -> Points:
    """Return points that have only covariates, for the rows marked complete."""
    space = study.problem.space
    designs = Designs.shared(complete.sum())
    if study.designs.matrices:
        if frame is None or study.formula is None:
            raise ValueError(
                "This fit has param_formulas, so new data must be a DataFrame that "
                "has their columns too."
            )
        designs, known = design_matrices.for_new_rows(
            study.formula, study.sample.used.frame, frame[complete]
        )
        complete = complete.copy()
        complete[complete] = known
        for name, matrix in designs.matrices.items():
            space = space.replacing(replace(space[name], design=matrix))
    n = len(designs.stratum)
    cells = observations(np.zeros((1, n)), designs.stratum, np.zeros(n), np.ones(n))
    index = None if frame is None else frame.index
    return Points(replace(study.problem, space=space, cells=cells), complete, index)


def _predictor_columns(
    study: Study, exog: Any, transform: bool
) -> tuple[list[pd.Series], pd.DataFrame | None]:
    names = study.sample.names[1:]
    formula = study.formula
    if isinstance(exog, pd.Series):
        needed = list(names)
        if formula is not None and transform:
            needed = list(formula.inputs(formula.predictors, study.sample.frame))
        if needed == [exog.name]:
            exog = exog.to_frame()
        elif needed and all(
            name in exog.index for name in needed
        ):  # one row of a table
            exog = exog.to_frame().T.infer_objects()
        elif (
            len(needed) > 1
            and not study.options.dated
            and not isinstance(exog.index, pd.RangeIndex)
        ):
            raise ValueError(
                f"A row given as a Series needs the labels {listed(map(repr, needed))}."
            )
    if isinstance(exog, dict | pd.DataFrame):
        frame = as_frame(exog)
        if formula is not None and transform:
            columns = [formula.evaluate(code, frame) for code in formula.predictors]
            return columns + _dates(study, frame), frame
        if all(name in frame for name in names[: len(names) - study.options.dated]):
            return [
                frame[name] for name in names[: len(names) - study.options.dated]
            ] + _dates(study, frame), frame
        return split_columns(frame, names), frame
    if study.options.dated and np.ndim(exog) < 2:
        [age] = split_columns(exog if np.ndim(exog) else [exog], names[:1])
        return [age, *_dates(study, age.to_frame())], None
    if len(names) == 1 and np.ndim(exog) == 0:
        exog = [exog]
    elif len(names) > 1 and np.ndim(exog) == 1:
        exog = [list(exog)]
    return split_columns(exog, names), None


def _dates(study: Study, frame: pd.DataFrame) -> list[pd.Series]:
    """Return the column of dates, if the fit has one."""
    name = study.sample.names[-1]
    if not study.options.dated:
        return []
    if name in frame:
        return [frame[name]]
    if study.growth.curve.clock.season:
        raise ValueError(
            "This fit's season follows the calendar, so new data must be a table that "
            f"has the date of each row too, in a column {name!r}."
        )
    return [pd.Series(0.5, frame.index, name=name)]  # without a season, any will do


def group_columns(
    formula: Formula | None, names: list[str], data: Labelled, groups: Any
) -> list[pd.Series]:
    """Return the labels of new rows' groups, from `groups` or else from the data."""
    if groups is None and isinstance(data, pd.DataFrame):
        if formula is not None and formula.groups:
            return [formula.evaluate(code, data) for code in formula.groups]
        groups = data[names] if all(name in data for name in names) else None
    if groups is None:
        raise ValueError(
            f"Give each row's group, as a column {listed(map(repr, names))} or as "
            "groups=."
        )
    if isinstance(groups, tuple) or np.ndim(groups) == 0:
        groups = [groups] * len(data)
    if isinstance(groups, pd.Series | pd.DataFrame) and not isinstance(
        data, np.ndarray
    ):
        groups = by_label(groups, data.index, "groups")
    if len(groups) != len(data):
        raise ValueError(f"groups has {len(groups)} values for {len(data)} rows.")
    if len(names) == 1:
        return [as_series(groups, "groups")]
    return [column for _, column in pd.DataFrame(groups).items()]
