"""Confidence bands for a fit's curve, and prediction bands for a new animal."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import special

from sgmodels._analysis import effects
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.replicates import Replicates
from sgmodels._input.prediction_design import PredictionDesign
from sgmodels._likelihoods.indexing import chunks, distinct, first_of_each
from sgmodels._likelihoods.response import LevelEffects
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Indices, Values
from sgmodels.curves._autodiff import slope

_NEW_ANIMALS = 8000  # simulated at each point, for a bootstrap prediction interval


def _stratified_uniform(count: int) -> Array:
    """Return evenly spaced probabilities, shuffled in a way that is always the same."""
    return np.random.default_rng(0).permutation((np.arange(count) + 0.5) / count)


class Bands:
    """One fit's curve on a design, by the delta method or from replicates."""

    def __init__(
        self, fit: Fit, design: PredictionDesign, bootstrap: Replicates | None
    ) -> None:
        if bootstrap is not None and not np.array_equal(
            bootstrap.fit.params, fit.params
        ):
            raise ValueError("That bootstrap belongs to another fit.")
        if bootstrap is not None and bootstrap.n_failed == bootstrap.nrep:
            raise ValueError("Every replicate failed, so the bootstrap gives no bands.")
        self._fit = fit
        self._bootstrap = bootstrap
        self._distribution = design.response.distribution
        # Equal rows have equal answers, and real data repeat their ages.
        cells = design.cells
        level = (
            np.full(len(cells), -1)
            if design.fitted_level is None
            else design.fitted_level
        )
        self._distinct_row = distinct(
            [cells.stratum, level, cells.weight, *cells.x.columns]
        )
        first = first_of_each(self._distinct_row)
        self._level = level[first]
        self._design = replace(
            design,
            cells=cells.select(first),
            fitted_level=None if design.fitted_level is None else self._level,
        )
        self._length, _, self._effect_variance = effects.lengths(fit, self._design)
        self.predicted_mean = self._in_all_rows(self._length - self._design.offset)

    def _in_all_rows(self, values: Array) -> Array:
        return self._design.in_all_rows(values[self._distinct_row])

    @property
    def _link_slope(self) -> Array:
        return np.asarray(slope(self._distribution.link, self._length))

    @property
    def se_mean(self) -> Array:
        return self._in_all_rows(self._curve_se)

    @property
    @np.errstate(all="ignore")
    def se_obs(self) -> Array:
        variance = self._distribution.variance(self._design.values(self._fit.params))
        return self._in_all_rows(self._new_animal_se(variance) / self._link_slope)

    def conf_int(self, obs: bool, alpha: float) -> Array:
        with np.errstate(all="ignore"):
            if self._bootstrap is None:
                limits = self._delta_limits(obs, alpha)
            else:
                limits = self._percentile_limits(self._bootstrap, obs, alpha)
        return self._in_all_rows(limits - np.reshape(self._design.offset, (-1, 1)))

    @cached_property
    def _curve_se(self) -> Array:
        """The standard error of the curve, as a length."""
        if self._bootstrap is not None:
            return self._over_draws(
                self._bootstrap, lambda length, scale, chunk: length.std(axis=0)
            )
        fit = self._fit
        design = self._design
        theta = design.space.coefficients(fit.params)
        stratum = design.cells.stratum
        length = design.prediction(fit.params, 1)
        error = fit.covariance.standard_errors(theta.jacobian(length, stratum).T)
        in_fit = self._level >= 0
        if not in_fit.any():
            return error
        # The mean squared error of a level's empirical BLUP: its conditional variance,
        # plus a delta-method term for the estimates (Kackar and Harville 1984).
        means = effects.level_effects(fit, fit.params, 1).mean
        own = LevelEffects([each.value[self._level] for each in means], np.empty(0))
        location = design.response.given_effects(
            design.cells, design.values(fit.params, 1), own.variables()
        )
        of_parameters = {n: v for n, v in location.first.items() if n in theta.terms}
        slopes = theta.jacobian(of_parameters, stratum)
        fitted_theta = fit.data.problem.space.coefficients(fit.params)
        for mean, loading in zip(means, own.slopes_of(location), strict=True):
            of_mean = fitted_theta.jacobian(mean, np.zeros(len(mean.value), np.intp))
            slopes += of_mean[:, self._level] * loading
        variance = np.nan_to_num(fit.covariance.standard_errors(slopes.T)) ** 2
        of_level = np.sqrt(variance + self._effect_variance) / self._link_slope
        return np.where(in_fit, of_level, error)

    def _error_quantiles(self, q: Array, chunk: slice) -> Array:
        """Return quantiles of a new observation's standardised error, in some cells."""
        cells = self._design.cells.select(chunk)
        p = self._design.space.values(self._fit.params, cells.stratum)
        of_new_level = self._design.response.error_quantiles(cells, p, q)
        return np.where(
            self._level[chunk] < 0, of_new_level, self._distribution.ppf(q, p)
        )

    # By the delta method

    def _new_animal_se(self, z_variance: Array) -> Array:
        """Return the prediction standard error on the link's scale, given var(z)."""
        fit = self._fit
        design = self._design
        scale = design.response.scale_at(
            design.cells, design.values(fit.params), self._length, self._effect_variance
        )
        variance = (
            scale**2 / self._design.cells.weight * fit.choice.df_correction(fit.data)
        )
        variance = (
            variance + np.where(self._level < 0, self._effect_variance, 0)
        ) * z_variance
        if fit.df_model:
            variance += (self._curve_se * self._link_slope) ** 2
        return np.asarray(np.sqrt(variance))

    def _delta_limits(self, obs: bool, alpha: float) -> Array:
        distribution = self._distribution
        location = distribution.link(self._length)
        if not obs:
            error = self._curve_se * np.abs(self._link_slope)
            return distribution.inverse_link(self._fit.limits(location, error, alpha))
        # In each tail, treat the error as the normal one that has the same quantile there.
        tails = self._error_quantiles(
            np.array([[alpha / 2], [1 - alpha / 2]]), slice(None)
        )
        limits = []
        for z in tails / special.ndtri(1 - alpha / 2):
            limits.append(
                location
                + np.sign(z) * self._fit.critical(alpha) * self._new_animal_se(z * z)
            )
        return distribution.inverse_link(np.column_stack(limits))

    # From bootstrap replicates

    def _over_draws(
        self, bootstrap: Replicates, summarise: Callable[[Array, Array, slice], Array]
    ) -> Array:
        """Summarise the replicates' curves and scales, a few points at a time."""
        draws = bootstrap.successes
        design = self._design
        parts = []
        for chunk in chunks(
            max(len(design.cells), 1), max(len(draws), _NEW_ANIMALS), 2**20
        ):
            cells = design.cells.select(chunk)
            with np.errstate(all="ignore"):
                p = design.space.values(draws, cells.stratum)
                location, scale = design.response.location_and_scale(cells, p)
                scale = scale / np.sqrt(cells.weight)
                if design.fitted_level is not None:
                    new = self._level[chunk] < 0
                    _, variance = design.response.new_level(cells, p)
                    if not new.all():
                        own = self._draws_in_levels(cells, p, self._level[chunk], draws)
                        location = np.where(new, location, own)
                    scale = design.response.scale_at(cells, p, location, variance * new)
                    scale = np.sqrt(scale**2 / cells.weight + variance * new)
                parts.append(
                    summarise(self._distribution.inverse_link(location), scale, chunk)
                )
        return np.concatenate(parts)

    def _draws_in_levels(
        self, cells: SufficientStats, p: Values, level: Indices, draws: Array
    ) -> Array:
        """Return a location for each replicate, drawn from its level's conditional law."""
        own = effects.at_levels(self._fit, level, draws)
        location = self._design.response.given_effects(cells, p, own.variables())
        z = special.ndtri(_stratified_uniform(len(draws)))[:, None]
        return np.asarray(location.value + np.sqrt(own.variance_of(location)) * z)

    def _percentile_limits(
        self, bootstrap: Replicates, obs: bool, alpha: float
    ) -> Array:
        probabilities = [alpha / 2, 1 - alpha / 2]
        distribution = self._distribution
        if not obs:
            return self._over_draws(
                bootstrap,
                lambda length, scale, chunk: (
                    np.quantile(length, probabilities, axis=0).T
                ),
            )
        # Pair the replicates with a stratified sample of errors, to cut Monte Carlo noise.
        count = len(bootstrap.successes)
        repeats = -(-_NEW_ANIMALS // count)
        uniform = _stratified_uniform(repeats * count).reshape(repeats, count, 1)
        empirical = None
        if (
            bootstrap.scheme != "parametric"
            and self._design.fitted_level is None
            and self._fit.residuals_show_errors
        ):
            residuals = self._fit.standardised[self._fit.data.sample.used.written_out()]
            empirical = np.quantile(
                residuals - residuals.mean(), uniform.ravel()
            ).reshape(uniform.shape)

        def limits(length: Array, scale: Array, chunk: slice) -> Array:
            z = (
                self._error_quantiles(uniform, chunk)
                if empirical is None
                else empirical
            )
            new = distribution.inverse_link(distribution.link(length) + scale * z)
            return np.quantile(new, probabilities, axis=(0, 1)).T

        return self._over_draws(bootstrap, limits)
