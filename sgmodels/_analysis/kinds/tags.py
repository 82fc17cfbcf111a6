"""A fit to tagged animals."""

from collections.abc import Callable, Iterable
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
from sgmodels._typing import Array, Mask

_LONGEST_LIBERTY = 50  # years


def _spread(fit: Fit, kept: Mask | slice) -> Iterable[Note]:
    return [*spread.animals_differ(fit, kept)] or spread.growing_spread(fit, kept)


# The errors that let animals differ have these checks, in place of `_spread`.
_CHECKS_OF_ERRORS: dict[str, Callable[[Fit, Mask | slice], Iterable[Note]]] = {
    "francis": lambda fit, kept: (),
    "laslett": lambda fit, kept: laslett.notes(fit),
}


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
        if kept is not None:
            check = _CHECKS_OF_ERRORS.get(self.data.options.errors, _spread)
            residual_notes += check(self, kept)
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
