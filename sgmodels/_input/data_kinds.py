"""What ages, and tag returns, must be like to support a growth curve."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from sgmodels._input import tag_columns
from sgmodels._input.columns import (
    holds_dates,
    to_calendar,
    to_durations,
    to_numbers,
    to_years,
)
from sgmodels._input.options import TAGGING_ERRORS, Options
from sgmodels._input.sample import check_not_negative
from sgmodels._likelihoods.calendar import ByCalendar
from sgmodels._likelihoods.distributions.base import Distribution
from sgmodels._likelihoods.frequencies.cohorts import Cohorts
from sgmodels._likelihoods.frequencies.parameters import nuisance_for
from sgmodels._likelihoods.growth import AtLiberty, Growth, Increments, LengthAtAge
from sgmodels._likelihoods.indexing import distinct
from sgmodels._likelihoods.predictors import DatedAges, LengthClasses, Recaptures
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._messages import counted, rows
from sgmodels._typing import Array
from sgmodels.curves._curve import Curve
from sgmodels.curves._parameter import Parameter
from sgmodels.exceptions import InsufficientDataError

# The user's name for each column, under the kind's default name for it.
ColumnNames = Mapping[str, str]

_DAY = 0.004  # times of year this close count as one, which allows for rounding


def times_of_year(times: Array) -> int:
    """Count the distinct times of year, up to three."""
    remaining = times
    count = 0
    while len(remaining) and count < 3:
        apart = remaining - remaining[0]
        remaining = remaining[np.abs(apart - np.rint(apart)) > _DAY]
        count = count + 1
    return count


class DataKind(ABC):
    """The checks and words for one kind of data.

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
    time_column : str
        The default name of the column that says how long the animals have grown.
    """

    growth: ClassVar[type[Growth]]
    names: ClassVar[tuple[str, ...]]
    title: ClassVar[str]
    heading: ClassVar[str]
    terms: ClassVar[str]
    design_point: ClassVar[str]
    time_column: ClassVar[str]
    model_suffix = ""  # ends its models' names, if their shape does not
    by_calendar = False  # whether to give times of year as days too
    has_counts = False  # whether weights are counts, of which 0 is data

    def with_options(self, options: Options, curve: Curve, terms: int) -> DataKind:
        """Return the variant for these options and number of `terms`, or refuse them."""
        return self

    def curve(self, curve: Curve) -> Curve:
        """Return a model's curve, as this kind of data must read its parameters."""
        return curve

    def nuisance(self, growth: Growth, options: Options) -> tuple[Parameter, ...]:
        """Return the parameters that a model has besides its curve's."""
        return options.likelihood(growth).nuisance

    def read(
        self, response: pd.Series, columns: Sequence[pd.Series]
    ) -> tuple[list[Array], bool]:
        """Return the `predictors`, and whether the response is an increment on the first."""
        return self.predictors(columns), False

    def check_param_formulas(self) -> None:  # noqa: B027
        """Refuse param_formulas, if this kind of data cannot take them."""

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
        if options.errors in TAGGING_ERRORS:
            raise ValueError(
                f'errors="{options.errors}" is for tagging data. For animals that '
                'differ in lengths at age, use random= or errors="proportional".'
            )
        if options.histories:
            raise NotImplementedError(
                'animal= is for tagging data. For repeated lengths at age, use random={"Linf": '
                '"id", "K": "id"}.'
            )
        if options.form and not curve.clock.starts_at_any_age:
            raise NotImplementedError(
                f'The {curve.name} curve runs on no clock, and has no form="L0". '
                "Use SomersVB or PaulyVB."
            )
        return DatedAgeKind() if options.dated else self

    def predictors(self, columns: Sequence[pd.Series]) -> list[Array]:
        return [to_numbers(columns[0], str(columns[0].name))]

    def check_season(self, x: Any, names: ColumnNames) -> None:
        count = times_of_year(x.age)
        if count < 3:
            raise InsufficientDataError(
                f"The ages in {names['age']!r} fall on only {counted(count, 'time')} of "
                "year, and a season needs at least three. Give age in decimal years, "
                "not in whole years, months or days (see sgmodels.decimal_age), or "
                "use TypicalVB, which has no season."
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
                f"The lengths in {names['length']!r} never rise with the ages in "
                f"{names['age']!r}, so no growth curve fits them. Check that these are the "
                "right columns. A sample without young animals needs t0, or the "
                "length at birth, in fixed=."
            )


class DatedAgeKind(AgeKind):
    """Ages with their dates of capture."""

    growth = ByCalendar
    names = ("length", "age", "date")
    heading = "Age, date"
    by_calendar = True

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
        _check_dates(x.birthday + x.age, names["date"], "TypicalVB")


class TagKind(DataKind):
    growth: ClassVar[type[Growth]] = Increments
    names: ClassVar[tuple[str, ...]] = ("L2", "L1", "T1", "T2")
    title = "Tagging"
    model_suffix = "Tag"
    heading = "Release, times"
    terms = (
        "three terms, for length at release, time of release and time of recapture, "
        "as in 'L2 ~ L1 + T1 + T2'"
    )
    design_point = "distinct record"
    time_column = "T2"

    def with_options(self, options: Options, curve: Curve, terms: int) -> DataKind:
        if options.form:
            raise NotImplementedError(
                "Tagging data hold no ages, and so no length at age zero: leave out form=."
            )
        if options.dated:
            raise NotImplementedError(
                "A tagging model's season follows the calendar already, so leave out "
                "dates=."
            )
        if options.random:
            raise NotImplementedError(
                'Tagging models take no random=; use errors="laslett" for animals that differ '
                "in Linf, with animal= for those recaught more than once."
            )
        _refuse_design(options)
        if options.histories and options.errors != "laslett":
            raise NotImplementedError(
                'animal= needs errors="laslett". Under other errors, allow for the pairs that '
                'share an animal with cov_type="cluster".'
            )
        if options.histories and terms == 2:
            raise NotImplementedError(
                "animal= needs the time of each capture, as in 'L2 ~ L1 + T1 + T2'."
            )
        if terms == 2 and curve.clock.season:
            raise ValueError(
                "The time at liberty alone does not say which seasons an animal saw. A "
                "seasonal curve needs three terms, as in 'L2 ~ L1 + T1 + T2'; otherwise "
                "use TypicalTag."
            )
        return TimeAtLibertyKind() if terms == 2 else self

    def read(
        self, response: pd.Series, columns: Sequence[pd.Series]
    ) -> tuple[list[Array], bool]:
        tag_columns.check_order(response, columns)
        exog = self.predictors(columns)
        x = self.growth.predictors(np.array(exog))
        release = str(columns[0].name)
        return exog, tag_columns.holds_increments(
            response, release, x.release_length, x.duration
        )

    def predictors(self, columns: Sequence[pd.Series]) -> list[Array]:
        length, release, recapture = columns
        if holds_dates(release) != holds_dates(recapture):
            if release.notna().any() and recapture.notna().any():
                raise ValueError(
                    f"{release.name!r} and {recapture.name!r} must both be dates, or "
                    "both be decimal years."
                )
        L1 = to_numbers(length, str(length.name))
        check_not_negative(L1, str(length.name), "length", length.index)
        T1, T2 = (to_years(column, str(column.name)) for column in (release, recapture))
        backward = T2 < T1
        if backward.any():
            raise ValueError(
                f"Recapture ({recapture.name!r}) comes before release "
                f"({release.name!r}) in {rows(length.index[backward])}."
            )
        return [L1, T1, T2]

    def check_season(self, x: Recaptures, names: ColumnNames) -> None:
        liberty = x.duration
        partial = np.abs(liberty - np.rint(liberty)) > _DAY
        if not partial.any():
            raise InsufficientDataError(
                "Every animal was at liberty for whole years, so each saw every season "
                f"alike and none can be told from another. Give {names['T1']!r} and "
                f"{names['T2']!r} as dates or decimal years, or use TypicalTag."
            )
        if times_of_year(np.concatenate(x.select(partial).capture_times)) < 3:
            raise InsufficientDataError(
                f"{names['T1']!r} and {names['T2']!r} fall on only two times of year, and a "
                "season needs at least three. Use TypicalTag, which has no season."
            )

    def check_growth(
        self, cells: SufficientStats, distribution: Distribution, names: ColumnNames
    ) -> None:
        recapture_length = distribution.inverse_link(cells.mean)
        grew = recapture_length > cells.x.release_length * (1 + 1e-12)
        if not np.any(grew & (cells.x.duration > 0)):
            raise InsufficientDataError(
                f"No animal grew at liberty: {names['L2']!r} never rises above "
                f"{names['L1']!r} between release and recapture. Check that "
                "these are the right columns."
            )


class TimeAtLibertyKind(TagKind):
    """Tag returns with only the time at liberty."""

    growth = AtLiberty
    names = ("L2", "L1", "dt")
    heading = "Release, liberty"
    time_column = "dt"

    def predictors(self, columns: Sequence[pd.Series]) -> list[Array]:
        length, liberty = columns
        L1 = to_numbers(length, str(length.name))
        years = to_durations(liberty, str(liberty.name))
        check_not_negative(L1, str(length.name), "length", length.index)
        check_not_negative(years, str(liberty.name), "time at liberty", length.index)
        return [L1, years]


class FrequencyKind(DataKind):
    """Lengths and their dates, without ages."""

    growth = Cohorts
    names = ("length", "date")
    title = "Length-Frequency"
    model_suffix = "LFQ"
    heading = "Date"
    terms = "one date term, as in 'length ~ date'"
    design_point = "date"
    time_column = "date"
    by_calendar = has_counts = True

    def with_options(self, options: Options, curve: Curve, terms: int) -> DataKind:
        chosen = {
            **options.chosen(),
            "random": options.random,
            "dates": options.dated,
            "animal": options.histories,
        }
        if refused := [name for name, value in chosen.items() if value]:
            raise NotImplementedError(
                f"Length frequencies take no {refused[0]}=: they have a likelihood of their "
                "own, which follows the calendar, and errors that allow for samples."
            )
        _refuse_design(options)
        return self

    def curve(self, curve: Curve) -> Curve:
        return replace(curve, real_age=True)

    def nuisance(self, growth: Growth, options: Options) -> tuple[Parameter, ...]:
        return nuisance_for(options.recruitments)

    def check_param_formulas(self) -> None:
        raise NotImplementedError(
            "Length frequencies take no param_formulas. Fit groups apart, as in "
            "'length ~ date | site'."
        )

    def predictors(self, columns: Sequence[pd.Series]) -> list[Array]:
        return [to_calendar(columns[0], str(columns[0].name))]

    def check_season(self, x: LengthClasses, names: ColumnNames) -> None:
        _check_dates(x.date, names["date"], "TypicalLFQ")

    def check_growth(
        self, cells: SufficientStats, distribution: Distribution, names: ColumnNames
    ) -> None:
        """Only a fit can tell whether the modes progress."""


def _refuse_design(options: Options) -> None:
    if options.design_keywords:
        raise NotImplementedError(
            f"{options.design_keywords[0]} is for lengths at age, as in SomersVB, so leave "
            "it out here."
        )


def _check_dates(dates: Array, name: str, seasonless_model: str) -> None:
    count = times_of_year(dates)
    if count < 3:
        raise InsufficientDataError(
            f"The dates in {name!r} fall on only {counted(count, 'time')} of year, and a "
            f"season needs at least three. Use {seasonless_model}, which has no season."
        )


def check_not_ring_counts(age: Array, names: ColumnNames) -> None:
    """Refuse whole-year ages beside dates, which make every date of capture a birthday."""
    if times_of_year(age) == 1:
        raise InsufficientDataError(
            f"The ages in {names['age']!r} are whole years, but dates= needs decimal ones, "
            "or it takes each date of capture for a birthday. Make them from the ring "
            "counts and dates (see sgmodels.decimal_age)."
        )
