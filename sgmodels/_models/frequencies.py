"""The models of lengths without ages."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike
from statsmodels.tools.numdiff import approx_fprime

from sgmodels._analysis.kinds.frequencies import FrequencyFit
from sgmodels._input.arguments import KeywordColumns
from sgmodels._input.data_kinds import FrequencyKind
from sgmodels._input.frequency_data import FrequencyData, has_plus_group
from sgmodels._input.options import Options
from sgmodels._input.types import Bounds, PenaltyChoice
from sgmodels._models.base import GrowthModel
from sgmodels._models.internals import Family
from sgmodels._results.fit_return_types import EitherFrequencyResults
from sgmodels._results.frequencies import FrequencyResults
from sgmodels._typing import Array

_PARAMETERS = """
    Each date's catch is a mixture of cohorts. After the curve's parameters come
    nuisance ones for the catch's decline with age (Z), selection (L50, delta) and spread
    (cv_Linf, sd_zero, cv_K). ``from_formula("length ~ date", ...)`` takes the same keywords.

    Parameters
    ----------
    endog : array_like
        The length of each animal, or class midpoints.
    exog : array_like
        Dates of capture, or decimal years.
    weights : array_like, optional
        The number of animals in each row. Percentages and raised catches do as well, since
        only each date's proportions are fitted. No date counts as more than 1,000 animals.
    groups, fixed, bounds, missing
        As for `GrowthModel`.
    class_width : float, optional
        By default the spacing of the lengths. Finer ones are pooled into at most 50
        classes, or 100 if they come with counts.
    age_classes : int, optional
        The age by which a cohort has joined the plus group. By default it follows the
        rate: a year after the mean comes within 3% of Linf, from 3 to 25.
    recruitments : {1, 2}
        The number each year. A second comes `lag` after t_anchor, and has a `share`
        of the recruits.
    plus_group : bool, optional
        Whether the top class holds all the longer animals too. By default only if
        `read_frequencies` found a class such as "51+".
    penalties : bool or dict
        Weak lognormal priors from what is known of fish, on Linf, K, "Z/K", cv_Linf, cv_K and
        "sd_zero/Linf". False switches them all off. A dict gives some of them another
        (centre, sd of the logarithm), or None to switch them off.
    """


class FrequencyModel(GrowthModel):
    """A growth curve fitted to length frequencies."""

    _family = Family(FrequencyKind(), FrequencyData, FrequencyFit, FrequencyResults)
    _parameters_doc = _PARAMETERS

    def __init__(
        self,
        endog: ArrayLike,
        exog: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
        fixed: Mapping[str, float] | None = None,
        bounds: Bounds | None = None,
        class_width: float | None = None,
        age_classes: int | None = None,
        recruitments: int = 1,
        plus_group: bool | None = None,
        penalties: PenaltyChoice = True,
        missing: str = "none",
    ) -> None:
        options = Options.checked(fixed, bounds, "normal")
        if plus_group is None and (from_formula := vars(self).get("_from_formula")):
            plus_group = has_plus_group(from_formula.sample)
        options = options.for_frequencies(
            class_width, age_classes, recruitments, bool(plus_group), penalties
        )
        self._set_up_from_arrays(
            endog, exog, KeywordColumns(weights, groups), options, missing
        )

    def score_obs(self, params: ArrayLike) -> Array:
        """Gradient of `loglikeobs`, by differences, since the year classes move too."""
        return np.asarray(
            approx_fprime(self._vector(params), self.loglikeobs, centered=True)
        )

    def fit(
        self, *args: Any, cov_type: str = "jackknife", **kwargs: Any
    ) -> EitherFrequencyResults:
        """Fit by penalised maximum likelihood, with a deterministic global search.

        Parameters
        ----------
        cov_type : {"jackknife", "nonrobust"}
            Leave out one date at a time; or take the observed information, which is far
            too sure for real data.
        *args, **kwargs
            As for `GrowthModel.fit`.

        Returns
        -------
        FrequencyResults or GroupedResults
        """
        return cast(
            EitherFrequencyResults, super().fit(*args, cov_type=cov_type, **kwargs)
        )
