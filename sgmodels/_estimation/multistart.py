"""Local fits from many starts, in which those that fall behind get little effort."""

from itertools import pairwise

import numpy as np

from sgmodels._estimation.optima import KEPT
from sgmodels._estimation.problem import LocalFits, Problem
from sgmodels._estimation.solver import MAXITER, TOLERANCE, solve
from sgmodels._typing import Array, Indices

_SPRINT = 40  # iterations that every start gets
_STRAGGLERS = 3  # starts for one set that may then go on


def multistart(problem: Problem, starts: Array, best: float = np.inf) -> LocalFits:
    """Return the ends that are optima, ranked. `best` is a nll known already."""
    return multistart_each(
        problem, starts, np.zeros(len(starts), np.intp), 1, np.array([best])
    )[0]


def multistart_each(
    problem: Problem,
    starts: Array,
    owner: Indices,
    sets: int,
    best: Array | None = None,
    rough: bool = False,
) -> list[LocalFits]:
    """Run a `multistart` for each set of a batch, all at once. `owner` is each start's set.

    A `rough` race only tells roughly how good each set's best is.
    """
    nll_unit = problem.likelihood.search.nll_unit

    def behind(nll: Array, owner: Indices) -> Array:
        least = np.full(sets, np.inf) if best is None else best.copy()
        np.fmin.at(least, owner, nll)
        return nll - least[owner]

    def run(starts: Array, owner: Indices, maxiter: int) -> LocalFits:
        def tolerance(nll: Array) -> Array:
            gap = behind(nll, owner)
            loose = np.where(
                gap < KEPT * nll_unit, 1e-4 * nll_unit, 0.1 * gap / nll_unit
            )
            return np.maximum(np.where(gap > 0, loose, TOLERANCE), 0.01 * rough)

        return solve(problem.on(problem.cells.sets(owner)), starts, tolerance, maxiter)

    def ranked(ends: LocalFits, owner: Indices) -> tuple[LocalFits, Indices]:
        order = np.lexsort([ends.nll, owner])
        order = order[np.isfinite(ends.nll[order])]
        return ends[order], owner[order]

    ends, owner = ranked(run(starts, owner, _SPRINT // 2 if rough else _SPRINT), owner)
    slow = np.flatnonzero(~ends.converged & (behind(ends.nll, owner) < 1))
    slow = slow[
        np.arange(len(slow)) - np.searchsorted(owner[slow], owner[slow]) < _STRAGGLERS
    ]
    if len(slow) and not rough:
        ends[slow] = run(ends.params[slow], owner[slow], MAXITER)
        ends, owner = ranked(ends, owner)
    # A fit that is still moving is not an optimum, but it may be the best there is.
    first = np.searchsorted(owner, owner)
    leads = first == np.arange(len(owner))
    params = problem.canonical(ends.params)
    same = np.all(
        np.abs(params - params[first]) <= 1e-3 * (np.abs(params[first]) + 0.1), axis=1
    )
    same &= ends.nll < ends.nll[first] + 1e-3
    kept = leads | (ends.converged & ~same)
    ends = ends[kept]
    cuts = np.searchsorted(owner[kept], np.arange(sets + 1))
    return [ends[a:b] for a, b in pairwise(cuts)]
