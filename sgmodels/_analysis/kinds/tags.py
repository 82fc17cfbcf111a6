"""A fit to tagged animals."""

from typing import NoReturn

import numpy as np

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note
from sgmodels._analysis.notes import estimates, remarks, residuals, sampling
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
        return [
            *sampling.time_unit(self.data, _LONGEST_LIBERTY),
            *sampling.part_of_year(self.data),
            *sampling.one_release_time(self.data),
            *residuals.at_recapture(self),
            *estimates.notes(self),
            *remarks.on_season(self),
            *remarks.on_data(self),
        ]
