"""What results inherit from statsmodels, made right for a growth model."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import patsy
from statsmodels.base.model import GenericLikelihoodModel, GenericLikelihoodModelResults

from sgmodels._analysis.fit import Criteria, Fit
from sgmodels._inference import covariance
from sgmodels._input.cov_type import DESCRIPTIONS
from sgmodels._typing import Array


class InheritedResults(Criteria, GenericLikelihoodModelResults):
    """Corrects the base class's counts, and its handling of held parameters."""

    def __init__(self, model: GenericLikelihoodModel, fit: Fit) -> None:
        # The base class's constructor assumes a linear model's degrees of freedom.
        self.initialize(model, fit.params)
        self._fit, estimate, choice = fit, fit.estimate, fit.choice
        self.endog, self.exog, self.nobs = model.endog, model.exog, fit.nobs
        self.df_model, self.df_resid = fit.df_model, fit.df_resid
        self.k_extra, self.scale, self.converged = fit.k_extra, 1.0, estimate.converged
        self.mle_retvals = {**estimate.report, "converged": estimate.converged}
        self.mle_settings = {"optimizer": estimate.method}
        self.cov_type = choice.name
        self.cov_kwds: dict[str, object] = {"description": DESCRIPTIONS[choice.name]}
        if choice.cluster is not None:
            self.cov_kwds["groups"] = choice.cluster
        units = fit.study.rows.level if choice.cluster is None else choice.cluster
        if units is not None:
            self.df_resid_inference = int(units.max())

    @property
    def use_t(self) -> bool:
        """Whether tests and intervals use the t distribution."""
        return self._fit.choice.use_t

    @use_t.setter
    def use_t(self, value: bool) -> None:
        self._fit.choice = replace(self._fit.choice, use_t=bool(value))

    @cached_property
    def normalized_cov_params(self) -> Array:
        """The covariance of the estimates, NaN for those without one."""
        return self._fit.covariance.of(np.eye(len(self.params)))

    def cov_params(
        self,
        r_matrix: Any = None,
        column: Any = None,
        scale: float | None = None,
        cov_p: Any = None,
        other: Any = None,
    ) -> Any:
        """The covariance of the estimates, or of linear combinations of them.

        The arguments are statsmodels'. A parameter that is fixed or on a bound
        counts as a constant, and has NaN in its own row and column.
        """
        if r_matrix is None or cov_p is not None or column is not None:
            return super().cov_params(r_matrix, column, scale, cov_p, other)
        left = np.atleast_2d(r_matrix)
        both = left if other is None else np.vstack([left, other])
        matrix = self._fit.covariance.of(both)[
            : len(left), 0 if other is None else len(left) :
        ]
        matrix = matrix * (1 if scale is None else scale)
        return matrix if np.ndim(r_matrix) == 2 else matrix.squeeze()

    def conf_int(self, alpha: float = 0.05) -> Array:
        """Wald intervals, which ignore bounds and skew; see `conf_int_profile`.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.

        Returns
        -------
        DataFrame or ndarray
            The lower and upper limit of each parameter.
        """
        return self._fit.limits(self.params, self.bse, alpha)

    def _hypothesis(self, r_matrix: Any) -> Any:
        """Parse text with patsy, since formulaic cannot read names with a colon."""
        parts = r_matrix if isinstance(r_matrix, list | tuple) else [r_matrix]
        if not all(isinstance(part, str) for part in parts):
            return r_matrix
        parsed = patsy.DesignInfo(self._fit.study.names).linear_constraint(list(parts))
        return parsed.coefs, parsed.constants[:, 0]

    def t_test(self, r_matrix: Any, *args: Any, **kwargs: Any) -> Any:
        """Test each of some linear hypotheses. The arguments are statsmodels'."""
        return super().t_test(self._hypothesis(r_matrix), *args, **kwargs)

    def wald_test(self, r_matrix: Any, *args: Any, **kwargs: Any) -> Any:
        """Wald test of a joint linear hypothesis. The arguments are statsmodels'."""
        if len(args) < 5:
            kwargs.setdefault("scalar", True)
        if not args and not {"cov_p", "invcov"} & {
            k for k, v in kwargs.items() if v is not None
        }:
            if np.isnan(self.t_test(r_matrix).sd).any():
                raise ValueError(
                    "The hypothesis is on a parameter that is fixed, on a bound or not "
                    "determined, so it has no Wald test. Use compare_lr_test."
                )
        return super().wald_test(self._hypothesis(r_matrix), *args, **kwargs)

    @cached_property
    def covjac(self) -> Array:
        """The covariance from the outer product of the scores."""
        scores = self._fit.study.by_unit(self.score_obsv)
        outer = self._fit.covariance.inverting(scores.T @ scores)
        return outer.of(np.eye(len(self.params)))

    @cached_property
    def covjhj(self) -> Array:
        """The sandwich covariance, as under ``cov_type="HC0"``."""
        bread = covariance.observed(self._fit.study.problem, self.params)
        scores = self._fit.study.by_unit(self.score_obsv)
        return bread.sandwich(scores).of(np.eye(len(self.params)))

    def wald_test_terms(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Not available: the terms belong to several formulas."""
        raise NotImplementedError(
            "Use wald_test with coefficient names, or compare_lr_test."
        )

    def t_test_pairwise(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Not available: the terms belong to several formulas."""
        raise NotImplementedError("Use t_test with coefficient names.")

    def get_nlfun(self, fun: Any) -> NoReturn:
        """Not available: see `derived`, and `statistic` in `bootstrap`."""
        raise NotImplementedError("Use derived(), or bootstrap(statistic=...).")
