"""Local fits by statsmodels' optimisers."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from statsmodels.base.model import GenericLikelihoodModel

from sgmodels._estimation.problem import LocalFits, Problem
from sgmodels._estimation.solver import solve
from sgmodels._inference import derivatives
from sgmodels._input.model_data import ModelData
from sgmodels._typing import Array

# These optimisers' own limits stop them early in the valley between Linf and K.
_DEFAULTS: dict[str, dict[str, Any]] = {
    "nm": {"maxiter": 5000},
    "powell": {"ftol": 1e-10, "xtol": 1e-6},
}
_CONVERGED_GAP = (
    0.01  # log-likelihood units below the maximum that still count as converged
)


class _Unconstrained(GenericLikelihoodModel):
    """A problem as statsmodels' optimisers need it: free, scaled and unbounded.

    Outside a bound the likelihood keeps its value there, less a quadratic penalty.
    """

    def __init__(self, problem: Problem, start: Array, nobs: int) -> None:
        super().__init__(np.zeros(nobs))
        self.problem = problem
        self.start = start
        self.free = problem.space.free
        self.size = np.maximum(np.abs(start), 0.1)[self.free]
        self.box = problem.space.box[:, self.free] / self.size

    def all_params(self, scaled: Array) -> Array:
        params = self.start.copy()
        params[self.free] = scaled * self.size
        return params.clip(*self.problem.space.box)

    def _excess(self, scaled: Array) -> Array:
        return np.asarray(scaled - scaled.clip(*self.box))

    def loglike(self, params: Array) -> float:
        whole = self.all_params(params)
        penalty = len(self.endog) * np.sum(self._excess(params) ** 2)
        if not self.problem.space.contains(whole[None])[0]:
            return -1e100
        return float(max(-derivatives.nll(self.problem, whole).sum() - penalty, -1e100))

    def score(self, params: Array) -> Array:
        excess = self._excess(params)
        inside = derivatives.scores(self.problem, self.all_params(params)).sum(axis=0)
        inside = np.nan_to_num(inside[self.free] * self.size)
        return np.where(excess != 0, -2 * len(self.endog) * excess, inside)

    def hessian(self, params: Array) -> Array:
        outside = self._excess(params) != 0
        whole = self.all_params(params)
        free = np.ix_(self.free, self.free)
        inside = np.nan_to_num(derivatives.hessian(self.problem, whole)[free])
        if np.linalg.eigvalsh(inside).max() >= 0:  # not concave: use Fisher scoring
            inside = -derivatives.information(self.problem, whole)[free]
        inside = inside * self.size * self.size[:, None]
        penalty = -2 * len(self.endog) * np.eye(len(params))
        return np.where(outside | outside[:, None], penalty, np.nan_to_num(inside))

    def reported(self, retvals: Mapping[str, Any], offset: float) -> dict[str, Any]:
        """Return what an optimiser reports, in the model's own coefficients.

        Its objective is minus the mean log-likelihood, to which `offset` is added.
        """
        report = dict(retvals)
        embed = np.eye(len(self.free))[:, self.free]
        outward = embed * self.size
        inward = embed / self.size
        converters: dict[tuple[str, ...], Callable[[Any], Any]] = {
            ("fopt",): lambda value: value + offset,
            ("allvecs",): lambda vectors: [self.all_params(each) for each in vectors],
            ("gopt", "score"): lambda slope: inward @ slope,
            ("Hessian",): lambda matrix: inward @ matrix @ inward.T,
            ("Hinv",): lambda matrix: outward @ matrix @ outward.T,
            ("direc",): lambda directions: directions @ outward.T,
        }
        for keys, convert in converters.items():
            report |= {
                key: convert(report[key]) for key in keys if report.get(key) is not None
            }
        return report


def with_statsmodels(
    data: ModelData, start: Array, method: str, options: Mapping[str, Any]
) -> tuple[LocalFits, dict[str, Any]]:
    """Return where one of statsmodels' optimisers ends, and what it reports."""
    model = _Unconstrained(data.problem, start, len(data.rows))
    settings = {
        "method": method,
        "maxiter": 500,
        **_DEFAULTS.get(method, {}),
        **options,
    }
    if "constraints" in settings:
        raise NotImplementedError(
            "Give bounds= or fixed= to the model, and not to fit()."
        )
    if settings.get("bounds") is not None:
        box = np.array(settings["bounds"], float)
        box = np.where(np.isnan(box), [-np.inf, np.inf], box)
        if len(box) != len(model.size):
            box = box[model.free]
        settings["bounds"] = list(map(tuple, box / model.size[:, None]))
    if callback := settings.get("callback"):
        settings["callback"] = lambda scaled, *rest: callback(
            model.all_params(scaled), *rest
        )
    with np.errstate(all="ignore"):
        try:
            # The base class's own fit would wrap the answer in results, to no purpose.
            fit = super(GenericLikelihoodModel, model).fit(
                start[model.free] / model.size,
                skip_hessian=True,
                warn_convergence=False,
                **settings,
            )
        except np.linalg.LinAlgError as error:
            raise ValueError(
                f"The {method} optimiser met a singular Hessian. Use the default fit."
            ) from error
    # No iterations: this only gives t0 and sigma their canonical values.
    end = solve(data.problem, model.all_params(fit.params)[None], maxiter=0)
    # An optimiser's own word is not to be trusted, so see whether ours can do better.
    end.converged[:] = end.nll < solve(data.problem, end.params).nll + _CONVERGED_GAP
    return end, model.reported(fit.mle_retvals, -data.constants.mean())
