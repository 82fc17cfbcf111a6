"""The results of a bootstrap."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.base.model import GenericLikelihoodModel

from sgmodels._analysis.forms import other_form
from sgmodels._analysis.prediction import PredictionResults, prediction
from sgmodels._analysis.replicates import Replicates, moments
from sgmodels._input.columns.types import Names, NewData, Table
from sgmodels._input.prediction_design import prediction_design
from sgmodels._reports.bootstrap import of_replicates
from sgmodels._results.saving import Saved
from sgmodels._typing import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


class BootstrapResults(Saved):
    """The replicates of a fit, from ``bootstrap``.

    It unpacks as statsmodels' bootstrap does, into the arrays ``mean, std, draws``.

    Attributes
    ----------
    nrep, n_failed : int
        The number of replicates, and of those without a fit even on a retry.
    scheme : str

    Examples
    --------
    >>> import sgmodels as sg
    >>> fish = sg.datasets.simulate_sites().query("site == 'Lake'")
    >>> fit = sg.SomersVB.from_formula("length ~ age", fish).fit()
    >>> fit.bootstrap(999, rng=1).conf_int().round(2)
               0      1
    Linf   46.84  48.71
    K       0.56   0.64
    t0     -0.39  -0.07
    C       0.65   0.94
    ts      0.26   0.32
    sigma   1.25   1.47
    """

    def __init__(self, model: GenericLikelihoodModel, replicates: Replicates) -> None:
        self._model = model
        self._replicates = replicates
        self.scheme = replicates.scheme
        self.nrep = replicates.nrep
        self.n_failed = replicates.n_failed

    @property
    def params(self) -> pd.DataFrame:
        """A row for every replicate, NaN if it failed; any statistic comes last."""
        return pd.DataFrame(self._replicates.columns, columns=self._replicates.names)

    @property
    def bse(self) -> pd.Series:
        """The standard deviation of each column of `params`."""
        return pd.Series(moments(self._replicates.columns)[1], self._replicates.names)

    @property
    def n_at_bound(self) -> pd.Series:
        """For each parameter, the number of replicates on a bound. They are kept."""
        return pd.Series(self._replicates.at_bound())

    def __iter__(self) -> Iterator[Array]:
        return iter((*moments(self._replicates.columns), self._replicates.columns))

    def __len__(self) -> int:
        return 3

    def __getitem__(self, position: int) -> Array:
        return tuple(self)[position]

    def __repr__(self) -> str:
        drawn = f"{self.nrep} {self.scheme} replicates"
        return f"<BootstrapResults: {drawn}, {self.n_failed} failed>"

    def conf_int(self, alpha: float = 0.05, method: str = "percentile") -> pd.DataFrame:
        """Return intervals for each column of `params`.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        method : {"percentile", "basic", "bca"}

        Returns
        -------
        DataFrame
            The lower and upper limits, in columns 0 and 1. Limits of ts may pass
            0 or 1, and basic limits stop at the bounds.
        """
        table = self._replicates.table(alpha, method)
        return table[["lower", "upper"]].set_axis(range(2), axis=1)

    def derived(
        self,
        alpha: float = 0.05,
        method: str = "percentile",
        *,
        exog: Table | None = None,
    ) -> pd.DataFrame:
        """The table of `GrowthResults.derived`, with bootstrap errors and intervals.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        method : {"percentile", "basic", "bca"}
            The kind of bootstrap interval.
        exog : DataFrame, optional
            For a joint fit, the covariates to report on.

        Returns
        -------
        DataFrame
        """
        return self._replicates.derived(alpha, method, exog)

    def reparameterize(
        self,
        name: str,
        alpha: float = 0.05,
        method: str = "percentile",
        *,
        exog: Table | None = None,
        **given: ArrayLike,
    ) -> pd.DataFrame:
        """The table of `GrowthResults.reparameterize`, with bootstrap errors and intervals.

        Parameters
        ----------
        name : str
            The form, such as "winter_point" or "schnute": see
            `GrowthResults.reparameterize`.
        alpha : float
            One minus the confidence level.
        method : {"percentile", "basic", "bca"}
            The kind of bootstrap interval.
        exog : DataFrame, optional
            For a joint fit, the covariates to report on.
        **given
            The `ages`, `lengths` or `tr` that the form needs.

        Returns
        -------
        DataFrame
        """
        function = other_form(self._replicates.fit.data, name, given)
        return self._replicates.derived(alpha, method, exog, function)

    def get_prediction(
        self,
        exog: NewData = None,
        transform: bool = True,
        weights: ArrayLike | None = None,
    ) -> PredictionResults:
        """`GrowthResults.get_prediction`, with intervals from these replicates.

        Parameters
        ----------
        exog : DataFrame, dict or array_like, optional
            The ages or other predictors, as for `GrowthResults.predict`. By default, those
            of the fit.
        transform : bool
            Whether a table goes through the formula.
        weights : array_like, optional
            Those of the new observations. By default 1, or the fit's own.

        Returns
        -------
        PredictionResults
        """
        fit = self._replicates.fit
        design = prediction_design(fit.data, exog, transform, weights)
        return prediction(fit, design, self._replicates)

    def summary_frame(
        self, alpha: float = 0.05, method: str = "percentile"
    ) -> pd.DataFrame:
        """Table of estimates, bias, errors and intervals.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        method : {"percentile", "basic", "bca"}
            The kind of bootstrap interval.

        Returns
        -------
        DataFrame
            Columns estimate, bias, std_err, lower and upper.
        """
        return self._replicates.table(alpha, method)

    def summary(self, alpha: float = 0.05, method: str = "percentile") -> Summary:
        """Summarise the bootstrap.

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
        return of_replicates(self._replicates, alpha, method)

    def _repr_html_(self) -> str:
        return str(self.summary().as_html())

    def plot(self, params: Names = None, *, fig: Figure | None = None) -> Figure:
        """Plot the draws in pairs, with their histograms.

        Parameters
        ----------
        params : list of str, optional
            The columns to show. By default, the first eight that vary.
        fig : Figure, optional
            Where to draw. By default, a new figure.

        Returns
        -------
        Figure
        """
        from sgmodels._graphics.uncertainty import plot_pairs

        return plot_pairs(self._replicates, params, fig)
