"""The global search of a mixture, which adds one component at a time.

It has no growth curve to lay a grid over, so the search of the other models cannot serve.
"""

import numpy as np

from sgmodels._estimation.solver import solve
from sgmodels._frequencies.mixture.data import MixtureData
from sgmodels._frequencies.mixture.fit import MixtureFit
from sgmodels._typing import Array

_MOST_TRIED = 12
_KEPT = 3  # optima from which the next component is added


def fitted(data: MixtureData, count: int, starts: Array) -> list[MixtureFit]:
    """Return the best few distinct fits from some starts."""
    problem = data.problem(count)
    likelihood = problem.likelihood
    # Multistart: solve roughly from every start, then polish the best distinct optima.
    optima = solve(problem, starts, tolerance=1e-4, maxiter=80).ranked()
    optima = optima[np.diff(optima.nll, prepend=-np.inf) > 0.02][:_KEPT]
    optima = solve(problem, optima.params).ranked()
    return [
        MixtureFit(
            data,
            likelihood.vector(*likelihood.parts(each)).clip(*problem.space.box),
            bool(converged),
        )
        for each, converged in zip(optima.params, optima.converged, strict=True)
    ]


def searched(data: MixtureData) -> MixtureFit:
    """Add one component at a time, to the number given or until BIC stops falling."""
    best: dict[int, MixtureFit] = {}
    latest: list[MixtureFit] = []
    most = data.components or min(data.most_components, _MOST_TRIED)
    for count in range(1, most + 1):
        likelihood = data.problem(count).likelihood
        parts = [each.likelihood.parts(each.vector) for each in latest]
        latest = fitted(data, count, likelihood.starts(data.cells, parts))
        best[count] = latest[0]
        chosen = min(best.values(), key=lambda fit: fit.bic)
        if not data.components and count >= chosen.count + 3:
            break
    if data.components:
        return latest[0]
    chosen.bics = {count: fit.bic for count, fit in best.items()}
    return chosen
