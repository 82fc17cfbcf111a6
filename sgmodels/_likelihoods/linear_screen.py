"""Rough fits over the rate and the season, for the start of a search.

Given those, a curve is linear on its shape's scale in Linf and in one more length. So
each point of a grid is scored at its best values of both, by weighted least squares.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from sgmodels._likelihoods.base import Likelihood
from sgmodels._likelihoods.cells import Cells
from sgmodels._likelihoods.growth import Anchor
from sgmodels._typing import Array, Interval, Values
from sgmodels.curves._jet import slope

# From mean lengths, to the "misfit" and the best parameters of the scatter.
Score = Callable[[Array], Values]


def linear_screens(
    likelihood: Likelihood, cells: Cells, bounds: Mapping[str, Interval], score: Score
) -> list[LinearScreen]:
    """Return a screen for the best t0, and for each of its bounds: optima have one."""
    screen, origin = (
        partial(LinearScreen, likelihood, cells, bounds, score),
        likelihood.growth.origin,
    )
    if origin is None:
        return [screen({}, None)]
    low, high = bounds[origin.name]
    held = [
        screen({origin.name: each}, None) for each in {low, high} - {*origin.bounds}
    ]
    return (
        held
        if low == high
        else [*(screen({}, each) for each in likelihood.growth.anchors()), *held]
    )


class LinearScreen:
    """A screen in which the origin is `held` at a value, or solved for at an `anchor`."""

    def __init__(
        self,
        likelihood: Likelihood,
        cells: Cells,
        bounds: Mapping[str, Interval],
        score: Score,
        held: Values,
        anchor: Anchor | None,
    ) -> None:
        self.growth, self.relative = likelihood.growth, likelihood.relative
        self.cells, self.length = cells, likelihood.backward(cells.mean)
        self._score, self.held, self.anchor = score, held, anchor
        self.shape = self.growth.curve.shape
        low, high = bounds["Linf"]
        if (
            not self.shape.linear
        ):  # from further out, the solver cannot feel its way back
            high = min(high, max(low, 30 * self.length.max()))
        self.bounds = min(max(low, 1e-6 * self.length.mean()), high), high
        self.clock = clock = self.growth.curve.clock
        slow, fast = min(0.3 / self.growth.span(cells.x), 3.0), clock.rate.bounds[1]
        rates = slow * (fast / slow) ** np.linspace(0, 1, 10)
        if bounds[clock.rate.name][1] > fast:
            rates = np.r_[rates, fast * 3.0 ** np.arange(1, 7)]
        season = {each.name: np.array(each.trials) for each in clock.season}
        self.axes: Mapping[str, Array] = {clock.rate.name: rates, **season}

    def score(self, p: Values) -> Values:
        x, length, shape = self.cells.x, self.length, self.shape
        base = None
        if self.anchor:
            t, start = self.anchor.path(x, p)
        else:  # on the shape's scale, the base is a straight line in Linf
            t, start, one = self.growth.path(x, {**p, **self.held, "Linf": 1.0})
            two = self.growth.path(x, {**p, **self.held, "Linf": 2.0})[2]
            rise = (shape.link(two) - shape.link(one)) / (
                shape.link(2.0) - shape.link(1.0)
            )
            base = shape.link(one) - rise * shape.link(1.0), rise
        fraction = self.clock.fraction(t, start, p)

        # Iteratively reweighted least squares, as for a generalised linear model.
        least = 0.3 * length.min() + 0.01 * length.mean()
        mean = np.maximum(length, least)
        for again in range(1 + (self.relative or not shape.linear)):
            weight, response, floor = self.cells.weight, length, -np.inf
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
        return {**self._score(mean), "Linf": Linf, "base": first}

    def complete(self, p: Values) -> Values:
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
            rest, part = base[0] * (1 - fraction), fraction + base[1] * (1 - fraction)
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


def total(a: Array, b: Array | None = None) -> Array:
    """Return the sum over cells of `a`, or of ``a * b``, keeping that axis."""
    b = np.ones(a.shape[-1]) if b is None else b
    if b.ndim == 1:  # as a matrix product, which is far faster on a short axis
        return (a.reshape(-1, len(b)) @ b).reshape(*a.shape[:-1], 1)
    return np.asarray(np.einsum("...i,...i->...", a, b)[..., None])
