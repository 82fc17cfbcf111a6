"""The global search for a problem in which every parameter is shared."""

import numpy as np

from sgmodels._estimation import grid
from sgmodels._estimation.problem import Problem, Solutions
from sgmodels._estimation.solver import TOLERANCE, solve
from sgmodels._typing import Array

# Distances behind the best fit, in log-likelihood units.
_KEPT = 10.0  # an optimum further behind than this is not followed up
_CLOSE = 4.0  # one this close suggests that there are others

_MANY_CELLS = 20_000
_HOPS = 3
_SPRINT = 40  # iterations that every start gets


def search_shared(problem: Problem, hints: Array | None = None) -> Solutions:
    """Return the distinct local optima that a global search finds, best first.

    `hints` are starting values to try beside the search's own.
    """
    coarse = problem.on(problem.likelihood.coarsened(problem.cells))
    exact = coarse.cells is problem.cells
    margin = _KEPT if exact else _KEPT + 1e-4 * problem.cells.count.sum()
    starts = grid.starts(coarse, thorough=False)
    if hints is not None:
        starts = np.vstack([starts, hints])
    optima = distinct_optima(coarse, race(coarse, starts), margin)
    if _neighbours(coarse, optima) is not None:
        optima = _hopped(coarse, optima)
    elif _rugged(coarse, optima):
        more = race(coarse, grid.starts(coarse, thorough=True))
        optima = distinct_optima(coarse, optima + more, margin)
    if exact or not len(optima):
        return optima
    finalists = 3 if len(problem.cells) > _MANY_CELLS else None
    return distinct_optima(problem, race(problem, optima.params[:finalists]))


def _neighbours(problem: Problem, optima: Solutions) -> Array | None:
    if not len(optima):
        return None
    p = problem.likelihood.neighbours(problem.cells, problem.values(optima.params[:1]))
    return None if p is None else np.hstack([p[name] for name in problem.space.names])


def _hopped(problem: Problem, optima: Solutions) -> Solutions:
    """Try the neighbours of the best fit, until that gains nothing."""
    for _ in range(_HOPS):
        best, starts = optima.misfit[0], _neighbours(problem, optima)
        assert starts is not None
        optima = distinct_optima(problem, optima + race(problem, starts, best))
        if optima.misfit[0] > best - 0.1 * problem.likelihood.slack:
            break
    return optima


def race(problem: Problem, starts: Array, best: float = np.inf) -> Solutions:
    """Fit from every start, spending little on those behind the others or a known `best`."""
    slack = problem.likelihood.slack

    def tolerance(misfit: Array, least: float) -> Array:
        behind = misfit - min(least, best)
        loose = np.where(behind < _KEPT * slack, 1e-4 * slack, 0.1 * behind / slack)
        return np.where(behind > 0, loose, TOLERANCE)

    ends = solve(problem, starts, tolerance, _SPRINT).ranked()
    slow = np.flatnonzero(~ends.converged & (ends.misfit < ends.misfit[:1] + 1))[:3]
    if len(slow):
        ends[slow] = solve(problem, ends.params[slow], tolerance)
        ends = ends.ranked()
    # A fit that is still moving is not an optimum, but it may be the best there is.
    return ends[ends.converged | (np.arange(len(ends)) == 0)]


def _rugged(problem: Problem, optima: Solutions) -> bool:
    """Say whether the likelihood looks able to hide a better optimum."""
    likelihood, space = problem.likelihood, problem.space
    if likelihood.rugged or likelihood.growth.curve.clock.kinked:
        return True
    if len(optima) == 0 or not optima.converged[0]:
        return True
    solved = [b for b in space.curve if b.parameter in likelihood.growth.solved_for]
    if len(solved) > 1 and all(block.fixed for block in solved):
        return True  # nothing is left to make up for the grid's coarseness
    for bound in space.binding(optima.params[0]):
        if bound.block.parameter.angle or any(bound.block is each for each in solved):
            return True
    return len(optima) > 1 and bool(optima.misfit[1] < optima.misfit[0] + _CLOSE)


def distinct_optima(
    problem: Problem, ends: Solutions, margin: float = _KEPT
) -> Solutions:
    """Return the good solutions that draw different curves: ranked, canonical."""
    ends = ends.ranked()
    ends = ends[ends.misfit < ends.misfit[:1] + margin * problem.likelihood.slack]
    if len(ends) > 1:
        cells, likelihood = problem.cells, problem.likelihood
        with np.errstate(all="ignore"):
            x = likelihood.growth.probe(cells.x) if problem.space.plain else cells.x
            curves = likelihood.outline(cells, x, problem.values(ends.params))
            kept: list[int] = []
            left = np.arange(len(ends))
            while len(left):
                first, left = left[0], left[1:]
                apart = np.mean((curves[left] - curves[first]) ** 2, axis=1) > 1
                if kept:  # one point is enough to stand for a lesser plateau
                    apart &= ends.misfit[left] > ends.misfit[first] + 2e-3
                kept.append(first)
                left = left[apart]
        ends = ends[np.array(kept)]
    return Solutions(problem.canonical(ends.params), ends.misfit, ends.converged)
