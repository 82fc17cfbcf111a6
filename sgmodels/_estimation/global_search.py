"""The global search for problems in which every parameter is shared.

Such a problem has so few dimensions that a grid can cover them. A grid search gives
starting values, a multistart runs from those, and a finer grid or basin hopping follows
where the likelihood may be multimodal.

Parameter formulas make too many dimensions for a grid. `joint_search` and
`common_parameters` handle those, and build their starts from this search.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sgmodels._estimation import grid_search
from sgmodels._estimation.multistart import multistart, multistart_each
from sgmodels._estimation.optima import NLL_MARGIN, distinct_optima
from sgmodels._estimation.problem import LocalFits, Problem
from sgmodels._estimation.solver import solve
from sgmodels._likelihoods.indexing import distinct, first_of_each, of_similar_size
from sgmodels._likelihoods.sufficient_statistics import SufficientStats, padded
from sgmodels._typing import Array

_RIVAL_GAP = 4.0  # a second optimum this near the best, in nll, suggests more
_MANY_CELLS = 20_000  # with more, only the best optima are refitted to the full data
_BATCHED_CELLS = 3000  # a larger set is searched alone, on fewer cells
_HOPS = 3  # the most rounds of basin hopping

ROUGH_TOLERANCE = 0.02  # in nll
SETS_PER_BATCH = 150  # sets that are searched together


def search_shared(problem: Problem, extra_starts: Array | None = None) -> LocalFits:
    """Return the distinct local optima that a global search finds, best first.

    `extra_starts` are starting values to try beside the search's own.
    """
    coarse = problem.on(problem.likelihood.search.coarsened(problem.cells))
    exact = coarse.cells is problem.cells
    margin = NLL_MARGIN if exact else NLL_MARGIN + 1e-4 * problem.cells.count.sum()
    [optima] = _search_batch(
        coarse,
        [coarse.cells],
        None if extra_starts is None else extra_starts[None],
        margin,
    )
    if exact or not len(optima):
        return optima
    finalists = 3 if len(problem.cells) > _MANY_CELLS else None
    return distinct_optima(problem, multistart(problem, optima.params[:finalists]))


def rough_search(problem: Problem) -> LocalFits:
    """Return about the best fit, from the first grid alone. It serves to rank models."""
    coarse = problem.on(problem.likelihood.search.coarsened(problem.cells))
    starts, owner = grid_search.starts(coarse, [coarse.cells], thorough=False)
    [fits] = multistart_each(coarse, starts, owner, 1, rough=True)
    exact = coarse.cells is problem.cells
    return fits[:1] if exact else solve(problem, fits.params[:1], ROUGH_TOLERANCE)


def search_each(
    problem: Problem, sets: Sequence[SufficientStats], extra_starts: Array | None = None
) -> list[LocalFits]:
    """Run `search_shared` on some data sets, with `extra_starts` (sets, starts, size)."""
    size = np.array([len(cells) for cells in sets])
    batchable = (size <= _BATCHED_CELLS) & problem.likelihood.batches_data_sets
    optima_by_set = {
        i: search_shared(
            problem.on(sets[i]), None if extra_starts is None else extra_starts[i]
        )
        for i in np.flatnonzero(~batchable).tolist()
    }
    for similar in of_similar_size(size[batchable], SETS_PER_BATCH):
        members = np.flatnonzero(batchable)[similar]
        batch = _search_batch(
            problem,
            [sets[i] for i in members.tolist()],
            None if extra_starts is None else extra_starts[members],
        )
        optima_by_set.update(zip(members.tolist(), batch, strict=True))
    return [optima_by_set[i] for i in range(len(sets))]


def search_at(problem: Problem, index: int, extra_starts: Array) -> list[LocalFits]:
    """Search with coefficient `index` held at its value in each of `extra_starts` in turn."""
    problems = [
        problem.within(problem.space.holding(index, value))
        for value in extra_starts[:, index]
    ]
    if (
        problem.likelihood.search.coarsened(problem.cells) is not problem.cells
        or problem.added_term
    ):
        return [
            search_shared(held, extra_start[None])
            for held, extra_start in zip(problems, extra_starts, strict=True)
        ]
    starts = []
    for held, extra_start in zip(problems, extra_starts, strict=True):
        grid_starts, _ = grid_search.starts(held, [held.cells], thorough=False)
        starts.append(np.vstack([grid_starts, extra_start]))
    owner = np.arange(len(problems)).repeat([len(vectors) for vectors in starts])
    pinned = replace(problem, pinned=(problem.space.names[index],))
    fits_by_value = multistart_each(pinned, np.vstack(starts), owner, len(problems))
    return [
        _search_further(held, [held.cells], [distinct_optima(held, fits)], NLL_MARGIN)[
            0
        ]
        for held, fits in zip(problems, fits_by_value, strict=True)
    ]


def _search_batch(
    problem: Problem,
    sets: Sequence[SufficientStats],
    extra_starts: Array | None,
    margin: float = NLL_MARGIN,
) -> list[LocalFits]:
    starts, owner = grid_search.starts(problem, sets, thorough=False)
    if extra_starts is not None:
        starts = np.vstack([starts, *extra_starts])
        owner = np.r_[owner, np.arange(len(sets)).repeat(extra_starts.shape[1])]
    if problem.likelihood.search.costly:  # its grids overlap
        once = np.sort(first_of_each(distinct([owner, *starts.T])))
        starts = starts[once]
        owner = owner[once]
    fits_by_set = multistart_each(_batched(problem, sets), starts, owner, len(sets))
    nll_margin = margin * problem.likelihood.search.nll_unit
    fits_by_set = [fits[fits.nll < fits.nll[:1] + nll_margin] for fits in fits_by_set]
    optima = [
        distinct_optima(problem.on(cells), fits, margin)
        for cells, fits in zip(sets, fits_by_set, strict=True)
    ]
    return _search_further(problem, sets, optima, margin)


def _batched(problem: Problem, sets: Sequence[SufficientStats]) -> Problem:
    return problem.on(sets[0] if len(sets) == 1 else padded(sets))


def _search_further(
    problem: Problem,
    sets: Sequence[SufficientStats],
    optima: list[LocalFits],
    margin: float,
) -> list[LocalFits]:
    """Search again: by basin hopping if there are `neighbours`, or else on a finer grid.

    The finer grid is only for the sets that look multimodal.
    """
    if _neighbours(problem.on(sets[0]), optima[0]) is not None:
        return [
            _basin_hopping(problem.on(cells), fits)
            for cells, fits in zip(sets, optima, strict=True)
        ]
    if multimodal := [
        i for i, fits in enumerate(optima) if _looks_multimodal(problem, fits)
    ]:
        multimodal_sets = [sets[i] for i in multimodal]
        best = np.array([optima[i].nll.min(initial=np.inf) for i in multimodal])
        batch = _batched(problem, multimodal_sets)
        starts, owner = grid_search.starts(problem, multimodal_sets, thorough=True)
        new_fits = multistart_each(batch, starts, owner, len(multimodal_sets), best)
        for i, fits in zip(multimodal, new_fits, strict=True):
            optima[i] = distinct_optima(problem.on(sets[i]), optima[i] + fits, margin)
    return optima


def _neighbours(problem: Problem, optima: LocalFits) -> Array | None:
    season_held = any(block.fixed for block in problem.space.angles)
    if not len(optima) or (season_held and problem.likelihood.search.hops_over_seasons):
        return None
    p = problem.likelihood.search.neighbours(
        problem.cells, problem.values(optima.params[:1])
    )
    if p is None:
        return None
    starts = np.hstack([p[name] for name in problem.space.names])
    # Bounds may make some alike.
    return np.unique(starts.clip(*problem.space.box), axis=0)


def _basin_hopping(problem: Problem, optima: LocalFits) -> LocalFits:
    """Restart from the neighbours of the best fit, until that gains nothing."""
    for _ in range(_HOPS):
        best = optima.nll[0]
        starts = _neighbours(problem, optima)
        if starts is None:
            break
        optima = distinct_optima(problem, optima + multistart(problem, starts, best))
        if optima.nll[0] > best - 0.1 * problem.likelihood.search.nll_unit:
            break
    return optima


def _looks_multimodal(problem: Problem, optima: LocalFits) -> bool:
    """Say whether the likelihood looks able to hide a better optimum."""
    likelihood = problem.likelihood
    space = problem.space
    if likelihood.search.multimodal or likelihood.growth.curve.clock.kinked:
        return True
    if len(optima) == 0 or not optima.converged[0]:
        return True
    linear = [
        b for b in space.curve if b.parameter in likelihood.growth.linear_parameters
    ]
    if len(linear) > 1 and all(block.fixed for block in linear):
        return True  # no linear parameter is free to offset the grid's coarseness
    for bound in space.binding(optima.params[0]):
        if bound.block.parameter.angle or any(bound.block is b for b in linear):
            return True
    return len(optima) > 1 and bool(optima.nll[1] < optima.nll[0] + _RIVAL_GAP)
