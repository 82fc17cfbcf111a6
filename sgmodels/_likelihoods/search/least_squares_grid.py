"""A grid search over the rate and the season, by separable least squares.

Given those, a curve is linear on its shape's scale in Linf and in one more length. So
each point of the grid is evaluated at its best values of both (variable projection).
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from sgmodels._likelihoods.distributions.base import Distribution
from sgmodels._likelihoods.growth import Anchor, Growth
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Interval, Quantity, Values
from sgmodels.curves._autodiff import slope

# From fitted lengths, to the "nll" and the best "sigma".
Criterion = Callable[[Array], Values]


def least_squares_grids(
    grid: Callable[[Values, Anchor | None], LeastSquaresGrid],
    growth: Growth,
    bounds: Mapping[str, Interval],
) -> list[LeastSquaresGrid]:
    """Return a grid with the origin free, and one with it held on each of its bounds."""
    origin = growth.origin
    if origin is None:
        return [grid({}, None)]
    low, high = bounds[origin.name]
    user_bounds = {low, high} - {*origin.bounds}
    held = [grid({origin.name: bound}, None) for bound in user_bounds]
    if low == high:
        return held
    return [*(grid({}, anchor) for anchor in growth.anchors()), *held]


class LeastSquaresGrid:
    """A grid on which the origin is `held` at a value, or solved for at an `anchor`."""

    def __init__(
        self,
        growth: Growth,
        distribution: Distribution,
        cells: SufficientStats,
        bounds: Mapping[str, Interval],
        criterion: Criterion,
        held: Values,
        anchor: Anchor | None,
    ) -> None:
        self.growth = growth
        self.relative = distribution.relative
        self.cells = cells
        self.length = distribution.inverse_link(cells.mean)
        self._criterion = criterion
        self.held = held
        self.anchor = anchor
        self.shape = self.growth.curve.shape
        low, high = bounds["Linf"]
        # Far beyond the data, a sigmoid's likelihood is too flat to start from.
        if not self.shape.linear:
            high = min(high, max(low, 30 * self.length.max()))
        self.bounds = min(max(low, 1e-6 * self.length.mean()), high), high
        self.clock = clock = self.growth.curve.clock
        slow = min(0.3 / cells.x.span, 3.0)
        fast = clock.rate.bounds[1]
        rates = slow * (fast / slow) ** np.linspace(0, 1, 10)
        if bounds[clock.rate.name][1] > fast:
            rates = np.r_[rates, fast * 3.0 ** np.arange(1, 7)]
        season = {
            parameter.name: np.array(parameter.grid_values)
            for parameter in clock.season
        }
        self.axes: Mapping[str, Array] = {clock.rate.name: rates, **season}

    def _path(self, p: Values) -> tuple[Array, tuple[Array, Array] | None]:
        """Return the fraction of the way to Linf, and the base unless it is solved for.

        On the shape's scale the base is linear in Linf, and is given as an intercept
        and a slope.
        """
        x = self.cells.x
        link = self.shape.link
        if self.anchor:
            return self.clock.fraction(*self.anchor.path(x, p), p), None
        t, start, base_at_1 = self.growth.path(x, {**p, **self.held, "Linf": 1.0})
        _, _, base_at_2 = self.growth.path(x, {**p, **self.held, "Linf": 2.0})
        base_slope = (link(base_at_2) - link(base_at_1)) / (link(2.0) - link(1.0))
        return self.clock.fraction(t, start, p), (
            link(base_at_1) - base_slope * link(1.0),
            base_slope,
        )

    def evaluate(self, p: Values) -> Values:
        length = self.length
        shape = self.shape
        fraction, base = self._path(p)
        # Iteratively reweighted least squares, as for a generalised linear model.
        least = 0.3 * length.min() + 0.01 * length.mean()
        mean = np.maximum(length, least)
        passes = 2 if self.relative or not shape.linear else 1
        for iteration in range(passes):
            weight = self.cells.weight
            response = length
            floor = -np.inf
            if not shape.linear:
                mean = np.clip(mean, least, 2 * length.max())
                link_slope = slope(shape.link, mean)
                weight = weight / link_slope**2
                response = shape.link(mean) + (length - mean) * link_slope
            if iteration and self.relative:  # keep the mean positive if possible
                weight = weight / np.maximum(mean, least) ** 2
                floor = least / 10 if shape.linear else floor
            fitted = self._solve_linear(response, weight, base, fraction, floor)
            Linf, fitted_base, mean = map(shape.unlink, fitted)
        return {**self._criterion(mean), "Linf": Linf, "base": fitted_base}

    def start_at(self, p: Values) -> Values:
        if not self.anchor:
            return {**p, **self.held}
        origin = self.anchor.origin(self.cells.x, p["base"], p)
        return {**p, self.growth.curve.origin.name: origin}

    def _solve_linear(
        self,
        response: Array,
        weight: Array,
        base: tuple[Array, Array] | None,
        fraction: Array,
        least_base: float,
    ) -> tuple[Array, Array, Array]:
        """Return Linf, the base and the mean on the shape's scale, by weighted least squares.

        The base is only solved for if it is None. Linf is kept within its bounds.
        """
        low, high = map(self.shape.link, self.bounds)
        size = self.length.mean()
        tiny = self.shape.link(size * (1 + 1e-6)) - self.shape.link(size)

        def regressed(y: Array, x: Array) -> Array:
            """Return the slope of a weighted regression through the origin."""
            weighted = weight * x
            return total(weighted, y) / total(weighted, x)

        if base is not None:
            base_intercept, base_slope = base
            offset = base_intercept * (1 - fraction)
            regressor = fraction + base_slope * (1 - fraction)
            Linf = regressed(response - offset, regressor).clip(low, high)
            return Linf, Linf, offset + Linf * regressor
        share = weight / total(weight)
        centre = total(fraction, share)
        gap = np.fmax(regressed(response, fraction - centre), tiny)
        unbounded = total(share, response) + gap * (1 - centre)
        Linf = unbounded.clip(low, high)
        if np.any(Linf != unbounded):
            refitted = np.fmax(regressed(Linf - response, 1 - fraction), tiny)
            gap = np.where(Linf == unbounded, gap, refitted)
        gap = np.minimum(gap, Linf - np.minimum(least_base, Linf / 2))
        return Linf, Linf - gap, Linf - gap + gap * fraction


class BatchedLeastSquaresGrid(LeastSquaresGrid):
    """The same for ordinary least squares on length, from the normal equations.

    Their sums are matrix products, so one grid serves a batch of data sets. The criterion
    is given each set's sum of squares, along the last axis, in place of fitted lengths.
    """

    def evaluate(self, p: Values) -> Values:
        cells = self.cells
        fraction, base = self._path(p)
        weight = np.atleast_2d(cells.weight)
        length = np.atleast_2d(cells.mean)
        total_weight = weight.sum(axis=1)
        mean_length = np.sum(weight * length, axis=1) / total_weight
        weighted_deviation = weight * (length - mean_length[:, None])
        squares = np.sum(
            weighted_deviation * (length - mean_length[:, None]) + cells.within, axis=1
        )

        def summed(values: Array, weights: Array = weight) -> Quantity:
            return (values.reshape(-1, len(cells)) @ weights.T).reshape(
                *values.shape[:-1], -1
            )

        if base is not None:  # the mean is ``offset + Linf * fraction``
            base_intercept, _ = base
            offset = base_intercept * (1 - fraction)
            weighted_length = weight * length
            sxy = summed(fraction, weighted_length) - summed(fraction * offset)
            sxx = summed(fraction**2)
            Linf = (sxy / sxx).clip(*self.bounds)
            # Where a season shrinks the curve hugely, rounding must not pass for a good fit.
            square_terms = (
                total_weight * mean_length**2 + summed(offset**2) + Linf**2 * sxx
            ) * (1 + 1e-13)
            squares = (
                squares
                + square_terms
                - 2 * (summed(offset, weighted_length) + Linf * sxy)
            )
            return {**self._criterion(squares), "Linf": Linf, "base": Linf}

        middle = total(fraction) / len(cells)
        fraction = fraction - middle
        shift = summed(fraction) / total_weight
        sxy = summed(fraction, weighted_deviation)
        sxx = summed(np.square(fraction, out=fraction))
        sxx = sxx * (1 + 1e-13) - total_weight * shift**2
        remaining = 1 - middle - shift
        tiny = 1e-6 * mean_length
        gap = np.fmax(sxy / sxx, tiny)
        unbounded = mean_length + gap * remaining
        Linf = unbounded.clip(*self.bounds)
        if np.any(Linf != unbounded):
            refitted = (sxy + total_weight * (Linf - mean_length) * remaining) / (
                sxx + total_weight * remaining**2
            )
            gap = np.where(Linf == unbounded, gap, np.fmax(refitted, tiny))
            squares = (
                squares + total_weight * (Linf - gap * remaining - mean_length) ** 2
            )
        squares = squares - gap * (2 * sxy - gap * sxx)
        return {**self._criterion(squares), "Linf": Linf, "base": Linf - gap}


def total(a: Array, b: Array | None = None) -> Array:
    """Return the sum over cells of `a`, or of ``a * b``, keeping that axis."""
    b = np.ones(a.shape[-1]) if b is None else b
    return np.asarray(np.einsum("...i,...i->...", a, b)[..., None])
