"""The cohorts that are alive on some dates: their lengths, spread and numbers."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from sgmodels._likelihoods.growth import LengthAtAge
from sgmodels._likelihoods.predictors import Ages
from sgmodels._likelihoods.response import Response
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Quantity, Values
from sgmodels._wording import Message
from sgmodels.curves._autodiff import clip, exp, linear, log, saturation, sqrt, value_of
from sgmodels.curves._curve import Curve
from sgmodels.curves._parameter import Parameter

T_ANCHOR = Parameter("t_anchor", angle=True)
# With a stronger season, a cohort sweeps up and down through any mode at all.
_AMPLITUDE_LIMIT: dict[str, Any] = {
    "bounds": (0.0, 2.0),
    "at_upper": Message(
        "The cohorts would shrink for a third of the year, so the modes are "
        "probably not those of yearly cohorts. Try {recruitments=2}, or "
        "bounds on C."
    ),
}
_FULL_GROWN = 3.5  # of K times age, at which a cohort is within 3% of Linf
_MIN_AGE_CLASSES = 3  # unless their number is given
_MAX_AGE_CLASSES = 25


@dataclass(frozen=True)
class Cohorts(LengthAtAge):
    """Length by the years since length zero, which falls at t_anchor in the year."""

    @property
    def origin(self) -> None:  # type: ignore[override]
        return None

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        clock = self.curve.clock
        season = (
            replace(parameter, **_AMPLITUDE_LIMIT) if parameter.amplitude else parameter
            for parameter in clock.season
        )
        return self.curve.shape.asymptote, clock.rate, T_ANCHOR, *season

    def path(self, x: Ages, p: Values) -> tuple[Quantity, Quantity, Quantity]:
        return x.age + p["t_anchor"], self.curve.clock.reading(p["t_anchor"], p), 0.0


def length_variance(q: Quantity, p: Values) -> Quantity:
    """Return the variance in length of a cohort, where its mean is ``Linf (1 - exp(-q))``.

    By the delta method, it has a part each from Linf, the date of birth and K.
    """
    q = clip(q, 0, np.inf)
    remaining = exp(-q)
    parts = (
        p["cv_Linf"] * p["Linf"] * (1 - remaining),
        p["sd_zero"] * remaining,
        p["cv_K"] * p["Linf"] * remaining * q,
    )
    return sum(part * part for part in parts)


class CohortResponse(Response[Ages]):
    """The lengths in one cohort, for predictions by age."""

    def location_and_scale(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Quantity, Array]:
        clock = self.growth.curve.clock
        t, start, _ = self.growth.path(cells.x, p)
        variance = length_variance(
            p[clock.rate.name] * (clock.reading(t, p) - start), p
        )
        return self.curve(cells.x, p), np.sqrt(value_of(variance))


def age_classes(curve: Curve, p: Values, given: int | None) -> Quantity:
    """Return the age at which a cohort has joined the plus group.

    Unless it is given, it follows the rate smoothly, so that it suits every curve tried.
    """
    rate = curve.clock.annual_rate(p)
    if given is not None:
        return given + 0 * rate
    return clip(_FULL_GROWN / rate + 1, _MIN_AGE_CLASSES, _MAX_AGE_CLASSES)


class CohortsAlive(NamedTuple):
    """Cohorts, (fits, dates, cohorts), with the plus group last.

    `number` is relative, and leaves out the year class's own strength. `year` is that
    of length zero, and NaN for the plus group.
    """

    mean: Quantity
    sd: Quantity
    number: Quantity
    year: Array


def cohorts_alive(
    curve: Curve,
    dates: Array,
    p: Values,
    anchor: Quantity,
    last: Quantity,
    min_sd: float,
) -> CohortsAlive:
    """Return the cohorts that had length zero at `anchor`. Parameters are (fits, 1, 1).

    The cohort about to arrive fades in over a year, and the `last` fades into the plus
    group, so that nothing jumps when a birthday passes a date. `min_sd` is a floor under
    each cohort's standard deviation, added in quadrature.
    """
    clock = curve.clock
    Z = p["Z"]
    dates = dates[:, None]
    classes = np.arange(-1, np.ceil(np.nanmax(value_of(last), initial=1)) + 1)
    is_plus = 1.0 * (classes == classes[-1])
    year = np.floor(dates - value_of(anchor)) - classes
    age = dates - year - anchor
    number = exp(-Z * age)
    unmerged = number * clip(last - age, 0, 1)
    merged = (number - unmerged) * (1 - is_plus) + number * is_plus / saturation(Z)
    number = unmerged * clip(age + 1, 0, 1) + linear(_total, merged) * is_plus

    # A year later, every clock is further on by the same amount.
    annual = clock.annual_rate(p)
    rate = p[clock.rate.name]
    q = rate * (clock.reading(dates, p) - clock.reading(anchor, p)) - annual * year
    q_of_plus_group = annual * (last - 0.5) + log(annual / Z + 1)
    q = q * (1 - is_plus) + q_of_plus_group * is_plus
    mean = p["Linf"] * saturation(q)
    return CohortsAlive(
        mean,
        sqrt(length_variance(q, p) + min_sd**2),
        number,
        np.where(is_plus, np.nan, year),
    )


def _total(values: Array) -> Array:
    return np.asarray(values.sum(axis=-1, keepdims=True))
