"""Profile likelihood: the best fit as one coefficient is moved.

A limit is where the root deviance reaches a cutoff, and there are two ways to find it.
The first traces the profile with one batch of fits, and inverts a cubic spline through
them. That is over twice as fast, but valid only for a smooth, unimodal profile of a
problem whose parameters are all shared. Everything else falls back on the second, which
steps outward to bracket the limit, and then uses Brent's method.
"""

from dataclasses import replace

import numpy as np
from scipy import interpolate, optimize

from sgmodels._estimation.global_search import search_at
from sgmodels._estimation.joint_search import search
from sgmodels._estimation.parameter_space import LOWER, UPPER
from sgmodels._estimation.problem import Problem
from sgmodels._estimation.solver import solve
from sgmodels._inference.derivatives import nll
from sgmodels._typing import Array

_MAX_STEPS = 60
_WALD_MULTIPLES = np.array([0.3, 0.6, 0.8, 1.0, 1.25, 1.6, 2.1, 3.0])  # to trace at
_SPLINE_TOLERANCE = 2e-3  # in root deviance: within it, one Newton step is enough
_INFEASIBLE = 1e3  # the root deviance of a value that the model cannot take
_SIGN = {LOWER: -1, UPPER: 1}  # the direction from the estimate to each limit


class Profile:
    """The profile of coefficient number `index` around the first of `optima`.

    `error` is its standard error, which only sets the size of the first step.
    """

    def __init__(
        self, problem: Problem, optima: Array, index: int, error: float
    ) -> None:
        params = optima[0]
        space = problem.space
        self.block, column = space.owner(index)
        if self.block.parameter.shifts_by and space.angle and space.angle.shared:
            space = space.on_branch(params[space.where[space.angle.name].start])
        self.problem = problem.within(space)
        self.local = problem.likelihood.search.profiles_locally
        self.index = index
        self.estimate = float(params[index])
        self.best = nll(problem, params).sum()
        self.size = 1.0
        if self.block.parameter.has_units:
            magnitude = np.abs(params[space.where[self.block.name]]).max()
            length = problem.likelihood.typical_length(problem.cells)
            self.size = magnitude or 0.1 * length
        self.size /= np.abs(self.block.design[:, column]).max()
        self.error = error if error > 0 else 0.02 * self.size
        # By the coefficient's value: the root deviance, and the estimates there.
        self._fits = {
            float(rival[index]): (
                self._root_deviance_of(nll(problem, rival).sum()),
                rival,
            )
            for rival in problem.canonical(optima, near=params)[:0:-1]
        }
        self._fits[self.estimate] = 0.0, params

    def _root_deviance_of(self, nll: float) -> float:
        return float(np.sqrt(max(2 * (nll - self.best), 0)))

    def root_deviance(self, value: float, thorough: bool = False) -> float:
        """Return the root of the likelihood-ratio statistic at `value`."""
        if thorough or value not in self._fits:
            problem = self.problem.within(self.problem.space.holding(self.index, value))
            start = self._warm_start(value)
            fits = (
                search(problem, start)
                if thorough
                else solve(problem, start, 1e-3 if self.local else 1e-8)
            )
            fits = fits.ranked()
            if not len(fits):
                return _INFEASIBLE
            self._fits[value] = self._root_deviance_of(fits.nll[0]), fits.params[0]
        return self._fits[value][0]

    def _warm_start(self, value: float) -> Array:
        """Continue from the nearest fit between `value` and the estimate."""
        low, high = sorted((value, self.estimate))
        nearest = min(
            (known for known in self._fits if low <= known <= high),
            key=lambda known: abs(known - value),
        )
        start = self._fits[nearest][1].copy()
        start[self.index] = value
        return start[None]

    def limits(self, cutoff: float) -> tuple[float, float]:
        """Return the lower and upper limits; an infinite one is open."""
        by_spline = (
            self._limits_by_spline(cutoff) if self.problem.space.all_shared else {}
        )
        lower, upper = (
            by_spline[side] if side in by_spline else self._limit_by_brent(side, cutoff)
            for side in (LOWER, UPPER)
        )
        inside = [value for value, (root, _) in self._fits.items() if root < cutoff]
        return (
            (min(lower, *inside), max(upper, *inside)) if self.local else (lower, upper)
        )

    @np.errstate(invalid="ignore")
    def _limits_by_spline(self, cutoff: float) -> dict[int, float]:
        """Return the limits, by side, where the profile proves smooth and unimodal.

        One batch of fits traces the profile, and a cubic spline interpolates the
        estimates at the cutoff. A global search there checks each limit, and a Newton
        step refines it.
        """
        if not self.local and any(
            root < cutoff
            for value, (root, _) in self._fits.items()
            if value != self.estimate
        ):
            return {}
        params = self._fits[self.estimate][1]
        box = self.problem.space.box[:, self.index]
        step = min(self.error * cutoff, 0.4 * max(self.size, abs(self.estimate)))
        values = np.unique(
            (self.estimate + step * np.r_[-_WALD_MULTIPLES, _WALD_MULTIPLES]).clip(*box)
        )
        values = values[values != self.estimate]
        starts = np.tile(params, (len(values), 1))
        starts[:, self.index] = values
        pinned = replace(self.problem, pinned=(self.block.name,))
        # A cutoff that is inflated for overdispersion needs less precision.
        fits = solve(pinned, starts, 1e-4 * cutoff**2 if self.local else 1e-6, 15)
        roots = np.sqrt(np.maximum(2 * (fits.nll - self.best), 0))

        splines = {}
        extra_starts = []
        for side, sign in _SIGN.items():
            outward = np.flatnonzero(sign * (values - self.estimate) > 0)[::sign]
            rising = fits.converged[outward] & (np.diff(roots[outward], prepend=0) > 0)
            outward = outward[np.logical_and.accumulate(rising)]
            if len(outward) > 1 and roots[outward[-1]] > cutoff:
                vectors = np.vstack([params, fits.params[outward]])
                splines[side] = interpolate.CubicSpline(
                    np.r_[0, roots[outward]], vectors
                )
                extra_starts.append(splines[side](cutoff).clip(*self.problem.space.box))
        if not extra_starts:
            return {}

        if self.local:
            return {side: float(splines[side](cutoff)[self.index]) for side in splines}
        limits = {}
        searches = search_at(self.problem, self.index, np.array(extra_starts))
        for (side, spline), extra_start, optima in zip(
            splines.items(), extra_starts, searches, strict=True
        ):
            value = extra_start[self.index]
            root = self._root_deviance_of(optima.nll.min(initial=np.inf))
            confirmed = abs(root - cutoff) < _SPLINE_TOLERANCE
            if confirmed and not self._without_asymptote(optima.params[0], side):
                slope = spline(cutoff, 1)[self.index]
                limits[side] = float(value + slope * (cutoff - root))
        return limits

    def _limit_by_brent(self, side: int, cutoff: float) -> float:
        """Bracket one side's limit and find it by Brent's method; if infinite it is open."""
        sign = _SIGN[side]
        edge, at_edge = self._edge(side)
        # Start from the outermost point known to be inside, such as a rival optimum.
        inner = sign * max(
            sign * v for v, (root, _) in self._fits.items() if root < cutoff
        )
        step = min(self.error * cutoff / 2, 0.1 * self.size)
        for _ in range(_MAX_STEPS):
            if inner == edge:
                return at_edge
            outer = inner + sign * step
            if sign * (outer - edge) >= 0:
                outer = edge
            if self.root_deviance(outer) < cutoff:
                inner = outer
                step = 1.6 * step
                continue
            limit = optimize.brentq(
                lambda value: self.root_deviance(value) - cutoff,
                inner,
                outer,
                xtol=(1e-2 if self.local else 1e-5) * abs(outer - inner) + 1e-300,
            )
            # The path followed may not be the best one: ask the global search.
            if (
                self.local
                or not self.problem.space.all_shared
                or self.root_deviance(limit, thorough=True) > cutoff - 1e-3
            ):
                if limit not in self._fits:
                    return limit
                _, params = self._fits[limit]
                return sign * np.inf if self._without_asymptote(params, side) else limit
            self._fits = {
                v: fit for v, fit in self._fits.items() if sign * (v - limit) <= 0
            }
            inner = limit
        return sign * np.inf

    def _edge(self, side: int) -> tuple[float, float]:
        """Return how far to go on one side, and the limit if the profile gets there."""
        sign = _SIGN[side]
        parameter = self.block.parameter
        edge = self.problem.space.box[side, self.index]
        if np.isinf(edge):
            reach = 0.5 if parameter.angle else 1e6 * self.size
            return self.estimate + sign * reach, edge
        only_numerical = (
            parameter.numerical_bounds[side] and edge == parameter.bounds[side]
        )
        return edge, sign * np.inf if only_numerical else edge

    def _without_asymptote(self, params: Array, side: int) -> bool:
        """Say whether only the rate's lower bound stops Linf from moving on."""
        if not self.block.parameter.diverges:
            return False
        rate = self.problem.likelihood.growth.rate.name
        stopped = any(
            bound.block.name == rate and bound.side == LOWER and bound.default
            for bound in self.problem.space.binding(params)
        )
        return stopped and _SIGN[side] * params[self.index] > 0

    def trace(self, cutoff: float, points: int = 20) -> tuple[Array, Array]:
        """Return values on either side out to a cutoff, and the deviance at each."""
        sides = []
        for limit in self.limits(cutoff):
            if np.isinf(limit):
                reach = (
                    0.5
                    if self.block.parameter.angle
                    else 3 * max(self.size, abs(self.estimate))
                )
                limit = np.clip(
                    self.estimate + np.sign(limit) * reach,
                    *self.problem.space.box[:, self.index],
                )
            sides.append(np.linspace(self.estimate, limit, points))
        deviance = {v: self.root_deviance(v) ** 2 for v in np.concatenate(sides)}
        values = np.array(sorted(v for v in deviance if deviance[v] < _INFEASIBLE**2))
        return values, np.array([deviance[v] for v in values])
