"""Rough fits over the rate and the season, for the start of a search.

Given those, a curve is linear in Linf and in one more length, so each point of a
grid is scored at its best values of both, found in closed form.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from sgmodels._likelihoods.base import Likelihood
from sgmodels._likelihoods.cells import Cells
from sgmodels._likelihoods.growth import Anchor
from sgmodels._typing import Array, Interval, Values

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
        screen({origin.name: each}, None) for each in {low, high} if np.isfinite(each)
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
        self.bounds, self._score, self.held = bounds["Linf"], score, held
        self.anchor = anchor
        self.clock = clock = self.growth.curve.clock
        slow, fast = min(0.3 / self.growth.span(cells.x), 3.0), clock.rate.bounds[1]
        rates = slow * (fast / slow) ** np.linspace(0, 1, 10)
        if bounds[clock.rate.name][1] > fast:
            rates = np.r_[rates, fast * 3.0 ** np.arange(1, 7)]
        season = {each.name: np.array(each.trials) for each in clock.season}
        self.axes: Mapping[str, Array] = {clock.rate.name: rates, **season}

    def score(self, p: Values) -> Values:
        x, weight, length = self.cells.x, self.cells.weight, self.length
        if self.anchor:
            (t, start), base = self.anchor.path(x, p), None
        else:
            t, start, base = self.growth.path(x, {**p, **self.held, "Linf": 1.0})
        fraction = self.clock.fraction(t, start, p)
        Linf, first, mean = self._linear(weight, base, fraction)
        if self.relative:  # reweight once, and keep the mean positive if possible
            least = 0.3 * length.min() + 0.01 * length.mean()
            weight = weight / np.maximum(mean, least) ** 2
            Linf, first, mean = self._linear(weight, base, fraction, least / 10)
        return {**self._score(mean), "Linf": Linf, "base": first}

    def complete(self, p: Values) -> Values:
        if not self.anchor:
            return {**p, **self.held}
        origin = self.anchor.origin(self.cells.x, p["base"], p)
        return {**p, self.growth.curve.origin.name: origin}

    def _linear(
        self,
        weight: Array,
        base: Array | None,
        fraction: Array,
        least_base: float = -np.inf,
    ) -> tuple[Array, Array, Array]:
        """Return the best Linf, the best base if that is None, and the mean."""
        length, (low, high) = self.length, self.bounds
        tiny = 1e-6 * length.mean()
        low = min(max(low, tiny), high)

        def slope(y: Array, x: Array) -> Array:
            weighted = weight * x
            return total(weighted, y) / total(weighted, x)

        if base is not None:
            rest = base * (1 - fraction)
            Linf = slope(length - rest, fraction).clip(low, high)
            return Linf, Linf, rest + Linf * fraction
        share = weight / total(weight)
        centre = total(fraction, share)
        to_go = np.fmax(slope(length, fraction - centre), tiny)
        best = total(share, length) + to_go * (1 - centre)
        Linf = best.clip(low, high)
        if np.any(Linf != best):
            refitted = np.fmax(slope(Linf - length, 1 - fraction), tiny)
            to_go = np.where(Linf == best, to_go, refitted)
        to_go = np.minimum(to_go, Linf - np.minimum(least_base, Linf / 2))
        return Linf, Linf - to_go, Linf - to_go + to_go * fraction


def total(a: Array, b: Array | None = None) -> Array:
    """Return the sum over cells of `a`, or of ``a * b``, keeping that axis."""
    b = np.ones(a.shape[-1]) if b is None else b
    if b.ndim == 1:  # as a matrix product, which is far faster on a short axis
        return (a.reshape(-1, len(b)) @ b).reshape(*a.shape[:-1], 1)
    return np.asarray(np.einsum("...i,...i->...", a, b)[..., None])
