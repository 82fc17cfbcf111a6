"""The changes to a tagging model's call that a note can name."""

from dataclasses import dataclass, replace
from typing import cast

from sgmodels._analysis import samples
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.gate import Priority, Remedy
from sgmodels._analysis.remedies import OtherErrors, model_with, trial
from sgmodels._tagging.options import TagOptions
from sgmodels._wording import Message, Option


@dataclass(frozen=True)
class LaslettErrors(Remedy):
    """Laslett's errors, with the pairs joined by the tags in an `animal` column, if named."""

    animal: str | None = None

    priority = Priority.FIRST
    compares = False

    def call(self, fit: Fit) -> Message:
        if self.animal is None:
            return model_with(Option("errors", "laslett"))
        return model_with(Option("animal", self.animal))

    def tried_on(self, fit: Fit, rough: bool) -> Fit | None:
        options = cast(TagOptions, fit.data.options)
        options = replace(options, errors="laslett", histories=self.animal is not None)
        if self.animal is None:
            return trial(fit, options=options.without(["sigma", "sd_short", "sd_long"]))
        if (coded := samples.coded(fit, [self.animal])) is None:
            return None
        level, labels = coded
        sample = replace(fit.data.sample.used, level=level, levels=labels)
        try:
            return trial(fit, options=options, sample=sample)
        except ValueError:  # the pairs of some tag make no history
            return None


@dataclass(frozen=True)
class FrancisErrors(OtherErrors):
    errors: str = "francis"

    def tried_on(self, fit: Fit, rough: bool) -> Fit | None:
        return super().tried_on(
            fit, rough=False
        )  # a local fit would start too far away
