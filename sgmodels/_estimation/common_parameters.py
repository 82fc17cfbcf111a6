"""The global search for groups with some parameters in common, and the rest per group.

The information is then block diagonal with a border (an arrowhead matrix). So the
solver minimises the profile nll of the common parameters, and at each step fits all the
groups separately, as one batch.

`joint_search` can fit the same models, but its dense matrices limit it to tens of
groups. Here time and memory are linear in the number of groups. In return, the
likelihood must be one that `batches_data_sets`.

A *table* holds a value for each group (rows) and parameter (columns).
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from sgmodels._estimation import grid_search
from sgmodels._estimation.global_search import (
    SETS_PER_BATCH,
    search_each,
    search_shared,
)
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

_CANDIDATES = 7  # groups whose separate estimates are tried as the common values
_FINALISTS = 3  # candidates that get a full local fit
_ROUNDS = 4
_FEW_GROUPS = 30  # with more, their total is smooth in the common parameters


class _ProfileObjective(Objective):
    """The profile nll of the common parameters, summed over groups, for a batch of fits.

    For each fit it keeps the least nll so far, and the groups' coordinates there, which
    are the warm start of the next evaluation.
    """

    def __init__(
        self, reparam: Reparameterisation, common: Collection[str], groups: int
    ) -> None:
        super().__init__(reparam)
        self.common = reparam.marking(common)
        self.groups = groups
        self.pinned = ~self.common
        self.best_x = reparam.start.reshape(-1, groups, reparam.size).copy()
        self.best_nll = np.full(len(self.best_x), np.inf)
        self.sigma_hat: dict[int, Array] = {}

    def __call__(self, x: Array, fits: Indices) -> ObjectiveValue:
        rows = (self.groups * fits[:, None] + np.arange(self.groups)).ravel()
        inner = _GroupObjective(self.reparam, rows, self.common)
        start = np.where(self.common, x[:, None], self.best_x[fits])
        group_x, *_ = minimise(inner, start.reshape(len(rows), -1), 1e-8, 25)
        by_group = inner(group_x, np.arange(len(rows)))

        # Schur complement of each group's block: eliminate the group's own coordinates,
        # other than those on a bound. A tiny ridge keeps the block invertible.
        interior = (group_x > self.reparam.lower) & (group_x < self.reparam.upper)
        free = ~self.common & interior
        information = np.nan_to_num(by_group.information, posinf=0, neginf=0)
        block = information * free[:, None] * free[:, :, None]
        np.einsum("bii->bi", block)[:] += (
            ~free + 1e-9 * np.einsum("bii->bi", information) + 1e-100
        )
        free_rows = information * free[:, :, None]
        free_gradient = (by_group.gradient * free)[..., None]
        multipliers = np.linalg.solve(block, free_rows).swapaxes(1, 2)
        gradient = by_group.gradient - (multipliers @ free_gradient)[..., 0]
        information -= multipliers @ free_rows

        def sum_over_groups(terms: Array) -> Array:
            return terms.reshape(len(fits), self.groups, *terms.shape[1:]).sum(axis=1)

        value = sum_over_groups(by_group.value)
        gradient = sum_over_groups(gradient * self.common)
        information = sum_over_groups(information * np.outer(self.common, self.common))
        for i in np.flatnonzero(value < self.best_nll[fits]):
            group_rows = slice(i * self.groups, (i + 1) * self.groups)
            self.best_nll[fits[i]] = value[i]
            self.best_x[fits[i]] = group_x[group_rows]
            self.sigma_hat[fits[i]] = by_group.sigma_hat[group_rows]
        diagonal = np.abs(np.einsum("bii->bi", information))
        return ObjectiveValue(value, gradient, information, x[:, :0], diagonal)


class _GroupObjective(Objective):
    """The nll of the groups in some `rows` of a batch, with the common coordinates pinned."""

    def __init__(
        self, reparam: Reparameterisation, rows: Indices, pinned: Mask
    ) -> None:
        super().__init__(reparam)
        self.rows = rows
        self.pinned = pinned

    def __call__(self, x: Array, fits: Indices) -> ObjectiveValue:
        return super().__call__(x, self.rows[fits])


@np.errstate(all="ignore")
def _best_local_fit(
    problem: Problem, common: Collection[str], tables: Array
) -> tuple[float, Array]:
    """Return the best local fit from some tables of parameters, (tables, groups, size)."""
    count, groups = tables.shape[:2]
    batch = problem.on(problem.cells.sets(np.tile(np.arange(groups), count)))
    reparam = Reparameterisation(batch, np.vstack(list(tables)), False, common)
    objective = _ProfileObjective(reparam, common, groups)

    def tolerance(nll: Array) -> Array:
        return np.maximum(0.02 * (nll - nll.min()), 1e-8)

    minimise(objective, reparam.start[::groups], tolerance, 60)
    i = int(np.argmin(objective.best_nll))
    if i not in objective.sigma_hat:
        return np.inf, tables[0]
    rows = slice(i * groups, (i + 1) * groups)
    table = reparam.decode(objective.best_x[i], objective.sigma_hat[i], rows)
    return float(objective.best_nll[i]), table


def least_nll(
    problem: Problem,
    sets: Sequence[SufficientStats],
    common: Collection[str],
    separate_fits: Array,
) -> float:
    """Return the least total nll that a global search finds.

    `problem` has every parameter shared, and `separate_fits` has each group's estimates.
    """
    space = problem.space
    is_common = np.isin(problem.space.names, list(common))
    # The candidates for the common values: the pooled fit, and groups at even quantiles.
    pooled = search_shared(problem.on(joined(sets).pooled())).params[:2]
    order = np.argsort(separate_fits[:, np.argmax(is_common)])
    ranks = np.unique(np.linspace(0, len(order) - 1, _CANDIDATES).round().astype(int))
    candidates = np.vstack([pooled, separate_fits[order[ranks]]])
    nll, table, multimodal = _fit_candidates(
        problem, sets, is_common, candidates, separate_fits
    )
    # Each age that can fall in or out of a no-growth period makes a local optimum.
    multimodal |= problem.likelihood.growth.curve.clock.no_growth_parameter is not None
    hops = _ROUNDS if multimodal and len(sets) <= _FEW_GROUPS else 0
    for _ in range(hops):  # basin hopping
        candidates = _perturbed_candidates(space, table[0], is_common)
        new_nll, new_table, _ = _fit_candidates(
            problem, sets, is_common, candidates, table
        )
        if new_nll > nll - 1e-3:
            break
        nll = new_nll
        table = new_table
    return nll


def _perturbed_candidates(
    space: ParameterSpace, values: Array, is_common: Mask
) -> Array:
    """Return candidates near some values, and up to half a year or a factor of 3 away."""
    sizes = np.repeat(np.geomspace(0.02, 0.5, 5), 2) * np.resize([1, -1], 10)
    steps = sizes[:, None] * np.ones(space.size)
    if is_common[space.of_curve].sum() > 1:
        rng = np.random.default_rng(0)  # the search must be repeatable
        steps *= rng.normal(size=steps.shape)
    on_log_scale = np.array(
        [b.parameter.has_units or b.bounds[0] > 0 for b in space.blocks]
    )
    steps[:, ~space.of_curve] = 0
    candidates = np.where(on_log_scale, values * np.exp(2 * steps), values + steps)
    return candidates.clip(*space.box)


def _fit_candidates(
    problem: Problem,
    sets: Sequence[SufficientStats],
    is_common: Mask,
    candidates: Array,
    extra_starts: Array,
) -> tuple[float, Array, bool]:
    """Return the best fit from some candidates, and whether any group had rival optima."""
    batch = problem.on(padded(sets))
    common = np.array(problem.space.names)[is_common].tolist()
    parts = [
        _score_candidates(
            problem, sets[chunk], is_common, candidates, extra_starts[chunk]
        )
        for chunk in progress(list(chunks(len(sets), 1, SETS_PER_BATCH)), "groups")
    ]
    totals = sum(part_nll for part_nll, _ in parts)
    tables = np.hstack([part_tables for _, part_tables in parts])
    nll, table = _best_local_fit(batch, common, tables[np.argsort(totals)[:_FINALISTS]])
    for _ in range(_ROUNDS):  # until no group can do better under the common values
        by_group = search_each(
            _holding(problem, is_common, table[0]), sets, table[:, None]
        )
        if sum(optima.nll.min(initial=np.inf) for optima in by_group) > nll - 1e-4:
            break
        start = np.array([[optima.params[0] for optima in by_group]])
        nll, table = _best_local_fit(batch, common, start)
    return nll, table, max(map(len, by_group)) > 1


def _holding(problem: Problem, is_common: Mask, values: Array) -> Problem:
    return problem.within(problem.space.holding_all(is_common, values))


def _score_candidates(
    problem: Problem,
    sets: Sequence[SufficientStats],
    is_common: Mask,
    candidates: Array,
    separate_fits: Array,
) -> tuple[Array, Array]:
    """Return each candidate's total nll and table, from a rough search of each group."""
    tables = np.where(is_common, candidates[:, None], separate_fits)
    groups = np.arange(len(sets))
    starts = []
    owners = []
    for number, table in enumerate(tables):
        grid_starts, owner = grid_search.starts(
            _holding(problem, is_common, table[0]), sets, thorough=False
        )
        starts += [grid_starts, table]
        owners.append(np.r_[owner, groups] + number * len(sets))
    cells = padded(sets).sets(np.tile(groups, len(tables)))
    pinned = replace(
        problem, cells=cells, pinned=tuple(np.array(problem.space.names)[is_common])
    )
    by_group = multistart_each(
        pinned,
        np.vstack(starts),
        np.concatenate(owners),
        tables[..., 0].size,
        rough=True,
    )
    for row, optima in zip(tables.reshape(len(by_group), -1), by_group, strict=True):
        row[:] = optima.params[0] if len(optima) else row
    nll = np.array([optima.nll.min(initial=np.inf) for optima in by_group])
    return nll.reshape(len(tables), -1).sum(axis=1), tables
