"""The coordinates in which the solver works.

The reported parameters are hard to optimise: Linf runs to infinity as K goes to
zero, t0 is a root that can jump, and ts means nothing at C = 0. A chart swaps
each for a well-behaved stand-in wherever the constraints allow it:

- a formula's coefficients for the parameter's values in some strata, so that
  bounds become a box;
- Linf for the growth over the data's span, ``Linf (1 - exp(-K span))``;
- t0 for the clock's reading there or, better, for the length at the sampled age
  where the clock is lowest;
- steps in (C, ts) for steps in the plane of which they are polar coordinates.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from sgmodels._estimation.problem import Problem
from sgmodels._estimation.space import UNBOUNDED, Block
from sgmodels._likelihoods.cells import first_of_each
from sgmodels._typing import Array, Indices, Quantity
from sgmodels.curves._jet import TWO_PI, saturation, value_of


@dataclass(frozen=True)
class Axes:
    """One block's coordinates, ``basis @ coefficients``.

    Attributes
    ----------
    design : ndarray or None
        From the coordinates to each stratum's value; None if shared.
    box : ndarray, (2, coordinates)
    strata : ndarray
        For a saturated block, a stratum of each level.
    loose : ndarray or None
        The rows of `design` that are bounded, but not by the box.
    """

    basis: Array
    design: Array | None
    box: Array
    strata: Indices
    loose: Array | None = None

    @classmethod
    def of(cls, block: Block) -> Axes:
        first = np.zeros(1, np.intp)
        if block.shared:
            return cls(block.design, None, np.array(block.bounds)[:, None], first)
        rows = block.distinct_rows
        box = np.array([block.bounds] * block.size).T
        if block.saturated:
            strata = first_of_each(block.level)
            return cls(rows, np.eye(block.size)[block.level], box, strata)
        basis = np.eye(block.size)
        others = [j for j in range(block.size) if j not in block.limits]
        if others:  # pivoting picks extreme rows, such as a covariate's two ends
            scaled = rows[:, others] / np.abs(rows[:, others]).max(axis=0)
            basis[others] = rows[
                linalg.qr(scaled.T, mode="r", pivoting=True)[-1][: len(others)]
            ]
        for column, limits in block.limits.items():
            box[:, column] = limits
        inverse = np.linalg.inv(basis)
        loose = rows @ inverse
        # An average of values in the box is in the box.
        safe = np.all(loose > -1e-12, axis=1) & np.isclose(loose[:, others].sum(1), 1)
        safe &= np.isclose(loose.sum(1), 1)
        safe |= block.bounds == UNBOUNDED
        design = block.design @ inverse
        return cls(basis, design, box, first, None if safe.all() else loose[~safe])


class Chart:
    """Coordinates for a batch of fits that start at `starts`.

    A `relaxed` chart ignores bounds on Linf and t0 where that allows a swap.
    Sigma has no coordinates if it has a closed form.
    """

    def __init__(self, problem: Problem, starts: Array, relaxed: bool) -> None:
        self.problem = problem
        self.growth, self.curve = problem.growth, problem.growth.curve
        self.space = space = problem.space
        self.axes = [Axes.of(block) for block in space.blocks]
        self.span = self.growth.span(problem.cells.x)
        self.concentrated = space.blocks[-1].saturated
        self.size = space.slices[-1].start if self.concentrated else space.size

        Linf, K, *others = space.blocks[:-1]
        season = space.blocks[self.growth.season]

        def swappable(block: Block, needs: tuple[Block, ...]) -> bool:
            unbounded = block.bounds == block.parameter.bounds
            return (
                (unbounded or (relaxed and not block.fixed))
                and block.saturated
                and all(each.constant_within(block) for each in needs)
            )

        self._rise = swappable(Linf, (K,))
        self._reading = self.growth.has_t0 and swappable(others[0], season)
        self._anchored = self._reading and swappable(others[0], (Linf, K))
        self._polar = self._find_polar()

        box = np.hstack([axes.box for axes in self.axes])
        self.start = self._encode(starts, box)
        if self._rise:
            box[:, space.slices[0]] = [[0.0], [np.inf]]
        if self._reading:
            box[:, space.slices[2]] = [[-np.inf], [np.inf]]
        if self._polar:
            box[0, self._polar[0]] = -np.inf
        self.lower, self.upper = box[:, : self.size]
        self.scale = self._typical_sizes()

    def _find_polar(self) -> tuple[slice, slice] | None:
        space = self.space
        i, j = space.find(self.curve.amplitude), space.angle
        if i is None or j is None:
            return None
        size, angle = space.blocks[i], space.blocks[j]
        paired = (
            size.bounds[0] == 0 < size.bounds[1]
            and angle.bounds == UNBOUNDED
            and size.saturated
            and angle.saturated
            and np.array_equal(size.level, angle.level)
        )
        return (space.slices[i], space.slices[j]) if paired else None

    def _typical_sizes(self) -> Array:
        errors, slices = self.problem.errors, self.space.slices
        length = errors.backward(self.problem.cells.mean.mean())
        scale = np.ones(self.space.size)
        scale[slices[0]] = length
        if self._anchored:
            scale[slices[2]] = length
        if not self.concentrated:
            scale[slices[-1]] = np.abs(self.start[:, slices[-1]]).max()
        return scale[: self.size]

    def values(self, x: Array, stratum: Indices) -> list[Array]:
        """Return each block's value in some strata, sigma's only if it is in `x`."""
        return [
            x[:, where] if axes.design is None else x[:, where] @ axes.design[stratum].T
            for axes, where in zip(self.axes, self.space.slices, strict=True)
            if where.start < x.shape[1]
        ]

    def _curve_values(self, x: Array, stratum: Indices) -> list[Array]:
        return self.values(x[:, : self.space.slices[-1].start], stratum)

    def _encode(self, params: Array, box: Array) -> Array:
        x = params.copy()
        for axes, where in zip(self.axes, self.space.slices, strict=True):
            if axes.design is not None:
                x[:, where] = params[:, where] @ axes.basis.T
        x = x.clip(*box)
        if self._reading:
            Linf, K, t0, *season = self._curve_values(x, self.axes[2].strata)
            swapped = self.curve.origin(t0, *season)
            if self._anchored:
                self._anchor = self._lowest_ages(x)
                lead = self.curve.clock(self._anchor, *season) - swapped
                swapped = Linf * saturation(np.minimum(K * lead, 30))
            x[:, self.space.slices[2]] = swapped
        if self._rise:
            K = self._curve_values(x, self.axes[0].strata)[1]
            x[:, self.space.slices[0]] *= saturation(K * self.span)
        return x[:, : self.size]

    def _lowest_ages(self, x: Array) -> Array:
        """Return the age with the lowest clock, for each fit and level of t0."""
        cells, t0 = self.problem.cells, self.space.blocks[2]
        lowest = np.empty((len(x), t0.size))
        for level, stratum in enumerate(self.axes[2].strata):
            age = (
                cells.x[0]
                if t0.shared
                else cells.x[0, t0.level[cells.stratum] == level]
            )
            age = age[age < age.min() + 1]  # a year on, any clock is higher
            age = age[:: len(age) // 200 + 1]
            _, _, _, *season = self._curve_values(x, np.array([stratum]))
            lowest[:, level] = age[np.argmin(self.curve.clock(age, *season), axis=-1)]
        return lowest

    def decode(self, x: Array, sigma: Array) -> Array:
        """Return the coefficients at `x`, with `sigma` if that has no coordinates."""
        x = np.hstack([x, sigma]) if self.concentrated else x.copy()
        if self._rise:
            K = self._curve_values(x, self.axes[0].strata)[1]
            x[:, self.space.slices[0]] /= saturation(K * self.span)
        if self._reading:
            Linf, K, reading, *season = self._curve_values(x, self.axes[2].strata)
            if self._anchored:
                lead = -np.log1p(-np.minimum(reading / Linf, 1 - 1e-16)) / K
                reading = self.curve.clock(self._anchor, *season) - lead
            x[:, self.space.slices[2]] = self.curve.t0_at(reading, *season)
        for axes, where in zip(self.axes, self.space.slices, strict=True):
            if axes.design is not None:
                x[:, where] = x[:, where] @ np.linalg.inv(axes.basis).T
                x[:, where] = x[:, where].clip(*self.space.box[:, where])
        return x

    def mean(
        self, values: list[Quantity], fits: Indices, x: Array, stratum: Indices
    ) -> Quantity:
        """Return expected length for some fits, from the curve blocks' values."""
        Linf, K, *rest = values
        if self._rise:
            Linf = Linf / saturation(K * self.span)
        if not self._reading:
            return self.growth.mean(x, Linf, K, *rest)
        swapped, *season = rest
        if not self._anchored:
            return Linf * self.curve.fraction(x[0], swapped, K, *season)
        anchor, t0 = self._anchor[fits], self.space.blocks[2]
        if not t0.shared:
            anchor = anchor[:, t0.level[stratum]]
        start, to_go = self.curve.clock(anchor, *season), Linf - swapped
        # No t0 gives a length above Linf, so such a point is not in the model.
        swapped = swapped + np.where(value_of(to_go) > 0, 0, np.nan)
        return to_go * self.curve.fraction(x[0], start, K, *season) + swapped

    def move(self, x: Array, step: Array) -> Array:
        """Return the points that a step from `x` leads to, inside the box."""
        moved = x + step
        if self._polar:
            size, angle = self._polar
            along, across = moved[:, size], TWO_PI * x[:, size] * step[:, angle]
            moved[:, angle] = x[:, angle] + np.arctan2(across, along) / TWO_PI
            moved[:, size] = np.hypot(along, across)
        # A step meant to reach a bound must land on it, whatever the rounding.
        moved = np.where(step <= self.lower - x, self.lower, moved)
        return np.where(
            step >= self.upper - x, self.upper, np.minimum(moved, self.upper)
        )
