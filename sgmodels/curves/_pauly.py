"""Growth that slows, stops for part of each year, and picks up again."""

import numpy as np

from sgmodels._typing import Array, Quantity
from sgmodels.curves._jet import wave
from sgmodels.curves._somers import last_root
from sgmodels.curves._switched import Switched, no_growth_time, season_position


class Pauly(Switched):
    """Pauly et al. (1992), as made computable by Ogle (2017).

    It is the switched curve with one full oscillation laid over each growing
    season, so that growth stops and starts smoothly.
    """

    name = "Pauly"
    parameters = (
        *Switched.parameters[:-1],
        no_growth_time("There is no sign of a growth stop. Use the Somers curve."),
    )
    kinked = False
    special_cases = {"Somers": ({"NGT": 0.0}, {"C": 1.0})}

    def clock(self, t: Quantity, /, *season: Quantity) -> Quantity:
        ts, NGT = season
        growing = 1 - NGT
        year, part = season_position(t - ts, growing)
        return ts + growing * (part + wave(part) + year)

    def origin(self, t0: Quantity, /, *season: Quantity) -> Quantity:
        ts, NGT = season
        return t0 + (1 - NGT) * wave((t0 - ts) / (1 - NGT))

    def t0_at(self, reading: Array, /, *season: Array) -> Array:
        ts, NGT = season
        return np.asarray(ts + (1 - NGT) * last_root((reading - ts) / (1 - NGT), 1.0))
