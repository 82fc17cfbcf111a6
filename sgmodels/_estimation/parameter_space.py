"""The coefficients of a fit, and the values that they may take."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg

from sgmodels._likelihoods.coefficients import Coefficients, Term
from sgmodels._likelihoods.indexing import distinct, first_of_each
from sgmodels._typing import Array, Indices, Interval, Mask, Values
from sgmodels.curves._parameter import UNBOUNDED, Parameter

# The sides of an interval, as indices into bounds or a box.
LOWER = 0
UPPER = 1

_SHARED_DESIGN = np.ones((1, 1))  # that of a parameter with one value in all strata


@dataclass(frozen=True)
class Block:
    """One parameter, as a linear model over the strata.

    Attributes
    ----------
    bounds : (float, float)
        On the parameter's value in every stratum. Equal bounds fix it.
    design : ndarray, (strata, coefficients)
        Of full rank. A single 1 stands for a parameter shared by all strata.
    limits : dict
        Bounds on single coefficients, by column.
    """

    parameter: Parameter
    bounds: Interval
    design: Array = field(default_factory=_SHARED_DESIGN.view)
    limits: dict[int, Interval] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.parameter.name

    @property
    def size(self) -> int:
        return self.design.shape[1]

    @property
    def shared(self) -> bool:
        return self.design.size == 1 and self.design[0, 0] == 1

    @property
    def fixed(self) -> bool:
        return self.bounds[0] == self.bounds[1]

    def rows(self, stratum: Indices) -> Array:
        """Return the design's rows for some strata, or its only row."""
        return self.design if len(self.design) == 1 else self.design[stratum]

    @cached_property
    def level(self) -> Indices:
        """For each stratum, the number of its row among the design's distinct rows."""
        return np.zeros(1, np.intp) if self.shared else distinct(list(self.design.T))

    @cached_property
    def distinct_rows(self) -> Array:
        return self.design if self.shared else self.design[first_of_each(self.level)]

    @cached_property
    def saturated(self) -> bool:
        """Whether each level has a value of its own, as under one factor."""
        return not self.limits and len(self.distinct_rows) == self.size

    def constant_within(self, other: Block) -> bool:
        """Say whether this parameter has one value in each level of `other`."""
        if len(self.level) == 1 or len(other.level) == 1:
            return not self.level.any()
        return bool(distinct([other.level, self.level]).max() == other.level.max())

    def regress(self, values: Array, weight: Array | None = None) -> Array:
        """Return the least-squares coefficients for `values`, (sets, strata)."""
        root_weight = np.ones(values.shape[1]) if weight is None else np.sqrt(weight)
        design = self.rows(np.arange(len(root_weight))) * root_weight[:, None]
        norm = np.linalg.norm(design, axis=0)
        return np.asarray((values * root_weight) @ linalg.pinv(design / norm).T / norm)


class Bound(NamedTuple):
    """An active constraint: a block's LOWER or UPPER bound, and the design rows on it."""

    block: Block
    side: int
    rows: Array

    @property
    def default(self) -> bool:
        return self.block.bounds[self.side] == self.block.parameter.bounds[self.side]


class ParameterSpace:
    """The coefficients of a model, a block for each parameter, and their constraints.

    Attributes
    ----------
    where : dict
        Each block's place among the coefficients.
    curve, nuisance, error_scales : tuple of Block
        The blocks that have each role.
    angle, amplitude : Block or None
        Those of the season. `angles` has every time of year.
    all_shared : bool
        Whether every parameter is shared.
    """

    def __init__(self, blocks: Iterable[Block]) -> None:
        self.blocks = tuple(blocks)
        self.where: dict[str, slice] = {}
        self.size = 0
        for block in self.blocks:
            self.where[block.name] = slice(self.size, self.size + block.size)
            self.size += block.size
        self.names = list(self.where)
        self.curve = tuple(b for b in self.blocks if not b.parameter.nuisance)
        self.nuisance = tuple(b for b in self.blocks if b.parameter.nuisance)
        self.error_scales = tuple(b for b in self.blocks if b.parameter.error_scale)
        self.angles = [b for b in self.curve if b.parameter.angle]
        self.angle = next((b for b in self.angles if b.parameter.grid_values), None)
        self.amplitude = next((b for b in self.curve if b.parameter.amplitude), None)
        self.strata = max(len(block.design) for block in self.blocks)
        self.all_shared = all(block.shared for block in self.blocks)

    def __iter__(self) -> Iterator[tuple[Block, slice]]:
        return zip(self.blocks, self.where.values(), strict=True)

    def __getitem__(self, name: str) -> Block:
        return self.blocks[self.names.index(name)]

    def marking(self, blocks: Iterable[Block]) -> Mask:
        """Mark the coefficients of some blocks."""
        marked = np.zeros(self.size, bool)
        for block in blocks:
            marked[self.where[block.name]] = True
        return marked

    @cached_property
    def of_curve(self) -> Mask:
        """Marks the coefficients of the growth curve."""
        return self.marking(self.curve)

    @property
    def df_curve(self) -> int:
        """The number of the curve's coefficients that are free."""
        return int(self.free[self.of_curve].sum())

    def owner(self, coefficient: int) -> tuple[Block, int]:
        """Return a coefficient's block, and its column in that block."""
        return next(
            (b, coefficient - at.start) for b, at in self if coefficient < at.stop
        )

    @cached_property
    def _terms(self) -> dict[str, Term]:
        return {b.name: Term(at, None if b.shared else b.design) for b, at in self}

    def coefficients(self, params: Array) -> Coefficients:
        """Return one or many vectors of coefficients as a likelihood reads them."""
        return Coefficients(params, self._terms, self.size)

    def values(self, params: Array, stratum: Indices, order: int = 0) -> Values:
        """Return each parameter in some strata, with derivatives up to `order`."""
        return self.coefficients(params).values(stratum, order)

    def sizes(self, params: Array) -> Array:
        """Return each coefficient's typical magnitude, for scaling finite differences."""
        sizes = np.empty(self.size)
        for block, where in self:
            value = np.abs(block.design @ params[where]).max()
            size = value if block.parameter.has_units or block.bounds[0] > 0 else 1.0
            sizes[where] = (size or 1.0) / np.abs(block.design).max(axis=0)
        return sizes

    @cached_property
    def box(self) -> Array:
        """The lower and upper bounds that apply to coefficients one by one."""
        return np.array(
            [
                block.bounds if block.shared else block.limits.get(column, UNBOUNDED)
                for block in self.blocks
                for column in range(block.size)
            ]
        ).T

    @cached_property
    def free(self) -> Mask:
        return np.asarray(self.box[LOWER] < self.box[UPPER])

    def replacing(self, block: Block) -> ParameterSpace:
        """Return this space with another block in place of its namesake."""
        return ParameterSpace(block if b.name == block.name else b for b in self.blocks)

    def holding_all(self, marked: Mask, values: Array) -> ParameterSpace:
        """Return this space with the marked coefficients fixed at their `values`."""
        space = self
        for j in np.flatnonzero(marked).tolist():
            space = space.holding(j, values[j])
        return space

    def holding(self, coefficient: int, value: float) -> ParameterSpace:
        """Return this space with one more coefficient fixed."""
        block, column = self.owner(coefficient)
        if block.shared:
            return self.replacing(replace(block, bounds=(value, value)))
        limits = {**block.limits, column: (value, value)}
        return self.replacing(replace(block, limits=limits))

    def on_branch(self, ts: float) -> ParameterSpace:
        """Return this space with its angle kept within half a year of `ts`."""
        if self.angle is None or self.angle.bounds != UNBOUNDED:
            return self
        return self.replacing(replace(self.angle, bounds=(ts - 0.5, ts + 0.5)))

    def pooled(self) -> ParameterSpace:
        """Return this space with every parameter shared."""
        return ParameterSpace(
            Block(block.parameter, block.bounds) for block in self.blocks
        )

    def contains(self, params: Array) -> Mask:
        """Say which parameter vectors, (sets, size), respect every bound."""
        lower, upper = self.box
        inside = np.all((params >= lower) & (params <= upper), axis=1)
        for block, where in self:
            if not block.shared:
                values = params[:, where] @ block.distinct_rows.T
                gap = np.abs(values - values.clip(*block.bounds))
                inside &= np.all(gap <= 1e-6 * (1 + np.abs(values)), axis=1)
        return np.asarray(inside)

    def binding(self, params: Array) -> list[Bound]:
        """Return the active set: the bounds that one parameter vector sits on."""
        active: list[Bound] = []
        lower, upper = self.box
        if self.all_shared and ((params > lower) & (params < upper)).all():
            return active
        for block, where in self:
            coefficients = params[where]
            rows = block.design if block.shared else block.distinct_rows
            tolerance = (
                0
                if block.shared
                else 1e-7 * np.max(np.abs(rows) @ np.abs(coefficients))
            )
            for side, sign in (LOWER, 1), (UPPER, -1):
                on_bound = (
                    sign * (rows @ coefficients - block.bounds[side]) <= tolerance
                )
                if on_bound.any() and not block.fixed:
                    active.append(Bound(block, side, rows[on_bound]))
        return active
