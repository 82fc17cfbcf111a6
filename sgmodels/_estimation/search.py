"""The global search for a problem in which every parameter is shared."""

from __future__ import annotations

import numpy as np

from sgmodels._estimation import screen
from sgmodels._estimation.problem import Problem, Solutions
from sgmodels._estimation.solver import solve
from sgmodels._typing import Array

_CLOSE = 6.0  # log-likelihood units within which an optimum is a contender
_MANY_CELLS = 20_000  # beyond this only contenders are refitted to all the data


def race(behind: Array) -> Array:
    """Return tolerances that spend little on the starts that are far behind."""
    return np.where(behind < 1e-9, 1e-11, np.where(behind < _CLOSE, 1e-6, 1e-3))


def search(problem: Problem) -> Solutions:
    """Return the distinct local optima that a global search finds, best first."""
    coarse = problem.on(problem.growth.coarsened(problem.cells))
    optima = distinct(coarse, solve(coarse, screen.starts(coarse, False), race))
    if _doubtful(coarse, optima):
        more = solve(coarse, screen.starts(coarse, True), race)
        optima = distinct(coarse, optima + more)
    if len(optima) and coarse.cells is not problem.cells:
        if len(problem.cells) > _MANY_CELLS:
            margin = _CLOSE + 1e-4 * problem.cells.count.sum()
            optima = optima[optima.misfit < optima.misfit[0] + margin]
        optima = distinct(problem, solve(problem, optima.params, race))
    return optima


def _doubtful(problem: Problem, optima: Solutions) -> bool:
    """Say whether the likelihood looks rugged enough to hide a better optimum."""
    if len(optima) == 0 or not optima.converged[0]:
        return True
    return len(optima) > 1 and bool(optima.misfit[1] < optima.misfit[0] + _CLOSE)


def distinct(problem: Problem, solutions: Solutions) -> Solutions:
    """Return the solutions that draw different curves, in order and canonical."""
    solutions = solutions.ranked()
    if len(solutions) > 1:
        cells, space = problem.cells, problem.space
        with np.errstate(all="ignore"):
            if space.plain:
                *values, _ = space.values(solutions.params, cells.stratum)
                curves = problem.growth.mean(problem.growth.probe(cells.x), *values)
            else:
                curves = problem.mean(solutions.params, cells)
            # Curves are the same if they differ by less than half the standard
            # error of the overall mean.
            size = np.abs(curves[0]).mean()
            sigma = space.values(solutions.params[0], cells.stratum)[-1].mean()
            error = sigma * (size if problem.errors.relative else 1)
            resolution = 0.5 * error / np.sqrt(cells.weight.sum()) + 1e-7 * size
            kept, left = [], np.arange(len(solutions))
            while len(left):
                kept.append(left[0])
                apart = np.mean((curves[left[1:]] - curves[left[0]]) ** 2, axis=1)
                left = left[1:][apart > resolution**2]
        solutions = solutions[np.array(kept)]
    params = problem.canonical(solutions.params)
    return Solutions(params, solutions.misfit, solutions.converged)
