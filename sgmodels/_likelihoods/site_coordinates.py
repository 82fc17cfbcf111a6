"""The coordinates in which the sites of a hierarchical fit vary, independently and normally.

Linf, K and t0 are far too correlated for that. So a curve is written through its lengths at two
ages, as Schnute (1981) did, and its coordinates are their logarithms and that of its rate. A
season with a strength and a timing is the point (a, b) whose polar coordinates they are.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import special

from sgmodels._likelihoods.growth import Growth
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Quantity, Values
from sgmodels.curves._autodiff import (
    TWO_PI,
    chained,
    differentiable,
    exp,
    saturation,
    slope,
    sqrt,
    value_of,
)
from sgmodels.curves._clocks.typical import Typical
from sgmodels.curves._curve import Curve

_ONE_BIRTHDAY = 0.98  # the mean resultant length of birthdays within about a month
# A softplus keeps the second log length above the first. This is the width of its bend.
_LEAST_GROWTH = 0.01

_softplus = differentiable(
    partial(np.logaddexp, 0),
    special.expit,
    lambda x: special.expit(x) * special.expit(-x),
)


@dataclass(frozen=True)
class Reference:
    """What the coordinates are counted from.

    Attributes
    ----------
    young, old : float
        The ages of the two lengths.
    timing : float
        The ts along which a is measured, so that a moves C, and b moves ts.
    birthday : float or None
        That of the animals, under a season by the calendar. If they have several it is None,
        and the lengths are those of the curve without its season.
    """

    young: float
    old: float
    timing: float
    birthday: float | None

    @classmethod
    def of(cls, cells: SufficientStats, timing: float) -> Reference:
        age = cells.x.age
        order = np.argsort(age)
        share = np.cumsum(cells.count[order]) / cells.count.sum()
        young, old = age[order][np.searchsorted(share, [0.1, 0.9])]
        if old - young < np.ptp(age) / 4:  # nearly all have one age
            young, old = age.min(), age.max()
        if np.ptp(age) > 1:  # whole years hold the same growth in any season
            old = young + max(np.rint(old - young), 1)
        [time] = cells.x.capture_times
        mean = np.average(np.exp(TWO_PI * 1j * (time - age)), weights=cells.count)
        birthday = float(np.angle(mean) / TWO_PI) if abs(mean) > _ONE_BIRTHDAY else None
        return cls(float(young), float(old), timing, birthday)


@dataclass(frozen=True)
class SiteCoordinates:
    """The map between a curve's parameters `p` and a site's coordinates `u`, both by name.

    A parameter that the sites share is its own coordinate.
    """

    growth: Growth
    reference: Reference
    by_age_alone: bool

    @cached_property
    def rate(self) -> str:
        return self.growth.rate.name

    def of_parameters(self, p: Values) -> dict[str, Quantity]:
        """Return every coordinate that some parameters could have."""
        curve, by_age = self._by_age(p)
        ages = np.array([self.reference.young, self.reference.old])
        young, old = np.ravel(curve.length(ages, by_age))
        young = np.clip(young, 0.05 * old, 0.95 * old)
        u = {
            **p,
            "log_L1": np.log(young),
            "log_L2": np.log(old),
            "log_rate": np.log(p[self.rate]),
        }
        if "C" in p:
            angle = TWO_PI * (p["ts"] - self.reference.timing)
            u |= {"a": p["C"] * np.cos(angle), "b": p["C"] * np.sin(angle)}
        if "sd_intercept" in p:
            u["var_intercept"] = p["sd_intercept"] ** 2
        return u

    def for_likelihood(self, u: Values) -> Values:
        """Return what the likelihood needs. Ages alone need no t0, which is slow to find."""
        p = self._without_origin(u)
        if not self.by_age_alone:
            return self._with_origin(p)
        start = self.growth.curve.clock.reading(self.reference.young, p)
        return {**p, "start": start, "base": p["L1"]}

    def parameters(self, u: Values, near: Quantity = 0.5) -> Values:
        """Return the parameters to report, with ts within half a year of `near`."""
        p = self._without_origin(u)
        if "ts" in p:
            p["ts"] = p["ts"] - np.floor(value_of(p["ts"]) - near + 0.5)
        return self._with_origin(p)

    def _without_origin(self, u: Values) -> dict[str, Quantity]:
        p = dict(u)
        if "log_rate" in u:
            p[self.rate] = exp(u["log_rate"])
        if "a" in u:
            p["C"], angle = _polar(u["a"], u["b"])
            p["ts"] = angle + self.reference.timing
        if "var_intercept" in u:  # the tiny term keeps the root's slope finite
            p["sd_intercept"] = sqrt(u["var_intercept"] + 1e-60)
        curve, by_age = self._by_age(p)
        young, old = (
            curve.clock.reading(age, by_age)
            for age in (self.reference.young, self.reference.old)
        )
        covered = saturation(by_age[curve.clock.rate.name] * (old - young))
        covered = covered + np.where(value_of(covered) > 0, 0, np.nan)
        # No curve of this kind falls with age, so the ratio of the lengths stays above 1.
        log_ratio = (
            _softplus((u["log_L2"] - u["log_L1"]) / _LEAST_GROWTH) * _LEAST_GROWTH
        )
        p["L1"] = exp(u["log_L1"])
        p["Linf"] = p["L1"] * (1 - saturation(-log_ratio) / covered)
        return p

    def _with_origin(self, p: Values) -> Values:
        """Add t0 or L0, with its derivatives by implicit differentiation."""
        curve, by_age = self._by_age(p)
        name = curve.origin.name
        young = self.reference.young
        plain = {each: value_of(value) for each, value in by_age.items()}
        start = curve.clock.reading(young, plain)
        origin = curve.origin_through(start, plain["L1"], plain)
        miss = curve.length(young, {**by_age, name: origin}) - p["L1"]
        change = slope(lambda x: curve.length(young, {**plain, name: x}), origin)
        change = np.where(np.abs(change) > 1e-9 * plain["L1"], change, np.inf)
        return {**p, name: origin - (miss - value_of(miss)) * (1 / change)}

    def _by_age(self, p: Values) -> tuple[Curve, Values]:
        """Return the curve of length by age that the two lengths lie on, and its parameters."""
        curve = self.growth.curve
        if not self.growth.lengths_depend_on_birthday:
            return curve, p
        if self.reference.birthday is None:
            annual = curve.clock.annual_rate(p)
            return replace(curve, clock=Typical()), {**p, "K": annual}
        return curve, {**p, "ts": p["ts"] - self.reference.birthday}


def _polar(a: Quantity, b: Quantity) -> tuple[Quantity, Quantity]:
    """Return a point's radius, and its angle in turns."""
    x, y = value_of(a), value_of(b)
    radius: Array = np.maximum(np.hypot(x, y), 1e-100)
    cosine, sine = x / radius, y / radius
    inputs = {"a": a, "b": b}
    turn = TWO_PI * radius
    return (
        chained(radius, {"a": cosine, "b": sine}, inputs),
        chained(
            np.arctan2(y, x) / TWO_PI, {"a": -sine / turn, "b": cosine / turn}, inputs
        ),
    )
