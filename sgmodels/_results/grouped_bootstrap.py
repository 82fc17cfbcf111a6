"""The results of bootstrapping groups apart."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd
from numpy.typing import ArrayLike

from sgmodels._graphics.figure_options import FigureOptions
from sgmodels._input.columns.types import Names
from sgmodels._messages import label_text
from sgmodels._reports.bootstrap import of_grouped_replicates
from sgmodels._results.bootstrap import BootstrapResults
from sgmodels._results.by_group import ByGroup
from sgmodels._results.internals import replicates_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


class GroupedBootstrapResults(ByGroup[BootstrapResults]):
    """A mapping from each group's label to its `BootstrapResults`.

    Its methods are that class's, and each returns one table for all the groups.

    Attributes
    ----------
    failures : dict
        For each group without a bootstrap, the reason.

    Examples
    --------
    >>> import sgmodels as sg
    >>> fish = sg.datasets.simulate_sites()
    >>> fit = sg.SomersVB.from_formula("length ~ age | site", fish).fit()
    >>> fit.bootstrap(199, rng=1).bse[["Linf", "K"]].round(2)
            Linf     K
    site
    Lagoon  0.24  0.03
    Lake    0.45  0.02
    River   0.32  0.02
    """

    @property
    def params(self) -> pd.DataFrame:
        """The draws, by group and replicate."""
        return self._stack(lambda each: each.params, "replicate")

    @property
    def bse(self) -> pd.DataFrame:
        """The standard errors, a row for each group."""
        return pd.DataFrame([each.bse for each in self.values()]).set_axis(self._index)

    @property
    def n_failed(self) -> int:
        """The number of failed replicates, over all groups."""
        return sum(each.n_failed for each in self.values())

    def conf_int(self, alpha: float = 0.05, method: str = "percentile") -> pd.DataFrame:
        """Intervals, by group and parameter.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        method : {"percentile", "basic", "bca"}
            The kind of bootstrap interval.

        Returns
        -------
        DataFrame
        """
        return self._stack(lambda each: each.conf_int(alpha, method))

    def derived(self, alpha: float = 0.05, method: str = "percentile") -> pd.DataFrame:
        """Derived quantities with their intervals, by group and quantity.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        method : {"percentile", "basic", "bca"}
            The kind of bootstrap interval.

        Returns
        -------
        DataFrame
        """
        return self._stack(lambda each: each.derived(alpha, method), "quantity")

    def reparameterize(
        self,
        name: str,
        alpha: float = 0.05,
        method: str = "percentile",
        **given: ArrayLike,
    ) -> pd.DataFrame:
        """Another form's parameters with their intervals, by group and parameter.

        Parameters
        ----------
        name : str
            The form, such as "winter_point" or "schnute": see
            `GrowthResults.reparameterize`.
        alpha : float
            One minus the confidence level.
        method : {"percentile", "basic", "bca"}
            The kind of bootstrap interval.
        **given
            The `ages`, `lengths` or `tr` that the form needs.

        Returns
        -------
        DataFrame
        """
        return self._stack(
            lambda each: each.reparameterize(name, alpha, method, **given)
        )

    def summary_frame(
        self, alpha: float = 0.05, method: str = "percentile"
    ) -> pd.DataFrame:
        """Estimates, bias, errors, intervals and failures, by group and parameter.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        method : {"percentile", "basic", "bca"}
            The kind of bootstrap interval.

        Returns
        -------
        DataFrame
        """
        return self._stack(
            lambda each: each.summary_frame(alpha, method).assign(
                n_failed=each.n_failed
            )
        )

    def summary(self, alpha: float = 0.05, method: str = "percentile") -> Summary:
        """Summarise all the groups in one table, with their notes.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        method : {"percentile", "basic", "bca"}
            The kind of bootstrap interval.

        Returns
        -------
        Summary
        """
        by = label_text(tuple(self._labels.names))
        groups = {label: replicates_of(each) for label, each in self.items()}
        return of_grouped_replicates(by, groups, self.failures, alpha, method)

    def _repr_html_(self) -> str:
        return str(self.summary().as_html())

    def plot(
        self,
        params: Names = None,
        alpha: float = 0.05,
        method: str = "percentile",
        *,
        fig: Figure | None = None,
    ) -> Figure:
        """Plot each group's estimates, as `GroupedResults.plot_params` does.

        Parameters
        ----------
        params : str or list of str, optional
            The parameters to take. By default, all.
        alpha : float
            One minus the confidence level.
        method : {"percentile", "basic", "bca"}
            The kind of bootstrap interval.
        fig : Figure, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        Figure
        """
        from sgmodels._graphics.estimates import plot_estimates

        bars = f"{100 * (1 - alpha):g}% bootstrap intervals ({method})"
        fits = [replicates_of(each).fit for each in self.values()]
        return plot_estimates(
            self.summary_frame(alpha, method), fits, params, bars, FigureOptions(fig)
        )
