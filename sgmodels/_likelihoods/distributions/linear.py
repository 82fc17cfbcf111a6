"""Normal errors whose standard deviation is linear in mean length."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from sgmodels._likelihoods.distributions.base import SIGMA
from sgmodels._likelihoods.distributions.normal import Normal
from sgmodels._typing import Array, Quantity, Values
from sgmodels.curves._autodiff import value_of


@dataclass(frozen=True)
class Linear(Normal):
    """The sd is sd_short where the curve is at `shortest`, and sd_long at `longest`."""

    shortest: float = 0.0
    longest: float = 1.0

    name = "linear"
    parameters = replace(SIGMA, name="sd_short"), replace(SIGMA, name="sd_long")
    # The likelihood has no maximum if the sd can vanish at one animal.
    least_scale = 1e-3

    def for_lengths(self, lengths: Array) -> Linear:
        return Linear(float(lengths.min()), float(lengths.max()))

    def scale(self, curve: Quantity, p: Values) -> Quantity:
        """Return NaN where the line, carried beyond the data, is not positive."""
        along = (curve - self.shortest) / (self.longest - self.shortest or 1.0)
        sd = along * (p["sd_long"] - p["sd_short"]) + p["sd_short"]
        return sd + np.where(value_of(sd) > 0, 0.0, np.nan)

    def spread(self, curve: Quantity, p: Values) -> Quantity:
        """Return the line that the search starts from: between constant and proportional."""
        return curve / self.longest + 0.5

    def scales_for(self, sigma: Array) -> Values:
        return {
            "sd_short": sigma * self.spread(self.shortest, {}),
            "sd_long": sigma * self.spread(self.longest, {}),
        }

    def remarks(self) -> list[tuple[str, ...]]:
        text = (
            "sd_short and sd_long are the standard deviations where the curve is at the "
            "shortest length observed ({}) and the longest ({})."
        )
        return [(text, f"{self.shortest:.4g}", f"{self.longest:.4g}")]

    def derived(self, p: Values) -> Values:
        ends = {"short": self.shortest, "long": self.longest}
        return {f"cv_{end}": p[f"sd_{end}"] / at for end, at in ends.items() if at > 0}
