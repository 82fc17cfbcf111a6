"""Profile likelihood: the best fit as one coefficient is moved."""

from dataclasses import replace

import numpy as np
from scipy import interpolate, optimize

from sgmodels._estimation.global_search import search_at
from sgmodels._estimation.joint_search import search
from sgmodels._estimation.problem import Problem
from sgmodels._estimation.solver import solve
from sgmodels._inference.derivatives import nll
from sgmodels._typing import Array

_STEPS = 60
_REACHES = np.array([0.3, 0.6, 0.8, 1.0, 1.25, 1.6, 2.1, 3.0])  # times the Wald limit
_NEAR = 2e-3  # in root deviance: a limit this near needs only one Newton step more
_FAR = 1e3  # a root deviance that stands for a value the model cannot take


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
        self.index = index
        self.estimate = float(params[index])
        self.best = nll(problem, params).sum()
        self.size = 1.0
        if self.block.parameter.has_units:
            own = np.abs(params[space.where[self.block.name]]).max()
            self.size = own or 0.1 * problem.likelihood.typical_length(problem.cells)
        self.size /= np.abs(self.block.design[:, column]).max()
        self.error = error if error > 0 else 0.02 * self.size
        self._fits = {
            float(each[index]): (self._root(nll(problem, each).sum()), each)
            for each in problem.canonical(optima, near=params)[:0:-1]
        }
        self._fits[self.estimate] = 0.0, params

    def _root(self, nll: float) -> float:
        return float(np.sqrt(max(2 * (nll - self.best), 0)))

    def root_deviance(self, value: float, thorough: bool = False) -> float:
        """Return the root of the likelihood-ratio statistic at `value`."""
        if thorough or value not in self._fits:
            problem = self.problem.within(self.problem.space.holding(self.index, value))
            start = self._start(value)
            fits = search(problem, start) if thorough else solve(problem, start, 1e-8)
            fits = fits.ranked()
            if not len(fits):
                return _FAR
            self._fits[value] = self._root(fits.nll[0]), fits.params[0]
        return self._fits[value][0]

    def _start(self, value: float) -> Array:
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
        quick = self._quick_limits(cutoff) if self.problem.space.all_shared else {}
        lower, upper = (
            quick[side] if side in quick else self._limit(side, cutoff)
            for side in (0, 1)
        )
        return lower, upper

    def _quick_limits(self, cutoff: float) -> dict[int, float]:
        """Return the limits, by side, of a profile that proves to be smooth and alone.

        One batch of fits traces it. Another checks the limits read off, by a global search.
        """
        if any(
            root < cutoff
            for value, (root, _) in self._fits.items()
            if value != self.estimate
        ):
            return {}
        params = self._fits[self.estimate][1]
        box = self.problem.space.box[:, self.index]
        step = min(self.error * cutoff, 0.4 * max(self.size, abs(self.estimate)))
        values = np.unique(
            (self.estimate + step * np.r_[-_REACHES, _REACHES]).clip(*box)
        )
        values = values[values != self.estimate]
        starts = np.tile(params, (len(values), 1))
        starts[:, self.index] = values
        fits = solve(replace(self.problem, pinned=(self.block.name,)), starts, 1e-6, 15)
        roots = np.sqrt(np.maximum(2 * (fits.nll - self.best), 0))

        curves = {}
        extra_starts = []
        for side, sign in enumerate((-1, 1)):
            own = np.flatnonzero(sign * (values - self.estimate) > 0)[::sign]
            sound = fits.converged[own] & (np.diff(roots[own], prepend=0) > 0)
            own = own[np.logical_and.accumulate(sound)]
            if len(own) > 1 and roots[own[-1]] > cutoff:
                vectors = np.vstack([params, fits.params[own]])
                curves[side] = interpolate.CubicSpline(np.r_[0, roots[own]], vectors)
                extra_starts.append(curves[side](cutoff).clip(*self.problem.space.box))
        found = {}
        ends = (
            search_at(self.problem, self.index, np.array(extra_starts))
            if extra_starts
            else []
        )
        for (side, curve), extra_start, end in zip(
            curves.items(), extra_starts, ends, strict=True
        ):
            value = extra_start[self.index]
            root = self._root(end.nll.min(initial=np.inf))
            if abs(root - cutoff) < _NEAR and not self._without_asymptote(
                end.params[0], side
            ):
                found[side] = float(
                    value + curve(cutoff, 1)[self.index] * (cutoff - root)
                )
        return found

    def _limit(self, side: int, cutoff: float) -> float:
        """Return the lower (0) or upper (1) limit; an infinite one is open."""
        sign = 2 * side - 1
        edge, at_edge = self._edge(side)
        # Start from the outermost point known to be inside, such as a rival optimum.
        inner = sign * max(sign * v for v, fit in self._fits.items() if fit[0] < cutoff)
        step = min(self.error * cutoff / 2, 0.1 * self.size)
        for _ in range(_STEPS):
            if inner == edge:
                return at_edge
            outer = inner + sign * step
            if sign * (outer - edge) >= 0:
                outer = edge
            if self.root_deviance(outer) < cutoff:
                inner = outer
                step = 1.6 * step
                continue
            root = optimize.brentq(
                lambda value: self.root_deviance(value) - cutoff,
                inner,
                outer,
                xtol=1e-5 * abs(outer - inner) + 1e-300,
            )
            # The path followed may not be the best one: ask the global search.
            if (
                not self.problem.space.all_shared
                or self.root_deviance(root, True) > cutoff - 1e-3
            ):
                is_open = root in self._fits and self._without_asymptote(
                    self._fits[root][1], side
                )
                return sign * np.inf if is_open else root
            self._fits = {
                v: fit for v, fit in self._fits.items() if sign * (v - root) <= 0
            }
            inner = root
        return sign * np.inf

    def _edge(self, side: int) -> tuple[float, float]:
        """Return how far to go on one side, and the limit if the profile gets there."""
        sign = 2 * side - 1
        parameter = self.block.parameter
        edge = self.problem.space.box[side, self.index]
        if np.isinf(edge):
            reach = 0.5 if parameter.angle else 1e6 * self.size
            return self.estimate + sign * reach, edge
        guard = parameter.numerical_bounds[side] and edge == parameter.bounds[side]
        return edge, sign * np.inf if guard else edge

    def _without_asymptote(self, params: Array, side: int) -> bool:
        """Say whether only the rate's lower bound stops Linf from moving on."""
        if not self.block.parameter.diverges:
            return False
        stopped = any(
            bound.side == 0
            and bound.default
            and bound.block.parameter.numerical_bounds[0]
            for bound in self.problem.space.binding(params)
        )
        return stopped and (2 * side - 1) * params[self.index] > 0

    def trace(self, cutoff: float, points: int = 20) -> tuple[Array, Array]:
        """Return values on either side out to a cutoff, and the deviance at each."""
        sides = []
        for end in self.limits(cutoff):
            if np.isinf(end):
                reach = (
                    0.5
                    if self.block.parameter.angle
                    else 3 * max(self.size, abs(self.estimate))
                )
                end = np.clip(
                    self.estimate + np.sign(end) * reach,
                    *self.problem.space.box[:, self.index],
                )
            sides.append(np.linspace(self.estimate, end, points))
        deviance = {v: self.root_deviance(v) ** 2 for v in np.concatenate(sides)}
        values = np.array(sorted(v for v in deviance if deviance[v] < _FAR**2))
        return values, np.array([deviance[v] for v in values])
