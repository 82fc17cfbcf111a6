"""The error distributions, one to a file."""

from sgmodels._likelihoods.distributions.base import Distribution
from sgmodels._likelihoods.distributions.linear import Linear
from sgmodels._likelihoods.distributions.lognormal import Lognormal
from sgmodels._likelihoods.distributions.normal import Normal
from sgmodels._likelihoods.distributions.proportional import Proportional

# By the name that errors= takes.
DISTRIBUTIONS: dict[str, Distribution] = {
    "normal": Normal(),
    "proportional": Proportional(),
    "lognormal": Lognormal(),
    "linear": Linear(),
}
