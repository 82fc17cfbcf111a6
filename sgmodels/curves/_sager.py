"""A lopsided seasonal wave laid on the typical curve."""

import numpy as np

from sgmodels._typing import Quantity
from sgmodels.curves._base import Parameter, time_of_year
from sgmodels.curves._inverse import bisect
from sgmodels.curves._jet import TWO_PI, value_of, variables, wave
from sgmodels.curves._typical import Typical

_EPS = Parameter(
    "eps",
    bounds=(0.0, 1.0),
    trials=(0.0, 0.35, 0.7, 0.92, 1.0),
    at_lower="Growth comes to a full stop in winter, and may stay stopped. The "
    "Pauly curve can measure for how long.",
    at_upper="The data show no season. Use the Typical curve.",
)
_K = Parameter(
    "k",
    bounds=(0.0, 0.95),
    domain=(-1.0, 1 - 1e-6),
    guards=(False, True),
    trials=(0.0, 0.35, 0.6, 0.8, 0.95),
    at_lower="The season is a plain sine wave. The Somers curve is much the same, "
    "with one parameter fewer.",
    at_upper="The season is as lopsided as this curve allows. The samples probably "
    "cover too little of the year.",
)


class Sager(Typical):
    """Sager (1984). Its t0 is that of the typical curve beneath the wave."""

    name = "Sager"
    parameters = (*Typical.parameters, _EPS, time_of_year("ta"), _K)

    def fraction(
        self, t: Quantity, start: Quantity, K: Quantity, *season: Quantity
    ) -> Quantity:
        eps, ta, k = season
        delay = (1 - eps) / (1 - k) * wave(t - ta - k * wave(t - ta))
        typical = super().fraction(t, start, K)
        return typical - K * (1 - typical) * delay

    def age_at_zero(self, *params: Quantity) -> Quantity:
        values = [value_of(param) for param in params]
        # The wave shifts the curve by at most `reach` years. Scan for the last
        # age with a negative length.
        reach = 0.01 + np.abs(1 - values[3]) / (TWO_PI * (1 - values[5]))
        low = values[2] - reach
        for offset in np.linspace(-1, 1, 201):
            age = values[2] + offset * reach
            low = np.where(self.length(age, *values) < 0, age, low)
        root = bisect(lambda t: self.length(t, *values), low, low + reach / 100)
        # A Newton step leaves the root alone, and gives it its derivatives.
        slope = self.length(variables([root])[0], *values).first[0]
        return root - self.length(root, *params) / slope

    def calendar(self, *season: Quantity) -> dict[str, Quantity]:
        return {"WP": season[1]}
