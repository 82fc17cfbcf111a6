"""What length frequencies must be like to support a growth curve."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from sgmodels._frequencies.classes import LengthClasses
from sgmodels._frequencies.likelihood.cohorts import Cohorts
from sgmodels._frequencies.likelihood.parameters import nuisance_for
from sgmodels._frequencies.options import FrequencyOptions
from sgmodels._input.columns.conversion import to_calendar
from sgmodels._input.data_kind import ColumnNames, DataKind, check_dates
from sgmodels._likelihoods.distributions.base import Distribution
from sgmodels._likelihoods.growth import Growth
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array
from sgmodels._wording import Message
from sgmodels.curves._curve import Curve
from sgmodels.curves._parameter import Parameter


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
    day_parameters = ("t_anchor", "ts")

    def curve(self, curve: Curve) -> Curve:
        return replace(curve, real_age=True)

    def nuisance(
        self, growth: Growth, options: FrequencyOptions
    ) -> tuple[Parameter, ...]:
        return nuisance_for(options.recruitments)

    def check_param_formulas(self) -> None:
        raise NotImplementedError(
            Message(
                "Length frequencies take no {param_formulas}. Fit groups apart, as "
                "in 'length ~ date | site'."
            )
        )

    def predictors(self, columns: Sequence[pd.Series]) -> list[Array]:
        return [to_calendar(columns[0], str(columns[0].name))]

    def check_season(self, x: LengthClasses, names: ColumnNames) -> None:
        check_dates(x.date, names["date"], "TypicalLFQ")

    def check_growth(
        self, cells: SufficientStats, distribution: Distribution, names: ColumnNames
    ) -> None:
        """Only a fit can tell whether the modes progress."""
