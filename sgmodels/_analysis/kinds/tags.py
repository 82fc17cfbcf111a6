"""A fit to tagged animals."""

from typing import NoReturn

import numpy as np

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note
from sgmodels._analysis.notes import (
    estimates,
    laslett,
    outliers,
    remarks,
    sampling,
    spread,
)
from sgmodels._input.options import TAGGING_ERRORS
from sgmodels._typing import Array

_LONGEST_LIBERTY = 50  # years


class TagFit(Fit):
    """Each row is one release and recapture."""

    layout = "tags"

    @property
    def observations(self) -> Array:
        x = self.data.rows.x
        return np.array(
            [x.release_length, x.duration.round(9), self.data.sample.used.y]
        )

    def inverse_curve(self, birthday: str | None) -> NoReturn:
        raise NotImplementedError(
            "Tagging data hold no ages, so no age goes with a length."
        )

    def diagnose(self) -> list[Note]:
        residual_notes, kept = outliers.screen(self, "A misread tag, or a slip,")
        errors = self.data.options.errors
        if kept is not None and errors == "laslett":
            residual_notes += laslett.notes(self)
        elif kept is not None and errors not in TAGGING_ERRORS:
            differ = list(spread.animals_differ(self, kept))
            residual_notes += differ or spread.growing_spread(self, kept)
        return [
            *sampling.time_unit(self.data, _LONGEST_LIBERTY),
            *sampling.part_of_year(self.data),
            *sampling.one_release_time(self.data),
            *residual_notes,
            *estimates.notes(self),
            *remarks.on_season(self),
            *remarks.daily_rate(self),
            *remarks.on_increments(self),
            *remarks.on_data(self),
        ]
