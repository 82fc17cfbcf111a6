"""Length frequencies and their model, brought together as a problem."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._estimation.problem import Problem
from sgmodels._inference.covariance import cluster_sums
from sgmodels._inference.derivatives import nll, scores
from sgmodels._input.columns import as_series, holds_dates, to_numbers
from sgmodels._input.designs import Designs
from sgmodels._input.frames import as_frame
from sgmodels._input.length_classes import (
    check_no_extreme_lengths,
    classes_for,
    whole_animals,
)
from sgmodels._input.model_data import ModelData
from sgmodels._input.new_columns import NewRows, predictor_columns
from sgmodels._input.sample import Sample
from sgmodels._input.specification import Specification
from sgmodels._likelihoods.frequencies.catch import Catch
from sgmodels._likelihoods.frequencies.cohorts import CohortResponse
from sgmodels._likelihoods.frequencies.population import PopulationModel
from sgmodels._likelihoods.frequencies.table import Table
from sgmodels._likelihoods.predictors import Ages, LengthClasses
from sgmodels._likelihoods.sufficient_statistics import SufficientStats, observations
from sgmodels._typing import Array, Indices
from sgmodels.exceptions import InsufficientDataError

NOMINAL = 200  # animals in a sample whose counts are raised, or are percentages
_CLASSES = 50
_MOST_DATES = 1000
_MOST_YEARS = 100


def _dates_of(sample: Sample) -> Array:
    """Return each row's date, rounded so that one day is one number."""
    [dates] = sample.x
    return np.asarray(dates.round(7))


def _on_dates(dates: Array) -> LengthClasses:
    """Return the predictors of whole catches, for which the class is immaterial."""
    return LengthClasses(dates, np.zeros(len(dates)))


class FrequencyData(ModelData):
    """Counts by date and length class.

    Its `rows` are the cells that hold animals, and their `level` is the date's number.

    Attributes
    ----------
    classes : Classes
    table : Table
    cell, row_share : ndarray
        For each of the user's rows, its cell and its share of that cell's count.
    raised : bool
        Whether the counts cannot be those of animals, and so were scaled.
    empty : ndarray
        The dates that have no animals.
    """

    likelihood: Catch

    def __init__(
        self,
        spec: Specification,
        designs: Designs | None = None,
        real_age: bool | None = None,
    ) -> None:
        self._keep_spec(spec)
        options = spec.options
        known = self.sample.known
        used = self.sample.used
        weight = np.ones(len(used)) if used.weights is None else used.weights
        check_no_extreme_lengths(used.y, weight, used.row_labels, used.length_name)
        classes = classes_for(
            known.y, known.weights, options.class_width, used.length_name, _CLASSES
        )
        day, dates = pd.factorize(_dates_of(used), sort=True)
        self._check_dates(dates)
        self.empty = np.setdiff1d(pd.unique(_dates_of(known)), dates)

        self.cell, occupied = pd.factorize(
            day * classes.size + classes.number(used.y), sort=True
        )
        level, length_class = np.divmod(occupied, classes.size)
        count = np.bincount(self.cell, weight).astype(float)
        self.row_share = weight / count[self.cell]
        self.raised = not whole_animals(count)
        if self.raised:
            count = NOMINAL * count / np.bincount(level, count)[level]
        zeros = np.zeros(len(count), np.intp)
        x = LengthClasses(dates[level], length_class.astype(float))
        self.rows = SufficientStats(
            x,
            stratum=zeros,
            count=count,
            weight=count,
            mean=classes.midpoints[length_class],
            within=0 * count,
            level=level,
        )
        # The year classes tie all the dates together, so the likelihood has one level.
        cells = replace(self.rows, level=zeros)
        model = PopulationModel(
            spec.curve, options.recruitments, options.age_classes, classes
        )
        self.designs = Designs.shared(len(used))
        self.classes = classes
        self.table = Table.of(cells, classes)
        self._build_problem(
            Catch(spec.growth, options.distribution, model, cells), cells, 0.0
        )

    def _check_dates(self, dates: Array) -> None:
        name = self.spec.column_names["date"]
        if len(dates) < 2:
            raise InsufficientDataError(
                f"{name!r} has only one date with animals, and growth shows in how modes "
                "move between dates. To split one sample, use LengthMixture."
            )
        if np.ptp(dates) > _MOST_YEARS:
            raise ValueError(
                f"{name!r} spans {np.ptp(dates):.4g}, too long to be years. Give dates, or "
                "decimal years such as 2019.37."
            )
        if len(dates) > _MOST_DATES:
            raise ValueError(
                f"{name!r} has {len(dates):,} dates, and the limit is {_MOST_DATES:,}. Give "
                "each sample one date, such as the middle of its month."
            )

    @cached_property
    def nobs(self) -> int:
        return round(self.rows.weight.sum())

    @property
    def by_row(self) -> Problem:
        return self.problem

    @property
    def cell_of_rows(self) -> Indices:
        return np.arange(len(self.rows))

    @cached_property
    def constants(self) -> Array:
        return np.zeros(len(self.cell))

    def by_unit(self, rows: Array) -> Array:
        return cluster_sums(rows, self.table.place[0][self.cell])

    def scores(self, params: Array) -> Array:
        return scores(self.problem, params)[self.cell] * self.row_share[:, None]

    def loglikeobs(self, params: Array) -> Array:
        return -nll(self.problem, params)[self.cell] * self.row_share

    @property
    def user_rows(self) -> SufficientStats:
        dates = _dates_of(self.sample.used)
        n = len(dates)
        return observations(
            _on_dates(dates), np.zeros(n, np.intp), np.zeros(n), np.ones(n)
        )

    def new_rows(self, exog: Any, transform: bool) -> NewRows:
        """Read ages, for the length of a cohort; or dates, for that of the catch."""
        date_name = self.spec.column_names["date"]
        if isinstance(exog, dict | pd.DataFrame):
            table = as_frame(exog)
            by_age = "age" in table
            if by_age:
                column = table["age"]
            else:
                columns, _ = predictor_columns(self.spec, table, transform)
                column = columns[0]
        else:
            column = as_series(exog if np.ndim(exog) else [exog], "exog")
            by_age = not holds_dates(column) and column.name != date_name
        index = (
            column.index if isinstance(exog, dict | pd.DataFrame | pd.Series) else None
        )
        if not by_age:
            [dates] = self.kind.predictors([column])
            return NewRows(
                self.likelihood.response, _on_dates(dates.round(7)), index, None
            )
        age = to_numbers(column, "age")
        if np.any(age > 1000):
            raise ValueError(
                "Plain numbers are ages. For the catch on a date, give dates, or a "
                f"table with the column {date_name!r}."
            )
        cohort = CohortResponse(self.growth, self.likelihood.distribution)
        return NewRows(cohort, Ages(age), index, None)

    def nuisance_starts(self, params: Array) -> Array:
        space = self.problem.space
        bounds = {block.name: block.bounds for block in space.nuisance}
        for block in space.curve:
            [value] = params[space.where[block.name]]
            bounds[block.name] = value, value
        guess = self.likelihood.search.grids(self.problem.cells, bounds)[0].start_at({})
        return np.concatenate([guess[name] for name in self.nuisance_names])

    def check(self) -> None:
        used = self.sample.used
        dates, classes = self.table.counts.shape[1:]
        full_table = len(used) == len(self.rows) == dates * (classes - 1)
        if used.weights is None and full_table:
            raise ValueError(
                "Every date has each length exactly once, as in a table of classes. Name "
                "the column of counts with weights=."
            )
        self._check_season()
        n_params = self.df_model + self.k_extra
        if len(self.rows) - len(self.table.dates) <= n_params:
            raise InsufficientDataError(
                f"The animals fall in only {len(self.rows)} combinations of date and length "
                f"class, too few for {n_params} parameters."
            )
