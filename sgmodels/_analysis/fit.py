"""The interface of a fit, which is what notes, predictions, reports and plots take.

Each kind of data answers it in a file of `kinds`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import ClassVar, NamedTuple, Protocol

import numpy as np
from scipy import special

from sgmodels._analysis.criteria import Criteria
from sgmodels._analysis.note import Note, Verdict, warn_of
from sgmodels._estimation.parameter_space import Block
from sgmodels._inference import covariance, rao_scott, satterthwaite
from sgmodels._inference.bootstrap.schemes import Scheme
from sgmodels._inference.covariance import Covariance, bound_sensitivity
from sgmodels._inference.likelihood_ratio import RatioTest, Restrictions, ratio_test
from sgmodels._inference.rao_scott import Covariances
from sgmodels._inference.residuals import location_and_scale
from sgmodels._input.cov_type import CovarianceChoice
from sgmodels._input.model_data import ModelData
from sgmodels._input.options import ONE_YEAR
from sgmodels._likelihoods.indexing import distinct
from sgmodels._typing import Array, Indices, Mask, Values

# From some lengths and one value of each parameter, to the ages at those lengths.
InverseCurve = Callable[[Array, Values], Array]
_MANY_CLUSTERS = 30


class Estimate(NamedTuple):
    """What an optimiser found: `optima`, best first, and each one's `llf_gap` to the best."""

    optima: Array
    llf_gap: Array
    converged: bool
    method: str
    report: dict[str, object]


class ComparedFit(Protocol):
    """A fit, single or grouped, as another sees it in a comparison."""

    @property
    def members(self) -> list[Fit]: ...

    @property
    def observations(self) -> Array: ...


class BaseFit(Criteria, ABC):
    """What every fit of one population has, with a growth curve or without.

    Attributes
    ----------
    name : str
        That of the model.
    names, params
        The coefficients' names and estimates.
    """

    name: str
    names: list[str]
    params: Array
    df_resid: int
    converged: bool

    @property
    @abstractmethod
    def covariance(self) -> Covariance:
        """The covariance of `params`."""

    @cached_property
    def bse(self) -> Array:
        return self.covariance.standard_errors(np.eye(len(self.params)))

    @abstractmethod
    def diagnose(self) -> list[Note]:
        """Return what a reader must know about this fit, the likeliest cause first."""

    @cached_property
    def notes(self) -> list[Note]:
        return self.diagnose()

    def warn(self) -> None:
        """Give the warning that a new fit has, if it has any doubts."""
        warn_of(self.notes, f"{self.name}: ")


class Fit(BaseFit):
    """A growth curve's data, estimate and covariance.

    Attributes
    ----------
    layout : str
        How plots arrange the data; a key of `_graphics.layouts.LAYOUTS`.
    reason : str or None
        Why this curve was chosen, if there was a choice.
    dispersion : float or None
        Pearson's chi-square over its df, if the likelihood has no sigma of its own.
    verdict : Verdict or None
        How far to trust the fit, for a kind of data that often cannot support one.
    refits : ndarray or None
        The estimates of a jackknife, if the standard errors come from one.
    null_fits : dict
        The fits that the summary's likelihood-ratio tests have needed so far.
    """

    layout: ClassVar[str]
    dispersion: float | None = None
    refits: Array | None = None
    verdict: Verdict | None = None

    def __init__(
        self, data: ModelData, estimate: Estimate, choice: CovarianceChoice
    ) -> None:
        self.data = data
        self.estimate = estimate
        self.choice = choice
        self.name = data.name
        self.names = data.names
        self.params = estimate.optima[0].copy()
        self.converged = estimate.converged
        self.nobs = data.nobs
        self.df_model = data.df_model
        self.k_extra = data.k_extra
        self.df_resid = self.nobs - self.df_model
        self.reason: str | None = None
        self.null_fits: dict[str, Fit | None] = {}
        self._check_cov_type()

    def _check_cov_type(self) -> None:
        name = self.choice.name
        if name == "jackknife":
            raise NotImplementedError(
                'cov_type="jackknife" is for length frequencies. Use "HC3" or "cluster".'
            )
        if (
            name in ("nls", "HC2", "HC3")
            and not self.data.likelihood.independent_normal
        ):
            raise NotImplementedError(
                f'cov_type="{name}" belongs to least squares, and has no meaning with '
                'random=, length_limits= or these errors. Use the default, or "HC0".'
            )
        if self.data.options.weighted and self.data.problem.added_term:
            raise NotImplementedError(
                "sampling_weights= cannot follow a subclass's own likelihood. Use the "
                "package's own model."
            )
        if name != "nonrobust":
            self.data.refuse_added_term(f"cov_type={name!r}")

    def with_cov_choice(self, choice: CovarianceChoice) -> Fit:
        """Return the same fit with other standard errors."""
        other = type(self)(self.data, self.estimate, choice)
        other.reason = self.reason
        other.null_fits = self.null_fits
        return other

    @cached_property
    def llf(self) -> float:  # type: ignore[override]
        return self.data.loglike(self.params)

    @property
    def members(self) -> list[Fit]:
        return [self]

    @cached_property
    def covariance(self) -> Covariance:
        return self.choice.compute(self.data, self.params)

    @abstractmethod
    def inverse_curve(self, birthday: str | None) -> InverseCurve:
        """Return the function for the age at a length, for animals with some birthday."""

    # Fitted values and residuals

    @cached_property
    def row_values(self) -> Values:
        """Each parameter's estimate in each row."""
        return self.data.problem.space.values(self.params, self.data.rows.stratum)

    @cached_property
    def location_and_scale(self) -> tuple[Array, Array]:
        """Each row's location and scale, given its weight and without any random effect."""
        data = self.data
        location, scale = location_and_scale(data.problem, self.params)
        return location[data.cell], scale[data.cell] / np.sqrt(data.rows.unit_weight)

    @cached_property
    def fitted(self) -> Array:
        """The length expected in each row, given any level and any limits that it has."""
        location, scale = self.location_and_scale
        if self.data.levels is None:
            mean, _ = self.error_moments
            location = location + mean * scale
        else:
            location = self.data.rows.mean - self.standardised * scale
        return self.data.likelihood.distribution.inverse_link(location)

    @property
    def fitted_response(self) -> Array:
        """The `fitted` lengths, as the user's response has them."""
        return self.fitted - self.data.sample.used.offset

    @cached_property
    def standardised(self) -> Array:
        """The residuals over their scale: estimates of the error distribution's z."""
        rows = self.data.rows
        location, scale = self.location_and_scale
        z = (rows.mean - location) / scale
        return self.data.likelihood.response.own_residuals(rows, self.row_values, z)

    @property
    def pearson_residuals(self) -> Array:
        """The residuals over their standard deviation."""
        mean, variance = self.error_moments
        return np.asarray((self.standardised - mean) / np.sqrt(variance))

    @cached_property
    def error_moments(self) -> tuple[Array, Array]:
        """The mean and variance that each row's `standardised` residual should have."""
        data = self.data
        cells = data.problem.cells
        mean, variance = data.likelihood.response.error_moments(
            cells, data.problem.values(self.params)
        )
        return _in_rows(mean, data.cell), _in_rows(variance, data.cell)

    @cached_property
    def quantile_residuals(self) -> Array:
        """Quantile residuals (Dunn and Smyth 1996): normal under any error distribution."""
        return self.data.likelihood.response.normal_scores(
            self.data.rows, self.row_values, self.standardised
        )

    # The estimates

    @property
    def exact(self) -> bool:
        """Whether the errors' scale is on the floor that keeps it above zero."""
        return all(map(self._on_floor, self.data.problem.space.error_scales))

    def _on_floor(self, sigma: Block) -> bool:
        users_bound, _ = self.data.options.bounds.get(sigma.name, (None, None))
        if sigma.fixed or users_bound:
            return False
        values = (
            sigma.distinct_rows @ self.params[self.data.problem.space.where[sigma.name]]
        )
        rounding = 0 if sigma.shared else 1e-7 * values.max()
        return bool(values.min() <= sigma.bounds[0] + rounding)

    @property
    def at_bound(self) -> list[str]:
        """The parameters on a bound, and the coefficients that bounds alone determine."""
        space = self.data.problem.space
        names = self.data.names
        directions = np.hstack([self.covariance.identified, self.covariance.null_space])
        determined = np.flatnonzero(space.free & ~directions.any(axis=1))
        parameters = [bound.block.name for bound in space.binding(self.params)]
        on_bound = dict.fromkeys([*parameters, *(names[j] for j in determined)])
        # Keeping ts within one year only picks one of its equivalent values.
        one_year = [block.name for block in space.blocks if block.bounds == ONE_YEAR]
        return [name for name in on_bound if name not in one_year]

    @property
    def least_squares(self) -> bool:
        """Whether the fit is the one with the least weighted sum of squares."""
        problem = self.data.problem
        distribution = problem.likelihood.distribution
        return (
            problem.likelihood.independent_normal
            and distribution.constant_variance
            and not distribution.log_scale
            and all(block.shared for block in problem.space.error_scales)
            and problem.added_term is None
            and not self.data.options.weighted
        )

    # The sampling design

    @property
    def has_own_clusters(self) -> bool:
        """Whether the standard errors have clusters that the likelihood knows nothing of."""
        cluster = self.choice.cluster
        level = self.data.rows.level
        return cluster is not None and (level is None or level.max() > cluster.max())

    @property
    def design_based(self) -> bool:
        """Whether likelihood ratios and AIC need Rao and Scott's correction."""
        return self.data.options.weighted or self.has_own_clusters

    @cached_property
    def covariances(self) -> Covariances:
        model = covariance.observed(self.data.problem, self.params)
        return Covariances(self.covariance.matrix, model.matrix)

    def design_effect(self, rows: Array | None = None) -> float:
        """Return that of some combinations of the coefficients.

        Without `rows`, or if bounds hold them all, it is the mean over every coefficient.
        """
        if not self.design_based:
            return 1.0
        effect = None
        if rows is not None:
            effect = rao_scott.design_effect(self.covariances.of(rows))
        effect = effect or rao_scott.design_effect(self.covariances) or 1.0
        return max(effect, self.least_design_effect)

    @property
    def least_design_effect(self) -> float:
        """A floor of 1 with few clusters, from which a sandwich can come out far too small."""
        few = self.has_own_clusters and (self.n_clusters or 0) < _MANY_CLUSTERS
        return 1.0 if few else 0.0

    @property
    def design_df(self) -> float:
        """The degrees of freedom on which a design effect is estimated."""
        return rao_scott.design_df(
            self.n_clusters or self.data.effective_nobs, self.df_model
        )

    @property
    def ranking_penalty(self) -> float:
        """The effective number of parameters in a ranking: the trace in Takeuchi's TIC."""
        return self.df_modelwc * self.design_effect()

    @property
    def effective_df(self) -> float:
        """The count in AIC's penalty, which a cov_type alone never changes."""
        return self.ranking_penalty if self.data.options.weighted else self.df_modelwc

    # Intervals and tests

    @property
    def n_clusters(self) -> int | None:
        """The number of independent clusters or levels, if the rows are not that."""
        clusterings = [
            each
            for each in (self.choice.cluster, self.choice.crossed)
            if each is not None
        ]
        if clusterings:
            return int(min(each.max() for each in clusterings)) + 1
        return None if self.data.levels is None else len(self.data.levels)

    def degrees_of_freedom(self, robust: bool = True) -> float:
        """Return the df of tests and intervals: infinite for the normal distribution."""
        if not self.choice.use_t:
            return np.inf
        return self.n_clusters - 1 if robust and self.n_clusters else self.df_resid

    def critical(self, alpha: float, robust: bool = True) -> float:
        """Return the two-sided critical value, from the t or the normal distribution."""
        check_alpha(alpha)
        df = self.degrees_of_freedom(robust)
        level = 1 - alpha / 2
        return float(
            special.stdtrit(df, level) if df < np.inf else special.ndtri(level)
        )

    @np.errstate(all="ignore")
    def set_by_numerical_bounds(self, rows: Array) -> Mask:
        """Mark the combinations that a numerical bound moves by more than their errors."""
        sensitivity = bound_sensitivity(self.data.problem, self.params)
        moves = np.abs(rows @ sensitivity.T).max(axis=1, initial=0)
        return np.asarray(moves > np.nan_to_num(self.covariance.standard_errors(rows)))

    def wald_limits(self, alpha: float) -> Array:
        """Return Wald intervals, with NaN for a coefficient that a numerical bound sets."""
        unsound = self.set_by_numerical_bounds(np.eye(len(self.params)))
        return self.coefficient_limits(np.where(unsound, np.nan, self.bse), alpha)

    def coefficient_limits(self, error: Array, alpha: float) -> Array:
        """Return the coefficients' intervals. A random rate's sds and rho keep their bounds."""
        limits = self.limits(self.params, error, alpha)
        if "K" in self.data.options.random_terms:
            space = self.data.problem.space
            nuisance = ~space.of_curve
            limits[nuisance] = limits.clip(*space.box[:, :, None])[nuisance]
        return limits

    def derived_limits(
        self, names: list[str], estimate: Array, error: Array, alpha: float
    ) -> Array:
        """Return the intervals of some named functions of the coefficients."""
        return self.limits(estimate, error, alpha)

    def limits(self, estimate: Array, error: Array, alpha: float) -> Array:
        """Return Wald intervals, in two columns."""
        return estimate[:, None] + self.critical(alpha) * error[:, None] * [-1, 1]

    def profile_cutoff(self, index: int, alpha: float) -> float:
        """Return the root deviance at which a coefficient's profile interval ends."""
        check_alpha(alpha)
        problem = self.data.problem
        if self.design_based:
            effect = self.design_effect(np.eye(len(self.params))[[index]])
            t = special.stdtrit(self.design_df, 1 - alpha / 2)
            return float(t * np.sqrt(effect))
        if not self.data.likelihood.mixed:
            if self.choice.use_t and self.k_extra:  # the F test, as in R
                size = satterthwaite.EffectiveSize(self.nobs, self.df_resid)
                return size.cutoff(alpha)
            return self.critical(alpha, robust=False)
        if self.choice.use_t and problem.space.of_curve[index]:
            size = satterthwaite.for_coefficient(problem, self.params, index)
            return size.cutoff(alpha)
        return float(special.ndtri(1 - alpha / 2))

    def ratio_test(self, restricted: Fit, restrictions: Restrictions) -> RatioTest:
        """Return the likelihood-ratio test of a nested fit."""
        statistic = 2 * (self.llf - restricted.llf)
        df = restrictions.df
        on_bound = restrictions.on_bound
        if self.design_based:
            statistic /= self.design_effect(restrictions.rows)
            return rao_scott.corrected_test(statistic, df, on_bound, self.design_df)
        same_errors = (
            self.data.nuisance_names == restricted.data.nuisance_names
            and self.k_extra == restricted.k_extra
        )
        if self.choice.use_t and self.data.likelihood.mixed and same_errors:
            size = satterthwaite.for_ratio(
                self.data.problem,
                self.params,
                restricted.data.problem,
                restricted.params,
                df,
            )
            return ratio_test(statistic, df, on_bound, size.pvalue)
        return ratio_test(statistic, df, on_bound)

    def check_equality_test(self) -> None:
        """Refuse to be tested for equality with other groups, if that cannot be done."""
        self.data.refuse_added_term("The test of equality")

    def bootstrap_scheme(self, scheme: Scheme) -> Scheme:
        """Return the scheme that runs when a user asks for one, or refuse it."""
        allowed = self.data.likelihood.response.bootstrap_schemes
        if self.data.options.weighted:  # whole animals, or hauls, with their weights
            default = "cluster" if self.has_own_clusters else "pairs"
            allowed = {"residual": default, "pairs": "pairs", "cluster": "cluster"}
        name = scheme if isinstance(scheme, str) else "custom"
        if allowed is not None and name not in allowed:
            raise NotImplementedError(
                f"The {name} bootstrap does not suit this likelihood. Use the default."
            )
        return scheme if allowed is None or name == "custom" else allowed[name]

    def bootstrap_clusters(self, scheme: Scheme) -> Indices | None:
        """Return the clusters that a scheme resamples, unless the user gives others."""
        if self.bootstrap_scheme(scheme) != "cluster":
            return None
        if self.choice.crossed is not None:
            raise NotImplementedError(
                "A bootstrap cannot resample two ways at once. Choose one with groups=."
            )
        cluster = (
            self.data.rows.level if self.choice.cluster is None else self.choice.cluster
        )
        if cluster is None:
            raise ValueError(
                'scheme="cluster" needs groups=: the sample or haul of each row, as a '
                "column name or an array."
            )
        return cluster

    def bootstrap_name(self, scheme: str, cluster: Indices | None) -> str:
        """Return what a bootstrap is called in its results, or refuse it."""
        self.data.refuse_added_term("The bootstrap")
        return scheme

    # Comparison with other fits

    @property
    @abstractmethod
    def observations(self) -> Array:
        """What identifies each of `data.rows`, (variables, rows), under any model."""

    def check_comparable(self, fits: Sequence[ComparedFit]) -> None:
        """Refuse fits whose likelihoods are not of the same kind of observation."""
        observes = {
            each.data.likelihood.observes for fit in fits for each in fit.members
        }
        if len(observes) > 1:
            one, other, *_ = sorted(observes)
            raise ValueError(
                f"One likelihood is of {one}, and another is of {other}, so they cannot "
                "be compared. Compare Laslett fits with each other, all with animal= or "
                "all without."
            )

    def inflation_over(self, others: Iterable[ComparedFit]) -> float | None:
        """Return QAIC's c-hat for a comparison with some other fits, if one is needed."""
        return None

    # What summaries show

    def design_facts(self) -> dict[str, object]:
        """Return the number of distinct design points, under its label in a summary."""
        count = distinct(self.data.problem.cells.x.columns).max() + 1
        return {f"{self.data.kind.design_point.title()}s": int(count)}

    def residual_facts(self) -> dict[str, object]:
        return {"Df Residuals": self.df_resid}

    @property
    def sections(self) -> dict[str, list[str]]:
        """The coefficients' names by heading. Tables of several fits show only the first."""
        return {"": self.names}


def _in_rows(values: Array | float, cell: Indices) -> Array:
    """Return each row's value from each cell's, or a single value as it is."""
    return np.asarray(values)[cell] if np.size(values) > 1 else np.asarray(values)


def check_alpha(alpha: float) -> None:
    if not 0 < alpha < 1:
        raise ValueError(f"alpha must be between 0 and 1, such as 0.05. Got {alpha!r}.")


def detail_names(fit: Fit) -> list[str]:
    """Return the coefficients that only a fit's own summary shows."""
    _, *later = fit.sections.values()
    return [name for section in later for name in section]
