"""Growth that oscillates with the season."""

import numpy as np

from sgmodels._typing import Quantity, Values
from sgmodels.curves._autodiff import wave
from sgmodels.curves._clocks.base import Clock, SpecialCase
from sgmodels.curves._parameter import Parameter, time_of_year
from sgmodels.curves._roots import last_root

_C = Parameter(
    "C",
    bounds=(0.0, 10.0),
    domain=(0.0, np.inf),
    numerical_bounds=(False, True),
    amplitude=True,
    no_season_at=0.0,
    grid_values=(0.0, 0.3, 0.7, 1.1, 1.7, 2.8, 5.0, 10.0),
    at_lower="The data show no season, so the curve has none.",
    at_upper="The seasonal swing is far larger than a year's growth. The samples "
    "probably cover too little of the year, or mix cohorts.",
)


class Somers(Clock):
    """Somers (1988), and Hoenig and Choudary Hanumara (1982)."""

    name = "Somers"
    has_sigmoid_models = True
    varies_among_sites = True
    season = (_C, time_of_year("ts"))
    special_cases = {
        "Typical": SpecialCase({"C": 0.0}, {}),
        "Pauly": SpecialCase({"C": 1.0}, {"NGT": 0.0}),
    }

    def reading(self, t: Quantity, p: Values) -> Quantity:
        return t + p["C"] * wave(t - p["ts"])

    def t0_at(self, reading: Quantity, p: Values) -> Quantity:
        return p["ts"] + last_root(reading - p["ts"], p["C"])

    def calendar(self, p: Values) -> dict[str, Quantity]:
        return {"WP": p["ts"] + 0.5}

    def remarks(self, p: Values) -> list[str]:
        if np.all(p["C"] <= 1):
            return []
        return ["C is above 1, so mean length shrinks in winter."]
