"""Growth that slows, stops for part of each year, and picks up again."""

from sgmodels._typing import Quantity, Values
from sgmodels.curves._autodiff import wave
from sgmodels.curves._clocks.base import SpecialCase
from sgmodels.curves._clocks.switched import Switched, no_growth_time, season_position
from sgmodels.curves._parameter import time_of_year
from sgmodels.curves._roots import last_root


class Pauly(Switched):
    """Pauly et al. (1992), as made computable by Ogle (2017).

    It is the switched curve with one full oscillation laid over each growing
    season, so that growth stops and starts smoothly.
    """

    name = "Pauly"
    season = (
        time_of_year("ts"),
        no_growth_time("There is no sign of a growth stop. Use the Somers curve."),
    )
    kinked = False
    special_cases = {"Somers": SpecialCase({"NGT": 0.0}, {"C": 1.0})}

    def reading(self, t: Quantity, p: Values) -> Quantity:
        ts = p["ts"]
        growing = 1 - p["NGT"]
        year, part = season_position(t - ts, growing)
        return ts + growing * (part + wave(part) + year)

    def origin(self, t0: Quantity, p: Values) -> Quantity:
        ts = p["ts"]
        growing = 1 - p["NGT"]
        return t0 + growing * wave((t0 - ts) / growing)

    def t0_at(self, reading: Quantity, p: Values) -> Quantity:
        ts = p["ts"]
        growing = 1 - p["NGT"]
        return ts + growing * last_root((reading - ts) / growing, 1.0)
