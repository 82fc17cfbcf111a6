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
    held = [grid({origin.name: each}, None) for each in {low, high} - {*origin.bounds}]
    return (
        held if low == high else [*(grid({}, each) for each in growth.anchors()), *held]
    )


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
        season = {each.name: np.array(each.grid_values) for each in clock.season}
        self.axes: Mapping[str, Array] = {clock.rate.name: rates, **season}

    def _path(self, p: Values) -> tuple[Array, tuple[Array, Array] | None]:
        """Return the part of the way to Linf, and the base unless it is to be solved for.

        On the shape's scale the base is a straight line in Linf: its level and its slope.
        """
        x = self.cells.x
        link = self.shape.link
        if self.anchor:
            return self.clock.fraction(*self.anchor.path(x, p), p), None
        t, start, one = self.growth.path(x, {**p, **self.held, "Linf": 1.0})
        two = self.growth.path(x, {**p, **self.held, "Linf": 2.0})[2]
        rise = (link(two) - link(one)) / (link(2.0) - link(1.0))
        return self.clock.fraction(t, start, p), (link(one) - rise * link(1.0), rise)

    def evaluate(self, p: Values) -> Values:
        length = self.length
        shape = self.shape
        fraction, base = self._path(p)
        # Iteratively reweighted least squares, as for a generalised linear model.
        least = 0.3 * length.min() + 0.01 * length.mean()
        mean = np.maximum(length, least)
        for again in range(1 + (self.relative or not shape.linear)):
            weight = self.cells.weight
            response = length
            floor = -np.inf
            if not shape.linear:
                mean = np.clip(mean, least, 2 * length.max())
                steep = slope(shape.link, mean)
                weight = weight / steep**2
                response = shape.link(mean) + (length - mean) * steep
            if again and self.relative:  # keep the mean positive if possible
                weight = weight / np.maximum(mean, least) ** 2
                floor = least / 10 if shape.linear else floor
            fitted = self._linear(response, weight, base, fraction, floor)
            Linf, first, mean = map(shape.unlink, fitted)
        return {**self._criterion(mean), "Linf": Linf, "base": first}

    def start_at(self, p: Values) -> Values:
        if not self.anchor:
            return {**p, **self.held}
        origin = self.anchor.origin(self.cells.x, p["base"], p)
        return {**p, self.growth.curve.origin.name: origin}

    def _linear(
        self,
        response: Array,
        weight: Array,
        base: tuple[Array, Array] | None,
        fraction: Array,
        least_base: float,
    ) -> tuple[Array, Array, Array]:
        """Return the best Linf, the best base if that is None, and the mean, as linked."""
        low, high = map(self.shape.link, self.bounds)
        size = self.length.mean()
        tiny = self.shape.link(size * (1 + 1e-6)) - self.shape.link(size)

        def regressed(y: Array, x: Array) -> Array:
            weighted = weight * x
            return total(weighted, y) / total(weighted, x)

        if base is not None:
            rest = base[0] * (1 - fraction)
            part = fraction + base[1] * (1 - fraction)
            top = regressed(response - rest, part).clip(low, high)
            return top, top, rest + top * part
        share = weight / total(weight)
        centre = total(fraction, share)
        to_go = np.fmax(regressed(response, fraction - centre), tiny)
        best = total(share, response) + to_go * (1 - centre)
        top = best.clip(low, high)
        if np.any(top != best):
            refitted = np.fmax(regressed(top - response, 1 - fraction), tiny)
            to_go = np.where(top == best, to_go, refitted)
        to_go = np.minimum(to_go, top - np.minimum(least_base, top / 2))
        return top, top - to_go, top - to_go + to_go * fraction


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
        size = weight.sum(axis=1)
        usual = np.sum(weight * length, axis=1) / size
        pull = weight * (length - usual[:, None])
        squares = np.sum(pull * (length - usual[:, None]) + cells.within, axis=1)

        def summed(values: Array, weights: Array = weight) -> Quantity:
            return (values.reshape(-1, len(cells)) @ weights.T).reshape(
                *values.shape[:-1], -1
            )

        if base is not None:  # the mean is ``rest + Linf * fraction``
            rest = base[0] * (1 - fraction)
            along = weight * length
            cross = summed(fraction, along) - summed(fraction * rest)
            spread = summed(fraction**2)
            Linf = (cross / spread).clip(*self.bounds)
            # Where a season shrinks the curve hugely, rounding must not pass for a good fit.
            large = (size * usual**2 + summed(rest**2) + Linf**2 * spread) * (1 + 1e-13)
            squares = squares + large - 2 * (summed(rest, along) + Linf * cross)
            return {**self._criterion(squares), "Linf": Linf, "base": Linf}

        middle = total(fraction) / len(cells)
        fraction = fraction - middle
        shift = summed(fraction) / size
        cross = summed(fraction, pull)
        spread = summed(np.square(fraction, out=fraction))
        spread = spread * (1 + 1e-13) - size * shift**2
        left = 1 - middle - shift
        tiny = 1e-6 * usual
        to_go = np.fmax(cross / spread, tiny)
        best = usual + to_go * left
        Linf = best.clip(*self.bounds)
        if np.any(Linf != best):
            refitted = (cross + size * (Linf - usual) * left) / (
                spread + size * left**2
            )
            to_go = np.where(Linf == best, to_go, np.fmax(refitted, tiny))
            squares = squares + size * (Linf - to_go * left - usual) ** 2
        squares = squares - to_go * (2 * cross - to_go * spread)
        return {**self._criterion(squares), "Linf": Linf, "base": Linf - to_go}


def total(a: Array, b: Array | None = None) -> Array:
    """Return the sum over cells of `a`, or of ``a * b``, keeping that axis."""
    b = np.ones(a.shape[-1]) if b is None else b
    return np.asarray(np.einsum("...i,...i->...", a, b)[..., None])
