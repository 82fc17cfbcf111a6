"""The results of splitting one sample into components."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.base import wrapper
from statsmodels.base.model import GenericLikelihoodModel, LikelihoodResultsWrapper

from sgmodels._analysis.criteria import Criteria
from sgmodels._analysis.evaluation import generator
from sgmodels._analysis.replicates import moments
from sgmodels._analysis.resampling import check_nrep
from sgmodels._frequencies.mixture.fit import MixtureFit
from sgmodels._frequencies.mixture.summary import of_mixture
from sgmodels._graphics.figure_options import FigureOptions
from sgmodels._input.columns.conversion import as_series, to_numbers
from sgmodels._input.columns.types import Labelled
from sgmodels._messages import counted, warn
from sgmodels._refusal import UnavailableError
from sgmodels._results.growth import GrowthResults, GrowthResultsWrapper
from sgmodels._results.saving import Saved
from sgmodels._results.typed_base import LikelihoodResults
from sgmodels._typing import Array, Seed
from sgmodels.exceptions import FitWarning

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary


# What to use in place of some members of GrowthResults.
_INSTEAD = {
    **dict.fromkeys(
        ["covjac", "covjhj", "bsejac", "bsejhj"], "Use cov_params, or bootstrap."
    ),
    **dict.fromkeys(
        ["conf_int_profile", "plot_profile"], "Use conf_int, or bootstrap."
    ),
    **dict.fromkeys(
        ["table", "derived", "summary2"],
        "Use summary, or components and components_bse.",
    ),
    **dict.fromkeys(["compare_lr_test", "info_criteria"], "Use aic, bic and bics."),
    **dict.fromkeys(
        ["lack_of_fit_test", "plot_diagnostics"], "Use deviance, and plot_fit."
    ),
}


class MixtureResults(Saved, Criteria, LikelihoodResults):
    """The components of one sample, from `LengthMixture`.

    It also has statsmodels' usual `bse`, `conf_int`, `cov_params` and `t_test`.

    Attributes
    ----------
    params : Series
        The means, all proportions but the last, and the spread.
    deviance, df_resid
        The likelihood-ratio statistic against the counts themselves, and its degrees
        of freedom.
    llf, aic, aicc, bic, nobs, converged
        `nobs` counts animals.

    Examples
    --------
    >>> import numpy as np
    >>> import sgmodels as sg
    >>> length = np.random.default_rng(0).normal([10, 20], [1, 2], (300, 2)).ravel()
    >>> fit = sg.LengthMixture(length).fit()
    >>> fit.predict([11, 18]).round(1)
    component    1    2
    0          1.0  0.0
    1          0.0  1.0
    """

    scale = 1.0
    use_t = False
    cov_type = "nonrobust"

    def __init__(self, model: GenericLikelihoodModel, fit: MixtureFit) -> None:
        self.initialize(model, fit.params)
        self._fit = fit
        self.nobs = fit.nobs
        self.converged = fit.converged
        self.df_model = fit.df_model
        self.k_extra = 0
        self.df_resid = fit.df_resid
        self.deviance = fit.deviance
        self.mle_retvals = {"converged": fit.converged}
        self.normalized_cov_params = fit.covariance.of(np.eye(fit.df_model))

    @property
    def llf(self) -> float:  # type: ignore[override]
        """The log-likelihood at the estimate."""
        return self._fit.llf

    def cov_params(
        self, r_matrix: ArrayLike | None = None, *args: Any, **kwargs: Any
    ) -> Labelled:
        """The covariance, as in statsmodels. What is on a bound counts as a constant.

        Parameters
        ----------
        r_matrix : array_like, optional
            The linear combinations, a row for each.
        *args, **kwargs
            As in statsmodels.

        Returns
        -------
        DataFrame or ndarray
        """
        if r_matrix is None or any(
            each is not None for each in (*args, *kwargs.values())
        ):
            return super().cov_params(r_matrix, *args, **kwargs)
        return self._fit.covariance.of(np.atleast_2d(np.asarray(r_matrix, float)))

    @property
    def components(self) -> pd.DataFrame:
        """Each component's mean, sd and proportion, from the shortest up."""
        return self._fit.table()

    @property
    def components_bse(self) -> pd.DataFrame:
        """The standard errors of `components`."""
        return self._fit.table(errors=True)

    @property
    def bics(self) -> pd.Series:
        """The BIC of each number of components that was tried."""
        bics = self._fit.bics or {self._fit.count: self.bic}
        return pd.Series(bics, name="bic").rename_axis("components")

    @property
    def notes(self) -> list[str]:
        """What a reader must know about this fit, as the summary gives it."""
        return [str(note.text) for note in self._fit.notes]

    def predict(self, exog: ArrayLike | None = None) -> pd.DataFrame:
        """Each length's probability of belonging to each component.

        Parameters
        ----------
        exog : float or array_like, optional
            Lengths. By default, those of the sample.

        Returns
        -------
        DataFrame
            A row for each length, and a column for each component.
        """
        known = self._fit.data.sample.known
        length = pd.Series(known.y, known.row_labels)
        if exog is not None:
            length = as_series(exog if np.ndim(exog) else [exog], "exog")
        posterior = self._fit.probabilities(to_numbers(length, "exog"))
        return pd.DataFrame(posterior, length.index, self.components.index)

    def bootstrap(
        self,
        nrep: int = 999,
        method: str | None = None,
        disp: bool | None = None,
        store: bool = True,
        rng: Seed = None,
    ) -> tuple[Array, Array, Array]:
        """Refit to resampled animals.

        Parameters
        ----------
        nrep : int
            The number of replicates.
        method, disp : optional
            Accepted for statsmodels' sake, and not used.
        store, rng : optional
            As for `GrowthResults.bootstrap`.

        Returns
        -------
        tuple of ndarray
            ``mean, std, draws``. A replicate that could not be fitted is NaN, with a warning.
        """
        check_nrep(nrep)
        draws = self._fit.bootstrap(nrep, generator(rng))
        if failed := np.isnan(draws[:, 0]).sum():
            warn(
                f"{failed} of {nrep} replicates could not be fitted, and are NaN.",
                FitWarning,
            )
        if store:
            self.bootstrap_results = draws
        return *moments(draws), draws

    def summary(self, title: str | None = None) -> Summary:
        """Summarise the components, with notes in plain words.

        Parameters
        ----------
        title : str, optional
            Replaces the title.

        Returns
        -------
        Summary
        """
        return of_mixture(self._fit, title)

    def __repr__(self) -> str:
        components = counted(self._fit.count, "component")
        return (
            f"<LengthMixture results: {components}; n={self.nobs}, BIC={self.bic:.1f}>"
        )

    def _repr_html_(self) -> str:
        return str(self.summary().as_html())

    def plot_fit(
        self,
        ax: Axes | None = None,
        *,
        fig: Figure | None = None,
        figsize: tuple[float, float] | None = None,
        dpi: float | None = None,
    ) -> Figure:
        """Plot the histogram with the components, as `GrowthResults.plot_fit` is called.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, in a new figure.
        fig : Figure, optional
            Where to draw. By default, a new figure.
        figsize : (float, float), optional
            The width and height of a new figure, in inches.
        dpi : float, optional
            The dots per inch of a new figure.

        Returns
        -------
        Figure
        """
        from sgmodels._frequencies.mixture.plots import plot_mixture

        return plot_mixture(self._fit, ax, FigureOptions(fig, figsize, dpi))

    @property
    def covjac(self) -> NoReturn:
        """Not available: a row may stand for many animals."""
        self.__getattr__("covjac")

    covjhj = covjac

    def get_prediction(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Not available: a mixture has no curve."""
        raise NotImplementedError("Use predict, for each length's probable component.")

    def wald_test(self, r_matrix: Any, *args: Any, **kwargs: Any) -> Any:
        """Wald test of a joint linear hypothesis.

        Parameters
        ----------
        r_matrix : str or array_like
            The hypothesis, such as "mean1 = 20", or the matrix of its linear combinations.
        *args, **kwargs
            As in statsmodels.

        Returns
        -------
        ContrastResults
        """
        if len(args) < 5:
            kwargs.setdefault("scalar", True)
        return super().wald_test(r_matrix, *args, **kwargs)

    def wald_test_terms(self, *args: Any, **kwargs: Any) -> Any:
        """Wald test of each parameter against zero.

        Parameters
        ----------
        *args, **kwargs
            As in statsmodels.

        Returns
        -------
        WaldTestResults
        """
        if len(args) < 4:
            kwargs.setdefault("scalar", True)
        return super().wald_test_terms(*args, **kwargs)

    def t_test_pairwise(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Not available: a mixture has no formula."""
        raise NotImplementedError("Use t_test with coefficient names.")

    def get_nlfun(self, fun: Any) -> NoReturn:
        """Not available: see `bootstrap`."""
        raise NotImplementedError("Apply the function to the draws from bootstrap.")

    def __getattr__(self, name: str) -> NoReturn:
        """Decline what only the results of a growth curve have."""
        if name.startswith("_") or not hasattr(GrowthResults, name):
            raise AttributeError(
                f"{type(self).__name__!r} object has no attribute {name!r}"
            )
        instead = _INSTEAD.get(name, "It is for growth curves, such as SomersLFQ.")
        raise UnavailableError(f"A mixture has no {name}. {instead}")


class MixtureResultsWrapper(Saved, LikelihoodResultsWrapper):
    """Attaches pandas labels to a `MixtureResults`, as statsmodels' wrappers do."""

    _wrap_methods = {"conf_int": "columns"}

    def __repr__(self) -> str:
        return repr(self._results)

    cov_params = GrowthResultsWrapper.cov_params


wrapper.populate_wrapper(MixtureResultsWrapper, MixtureResults)
