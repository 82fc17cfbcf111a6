"""The results of groups that borrow from each other."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, NoReturn

import pandas as pd
from statsmodels.base.model import GenericLikelihoodModel

from sgmodels._analysis import season
from sgmodels._analysis.hierarchical.fits import HierarchicalFit
from sgmodels._inference.likelihood_ratio import RatioTest
from sgmodels._reports.hierarchical import of_hierarchy
from sgmodels._results.deferred import DeferredResults
from sgmodels._results.grouped import GroupedResults
from sgmodels._wording import ByInterface, Message

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary


class HierarchicalResults(GroupedResults):
    """Groups drawn from one population, as from ``hierarchical=True``.

    It reads like `GroupedResults`. Each group's estimates are pulled toward the population's,
    the more so the fewer its data. `predict` and `get_prediction` also take a group that was
    not sampled. Profiles, the bootstrap and the tests of equality are refused.

    Attributes
    ----------
    llf, aic, aicc, bic : float
        Those of the marginal likelihood, which counts the population's parameters.

    Examples
    --------
    >>> import sgmodels as sg
    >>> fish = sg.datasets.simulate_lakes()
    >>> model = sg.SomersVB.from_formula("length ~ age | lake", fish, hierarchical=True)
    >>> model.fit().population.loc[["Linf", "K"]].round(1)
          estimate  std_err  lower  upper  sd_among
    Linf      47.0      3.4   40.5   57.0       7.6
    K          0.5      0.1    0.3    0.8       0.2
    """

    _fit: HierarchicalFit

    def __init__(
        self,
        model: GenericLikelihoodModel,
        fit: HierarchicalFit,
        members: Mapping[Hashable, DeferredResults],
    ) -> None:
        self._hold(model, fit, members)

    @property
    def population(self) -> pd.DataFrame:
        """The typical group's parameters, with their 95% intervals.

        The columns are estimate, std_err, lower, upper and sd_among. The last is the standard
        deviation among groups, which is 0 for a parameter that they share.
        """
        return self._fit.parent.table(0.05)

    def summary(self, title: str | None = None) -> Summary:
        """Summarise the population, how much the groups vary, and then the groups.

        Parameters
        ----------
        title : str, optional
            Replaces the title.

        Returns
        -------
        Summary
        """
        return of_hierarchy(self._fit, title)

    def season_test(self) -> RatioTest:
        """Test whether any group has a season, by the ratio of marginal likelihoods.

        Returns
        -------
        RatioTest
            ``(statistic, pvalue, df)``. The season's mean has two of the degrees of freedom,
            and its standard deviations among groups have the rest.
        """
        return season.required_test(self._fit.parent)

    def _tests(self) -> NoReturn:
        raise NotImplementedError(
            Message(
                "A fit with {hierarchical=True} pulls the groups together, so it cannot test "
                "that they are equal. See how much they vary in {}, or test them fitted apart.",
                ByInterface("`population`", "the summary"),
            )
        )
