"""Growth that is simply on or off."""

import numpy as np

from sgmodels._typing import Quantity, Values
from sgmodels.curves._autodiff import clip, value_of
from sgmodels.curves._clocks.base import Clock
from sgmodels.curves._clocks.somers import Somers
from sgmodels.curves._parameter import Parameter, rate, time_of_year


def no_growth_time(at_lower: str, no_season_at: float | None = None) -> Parameter:
    """Return NGT, with the meaning that an estimate of zero has for a curve."""
    return Parameter(
        "NGT",
        bounds=(0.0, 0.95),
        domain=(0.0, 1 - 1e-6),
        numerical_bounds=(False, True),
        grid_values=(0.0, 0.1, 0.22, 0.36, 0.5, 0.65, 0.8, 0.92),
        no_season_at=no_season_at,
        at_lower=at_lower,
        at_upper="A year's growth falls into a few days. The samples are probably "
        "too far apart to show when growth happens.",
    )


def season_position(since: Quantity, growing: Quantity) -> tuple[Quantity, Quantity]:
    """Return the nearest growing season's number, and the place in it (±0.5).

    `since` is the time since ts, and `growing` the length of a season.
    """
    year = np.rint(value_of(since))
    return year, clip((since - year) / growing, -0.5, 0.5)


class Switched(Clock):
    """Pitcher and MacDonald (1973), and Daget and Ecoutin (1976).

    The clock is t', age with the no-growth time taken out, and t0 is on that
    scale too.
    """

    name = "Switched"
    rate = rate("Kpr")
    season = (
        time_of_year("ts"),
        no_growth_time("There is no sign of a growth stop.", 0.0),
    )
    kinked = True
    no_growth_parameter = "NGT"

    def reading(self, t: Quantity, p: Values) -> Quantity:
        ts = p["ts"]
        growing = 1 - p["NGT"]
        year, part = season_position(t - ts, growing)
        return ts + growing * (part + year)

    def origin(self, t0: Quantity, p: Values) -> Quantity:
        return t0

    def real_age(self, t0: Quantity, p: Values) -> Quantity:
        ts = p["ts"]
        NGT = p["NGT"]
        return t0 + np.rint(value_of((t0 - ts) / (1 - NGT))) * NGT

    def annual_rate(self, p: Values) -> Quantity:
        return p["Kpr"] * (1 - p["NGT"])

    def for_season_test(self) -> Clock:
        return Somers()

    def calendar(self, p: Values) -> dict[str, Quantity]:
        ts = p["ts"]
        NGT = p["NGT"]
        WP = ts + 0.5
        return {
            "WP": WP,
            "no_growth_start": WP - NGT / 2,
            "no_growth_end": WP + NGT / 2,
        }
