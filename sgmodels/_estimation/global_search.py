"""The global search for problems in which every parameter is shared."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sgmodels._estimation import grid_search
from sgmodels._estimation.multistart import multistart, multistart_each
from sgmodels._estimation.optima import KEPT, distinct_optima
from sgmodels._estimation.problem import LocalFits, Problem
from sgmodels._likelihoods.sufficient_statistics import SufficientStats, padded
from sgmodels._typing import Array

_CLOSE = 4.0  # an optimum this near the best in log-likelihood suggests that there are others
_MANY_CELLS = 20_000
_BATCHED_CELLS = 3000  # a larger set is searched alone, on fewer cells
_HOPS = 3
BATCH = 150  # sets that are searched together


def search_shared(problem: Problem, extra_starts: Array | None = None) -> LocalFits:
    """Return the distinct local optima that a global search finds, best first.

    `extra_starts` are starting values to try beside the search's own.
    """
    coarse = problem.on(problem.likelihood.search.coarsened(problem.cells))
    exact = coarse.cells is problem.cells
    margin = KEPT if exact else KEPT + 1e-4 * problem.cells.count.sum()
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


def search_each(
    problem: Problem, sets: Sequence[SufficientStats], extra_starts: Array | None = None
) -> list[LocalFits]:
    """Run `search_shared` on some data sets, with `extra_starts` (sets, starts, size)."""
    size = np.array([len(cells) for cells in sets])
    together = (size <= _BATCHED_CELLS) & problem.likelihood.batches_data_sets
    found = {
        i: search_shared(
            problem.on(sets[i]), None if extra_starts is None else extra_starts[i]
        )
        for i in np.flatnonzero(~together).tolist()
    }
    order = np.flatnonzero(together)[np.argsort(size[together], kind="stable")]
    while len(order):  # in order of size, so that little is padded
        own = order[:BATCH][size[order[:BATCH]] <= 2 * size[order[0]] + 50]
        batch = _search_batch(
            problem,
            [sets[i] for i in own.tolist()],
            None if extra_starts is None else extra_starts[own],
        )
        found.update(zip(own.tolist(), batch, strict=True))
        order = order[len(own) :]
    return [found[i] for i in range(len(sets))]


def search_at(problem: Problem, index: int, extra_starts: Array) -> list[LocalFits]:
    """Search with one coefficient held at its value in each of `extra_starts` in turn."""
    held = [
        problem.within(problem.space.holding(index, value))
        for value in extra_starts[:, index]
    ]
    if (
        problem.likelihood.search.coarsened(problem.cells) is not problem.cells
        or problem.added_term
    ):
        return [
            search_shared(own, extra_start[None])
            for own, extra_start in zip(held, extra_starts, strict=True)
        ]
    starts = [
        np.vstack([grid_search.starts(own, [own.cells], False)[0], extra_start])
        for own, extra_start in zip(held, extra_starts, strict=True)
    ]
    owner = np.arange(len(held)).repeat([len(each) for each in starts])
    pinned = replace(problem, pinned=(problem.space.names[index],))
    ends = multistart_each(pinned, np.vstack(starts), owner, len(held))
    return [
        _followed_up(own, [own.cells], [distinct_optima(own, end)], KEPT)[0]
        for own, end in zip(held, ends, strict=True)
    ]


def _search_batch(
    problem: Problem,
    sets: Sequence[SufficientStats],
    extra_starts: Array | None,
    margin: float = KEPT,
) -> list[LocalFits]:
    starts, owner = grid_search.starts(problem, sets, thorough=False)
    if extra_starts is not None:
        starts = np.vstack([starts, *extra_starts])
        owner = np.r_[owner, np.arange(len(sets)).repeat(extra_starts.shape[1])]
    ends = multistart_each(_on_all(problem, sets), starts, owner, len(sets))
    reach = margin * problem.likelihood.search.nll_unit
    ends = [own[own.nll < own.nll[:1] + reach] for own in ends]
    optima = [
        distinct_optima(problem.on(cells), own, margin)
        for cells, own in zip(sets, ends, strict=True)
    ]
    return _followed_up(problem, sets, optima, margin)


def _on_all(problem: Problem, sets: Sequence[SufficientStats]) -> Problem:
    return problem.on(sets[0] if len(sets) == 1 else padded(sets))


def _followed_up(
    problem: Problem,
    sets: Sequence[SufficientStats],
    optima: list[LocalFits],
    margin: float,
) -> list[LocalFits]:
    """Look further, where the likelihood names rivals or looks able to hide them."""
    if _neighbours(problem.on(sets[0]), optima[0]) is not None:
        return [
            _hopped(problem.on(cells), own)
            for cells, own in zip(sets, optima, strict=True)
        ]
    if multimodal := [
        i for i, own in enumerate(optima) if _looks_multimodal(problem, own)
    ]:
        some = [sets[i] for i in multimodal]
        best = np.array([optima[i].nll.min(initial=np.inf) for i in multimodal])
        more = multistart_each(
            _on_all(problem, some),
            *grid_search.starts(problem, some, True),
            len(some),
            best,
        )
        for i, own in zip(multimodal, more, strict=True):
            optima[i] = distinct_optima(problem.on(sets[i]), optima[i] + own, margin)
    return optima


def _neighbours(problem: Problem, optima: LocalFits) -> Array | None:
    if not len(optima):
        return None
    p = problem.likelihood.search.neighbours(
        problem.cells, problem.values(optima.params[:1])
    )
    return None if p is None else np.hstack([p[name] for name in problem.space.names])


def _hopped(problem: Problem, optima: LocalFits) -> LocalFits:
    """Try the neighbours of the best fit, until that gains nothing."""
    for _ in range(_HOPS):
        best = optima.nll[0]
        starts = _neighbours(problem, optima)
        assert starts is not None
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
    solved = [
        b for b in space.curve if b.parameter in likelihood.growth.linear_parameters
    ]
    if len(solved) > 1 and all(block.fixed for block in solved):
        return True  # nothing is left to make up for the grid's coarseness
    for bound in space.binding(optima.params[0]):
        if bound.block.parameter.angle or any(bound.block is each for each in solved):
            return True
    return len(optima) > 1 and bool(optima.nll[1] < optima.nll[0] + _CLOSE)
