"""The coordinates in which the solver works.

The reported parameters are hard to optimise. Wherever the constraints allow it, a
reparameterisation replaces:

- a formula's coefficients by the parameter's values in some strata, so that
  bounds become a box;
- a parameter by the `Transform` that the likelihood offers;
- steps in (C, ts) by steps in the plane of which they are polar coordinates.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from sgmodels._estimation.parameter_space import LOWER, Block, ParameterSpace
from sgmodels._estimation.problem import Problem
from sgmodels._likelihoods.base import Likelihood
from sgmodels._likelihoods.coefficients import Coefficients, ConcentratedSigma, Term
from sgmodels._likelihoods.indexing import first_of_each
from sgmodels._likelihoods.transforms import Transform
from sgmodels._typing import Array, Indices, Mask, Values
from sgmodels.curves._autodiff import TWO_PI
from sgmodels.curves._parameter import UNBOUNDED


@dataclass(frozen=True)
class BlockCoordinates:
    """One block's coordinates, ``basis @ coefficients``.

    Attributes
    ----------
    design : ndarray or None
        From the coordinates to each stratum's value; None if shared.
    box : ndarray, (2, coordinates)
    strata : ndarray
        For a saturated block, a stratum of each level.
    penalised_rows : ndarray or None
        The rows of `design` that are bounded, but not by the box.
    """

    basis: Array
    design: Array | None
    box: Array
    strata: Indices
    penalised_rows: Array | None = None

    @classmethod
    def of(cls, block: Block) -> BlockCoordinates:
        first = np.zeros(1, np.intp)
        if block.shared:
            return cls(block.design, None, np.array(block.bounds)[:, None], first)
        rows = block.distinct_rows
        box = np.array([block.bounds] * block.size).T
        if block.saturated:
            strata = first_of_each(block.level)
            return cls(rows, np.eye(block.size)[block.level], box, strata)
        basis = np.eye(block.size)
        unlimited = [j for j in range(block.size) if j not in block.limits]
        if unlimited:
            # QR with pivoting picks extreme rows, such as a covariate's two ends.
            scaled = rows[:, unlimited] / np.abs(rows[:, unlimited]).max(axis=0)
            _, pivots = linalg.qr(scaled.T, mode="r", pivoting=True)
            basis[unlimited] = rows[pivots[: len(unlimited)]]
        for column, limits in block.limits.items():
            box[:, column] = limits
        inverse = np.linalg.inv(basis)
        weights = rows @ inverse
        # A convex combination of values in the box is in the box, and needs no penalty.
        boxed = np.all(weights > -1e-12, axis=1) & np.isclose(
            weights[:, unlimited].sum(1), 1
        )
        boxed &= np.isclose(weights.sum(1), 1)
        boxed |= block.bounds == UNBOUNDED
        design = block.design @ inverse
        return cls(basis, design, box, first, None if boxed.all() else weights[~boxed])


class Reparameterisation:
    """Coordinates for a batch of fits that start at `starts`.

    If `relaxed`, it ignores a parameter's bounds where that allows a transform. Sigma
    has no coordinates if it is concentrated out. The `tied` parameters have one value
    in several fits, and so must their coordinates.
    """

    def __init__(
        self,
        problem: Problem[Likelihood],
        starts: Array,
        relaxed: bool,
        tied: Collection[str] = (),
    ) -> None:
        self._tied = set(tied)
        self.problem = problem
        self.space = space = problem.space
        self.axes = {block.name: BlockCoordinates.of(block) for block in space.blocks}
        sigma = self._concentrated_block()
        self.concentrated = None
        if sigma is not None:
            axes = self.axes[sigma.name]
            self.concentrated = ConcentratedSigma(axes.design, axes.box)

        # The blocks that have coordinates, and where those are.
        self.layout = ParameterSpace(b for b in space.blocks if b is not sigma)
        self.size = self.layout.size
        self._has_coordinate = space.marking(self.layout.blocks)
        self.terms = {
            b.name: Term(at, self.axes[b.name].design) for b, at in self.layout
        }

        self.transforms: dict[str, Transform] = {}
        for transform in problem.likelihood.transforms(problem.cells):
            if self._allows(transform, relaxed):
                self.transforms.setdefault(transform.name, transform)
        self._polar = self._find_polar()

        box = np.hstack([self.axes[name].box for name in self.layout.names])
        self._anchors = np.empty((len(starts), 0))
        self.start = self._encode(starts, box)
        self.scale = self._typical_sizes()
        for name, transform in self.transforms.items():
            box[:, self.layout.where[name]] = np.array(transform.box)[:, None]
            self.scale[self.layout.where[name]] = transform.scale
        if self._polar:
            amplitude, _ = self._polar
            box[LOWER, amplitude] = -np.inf  # a step may pass through the origin
        self.lower, self.upper = box

    def _concentrated_block(self) -> Block | None:
        """Return sigma's block, if it can be concentrated out of the likelihood."""
        problem = self.problem
        if problem.added_term or not problem.likelihood.concentrates_sigma:
            return None
        sigma, *other_scales = self.space.error_scales
        held = sigma.name in problem.pinned or sigma.name in self._tied
        return sigma if sigma.saturated and not held and not other_scales else None

    def marking(self, names: Iterable[str]) -> Mask:
        """Mark the coordinates of some parameters."""
        return self.layout.marking(self.layout[name] for name in names)

    def _allows(self, transform: Transform, relaxed: bool) -> bool:
        block = self.space[transform.name]
        bounds_kept = block.bounds == block.parameter.bounds and transform.keeps_bounds
        has_prior = any(prior.name == block.name for prior in self.problem.priors)
        return (
            (transform.yields_parameter or not has_prior)
            and (bounds_kept or (relaxed and not block.fixed))
            and block.saturated
            and block.name not in self.problem.pinned
            and (block.name not in self._tied or self._tied >= {*transform.needs})
            and all(self.space[name].constant_within(block) for name in transform.needs)
        )

    def _find_polar(self) -> tuple[slice, slice] | None:
        """Return where the amplitude and angle are, if they can move as polar coordinates."""
        amplitude = self.space.amplitude
        angle = self.space.angle
        where = self.layout.where
        if amplitude is None or angle is None:
            return None
        paired = (
            amplitude.bounds[0] == 0 < amplitude.bounds[1]
            and angle.bounds == UNBOUNDED
            and not {amplitude.name, angle.name} & {*self.problem.pinned}
            and (amplitude.name in self._tied) == (angle.name in self._tied)
            and amplitude.saturated
            and angle.saturated
            and np.array_equal(amplitude.level, angle.level)
        )
        return (where[amplitude.name], where[angle.name]) if paired else None

    def _typical_sizes(self) -> Array:
        length = self.problem.likelihood.typical_length(self.problem.cells)
        scale = np.ones(self.size)
        for block, where in self.layout:
            if block.parameter.has_units:
                at_start = (
                    block.parameter.nuisance and np.abs(self.start[:, where]).max()
                )
                scale[where] = at_start or length
        return scale

    def coefficients(self, x: Array, fits: Indices) -> Coefficients:
        """Return some fits' coordinates as the likelihood reads them."""
        vectors = np.concatenate([x, self._anchors[fits]], axis=1)
        return Coefficients(
            vectors, self.terms, self.size, self._apply_transforms, self.concentrated
        )

    def _apply_transforms(self, p: Values) -> Values:
        for transform in self.transforms.values():
            p = {**p, **transform.apply(p)}
        return p

    def _values(
        self, x: Array, strata: Indices, fits: Indices | slice = slice(None)
    ) -> Values:
        vectors = np.hstack([x, self._anchors[fits]])
        return Coefficients(vectors, self.terms, self.size).values(strata)

    def _encode(self, params: Array, box: Array) -> Array:
        x = params.copy()
        for block, where in self.space:
            if not block.shared:
                x[:, where] = params[:, where] @ self.axes[block.name].basis.T
        x = x.compress(self._has_coordinate, axis=1).clip(*box)
        for name, transform in reversed(self.transforms.items()):
            self._set_anchors(transform, x)
            p = self._values(x, self.axes[name].strata)
            x[:, self.layout.where[name]] = transform.encode(p)
        return x

    def _set_anchors(self, transform: Transform, x: Array) -> None:
        """Store a transform's `anchor` for each fit and level, if it has one."""
        if transform.anchor is None:
            return
        cells = self.problem.cells
        block = self.space[transform.name]
        axes = self.axes[block.name]
        anchors = np.empty((len(x), block.size))
        for level, stratum in enumerate(axes.strata):
            in_level = (
                slice(None) if block.shared else block.level[cells.stratum] == level
            )
            p = self._values(x, np.array([stratum]))
            anchors[:, level] = transform.anchor(cells.x.select(in_level), p)
        if block.name in self._tied:
            anchors[:] = anchors.min()
        self._anchors = anchors
        where = slice(self.size, self.size + block.size)
        self.terms["anchor"] = Term(where, axes.design)

    def decode(
        self, x: Array, sigma_hat: Array, fits: Indices | slice = slice(None)
    ) -> Array:
        """Return the coefficients at `x`, with any concentrated sigma put back."""
        x = x.copy()
        for name, transform in self.transforms.items():
            p = self._values(x, self.axes[name].strata, fits)
            x[:, self.layout.where[name]] = transform.decode(p)
        params = np.empty((len(x), self.space.size))
        params[:, self._has_coordinate] = x
        params[:, ~self._has_coordinate] = sigma_hat
        for block, where in self.space:
            if not block.shared:
                inverse = np.linalg.inv(self.axes[block.name].basis)
                params[:, where] = (params[:, where] @ inverse.T).clip(
                    *self.space.box[:, where]
                )
        return params

    def move(self, x: Array, step: Array) -> Array:
        """Return the points that a step from `x` leads to, inside the box."""
        moved = x + step
        if self._polar:
            amplitude, angle = self._polar
            radial = moved[:, amplitude]
            tangential = TWO_PI * x[:, amplitude] * step[:, angle]
            moved[:, angle] = x[:, angle] + np.arctan2(tangential, radial) / TWO_PI
            moved[:, amplitude] = np.hypot(radial, tangential)
        # A step meant to reach a bound must land on it, whatever the rounding.
        moved = np.where(step <= self.lower - x, self.lower, moved)
        return np.where(
            step >= self.upper - x, self.upper, np.minimum(moved, self.upper)
        )
