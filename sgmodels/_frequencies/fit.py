"""A fit to length frequencies. Its tests are quasi-likelihood ones, with dates as units."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from sgmodels._analysis.fit import (
    ComparedFit,
    Fit,
    InverseCurve,
    check_alpha,
    refuse_birthday,
)
from sgmodels._analysis.note import Note
from sgmodels._analysis.notes import remarks
from sgmodels._frequencies import notes
from sgmodels._frequencies.cohort_fit import CohortFit
from sgmodels._frequencies.likelihood.cohorts import age_classes
from sgmodels._frequencies.note_kinds import FrequencyNote
from sgmodels._frequencies.notes import Verdict
from sgmodels._inference.likelihood_ratio import RatioTest, Restrictions
from sgmodels._inference.rao_scott import DesignEffects
from sgmodels._typing import Array, Indices
from sgmodels._wording import Message
from sgmodels.curves._inverse import age_at_length


def _verdict_notes(fit: "FrequencyFit") -> list[Note]:
    return [fit.verdict.note, *fit.verdict.others]


class FrequencyFit(CohortFit):
    """Ages count from length zero, since the true ones are unknown."""

    checks = _verdict_notes, notes.on_data, remarks.on_season, remarks.on_data
    criterion_name = "QAIC"
    has_quick_refits = False

    @property
    def layout(self) -> Any:
        from sgmodels._frequencies.plots import LAYOUT  # which needs matplotlib

        return LAYOUT

    def inverse_curve(self, birthday: str | None) -> InverseCurve:
        refuse_birthday(birthday)
        curve = self.data.growth.curve
        return lambda length, p: age_at_length(
            curve, length, {**p, "t0": 0.0}, p["t_anchor"][0]
        )

    @cached_property
    def verdict(self) -> Verdict:
        return notes.verdict(self)

    @property
    def lead(self) -> Note:
        return self.verdict.note

    def grades(self) -> dict[str, str]:
        return {"verdict": self.verdict.word}

    def statistics(self) -> dict[str, float]:
        return {"dispersion": self.dispersion}

    @property
    def corrects_ratios(self) -> bool:
        return False  # by the sandwich: the dates' jackknife does it instead

    def profile_cutoff(self, index: int, alpha: float) -> float:
        """Return a t quantile times the root of c-hat, plus the penalties' share."""
        check_alpha(alpha)
        t = special.stdtrit(self.n_clusters - 1, 1 - alpha / 2)
        model = self.expected_covariance.matrix[index, index]
        of_penalties = (
            np.sum(self.doubt_of_penalties[index] ** 2) / model if model else 0
        )
        return float(t * np.sqrt(self.inflation(np.array([index])) + of_penalties))

    def ratio_test(self, restricted: Fit, restrictions: Restrictions) -> RatioTest:
        """Divide the statistic by c-hat, and refer it to an F distribution."""
        statistic = 2 * (self.llf - restricted.llf)
        return DesignEffects(self.inflation_over([restricted])).test(
            statistic, restrictions.df, restrictions.on_bound, self.n_clusters - 1
        )

    def check_equality_test(self) -> None:
        raise NotImplementedError(
            "Length frequencies have no test of equality, since a joint fit could not "
            "allow for each group's dates. Compare their intervals, as plot_params does."
        )

    def bootstrap_clusters(self, scheme: object) -> None:
        """Every scheme that applies takes dates whole already."""
        return

    def bootstrap_name(self, scheme: str, cluster: Indices | None) -> str:
        super().bootstrap_name(scheme, cluster)
        if cluster is not None:
            raise NotImplementedError(
                "The bootstrap of length frequencies resamples dates, so leave out groups=."
            )
        return "dates"

    @property
    def residuals_show_errors(self) -> bool:
        return False

    def bootstrap_notes(self) -> list[Note]:
        text = (
            f"From {self.n_clusters} dates, these intervals tend to be too narrow. "
            "Report the fit's own if those are wider."
        )
        return [Note(FrequencyNote.FEW_DATES, text, doubtful=False)]

    @property
    def observations(self) -> Array:
        """The number of each cell's date, its midpoint and width, and its count."""
        rows = self.data.rows
        width = np.full(len(rows), self.data.classes.width)
        return np.array([self.data.table.place[0], rows.mean, width, rows.weight])

    def check_comparable(self, fits: Sequence[ComparedFit]) -> None:
        cells = self.observations
        for other in (fit.observations for fit in fits):
            if other.shape != cells.shape or not np.allclose(other, cells):
                raise ValueError(
                    Message(
                        "A fit to length frequencies compares only with others to the same "
                        "counts in the same classes, and with the same groups. Check "
                        "{class_width}."
                    )
                )

    def inflation_over(self, others: Iterable[ComparedFit]) -> float:
        """Return the `inflation` of the parameters that some other fits lack, or hold."""
        rate = self.data.growth.curve.clock.rate.name
        shared = set(self.names)
        for other in (each for fit in others for each in fit.members):
            free = {
                block.name
                for block in other.data.problem.space.blocks
                if not block.fixed
            }
            if other.data.growth.curve.clock.rate.name in free:
                free.add(rate)  # which clocks call by different names
            shared &= free
        return self.inflation(
            np.flatnonzero([name not in shared for name in self.names])
        )

    def design_facts(self) -> dict[str, object]:
        model = self.data.likelihood.model
        ages = age_classes(
            model.curve, self.data.problem.values(self.params), model.ages
        )
        return {
            "Dates": len(self.counts),
            "Class Width": f"{model.classes.width:g}",
            "Age Classes": f"{np.ceil(ages).item():.0f}",
        }

    def residual_facts(self) -> dict[str, object]:
        penalised = self.data.likelihood.penalties.terms
        return {
            "Dispersion": f"{self.dispersion:.2f}",
            "Penalty Weight": f"{self.penalty_weight:.1f}" if penalised else "none",
        }

    @property
    def sections(self) -> dict[str, list[str]]:
        return {"Growth": self.data.curve_names, "Nuisance": self.data.nuisance_names}
