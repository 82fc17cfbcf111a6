"""A lopsided seasonal wave laid on the typical curve."""

import numpy as np

from sgmodels._typing import Quantity, Values
from sgmodels.curves._autodiff import TWO_PI, slope, value_of, wave
from sgmodels.curves._clocks.base import Clock
from sgmodels.curves._clocks.somers import Somers
from sgmodels.curves._clocks.typical import Typical
from sgmodels.curves._parameter import Parameter, time_of_year
from sgmodels.curves._roots import bisect

_EPS = Parameter(
    "eps",
    bounds=(0.0, 1.0),
    no_season_at=1.0,
    grid_values=(0.0, 0.35, 0.7, 0.92, 1.0),
    at_lower="Growth comes to a full stop in winter, and may stay stopped.",
    at_upper="The data show no season.",
)
_K = Parameter(
    "k",
    bounds=(0.0, 0.95),
    domain=(-1.0, 1 - 1e-6),
    numerical_bounds=(False, True),
    grid_values=(0.0, 0.35, 0.6, 0.8, 0.95),
    at_lower="The season is a plain sine wave.",
    at_upper="The season is as lopsided as this curve allows. The samples probably "
    "cover too little of the year.",
)


class Sager(Typical):
    """Sager (1984). Its t0 is that of the typical curve beneath the wave."""

    name = "Sager"
    starts_at_any_age = False
    has_sigmoid_models = False
    season = (_EPS, time_of_year("ta"), _K)

    def fraction(self, t: Quantity, start: Quantity, p: Values) -> Quantity:
        eps = p["eps"]
        ta = p["ta"]
        k = p["k"]
        delay = (1 - eps) / (1 - k) * wave(t - ta - k * wave(t - ta))
        typical = super().fraction(t, start, p)
        return typical - p["K"] * (1 - typical) * delay

    def real_age(self, t0: Quantity, p: Values) -> Quantity:
        start = value_of(t0)
        plain = {name: value_of(value) for name, value in p.items()}

        def grown(t: Quantity) -> Quantity:
            return self.fraction(t, start, plain)

        # The wave shifts the curve by at most `reach` years. Scan for the last
        # age with a negative length.
        reach = 0.01 + np.abs(1 - plain["eps"]) / (TWO_PI * (1 - plain["k"]))
        low = start - reach
        for offset in np.linspace(-1, 1, 201):
            age = start + offset * reach
            low = np.where(grown(age) < 0, age, low)
        root = bisect(grown, low, low + reach / 100)
        # Implicit differentiation: a Newton step at the root gives it its derivatives.
        return root - self.fraction(root, t0, p) / slope(grown, root)

    def for_season_test(self) -> Clock:
        return Somers()

    def calendar(self, p: Values) -> dict[str, Quantity]:
        return {"WP": p["ta"]}
