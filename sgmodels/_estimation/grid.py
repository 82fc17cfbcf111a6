"""Starting values from a grid over the rate and the season.

Given those, the curve is linear in Linf and in one more length, so each point
of the grid is scored at its best values of both, found in closed form.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sgmodels._estimation.problem import Problem
from sgmodels._estimation.space import UNBOUNDED, Block
from sgmodels._likelihoods.cells import pieces
from sgmodels._typing import Array, Indices


def starts(problem: Problem, thorough: bool) -> Array:
    """Return promising parameter vectors for a problem with one stratum."""
    with np.errstate(all="ignore"):
        found = [_Grid(problem, t0, thorough).starts() for t0 in _t0_trials(problem)]
    return np.vstack(found)


def _t0_trials(problem: Problem) -> Iterator[float | None]:
    """Yield None for the best t0, then t0's bounds: an optimum has one of them."""
    if not problem.growth.has_t0:
        yield None
        return
    block = problem.space.blocks[2]
    if not block.fixed:
        yield None
    yield from {bound for bound in block.bounds if np.isfinite(bound)}


def _trials(block: Block, usual: Array, thorough: bool) -> Array:
    """Return the values to try for one parameter, inside its bounds."""
    low, high = block.bounds
    if thorough:
        usual = np.sort(np.r_[usual, (usual[1:] + usual[:-1]) / 2])
    if block.bounds == UNBOUNDED:
        return usual
    if block.parameter.angle:
        usual = low + (usual - low) % 1
    inside = usual[(usual > low) & (usual < high)]
    if high == np.inf:
        high = 10 * max(low, usual[-1])
    elif len(inside) < 3:
        inside = np.linspace(low, high, 5)
    return np.unique(np.r_[low, inside, high])


class _Grid:
    """The misfit at every combination of trial values, for one choice of t0."""

    def __init__(self, problem: Problem, t0: float | None, thorough: bool) -> None:
        self.problem, self.t0, self.thorough = problem, t0, thorough
        self.anchored = problem.growth.has_t0 and t0 is None
        blocks, span = problem.space.blocks, problem.growth.span(problem.cells.x)
        self.blocks = [blocks[1], *blocks[problem.growth.season]]
        slow, fast = min(0.3 / span, 3.0), blocks[1].parameter.bounds[1]
        rates = slow * (fast / slow) ** np.linspace(0, 1, 10)
        if blocks[1].bounds[1] > fast:
            rates = np.r_[rates, fast * 3.0 ** np.arange(1, 7)]
        usual = [rates, *(np.array(each.parameter.trials) for each in self.blocks[1:])]
        self.axes = [
            _trials(block, values, thorough)
            for block, values in zip(self.blocks, usual, strict=True)
        ]
        K, *season = (axis[..., None] for axis in np.ix_(*self.axes))
        breadth = len(problem.cells) * int(np.prod([len(a) for a in self.axes[1:]]))
        parts = [
            self._fit(K[piece], season) for piece in pieces(len(K), breadth, 2**16)
        ]
        self.misfit, self.Linf, self.to_go, self.sigma = (
            np.concatenate(part)[..., 0] for part in zip(*parts, strict=True)
        )

    def _fit(self, K: Array, season: list[Array]) -> tuple[Array, ...]:
        problem = self.problem
        cells, errors, curve = problem.cells, problem.errors, problem.growth.curve
        if self.anchored:
            base = None
            fraction = curve.fraction(cells.x[0], self._lowest(season), K, *season)
        else:
            t0 = [] if self.t0 is None else [self.t0]
            base, fraction = problem.growth.split(cells.x, K, *t0, *season)
        length = errors.backward(cells.mean)
        Linf, to_go, mean = self._linear(length, cells.weight, base, fraction)
        if errors.relative:  # reweight once, and keep the mean positive if possible
            least = 0.3 * length.min() + 0.01 * length.mean()
            weight = cells.weight / np.maximum(mean, least) ** 2
            Linf, to_go, mean = self._linear(length, weight, base, fraction, least / 10)
        squares = errors.squares(cells, mean)
        sigma = np.sqrt(_total(squares) / cells.count.sum())
        sigma = sigma.clip(*problem.space.blocks[-1].bounds)
        misfit = _total(errors.misfit(cells, mean, sigma, squares))
        return np.where(np.isfinite(misfit), misfit, np.inf), Linf, to_go, sigma

    def _lowest(self, season: list[Array]) -> Array:
        clock = self.problem.growth.curve.clock(self.problem.cells.x[0], *season)
        return np.asarray(clock.min(axis=-1, keepdims=True))

    def _linear(
        self,
        length: Array,
        weight: Array,
        base: Array | None,
        fraction: Array,
        least_base: float = -np.inf,
    ) -> tuple[Array, Array, Array]:
        """Return the best Linf, its distance above the base, and the mean.

        A `base` of None is unknown, and is estimated too.
        """
        low, high = self.problem.space.blocks[0].bounds
        tiny = 1e-6 * length.mean()
        low = min(max(low, tiny), high)

        def slope(y: Array, x: Array) -> Array:
            weighted = weight * x
            return _total(weighted, y) / _total(weighted, x)

        if base is not None:
            rest = base * (1 - fraction)
            Linf = slope(length - rest, fraction).clip(low, high)
            return Linf, Linf, rest + Linf * fraction
        share = weight / _total(weight)
        centre = _total(fraction, share)
        to_go = np.fmax(slope(length, fraction - centre), tiny)
        best = _total(share, length) + to_go * (1 - centre)
        Linf = best.clip(low, high)
        if np.any(Linf != best):
            refitted = np.fmax(slope(Linf - length, 1 - fraction), tiny)
            to_go = np.where(Linf == best, to_go, refitted)
        to_go = np.minimum(to_go, Linf - np.minimum(least_base, Linf / 2))
        return Linf, to_go, Linf - to_go + to_go * fraction

    def _promising(self) -> Indices:
        """Return the grid's best local minima, and the best points of its regions."""
        misfit = self.misfit
        lowest = np.isfinite(misfit)
        regional = []
        order = np.argsort(misfit, axis=None)
        places = np.unravel_index(order, misfit.shape)
        for axis, (block, place) in enumerate(zip(self.blocks, places, strict=True)):
            along, flags = misfit.swapaxes(0, axis), lowest.swapaxes(0, axis)
            flags[1:] &= along[1:] <= along[:-1]
            flags[:-1] &= along[:-1] <= along[1:]
            if block.bounds == UNBOUNDED:  # the year closes on itself
                flags[0] &= along[0] <= along[-1]
                flags[-1] &= along[-1] <= along[0]
            if self.thorough:
                region = place * 12 // len(along)
                regional += [order[np.argmax(region == each)] for each in range(12)]
        minima = order[lowest.ravel()[order]]
        # Where a parameter has no effect, its trials tie: keep one of them.
        minima = minima[np.diff(misfit.ravel()[minima], prepend=-np.inf) > 1e-9]
        chosen = (
            np.unique(np.r_[minima[:30], regional]) if self.thorough else minima[:8]
        )
        return chosen[np.isfinite(misfit.ravel()[chosen])]

    def starts(self) -> Array:
        where = np.unravel_index(self._promising(), self.misfit.shape)
        K, *season = (axis[i, None] for axis, i in zip(self.axes, where, strict=True))
        Linf, sigma = self.Linf[where][:, None], self.sigma[where][:, None]
        t0 = [] if self.t0 is None else [np.full_like(K, self.t0)]
        if self.anchored:
            lead = np.log(Linf / self.to_go[where][:, None]) / K
            t0 = [self.problem.growth.curve.t0_at(self._lowest(season) - lead, *season)]
        return np.hstack([Linf, K, *t0, *season, sigma])


def _total(a: Array, b: Array | None = None) -> Array:
    """Return the sum over cells of `a`, or of ``a * b``, keeping that axis."""
    b = np.ones(a.shape[-1]) if b is None else b
    if b.ndim == 1:  # as a matrix product, which is far faster on a short axis
        return (a.reshape(-1, len(b)) @ b).reshape(*a.shape[:-1], 1)
    return np.asarray(np.einsum("...i,...i->...", a, b)[..., None])
