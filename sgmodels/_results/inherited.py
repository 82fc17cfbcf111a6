"""What results inherit from statsmodels, made right for a growth model."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from statsmodels.base.model import GenericLikelihoodModel
from statsmodels.tools import eval_measures

from sgmodels._analysis import hypotheses
from sgmodels._analysis.criteria import Criteria
from sgmodels._analysis.fit import Fit
from sgmodels._input.columns.types import Labelled
from sgmodels._input.cov_type import COV_TYPES
from sgmodels._input.parameter_vector import positions
from sgmodels._refusal import UnavailableError
from sgmodels._results.typed_base import LikelihoodResults
from sgmodels._typing import Array


class InheritedResults(Criteria, LikelihoodResults):
    """Corrects the base class's counts, and its handling of held parameters."""

    def __init__(self, model: GenericLikelihoodModel, fit: Fit) -> None:
        # The base class's constructor assumes a linear model's degrees of freedom.
        self.initialize(model, fit.params)
        self._fit = fit
        estimate = fit.estimate
        choice = fit.choice
        self.endog = model.endog
        self.exog = model.exog
        self.nobs = fit.nobs
        self.df_model = fit.df_model
        self.df_resid = fit.df_resid
        self.k_extra = fit.k_extra
        self.converged = estimate.converged
        self.mle_retvals = {**estimate.report, "converged": estimate.converged}
        self.mle_settings = {"optimizer": estimate.method}
        self.cov_type = choice.name
        self.cov_kwds: dict[str, object] = {
            "description": COV_TYPES[choice.name].description
        }
        if choice.cluster is not None:
            two_way = choice.crossed is not None
            self.cov_kwds["groups"] = (
                np.c_[choice.cluster, choice.crossed] if two_way else choice.cluster
            )
        if fit.n_clusters is not None:
            self.df_resid_inference = fit.n_clusters - 1

    @property
    def use_t(self) -> bool:
        """Whether tests and intervals use the t distribution."""
        return self._fit.choice.use_t

    @use_t.setter
    def use_t(self, value: bool) -> None:
        self._fit.choice = replace(self._fit.choice, use_t=bool(value))

    @cached_property
    def llf(self) -> float:  # type: ignore[override]
        """The log-likelihood at the estimate."""
        return self._fit.llf

    @property
    def effective_df(self) -> float:
        """The number of parameters that the criteria charge for.

        It is `df_modelwc`, times the mean design effect under sampling weights.
        """
        return self._fit.effective_df

    @cached_property
    def ssr(self) -> float:
        """The weighted sum of squares of `resid`."""
        used = self._fit.data.sample.used
        weights = used.weights_or_ones * used.frequencies
        return float(np.sum(weights * (self.endog - self._fit.fitted_response) ** 2))

    @property
    def scale(self) -> float:
        """``ssr / df_resid``, by which statsmodels' `anova_lm` divides."""
        if not self._fit.least_squares:
            raise UnavailableError(
                "Only a least-squares fit has one residual variance, as an F test on "
                "sums of squares needs. Use compare_lr_test."
            )
        return self.ssr / self.df_resid

    @cached_property
    def normalized_cov_params(self) -> Array:
        """The covariance of the estimates, divided by `scale` if the fit has one."""
        scale = self.scale if self._fit.least_squares else 1.0
        return np.asarray(self.cov_params() / (scale or np.nan))

    @cached_property
    def bse(self) -> Labelled:
        """The standard errors, NaN for what is fixed, on a bound or not determined."""
        return self._fit.bse

    @property
    def tvalues(self) -> Labelled:
        """The Wald statistics against zero, which for ts is the nearest new year."""
        return hypotheses.tvalues(self._fit)

    @property
    def pvalues(self) -> Labelled:
        """The two-sided p-values of `tvalues`, but for C, NGT and eps: see `season_test`."""
        return hypotheses.pvalues(self._fit)

    def cov_params(
        self,
        r_matrix: ArrayLike | None = None,
        column: ArrayLike | None = None,
        scale: float | None = None,
        cov_p: ArrayLike | None = None,
        other: ArrayLike | None = None,
    ) -> Labelled:
        """The covariance of the estimates, or of linear combinations of them.

        A parameter that is fixed or on a bound counts as a constant, and has NaN in its own
        row and column.

        Parameters
        ----------
        r_matrix : array_like, optional
            The linear combinations, a row for each.
        column : array_like, optional
            The positions of the parameters to take.
        scale : float, optional
            Replaces the estimated `scale`.
        cov_p : array_like, optional
            Replaces the estimated covariance.
        other : array_like, optional
            Other combinations, for their covariance with those of `r_matrix`.

        Returns
        -------
        DataFrame or ndarray
        """
        if column is not None and (r_matrix is not None or other is not None):
            raise ValueError("Give column without r_matrix or other.")
        if other is not None and r_matrix is None:
            raise ValueError("other goes with r_matrix.")
        cov = self._fit.covariance
        rows = np.eye(len(self.params))
        if cov_p is not None:
            cov = cov.replaced(np.asarray(cov_p, float))
        elif scale is not None:
            cov = cov.scaled(scale / self.scale if self._fit.least_squares else scale)
        if column is not None:
            rows = rows[np.asarray(column)]
        elif r_matrix is not None:
            rows = np.asarray(r_matrix, float)
        left = np.atleast_2d(rows)
        if other is None:
            matrix = cov.of(left)
        else:
            joint = cov.of(np.vstack([left, np.asarray(other)]))
            matrix = joint[: len(left), len(left) :]
        return matrix if rows.ndim == 2 else matrix.squeeze()

    def conf_int(self, alpha: float = 0.05, cols: ArrayLike | None = None) -> Labelled:
        """Wald intervals, which ignore bounds and skew; see `conf_int_profile`.

        That of C, NGT or eps reaches its value for no season, or no stop, whenever
        `pvalues` does not reject that value.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        cols : array_like, optional
            The names or positions of the parameters to take. By default, all.

        Returns
        -------
        DataFrame or ndarray
            The lower and upper limit of each parameter.
        """
        limits = hypotheses.intervals(self._fit, alpha)
        return limits if cols is None else limits[positions(self._fit.names, cols)]

    def t_test(self, r_matrix: Any, *args: Any, **kwargs: Any) -> Any:
        """Test each of some linear hypotheses.

        Times of year, and their differences, are compared the short way round.

        Parameters
        ----------
        r_matrix : str or array_like
            The hypothesis, such as "C = 1", or the matrix of its linear combinations.
        *args, **kwargs
            As in statsmodels.

        Returns
        -------
        ContrastResults
        """
        return super().t_test(hypotheses.parsed(self._fit, r_matrix), *args, **kwargs)

    def wald_test(self, r_matrix: Any, *args: Any, **kwargs: Any) -> Any:
        """Wald test of a joint linear hypothesis, read as by `t_test`.

        Parameters
        ----------
        r_matrix : str or array_like
            The hypothesis, such as "C = 1", or the matrix of its linear combinations.
        *args, **kwargs
            As in statsmodels.

        Returns
        -------
        ContrastResults
        """
        rows, values = hypotheses.parsed(self._fit, r_matrix)
        if len(args) < 5:
            kwargs.setdefault("scalar", True)
        uses_fit_covariance = (
            not args and kwargs.get("cov_p") is None and kwargs.get("invcov") is None
        )
        if (
            uses_fit_covariance
            and np.isnan(self._fit.covariance.standard_errors(rows)).any()
        ):
            raise ValueError(
                "The hypothesis is on a parameter that is fixed, on a bound or not "
                "determined, so it has no Wald test. Use compare_lr_test."
            )
        return super().wald_test((rows, values), *args, **kwargs)

    def info_criteria(self, crit: str, dk_params: float = 0) -> float:
        """An information criterion: "aic", "aicc", "bic" or "hqic".

        Like `aic`, it counts sigma.

        Parameters
        ----------
        crit : {"aic", "aicc", "bic", "hqic"}
            Which one.
        dk_params : float
            A number to add to the count of parameters.

        Returns
        -------
        float
        """
        if str(crit).lower() not in ("aic", "aicc", "bic", "hqic"):
            raise ValueError(f"Unknown criterion {crit!r}. Use aic, aicc, bic or hqic.")
        criterion = getattr(eval_measures, crit.lower())
        return float(criterion(self.llf, self.nobs, self.effective_df + dk_params))

    @cached_property
    def covjac(self) -> Labelled:
        """The covariance from the outer product of the scores."""
        scores = self._fit.data.by_unit(self.score_obsv)
        rank = self._fit.covariance.identified.shape[1]
        if len(scores) <= rank:  # the outer product is then singular
            return np.full((len(self.params),) * 2, np.nan)
        outer = self._fit.covariance.inverting(scores.T @ scores)
        return outer.of(np.eye(len(self.params)))

    @cached_property
    def covjhj(self) -> Labelled:
        """The sandwich covariance, as under ``cov_type="HC0"``."""
        bread = self._fit.observed_covariance
        scores = self._fit.data.by_unit(self.score_obsv)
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
