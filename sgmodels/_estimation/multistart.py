"""Multistart: local fits from many starts, with looser tolerances for the worse ones."""

from itertools import pairwise

import numpy as np

from sgmodels._estimation.optima import NLL_MARGIN
from sgmodels._estimation.problem import LocalFits, Problem
from sgmodels._estimation.solver import MAXITER, TOLERANCE, solve
from sgmodels._typing import Array, Indices

_FIRST_ITERATIONS = 40  # iterations that every start gets
_MAX_CONTINUED = 3  # unconverged fits of one set that may then go on


def multistart(problem: Problem, starts: Array, best: float = np.inf) -> LocalFits:
    """Return the local optima that `starts` lead to, ranked. `best` is a known nll."""
    owner = np.zeros(len(starts), np.intp)
    [optima] = multistart_each(problem, starts, owner, 1, np.array([best]))
    return optima


def multistart_each(
    problem: Problem,
    starts: Array,
    owner: Indices,
    sets: int,
    best: Array | None = None,
    rough: bool = False,
) -> list[LocalFits]:
    """Run a `multistart` for each set of a batch, all at once. `owner` is each start's set.

    A `rough` one stops early, and only approximates each set's least nll.
    """
    nll_unit = problem.likelihood.search.nll_unit
    least_gain = max(0.01 * rough, problem.likelihood.search.nll_error)

    def gap_to_best(nll: Array, owner: Indices) -> Array:
        least = np.full(sets, np.inf) if best is None else best.copy()
        np.fmin.at(least, owner, nll)
        return nll - least[owner]

    def run(starts: Array, owner: Indices, maxiter: int) -> LocalFits:
        def tolerance(nll: Array) -> Array:
            gap = gap_to_best(nll, owner)
            relaxed = np.where(
                gap < NLL_MARGIN * nll_unit, 1e-4 * nll_unit, 0.1 * gap / nll_unit
            )
            return np.maximum(np.where(gap > 0, relaxed, TOLERANCE), least_gain)

        return solve(problem.sets(owner), starts, tolerance, maxiter)

    def ranked(fits: LocalFits, owner: Indices) -> tuple[LocalFits, Indices]:
        order = np.lexsort([fits.nll, owner])
        order = order[np.isfinite(fits.nll[order])]
        return fits[order], owner[order]

    iterations = _FIRST_ITERATIONS // 2 if rough else _FIRST_ITERATIONS
    fits, owner = ranked(run(starts, owner, iterations), owner)
    unfinished = np.flatnonzero(~fits.converged & (gap_to_best(fits.nll, owner) < 1))
    rank_in_set = np.arange(len(unfinished)) - np.searchsorted(
        owner[unfinished], owner[unfinished]
    )
    unfinished = unfinished[rank_in_set < _MAX_CONTINUED]
    if len(unfinished) and not rough:
        fits[unfinished] = run(fits.params[unfinished], owner[unfinished], MAXITER)
        fits, owner = ranked(fits, owner)
    # Keep each set's best fit, converged or not, and the converged fits that differ from it.
    first = np.searchsorted(owner, owner)
    is_best = first == np.arange(len(owner))
    params = problem.canonical(fits.params)
    same_as_best = np.all(
        np.abs(params - params[first]) <= 1e-3 * (np.abs(params[first]) + 0.1), axis=1
    )
    same_as_best &= fits.nll < fits.nll[first] + 1e-3
    kept = is_best | (fits.converged & ~same_as_best)
    fits = fits[kept]
    cuts = np.searchsorted(owner[kept], np.arange(sets + 1))
    return [fits[a:b] for a, b in pairwise(cuts)]
