"""The models of lengths without ages."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike
from statsmodels.tools.numdiff import approx_fprime

from sgmodels._frequencies.data import FrequencyData, has_plus_group
from sgmodels._frequencies.docstrings import documented
from sgmodels._frequencies.fit import FrequencyFit
from sgmodels._frequencies.kind import FrequencyKind
from sgmodels._frequencies.options import FrequencyOptions, PenaltyChoice
from sgmodels._frequencies.results import EitherFrequencyResults, FrequencyResults
from sgmodels._input.arguments import KeywordColumns
from sgmodels._input.columns.types import Bounds, Ranges
from sgmodels._models.base import GrowthModel
from sgmodels._models.internals import Family
from sgmodels._typing import Array
from sgmodels.curves._clocks.pauly import Pauly
from sgmodels.curves._clocks.somers import Somers
from sgmodels.curves._clocks.typical import Typical
from sgmodels.curves._curve import Curve


class FrequencyModel(GrowthModel):
    """A growth curve fitted to length frequencies."""

    _family = Family(
        FrequencyKind(), FrequencyOptions, FrequencyData, FrequencyFit, FrequencyResults
    )

    def __init__(
        self,
        endog: ArrayLike,
        exog: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
        fixed: Mapping[str, float] | None = None,
        bounds: Bounds | None = None,
        priors: Ranges | None = None,
        class_width: float | None = None,
        age_classes: int | None = None,
        recruitments: int = 1,
        plus_group: bool | None = None,
        penalties: PenaltyChoice = True,
        freq_weights: ArrayLike | None = None,
        missing: str = "none",
    ) -> None:
        options = FrequencyOptions.checked(fixed, bounds, "normal", priors=priors)
        if plus_group is None and (from_formula := vars(self).get("_from_formula")):
            plus_group = has_plus_group(from_formula.sample)
        options = options.with_own_keywords(
            class_width, age_classes, recruitments, bool(plus_group), penalties
        )
        columns = KeywordColumns(weights, groups, freq_weights=freq_weights)
        self._set_up_from_arrays(endog, exog, columns, options, missing)

    def score_obs(self, params: ArrayLike) -> Array:
        """Gradient of `loglikeobs`, by differences, since the year classes move too.

        Parameters
        ----------
        params : array_like
            The parameters, in the order of a fit's `params`.

        Returns
        -------
        ndarray
        """
        return np.asarray(
            approx_fprime(self._vector(params), self.loglikeobs, centered=True)
        )

    def fit(
        self, *args: Any, cov_type: str = "jackknife", **kwargs: Any
    ) -> EitherFrequencyResults:
        """Fit by penalised maximum likelihood, with a deterministic global search.

        Parameters
        ----------
        *args
            As for `GrowthModel.fit`.
        cov_type : {"jackknife", "nonrobust"}
            Leave out one date at a time; or take the observed information, which is far too
            sure for real data.
        **kwargs
            As for `GrowthModel.fit`.

        Returns
        -------
        FrequencyResults or GroupedResults
        """
        return cast(
            EitherFrequencyResults, super().fit(*args, cov_type=cov_type, **kwargs)
        )


@documented
class TypicalLFQ(FrequencyModel):
    """Growth without a season, from length frequencies through time.

    At time T, the cohort of year y has mean length::

        L(T) = Linf (1 - exp(-K (T - y - t_anchor)))

    %(Linf)s
    %(K)s
    %(t_anchor)s

    %(cohorts)s

    Parameters
    ----------
    %(frequency_arguments)s

    See Also
    --------
    read_frequencies : Read a file of counts.
    LengthMixture : For a single sample.

    References
    ----------
    %(Beverton)s

    %(Fournier)s

    Examples
    --------
    These simulated fish have a season, which this curve lacks, so the fit warns.

    >>> import sgmodels as sg
    >>> catch = sg.datasets.simulate_catch()
    >>> model = sg.TypicalLFQ.from_formula("length ~ date", catch, weights="count")
    >>> fit = model.fit()
    >>> fit.verdict, fit.params[["Linf", "K"]].round(1).to_dict()
    ('doubtful', {'Linf': 41.4, 'K': 0.7})
    """

    _curve = Curve(Typical())


@documented
class SomersLFQ(FrequencyModel):
    """Growth that oscillates with the season, from length frequencies through time.

    At time T, the cohort of year y has mean length::

        L(T) = Linf (1 - exp(-K [g(T) - g(y + t_anchor)]))
        %(somers_clock)s

    %(Linf)s
    %(K)s
    %(t_anchor)s
    %(C)s
    %(ts_calendar)s

    %(cohorts)s

    Parameters
    ----------
    %(frequency_arguments)s

    See Also
    --------
    read_frequencies : Read a file of counts.
    LengthMixture : For a single sample.

    References
    ----------
    %(Somers)s

    %(Fournier)s

    Examples
    --------
    >>> import sgmodels as sg
    >>> catch = sg.datasets.simulate_catch()
    >>> model = sg.SomersLFQ.from_formula("length ~ date", catch, weights="count")
    >>> fit = model.fit()
    >>> fit.verdict, fit.params[["Linf", "K"]].round(1).to_dict()
    ('good', {'Linf': 40.5, 'K': 0.8})
    """

    _curve = Curve(Somers())


@documented
class PaulyLFQ(FrequencyModel):
    """Growth that stops for part of each year, from length frequencies through time.

    At time T, the cohort of year y has mean length::

        L(T) = Linf (1 - exp(-Kpr [g(T) - g(y + t_anchor)]))
        %(pauly_clock)s

    %(t_prime)s

    %(Linf)s
    %(Kpr)s
    %(t_anchor)s
    %(ts_calendar)s
    %(NGT)s

    %(cohorts)s

    Parameters
    ----------
    %(frequency_arguments)s

    See Also
    --------
    read_frequencies : Read a file of counts.
    LengthMixture : For a single sample.

    References
    ----------
    %(Pauly)s

    %(Fournier)s

    Examples
    --------
    These simulated fish never stop growing, so the fit warns.

    >>> import sgmodels as sg
    >>> catch = sg.datasets.simulate_catch()
    >>> model = sg.PaulyLFQ.from_formula("length ~ date", catch, weights="count")
    >>> fit = model.fit()
    >>> fit.verdict, fit.params[["Linf", "Kpr"]].round(1).to_dict()
    ('doubtful', {'Linf': 40.1, 'Kpr': 0.8})
    """

    _curve = Curve(Pauly())
