"""Normal errors with a constant coefficient of variation."""

from sgmodels._likelihoods.distributions.normal import Normal
from sgmodels._typing import Quantity, Values


class Proportional(Normal):
    """The standard deviation is sigma times the curve."""

    name = "proportional"
    relative = True

    def spread(self, curve: Quantity, p: Values) -> Quantity:
        return curve
