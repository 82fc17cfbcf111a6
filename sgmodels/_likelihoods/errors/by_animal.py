"""What the likelihoods share in which each animal's record must stay apart."""

from dataclasses import replace

import numpy as np

from sgmodels._likelihoods.base import Likelihood
from sgmodels._likelihoods.errors.normal import SIGMA
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array

MEASUREMENT = replace(
    SIGMA,
    at_lower="Measurement error cannot be told from the other scatter. If you know it, "
    "give sigma in fixed=.",
)


class ByAnimal(Likelihood):
    """A likelihood that is no function of pooled sums, and has its constant inside."""

    pools = False
    approximate_information = True
    # With no floor, a curve through one animal's record would have no end of likelihood.
    least_sigma = 5e-4

    def annotated(self, x: Array, response: Array, weight: Array) -> Array:
        """Give each animal a number of its own, so that no two are ever pooled."""
        number = np.argsort(np.lexsort([weight, response, *x]))
        return np.vstack([x, number])

    def constants(self, length: Array, weight: Array) -> Array:
        return np.zeros(len(length))


def own_weight(cells: SufficientStats) -> Array:
    """Return each animal's weight, however many times a resample took it."""
    return np.where(cells.count > 0, cells.weight / np.maximum(cells.count, 1), 1.0)
