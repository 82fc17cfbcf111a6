"""Growth that is simply on or off."""

import numpy as np

from sgmodels._typing import Quantity
from sgmodels.curves._base import LINF, T0, Curve, Parameter, rate, time_of_year
from sgmodels.curves._jet import clip, value_of


def no_growth_time(at_lower: str) -> Parameter:
    """Return NGT, with the meaning that an estimate of zero has for a curve."""
    return Parameter(
        "NGT",
        bounds=(0.0, 0.95),
        domain=(0.0, 1 - 1e-6),
        guards=(False, True),
        trials=(0.0, 0.1, 0.22, 0.36, 0.5, 0.65, 0.8, 0.92),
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


class Switched(Curve):
    """Pitcher and MacDonald (1973), and Daget and Ecoutin (1976).

    The clock is t', age with the no-growth time taken out, and t0 is on that
    scale too.
    """

    name = "Switched"
    parameters = (
        LINF,
        rate("Kpr"),
        T0,
        time_of_year("ts"),
        no_growth_time("There is no sign of a growth stop. Use the Typical curve."),
    )
    kinked = True
    lost_time = "NGT"

    def clock(self, t: Quantity, /, *season: Quantity) -> Quantity:
        ts, NGT = season
        year, part = season_position(t - ts, 1 - NGT)
        return ts + (1 - NGT) * (part + year)

    def origin(self, t0: Quantity, /, *season: Quantity) -> Quantity:
        return t0

    def annual_rate(self, K: Quantity, /, *season: Quantity) -> Quantity:
        return K * (1 - season[1])

    def age_at_zero(self, *params: Quantity) -> Quantity:
        _, _, t0, ts, NGT = params
        return t0 + np.rint(value_of((t0 - ts) / (1 - NGT))) * NGT

    def calendar(self, *season: Quantity) -> dict[str, Quantity]:
        ts, NGT = season
        WP = ts + 0.5
        return {
            "WP": WP,
            "no_growth_start": WP - NGT / 2,
            "no_growth_end": WP + NGT / 2,
        }
