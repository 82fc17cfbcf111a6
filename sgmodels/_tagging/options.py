"""The options of a tagging model."""

from __future__ import annotations

from dataclasses import dataclass, replace

import pandas as pd

from sgmodels._input.keywords.options import RESERVED_ERRORS, Options
from sgmodels._likelihoods.base import GrowthLikelihood
from sgmodels._likelihoods.distributions import DISTRIBUTIONS
from sgmodels._likelihoods.distributions.base import Distribution
from sgmodels._likelihoods.growth import Growth
from sgmodels._tagging.likelihood.francis import Francis
from sgmodels._tagging.likelihood.laslett import Laslett, LaslettHistories
from sgmodels._typing import Array
from sgmodels._wording import Message, Option

# Values of errors= that name a whole likelihood, and not a distribution.
TAGGING_ERRORS: dict[str, type[GrowthLikelihood]] = {
    "francis": Francis,
    "laslett": Laslett,
}
for _name in TAGGING_ERRORS:
    RESERVED_ERRORS[_name] = Message(
        "{} is for tagging data. For animals that differ in lengths at age, use "
        '{random=} or {errors="proportional"}.',
        Option("errors", _name),
    )


def takes_histories(errors: str) -> bool:
    """Say whether some errors can join the pairs of one animal."""
    return TAGGING_ERRORS.get(errors) is Laslett


@dataclass(frozen=True)
class TagOptions(Options):
    """With `histories`, the pairs of captures are joined by animal."""

    histories: bool = False

    def for_model(self, animal: bool) -> TagOptions:
        if self.form:
            raise NotImplementedError(
                Message(
                    "Tagging data hold no ages, and so no length at age zero: leave out "
                    "{form=}."
                )
            )
        if self.dated:
            raise NotImplementedError(
                Message(
                    "A tagging model's season follows the calendar already, so leave out "
                    "{dates=}."
                )
            )
        if self.random:
            raise NotImplementedError(
                Message(
                    'Tagging models take no {random=}; use {errors="laslett"} for '
                    "animals that differ in Linf, with {animal=} for those recaught more "
                    "than once."
                )
            )
        self.refuse_keywords_of_ages()
        if animal and not takes_histories(self.errors):
            raise NotImplementedError(
                Message(
                    '{animal=} needs {errors="laslett"}. Under other errors, allow for '
                    'the pairs that share an animal with {cov_type="cluster"}.'
                )
            )
        return replace(self, histories=animal)

    @property
    def distribution(self) -> Distribution:
        """The error distribution. The tagging likelihoods have normal measurement errors."""
        return DISTRIBUTIONS["normal" if self.errors in TAGGING_ERRORS else self.errors]

    def likelihood(
        self, growth: Growth, lengths: Array | None = None
    ) -> GrowthLikelihood:
        if self.histories:
            return LaslettHistories(growth, self.distribution)
        if self.errors in TAGGING_ERRORS:
            return TAGGING_ERRORS[self.errors](growth, self.distribution)
        return super().likelihood(growth, lengths)

    def level_keywords(self, levels: pd.DataFrame) -> dict[str, object]:
        return {"animal": levels}
