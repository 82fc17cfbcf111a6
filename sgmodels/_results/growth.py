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
from statsmodels.iolib.summary2 import Summary as Summary2

from sgmodels._analysis import comparison, effects, influence, profiles, season
from sgmodels._analysis import evaluation as curve
from sgmodels._analysis.derived import Quantities
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.forms import other_form
from sgmodels._analysis.note import warn_of
from sgmodels._analysis.notes import of_tests, seasonal
from sgmodels._analysis.prediction import PredictionResults, prediction
from sgmodels._analysis.replicates import Replicates
from sgmodels._analysis.resampling import BootstrapOptions
from sgmodels._graphics.figure_options import FigureOptions
from sgmodels._inference.bootstrap.schemes import Scheme
from sgmodels._inference.likelihood_ratio import RatioTest
from sgmodels._input.columns.types import Column, Labelled, Names, NewData, Table
from sgmodels._input.cov_type import CovarianceChoice
from sgmodels._input.parameter_vector import positions
from sgmodels._input.prediction_design import prediction_design
from sgmodels._messages import listed
from sgmodels._reports import summaries as summary
from sgmodels._reports.summary2 import as_frames
from sgmodels._reports.table import EstimateTable
from sgmodels._results.bootstrap import BootstrapResults
from sgmodels._results.inherited import InheritedResults
from sgmodels._results.internals import (
    Comparable,
    replicates_of,
    unwrapped,
)
from sgmodels._results.ranking import Rivals, comparable_fit, named_fits
from sgmodels._results.regression import no_member
from sgmodels._results.saving import Saved
from sgmodels._results.tabulating import tabulated
from sgmodels._typing import Seed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


class GrowthResults(Saved, Comparable, InheritedResults):
    """The fit of a growth model to one population, or a joint fit.

    Besides what is listed here, it has statsmodels' usual `bse`, `tvalues`,
    `pvalues`, `conf_int`, `cov_params`, `t_test`, `wald_test` and `f_test`.

    Attributes
    ----------
    params : Series or ndarray
        The curve's parameters, then those of the errors, such as the maximum-likelihood
        sigma. Those that are fixed or on a bound have a NaN `bse`.
    llf, aic, aicc, bic : float
        The criteria count sigma and parameters on a bound, but not fixed ones.
    nobs, df_model, df_resid : int
        `df_model` is the number of free curve parameters.
    converged : bool

    Examples
    --------
    >>> import sgmodels as sg
    >>> fish = sg.datasets.simulate_sites().query("site == 'Lake'")
    >>> fit = sg.SomersVB.from_formula("length ~ age", fish).fit()
    >>> fit.conf_int_profile().round(2)
               0      1
    Linf   46.88  48.73
    K       0.56   0.64
    t0     -0.39  -0.07
    C       0.65   0.94
    ts      0.26   0.32
    sigma   1.27   1.49
    """

    _fit: Fit

    @property
    def reason(self) -> str | None:
        """Why `fit_seasonal` chose this curve."""
        return self._fit.reason

    @reason.setter
    def reason(self, text: str | None) -> None:
        self._fit.reason = text

    # What the fit found

    @cached_property
    def fittedvalues(self) -> Labelled:
        """The curve at each observation; under `random`, that of its own level.

        Under `length_limits` it is the mean of the animals within the limits, where
        `predict` gives the population's.
        """
        return self._fit.fitted_response

    @cached_property
    def resid(self) -> Labelled:
        """Observed minus fitted length."""
        return np.asarray(self.model.endog - self.fittedvalues)

    @cached_property
    def resid_pearson(self) -> Labelled:
        """Residuals on the errors' scale, divided by their standard deviation."""
        return self._fit.pearson_residuals

    @property
    def random_effects(self) -> pd.DataFrame:
        """Each level's deviation under `random`, with columns estimate and std_err.

        The estimate is its mean given its data, and the standard error allows for the
        uncertainty of the population's estimates too.
        With a random rate the columns are the level's own values, and not deviations: Linf
        if it is random too, and K, each with its std_err. Under ``errors="laslett"`` they are
        each animal's own Linf and its age at first release.
        """
        return effects.table(self._fit)

    @property
    def outlier_probability(self) -> Labelled:
        """Each animal's probability of being an outlier, under ``errors="francis"``."""
        return effects.outlier_probability(self._fit)

    @property
    def at_bound(self) -> list[str]:
        """Names of the parameters that ended on a bound.

        A parameter with a formula is named itself if it is on a bound for some
        rows, as is each coefficient that a bound alone determines.
        """
        return self._fit.at_bound

    @property
    def optima(self) -> pd.DataFrame:
        """The distinct local optima found within 20 AIC of the best, best first."""
        llf_gap = self._fit.estimate.llf_gap
        table = pd.DataFrame(self._fit.estimate.optima, columns=self._fit.names)
        return table.assign(
            llf=self.llf - llf_gap, aic=self.aic + 2 * llf_gap, delta_aic=2 * llf_gap
        )

    @property
    def notes(self) -> list[str]:
        """What a reader must know about this fit, as the summary gives it."""
        return [
            str(note.text) for note in (*self._fit.notes, *seasonal.notes(self._fit))
        ]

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
        return summary.of_one(self._fit, yname, xname, title, alpha)

    def summary2(
        self,
        yname: str | None = None,
        xname: Sequence[str] | None = None,
        title: str | None = None,
        alpha: float = 0.05,
        float_format: str = "%.4f",
    ) -> Summary2:
        """The same as `summary`, with tables that are DataFrames.

        Parameters
        ----------
        yname : str, optional
            Replaces the name of the length.
        xname : list of str, optional
            Replaces the names of the parameters.
        title : str, optional
            Replaces the title.
        alpha : float
            One minus the confidence level.
        float_format : str
            The format of the numbers.

        Returns
        -------
        statsmodels.iolib.summary2.Summary
        """
        return as_frames(
            self._fit, self.summary(yname, xname, title, alpha), alpha, float_format
        )

    def __repr__(self) -> str:
        fit = self._fit
        values = (f"{n}={v:.4g}" for n, v in zip(fit.names, fit.params, strict=True))
        return f"<{fit.name} results: {listed(values, 8)}; n={fit.nobs}, AIC={fit.aic:.1f}>"

    def _repr_html_(self) -> str:
        return str(self.summary().as_html())

    def get_robustcov_results(
        self, cov_type: str = "HC1", use_t: bool | None = None, **kwargs: Any
    ) -> GrowthResults:
        """The same fit with other standard errors.

        Parameters
        ----------
        cov_type : str
            As for `GrowthModel.fit`.
        use_t : bool, optional
            Whether tests and intervals use the t distribution.
        **kwargs
            What `fit` takes as `cov_kwds`.

        Returns
        -------
        GrowthResults
        """
        fit = self._fit
        if use_t is None and (self.use_t or fit.data.likelihood.mixed):
            use_t = self.use_t
        choice = CovarianceChoice.checked(fit.data.spec, cov_type, kwargs, use_t)
        return GrowthResultsWrapper(type(self)(self.model, fit.with_cov_choice(choice)))

    def table(
        self,
        interval: str | None = None,
        alpha: float = 0.05,
        *,
        others: Rivals = (),
        bootstrap: object = None,
    ) -> EstimateTable:
        """Tabulate the estimates with their intervals, rounded for a paper.

        Parameters
        ----------
        interval : {"profile", "wald"}, optional
            By default profile intervals, as under ``use_t=True``; or Wald ones if the
            standard errors are robust.
        alpha : float
            One minus the confidence level.
        others : result, list or dict of results
            Other fits to the same observations, each a further row. A dict names them.
        bootstrap : BootstrapResults or list of them, optional
            Take percentile intervals from these, one for each fit.

        Returns
        -------
        EstimateTable
            A DataFrame, with `to_latex`, `to_markdown` and `to_excel`.
        """
        return tabulated(self, others, interval, alpha, bootstrap)

    def derived(
        self, alpha: float = 0.05, *, exog: Table | None = None
    ) -> pd.DataFrame:
        """Return quantities derived from the parameters, with delta-method errors.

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
            age_at_length_zero, length_at_ti and length_at_age_zero; and K_per_day, if the
            data span under four months. A linear sd adds cv_short and cv_long.
            Under `dates`, the times of year are given as days too, as in ts_day. A value
            that a numerical bound sets has no error or interval.
        """
        return Quantities(self._fit, exog).wald(alpha)

    def reparameterize(
        self,
        name: str,
        alpha: float = 0.05,
        *,
        exog: Table | None = None,
        **given: ArrayLike,
    ) -> pd.DataFrame:
        """The estimates in one of the curve's other forms.

        Parameters
        ----------
        name : str
            "winter_point" for Somers or Pauly; or, for Somers, "pauly_gaschutz",
            "pitcher_macdonald" or "cloern_nichols". "francis" gives g_alpha and g_beta, the
            growth in a year from two lengths, or L1, L2 and L3, the lengths at the first,
            middle and last of some ages; "schnute" L1 and L2, the lengths at two ages; and
            "gallucci_quinn" omega, Linf times the annual K.
        alpha : float
            One minus the confidence level.
        exog : DataFrame, optional
            For a joint fit, the covariates to report on.
        **given
            `tr`, the age at recruitment, for "cloern_nichols"; the two `lengths` for
            "francis", or else two or three `ages`; and the two `ages` for "schnute".

        Returns
        -------
        DataFrame
            As from `derived`, with a row for each of the form's parameters.
        """
        function = other_form(self._fit.data, name, given)
        return Quantities(self._fit, exog, function).wald(alpha)

    # The curve

    def predict(
        self, exog: NewData = None, transform: bool = True, *, which: str = "curve"
    ) -> Labelled:
        """Predict length; for tagging, length at recapture.

        Parameters
        ----------
        exog : DataFrame, dict or array_like, optional
            A table with the columns that the formulas use, or plain ages in years
            (for tagging, rows of L1, T1, T2). By default, the data of the fit. Under
            `dates` it needs that column too. Under `random`, a row that names a level
            of the fit gets that level's curve, and any other the population's.
        transform : bool
            Whether a table goes through the formula.
        which : {"curve", "mean", "population"}
            The first two differ only under lognormal errors, where the curve is the
            median, and the mean is that of an observation with a weight of one. The
            last leaves out any random effect.

        Returns
        -------
        Series or ndarray
            NaN where a row has a missing value.
        """
        return curve.predict(
            self._fit, prediction_design(self._fit.data, exog, transform), which
        )

    def get_prediction(
        self,
        exog: NewData = None,
        transform: bool = True,
        weights: ArrayLike | None = None,
        *,
        bootstrap: BootstrapResults | None = None,
    ) -> PredictionResults:
        """Predict, with intervals for the curve and for a new animal.

        Parameters
        ----------
        exog : DataFrame, dict or array_like, optional
            The ages or other predictors, as for `GrowthResults.predict`. By default, those
            of the fit.
        transform : bool
            Whether a table goes through the formula.
        weights : array_like, optional
            Those of the new observations. By default 1, or the fit's own.
        bootstrap : BootstrapResults, optional
            Use percentiles of these replicates in place of the delta method.

        Returns
        -------
        PredictionResults
        """
        design = prediction_design(self._fit.data, exog, transform, weights)
        return prediction(
            self._fit, design, replicates_of(bootstrap) if bootstrap else None
        )

    def growth_rate(self, age: NewData = None) -> Labelled:
        """The slope of the population's curve, in length per year.

        Parameters
        ----------
        age : float, array_like or DataFrame, optional
            As `exog` for `predict`. For tagging, the rate is that at recapture.

        Returns
        -------
        float, ndarray or Series
        """
        return curve.growth_rate(self._fit, age)

    def age_at_length(
        self,
        length: ArrayLike,
        exog: Table | None = None,
        *,
        birthday: str | None = None,
    ) -> Labelled:
        """The first age at which the curve reaches a length.

        Parameters
        ----------
        length : float or array_like
            In the unit of the data.
        exog : DataFrame, optional
            For a joint fit, the covariates: one row, or one for each length.
        birthday : str, optional
            Under `dates`, that of the animals, as "MM-DD".

        Returns
        -------
        float, ndarray or Series
            NaN for a length that is never reached, from Linf up.
        """
        return curve.age_at_length(self._fit, length, exog, birthday)

    def simulate(
        self,
        exog: NewData = None,
        nsim: int | None = None,
        *,
        weights: ArrayLike | None = None,
        rng: Seed = None,
    ) -> Labelled:
        """Simulate lengths from the fitted curve and error model, with new random effects.

        They keep within any `length_limits`. Under ``animal=``, each animal grows from its
        first length, so a later pair starts from the L2 simulated before it.

        Parameters
        ----------
        exog : DataFrame, dict or array_like, optional
            The ages or other predictors, as for `GrowthResults.predict`. By default, those
            of the fit.
        nsim : int, optional
            The number of data sets, each a column. By default, one as a vector.
        weights : array_like, optional
            Those of the new observations. By default 1, or the fit's own.
        rng : int or Generator, optional
            The same value gives the same draws.

        Returns
        -------
        Series, DataFrame or ndarray
        """
        return curve.simulate(
            self._fit,
            prediction_design(self._fit.data, exog, weights=weights, limited=True),
            nsim,
            rng,
        )

    # Uncertainty, tests and diagnostics

    def conf_int_profile(
        self, alpha: float = 0.05, *, params: Names = None
    ) -> Labelled:
        """Profile-likelihood intervals.

        Under sampling weights or clusters, the cutoff allows for the design (Rao and Scott
        1984). Otherwise they assume the error model, whatever `cov_type` is, and the
        cutoff is the chi-square one, or R's t-based one if `use_t` is set, as under "nls".
        Under `random`, `use_t` allows for how few the levels are.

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
        return profiles.intervals(self._fit, alpha, params)

    def bootstrap(
        self,
        nrep: int = 999,
        method: str | None = None,
        disp: bool | None = None,
        store: bool = True,
        rng: Seed = None,
        *,
        scheme: Scheme = "residual",
        statistic: Callable[[Labelled], Any] | None = None,
        groups: Column | None = None,
        search: bool = False,
        n_jobs: int | None = None,
    ) -> BootstrapResults:
        """Refit the model to resampled data.

        Parameters
        ----------
        nrep : int
            The number of replicates.
        method : str, optional
            Accepted for statsmodels' sake. The batched solver is always used.
        disp : bool, optional
            Whether long work shows a progress bar. By default it does, on a terminal or in
            a notebook.
        store : bool
            Whether to keep the draws as `bootstrap_results`.
        rng : int or Generator, optional
            The same value gives the same draws, whatever `n_jobs` is.
        scheme : str or callable
            "residual" (centred residuals), "pairs", "parametric", "wild" or
            "cluster". Or a function ``scheme(rng, fitted, resid)`` that returns
            new lengths for the same rows, or a tuple ``(rows, lengths)``. Under
            `random`, each draws the levels too; "pairs" takes them whole. Francis'
            and Laslett's errors have no residuals to swap, and take "pairs" instead. So does
            a fit with `sampling_weights`, or "cluster" if it has clusters.
        statistic : callable, optional
            A function of `params` that returns a number, an array or a dict.
            Its values become further columns of the draws.
        groups : str or array_like, optional
            The clusters for that scheme. By default those of
            ``cov_type="cluster"``, if the fit used it, or the levels of `random`.
        search : bool
            Repeat the global search for each replicate. Otherwise each starts
            from the estimate.
        n_jobs : int, optional
            The number of joblib workers: one, unless `joblib.parallel_config` says more.

        Returns
        -------
        BootstrapResults
            It also unpacks as ``mean, std, draws``.
        """
        options = BootstrapOptions(nrep, scheme, statistic, search, disp, n_jobs)
        replicates = options.run_one(self._fit, groups, rng)
        warn_of(replicates.notes())
        return bootstrap_results(self, replicates, store)

    def compare_lr_test(self, restricted: Comparable) -> RatioTest:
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
            NGT = 0 is, the p-value comes from a mixture of chi-squares. Under
            `random`, this fit's `use_t` allows for how few the levels are. Under sampling
            weights or clusters, the statistic is divided by its design effect.
        """
        return comparison.lr_test(self._fit, comparable_fit(restricted))

    def compare_f_test(self, restricted: Comparable) -> tuple[float, float, float]:
        """Test a restricted least-squares fit against this one, as R's ``anova`` does.

        Parameters
        ----------
        restricted : GrowthResults
            As for `compare_lr_test`, which suits every kind of fit.

        Returns
        -------
        tuple
            F, its p-value, and the difference in degrees of freedom.
        """
        return comparison.f_test(self._fit, comparable_fit(restricted))

    def season_test(self) -> RatioTest:
        """Test whether growth is seasonal, by the likelihood ratio against no season.

        The hypothesis has two degrees of freedom, the season's strength and its timing.
        Every seasonal curve is tested through Somers', which is the first harmonic of any
        season. The result is also the p-value of Somers' C, of Sager's eps and of the
        switched curve's NGT. That of Pauly's NGT tests for a stop in growth.

        Returns
        -------
        RatioTest
            ``(statistic, pvalue, df)``. A small p-value says that there is a season.
        """
        test = season.required_test(self._fit)
        warn_of(of_tests.few_clusters({(): self._fit}))
        return test

    def get_influence(self) -> influence.GrowthInfluence:
        """Leverage, standardised residuals and Cook's distances.

        Returns
        -------
        GrowthInfluence
        """
        return influence.GrowthInfluence(self._fit)

    def outlier_test(self, method: str = "bonf", alpha: float = 0.05) -> pd.DataFrame:
        """Test each externally studentised residual, as statsmodels does for least squares.

        Parameters
        ----------
        method : str
            The correction for the number of tests: any that ``multipletests`` takes.
        alpha : float
            The error rate, which a few of those corrections need.

        Returns
        -------
        DataFrame
            Columns student_resid, unadj_p and the corrected p-value.
        """
        return influence.outlier_test(self._fit, method, alpha)

    if not TYPE_CHECKING:  # which would then let any name pass

        def __getattr__(self, name):
            no_member(self, name)

    def lack_of_fit_test(self) -> influence.LackOfFitTest:
        """Test the curve against a separate mean for each age, which needs repeats.

        Returns
        -------
        LackOfFitTest
            ``(statistic, pvalue, df_num, df_denom)``.
        """
        return influence.lack_of_fit(self._fit)

    # Plots. They need matplotlib, so they load on use.

    def plot_fit(
        self,
        ax: Axes | None = None,
        *,
        fig: Figure | None = None,
        others: Rivals = (),
        alpha: float = 0.05,
        bands: bool = True,
        bootstrap: BootstrapResults | None = None,
        xlabel: str | None = None,
        ylabel: str | None = None,
        figsize: tuple[float, float] | None = None,
        dpi: float | None = None,
    ) -> Figure:
        """Plot the data and the curve, with no-growth periods shaded.

        A joint fit with more than six levels gets a panel for each, unless `ax` is given.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, in a new figure.
        fig : Figure, optional
            Where to draw. By default, a new figure.
        others : result, list or dict of results
            Other fits to overlay. A dict gives them names.
        alpha : float
            One minus the confidence level.
        bands : bool
            Whether to draw the confidence and prediction bands of the fit with the lowest
            AIC.
        bootstrap : BootstrapResults, optional
            Draw this fit's bands instead, from these replicates.
        xlabel, ylabel : str, optional
            By default, the names of the columns.
        figsize : (float, float), optional
            The width and height of a new figure, in inches.
        dpi : float, optional
            The dots per inch of a new figure.

        Returns
        -------
        Figure
        """
        from sgmodels._graphics.layouts import plot_fit

        fits = named_fits(self, others)
        replicates = replicates_of(bootstrap) if bootstrap else None
        fig_options = FigureOptions(fig, figsize, dpi, xlabel, ylabel)
        return plot_fit(fits, ax, fig_options, alpha if bands else None, replicates)

    def plot_diagnostics(
        self,
        fig: Figure | None = None,
        *,
        figsize: tuple[float, float] | None = None,
        dpi: float | None = None,
    ) -> Figure:
        """Plot residuals by age and time of year, their quantiles and their scale.

        For length frequencies, plot them by date and class.

        Parameters
        ----------
        fig, figsize, dpi : optional
            As for `plot_fit`.

        Returns
        -------
        Figure
        """
        from sgmodels._graphics.layouts import plot_residuals

        return plot_residuals(self._fit, FigureOptions(fig, figsize, dpi))

    def plot_profile(
        self,
        params: Names = None,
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
            Where to draw. By default, a new figure.

        Returns
        -------
        Figure
        """
        from sgmodels._graphics.uncertainty import plot_profile

        return plot_profile(self._fit, params, alpha, ax, fig)


def bootstrap_results(
    results: GrowthResults, replicates: Replicates, store: bool
) -> BootstrapResults:
    """Return a fit's replicates as results, and `store` them on it as statsmodels does."""
    if store:
        unwrapped(results).bootstrap_results = replicates.columns
    return BootstrapResults(results.model, replicates)


class GrowthResultsWrapper(Saved, Comparable, LikelihoodResultsWrapper):
    """Attaches pandas labels to a `GrowthResults`, as statsmodels' wrappers do."""

    _wrap_attrs = wrapper.union_dicts(
        LikelihoodResultsWrapper._wrap_attrs,  # noqa: SLF001
        {
            "resid_pearson": "rows",
            "outlier_probability": "rows",
            "bsejac": "columns",
            "bsejhj": "columns",
        },
    )
    _wrap_methods = {"conf_int_profile": "columns"}

    def __repr__(self) -> str:
        return repr(self._results)

    def __setattr__(self, name: str, value: object) -> None:
        # statsmodels' wrapper would keep these to itself, where they would change nothing.
        if name in ("use_t", "reason"):
            setattr(self._results, name, value)
        else:
            super().__setattr__(name, value)

    def conf_int(self, alpha: float = 0.05, cols: ArrayLike | None = None) -> Any:
        """Wald intervals, as from `GrowthResults`, with labels."""
        limits = self.model.data.wrap_output(self._results.conf_int(alpha), "columns")
        if cols is None:
            return limits
        return limits.take(positions(self.model.exog_names, cols), axis=0)

    def cov_params(
        self, r_matrix: Any = None, column: Any = None, *args: Any, **kwargs: Any
    ) -> Any:
        """The covariance, as from `GrowthResults`; labelled if it is the whole of it."""
        matrix = self._results.cov_params(r_matrix, column, *args, **kwargs)
        whole = r_matrix is None and column is None
        return self.model.data.wrap_output(matrix, "cov") if whole else matrix


wrapper.populate_wrapper(GrowthResultsWrapper, GrowthResults)
