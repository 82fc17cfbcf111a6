"""The uncertainty of one fit's predictions, for the curve and for a new animal."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import special

from sgmodels._analysis import effects
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.replicates import Replicates
from sgmodels._inference.residuals import location_and_scale
from sgmodels._input.new_data import PredictionDesign
from sgmodels._likelihoods.sufficient_statistics import (
    SufficientStats,
    chunks,
    distinct,
    first_of_each,
)
from sgmodels._typing import Array
from sgmodels.curves._autodiff import slope

_NEW_ANIMALS = 8000  # simulated at each point, for a bootstrap prediction interval


def _even_normal(count: int) -> Array:
    """Return evenly spaced normal quantiles, in an order that is always the same."""
    return np.random.default_rng(0).permutation(
        special.ndtri((np.arange(count) + 0.5) / count)
    )


class Bands:
    """One fit's curve at some points, by the delta method or from replicates."""

    def __init__(
        self, fit: Fit, at: PredictionDesign, bootstrap: Replicates | None
    ) -> None:
        if bootstrap is not None and not np.array_equal(
            bootstrap.fit.params, fit.params
        ):
            raise ValueError("That bootstrap belongs to another fit.")
        if bootstrap is not None and bootstrap.n_failed == bootstrap.nrep:
            raise ValueError("Every replicate failed, so the bootstrap gives no bands.")
        self._fit = fit
        self._at = at
        self._bootstrap = bootstrap
        # Equal rows have equal answers, and real data repeat their ages.
        cells = at.problem.cells
        known = np.full(len(cells), -1) if at.known is None else at.known
        self._same = distinct([cells.stratum, known, cells.weight, *cells.x])
        first = first_of_each(self._same)
        self._problem = at.problem.on(cells.select(first))
        self._known = known[first]
        once = replace(
            at, problem=self._problem, known=None if at.known is None else self._known
        )
        self._mean, self._unshared = effects.lengths(fit, once)
        self.predicted_mean = self._expand(self._mean)

    def _expand(self, values: Array) -> Array:
        return self._at.spread(values[self._same])

    @cached_property
    def _error(self) -> Array:
        if self._bootstrap is not None:
            return self._over_draws(lambda mean, scale, cells: mean.std(axis=0))
        problem = self._problem
        fit = self._fit
        known = self._known >= 0
        theta = problem.space.coefficients(fit.params)
        stratum = problem.cells.stratum
        mean = problem.mean(fit.params, 1)
        likelihood = problem.likelihood
        error = fit.covariance.standard_errors(theta.jacobian(mean, stratum).T)
        if not known.any():
            return error
        # A level's own deviation is uncertain, and also moves with the estimates.
        b = effects.standard_effects(fit, fit.params, 1)[0]
        moves = fit.data.problem.space.coefficients(fit.params).jacobian(
            b, 0 * np.arange(len(b.value))
        )
        u = likelihood.loading(problem.cells, problem.values(fit.params, 1))
        rows = theta.jacobian(likelihood.link(mean) + u * b.value[self._known], stratum)
        rows += moves[:, self._known] * u.value
        variance = (
            np.nan_to_num(fit.covariance.standard_errors(rows.T)) ** 2 + self._unshared
        )
        return np.where(
            known, np.sqrt(variance) / slope(likelihood.link, self._mean), error
        )

    @property
    def se_mean(self) -> Array:
        return self._expand(self._error)

    def _over_draws(
        self, summarise: Callable[[Array, Array, SufficientStats], Array]
    ) -> Array:
        """Summarise the replicates' curves and scatter, a few points at a time."""
        assert self._bootstrap is not None
        draws = self._bootstrap.successes
        problem = self._problem
        parts = []
        for chunk in chunks(
            max(len(problem.cells), 1), max(len(draws), _NEW_ANIMALS), 2**20
        ):
            cells = problem.cells.select(chunk)
            with np.errstate(all="ignore"):
                p = problem.on(cells).values(draws)
                centre, scale = problem.likelihood.location_and_scale(cells, p)
                scale = scale / np.sqrt(cells.weight)
                if cells.level is not None:
                    known = self._known[chunk]
                    u = problem.likelihood.loading(cells, p)
                    b, variance = effects.at_levels(self._fit, known, draws)
                    unsure = np.sqrt(variance) * _even_normal(len(draws))[:, None]
                    centre = centre + u * np.where(known < 0, 0, b + unsure)
                    scale = np.hypot(scale, u * (known < 0))
                mean = problem.likelihood.inverse_link(centre)
                parts.append(summarise(mean, scale, cells))
        return np.concatenate(parts)

    def conf_int(self, obs: bool, alpha: float) -> Array:
        method = (
            self._delta_limits if self._bootstrap is None else self._bootstrap_limits
        )
        with np.errstate(all="ignore"):
            return self._expand(method(obs, alpha))

    def _spread(self, obs: bool) -> Array:
        """Return the standard error of the response, for the curve or a new animal."""
        problem = self._problem
        fit = self._fit
        error = self._error * np.abs(slope(problem.likelihood.link, self._mean))
        if not obs:
            return error
        scale = location_and_scale(problem, fit.params)[1]
        scatter = scale**2 / problem.cells.weight * fit.choice.inflation(fit.data)
        scatter = scatter + np.where(self._known < 0, self._unshared, 0)
        return np.asarray(np.sqrt((error**2 if fit.df_model else 0) + scatter))

    @property
    @np.errstate(all="ignore")
    def se_obs(self) -> Array:
        return self._expand(
            self._spread(True) / slope(self._problem.likelihood.link, self._mean)
        )

    def _delta_limits(self, obs: bool, alpha: float) -> Array:
        likelihood = self._problem.likelihood
        centre = likelihood.link(self._mean)
        return likelihood.inverse_link(
            self._fit.limits(centre, self._spread(obs), alpha)
        )

    def _bootstrap_limits(self, obs: bool, alpha: float) -> Array:
        assert self._bootstrap is not None
        levels = [alpha / 2, 1 - alpha / 2]
        errors = self._problem.likelihood
        if not obs:
            return self._over_draws(
                lambda mean, scale, cells: np.quantile(mean, levels, axis=0).T
            )
        # Pair the replicates with evenly spaced errors, so that no more noise is added.
        count = len(self._bootstrap.successes)
        repeats = -(-_NEW_ANIMALS // count)
        spaced = (np.arange(repeats * count) + 0.5) / (repeats * count)
        if (
            self._bootstrap.scheme in ("parametric", "dates")
            or self._at.known is not None
        ):
            noise = special.ndtri(spaced)
        else:
            pool = self._fit.standardised
            noise = np.quantile(pool - pool.mean(), spaced)
        noise = np.random.default_rng(0).permutation(noise).reshape(repeats, count, 1)

        def limits(mean: Array, scale: Array, cells: SufficientStats) -> Array:
            new = errors.inverse_link(errors.link(mean) + scale * noise)
            return np.quantile(new, levels, axis=(0, 1)).T

        return self._over_draws(limits)
