"""What a kind of data must be like to support a growth curve; and lengths at age."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from sgmodels._input.columns.conversion import (
    to_calendar,
    to_numbers,
)
from sgmodels._input.keywords.options import Options
from sgmodels._likelihoods.calendar import ByCalendar
from sgmodels._likelihoods.distributions.base import Distribution
from sgmodels._likelihoods.growth import Growth, LengthAtAge
from sgmodels._likelihoods.indexing import distinct
from sgmodels._likelihoods.predictors import DatedAges
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._messages import counted, rows
from sgmodels._typing import Array
from sgmodels._wording import ByInterface, Message, Option
from sgmodels.curves._curve import Curve
from sgmodels.curves._parameter import Parameter
from sgmodels.exceptions import InsufficientDataError

# The user's name for each column, under the kind's default name for it.
ColumnNames = Mapping[str, str]

SAME_DAY = 0.004  # times of year this close count as one, which allows for rounding


def times_of_year(times: Array) -> int:
    """Count the distinct times of year, up to three."""
    remaining = times
    count = 0
    while len(remaining) and count < 3:
        apart = remaining - remaining[0]
        remaining = remaining[np.abs(apart - np.rint(apart)) > SAME_DAY]
        count = count + 1
    return count


class DataKind(ABC):
    """The checks and words for one kind of data, whose methods take its own `Options`.

    Attributes
    ----------
    growth : type
        The mean function for such data.
    names : tuple of str
        Default names, of the length and then the predictors.
    title, heading : str
        What a summary calls the kind of model, and its predictors.
    terms : str
        The terms that a formula needs, in words.
    design_point : str
        What one combination of the predictors is called.
    time_column, time_name : str
        The default name of the column that says how long the animals have grown, and
        what that time is called.
    """

    growth: ClassVar[type[Growth]]
    names: ClassVar[tuple[str, ...]]
    title: ClassVar[str]
    heading: ClassVar[str]
    terms: ClassVar[str]
    design_point: ClassVar[str]
    time_column: ClassVar[str]
    time_name = "age"
    model_suffix = ""  # ends its models' names, if their shape does not
    by_calendar = False  # whether to give times of year as days too
    day_parameters: tuple[str, ...] = ()  # those that are given as days too
    has_counts = False  # whether weights are counts, of which 0 is data

    def with_options(self, options: Any, curve: Curve, terms: int) -> DataKind:
        """Return the variant for these options and number of `terms`, or refuse them."""
        return self

    def curve(self, curve: Curve) -> Curve:
        """Return a model's curve, as this kind of data must read its parameters."""
        return curve

    def nuisance(self, growth: Growth, options: Any) -> tuple[Parameter, ...]:
        """Return the parameters that a model has besides its curve's."""
        return options.likelihood(growth).nuisance

    def read(
        self, response: pd.Series, columns: Sequence[pd.Series]
    ) -> tuple[list[Array], bool]:
        """Return the `predictors`, and whether the response is an increment on the first."""
        return self.predictors(columns), False

    def check_param_formulas(self) -> None:  # noqa: B027
        """Refuse param_formulas, if this kind of data cannot take them."""

    def check_freq_weights(self, weighted: bool) -> None:
        """Refuse freq_weights, if this kind of data cannot take them, with weights or not."""
        if self.has_counts and weighted:
            raise ValueError(
                Message("Give the counts in {weights=} or {freq_weights=}, not both.")
            )

    @abstractmethod
    def predictors(self, columns: Sequence[pd.Series]) -> list[Array]:
        """Return named columns as numbers, refusing impossible rows."""

    @abstractmethod
    def check_season(self, x: Any, names: ColumnNames) -> None:
        """Refuse a design that cannot show a season."""

    @abstractmethod
    def check_growth(
        self, cells: SufficientStats, distribution: Distribution, names: ColumnNames
    ) -> None:
        """Refuse data that show no growth."""


class AgeKind(DataKind):
    growth: ClassVar[type[Growth]] = LengthAtAge
    names: ClassVar[tuple[str, ...]] = ("length", "age")
    title = "Growth"
    heading = "Age"
    terms = "one age term, as in 'length ~ age'"
    design_point = "distinct age"
    time_column = "age"

    def with_options(self, options: Options, curve: Curve, terms: int) -> DataKind:
        if options.form and not curve.clock.starts_at_any_age:
            raise NotImplementedError(
                Message(
                    'The {} curve runs on no clock, and has no {form="L0"}. Use '
                    "{SomersVB} or {PaulyVB}.",
                    curve.name,
                )
            )
        return DatedAgeKind() if options.dated else self

    def predictors(self, columns: Sequence[pd.Series]) -> list[Array]:
        return [to_numbers(columns[0], str(columns[0].name))]

    def check_season(self, x: Any, names: ColumnNames) -> None:
        count = times_of_year(x.age)
        if count < 3:
            raise InsufficientDataError(
                Message(
                    "The ages in {} fall on only {} of year, and a season needs at least "
                    "three. Give age in decimal years, not in whole years, months or "
                    "days ({}), or use {TypicalVB}, which has no "
                    "season.",
                    repr(names["age"]),
                    counted(count, "time"),
                    ByInterface(
                        "see sgmodels.decimal_age",
                        "or make it with --date and --birthday",
                    ),
                )
            )

    def check_growth(
        self, cells: SufficientStats, distribution: Distribution, names: ColumnNames
    ) -> None:
        # Growth needs some age above which the animals are longer than average.
        age = distinct([cells.x.age])
        average = cells.mean @ cells.weight / cells.weight.sum()
        excess = np.bincount(age, cells.weight * (cells.mean - average))
        rounding = 1e-12 * np.abs(cells.mean) @ cells.weight
        if len(excess) > 1 and excess[::-1].cumsum()[:-1].max() <= rounding:
            raise InsufficientDataError(
                Message(
                    "The lengths in {} never rise with the ages in {}, so no growth "
                    "curve fits them. Check that these are the right columns. A sample "
                    "without young animals needs t0, or the length at birth, in {fixed=}.",
                    repr(names["length"]),
                    repr(names["age"]),
                )
            )


class DatedAgeKind(AgeKind):
    """Ages with their dates of capture."""

    growth = ByCalendar
    names = ("length", "age", "date")
    heading = "Age, date"
    by_calendar = True
    day_parameters = ("ts",)

    def curve(self, curve: Curve) -> Curve:
        return replace(curve, real_age=True)

    def predictors(self, columns: Sequence[pd.Series]) -> list[Array]:
        [age] = super().predictors(columns)
        dates = columns[1]
        if np.any(age < 0):
            raise ValueError(
                f"{columns[0].name!r} is negative in {rows(dates.index[age < 0])}, so "
                f"the date in {dates.name!r} comes before birth."
            )
        return [age, to_calendar(dates, str(dates.name))]

    def check_season(self, x: DatedAges, names: ColumnNames) -> None:
        check_dates(x.birthday + x.age, names["date"], "TypicalVB")


def check_dates(dates: Array, name: str, seasonless_model: str) -> None:
    count = times_of_year(dates)
    if count < 3:
        raise InsufficientDataError(
            Message(
                "The dates in {} fall on only {} of year, and a season needs at least "
                "three. Use {}, which has no season.",
                repr(name),
                counted(count, "time"),
                Option(seasonless_model, bare=True),
            )
        )


def check_not_ring_counts(age: Array, names: ColumnNames) -> None:
    """Refuse whole-year ages beside dates, which make every date of capture a birthday."""
    if times_of_year(age) == 1:
        raise InsufficientDataError(
            Message(
                "The ages in {} are whole years, but {dates=} needs decimal ones, or "
                "it takes each date of capture for a birthday. Make them from the "
                "ring counts{}.",
                repr(names["age"]),
                ByInterface(
                    " and dates (see sgmodels.decimal_age)", ", with --birthday"
                ),
            )
        )
