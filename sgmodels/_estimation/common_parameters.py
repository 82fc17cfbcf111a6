"""Fitting groups that have some parameters in common, and all the others their own.

The information is then a block for each group, with a border. So the solver moves the
common parameters alone, and at each step fits all the groups apart, as one batch. Time
and memory are linear in the number of groups.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from sgmodels._estimation import grid_search
from sgmodels._estimation.global_search import BATCH, search_each, search_shared
from sgmodels._estimation.multistart import multistart_each
from sgmodels._estimation.objective import Objective, ObjectiveValue
from sgmodels._estimation.parameter_space import ParameterSpace
from sgmodels._estimation.problem import Problem
from sgmodels._estimation.reparameterisation import Reparameterisation
from sgmodels._estimation.solver import minimise
from sgmodels._likelihoods.indexing import chunks
from sgmodels._likelihoods.sufficient_statistics import SufficientStats, joined, padded
from sgmodels._parallel import progress
from sgmodels._typing import Array, Indices, Mask

_CANDIDATES = 7  # groups whose own values are tried for all
_FINALISTS = 3
_ROUNDS = 4
_FEW_GROUPS = 30  # with more, their total is smooth in the common parameters


class _Profiled(Objective):
    """The total nll at the groups' best, for a batch of common values."""

    def __init__(
        self, reparam: Reparameterisation, common: Collection[str], groups: int
    ) -> None:
        super().__init__(reparam)
        self.common = reparam.marking(common)
        self.groups = groups
        self.pinned = ~self.common
        self.own = reparam.start.reshape(-1, groups, reparam.size).copy()
        self.best = np.full(len(self.own), np.inf)
        self.sigma_hat: dict[int, Array] = {}

    def __call__(self, x: Array, fits: Indices) -> ObjectiveValue:
        rows = (self.groups * fits[:, None] + np.arange(self.groups)).ravel()
        inner = _Some(self.reparam, rows, self.common)
        start = np.where(self.common, x[:, None], self.own[fits]).reshape(len(rows), -1)
        ends = minimise(inner, start, 1e-8, 25)[0]
        at = inner(ends, np.arange(len(rows)))

        # Take out of each block what its own coordinates, if off their bounds, make up for.
        free = ~self.common & (ends > self.reparam.lower) & (ends < self.reparam.upper)
        information = np.nan_to_num(at.information, posinf=0, neginf=0)
        block = information * free[:, None] * free[:, :, None]
        np.einsum("bii->bi", block)[:] += (
            ~free + 1e-9 * np.einsum("bii->bi", information) + 1e-100
        )
        follows = np.linalg.solve(block, information * free[:, :, None]).swapaxes(1, 2)
        gradient = at.gradient - (follows @ (at.gradient * free)[..., None])[..., 0]
        information -= follows @ (information * free[:, :, None])

        value, gradient, information = (
            each.reshape(len(fits), self.groups, *each.shape[1:]).sum(axis=1)
            for each in (
                at.value,
                gradient * self.common,
                information * np.outer(self.common, self.common),
            )
        )
        for i in np.flatnonzero(value < self.best[fits]):
            own = slice(i * self.groups, (i + 1) * self.groups)
            self.best[fits[i]] = value[i]
            self.own[fits[i]] = ends[own]
            self.sigma_hat[fits[i]] = at.sigma_hat[own]
        diagonal = np.abs(np.einsum("bii->bi", information))
        return ObjectiveValue(value, gradient, information, x[:, :0], diagonal)


class _Some(Objective):
    """Some `rows` of a chart's batch, with the common coordinates pinned."""

    def __init__(
        self, reparam: Reparameterisation, rows: Indices, pinned: Mask
    ) -> None:
        super().__init__(reparam)
        self.rows = rows
        self.pinned = pinned

    def __call__(self, x: Array, fits: Indices) -> ObjectiveValue:
        return super().__call__(x, self.rows[fits])


@np.errstate(all="ignore")
def _fitted(
    problem: Problem, common: Collection[str], tables: Array
) -> tuple[float, Array]:
    """Return the best local fit from some tables of parameters, (tables, groups, size)."""
    count, groups = tables.shape[:2]
    batch = problem.on(problem.cells.sets(np.tile(np.arange(groups), count)))
    reparam = Reparameterisation(batch, np.vstack(list(tables)), False, common)
    objective = _Profiled(reparam, common, groups)

    def tolerance(nll: Array) -> Array:
        return np.maximum(0.02 * (nll - nll.min()), 1e-8)

    minimise(objective, reparam.start[::groups], tolerance, 60)
    i = int(np.argmin(objective.best))
    if i not in objective.sigma_hat:
        return np.inf, tables[0]
    rows = slice(i * groups, (i + 1) * groups)
    return float(objective.best[i]), reparam.decode(
        objective.own[i], objective.sigma_hat[i], rows
    )


def least_nll(
    problem: Problem,
    sets: Sequence[SufficientStats],
    common: Collection[str],
    apart: Array,
) -> float:
    """Return the least total nll that a global search finds.

    `problem` has every parameter shared, and `apart` is each group's own best fit.
    """
    space = problem.space
    held = np.isin(problem.space.names, list(common))
    # Try the fit to all the data as one, and the values of groups across the range.
    pooled = search_shared(problem.on(joined(sets).pooled())).params[:2]
    order = np.argsort(apart[:, np.argmax(held)])
    some = np.unique(np.linspace(0, len(order) - 1, _CANDIDATES).round().astype(int))
    candidates = np.vstack([pooled, apart[order[some]]])
    nll, table, multimodal = _best_among(problem, sets, held, candidates, apart)
    # Where growth stops, each age that can be in or out of the stop makes an optimum.
    multimodal |= problem.likelihood.growth.curve.clock.no_growth_parameter is not None
    for _ in range(_ROUNDS if multimodal and len(sets) <= _FEW_GROUPS else 0):
        other, moved, _ = _best_among(
            problem, sets, held, _around(space, table[0], held), table
        )
        if other > nll - 1e-3:
            break
        nll = other
        table = moved
    return nll


def _around(space: ParameterSpace, values: Array, held: Mask) -> Array:
    """Return candidates near some values, and up to half a year or a factor of 3 away."""
    sizes = np.repeat(np.geomspace(0.02, 0.5, 5), 2) * np.resize([1, -1], 10)
    steps = sizes[:, None] * np.ones(space.size)
    if held[space.of_curve].sum() > 1:
        steps *= np.random.default_rng(0).normal(
            size=steps.shape
        )  # so that it is repeatable
    scales = np.array([b.parameter.has_units or b.bounds[0] > 0 for b in space.blocks])
    steps[:, ~space.of_curve] = 0
    return np.where(scales, values * np.exp(2 * steps), values + steps).clip(*space.box)


def _best_among(
    problem: Problem,
    sets: Sequence[SufficientStats],
    held: Mask,
    candidates: Array,
    extra_starts: Array,
) -> tuple[float, Array, bool]:
    """Return the best fit from some candidates, and whether any group had rival optima."""
    batch = problem.on(padded(sets))
    common = np.array(problem.space.names)[held].tolist()
    parts = [
        _tried(problem, sets[chunk], held, candidates, extra_starts[chunk])
        for chunk in progress(list(chunks(len(sets), 1, BATCH)), "groups")
    ]
    totals = sum(each for each, _ in parts)
    tables = np.hstack([each for _, each in parts])
    nll, table = _fitted(batch, common, tables[np.argsort(totals)[:_FINALISTS]])
    for _ in range(_ROUNDS):  # until no group can do better under the common values
        found = search_each(_holding(problem, held, table[0]), sets, table[:, None])
        if sum(each.nll.min(initial=np.inf) for each in found) > nll - 1e-4:
            break
        nll, table = _fitted(
            batch, common, np.array([[each.params[0] for each in found]])
        )
    return nll, table, max(map(len, found)) > 1


def _holding(problem: Problem, held: Mask, values: Array) -> Problem:
    space = problem.space
    for j in np.flatnonzero(held).tolist():
        space = space.holding(j, values[j])
    return problem.within(space)


def _tried(
    problem: Problem,
    sets: Sequence[SufficientStats],
    held: Mask,
    candidates: Array,
    apart: Array,
) -> tuple[Array, Array]:
    """Return each candidate's total nll and table, from a rough search of each group."""
    tables = np.where(held, candidates[:, None], apart)
    groups = np.arange(len(sets))
    starts = []
    owners = []
    for number, table in enumerate(tables):
        found, owner = grid_search.starts(
            _holding(problem, held, table[0]), sets, False
        )
        starts += [found, table]
        owners.append(np.r_[owner, groups] + number * len(sets))
    cells = padded(sets).sets(np.tile(groups, len(tables)))
    pinned = replace(
        problem, cells=cells, pinned=tuple(np.array(problem.space.names)[held])
    )
    ends = multistart_each(
        pinned,
        np.vstack(starts),
        np.concatenate(owners),
        tables[..., 0].size,
        rough=True,
    )
    for row, end in zip(tables.reshape(len(ends), -1), ends, strict=True):
        row[:] = end.params[0] if len(end) else row
    nll = np.array([end.nll.min(initial=np.inf) for end in ends])
    return nll.reshape(len(tables), -1).sum(axis=1), tables
