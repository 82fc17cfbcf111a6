"""A random intercept, under errors whose spread follows the level's own mean.

Given its level's deviation b, a length is normal around ``L + b``, with the standard deviation
that the distribution has at ``L + b``, as under nlme's varPower. If it were that at L, the
intercepts could take over the means, and the curve would be fitted to the spread alone.

The deviation is no longer linear, so each level needs an integral. It is taken over
``u = b / sd_intercept``, by the trapezoidal rule around the mode (adaptive quadrature).
"""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from sgmodels._likelihoods.base import ScoreAndInformation, hessian_by_differences
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.levels import Levels
from sgmodels._likelihoods.response import LevelEffects, Noise
from sgmodels._likelihoods.structures.pooled_normal import normal_nll
from sgmodels._likelihoods.structures.random_effect import (
    MixedResponse,
    RandomEffect,
    copies_of,
    rank_one_information,
)
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Quantity, Values
from sgmodels.curves._autodiff import (
    Jet,
    chained,
    linear,
    partials_of,
    sqrt,
    value_of,
    variable,
)

# Nodes in posterior standard deviations. The sinh spreads the outer ones, for a long tail.
_STEPS = np.linspace(-6.6, 6.6, 25)
_NODES = (2.5 * np.sinh(_STEPS / 2.5))[:, None, None]
_LOG_WEIGHTS = np.log(np.gradient(_STEPS) * np.cosh(_STEPS / 2.5))[:, None, None]
_MOST_STEPS = 15  # towards the mode
_LEAST_SD = (
    1e-6  # of the mean length, so that the slope in a variance of zero is not 0 / 0
)


class _Integral:
    """Each level's integral, for a batch of vectors.

    Attributes
    ----------
    nll : ndarray, (vectors, levels)
        Minus its logarithm.
    u, posterior : ndarray, (nodes, vectors, levels)
        The nodes, and the share of the integral at each.
    """

    @np.errstate(all="ignore")
    def __init__(
        self, response: "OwnSpreadResponse", cells: SufficientStats, p: Values
    ) -> None:
        self.distribution = response.distribution
        self.cells = cells
        self.levels = levels = Levels(cells.level)
        self.copies = copies_of(levels, cells)
        self.length = float(np.abs(cells.mean).mean())
        sd = p[response.sd.name]
        # What the integral depends on, with any derivatives.
        self.inputs = {
            "curve": response.curve(cells.x, p),
            "sd": sqrt(sd * sd + (_LEAST_SD * self.length) ** 2),
            **{each.name: p[each.name] for each in self.distribution.parameters},
        }
        self.values = {n: np.atleast_2d(value_of(x)) for n, x in self.inputs.items()}

        mode, width = self._mode()
        self.u = mode + width * _NODES
        own_mean = self._own_mean(self.u)
        scale = self.distribution.scale(own_mean, self.values)
        of_cells = normal_nll(cells, own_mean, scale)
        log_terms = _LOG_WEIGHTS - self.u**2 / 2 - levels.sum(of_cells) / self.copies
        # A node has no share where the scale is not positive.
        log_terms[np.isnan(log_terms)] = -np.inf
        greatest = log_terms.max(axis=0)
        terms = np.exp(log_terms - greatest)
        total = terms.sum(axis=0)
        self.posterior = terms / total
        self.nll = -self.copies * (
            greatest + np.log(total * width / np.sqrt(2 * np.pi))
        )

    def _own_mean(self, u: Array) -> Array:
        return np.asarray(
            self.values["curve"] + self.values["sd"] * self.levels.expand(u)
        )

    def scale_and_slope(self, own_mean: Array) -> tuple[Array, Array]:
        """Return the scale, and the slope of its logarithm, near enough to some means.

        A mean is first raised to a fifth of its cell's, where the scale is surely positive.
        """
        own_mean = np.fmax(own_mean, np.fmax(self.cells.mean, 0.05 * self.length) / 5)
        scale = self.distribution.scale(variable("mean", own_mean), self.values)
        undefined = ~(scale.value > 0)
        if undefined.any():
            own_mean = np.where(undefined, self.cells.mean, own_mean)
            scale = self.distribution.scale(variable("mean", own_mean), self.values)
        return scale.value, scale.first["mean"] / scale.value

    def _mode(self) -> tuple[Array, Array]:
        """Return the posterior mode of each u, by Newton's method, and its sd there."""
        cells = self.cells
        sd = self.values["sd"]

        def total(values: Array) -> Array:
            return np.asarray(self.levels.sum(values) / self.copies)

        # Start from the best linear predictor, with the scales at the observed means.
        scale, _ = self.scale_and_slope(cells.mean + 0 * self.values["curve"])
        weighted = sd * cells.weight / scale**2
        u = total(weighted * (cells.mean - self.values["curve"])) / (
            1 + total(weighted * sd)
        )
        for _ in range(_MOST_STEPS):
            own_mean = self._own_mean(u)
            scale, slope = self.scale_and_slope(own_mean)
            precision = cells.weight / scale**2
            residual = cells.mean - own_mean
            squares = precision * residual**2 + cells.within / scale**2
            score = precision * residual + (squares - cells.count) * slope
            # Take the larger of the expected and observed curvature, so as not to overshoot.
            of_scale = np.maximum(2 * cells.count, 3 * squares - cells.count) * slope**2
            curvature = 1 + total(sd * sd * (precision + of_scale))
            step = (total(sd * score) - u) / curvature
            u = u + step
            if not np.any(step * step * curvature > 0.1):
                break
        return u, curvature**-0.5

    @property
    def mean(self) -> Array:
        return np.asarray(np.sum(self.posterior * self.u, axis=0))

    @property
    def variance(self) -> Array:
        return np.asarray(np.sum(self.posterior * (self.u - self.mean) ** 2, axis=0))

    @property
    def own_mean(self) -> Array:
        """The posterior mean of each cell's ``L + b``."""
        return self._own_mean(self.mean)

    @np.errstate(all="ignore")
    def slopes(self) -> dict[str, Array]:
        """Return each cell's part of the nll's slopes in the `inputs`.

        By Fisher's identity, they are the posterior means of the slopes given u.
        """
        cells = self.cells
        u = self.levels.expand(self.u)
        own_mean = self._own_mean(self.u)
        names = [each.name for each in self.distribution.parameters]
        scale = self.distribution.scale(
            variable("curve", own_mean), {n: variable(n, self.values[n]) for n in names}
        )
        share = self.levels.expand(self.posterior)
        inverse = np.where(share > 0, 1 / scale.value, 0)
        residual = (own_mean - cells.mean) * inverse
        squares = cells.weight * residual**2 + cells.within * inverse**2
        by_scale = share * (cells.count - squares) * inverse
        slopes = {name: by_scale * each for name, each in scale.first.items()}
        slopes["curve"] += share * cells.weight * residual * inverse
        slopes["sd"] = slopes["curve"] * u
        return {name: each.sum(axis=0) for name, each in slopes.items()}


def _unbatched(values: Array, like: Array) -> Array:
    """Drop the axis of vectors, if what was given had none."""
    return values if np.ndim(like) > 1 else values[0]


@dataclass(frozen=True)
class OwnSpreadResponse(MixedResponse):
    """Its `location_and_scale` are the population's. A level has a scale of its own."""

    def _own_mean(self, rows: SufficientStats, p: Values) -> Array:
        return _Integral(self, rows, p).own_mean[0]

    def scale_at(
        self, cells: SufficientStats, p: Values, length: Array, variance: Array
    ) -> Array:
        scale = self.distribution.scale(variable("length", length), p)
        return np.asarray(
            np.sqrt(scale.value**2 + scale.first["length"] ** 2 * variance)
        )

    def own_scale(self, rows: SufficientStats, p: Values, scale: Array) -> Array:
        own = self.distribution.scale(self._own_mean(rows, p), p)
        return np.asarray(own / np.sqrt(rows.weight))

    def own_residuals(self, rows: SufficientStats, p: Values, z: Array) -> Array:
        own_mean = self._own_mean(rows, p)
        scale = self.distribution.scale(own_mean, p) / np.sqrt(rows.weight)
        return np.asarray((rows.mean - own_mean) / scale)

    def draw_errors(
        self, rows: SufficientStats, p: Values, z: Array, noise: Noise
    ) -> Array:
        """Draw effects, and then errors with the scale that each level's effect gives."""
        levels = Levels(rows.level)
        curve, scale, sd = self.parts(rows, p)
        root = np.sqrt(rows.weight)
        u = np.zeros(len(levels))
        e = z
        if (
            z.any()
        ):  # undo the shrinkage of the predicted effects, and of what they leave
            observed = replace(rows, mean=curve + scale / root * z)
            [u] = _Integral(self, observed, p).mean
            e = self.own_residuals(observed, p, z)
            u, e = (each / (each.std() or 1) for each in (u, e))
        b = levels.expand(noise(u)) * sd
        own_scale = np.fmax(self.distribution.scale(curve + b, p), 0)
        return np.asarray((b * root + own_scale * noise(e)) / scale)

    def level_effects(
        self, cells: SufficientStats, theta: Coefficients, order: int
    ) -> LevelEffects:
        """Return each u's posterior mean and variance, with the linear predictor's slopes."""
        p = theta.values(cells.stratum, order)
        integral = _Integral(self, cells, p)
        mean, variance = (
            _unbatched(each, theta.vectors)
            for each in (integral.mean, integral.variance)
        )
        if not order:
            return LevelEffects([mean], np.array([[variance]]))
        scale, _ = integral.scale_and_slope(integral.own_mean)
        sd = integral.inputs["sd"]
        weighted = sd * (cells.weight / _unbatched(scale, theta.vectors) ** 2)
        total = partial(theta.summed, stratum=cells.stratum, total=integral.levels.sum)
        residual = cells.mean - integral.inputs["curve"]
        predictor = total(weighted * residual) / (total(weighted * sd) + 1)
        return LevelEffects([Jet(mean, predictor.first)], np.array([[variance]]))


@dataclass(frozen=True, eq=False)
class OwnSpread(RandomEffect):
    """The marginal likelihood of that model."""

    approximate_information = True

    @cached_property
    def response(self) -> OwnSpreadResponse:
        return OwnSpreadResponse(self.growth, self.distribution, self.sd)

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        """Return each cell's share, by count, of its level's nll."""
        integral = _Integral(self.response, cells, theta.values(cells.stratum, order))
        levels = integral.levels
        nll: Quantity = _unbatched(integral.nll, theta.vectors)
        if order:
            slopes = {
                n: _unbatched(s, theta.vectors) for n, s in integral.slopes().items()
            }
            by_cell = chained(0 * slopes["curve"], slopes, integral.inputs)
            nll = theta.summed(by_cell, cells.stratum, levels.sum) + nll
        share = cells.count / levels.expand(levels.sum(cells.count))
        return linear(levels.expand, nll) * share

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        """Use the information of the linear model that has each level's own scale."""
        p = theta.values(cells.stratum, 1)
        integral = _Integral(self.response, cells, p)
        slopes = integral.slopes()
        inputs = integral.inputs

        def jacobian(quantity: Quantity, factor: Array | float) -> Array:
            partials = {n: each * factor for n, each in partials_of(quantity).items()}
            return theta.jacobian(partials, cells.stratum)

        gradient = jacobian(chained(0.0, slopes, inputs), 1.0).sum(axis=-1)
        own_mean = integral.own_mean
        scale, slope = integral.scale_and_slope(own_mean)
        # A cell's spread tells of its mean too.
        root = np.sqrt(cells.weight / scale**2 + 2 * cells.count * slope**2)
        information = rank_one_information(
            integral.levels,
            cells.count,
            integral.copies,
            u=integral.values["sd"] * root,
            M=jacobian(inputs["curve"], root),
            U=jacobian(inputs["sd"], root),
            S=jacobian(self.distribution.scale(own_mean, p), 1 / scale),
        )
        return ScoreAndInformation.of(integral.nll.sum(axis=1), gradient, information)

    def hessian(self, cells: SufficientStats, theta: Coefficients) -> Array:
        return hessian_by_differences(self, cells, theta)
