"""Length frequencies and their model, brought together as a problem."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._estimation.parameter_space import ParameterSpace
from sgmodels._estimation.problem import Problem
from sgmodels._frequencies.binning import (
    animals_behind,
    check_no_extreme_lengths,
    classes_for,
    longest_regular,
    whole_animals,
)
from sgmodels._frequencies.classes import LengthClasses
from sgmodels._frequencies.likelihood.catch import Catch
from sgmodels._frequencies.likelihood.cohorts import CohortResponse
from sgmodels._frequencies.likelihood.penalties import Penalties, Penalty, defaults_for
from sgmodels._frequencies.likelihood.population import PopulationModel
from sgmodels._frequencies.likelihood.table import Table
from sgmodels._frequencies.options import FrequencyOptions
from sgmodels._inference.covariance import cluster_sums
from sgmodels._inference.derivatives import nll, scores
from sgmodels._input.columns.conversion import as_series, holds_dates, to_numbers
from sgmodels._input.columns.dates import day_text
from sgmodels._input.columns.frames import as_frame
from sgmodels._input.formulas.designs import Designs
from sgmodels._input.keywords.prior_ranges import checked_prior
from sgmodels._input.model_data import ModelData
from sgmodels._input.new_columns import NewRows, predictor_columns
from sgmodels._input.sample import Sample
from sgmodels._input.specification import Specification
from sgmodels._likelihoods.predictors import Ages
from sgmodels._likelihoods.priors import Prior
from sgmodels._likelihoods.sufficient_statistics import SufficientStats, observations
from sgmodels._messages import rows
from sgmodels._typing import Array, Indices, Mask
from sgmodels._wording import Message
from sgmodels.exceptions import InsufficientDataError

NOMINAL = 200  # animals in a lone sample whose counts are raised, or are percentages
MOST_ANIMALS = 1000  # that one date counts as
_MOST_MEASURED = 20_000  # on one date; more are surely raised
_CLASSES = 50
_MOST_DATES = 1000
_MOST_YEARS = 100


def _dates_of(sample: Sample) -> Array:
    """Return each row's date, rounded so that one day is one number."""
    [dates] = sample.x
    return np.asarray(dates.round(7))


def stray_dates(dates: Array, rows_on: Indices) -> Mask:
    """Mark a first or last date that has few rows, and lies years from all the rest."""
    stray = np.zeros(len(dates), bool)
    for end, rest in (0, dates[1:]), (-1, dates[:-1]):
        gap = np.abs(rest - dates[end]).min()
        far = gap > max(2, 2 * np.ptp(rest)) and rows_on[end] <= 3 < np.median(rows_on)
        stray[end] = len(rest) > 1 and (far or gap > _MOST_YEARS > np.ptp(rest))
    return stray


def has_plus_group(sample: Sample) -> bool:
    """Say whether `read_frequencies` marked the top class of these lengths as open."""
    top = None if sample.frame is None else sample.frame.attrs.get("plus_group")
    return bool(top is not None and top == np.nanmax(sample.y))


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
        Whether the counts cannot be those of the animals measured.
    animals : ndarray
        The number on each date: that counted, or if `raised`, that which it counts as.
    strays : Index
        The rows whose lengths are so far beyond the rest that they set no class.
    empty : ndarray
        The dates that have no animals.
    """

    likelihood: Catch
    options: FrequencyOptions

    def __init__(
        self,
        spec: Specification,
        designs: Designs | None = None,
        real_age: bool | None = None,
    ) -> None:
        self._keep_spec(spec)
        options = self.options
        known = self.sample.known
        used = self.sample.used
        weight = used.weights_or_ones
        check_no_extreme_lengths(used.y, weight, used.row_labels, used.length_name)
        longest = (
            longest_regular(used.y, weight)
            if options.tempered and not options.plus_group
            else np.inf
        )
        self.strays = used.row_labels[used.y > longest]
        regular = known.y <= longest
        classes = classes_for(
            known.y[regular],
            None if known.weights is None else known.weights[regular],
            options.class_width,
            used.length_name,
            _CLASSES,
            options.plus_group,
        )
        day, dates = pd.factorize(_dates_of(used), sort=True)
        self._check_dates(dates, day)
        self.empty = np.setdiff1d(pd.unique(_dates_of(known)), dates)

        self.cell, occupied = pd.factorize(
            day * classes.size + np.minimum(classes.number(used.y), classes.size - 1),
            sort=True,
        )
        level, length_class = np.divmod(occupied, classes.size)
        count = np.bincount(self.cell, weight).astype(float)
        self.row_share = weight / count[self.cell]
        totals = np.bincount(level, count)
        self.raised = not whole_animals(count)
        sizes = np.full(len(dates), NOMINAL) if self.raised else totals
        if options.tempered:
            self.raised |= bool(totals.max() > _MOST_MEASURED)
            by_date = np.split(count, np.flatnonzero(np.diff(level)) + 1)
            sizes = np.minimum([*map(animals_behind, by_date)], MOST_ANIMALS)
        self.animals = sizes if self.raised else totals
        count = count * (sizes / totals)[level]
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
            Catch(spec.growth, options.distribution, model, cells, self._penalties()),
            cells,
            0.0,
        )

    def _priors(self, space: ParameterSpace) -> tuple[Prior, ...]:
        return ()  # the likelihood has them, so as to weight them for overdispersion

    def _penalties(self) -> Penalties:
        """Return the defaults with the user's changes, but none on a spread held at zero."""
        options = self.options
        [counts] = self.table.counts
        # Unless it is a plus group, the open class holds only strays.
        regular = counts * np.r_[np.ones(self.classes.size - 1), options.plus_group]
        chosen = {**defaults_for(regular, self.classes), **options.penalties}
        priors = tuple(
            checked_prior(each, options.priors[each.name], options.interval(each))
            for each in self.spec.growth.parameters
            if each.name in options.priors
        )
        for prior in priors:
            name = "K" if prior.name == self.spec.growth.rate.name else prior.name
            if options.penalties.get(name):
                raise ValueError(
                    Message("Give {} in {priors=} or in {penalties=}, not both.", name)
                )
            chosen.pop(name, None)
        highest = {
            name: high for name, (_, high) in options.bounds.items()
        } | options.fixed
        by_name = {
            name: Penalty(*pair)
            for name, pair in chosen.items()
            if pair and options.tempered and highest.get(name.partition("/")[0]) != 0
        }
        return Penalties(
            by_name,
            priors,
            self.spec.curve.clock,
            np.minimum(counts, 1).sum() / counts.sum(),
        )

    def _check_dates(self, dates: Array, day: Indices) -> None:
        name = self.spec.column_names["date"]
        if len(dates) < 2:
            raise InsufficientDataError(
                Message(
                    "{} has only one date with animals, and growth shows in how modes "
                    "move between dates. To split one sample, use {LengthMixture}.",
                    repr(name),
                )
            )
        stray = stray_dates(dates, np.bincount(day))[day]
        if stray.any() and self.options.tempered:
            raise ValueError(
                Message(
                    "{} is {} in {}, years away from the other dates. Correct it, or "
                    "leave it out with {subset=}.",
                    repr(name),
                    day_text(dates[day[stray][0]]),
                    rows(self.sample.used.row_labels[stray]),
                )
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
        return round(self.animals.sum())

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
        dates = len(self.table.dates)
        distinct_rows = len(
            pd.MultiIndex.from_arrays([_dates_of(used), used.y]).unique()
        )
        # Single animals would share a length now and then, if each length is on many dates.
        full_table = (
            distinct_rows == len(used) > max(dates / 3, 2) * len(np.unique(used.y))
        )
        if used.weights is None and full_table and len(used) > 8 * dates:
            raise ValueError(
                Message(
                    "Each length appears only once on each date, so the rows look like "
                    "classes. Name the column of counts with {weights=}."
                )
            )
        self._check_season()
        n_params = self.df_model + self.k_extra
        if len(self.rows) - len(self.table.dates) <= n_params:
            raise InsufficientDataError(
                f"The animals fall in only {len(self.rows)} combinations of date and length "
                f"class, too few for {n_params} parameters."
            )
