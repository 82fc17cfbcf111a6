"""The results of a fit to length frequencies."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NoReturn

import pandas as pd
from numpy.typing import ArrayLike

from sgmodels._analysis import evaluation
from sgmodels._frequencies import tables
from sgmodels._frequencies.fit import FrequencyFit
from sgmodels._graphics.figure_options import FigureOptions
from sgmodels._input.columns.dates import as_dates
from sgmodels._input.columns.types import NewData
from sgmodels._likelihoods.indexing import first_of_each
from sgmodels._results.fit_return_types import EitherResults
from sgmodels._results.grouped import GroupedResults
from sgmodels._results.growth import GrowthResults
from sgmodels._typing import Seed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class FrequencyResults(GrowthResults):
    """The fit of a growth curve to length frequencies.

    It has the methods of `GrowthResults`. Their ages count from length zero, since the
    true ones are unknown. `predict` and `get_prediction` take such ages, as numbers or a
    column "age", and give a cohort's length; for dates they give the length of the
    catch, which is also what `fittedvalues` holds. `nobs` counts animals, and `llf`
    includes the penalties.

    Examples
    --------
    >>> import sgmodels as sg
    >>> catch = sg.datasets.simulate_catch()
    >>> fit = sg.SomersLFQ.from_formula("length ~ date", catch, weights="count").fit()
    >>> fit.predict([1, 2]).round().tolist()
    [22.0, 32.0]
    """

    _fit: FrequencyFit

    @property
    def verdict(self) -> str:
        """One of "good", "doubtful" and "unusable". The first note says why."""
        return self._fit.verdict.word

    @property
    def penalties(self) -> pd.DataFrame:
        """Each penalty's centre and sd of log, with the estimate of what it penalises.

        The column effect_on_K is the proportion by which the rate would rise if that centre
        were one sd higher.
        """
        return tables.penalties(self._fit)

    @property
    def dispersion(self) -> float:
        """Pearson's statistic over its degrees of freedom: near 1 if the model is right."""
        return self._fit.dispersion

    @property
    def class_width(self) -> float:
        """The width of the length classes."""
        return self._fit.data.classes.width

    @property
    def frequencies(self) -> pd.DataFrame:
        """Each date and length class, with its count, expected count and Pearson residual."""
        return tables.frequencies(self._fit)

    @property
    def cohorts(self) -> pd.DataFrame:
        """The cohorts in each sample: date, born, age, mean, sd and proportion.

        `born` is the decimal year of length zero, and NaN for the plus group.
        """
        return tables.cohorts(self._fit)

    @property
    def random_effects(self) -> pd.DataFrame:
        """The log strength of each year class, with columns estimate and std_err."""
        return tables.year_classes(self._fit)

    @property
    def jackknife_params(self) -> pd.DataFrame:
        """The estimates without each date. More than 60 dates are left out in runs."""
        fit = self._fit
        dates = as_dates(fit.data.rows.x.date[first_of_each(fit.cluster)])
        return pd.DataFrame(fit.refits, dates.rename("date"), fit.names)

    def simulate(
        self,
        exog: NewData = None,
        nsim: int | None = None,
        *,
        weights: ArrayLike | None = None,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Simulate samples of the same sizes, on the same dates, from the fitted cohorts.

        Parameters
        ----------
        exog : None
            For other designs, see `datasets.simulate_catch`.
        nsim : int, optional
            The number of data sets, in columns count_0 and on. By default one, in count.
        weights : None
            For other designs, see `datasets.simulate_catch`.
        rng : int or Generator, optional
            The same value gives the same draws.

        Returns
        -------
        DataFrame
            With columns date and length, and the counts.
        """
        if exog is not None or weights is not None:
            raise NotImplementedError(
                "Length frequencies are simulated on their own dates, so leave out exog."
            )
        evaluation.check_nsim(nsim)
        return tables.simulated(self._fit, nsim, evaluation.generator(rng))

    def get_influence(self) -> NoReturn:
        """Not available: the unit of these data is the date."""
        raise NotImplementedError("Use jackknife_params, which leaves out each date.")

    def lack_of_fit_test(self) -> NoReturn:
        """Not available: there are no ages."""
        raise NotImplementedError("Use dispersion, and plot_diagnostics.")

    def plot_surface(
        self,
        ax: Axes | None = None,
        *,
        fig: Figure | None = None,
        figsize: tuple[float, float] | None = None,
        dpi: float | None = None,
    ) -> Figure:
        """Plot the likelihood over Linf and the rate, with all else at its best.

        Parameters
        ----------
        ax, fig, figsize, dpi : optional
            As for `plot_fit`.

        Returns
        -------
        Figure
        """
        from sgmodels._frequencies.plots import plot_surface

        return plot_surface(self._fit, ax, FigureOptions(fig, figsize, dpi))


if TYPE_CHECKING:  # what `fit` returns, as `_results.fit_return_types` explains

    class EitherFrequencyResults(FrequencyResults, EitherResults):  # type: ignore[misc]
        verdict: Any

else:
    EitherFrequencyResults = FrequencyResults | GroupedResults
