"""Telling which local fits are different optima."""

import numpy as np

from sgmodels._estimation.problem import Problem, Solutions

KEPT = 10.0  # an optimum further behind the best, in log-likelihood, is not followed up


def distinct_optima(
    problem: Problem, ends: Solutions, margin: float = KEPT
) -> Solutions:
    """Return the good solutions that draw different curves: ranked, canonical."""
    ends = ends.ranked()
    ends = ends[ends.misfit < ends.misfit[:1] + margin * problem.likelihood.slack]
    if len(ends) > 1:
        cells = problem.cells
        likelihood = problem.likelihood
        with np.errstate(all="ignore"):
            x = likelihood.growth.probe(cells.x) if problem.space.plain else cells.x
            curves = likelihood.outline(cells, x, problem.values(ends.params))
            kept: list[int] = []
            left = np.arange(len(ends))
            while len(left):
                first = left[0]
                left = left[1:]
                apart = np.mean((curves[left] - curves[first]) ** 2, axis=1) > 1
                if kept:  # one point is enough to stand for a lesser plateau
                    apart &= ends.misfit[left] > ends.misfit[first] + 2e-3
                kept.append(first)
                left = left[apart]
        ends = ends[np.array(kept)]
    return Solutions(problem.canonical(ends.params), ends.misfit, ends.converged)
