"""What tag returns must be like to support a growth curve."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
import pandas as pd

from sgmodels._input.columns.conversion import holds_dates, to_numbers, to_years
from sgmodels._input.data_kind import SAME_DAY, ColumnNames, DataKind, times_of_year
from sgmodels._input.sample import check_not_negative
from sgmodels._likelihoods.distributions.base import Distribution
from sgmodels._likelihoods.growth import Growth
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._messages import rows
from sgmodels._tagging import columns as tag_columns
from sgmodels._tagging.columns import to_durations
from sgmodels._tagging.increments import AtLiberty, Increments, Recaptures
from sgmodels._tagging.options import TagOptions
from sgmodels._typing import Array
from sgmodels._wording import Message
from sgmodels.curves._curve import Curve
from sgmodels.exceptions import InsufficientDataError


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
    time_name = "time at liberty"

    def with_options(self, options: TagOptions, curve: Curve, terms: int) -> DataKind:
        if options.histories and terms == 2:
            raise NotImplementedError(
                Message(
                    "{animal=} needs the time of each capture, as in 'L2 ~ L1 + T1 + T2'."
                )
            )
        if terms == 2 and curve.clock.season:
            raise ValueError(
                Message(
                    "The time at liberty alone does not say which seasons an animal saw. "
                    "A seasonal curve needs three terms, as in 'L2 ~ L1 + T1 + T2'; "
                    "otherwise use {TypicalTag}."
                )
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

    def check_freq_weights(self, weighted: bool) -> None:
        raise NotImplementedError(
            Message(
                "Each tagged animal needs a row of its own, so leave out {freq_weights=}."
            )
        )

    def check_season(self, x: Recaptures, names: ColumnNames) -> None:
        liberty = x.duration
        partial = np.abs(liberty - np.rint(liberty)) > SAME_DAY
        if not partial.any():
            raise InsufficientDataError(
                Message(
                    "Every animal was at liberty for whole years, so each saw every "
                    "season alike and none can be told from another. Give {} and {} as "
                    "dates or decimal years, or use {TypicalTag}.",
                    repr(names["T1"]),
                    repr(names["T2"]),
                )
            )
        if times_of_year(np.concatenate(x.select(partial).capture_times)) < 3:
            raise InsufficientDataError(
                Message(
                    "{} and {} fall on only two times of year, and a season needs at "
                    "least three. Use {TypicalTag}, which has no season.",
                    repr(names["T1"]),
                    repr(names["T2"]),
                )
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
