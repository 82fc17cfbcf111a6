"""The results of one fit: the public methods, each done elsewhere."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.base import wrapper
from statsmodels.base.model import LikelihoodResultsWrapper

from sgmodels._analysis import comparison, influence
from sgmodels._analysis import derived as wald
from sgmodels._analysis import evaluation as curve
from sgmodels._analysis.notes import Note, notes_on
from sgmodels._analysis.prediction import PredictionResults
from sgmodels._analysis.resampling import Request
from sgmodels._inference.profile import Profile
from sgmodels._inference.ratio import RatioTest
from sgmodels._inference.residuals import standardised
from sgmodels._input.cov_type import CovarianceChoice
from sgmodels._input.new_data import points
from sgmodels._messages import listed, warn
from sgmodels._reports import summaries as summary
from sgmodels._results.bootstrap import BootstrapResults
from sgmodels._results.inherited import Estimate, InheritedResults
from sgmodels._typing import Array
from sgmodels.exceptions import FitWarning
from sgmodels.storage import _Saved

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


class GrowthResults(_Saved, InheritedResults, kind="results"):
    """The fit of a growth model.

    Besides what is listed here, it has statsmodels' usual `bse`, `tvalues`,
    `pvalues`, `conf_int`, `cov_params`, `t_test`, `wald_test` and `f_test`.

    Attributes
    ----------
    params : Series or ndarray
        The curve's parameters, then the maximum-likelihood sigma. Those that are
        fixed or on a bound have a NaN `bse`.
    llf, aic, aicc, bic : float
        The criteria count sigma and parameters on a bound, but not fixed ones.
    nobs, df_model, df_resid : int
        `df_model` is the number of free curve parameters.
    converged : bool
    reason : str or None
        Why `fit_seasonal` chose this curve.
    """

    reason: str | None = None

    # What the fit found

    @cached_property
    def fittedvalues(self) -> Array:
        """The curve at each observation."""
        problem = self._study.problem
        return problem.mean(self.params)[self._study.cell]

    @cached_property
    def resid(self) -> Array:
        """Observed minus fitted length."""
        return np.asarray(self.model.endog - self.fittedvalues)

    @cached_property
    def resid_pearson(self) -> Array:
        """Residuals on the errors' scale, divided by their standard deviation."""
        return standardised(self._study.by_row, self.params)

    @cached_property
    def ssr(self) -> float:
        """The weighted sum of squares of `resid`."""
        return float(self._study.rows.weight @ self.resid**2)

    @property
    def at_bound(self) -> list[str]:
        """Names of the parameters that ended on a bound.

        A parameter with a formula is named itself if it is on a bound for some
        rows, as is each coefficient that a bound alone determines.
        """
        space, names = self._study.problem.space, self._study.names
        directions = np.hstack([self._covariance.seen, self._covariance.blind])
        held = space.free & ~directions.any(axis=1)
        whole = [bound.block.name for bound in space.binding(self.params)]
        return list(dict.fromkeys([*whole, *(names[j] for j in np.flatnonzero(held))]))

    @property
    def optima(self) -> pd.DataFrame:
        """The distinct local optima found within 20 AIC of the best, best first."""
        behind = self._estimate.behind
        table = pd.DataFrame(self._estimate.optima, columns=self._study.names)
        return table.assign(
            llf=self.llf - behind, aic=self.aic + 2 * behind, delta_aic=2 * behind
        )

    @cached_property
    def _notes(self) -> list[Note]:
        return notes_on(self)

    @property
    def notes(self) -> list[str]:
        """What a reader must know about this fit, as the summary gives it."""
        return [note.text for note in self._notes]

    def _warn(self, prefix: str = "") -> None:
        doubts = [note.text for note in self._notes if note.doubtful]
        if doubts:
            warn(f"{prefix}{type(self.model).__name__}: {' '.join(doubts)}", FitWarning)

    def summary(
        self,
        yname: str | None = None,
        xname: Sequence[str] | None = None,
        title: str | None = None,
        alpha: float = 0.05,
    ) -> Summary:
        """Summarise the fit, with notes in plain words.

        Parameters
        ----------
        yname, xname, title : optional
            Replace the name of the length, those of the parameters, and the title.
        alpha : float
            One minus the confidence level.

        Returns
        -------
        Summary
            It prints as text, and has `as_html`, `as_latex` and `as_csv`.
        """
        return summary.of_one(self, yname, xname, title, alpha)

    def derived(self, alpha: float = 0.05, *, exog: Any = None) -> pd.DataFrame:
        """Quantities derived from the parameters, with delta-method errors.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        exog : DataFrame, optional
            For a joint fit, the covariates to report on. By default, every
            combination in the data.

        Returns
        -------
        DataFrame
            Columns estimate, std_err, lower and upper. Rows, where the curve has
            them: WP, no_growth_start, no_growth_end, K_annual, phi_prime,
            age_at_length_zero and length_at_age_zero.
        """
        strata = wald.Strata(self._study, exog)
        function = wald.derived_quantities(
            self._study, self.params, strata.space, strata.stratum
        )
        return strata.wald(self, function, alpha)

    def reparameterize(
        self, name: str, alpha: float = 0.05, *, exog: Any = None, **given: float
    ) -> pd.DataFrame:
        """The estimates in one of the curve's other forms.

        Parameters
        ----------
        name : str
            "winter_point" for Somers or Pauly; or, for Somers, "pauly_gaschutz",
            "pitcher_macdonald" or "cloern_nichols".
        alpha, exog
            As for `derived`.
        **given
            `tr`, the age at recruitment, for "cloern_nichols".

        Returns
        -------
        DataFrame
            As from `derived`, with a row for each of the form's parameters.
        """
        function = wald.other_form(self._study, name, given)
        return wald.Strata(self._study, exog).wald(self, function, alpha)

    # The curve

    def predict(
        self, exog: Any = None, transform: bool = True, *, which: str = "curve"
    ) -> Any:
        """Predict length; for tagging, length at recapture.

        Parameters
        ----------
        exog : DataFrame, dict or array_like, optional
            A table with the columns that the formulas use, or plain ages in years
            (for tagging, rows of L1, T1, T2). By default, the data of the fit.
        transform : bool
            Whether a table goes through the formula.
        which : {"curve", "mean"}
            These differ only under lognormal errors, where the curve is the
            median, and the mean is that of an observation with a weight of one.

        Returns
        -------
        Series or ndarray
            NaN where a row has a missing value.
        """
        return curve.predict(self, points(self._study, exog, transform), which)

    def get_prediction(
        self,
        exog: Any = None,
        transform: bool = True,
        weights: ArrayLike | None = None,
        *,
        bootstrap: BootstrapResults | None = None,
    ) -> PredictionResults:
        """Predict, with intervals for the curve and for a new animal.

        Parameters
        ----------
        exog, transform
            As for `predict`.
        weights : array_like, optional
            Those of the new observations. By default 1, or the fit's own.
        bootstrap : BootstrapResults, optional
            Use percentiles of these replicates in place of the delta method.

        Returns
        -------
        PredictionResults
        """
        if bootstrap is not None and not np.array_equal(
            bootstrap._results.params, self.params
        ):
            raise ValueError("That bootstrap belongs to another fit.")
        return PredictionResults(
            self, points(self._study, exog, transform, weights), bootstrap
        )

    def growth_rate(self, age: Any = None) -> Any:
        """The slope of the curve, in length per year.

        Parameters
        ----------
        age : float, array_like or DataFrame, optional
            As `exog` for `predict`. For tagging, the rate is that at recapture.

        Returns
        -------
        float, ndarray or Series
        """
        return curve.growth_rate(self, age)

    def age_at_length(self, length: ArrayLike, exog: Any = None) -> Any:
        """The first age at which the curve reaches a length.

        Parameters
        ----------
        length : float or array_like
        exog : DataFrame, optional
            For a joint fit, the covariates: one row, or one for each length.

        Returns
        -------
        float, ndarray or Series
            NaN for a length that is never reached, from Linf up.
        """
        return curve.age_at_length(self, length, exog)

    def simulate(
        self,
        exog: Any = None,
        nsim: int | None = None,
        *,
        weights: ArrayLike | None = None,
        rng: Any = None,
    ) -> Any:
        """Simulate lengths from the fitted curve and error model.

        Parameters
        ----------
        exog, weights
            As for `get_prediction`.
        nsim : int, optional
            The number of data sets, each a column. By default, one as a vector.
        rng : int or Generator, optional

        Returns
        -------
        Series, DataFrame or ndarray
        """
        return curve.simulate(
            self, points(self._study, exog, weights=weights), nsim, rng
        )

    # Uncertainty, tests and diagnostics

    def _profile(self, index: int) -> Profile:
        return Profile(
            self._study.problem, self._estimate.optima, index, self.bse[index]
        )

    def _chosen(self, params: str | Sequence[str] | None) -> list[int]:
        """Return the positions of some free parameters, or of all."""
        names, free = self._study.names, self._study.problem.space.free
        wanted = (
            names if params is None else [params] if isinstance(params, str) else params
        )
        if unknown := [name for name in wanted if name not in names]:
            raise ValueError(
                f"Unknown parameter {unknown[0]!r}. They are {listed(names, 12)}."
            )
        return [names.index(name) for name in wanted if free[names.index(name)]]

    def _profile_cutoff(self, alpha: float) -> float:
        """Return the root deviance at which a profile interval ends."""
        critical = self._critical(alpha, robust=False)
        if self.use_t and self.k_extra:  # the F test on the sum of squares, as in R
            return float(np.sqrt(self.nobs * np.log1p(critical**2 / self.df_resid)))
        return critical

    def conf_int_profile(
        self, alpha: float = 0.05, *, params: str | Sequence[str] | None = None
    ) -> Array:
        """Profile-likelihood intervals.

        They assume the error model, whatever `cov_type` is. The cutoff is the
        chi-square one, or R's t-based one if `use_t` is set, as under "nls".

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        params : str or list of str, optional
            Profile only these, and leave the others NaN.

        Returns
        -------
        DataFrame or ndarray
            Shaped like `conf_int`. A limit that the data do not set is open, and
            given as infinite. One that reaches your own bound, or a natural one
            such as NGT = 0, stops there. Limits of ts may pass 0 or 1.
        """
        cutoff = self._profile_cutoff(alpha)
        limits = np.full((len(self.params), 2), np.nan)
        for j in self._chosen(params):
            profile = self._profile(j)
            limits[j] = profile.limit(0, cutoff), profile.limit(1, cutoff)
        return limits

    def bootstrap(
        self,
        nrep: int = 999,
        method: str | None = None,
        disp: bool | None = None,
        store: bool = True,
        rng: Any = None,
        *,
        scheme: str | Callable[..., Any] = "residual",
        statistic: Callable[[Any], Any] | None = None,
        groups: Any = None,
        search: bool = False,
        n_jobs: int | None = 1,
    ) -> BootstrapResults:
        """Refit the model to resampled data.

        Parameters
        ----------
        nrep : int
            The number of replicates.
        method : str, optional
            Accepted for statsmodels' sake. The batched solver is always used.
        disp : bool, optional
            False hides the progress bar that long work shows.
        store : bool
            Whether to keep the draws as `bootstrap_results`.
        rng : int or Generator, optional
            The same value gives the same draws, whatever `n_jobs` is.
        scheme : str or callable
            "residual" (centred residuals), "pairs", "parametric", "wild" or
            "cluster". Or a function ``scheme(rng, fitted, resid)`` that returns
            new lengths for the same rows, or a tuple ``(rows, lengths)``.
        statistic : callable, optional
            A function of `params` that returns a number, an array or a dict.
            Its values become further columns of the draws.
        groups : str or array_like, optional
            The clusters for that scheme. By default those of
            ``cov_type="cluster"``, if the fit used it.
        search : bool
            Repeat the global search for each replicate. Otherwise each starts
            from the estimate.
        n_jobs : int
            The number of joblib workers.

        Returns
        -------
        BootstrapResults
            It also unpacks as ``mean, std, draws``.
        """
        request = Request(nrep, scheme, statistic, search, disp, n_jobs)
        cluster = request.clusters(self._study.sample, groups, self._choice.cluster)
        [found] = request.run([self], [cluster], rng, store)
        found._warn()
        return found

    def compare_lr_test(self, restricted: Any) -> RatioTest:
        """Test a restricted fit against this one, by the likelihood ratio.

        Parameters
        ----------
        restricted : GrowthResults
            A special case of this model, fitted to the same observations. Others
            are refused.

        Returns
        -------
        RatioTest
            ``(statistic, pvalue, df)``. Where the restriction is on a bound, as
            NGT = 0 is, the p-value comes from a mixture of chi-squares.
        """
        return comparison.lr_test(self, restricted)

    def get_influence(self) -> influence.GrowthInfluence:
        """Leverage, standardised residuals and Cook's distances.

        Returns
        -------
        GrowthInfluence
        """
        return influence.GrowthInfluence(self)

    def lack_of_fit_test(self) -> influence.LackOfFitTest:
        """Test the curve against a separate mean for each age, which needs repeats.

        Returns
        -------
        LackOfFitTest
            ``(statistic, pvalue, df_num, df_denom)``.
        """
        return influence.lack_of_fit(self)

    # Plots. Graphics depend on results, and on matplotlib, so they load on use.

    def plot_fit(
        self,
        ax: Axes | None = None,
        *,
        fig: Figure | None = None,
        others: Any = (),
        alpha: float = 0.05,
        bands: bool = True,
        bootstrap: BootstrapResults | None = None,
    ) -> Figure:
        """Plot the data and the curve, with no-growth periods shaded.

        Parameters
        ----------
        ax : Axes, optional
        fig : Figure, optional
            Where to draw. By default, a new figure.
        others : result, list or dict of results
            Other fits to overlay. A dict gives them names.
        alpha : float
            One minus the confidence level.
        bands : bool
            Whether to draw this fit's confidence and prediction bands.
        bootstrap : BootstrapResults, optional
            Take the bands from these replicates.

        Returns
        -------
        Figure
        """
        from sgmodels._graphics.fit import plot_fit

        return plot_fit(self, ax, fig, others, alpha if bands else None, bootstrap)

    def plot_diagnostics(self, fig: Figure | None = None) -> Figure:
        """Plot residuals by age and time of year, their quantiles and their scale.

        Parameters
        ----------
        fig : Figure, optional

        Returns
        -------
        Figure
        """
        from sgmodels._graphics.diagnostics import plot_diagnostics

        return plot_diagnostics(self, fig)

    def plot_profile(
        self,
        params: str | Sequence[str] | None = None,
        alpha: float = 0.05,
        *,
        ax: Axes | None = None,
        fig: Figure | None = None,
    ) -> Figure:
        """Plot profile likelihoods, beside the Wald approximation.

        Parameters
        ----------
        params : str or list of str, optional
            By default, every free parameter.
        alpha : float
            One minus the level of the interval marked.
        ax : Axes, optional
            For a single parameter.
        fig : Figure, optional

        Returns
        -------
        Figure
        """
        from sgmodels._graphics.uncertainty import plot_profile

        return plot_profile(self, self._chosen(params), alpha, ax, fig)

    def _state(self) -> dict[str, Any]:
        return {
            "model": self.model,
            "estimate": vars(self._estimate),
            "covariance": vars(self._choice),
            "reason": self.reason,
            "bootstrap_results": getattr(self, "bootstrap_results", None),
        }

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> GrowthResultsWrapper:
        choice = CovarianceChoice(**state["covariance"])
        results = cls(state["model"], Estimate(**state["estimate"]), choice)
        results.reason = state["reason"]
        if state["bootstrap_results"] is not None:
            results.bootstrap_results = state["bootstrap_results"]
        return GrowthResultsWrapper(results)


class GrowthResultsWrapper(_Saved, LikelihoodResultsWrapper):
    """Attaches pandas labels to a `GrowthResults`, as statsmodels' wrappers do."""

    _wrap_attrs = wrapper.union_dicts(
        LikelihoodResultsWrapper._wrap_attrs,
        {"resid_pearson": "rows", "bsejac": "columns", "bsejhj": "columns"},
    )
    _wrap_methods = {"conf_int": "columns", "conf_int_profile": "columns"}

    def cov_params(
        self, r_matrix: Any = None, column: Any = None, *args: Any, **kwargs: Any
    ) -> Any:
        """The covariance, as from `GrowthResults`; labelled if it is the whole of it."""
        matrix = self._results.cov_params(r_matrix, column, *args, **kwargs)
        whole = r_matrix is None and column is None
        return self.model.data.wrap_output(matrix, "cov") if whole else matrix

    def __reduce__(self) -> Any:
        return self._results.__reduce__()


wrapper.populate_wrapper(GrowthResultsWrapper, GrowthResults)
