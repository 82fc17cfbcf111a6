"""The results of groups fitted apart."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.base.model import GenericLikelihoodModel

from sgmodels._analysis import (
    effects,
    equality,
    hypotheses,
    influence,
    profiles,
    season,
)
from sgmodels._analysis.criteria import Criteria
from sgmodels._analysis.equality import Equality
from sgmodels._analysis.evaluation import predict_by_group, rows_by_group
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.grouped_fit import GroupedFit
from sgmodels._analysis.note import warn_by_group, warn_of
from sgmodels._analysis.notes import of_tests
from sgmodels._analysis.prediction import PredictionResults
from sgmodels._analysis.resampling import BootstrapOptions
from sgmodels._graphics.figure_options import FigureOptions
from sgmodels._inference.bootstrap.schemes import Scheme
from sgmodels._inference.likelihood_ratio import RatioTest
from sgmodels._input.columns.types import Column, Labelled, Names, NewData
from sgmodels._input.parameter_vector import positions
from sgmodels._messages import listed, warn
from sgmodels._refusal import UnavailableError
from sgmodels._reports import prose
from sgmodels._reports import summaries as summary
from sgmodels._reports.table import EstimateTable
from sgmodels._results.by_group import ByGroup
from sgmodels._results.deferred import DeferredResults
from sgmodels._results.grouped_bootstrap import GroupedBootstrapResults
from sgmodels._results.growth import GrowthResults, bootstrap_results
from sgmodels._results.internals import (
    Comparable,
    fit_of,
    spec_of,
)
from sgmodels._results.ranking import Rivals, named_fits
from sgmodels._results.regression import no_member
from sgmodels._results.tabulating import chosen_intervals, tabulated
from sgmodels._typing import Array, Seed
from sgmodels.exceptions import GroupWarning

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


class GroupedResults(ByGroup[GrowthResults], Comparable, Criteria):
    """Groups fitted apart: a mapping from each label to its `GrowthResults`.

    Attributes
    ----------
    failures : dict
        For each group that could not be fitted, the reason.
    aic, aicc, bic, nobs, df_model, df_resid, ssr
        Totals over the groups fitted. `aicc` and `bic` are those of the groups
        taken as one model, and so compare with a joint fit's.

    Examples
    --------
    >>> import sgmodels as sg
    >>> fish = sg.datasets.simulate_sites()
    >>> fit = sg.SomersVB.from_formula("length ~ age | site", fish).fit()
    >>> fit["Lake"].nobs
    300
    >>> fit.equality_tests().round(2)
          statistic  df  pvalue
    Linf     233.36   2    0.00
    K         65.27   2    0.00
    t0         0.41   2    0.81
    C         13.64   2    0.00
    ts         7.49   2    0.02
    all      930.59  10    0.00
    """

    _fit: GroupedFit

    def __init__(
        self,
        model: GenericLikelihoodModel,
        members: Mapping[Hashable, GrowthResults | DeferredResults],
        failures: dict[Hashable, str],
    ) -> None:
        fits = {label: fit_of(each) for label, each in members.items()}
        self._hold(model, GroupedFit(spec_of(model), fits, failures), members)

    def _hold(
        self,
        model: GenericLikelihoodModel,
        fit: GroupedFit,
        members: Mapping[Hashable, GrowthResults | DeferredResults],
    ) -> None:
        self._fit = fit
        ByGroup.__init__(self, fit.labels, members, fit.failures)
        self.model = model
        self.nobs = fit.nobs
        self.df_model = fit.df_model
        self.k_extra = fit.k_extra
        self.df_resid = fit.nobs - fit.df_model

    def __getitem__(self, label: Hashable) -> GrowthResults:
        member = super().__getitem__(label)
        return member.results if isinstance(member, DeferredResults) else member

    @property
    def llf(self) -> float:  # type: ignore[override]
        """The total of the groups' log-likelihoods."""
        return self._fit.llf

    @property
    def effective_df(self) -> float:
        """The total of the groups' `GrowthResults.effective_df`."""
        return self._fit.effective_df

    @property
    def params(self) -> pd.DataFrame:
        """The estimates, a row for each group."""
        return self._fit.by_parameter(lambda fit: fit.params)

    @property
    def bse(self) -> pd.DataFrame:
        """The standard errors, a row for each group."""
        return self._fit.by_parameter(lambda fit: fit.bse)

    @property
    def tvalues(self) -> pd.DataFrame:
        """The Wald statistics against zero, a row for each group."""
        return self._fit.by_parameter(hypotheses.tvalues)

    @property
    def pvalues(self) -> pd.DataFrame:
        """The two-sided p-values of `tvalues`, a row for each group."""
        return self._fit.by_parameter(hypotheses.pvalues)

    @property
    def converged(self) -> pd.Series:
        """Whether each group's fit converged."""
        return pd.Series([fit.converged for fit in self._fit.members], self._index)

    @property
    def verdict(self) -> pd.Series:
        """Each group's `FrequencyResults.verdict`, in a fit to length frequencies."""
        words = [fit.grades().get("verdict") for fit in self._fit.members]
        if not all(words):
            raise UnavailableError(
                "Only a fit to length frequencies has a verdict. See notes."
            )
        return pd.Series(words, self._index)

    @property
    def notes(self) -> dict[Hashable, list[str]]:
        """Each group's notes or, if it could not be fitted, the reason."""
        failed = {
            label: [str(note.text)] for label, [note] in self._fit.failure_notes.items()
        }
        return {label: each.notes for label, each in self.items()} | failed

    @property
    def ssr(self) -> float:
        """The total of the groups' weighted sums of squares."""
        return float(sum(fit.ssr for fit in self.values()))

    @property
    def fittedvalues(self) -> Labelled:
        """The fitted lengths in the data's order, NaN in a group that failed."""
        return self._fit.by_row(lambda fit: fit.fitted_response)

    @property
    def resid(self) -> Labelled:
        """The residuals in the data's order, NaN in a group that failed."""
        return self._fit.by_row(lambda fit: fit.data.sample.used.y - fit.fitted)

    @property
    def random_effects(self) -> pd.DataFrame:
        """Each group's `GrowthResults.random_effects`, as one table."""
        return self._stack(lambda each: each.random_effects, None)

    @property
    def outlier_probability(self) -> Labelled:
        """`GrowthResults.outlier_probability`, in the data's order."""
        return self._fit.by_row(effects.outlier_probability)

    def _limits(self, limits: Callable[[Fit], Array]) -> pd.DataFrame:
        return self._stack(
            lambda results: pd.DataFrame(limits(fit_of(results)), fit_of(results).names)
        )

    def conf_int(
        self, alpha: float = 0.05, cols: ArrayLike | None = None
    ) -> pd.DataFrame:
        """Wald intervals at level ``1 - alpha``, by group and parameter.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        cols : array_like, optional
            The names or positions of the parameters to take. By default, all.

        Returns
        -------
        DataFrame
        """
        limits = self._limits(lambda fit: hypotheses.intervals(fit, alpha))
        if cols is None:
            return limits
        names = list(self.params)
        chosen = [names[j] for j in positions(names, cols)]
        return limits[limits.index.isin(chosen, level=-1)]

    def conf_int_profile(
        self, alpha: float = 0.05, *, params: Names = None
    ) -> pd.DataFrame:
        """Profile-likelihood intervals at level ``1 - alpha``, by group and parameter.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        params : str or list of str, optional
            The parameters to take. By default, all.

        Returns
        -------
        DataFrame
        """
        return self._limits(lambda fit: profiles.intervals(fit, alpha, params))

    def table(
        self,
        interval: str | None = None,
        alpha: float = 0.05,
        *,
        others: Rivals = (),
        bootstrap: object = None,
    ) -> EstimateTable:
        """`GrowthResults.table`, with a row for each group and curve.

        Parameters
        ----------
        interval : {"profile", "wald"}, optional
            By default profile intervals, or Wald ones if the standard errors are robust.
        alpha : float
            One minus the confidence level.
        others : result, list or dict of results
            Other fits to the same groups. A dict names them.
        bootstrap : GroupedBootstrapResults or list of them, optional
            Take percentile intervals from these, one for each fit.

        Returns
        -------
        EstimateTable
        """
        return tabulated(self, others, interval, alpha, bootstrap)

    def derived(self, alpha: float = 0.05) -> pd.DataFrame:
        """Each group's `GrowthResults.derived`, as one table.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.

        Returns
        -------
        DataFrame
        """
        return self._stack(lambda fit: fit.derived(alpha), "quantity")

    def reparameterize(
        self, name: str, alpha: float = 0.05, **given: ArrayLike
    ) -> pd.DataFrame:
        """Each group's `GrowthResults.reparameterize`, as one table.

        Parameters
        ----------
        name : str
            The form, such as "winter_point" or "schnute": see
            `GrowthResults.reparameterize`.
        alpha : float
            One minus the confidence level.
        **given
            The `ages`, `lengths` or `tr` that the form needs.

        Returns
        -------
        DataFrame
        """
        return self._stack(lambda fit: fit.reparameterize(name, alpha, **given))

    def summary(self, title: str | None = None) -> Summary:
        """Summarise all the groups in one table, with their notes.

        Parameters
        ----------
        title : str, optional
            Replaces the title.

        Returns
        -------
        Summary
        """
        return summary.of_groups(self._fit, title)

    def predict(
        self,
        exog: NewData = None,
        groups: Hashable | ArrayLike = None,
        *,
        which: str = "curve",
    ) -> Labelled:
        """Predict length, each row from its own group's curve.

        Parameters
        ----------
        exog : DataFrame, dict or array_like, optional
            As for `GrowthResults.predict`. A table also gives each row's group.
        groups : label or array_like, optional
            The group of all rows, or of each, if `exog` does not hold it.
        which : {"curve", "mean", "population"}
            As for `GrowthResults.predict`.

        Returns
        -------
        Series or ndarray
            NaN, with a warning, in a group that failed. An unknown group is an error,
            but in a hierarchical fit it has the population's curve. So has every row of such
            a fit under ``which="population"``.
        """
        return predict_by_group(self._fit, exog, groups, which)

    def get_prediction(
        self,
        exog: NewData = None,
        groups: Hashable | ArrayLike = None,
        *,
        weights: ArrayLike | None = None,
    ) -> PredictionResults:
        """Predict with intervals, each row from its own group's fit.

        Parameters
        ----------
        exog : DataFrame, dict or array_like, optional
            The ages or other predictors, as for `GrowthResults.predict`. By default, those
            of the fit.
        groups : label or array_like, optional
            The group of all rows, or of each, if `exog` does not hold it.
        weights : array_like, optional
            As for `GrowthResults.get_prediction`.

        Returns
        -------
        PredictionResults
        """
        return PredictionResults(*rows_by_group(self._fit, exog, groups, weights))

    def _repr_html_(self) -> str:
        return str(self.summary().as_html())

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
    ) -> GroupedBootstrapResults:
        """Bootstrap each group.

        Parameters
        ----------
        nrep : int
            The number of replicates.
        method, disp, store, rng, scheme, statistic, groups, search, n_jobs : optional
            As for `GrowthResults.bootstrap`.

        Returns
        -------
        GroupedBootstrapResults
        """
        options = BootstrapOptions(nrep, scheme, statistic, search, disp, n_jobs)
        replicates, failures = options.run_groups(self._fit, groups, rng)
        warn_by_group({label: each.notes() for label, each in replicates.items()})
        kept = {
            label: bootstrap_results(self[label], each, store)
            for label, each in replicates.items()
        }
        return GroupedBootstrapResults(self._labels, kept, failures)

    @cached_property
    def _equality(self) -> Equality:
        return Equality(self._fit)

    def _tests(self) -> Equality:
        tests = self._equality
        warn_of(equality.doubts(self._fit))
        if self.failures:
            failed = listed(map(repr, self.failures))
            warn(
                f"The test leaves out what could not be fitted: {failed}.", GroupWarning
            )
        return tests

    def season_test(self) -> pd.DataFrame:
        """Each group's `GrowthResults.season_test`: columns statistic, pvalue and df.

        Returns
        -------
        DataFrame
        """
        tests = [season.required_test(fit) for fit in self._fit.members]
        warn_of(of_tests.few_clusters(self._fit.fits))
        return equality.tests_table(tests, self._index)

    def lack_of_fit_test(self) -> pd.DataFrame:
        """Each group's `GrowthResults.lack_of_fit_test`.

        Returns
        -------
        DataFrame
            Columns statistic, pvalue, df_num and df_denom. A group with too few repeated
            ages has NaN, with a warning.
        """
        tests = influence.lack_of_fit_by_group(self._fit.fits)
        return pd.DataFrame(tests, self._index)

    def test_equal(self, params: Names = None, common_sigma: bool = False) -> RatioTest:
        """Test that some parameters are the same in every group (Kimura 1980).

        Parameters
        ----------
        params : str or list of str, optional
            By default, all the curve's. The others stay free in each group. For
            a curve that stops, equal t0 means an equal real age at length zero.
        common_sigma : bool
            Whether both fits have one sigma, as Kimura's do, or one for each group.

        Returns
        -------
        RatioTest
            With `statistic`, `pvalue` and `df`. Under `random`, the p-value allows for how
            few the levels are.

        References
        ----------
        Kimura, D. K. 1980. Likelihood methods for the von Bertalanffy growth curve. Fishery
        Bulletin 77:765-776.
        """
        return self._tests().test(params, common_sigma)

    def equality_tests(self, common_sigma: bool = False) -> pd.DataFrame:
        """Run `test_equal` on each of the curve's parameters, then on all together.

        Parameters
        ----------
        common_sigma : bool
            As for `test_equal`.

        Returns
        -------
        DataFrame
            Columns statistic, df and pvalue; the last row is "all".
        """
        return self._tests().table(common_sigma)

    def plot_fit(
        self,
        fig: Figure | None = None,
        *,
        others: Rivals = (),
        alpha: float = 0.05,
        bands: bool = True,
        xlabel: str | None = None,
        ylabel: str | None = None,
        figsize: tuple[float, float] | None = None,
        dpi: float | None = None,
    ) -> Figure:
        """Plot a panel for each group, as `GrowthResults.plot_fit` does.

        Parameters
        ----------
        fig : Figure, optional
            Where to draw. By default, a new figure.
        others : result, list or dict of results
            Other fits to the same groups. A dict names them.
        alpha : float
            One minus the confidence level.
        bands : bool
            Whether to draw the confidence and prediction bands of the fit with the lowest
            AIC.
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
        from sgmodels._graphics.layouts import plot_groups

        fig_options = FigureOptions(fig, figsize, dpi, xlabel, ylabel)
        return plot_groups(
            named_fits(self, others), fig_options, alpha if bands else None
        )

    def plot_params(
        self,
        params: Names = None,
        alpha: float = 0.05,
        *,
        interval: str | None = "wald",
        fig: Figure | None = None,
        figsize: tuple[float, float] | None = None,
        dpi: float | None = None,
    ) -> Figure:
        """Plot each group's estimates, with their intervals.

        Parameters
        ----------
        params : str or list of str, optional
            By default, all the curve's.
        alpha : float
            One minus the confidence level.
        interval : {"wald", "profile", None}
            As for `table`, so None gives the intervals that it has by default.
        fig, figsize, dpi : optional
            As for `GrowthResults.plot_fit`.

        Returns
        -------
        Figure
        """
        from sgmodels._graphics.estimates import plot_estimates

        fits = self._fit.members
        kind, limits = chosen_intervals(fits, interval, alpha, None)
        table = self._limits(limits).set_axis(["lower", "upper"], axis=1)
        return plot_estimates(
            table.assign(estimate=np.concatenate([fit.params for fit in fits])),
            fits,
            params,
            prose.intervals(fits, kind, alpha),
            FigureOptions(fig, figsize, dpi),
        )

    def plot_diagnostics(
        self,
        fig: Figure | None = None,
        *,
        groups: Iterable[Hashable] | None = None,
        figsize: tuple[float, float] | None = None,
        dpi: float | None = None,
    ) -> Figure:
        """Plot each group's `GrowthResults.plot_diagnostics`, as a row of panels.

        Parameters
        ----------
        fig : Figure, optional
            Where to draw. By default, a new figure.
        groups : list of labels, optional
            By default, all that were fitted.
        figsize, dpi : optional
            As for `plot_fit`.

        Returns
        -------
        Figure
        """
        from sgmodels._graphics.layouts import plot_residuals_by_group

        labels = [groups] if isinstance(groups, str) else groups
        fits = {
            label: fit_of(self[label]) for label in (self if labels is None else labels)
        }
        return plot_residuals_by_group(fits, FigureOptions(fig, figsize, dpi))

    if not TYPE_CHECKING:  # which would then let any name pass

        def __getattr__(self, name):
            of_one = not name.startswith("_") and hasattr(GrowthResults, name)
            no_member(self, name, of_one)
