"""Local fits by statsmodels' optimisers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from statsmodels.base.model import GenericLikelihoodModel

from sgmodels._estimation.problem import Problem, Solutions
from sgmodels._estimation.solver import solve
from sgmodels._inference import derivatives
from sgmodels._input.study import Study
from sgmodels._typing import Array

# These optimisers' own limits stop them early in the valley between Linf and K.
_DEFAULTS: dict[str, dict[str, Any]] = {
    "nm": {"maxiter": 5000},
    "powell": {"ftol": 1e-10, "xtol": 1e-6},
}


class _Unconstrained(GenericLikelihoodModel):
    """A problem as statsmodels' optimisers need it: free, scaled and unbounded.

    Outside a bound the likelihood keeps its value there, less a penalty.
    """

    def __init__(self, problem: Problem, start: Array, nobs: int) -> None:
        super().__init__(np.zeros(nobs))
        self.problem, self.start, self.free = problem, start, problem.space.free
        self.size = np.maximum(np.abs(start), 0.1)[self.free]
        self.box = problem.space.box[:, self.free] / self.size

    def whole(self, scaled: Array) -> Array:
        params = self.start.copy()
        params[self.free] = scaled * self.size
        return params.clip(*self.problem.space.box)

    def _excess(self, scaled: Array) -> Array:
        return np.asarray(scaled - scaled.clip(*self.box))

    def loglike(self, params: Array) -> float:
        whole, penalty = (
            self.whole(params),
            len(self.endog) * np.sum(self._excess(params) ** 2),
        )
        if not self.problem.space.contains(whole[None])[0]:
            return -1e100
        return float(
            max(-derivatives.misfit(self.problem, whole).sum() - penalty, -1e100)
        )

    def score(self, params: Array) -> Array:
        excess = self._excess(params)
        inside = derivatives.scores(self.problem, self.whole(params)).sum(axis=0)
        inside = np.nan_to_num(inside[self.free] * self.size)
        return np.where(excess != 0, -2 * len(self.endog) * excess, inside)

    def hessian(self, params: Array) -> Array:
        outside = self._excess(params) != 0
        whole, free = self.whole(params), np.ix_(self.free, self.free)
        inside = np.nan_to_num(derivatives.hessian(self.problem, whole)[free])
        if np.linalg.eigvalsh(inside).max() >= 0:  # Newton's step would go downhill
            inside = -derivatives.information(self.problem, whole)[free]
        inside = inside * self.size * self.size[:, None]
        penalty = -2 * len(self.endog) * np.eye(len(params))
        return np.where(outside | outside[:, None], penalty, np.nan_to_num(inside))


def with_statsmodels(
    study: Study, start: Array, method: str, options: Mapping[str, Any]
) -> tuple[Solutions, dict[str, Any]]:
    """Return where one of statsmodels' optimisers ends, and what it reports."""
    model = _Unconstrained(study.problem, start, len(study.rows))
    with np.errstate(all="ignore"):
        try:
            # The base class's own fit would wrap the answer in results, to no purpose.
            fit = super(GenericLikelihoodModel, model).fit(
                start[model.free] / model.size,
                skip_hessian=True,
                warn_convergence=False,
                **{
                    "method": method,
                    "maxiter": 500,
                    **_DEFAULTS.get(method, {}),
                    **options,
                },
            )
        except np.linalg.LinAlgError as error:
            raise ValueError(
                f"The {method} optimiser met a singular Hessian. Use the default fit."
            ) from error
    # No iterations: this only gives t0 and sigma their canonical values.
    end = solve(study.problem, model.whole(fit.params)[None], maxiter=0)
    end.converged[:] = fit.mle_retvals["converged"]
    return end, fit.mle_retvals
