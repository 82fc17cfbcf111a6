"""The interface of a fit, which is what notes, predictions, reports and plots take.

Lengths at age answer it in `age_fits.py`.
"""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from enum import Enum
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from scipy import special

from sgmodels._analysis import gate
from sgmodels._analysis.criteria import Criteria
from sgmodels._analysis.note import INFLATING, Note, warn_of
from sgmodels._estimation.global_search import ROUGH_TOLERANCE, rough_search
from sgmodels._estimation.joint_search import search
from sgmodels._estimation.optima import distinct_optima
from sgmodels._estimation.parameter_space import Block
from sgmodels._estimation.solver import solve
from sgmodels._inference import covariance, rao_scott, satterthwaite
from sgmodels._inference.bootstrap.schemes import Scheme
from sgmodels._inference.covariance import Covariance, bound_sensitivity
from sgmodels._inference.derivatives import of_priors
from sgmodels._inference.likelihood_ratio import RatioTest, Restrictions, ratio_test
from sgmodels._inference.rao_scott import Covariances, DesignEffects
from sgmodels._inference.residuals import location_and_scale
from sgmodels._input.cov_type import COV_TYPES, CovarianceChoice
from sgmodels._input.keywords.options import ONE_YEAR
from sgmodels._input.model_data import ModelData
from sgmodels._input.start_params import starting_values
from sgmodels._likelihoods.indexing import distinct
from sgmodels._likelihoods.priors import Prior, z_scores
from sgmodels._typing import Array, Indices, Mask, Values
from sgmodels._wording import Message, Option

# From some lengths and one value of each parameter, to the ages at those lengths.
InverseCurve = Callable[[Array, Values], Array]
Checks = Sequence[Callable[[Any], Iterable[Note]]]
MANY_CLUSTERS = 30


class Estimate(NamedTuple):
    """What an optimiser found: `optima`, best first, and each one's `llf_gap` to the best."""

    optima: Array
    llf_gap: Array
    converged: bool
    method: str
    report: dict[str, object]


class PriorResidual(NamedTuple):
    """The estimate's distance `z` from a prior's centre, in each stratum that has the prior.

    `leverage` is the prior's share of the estimate's precision. `design_effect` is how many
    times too small the fit takes the data's variance to be, beside the prior's. `deviance` is
    what the fit loses by the prior, if a refit has shown that.
    """

    z: Array
    leverage: Array
    design_effect: float
    deviance: float = 0.0


class ComparedFit(Protocol):
    """A fit, single or grouped, as another sees it in a comparison."""

    @property
    def members(self) -> list[Fit]: ...

    @property
    def observations(self) -> Array: ...

    @property
    def llf(self) -> float: ...

    @property
    def df_modelwc(self) -> float: ...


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
        warn_of(self.notes, f"{self.name}:")


class Fit(BaseFit):
    """A growth curve's data, estimate and covariance.

    Attributes
    ----------
    among : tuple or None
        The `GroupedFit` that this is one of, whose groups share a remedy, and its label.
    parent : Fit or None
        For a site of a hierarchical fit, the population. Its tests stand for the site's.
    reason : str or None
        Why this curve was chosen, if there was a choice.
    null_fits : dict
        The fits that the summary's likelihood-ratio tests have needed so far.
    """

    # Each gives some `findings`. The likeliest cause comes first.
    checks: ClassVar[Checks] = ()
    inflating: ClassVar[Mapping[Enum, str]] = INFLATING
    has_quick_refits: ClassVar[bool] = True  # so that a summary may try other curves
    criterion_name: ClassVar[str] = "AIC"  # by which fits of this kind are ranked
    wald_name: ClassVar[str] = (
        "Wald"  # what its intervals from standard errors are called
    )
    parent: Any = None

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
        self.among: tuple[Any, Hashable] | None = None
        self.reason: str | None = None
        self.null_fits: dict[str, Fit | None] = {}
        self._check_cov_type()

    @classmethod
    def of(cls, data: ModelData, estimate: Estimate, choice: CovarianceChoice) -> Fit:
        """Return a new fit, of the subclass that suits the data's likelihood."""
        return cls(data, estimate, choice)

    def refitted(self, data: ModelData, start: Array | None, rough: bool) -> Fit | None:
        """Return the fit of other data, as `refit` describes it."""
        problem = data.problem
        if start is not None:
            start = start.clip(*problem.space.box[:, problem.space.of_curve])
            starts = starting_values(data, start)[None]
            tolerance = ROUGH_TOLERANCE if rough else 1e-4
            fits = distinct_optima(problem, solve(problem, starts, tolerance))
        elif rough and problem.space.all_shared:
            fits = rough_search(problem)
        else:
            fits = search(problem)
        if not len(fits):
            return None
        estimate = Estimate(
            fits.params, fits.nll - fits.nll[0], bool(fits.converged[0]), "search", {}
        )
        return self.of(data, estimate, self.choice)

    def diagnose(self) -> list[Note]:
        if self.among is None:
            return gate.advised({(): self})[()]
        grouped, label = self.among
        return grouped.notes[label]

    @cached_property
    def findings(self) -> list[Note]:
        """What the checks see, before any remedy is tried."""
        return [note for check in self.checks for note in check(self)]

    def _check_cov_type(self) -> None:
        name = self.choice.name
        if refusal := COV_TYPES[name].refusal:
            raise NotImplementedError(refusal)
        if (
            name in ("nls", "HC2", "HC3")
            and not self.data.likelihood.independent_normal
        ):
            raise NotImplementedError(
                Message(
                    "{} belongs to least squares, and has no meaning with {random=}, "
                    '{length_limits=} or these errors. Use the default, or "HC1".',
                    Option("cov_type", name),
                )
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
    def penalised_llf(self) -> float:
        """What the fit maximises, and likelihood ratios compare: `llf` with any priors."""
        return self.llf - float(of_priors(self.data.problem, self.params).value)

    @property
    def members(self) -> list[Fit]:
        return [self]

    @property
    def group_names(self) -> list[str]:
        """The columns that make the groups, of which a single fit has none."""
        return []

    @property
    def by_group(self) -> dict[Hashable, Fit | None]:
        """The fit as the only group, whose label is empty."""
        return {(): self}

    @property
    def failures(self) -> Mapping[Hashable, str]:
        return {}

    @cached_property
    def observed_covariance(self) -> Covariance:
        """The inverse of the observed information, whatever the `cov_type`."""
        return covariance.observed(self.data.problem, self.params)

    @cached_property
    def expected_covariance(self) -> Covariance:
        """The inverse of the expected information."""
        return covariance.expected(self.data.problem, self.params)

    @property
    def takes_sandwich(self) -> bool:
        """Whether it can have robust standard errors."""
        return not self.data.problem.added_term

    def check_offers(self, what: str) -> None:
        """Refuse a method that takes the data and the estimates for a fit on their own."""

    @cached_property
    def covariance(self) -> Covariance:
        # Under "nls" the covariance comes from the expected information alone.
        bread = None if self.choice.name == "nls" else self.observed_covariance
        return self.choice.compute(self.data, self.params, bread)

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
    def own_scale(self) -> Array:
        """Each row's scale, given any level that it has."""
        _, scale = self.location_and_scale
        root = np.sqrt(self.data.frequencies)  # the response takes a row for one mean
        response = self.data.likelihood.response
        return root * response.own_scale(self.data.rows, self.row_values, scale / root)

    @cached_property
    def fitted(self) -> Array:
        """The length expected in each row, given any level and any limits that it has."""
        location, scale = self.location_and_scale
        if self.data.levels is None:
            mean, _ = self.error_moments
            location = location + mean * scale
        else:
            location = self.data.rows.mean - self.standardised * self.own_scale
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
        root = np.sqrt(self.data.frequencies)
        z = root * (rows.mean - location) / scale
        response = self.data.likelihood.response
        return np.asarray(response.own_residuals(rows, self.row_values, z) / root)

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
            and not problem.priors
        )

    @cached_property
    def prior_residuals(self) -> dict[str, PriorResidual]:
        """Return how the estimates stand to each of the user's priors."""
        problem = self.data.problem
        residuals = {}
        for prior in problem.priors:
            z, slopes = z_scores([prior], problem.space.coefficients(self.params))
            model = self.expected_covariance.matrix
            leverage = np.sum(slopes * (model @ slopes), axis=0)
            effect = max(self.design_effect(), 1)
            residuals[prior.name] = PriorResidual(
                z, leverage, effect, self._deviance_from(prior)
            )
        return residuals

    def _deviance_from(self, prior: Prior) -> float:
        """Refit without a prior. Far from the data, sigma grows to hide their disagreement."""
        if not self.has_quick_refits:
            return 0.0
        data = copy.copy(self.data)
        others = tuple(each for each in data.problem.priors if each is not prior)
        data.problem = replace(data.problem, priors=others)
        free = self.refitted(data, None, rough=True)
        return 2 * (free.penalised_llf - self.penalised_llf) if free else 0.0

    # The sampling design

    @property
    def has_own_clusters(self) -> bool:
        """Whether the standard errors have clusters that the likelihood knows nothing of."""
        cluster = self.choice.cluster
        level = self.data.rows.level
        return cluster is not None and (level is None or level.max() > cluster.max())

    @property
    def design_based(self) -> bool:
        """Whether clusters or sampling weights make the likelihood no true one."""
        return self.has_own_clusters

    @property
    def corrects_ratios(self) -> bool:
        """Whether profiles and likelihood ratios follow the sandwich, as Wald tests do."""
        return self.design_based or (self.choice.robust and not self.choice.legacy)

    @cached_property
    def covariances(self) -> Covariances:
        return Covariances(self.covariance.matrix, self.observed_covariance.matrix)

    @cached_property
    def covariances_by_unit(self) -> Covariances:
        """The same, with a sandwich that has no clusters but the likelihood's own."""
        unclustered = replace(self.choice, name="HC0", cluster=None, crossed=None)
        other = self.with_cov_choice(unclustered)
        other.observed_covariance = self.observed_covariance
        return other.covariances

    def design_effect(self, rows: Array | None = None) -> float:
        """Return that of some combinations of the coefficients: 1 without a sandwich."""
        return self._design_effects(rows).mean if self.corrects_ratios else 1.0

    def _design_effects(self, rows: Array | None) -> DesignEffects:
        """Without `rows`, or if bounds hold them all, they are those of every coefficient."""
        effects = None if rows is None else self.covariances.of(rows).effects()
        return self.tempered(effects or self.covariances.effects() or DesignEffects(1))

    def tempered(self, effects: DesignEffects) -> DesignEffects:
        """Put a floor of 1 under those of few clusters, which can come out far too small."""
        if self.corrects_ratios and (self.n_clusters or np.inf) < MANY_CLUSTERS:
            effects = effects._replace(mean=max(effects.mean, 1))
        return effects._replace(evenness=1) if self.choice.legacy else effects

    @property
    def design_df(self) -> float:
        """The degrees of freedom on which a design effect is estimated."""
        return rao_scott.design_df(
            self.n_clusters or self.data.effective_nobs, self.df_model
        )

    @property
    def ranking_penalty(self) -> float:
        """The effective number of parameters in a ranking: the trace in Takeuchi's TIC."""
        return self.df_modelwc * (self.design_effect() if self.design_based else 1)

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

    def bound_moves(self) -> Array:
        """Return how the estimates would move with each numerical bound that they are on."""
        return bound_sensitivity(self.data.problem, self.params)

    @np.errstate(all="ignore")
    def set_by_numerical_bounds(self, rows: Array) -> Mask:
        """Mark the combinations that a numerical bound moves by more than their errors."""
        moves = np.abs(rows @ self.bound_moves().T).max(axis=1, initial=0)
        return np.asarray(moves > np.nan_to_num(self.covariance.standard_errors(rows)))

    def wald_limits(self, alpha: float) -> Array:
        """Return Wald intervals, with NaN for a coefficient that a numerical bound sets."""
        unsound = self.set_by_numerical_bounds(np.eye(len(self.params)))
        return self.coefficient_limits(np.where(unsound, np.nan, self.bse), alpha)

    def coefficient_limits(self, error: Array, alpha: float) -> Array:
        """Return the coefficients' Wald intervals."""
        return self.possible(self.names, self.limits(self.params, error, alpha))

    def possible(self, names: Sequence[str], limits: Array) -> Array:
        """Cut off the limits of a season's strength, such as C or NGT, at its domain."""
        for block in () if self.choice.legacy else self.data.season_blocks:
            own = [name == block.name for name in names]
            if (
                names is self.names
                and not block.shared
                and np.all(np.sum(block.design != 0, axis=1) == 1)
            ):
                own = list(self.data.problem.space.marking([block]))
            limits[own] = limits[own].clip(*block.parameter.domain)
        return limits

    @property
    def best_intervals(self) -> str:
        """The kind that a table has by default. A robust fit's are its sandwich's."""
        return "wald" if self.choice.robust else "profile"

    def variance_tests(self) -> list[Any]:
        """Return a `NullValue` for each random effect that is tested against zero."""
        return []

    def derived_limits(
        self, names: list[str], estimate: Array, error: Array, alpha: float
    ) -> Array:
        """Return the intervals of some named functions of the coefficients."""
        repeats = len(estimate) // len(names)  # one for each stratum
        return self.possible(names * repeats, self.limits(estimate, error, alpha))

    def limits(self, estimate: Array, error: Array, alpha: float) -> Array:
        """Return Wald intervals, in two columns."""
        return estimate[:, None] + self.critical(alpha) * error[:, None] * [-1, 1]

    def profile_cutoff(self, index: int, alpha: float) -> float:
        """Return the root deviance at which a coefficient's profile interval ends."""
        check_alpha(alpha)
        if not self.corrects_ratios:
            return self._model_cutoff(index, alpha)
        effect = self.design_effect(np.eye(len(self.params))[[index]])
        t = special.stdtrit(self.design_df, 1 - alpha / 2)
        return float(t * np.sqrt(effect))

    def _model_cutoff(self, index: int, alpha: float) -> float:
        if self.choice.use_t and self.k_extra:  # the F test, as in R
            return satterthwaite.EffectiveSize(self.nobs, self.df_resid).cutoff(alpha)
        return self.critical(alpha, robust=False)

    def ratio_test(self, restricted: Fit, restrictions: Restrictions) -> RatioTest:
        """Return the likelihood-ratio test of a nested fit."""
        statistic = 2 * (self.penalised_llf - restricted.penalised_llf)
        df = restrictions.df
        on_bound = restrictions.on_bound
        if self.corrects_ratios:
            effects = self._design_effects(restrictions.rows)
            return effects.test(statistic, df, on_bound, self.design_df)
        return ratio_test(statistic, df, on_bound)

    @property
    def too_few_samples(self) -> bool:
        """Whether the animals came in so few samples that the curve hides how they differ."""
        return False

    def check_equality_test(self) -> None:
        """Refuse to be tested for equality with other groups, if that cannot be done."""
        self.data.refuse_added_term("The test of equality")

    @property
    def _bootstrap_schemes(self) -> Mapping[str, str] | None:
        return self.data.likelihood.response.bootstrap_schemes

    @property
    def residuals_show_errors(self) -> bool:
        """Whether the residuals can stand for the errors of the population's animals."""
        return not self.data.sample.selected_by

    def with_doubt_of_priors(self, draws: Array, rng: np.random.Generator) -> Array:
        """Return some replicates, allowing for any priors that they did not draw afresh."""
        return draws

    def bootstrap_notes(self) -> list[Note]:
        """Return what a reader must know of any bootstrap of this fit."""
        return []

    def influence_weights(self) -> Array | float:
        """Return the factor on each row's Cook's distance."""
        return 1.0

    def bootstrap_scheme(self, scheme: Scheme) -> Scheme:
        """Return the scheme that runs when a user asks for one, or refuse it."""
        allowed = self._bootstrap_schemes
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
                Message(
                    '{scheme="cluster"} needs groups=: the sample or haul of each row, '
                    "as a column name or an array."
                )
            )
        return cluster

    def bootstrap_name(self, scheme: str, cluster: Indices | None) -> str:
        """Return what a bootstrap is called in its results, or refuse it."""
        self.data.refuse_added_term("The bootstrap")
        self.check_offers("The bootstrap")
        return scheme

    # Comparison with other fits

    @property
    @abstractmethod
    def observations(self) -> Array:
        """What identifies each of `data.rows`, (variables, rows), under any model."""

    def check_comparable(self, fits: Sequence[ComparedFit]) -> None:
        """Refuse fits whose likelihoods are not of the same kind of observation."""

    def inflation_over(self, others: Iterable[ComparedFit]) -> float | None:
        """Return QAIC's c-hat for a comparison with some other fits, if one is needed."""
        return None

    # What summaries show

    @property
    def estimator(self) -> str:
        return "MAP" if self.data.options.priors else "ML"

    def design_facts(self) -> dict[str, object]:
        """Return the number of distinct design points, under its label in a summary."""
        count = distinct(self.data.problem.cells.x.columns).max() + 1
        return {f"{self.data.kind.design_point.title()}s": int(count)}

    def level_facts(self) -> dict[str, object]:
        """Return what any levels of the likelihood are."""
        return {}

    def residual_facts(self) -> dict[str, object]:
        return {"Df Residuals": self.df_resid}

    @property
    def errors_source(self) -> str:
        """A sentence on where the standard errors come from."""
        if self.has_own_clusters:
            return (
                "Standard errors are robust to correlation within clusters, as are the "
                "tests."
            )
        return COV_TYPES[self.choice.name].description

    @property
    def lead(self) -> Note | None:
        """The one of the `notes` that opens a summary, if any does."""
        return None

    def grades(self) -> dict[str, str]:
        """Return any words for the whole fit, by the heading of their column in tables."""
        return {}

    def statistics(self) -> dict[str, float]:
        """Return any figures that a summary by group has beside the estimates."""
        return {}

    @property
    def layout(self) -> Any:
        """The `Layout` of its plots, or None for that of lengths at age."""
        return None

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


def refuse_birthday(birthday: str | None) -> None:
    if birthday is not None:
        raise ValueError("birthday= is only for a fit with dates=.")


def prior_ranges(fit: Fit) -> dict[str, str]:
    """Return the 95% range of each of the user's priors, as text."""
    ranges = (fit.parent or fit).data.options.priors
    return {name: f"({low:g}, {high:g})" for name, (low, high) in ranges.items()}


def detail_names(fit: Fit) -> list[str]:
    """Return the coefficients that only a fit's own summary shows."""
    _, *later = fit.sections.values()
    return [name for section in later for name in section]
