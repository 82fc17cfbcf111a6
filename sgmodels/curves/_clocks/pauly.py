"""Growth that slows, stops for part of each year, and picks up again."""

from sgmodels._typing import Quantity, Values
from sgmodels.curves._autodiff import chained, order_of, value_of, variable, wave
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
    has_sigmoid_models = True
    varies_among_sites = True
    season = (
        time_of_year("ts"),
        no_growth_time(
            "There is no sign of a growth stop, so this is Somers' curve with C = 1."
        ),
    )
    kinked = False
    special_cases = {"Somers": SpecialCase({"NGT": 0.0}, {"C": 1.0})}

    def reading(self, t: Quantity, p: Values) -> Quantity:
        ts = p["ts"]
        growing = 1 - p["NGT"]
        inputs = {"t": t, "ts": ts, "growing": growing}
        if order_of(*inputs.values()) != 1:
            year, part = season_position(t - ts, growing)
            return ts + growing * (part + wave(part) + year)
        # The solver's case: the same formula, with its first derivatives in closed form.
        t, ts, growing = map(value_of, inputs.values())
        year, part = season_position(t - ts, growing)
        sine = wave(variable("part", part))
        cosine = sine.first["part"]
        sine_and_year = sine.value + year
        slopes = {
            "t": 1 + cosine,
            "ts": -cosine,
            "growing": sine_and_year - cosine * part,
        }
        return chained(ts + growing * (part + sine_and_year), slopes, inputs)

    def origin(self, t0: Quantity, p: Values) -> Quantity:
        ts = p["ts"]
        growing = 1 - p["NGT"]
        return t0 + growing * wave((t0 - ts) / growing)

    def t0_at(self, reading: Quantity, p: Values) -> Quantity:
        ts = p["ts"]
        growing = 1 - p["NGT"]
        return ts + growing * last_root((reading - ts) / growing, 1.0)
