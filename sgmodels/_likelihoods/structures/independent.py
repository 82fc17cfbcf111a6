"""Independent errors from any distribution, with a cell for each observation."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from sgmodels._likelihoods.base import (
    GrowthLikelihood,
    ScoreAndInformation,
    outer_product_of_scores,
)
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.search.normal_theory import NormalTheorySearch
from sgmodels._likelihoods.search.strategy import Grid, SearchStrategy
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Interval, Quantity, Values
from sgmodels.curves._autodiff import log


class Independent(GrowthLikelihood):
    """The product of the observations' densities."""

    approximate_information = True

    @cached_property
    def search(self) -> SearchStrategy:
        return _Search(self.response)

    def _one_observation(self, cells: SufficientStats, p: Values) -> Quantity:
        """Return the nll of one observation in each cell."""
        curve = self.growth.length(cells.x, p)
        scale = self.distribution.scale(curve, p) / np.sqrt(cells.unit_weight)
        z = (cells.mean - self.distribution.link(curve)) / scale
        return log(scale) - self.distribution.logpdf(z, p)

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        p = theta.values(cells.stratum, order)
        return self._one_observation(cells, p) * cells.count

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        nll = self._one_observation(cells, theta.values(cells.stratum, 1))
        return outer_product_of_scores(nll, cells.stratum, cells.count, theta)


class _Search(NormalTheorySearch):
    """The normal grids only approximate this likelihood, so the search is thorough."""

    multimodal = True

    def grids(
        self, cells: SufficientStats, bounds: Mapping[str, Interval]
    ) -> Sequence[Grid]:
        pooled = self.growth.coarsened(replace(cells, poolable=True).pooled())
        return super().grids(pooled, bounds)
