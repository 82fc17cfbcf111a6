"""A fit to tagged animals, with a subclass for each likelihood of their own."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NoReturn

import numpy as np

from sgmodels._analysis.fit import ComparedFit, Estimate, Fit
from sgmodels._analysis.note import INFLATING, Note
from sgmodels._analysis.notes import estimates, outliers, remarks, sampling, spread
from sgmodels._input.cov_type import CovarianceChoice
from sgmodels._input.model_data import ModelData
from sgmodels._tagging import laslett_notes, notes
from sgmodels._tagging.likelihood.francis import Francis
from sgmodels._tagging.likelihood.laslett import Laslett, LaslettHistories
from sgmodels._tagging.notes import TagNote
from sgmodels._typing import Array, Mask
from sgmodels._wording import Message

_SLIPS = "A misread tag, or a slip,"


class TagFit(Fit):
    """Each row is one release and recapture."""

    checks = (
        notes.time_unit,
        sampling.part_of_year,
        notes.one_release_time,
        lambda fit: fit.residual_notes(),
        estimates.notes,
        remarks.on_season,
        remarks.daily_rate,
        notes.on_increments,
        remarks.on_data,
    )
    inflating = {**INFLATING, TagNote.SHARED_ANIMALS: "one animal counts as several"}

    @classmethod
    def of(cls, data: ModelData, estimate: Estimate, choice: CovarianceChoice) -> Fit:
        return _FITS.get(type(data.likelihood), TagFit)(data, estimate, choice)

    @property
    def layout(self) -> Any:
        from sgmodels._tagging.plots import LAYOUT  # which needs matplotlib

        return LAYOUT

    @property
    def observations(self) -> Array:
        x = self.data.rows.x
        return np.array(
            [x.release_length, x.duration.round(9), self.data.sample.used.y]
        )

    def check_comparable(self, fits: Sequence[ComparedFit]) -> None:
        observes = {
            each.data.likelihood.observes for fit in fits for each in fit.members
        }
        if len(observes) > 1:
            one, other, *_ = sorted(observes)
            raise ValueError(
                Message(
                    "One likelihood is of {}, and another is of {}, so they cannot be "
                    "compared. Compare Laslett fits with each other, all with {animal=} "
                    "or all without.",
                    one,
                    other,
                )
            )

    def inverse_curve(self, birthday: str | None) -> NoReturn:
        raise NotImplementedError(
            "Tagging data hold no ages, so no age goes with a length."
        )

    def residual_notes(self) -> list[Note]:
        found, kept = outliers.screen(self, _SLIPS)
        return found if kept is None else [*found, *self._patterns(kept)]

    def _patterns(self, kept: Mask | slice) -> Iterable[Note]:
        """Return what the residuals of the `kept` rows show."""
        return list(notes.animals_differ(self, kept)) or spread.growing_spread(
            self, kept
        )


class FrancisFit(TagFit):
    """Its likelihood has a growing spread already, and outliers unless p is held at 0."""

    def residual_notes(self) -> list[Note]:
        _, most_outliers = self.data.problem.space["p"].bounds
        return outliers.screen(self, _SLIPS, lengths=most_outliers == 0).notes


class LaslettFit(TagFit):
    """Each pair is taken for an animal of its own."""

    def _patterns(self, kept: Mask | slice) -> Iterable[Note]:
        found = [
            *laslett_notes.shared_animals(self),
            *laslett_notes.on_increments(self),
        ]
        return [*found, *laslett_notes.own_rates(self)]


class HistoriesFit(TagFit):
    """Laslett's errors, with the pairs of each animal joined."""

    def _patterns(self, kept: Mask | slice) -> Iterable[Note]:
        return [*laslett_notes.on_increments(self), *laslett_notes.own_rates(self)]

    def level_facts(self) -> dict[str, object]:
        return {"Animal": self.data.level_name}

    def residual_facts(self) -> dict[str, object]:
        return {"No. Animals": self.data.n_levels, **super().residual_facts()}


_FITS: dict[type, type[TagFit]] = {
    Francis: FrancisFit,
    Laslett: LaslettFit,
    LaslettHistories: HistoriesFit,
}
