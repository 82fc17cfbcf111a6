"""A fit to lengths at age."""

import numpy as np

from sgmodels._analysis.fit import Fit, InverseCurve
from sgmodels._analysis.note import Note, remark
from sgmodels._analysis.notes import (
    design,
    estimates,
    mean_lengths,
    other_effect,
    outliers,
    remarks,
    sampling,
    spread,
    structure,
)
from sgmodels._input.dates import birthday_in_year
from sgmodels._typing import Array, Mask
from sgmodels.curves._inverse import age_at_length

_OLDEST = 150  # years, which few animals reach


class AgeFit(Fit):
    """Each row is one animal's length and age, with its date under ``dates=``."""

    layout = "ages"

    @property
    def observations(self) -> Array:
        return np.array([self.data.rows.x.age, self.data.sample.used.y])

    def inverse_curve(self, birthday: str | None) -> InverseCurve:
        curve = self.data.growth.curve
        birth = 0.0
        if self.data.options.dated and curve.clock.season:
            if birthday is None:
                raise ValueError(
                    "With dates=, the age at a length depends on the birthday. Give "
                    'birthday="MM-DD".'
                )
            birth = birthday_in_year(birthday)
        return lambda length, p: age_at_length(curve, length, p, birth)

    def _residual_notes(self, kept: Mask | slice) -> list[Note]:
        notes = [
            *structure.levels_span_groups(self),
            *structure.levels_hide_season(self),
            *structure.shared_t0(self),
            *other_effect.notes(self),
        ]
        explained = any(note.doubtful for note in notes)
        fit: Fit = self
        if not explained and (edge := design.sharp_edge(self)):
            notes.append(edge.note)
            if self.data.levels is not None:
                return notes
            fit = edge.limited  # to see what the limit leaves unexplained
        if not explained:
            notes += mean_lengths.notes(fit, kept)
        return [*notes, *spread.growing_spread(fit, kept)]

    def diagnose(self) -> list[Note]:
        data = self.data
        notes, kept = outliers.screen(self)
        notes = [
            *sampling.time_unit(data, _OLDEST),
            *sampling.part_of_year(data),
            *notes,
        ]
        # How the animals were chosen would explain any other pattern in the residuals.
        stratified = [*design.unaged_differ(self)]
        notes += stratified
        if kept is not None and not stratified:
            notes += self._residual_notes(kept)
        notes += [
            *estimates.notes(self),
            *design.on_weights(self),
            *design.on_limits(self),
            *remarks.on_season(self),
            *remarks.daily_rate(self),
        ]
        if (
            "t0" in data.problem.space.names
            and data.growth.curve.real_age
            and not data.options.dated
        ):
            notes.append(
                remark(
                    "The seasons differ, so t0 is the real age at length zero, which they can "
                    "share. It is not on the t' scale, as in a fit to one population."
                )
            )
        return [*notes, *remarks.on_data(self)]
