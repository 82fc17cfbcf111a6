"""Everything that defines one maximum-likelihood problem, and its solutions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sgmodels._estimation.parameter_space import Block, Space
from sgmodels._likelihoods.base import Likelihood
from sgmodels._likelihoods.sufficient_statistics import Cells
from sgmodels._typing import Array, Indices, Mask, Quantity, Values
from sgmodels.curves._parameter import UNBOUNDED


@dataclass(frozen=True)
class Problem:
    """A likelihood, the allowed coefficients, and data.

    `extra` is a term that a user adds to the log-likelihood, such as a prior. The shared
    parameters that are `pinned` stay where each local fit starts them.
    """

    likelihood: Likelihood
    space: Space
    cells: Cells
    extra: Callable[[Array], float] | None = None
    pinned: tuple[str, ...] = ()

    def on(self, cells: Cells) -> Problem:
        return replace(self, cells=cells)

    def within(self, space: Space) -> Problem:
        return replace(self, space=space)

    def values(self, params: Array, order: int = 0) -> Values:
        """Return each parameter in each cell, for one or many vectors."""
        return self.space.values(params, self.cells.stratum, order)

    def mean(self, params: Array, order: int = 0) -> Quantity:
        """Return the expected length in each cell."""
        return self.likelihood.mean(self.cells.x, self.values(params, order))

    def canonical(self, params: Array, near: Array | None = None) -> Array:
        """Move the season by whole years, and t0 with it, leaving the curve alone.

        Times of year go into [0, 1) and their differences the short way round,
        or else everything goes within half a year of the vector `near`.
        """
        space = self.space
        params = params.copy()
        if near is None and space.plain:
            p = self.likelihood.relabelled(self.values(params))
            if all(space[name].bounds == space[name].parameter.bounds for name in p):
                for name, values in p.items():
                    params[:, space.where[name]] = values
        for angle in space.angles:
            if angle.bounds == UNBOUNDED:
                self._turn(angle, params, near)
        return params

    def _turn(self, angle: Block, params: Array, near: Array | None) -> None:
        space = self.space
        follower = next((b for b in space.curve if b.parameter.moves_by), None)
        # Coefficients are levels, not differences, if no stratum adds two of them.
        levels = np.all(np.count_nonzero(angle.design, axis=1) == 1)
        for column, design in enumerate(angle.design.T):
            if column in angle.limits or np.any(design != np.rint(design)):
                continue
            j = space.where[angle.name].start + column
            lowest = 0.0 if levels or np.all(design == 1) else -0.5
            years = np.floor(params[:, j] - (lowest if near is None else near[j] - 0.5))
            if follower and (lost := follower.parameter.moves_by):
                shift = _as_coefficients(design[:, None] * space[lost].design, follower)
                if shift is None:
                    continue  # t0 cannot follow, so this branch is part of the fit
                moved = params[:, space.where[lost]] @ shift
                params[:, space.where[follower.name]] -= years[:, None] * moved
            params[:, j] -= years
            if near is None:  # a tiny negative number plus 1 rounds to 1
                params[:, j] = np.minimum(params[:, j], np.nextafter(lowest + 1, 0))


def _as_coefficients(columns: Array, block: Block) -> Array | None:
    """Return the coefficients with which an unbounded block gives each column."""
    if block.limits or block.bounds != UNBOUNDED:
        return None
    if block.shared and len(columns) == 1:
        return columns.T
    columns = columns * np.ones((len(block.design), 1))
    coefficients = block.regress(columns.T)
    exact = np.allclose(block.design @ coefficients.T, columns)
    return coefficients if exact else None


@dataclass(frozen=True)
class Solutions:
    """The ends of a batch of local fits.

    `misfit` is the negative log-likelihood up to a constant, and is infinite
    for a fit that could not start.
    """

    params: Array
    misfit: Array
    converged: Mask

    def __len__(self) -> int:
        return len(self.misfit)

    def __getitem__(self, which: Indices | Mask | slice) -> Solutions:
        return Solutions(self.params[which], self.misfit[which], self.converged[which])

    def __setitem__(self, which: Indices | Mask, other: Solutions) -> None:
        self.params[which] = other.params
        self.misfit[which] = other.misfit
        self.converged[which] = other.converged

    def __add__(self, other: Solutions) -> Solutions:
        return Solutions(
            np.concatenate([self.params, other.params]),
            np.concatenate([self.misfit, other.misfit]),
            np.concatenate([self.converged, other.converged]),
        )

    def ranked(self) -> Solutions:
        """Return the finite solutions, best first."""
        order = np.argsort(self.misfit, kind="stable")
        return self[order[np.isfinite(self.misfit[order])]]
