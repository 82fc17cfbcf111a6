"""The base of the tagging likelihoods in which growth varies among animals."""

from dataclasses import replace
from typing import ClassVar

from sgmodels._likelihoods.base import GrowthLikelihood
from sgmodels._likelihoods.distributions.base import SIGMA
from sgmodels._wording import Message

MEASUREMENT_ERROR = replace(
    SIGMA,
    at_lower=Message(
        "Measurement error cannot be told from the other scatter. If you "
        "know it, give sigma in {fixed=}."
    ),
)


class VariableGrowth(GrowthLikelihood):
    """A likelihood in which sigma is normal measurement error, one of several variances."""

    approximate_information = True
    # With no floor, a curve through one animal's record would have infinite likelihood.
    sigma_floor: ClassVar[float] = 5e-4
