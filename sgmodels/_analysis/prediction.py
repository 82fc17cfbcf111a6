"""Predictions with intervals, for the curve and for a new animal."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from sgmodels._analysis import effects
from sgmodels._analysis.fit import Fit, check_alpha
from sgmodels._analysis.replicates import Replicates
from sgmodels._inference.residuals import centre_and_scale
from sgmodels._input.new_data import Points
from sgmodels._likelihoods.cells import Cells, distinct, first_of_each, pieces
from sgmodels._typing import Array
from sgmodels.curves._jet import slope

_NEW_ANIMALS = 8000  # simulated at each point, for a bootstrap prediction interval


def _even_normal(count: int) -> Array:
    """Return evenly spaced normal quantiles, in an order that is always the same."""
    return np.random.default_rng(0).permutation(
        special.ndtri((np.arange(count) + 0.5) / count)
    )


class PredictionResults:
    """Predicted lengths with their uncertainty, from ``get_prediction``.

    Under lognormal errors the curve, called the mean here, is the median. Under a
    random effect, it is that of the row's level if the fit has that level, and
    otherwise the population's.

    Attributes
    ----------
    predicted_mean, se_mean : ndarray
        The curve at each row, and its standard error.
    """

    def __init__(self, fit: Fit, at: Points, bootstrap: Replicates | None) -> None:
        if bootstrap is not None and not np.array_equal(
            bootstrap.fit.params, fit.params
        ):
            raise ValueError("That bootstrap belongs to another fit.")
        if bootstrap is not None and bootstrap.n_failed == bootstrap.nrep:
            raise ValueError("Every replicate failed, so the bootstrap gives no bands.")
        self._fit, self._at, self._bootstrap = fit, at, bootstrap
        # Equal rows have equal answers, and real data repeat their ages.
        cells = at.problem.cells
        known = np.full(len(cells), -1) if at.known is None else at.known
        self._same = distinct([cells.stratum, known, cells.weight, *cells.x])
        first = first_of_each(self._same)
        self._problem, self._known = at.problem.on(cells.select(first)), known[first]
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
        problem, fit, known = self._problem, self._fit, self._known >= 0
        point, stratum = problem.space.point(fit.params), problem.cells.stratum
        mean, likelihood = problem.mean(fit.params, 1), problem.likelihood
        error = fit.covariance.standard_errors(point.jacobian(mean, stratum).T)
        if not known.any():
            return error
        # A level's own deviation is uncertain, and also moves with the estimates.
        b = effects.standard_effects(fit, fit.params, 1)[0]
        moves = fit.study.problem.space.point(fit.params).jacobian(
            b, 0 * np.arange(len(b.value))
        )
        u = likelihood.loading(problem.cells, problem.values(fit.params, 1))
        rows = point.jacobian(
            likelihood.forward(mean) + u * b.value[self._known], stratum
        )
        rows += moves[:, self._known] * u.value
        variance = (
            np.nan_to_num(fit.covariance.standard_errors(rows.T)) ** 2 + self._unshared
        )
        return np.where(
            known, np.sqrt(variance) / slope(likelihood.forward, self._mean), error
        )

    @property
    def se_mean(self) -> Array:
        """Standard error of the curve at each row."""
        return self._expand(self._error)

    def _over_draws(self, summarise: Callable[[Array, Array, Cells], Array]) -> Array:
        """Summarise the replicates' curves and scatter, a few points at a time."""
        assert self._bootstrap is not None
        draws, problem, parts = self._bootstrap.successes, self._problem, []
        for piece in pieces(
            max(len(problem.cells), 1), max(len(draws), _NEW_ANIMALS), 2**20
        ):
            cells = problem.cells.select(piece)
            with np.errstate(all="ignore"):
                p = problem.on(cells).values(draws)
                centre, scale = problem.likelihood.centre_and_scale(cells, p)
                scale = scale / np.sqrt(cells.weight)
                if cells.level is not None:
                    known, u = self._known[piece], problem.likelihood.loading(cells, p)
                    b, variance = effects.at_levels(self._fit, known, draws)
                    unsure = np.sqrt(variance) * _even_normal(len(draws))[:, None]
                    centre = centre + u * np.where(known < 0, 0, b + unsure)
                    scale = np.hypot(scale, u * (known < 0))
                mean = problem.likelihood.backward(centre)
                parts.append(summarise(mean, scale, cells))
        return np.concatenate(parts)

    def conf_int(self, obs: bool = False, alpha: float = 0.05) -> Array:
        """Interval at each row.

        Parameters
        ----------
        obs : bool
            Whether it is for a new animal, or for the curve.
        alpha : float
            One minus the confidence level.

        Returns
        -------
        ndarray
            The lower and upper limits, in two columns.
        """
        check_alpha(alpha)
        method = (
            self._delta_limits if self._bootstrap is None else self._bootstrap_limits
        )
        with np.errstate(all="ignore"):
            return self._expand(method(obs, alpha))

    def _delta_limits(self, obs: bool, alpha: float) -> Array:
        problem, fit = self._problem, self._fit
        centre, scale = (
            problem.likelihood.forward(self._mean),
            centre_and_scale(problem, fit.params)[1],
        )
        error = self._error * np.abs(slope(problem.likelihood.forward, self._mean))
        if obs:
            scatter = scale**2 / problem.cells.weight * fit.choice.inflation(fit.study)
            scatter = scatter + np.where(self._known < 0, self._unshared, 0)
            error = np.sqrt((error**2 if fit.df_model else 0) + scatter)
        return problem.likelihood.backward(fit.limits(centre, error, alpha))

    def _bootstrap_limits(self, obs: bool, alpha: float) -> Array:
        assert self._bootstrap is not None
        levels, errors = [alpha / 2, 1 - alpha / 2], self._problem.likelihood
        if not obs:
            return self._over_draws(
                lambda mean, scale, cells: np.quantile(mean, levels, axis=0).T
            )
        # Pair the replicates with evenly spaced errors, so that no more noise is added.
        count = len(self._bootstrap.successes)
        repeats = -(-_NEW_ANIMALS // count)
        spaced = (np.arange(repeats * count) + 0.5) / (repeats * count)
        if self._bootstrap.scheme == "parametric" or self._at.known is not None:
            noise = special.ndtri(spaced)
        else:
            pool = self._fit.standardised
            noise = np.quantile(pool - pool.mean(), spaced)
        noise = np.random.default_rng(0).permutation(noise).reshape(repeats, count, 1)

        def limits(mean: Array, scale: Array, cells: Cells) -> Array:
            new = errors.backward(errors.forward(mean) + scale * noise)
            return np.quantile(new, levels, axis=(0, 1)).T

        return self._over_draws(limits)

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """Table of the predictions and both intervals.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.

        Returns
        -------
        DataFrame
            With statsmodels' columns: mean, mean_se, mean_ci_lower,
            mean_ci_upper, obs_ci_lower and obs_ci_upper.
        """
        columns = {"mean": self.predicted_mean, "mean_se": self.se_mean}
        for name, obs in ("mean", False), ("obs", True):
            columns[f"{name}_ci_lower"], columns[f"{name}_ci_upper"] = self.conf_int(
                obs, alpha
            ).T
        return pd.DataFrame(columns, self._at.index)
