"""Everything that defines one maximum-likelihood problem, and its solutions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Generic

import numpy as np

from sgmodels._estimation.parameter_space import Block, ParameterSpace
from sgmodels._likelihoods.base import GrowthLikelihood, Likelihood
from sgmodels._likelihoods.priors import Prior
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Indices, Mask, Values
from sgmodels.curves._parameter import UNBOUNDED

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    # A plain `Problem` is that of a growth curve. The solver takes any likelihood.
    L = TypeVar("L", bound=Likelihood, default=GrowthLikelihood, covariant=True)
else:
    from typing import TypeVar

    L = TypeVar("L")


@dataclass(frozen=True)
class Problem(Generic[L]):
    """A likelihood, the allowed coefficients, and data.

    Its nll includes any `priors`, and the `added_term` of a subclass's own log-likelihood. The
    shared parameters that are `pinned` stay where each local fit starts them.
    """

    likelihood: L
    space: ParameterSpace
    cells: SufficientStats
    added_term: Callable[[Array], float] | None = None
    pinned: tuple[str, ...] = ()
    priors: tuple[Prior, ...] = ()

    def on(self, cells: SufficientStats) -> Problem[L]:
        return replace(self, cells=cells)

    def within(self, space: ParameterSpace) -> Problem[L]:
        return replace(self, space=space)

    def sets(self, which: Indices | int) -> Problem[L]:
        """Return the problem for some data sets of a batch."""
        priors = tuple(prior.sets(which) for prior in self.priors)
        return replace(self, cells=self.cells.sets(which), priors=priors)

    def without_formulas(self) -> Problem[L]:
        """Return this problem with one value of each parameter in all strata."""
        priors = tuple(prior.for_one_stratum() for prior in self.priors)
        return replace(self, space=self.space.pooled(), priors=priors)

    def values(self, params: Array, order: int = 0) -> Values:
        """Return each parameter in each cell, for one or many vectors."""
        return self.space.values(params, self.cells.stratum, order)

    def canonical(self, params: Array, near: Array | None = None) -> Array:
        """Move the season by whole years, and t0 with it, leaving the curve alone.

        Times of year go into [0, 1) and their differences the short way round,
        or else everything goes within half a year of the vector `near`.
        """
        space = self.space
        params = params.copy()
        if near is None and space.all_shared:
            p = self.likelihood.relabelled(self.values(params))
            if all(space[name].bounds == space[name].parameter.bounds for name in p):
                for name, values in p.items():
                    params[:, space.where[name]] = values
        for angle in space.angles:
            if angle.bounds == UNBOUNDED:
                self._wrap_angle(angle, params, near)
        return params

    def _wrap_angle(self, angle: Block, params: Array, near: Array | None) -> None:
        """Shift an angle's coefficients by whole years, in place, and t0 to match."""
        space = self.space
        origin = next((b for b in space.curve if b.parameter.shifts_by), None)
        # Coefficients are levels, not differences, if no stratum adds two of them.
        are_levels = angle.shared or ((angle.design != 0).sum(axis=1) == 1).all()
        for column, design in enumerate(angle.design.T):
            if column in angle.limits or (design % 1).any():
                continue
            j = space.where[angle.name].start + column
            lowest = 0.0 if are_levels or (design == 1).all() else -0.5
            years = np.floor(params[:, j] - (lowest if near is None else near[j] - 0.5))
            if origin and (no_growth := origin.parameter.shifts_by):
                shift = _as_coefficients(
                    design[:, None] * space[no_growth].design, origin
                )
                if shift is None:
                    continue  # t0 cannot follow, so this branch is part of the fit
                moved = params[:, space.where[no_growth]] @ shift
                params[:, space.where[origin.name]] -= years[:, None] * moved
            params[:, j] -= years
            if near is None:  # a tiny negative number plus 1 rounds to 1
                params[:, j] = np.minimum(params[:, j], np.nextafter(lowest + 1, 0))


def with_widest_bounds(problems: Sequence[Problem]) -> Problem:
    """Return one problem for some groups, whose default bounds follow their own data."""
    blocks = []
    for alike in zip(*(problem.space.blocks for problem in problems), strict=True):
        widest = max(alike, key=lambda block: block.bounds[1])
        lowest = min(block.bounds[0] for block in alike)
        blocks.append(replace(widest, bounds=(lowest, widest.bounds[1])))
    return problems[0].within(ParameterSpace(blocks))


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
class LocalFits:
    """The results of a batch of local fits.

    `nll` is the negative log-likelihood up to a constant, and is infinite
    for a fit that could not start.
    """

    params: Array
    nll: Array
    converged: Mask

    def __len__(self) -> int:
        return len(self.nll)

    def __getitem__(self, which: Indices | Mask | slice) -> LocalFits:
        return LocalFits(self.params[which], self.nll[which], self.converged[which])

    def __setitem__(self, which: Indices | Mask, other: LocalFits) -> None:
        self.params[which] = other.params
        self.nll[which] = other.nll
        self.converged[which] = other.converged

    def __add__(self, other: LocalFits) -> LocalFits:
        return LocalFits(
            np.concatenate([self.params, other.params]),
            np.concatenate([self.nll, other.nll]),
            np.concatenate([self.converged, other.converged]),
        )

    def ranked(self) -> LocalFits:
        """Return the finite solutions, best first."""
        order = np.argsort(self.nll, kind="stable")
        return self[order[np.isfinite(self.nll[order])]]
