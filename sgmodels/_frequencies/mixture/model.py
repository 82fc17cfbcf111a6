"""The model of one sample of lengths."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.base.model import GenericLikelihoodModel

from sgmodels._estimation.problem import Problem
from sgmodels._frequencies.mixture import fit as mixture
from sgmodels._frequencies.mixture import search as mixture_search
from sgmodels._frequencies.mixture.data import MixtureData
from sgmodels._frequencies.mixture.likelihood import Mixture
from sgmodels._frequencies.mixture.results import MixtureResults, MixtureResultsWrapper
from sgmodels._inference import derivatives
from sgmodels._input.parameter_vector import parameter_vector
from sgmodels._results.saving import Storable
from sgmodels._typing import Array


class LengthMixture(Storable, GenericLikelihoodModel):
    """One sample of lengths, split into normal components such as age groups.

    The counts in length classes are multinomial, and a class from a to b has the share::

        sum over k of p_k [Phi((b - mean_k) / sd_k) - Phi((a - mean_k) / sd_k)]

    where Phi is the normal distribution function. The means and standard deviations are in
    the unit of the lengths, and the proportions p sum to 1.

    Parameters
    ----------
    endog : array_like
        The length of each animal, or class midpoints.
    weights : array_like, optional
        The number of animals in each row.
    components : int, optional
        By default, the number with the lowest BIC, up to 12.
    spread : {"cv", "equal", "free"}
        Standard deviations in proportion to the means, all equal, or each free. Free
        ones readily collapse onto a few animals.
    open_ends : bool
        Whether the first and last classes hold all smaller and larger animals.
    class_width : float, optional
        By default the spacing of the lengths, or what makes about 100 classes.
    missing : {"none", "drop", "raise"}
        "drop" leaves out rows with missing values, and counts them. Otherwise they are an
        error.

    References
    ----------
    Macdonald, P. D. M. and T. J. Pitcher. 1979. Age-groups from size-frequency data: a
    versatile and efficient method of analyzing distribution mixtures. Journal of the
    Fisheries Research Board of Canada 36:987-1001.

    Examples
    --------
    >>> import numpy as np
    >>> import sgmodels as sg
    >>> length = np.random.default_rng(0).normal([10, 20], [1, 2], (300, 2)).ravel()
    >>> fit = sg.LengthMixture(length).fit()
    >>> fit.components.round(1)
               mean   sd  proportion
    component
    1           9.9  1.0         0.5
    2          20.1  2.0         0.5
    """

    def __init__(
        self,
        endog: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        components: int | None = None,
        spread: str = "cv",
        open_ends: bool = False,
        class_width: float | None = None,
        missing: str = "none",
    ) -> None:
        self._set_up(
            MixtureData.checked(
                endog, weights, components, spread, open_ends, class_width, missing
            )
        )

    def _set_up(self, data: MixtureData) -> None:
        self._mixture_data = data
        self.weights = data.sample.known.weights
        GenericLikelihoodModel.__init__(
            self, pd.Series(data.sample.known.y, name=data.sample.length_name)
        )
        if data.components:
            self.data.xnames = mixture.names_of(
                data.problem(data.components).likelihood
            )
            self.nparams = self.df_model = len(self.data.xnames)

    @classmethod
    def _from_data(cls, data: MixtureData) -> LengthMixture:
        model = cls.__new__(cls)
        cls._set_up(model, data)
        return model

    @classmethod
    def from_formula(cls, *args: Any, **kwargs: Any) -> NoReturn:
        """Not available: one sample has no predictors."""
        raise NotImplementedError(
            "Give the columns themselves, as in LengthMixture(data.length, data.n)."
        )

    def _problem_at(self, params: ArrayLike) -> tuple[Problem[Mixture], Array, Array]:
        """Return the problem, its vector, and that vector's derivatives in `params`."""
        data = self._mixture_data
        count = data.components or max(
            mixture.components_in(np.size(params), data.spread), 1
        )
        problem = data.problem(count)
        params = parameter_vector(params, mixture.names_of(problem.likelihood))
        last_proportion = np.zeros(len(params))  # which is one minus the others
        last_proportion[count : 2 * count - 1] = -1
        jacobian = np.insert(np.eye(len(params)), 2 * count - 1, last_proportion, 0)
        return problem, mixture.as_vector(params, count), jacobian

    def _by_row(self, values: Array) -> Array:
        """Share out values for the classes, in the last axis, among their rows."""
        data = self._mixture_data
        length_class = data.class_of(data.sample.known.y)
        share = (
            data.counts
            * data.scale
            / np.maximum(data.cells.weight[length_class], 1e-300)
        )
        return np.asarray(values[..., length_class] * share)

    def loglikeobs(self, params: ArrayLike) -> Array:
        """Log-likelihood of each row: its count, times the log of its class's share.

        Parameters
        ----------
        params : array_like
            The parameters, in the order of a fit's `params`.

        Returns
        -------
        ndarray
        """
        problem, vector, _ = self._problem_at(params)
        return -self._by_row(derivatives.nll(problem, vector))

    def loglike(self, params: ArrayLike) -> float:
        """Log-likelihood at the means, all proportions but the last, and the spread.

        Parameters
        ----------
        params : array_like
            The parameters, in the order of a fit's `params`.

        Returns
        -------
        float
        """
        return float(self.loglikeobs(params).sum())

    def score_obs(self, params: ArrayLike) -> Array:
        """Exact gradient of `loglikeobs`.

        Parameters
        ----------
        params : array_like
            The parameters, in the order of a fit's `params`.

        Returns
        -------
        ndarray
        """
        problem, vector, jacobian = self._problem_at(params)
        return self._by_row((derivatives.scores(problem, vector) @ jacobian).T).T

    def score(self, params: ArrayLike) -> Array:
        """Exact gradient of `loglike`.

        Parameters
        ----------
        params : array_like
            The parameters, in the order of a fit's `params`.

        Returns
        -------
        ndarray
        """
        return np.asarray(self.score_obs(params).sum(axis=0))

    def hessian(self, params: ArrayLike) -> Array:
        """Second derivatives of `loglike`.

        Parameters
        ----------
        params : array_like
            The parameters, in the order of a fit's `params`.

        Returns
        -------
        ndarray
        """
        problem, vector, jacobian = self._problem_at(params)
        return jacobian.T @ derivatives.hessian(problem, vector) @ jacobian

    def information(self, params: ArrayLike) -> Array:
        """Observed information, the negative of `hessian`.

        Parameters
        ----------
        params : array_like
            The parameters, in the order of a fit's `params`.

        Returns
        -------
        ndarray
        """
        return -self.hessian(params)

    def predict(self, params: ArrayLike, exog: ArrayLike | None = None) -> Array:
        """Each length's probability of belonging to each component.

        Parameters
        ----------
        params : array_like
            The parameters, in the order of a fit's `params`.
        exog : array_like, optional
            Lengths. By default, those of the sample.

        Returns
        -------
        ndarray
        """
        length = self.endog if exog is None else np.ravel(np.asarray(exog, float))
        _, vector, _ = self._problem_at(params)
        return mixture.MixtureFit(self._mixture_data, vector).probabilities(length)

    def fit(
        self, start_params: ArrayLike | None = None, *, disp: bool = False
    ) -> MixtureResults:
        """Fit by maximum likelihood, with a deterministic global search by default.

        Parameters
        ----------
        start_params : array_like, optional
            Fit locally from these values, in place of the search.
        disp : bool
            Accepted for statsmodels' sake.

        Returns
        -------
        MixtureResults
        """
        data = self._mixture_data
        if start_params is None:
            fit = mixture_search.searched(data)
        else:
            vector = self._problem_at(start_params)[1]
            fits = mixture_search.fitted(
                data,
                mixture.components_in(len(vector) - 1, data.spread),
                vector[None],
            )
            if not fits:
                raise ValueError("start_params have no finite likelihood.")
            fit = fits[0]
        fit.warn()
        model = (
            self
            if data.components
            else self._from_data(replace(data, components=fit.count))
        )
        return MixtureResultsWrapper(MixtureResults(model, fit))
