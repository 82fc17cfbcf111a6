"""The results of bootstrapping groups apart."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd
from numpy.typing import ArrayLike

from sgmodels._graphics.figure_options import FigureOptions
from sgmodels._input.types import Names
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

    The methods take the arguments of that class's, and return one tidy table.

    Attributes
    ----------
    failures : dict
        For each group without a bootstrap, the reason.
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
        """Intervals, by group and parameter."""
        return self._stack(lambda each: each.conf_int(alpha, method))

    def derived(self, alpha: float = 0.05, method: str = "percentile") -> pd.DataFrame:
        """Derived quantities with their intervals, by group and quantity."""
        return self._stack(lambda each: each.derived(alpha, method), "quantity")

    def reparameterize(
        self,
        name: str,
        alpha: float = 0.05,
        method: str = "percentile",
        **given: ArrayLike,
    ) -> pd.DataFrame:
        """Another form's parameters with their intervals, by group and parameter."""
        return self._stack(
            lambda each: each.reparameterize(name, alpha, method, **given)
        )

    def summary_frame(
        self, alpha: float = 0.05, method: str = "percentile"
    ) -> pd.DataFrame:
        """Estimates, bias, errors, intervals and failures, by group and parameter."""
        return self._stack(
            lambda each: each.summary_frame(alpha, method).assign(
                n_failed=each.n_failed
            )
        )

    def summary(self, alpha: float = 0.05, method: str = "percentile") -> Summary:
        """Summarise all the groups in one table, with their notes."""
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
        """Plot each group's estimates, as `GroupedResults.plot_params` does."""
        from sgmodels._graphics.estimates import plot_estimates

        bars = f"{100 * (1 - alpha):g}% bootstrap intervals ({method})"
        fits = [replicates_of(each).fit for each in self.values()]
        return plot_estimates(
            self.summary_frame(alpha, method), fits, params, bars, FigureOptions(fig)
        )
