"""The coefficients of a fit, and the values that they may take."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import linalg

from sgmodels._likelihoods.cells import distinct, first_of_each
from sgmodels._typing import Array, Indices, Mask
from sgmodels.curves._base import Parameter

UNBOUNDED = (-np.inf, np.inf)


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
    bounds: tuple[float, float]
    design: Array = field(default_factory=lambda: np.ones((1, 1)))
    limits: dict[int, tuple[float, float]] = field(default_factory=dict)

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
        return self.design[first_of_each(self.level)]

    @cached_property
    def saturated(self) -> bool:
        """Whether each level has a value of its own, as under one factor."""
        return not self.limits and self.level.max() + 1 == self.size

    def constant_within(self, other: Block) -> bool:
        """Say whether this parameter has one value in each level of `other`."""
        if len(self.level) == 1 or len(other.level) == 1:
            return not self.level.any()
        return bool(distinct([other.level, self.level]).max() == other.level.max())

    def regress(self, values: Array, weight: Array | None = None) -> Array:
        """Return the coefficients that best give `values`, (sets, strata)."""
        root = np.ones(values.shape[1]) if weight is None else np.sqrt(weight)
        design = self.rows(np.arange(len(root))) * root[:, None]
        size = np.linalg.norm(design, axis=0)
        return np.asarray((values * root) @ linalg.pinv(design / size).T / size)


class Space:
    """The blocks of a curve's parameters and of sigma, in that order."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self.blocks = tuple(blocks)
        self.slices = []
        self.size = 0
        for block in self.blocks:
            self.slices.append(slice(self.size, self.size + block.size))
            self.size += block.size
        self.strata = max(len(block.design) for block in self.blocks)
        self.plain = all(block.shared for block in self.blocks)

    def __iter__(self) -> Iterator[tuple[Block, slice]]:
        return zip(self.blocks, self.slices, strict=True)

    def find(self, name: str | None) -> int | None:
        """Return the number of a parameter's block, if there is one."""
        names = [block.parameter.name for block in self.blocks]
        return names.index(name) if name in names else None

    @cached_property
    def angle(self) -> int | None:
        """The number of the block that is a time of year, if there is one."""
        return next((i for i, b in enumerate(self.blocks) if b.parameter.angle), None)

    def owner(self, coefficient: int) -> tuple[int, int]:
        """Return a coefficient's block number, and its column in that block."""
        number = next(i for i, s in enumerate(self.slices) if coefficient < s.stop)
        return number, coefficient - self.slices[number].start

    def values(self, params: Array, stratum: Indices) -> list[Array]:
        """Return each parameter's values in some strata, ready to broadcast."""
        return [
            params[..., where]
            if block.shared
            else params[..., where] @ block.rows(stratum).T
            for block, where in self
        ]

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

    @property
    def free(self) -> Mask:
        return np.asarray(self.box[0] < self.box[1])

    def altered(self, number: int, **changes: object) -> Space:
        """Return this space with some fields of one block replaced."""
        blocks = list(self.blocks)
        blocks[number] = replace(blocks[number], **changes)  # type: ignore[arg-type]
        return Space(blocks)

    def holding(self, coefficient: int, value: float) -> Space:
        """Return this space with one more coefficient fixed."""
        number, column = self.owner(coefficient)
        block = self.blocks[number]
        if block.shared:
            return self.altered(number, bounds=(value, value))
        return self.altered(number, limits={**block.limits, column: (value, value)})

    def pooled(self) -> Space:
        """Return this space with every parameter shared."""
        return Space(Block(block.parameter, block.bounds) for block in self.blocks)

    def contains(self, params: Array) -> Mask:
        """Say which parameter vectors, (sets, size), respect every bound."""
        inside = np.all((params >= self.box[0]) & (params <= self.box[1]), axis=1)
        for block, where in self:
            if not block.shared:
                values = params[:, where] @ block.distinct_rows.T
                gap = np.abs(values - values.clip(*block.bounds))
                inside &= np.all(gap <= 1e-6 * (1 + np.abs(values)), axis=1)
        return np.asarray(inside)

    def binding(self, params: Array) -> list[tuple[int, int, Array]]:
        """Return the bounds that one parameter vector sits on.

        Each is given by its block's number, its side (0 lower, 1 upper), and
        the rows whose products with the block's coefficients are on it.
        """
        found = []
        for number, (block, where) in enumerate(self):
            own = params[where]
            rows = block.design if block.shared else block.distinct_rows
            slack = 0 if block.shared else 1e-7 * np.max(np.abs(rows) @ np.abs(own))
            for side, sign in enumerate((1, -1)):
                on = sign * (rows @ own - block.bounds[side]) <= slack
                if on.any() and not block.fixed:
                    found.append((number, side, rows[on]))
        return found
