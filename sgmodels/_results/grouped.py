"""The results of groups fitted apart."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sgmodels._analysis.criteria import Criteria
from sgmodels._analysis.resampling import Request
from sgmodels._inference.ratio import GroupTests, RatioTest
from sgmodels._input.columns import as_series, to_codes
from sgmodels._input.formula import as_frame
from sgmodels._input.sample import members
from sgmodels._messages import listed, warn
from sgmodels._reports import summaries as summary
from sgmodels._results.by_group import ByGroup
from sgmodels._results.grouped_bootstrap import GroupedBootstrapResults
from sgmodels.exceptions import GroupWarning, InsufficientDataError

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary

    from sgmodels._models.base import GrowthModel


class GroupedResults(Criteria, ByGroup, kind="grouped"):
    """Groups fitted apart: a mapping from each label to its `GrowthResults`.

    Attributes
    ----------
    failures : dict
        For each group that could not be fitted, the reason.
    llf, aic, aicc, bic, nobs, df_model, df_resid, ssr
        Totals over the groups fitted. `aicc` and `bic` are those of the groups
        taken as one model, and so compare with a joint fit's.
    """

    def __init__(
        self,
        model: GrowthModel,
        fits: dict[Hashable, Any],
        failures: dict[Hashable, str],
    ) -> None:
        ByGroup.__init__(self, model._sample.labels, fits, failures)
        self.model = model
        self.llf, self.nobs, self.df_model, self.k_extra, self.df_resid = (
            sum(getattr(fit, name) for fit in fits.values())
            for name in ("llf", "nobs", "df_model", "k_extra", "df_resid")
        )

    def _warn(self) -> None:
        for label, fit in self.items():
            fit._warn(f"Group {label!r}, ")
        for label, reason in self.failures.items():
            warn(f"Group {label!r} could not be fitted. {reason}", GroupWarning)

    def _by_parameter(self, name: str) -> pd.DataFrame:
        fits = [fit._results for fit in self.values()]
        table = pd.DataFrame(
            [
                dict(zip(fit._study.names, getattr(fit, name), strict=True))
                for fit in fits
            ],
            self._index,
        )
        return table[sorted(table, key=lambda column: column.startswith("sigma"))]

    @property
    def params(self) -> pd.DataFrame:
        """The estimates, a row for each group."""
        return self._by_parameter("params")

    @property
    def bse(self) -> pd.DataFrame:
        """The standard errors, a row for each group."""
        return self._by_parameter("bse")

    @property
    def ssr(self) -> float:
        """The total of the groups' weighted sums of squares."""
        return float(sum(fit.ssr for fit in self.values()))

    def _by_row(self, own: Callable[[Any], Any]) -> Any:
        used = self.model._sample.used
        assert used.group is not None
        values = np.full(len(used), np.nan)
        for label, rows in zip(
            self._labels, members(used.group, len(self._labels)), strict=True
        ):
            if label in self:
                values[rows] = own(self[label])
        return values if used.index is None else pd.Series(values, used.index)

    @property
    def fittedvalues(self) -> Any:
        """The fitted lengths in the data's order, NaN in a group that failed."""
        return self._by_row(lambda fit: fit.fittedvalues)

    @property
    def resid(self) -> Any:
        """The residuals in the data's order, NaN in a group that failed."""
        return self._by_row(lambda fit: fit.resid)

    def _limits(self, method: str, alpha: float) -> pd.DataFrame:
        def table(fit: Any) -> pd.DataFrame:
            return pd.DataFrame(getattr(fit._results, method)(alpha), fit._study.names)

        return self._stack(table)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Wald intervals at level ``1 - alpha``, by group and parameter."""
        return self._limits("conf_int", alpha)

    def conf_int_profile(self, alpha: float = 0.05) -> pd.DataFrame:
        """Profile-likelihood intervals at level ``1 - alpha``, by group and parameter."""
        return self._limits("conf_int_profile", alpha)

    def derived(self, alpha: float = 0.05) -> pd.DataFrame:
        """Each group's `GrowthResults.derived`, as one table."""
        return self._stack(lambda fit: fit.derived(alpha), "quantity")

    def summary(self, title: str | None = None) -> Summary:
        """Summarise all the groups in one table, with their notes.

        Parameters
        ----------
        title : str, optional

        Returns
        -------
        Summary
        """
        return summary.of_groups(self, title)

    def predict(
        self, exog: Any = None, groups: Any = None, *, which: str = "curve"
    ) -> Any:
        """Predict length, each row from its own group's curve.

        Parameters
        ----------
        exog : DataFrame, dict or array_like, optional
            As for `GrowthResults.predict`. A table also gives each row's group.
        groups : label or array_like, optional
            The group of all rows, or of each, if `exog` does not hold it.
        which : {"curve", "mean"}
            As for `GrowthResults.predict`.

        Returns
        -------
        Series or ndarray
            NaN, with a warning, in a group that failed. An unknown group is an error.
        """
        if exog is None:
            return self._by_row(lambda fit: fit.predict(which=which))
        data: Any = as_frame(exog) if isinstance(exog, dict) else exog
        labelled = isinstance(data, pd.Series | pd.DataFrame)
        data = data if labelled else np.atleast_1d(data)
        code, labels = to_codes(self._group_columns(data, groups))
        if unknown := [
            label
            for label in labels
            if label not in self and label not in self.failures
        ]:
            raise ValueError(
                f"The fit has no group {listed(map(repr, unknown))}. Its groups are "
                f"{listed(map(repr, self), 12)}."
            )
        values = np.full(len(data), np.nan)
        for label, rows in zip(labels, members(code, len(labels)), strict=True):
            if label in self:
                values[rows] = self[label].predict(data.take(rows, axis=0), which=which)
            else:
                warn(
                    f"Group {label!r} could not be fitted, so its predictions are NaN.",
                    GroupWarning,
                )
        return pd.Series(values, data.index) if labelled else values

    def _group_columns(self, data: Any, groups: Any) -> list[pd.Series]:
        formula, names = self.model._formula, list(self._labels.names)
        if groups is None and isinstance(data, pd.DataFrame):
            if formula is not None and formula.groups:
                return [formula.evaluate(code, data) for code in formula.groups]
            groups = data[names] if all(name in data for name in names) else None
        if groups is None:
            raise ValueError(
                f"Give each row's group, as a column {listed(map(repr, names))} or as "
                "groups=."
            )
        if isinstance(groups, tuple) or np.ndim(groups) == 0:
            groups = [groups] * len(data)
        if len(groups) != len(data):
            raise ValueError(f"groups has {len(groups)} values for {len(data)} rows.")
        if len(names) == 1:
            return [as_series(groups, "groups")]
        return [column for _, column in pd.DataFrame(groups).items()]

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
    ) -> GroupedBootstrapResults:
        """Bootstrap each group. The arguments are those of `GrowthResults.bootstrap`.

        Returns
        -------
        GroupedBootstrapResults
        """
        request = Request(nrep, scheme, statistic, search, disp, n_jobs)
        sample, fits = (
            self.model._sample,
            {label: fit._results for label, fit in self.items()},
        )
        if groups is None:
            clusters = {
                label: request.clusters(sample, None, fit._choice.cluster)
                for label, fit in fits.items()
            }
        else:
            clusters = sample.clusters_by_group(request.clusters(sample, groups, None))
        failures = dict(self.failures)
        for label in self:
            if (cluster := clusters[label]) is not None and not cluster.any():
                del fits[label]
                failures[label] = "All its rows are in one cluster."
                warn(
                    f"Group {label!r} could not be bootstrapped. {failures[label]}",
                    GroupWarning,
                )
        if not fits:
            raise InsufficientDataError(
                "Every group has only one cluster. At least two are needed."
            )
        found = request.run(
            list(fits.values()), [clusters[label] for label in fits], rng, store
        )
        for label, each in zip(fits, found, strict=True):
            each._warn(f"Group {label!r}: ")
        return GroupedBootstrapResults(
            self._labels, dict(zip(fits, found, strict=True)), failures
        )

    @cached_property
    def _tests(self) -> GroupTests:
        studies = [fit._study for fit in self.values()]
        if len(studies) < 2:
            raise InsufficientDataError(
                "Testing equality needs at least two fitted groups."
            )
        if len({study.growth.curve.name for study in studies}) > 1:
            raise ValueError(
                "The groups have different curves. Fit one curve to all of them to "
                "test it."
            )
        if not all(study.problem.space.plain for study in studies):
            raise NotImplementedError(
                "Groups with param_formulas cannot be tested here. Put the groups in "
                "the formulas of two joint fits, and use compare_lr_test."
            )
        return GroupTests([study.problem for study in studies], self.params.to_numpy())

    def _testable(self) -> list[str]:
        """Return the free parameters, warning of the groups that a test leaves out."""
        if self.failures:
            warn(
                "The test leaves out what could not be fitted: "
                f"{listed(map(repr, self.failures))}.",
                GroupWarning,
            )
        return self._tests.free

    def test_equal(
        self, params: str | Sequence[str] | None = None, common_sigma: bool = False
    ) -> RatioTest:
        """Test that some parameters are the same in every group (Kimura 1980).

        Parameters
        ----------
        params : str or list of str, optional
            By default, all the curve's. The others stay free in each group.
        common_sigma : bool
            Whether both fits have one sigma, as Kimura's do, or one for each group.

        Returns
        -------
        RatioTest
            With `statistic`, `pvalue` and `df`.
        """
        free = [
            name for name in self._testable() if name != "sigma" or not common_sigma
        ]
        names = [params] if isinstance(params, str) else params
        names = (
            [name for name in free if name != "sigma"] if names is None else list(names)
        )
        if not names or set(names) - set(free):
            raise ValueError(
                f"Cannot test {names}. The parameters free in each group are "
                f"{listed(free, 9)}."
            )
        return self._tests.test(names, common_sigma)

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
        curve = [name for name in self._testable() if name != "sigma"]
        sets = {**{name: [name] for name in curve}, "all": curve}
        tests = [self._tests.test(names, common_sigma) for names in sets.values()]
        return pd.DataFrame(tests, list(sets))[["statistic", "df", "pvalue"]]

    def plot_fit(
        self,
        fig: Figure | None = None,
        *,
        others: Any = (),
        alpha: float = 0.05,
        bands: bool = True,
    ) -> Figure:
        """Plot a panel for each group, as `GrowthResults.plot_fit` does.

        `others` are grouped results with the same groups.

        Returns
        -------
        Figure
        """
        from sgmodels._graphics.fit import plot_groups

        return plot_groups(self, fig, others, alpha if bands else None)

    def plot_params(
        self,
        params: str | Sequence[str] | None = None,
        alpha: float = 0.05,
        *,
        fig: Figure | None = None,
    ) -> Figure:
        """Plot each group's estimates, with Wald intervals.

        Parameters
        ----------
        params : str or list of str, optional
            By default, all the curve's.
        alpha : float
            One minus the confidence level.
        fig : Figure, optional

        Returns
        -------
        Figure
        """
        from sgmodels._graphics.estimates import plot_estimates

        limits = self.conf_int(alpha)
        estimate = np.concatenate([fit._results.params for fit in self.values()])
        return plot_estimates(
            limits.set_axis(["lower", "upper"], axis=1).assign(estimate=estimate),
            params,
            fig,
        )

    def _state(self) -> dict[str, Any]:
        return {"model": self.model, "fits": dict(self), "failures": self.failures}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> GroupedResults:
        return cls(**state)
