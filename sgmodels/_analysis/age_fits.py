"""The fits to lengths at age: of independent animals, a mixed model, or a weighted sample."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from scipy import special

from sgmodels._analysis import variance_tests
from sgmodels._analysis.fit import Checks, Estimate, Fit, InverseCurve, refuse_birthday
from sgmodels._analysis.notes import (
    counts,
    design,
    estimates,
    remarks,
    residuals,
    sampling,
    shrinking,
)
from sgmodels._analysis.season import NullValue
from sgmodels._inference import satterthwaite
from sgmodels._inference.likelihood_ratio import RatioTest, Restrictions, ratio_test
from sgmodels._input.columns.dates import birthday_in_year
from sgmodels._input.cov_type import CovarianceChoice
from sgmodels._input.data_kind import times_of_year
from sgmodels._input.model_data import ModelData
from sgmodels._typing import Array
from sgmodels.curves._inverse import age_at_length

# The degrees of freedom that a curve must leave: to estimate how samples differ, and to see it.
_FEWEST_DF_OF_LEVELS = 3
_FEWEST_DF_OF_MEANS = 7
_FEWEST_IN_SAMPLE = 4  # animals of one age, on average


class AgeFit(Fit):
    """Each row is one animal's length and age, with its date under ``dates=``."""

    checks: ClassVar[Checks] = (
        counts.given_as_weights,
        sampling.time_unit,
        sampling.part_of_year,
        residuals.notes,
        estimates.notes,
        shrinking.notes,
        design.on_weights,
        design.on_limits,
        remarks.on_season,
        remarks.daily_rate,
        remarks.on_shared_t0,
        remarks.on_data,
    )

    @classmethod
    def of(cls, data: ModelData, estimate: Estimate, choice: CovarianceChoice) -> Fit:
        if data.likelihood.mixed:
            return MixedFit(data, estimate, choice)
        if data.sample.sampling_weights is not None:
            return WeightedFit(data, estimate, choice)
        return AgeFit(data, estimate, choice)

    @property
    def observations(self) -> Array:
        data = self.data
        return np.array([data.rows.x.age, data.sample.used.y, data.frequencies])

    @property
    def too_few_samples(self) -> bool:
        data = self.data
        [time] = data.problem.cells.x.capture_times
        if times_of_year(time) < 3:  # every sample then has every age
            return False
        if self.n_clusters:
            return self.n_clusters - self.df_model < _FEWEST_DF_OF_LEVELS
        in_samples = self.nobs >= _FEWEST_IN_SAMPLE * data.design_points
        return in_samples and data.design_points - self.df_model < _FEWEST_DF_OF_MEANS

    def level_facts(self) -> dict[str, object]:
        data = self.data
        terms = " and ".join(data.likelihood.random_terms)
        terms = terms.replace("K", data.growth.rate.name)
        return {"Random": f"{terms} by {data.level_name}"} if terms else {}

    def inverse_curve(self, birthday: str | None) -> InverseCurve:
        curve = self.data.growth.curve
        birth = 0.0
        if self.data.growth.lengths_depend_on_birthday:
            if birthday is None:
                raise ValueError(
                    "With dates=, the age at a length depends on the birthday. Give "
                    'birthday="MM-DD".'
                )
            birth = birthday_in_year(birthday)
        elif not self.data.kind.by_calendar:
            refuse_birthday(birthday)
        return lambda length, p: age_at_length(curve, length, p, birth)


class MixedFit(AgeFit):
    """A fit with ``random=``. Under `use_t`, Satterthwaite's df allow for few levels."""

    def coefficient_limits(self, error: Array, alpha: float) -> Array:
        """Keep a random rate's standard deviations and correlation within their bounds."""
        limits = super().coefficient_limits(error, alpha)
        if "K" in self.data.likelihood.random_terms:
            space = self.data.problem.space
            nuisance = ~space.of_curve
            limits[nuisance] = limits.clip(*space.box[:, :, None])[nuisance]
        return limits

    def _model_cutoff(self, index: int, alpha: float) -> float:
        problem = self.data.problem
        if self.choice.use_t and problem.space.of_curve[index]:
            return satterthwaite.for_coefficient(problem, self.params, index).cutoff(
                alpha
            )
        return float(special.ndtri(1 - alpha / 2))

    def ratio_test(self, restricted: Fit, restrictions: Restrictions) -> RatioTest:
        same_errors = (
            self.data.nuisance_names == restricted.data.nuisance_names
            and self.k_extra == restricted.k_extra
        )
        if self.corrects_ratios or not (self.choice.use_t and same_errors):
            return super().ratio_test(restricted, restrictions)
        size = satterthwaite.for_ratio(
            self.data.problem,
            self.params,
            restricted.data.problem,
            restricted.params,
            restrictions.df,
        )
        statistic = 2 * (self.penalised_llf - restricted.penalised_llf)
        return ratio_test(
            statistic, restrictions.df, restrictions.on_bound, size.pvalue
        )

    def variance_tests(self) -> list[NullValue]:
        return variance_tests.null_values(self)

    def residual_facts(self) -> dict[str, object]:
        return {"No. Levels": self.data.n_levels, **super().residual_facts()}

    @property
    def errors_source(self) -> str:
        few = " Tests and intervals allow for how few the levels are."
        return super().errors_source + few * self.choice.use_t


class WeightedFit(AgeFit):
    """A fit with ``sampling_weights=``, which maximises a pseudo-likelihood."""

    def _check_cov_type(self) -> None:
        if self.data.problem.added_term:
            raise NotImplementedError(
                "sampling_weights= cannot follow a subclass's own likelihood. Use the "
                "package's own model."
            )
        super()._check_cov_type()

    @property
    def least_squares(self) -> bool:
        return False

    @property
    def design_based(self) -> bool:
        return True

    @property
    def effective_df(self) -> float:
        """The count in AIC's penalty. The weights change it, and clusters alone do not."""
        return self.ranking_penalty

    @property
    def best_intervals(self) -> str:
        return "profile"  # whose cutoff allows for the design

    @property
    def _bootstrap_schemes(self) -> Mapping[str, str]:
        """Those that draw whole animals or hauls, one of which runs for the default."""
        default = "cluster" if self.has_own_clusters else "pairs"
        return {"residual": default, "pairs": "pairs", "cluster": "cluster"}

    def influence_weights(self) -> Array:
        return self.data.relative_weights / self.design_effect()

    def residual_facts(self) -> dict[str, object]:
        effective = f"{self.data.effective_nobs:.0f}"
        return {"Effective No.": effective, **super().residual_facts()}

    @property
    def errors_source(self) -> str:
        if self.choice.name == "HC0":
            return "Standard errors are the design's sandwich."
        return super().errors_source
