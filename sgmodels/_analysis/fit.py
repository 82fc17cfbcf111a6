"""A fit as a plain value, which is what notes, predictions and reports take."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from sgmodels._inference.covariance import Covariance, bound_sensitivity
from sgmodels._inference.residuals import location_and_scale
from sgmodels._input.cov_type import CovarianceChoice
from sgmodels._input.model_data import ModelData
from sgmodels._input.options import ONE_YEAR
from sgmodels._input.specification import Specification
from sgmodels._input.types import Labelled
from sgmodels._likelihoods.errors.normal import Normal
from sgmodels._typing import Array, Mask


class Criteria:
    """AIC and its relatives. They count sigma, and parameters on a bound."""

    llf: float
    nobs: int
    df_model: int
    k_extra: int

    @property
    def df_modelwc(self) -> int:
        """The number of estimated parameters, sigma included."""
        return self.df_model + self.k_extra

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return -2 * self.llf + 2 * self.df_modelwc

    @property
    def aicc(self) -> float:
        """AIC corrected for small samples; infinite if there are too few."""
        k = self.df_modelwc
        spare = self.nobs - self.df_modelwc - 1
        return self.aic + (2 * k * (k + 1) / spare if spare > 0 else np.inf)

    @property
    def bic(self) -> float:
        """The Bayesian information criterion."""
        return float(-2 * self.llf + np.log(self.nobs) * self.df_modelwc)


class Estimate(NamedTuple):
    """What an optimiser found: `optima`, best first, and how far `behind` each is."""

    optima: Array
    llf_gap: Array
    converged: bool
    method: str
    report: dict[str, object]


class Fit(Criteria):
    """One population's study, estimate and covariance.

    `reason` says why this curve was chosen, if there was a choice. `dispersion` is
    None unless the likelihood has no sigma to take up a poor fit.
    """

    dispersion: float | None = None

    def __init__(
        self, data: ModelData, estimate: Estimate, choice: CovarianceChoice
    ) -> None:
        self._check(data, choice)
        self.data = data
        self.estimate = estimate
        self.choice = choice
        self.params = estimate.optima[0].copy()
        self.nobs = data.nobs
        self.df_model = data.df_model
        self.k_extra = data.k_extra
        self.name = data.name
        self.df_resid = self.nobs - self.df_model
        self.reason: str | None = None

    @staticmethod
    def _check(data: ModelData, choice: CovarianceChoice) -> None:
        if choice.name == "jackknife":
            raise NotImplementedError(
                'cov_type="jackknife" is for length frequencies. Use "HC3" or "cluster".'
            )
        if choice.name in ("nls", "HC2", "HC3") and not isinstance(
            data.likelihood, Normal
        ):
            raise NotImplementedError(
                f'cov_type="{choice.name}" belongs to least squares, and has no '
                'meaning with random= or these errors. Use the default, or "HC0".'
            )
        if choice.name != "nonrobust":
            data.refuse_added_term(f"cov_type={choice.name!r}")

    def choosing(self, choice: CovarianceChoice) -> Fit:
        """Return the same fit with other standard errors."""
        other = type(self)(self.data, self.estimate, choice)
        other.reason = self.reason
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

    @cached_property
    def bse(self) -> Array:
        return self.covariance.standard_errors(np.eye(len(self.params)))

    @cached_property
    def fitted(self) -> Array:
        """The length expected in each row, on its level's curve if it has one."""
        data = self.data
        centre, scale = self.by_row
        if data.levels is not None:
            centre = data.rows.mean - self.standardised * scale
        return data.likelihood.inverse_link(centre)

    @cached_property
    def standardised(self) -> Array:
        rows = self.data.rows
        centre, scale = self.by_row
        p = self.data.by_row.values(self.params)
        return self.data.likelihood.conditional_residuals(
            rows, p, (rows.mean - centre) / scale
        )[0]

    @cached_property
    def by_row(self) -> tuple[Array, Array]:
        """The population's expected response in each row, and the row's own scatter."""
        data = self.data
        centre, scale = location_and_scale(data.problem, self.params)
        return centre[data.cell], scale[data.cell] / np.sqrt(data.rows.weight)

    @property
    def exact(self) -> bool:
        """Whether sigma is on the floor that keeps it above zero."""
        space = self.data.problem.space
        sigma = space["sigma"]
        bounds = self.data.options.bounds
        if sigma.fixed or bounds.get("sigma", [0])[0]:
            return False
        values = sigma.distinct_rows @ self.params[space.where["sigma"]]
        return bool(
            values.min()
            <= sigma.bounds[0] + (0 if sigma.shared else 1e-7 * values.max())
        )

    @property
    def at_bound(self) -> list[str]:
        space = self.data.problem.space
        names = self.data.names
        directions = np.hstack([self.covariance.identified, self.covariance.null_space])
        held = np.flatnonzero(space.free & ~directions.any(axis=1))
        whole = [bound.block.name for bound in space.binding(self.params)]
        found = dict.fromkeys([*whole, *(names[j] for j in held)])
        unset = [block.name for block in space.blocks if block.bounds == ONE_YEAR]
        return [name for name in found if name not in unset]

    @property
    def least_squares(self) -> bool:
        """Whether the fit is the one with the least weighted sum of squares."""
        problem = self.data.problem
        return (
            type(problem.likelihood) is Normal
            and problem.space["sigma"].shared
            and problem.added_term is None
        )

    @property
    def units(self) -> int | None:
        """The number of independent clusters or levels, if the rows are not that."""
        spec = [
            each
            for each in (self.choice.cluster, self.choice.crossed)
            if each is not None
        ]
        if spec:
            return int(min(each.max() for each in spec)) + 1
        return None if self.data.levels is None else len(self.data.levels)

    def degrees_of_freedom(self, robust: bool = True) -> float:
        """Return those of tests and intervals: infinite for the normal distribution."""
        if not self.choice.use_t:
            return np.inf
        return self.units - 1 if robust and self.units else self.df_resid

    def critical(self, alpha: float, robust: bool = True) -> float:
        """Return the number of standard errors in half an interval."""
        check_alpha(alpha)
        df = self.degrees_of_freedom(robust)
        level = 1 - alpha / 2
        return float(
            special.stdtrit(df, level) if df < np.inf else special.ndtri(level)
        )

    @np.errstate(all="ignore")
    def set_by_numerical_bounds(self, rows: Array) -> Mask:
        """Mark the combinations that a numerical bound moves by more than their errors."""
        moves = np.abs(rows @ bound_sensitivity(self.data.problem, self.params).T).max(
            axis=1, initial=0
        )
        return np.asarray(moves > np.nan_to_num(self.covariance.standard_errors(rows)))

    def sound_limits(self, alpha: float) -> Array:
        """Return the Wald intervals of the coefficients that the data, and no bound, set."""
        unsound = self.set_by_numerical_bounds(np.eye(len(self.params)))
        return self.limits(self.params, np.where(unsound, np.nan, self.bse), alpha)

    def limits(self, estimate: Array, error: Array, alpha: float) -> Array:
        """Return Wald intervals, in two columns."""
        return estimate[:, None] + self.critical(alpha) * error[:, None] * [-1, 1]


class GroupedFit(Criteria):
    """The fits of a sample's groups, and the reason for each that has none."""

    def __init__(
        self,
        spec: Specification,
        fits: dict[Hashable, Fit],
        failures: dict[Hashable, str],
    ) -> None:
        self.name = spec.name
        self.sample = spec.sample
        self.formula = spec.formula
        self.fits = fits
        self.failures = failures
        self.labels: pd.Index = self.sample.labels
        self.llf = sum(fit.llf for fit in fits.values())
        self.nobs = sum(fit.nobs for fit in fits.values())
        self.df_model = sum(fit.df_model for fit in fits.values())
        self.k_extra = sum(fit.k_extra for fit in fits.values())

    @property
    def members(self) -> list[Fit]:
        return list(self.fits.values())

    def by_parameter(self, values: Callable[[Fit], Array]) -> pd.DataFrame:
        """Return a row for each group. Groups may differ in their parameters."""
        fits = self.fits.values()
        records = [dict(zip(f.data.names, values(f), strict=True)) for f in fits]
        index = self.labels[[label in self.fits for label in self.labels]]
        table = pd.DataFrame(records, index)
        nuisance = {name for f in fits for name in f.data.nuisance_names}
        return table[sorted(table, key=lambda name: name in nuisance)]

    def by_row(self, values: Callable[[Fit], Array]) -> Labelled:
        """Return values in the data's order, NaN in a group that failed."""
        used = self.sample.used
        found = np.full(len(used), np.nan)
        for label, which in used.members():
            if label in self.fits:
                found[which] = values(self.fits[label])
        return found if used.index is None else pd.Series(found, used.index)


def check_alpha(alpha: float) -> None:
    if not 0 < alpha < 1:
        raise ValueError(f"alpha must be between 0 and 1, such as 0.05. Got {alpha!r}.")


def curve_name(fit: Fit | GroupedFit) -> str:
    """Return the name of a fit's curve, or of those that its groups chose."""
    return " and ".join(
        dict.fromkeys(each.data.growth.curve.name for each in fit.members)
    )
