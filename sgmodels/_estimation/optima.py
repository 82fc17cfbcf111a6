"""Telling which local fits are different optima."""

import numpy as np

from sgmodels._estimation.problem import LocalFits, Problem

KEPT = 10.0  # an optimum further behind the best, in log-likelihood, is not followed up


def distinct_optima(
    problem: Problem, ends: LocalFits, margin: float = KEPT
) -> LocalFits:
    """Return the good solutions that draw different curves: ranked, canonical."""
    ends = ends.ranked()
    ends = ends[ends.nll < ends.nll[:1] + margin * problem.likelihood.search.nll_unit]
    if len(ends) > 1:
        cells = problem.cells
        likelihood = problem.likelihood
        with np.errstate(all="ignore"):
            curves = likelihood.search.scaled_predictions(
                cells, problem.values(ends.params), problem.space.all_shared
            )
            kept: list[int] = []
            left = np.arange(len(ends))
            while len(left):
                first = left[0]
                left = left[1:]
                apart = np.mean((curves[left] - curves[first]) ** 2, axis=1) > 1
                if kept:  # one point is enough to stand for a lesser plateau
                    apart &= ends.nll[left] > ends.nll[first] + 2e-3
                kept.append(first)
                left = left[apart]
        ends = ends[np.array(kept)]
    return LocalFits(problem.canonical(ends.params), ends.nll, ends.converged)
