"""What every growth curve has, and the parameters that they share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sgmodels._typing import Array, Quantity
from sgmodels.curves._jet import log, saturation, value_of


@dataclass(frozen=True)
class Parameter:
    """One parameter of a curve.

    Attributes
    ----------
    name : str
    bounds : (float, float)
        The default bounds.
    domain : (float, float)
        Where the parameter has a meaning. No user's bound may pass it.
    guards : (bool, bool)
        Whether each default bound only keeps the fit finite, and so is no limit
        to report in an interval.
    angle : bool
        Whether it is a time of year, so that 0 and 1 are the same.
    trials : tuple of float
        Values that the global search tries for a seasonal parameter.
    at_lower, at_upper : str
        What an estimate on a default bound tells a biologist.
    """

    name: str
    bounds: tuple[float, float] = (-np.inf, np.inf)
    domain: tuple[float, float] = (-np.inf, np.inf)
    guards: tuple[bool, bool] = (False, False)
    angle: bool = False
    trials: tuple[float, ...] = ()
    at_lower: str = ""
    at_upper: str = ""


def rate(name: str) -> Parameter:
    """Return the growth coefficient, which curves call by different names."""
    return Parameter(
        name,
        bounds=(1e-4, 30.0),
        domain=(1e-12, np.inf),
        guards=(True, True),
        at_lower="The data show no asymptote. The fitted lengths are sound, but "
        f"Linf and {name} alone are not.",
        at_upper="The curve has become a staircase, with nearly all growth in one "
        f"short burst. Do not report {name} as a growth rate.",
    )


def time_of_year(name: str) -> Parameter:
    """Return a parameter that places the season in the year."""
    return Parameter(name, angle=True, trials=tuple((np.arange(24) + 0.5) / 24))


LINF = Parameter("Linf", bounds=(0.0, np.inf), domain=(0.0, np.inf))
T0 = Parameter("t0")


def wrap(time: Quantity) -> Quantity:
    """Return the time of year, in [0, 1)."""
    for _ in range(2):  # a tiny negative number first rounds up to exactly 1
        time = time - np.floor(value_of(time))
    return time


class Curve(ABC):
    """A von Bertalanffy curve that runs on a seasonal clock.

    Mean length is ``Linf * (1 - exp(-K * (clock(t) - origin(t0))))``. The
    parameters are Linf, the rate, t0, and then those of the season, which are
    all that the clock may depend on. Formulas use the functions of `_jet`,
    which supplies their derivatives.

    Attributes
    ----------
    kinked : bool
        Whether the slope jumps, which gives the likelihood many small optima.
    amplitude : str or None
        The parameter that forms polar coordinates with the angle, if any.
    lost_time : str or None
        The parameter by which t0 moves when the angle moves by a year, if any.
    special_cases : mapping
        For each curve that a chi-square test can compare with this one, by name:
        the values that reduce this curve to it, and those that it must then have.
    """

    name: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]]
    kinked: ClassVar[bool] = False
    amplitude: ClassVar[str | None] = None
    lost_time: ClassVar[str | None] = None
    special_cases: ClassVar[
        Mapping[str, tuple[Mapping[str, float], Mapping[str, float]]]
    ] = {}

    @abstractmethod
    def clock(self, t: Quantity, /, *season: Quantity) -> Quantity:
        """Return the growing time that has passed by time `t`."""

    def origin(self, t0: Quantity, /, *season: Quantity) -> Quantity:
        """Return the clock's reading at `t0`."""
        return self.clock(t0, *season)

    def t0_at(self, reading: Array, /, *season: Array) -> Array:
        """Invert `origin`."""
        return reading

    def fraction(
        self, t: Quantity, start: Quantity, K: Quantity, *season: Quantity
    ) -> Quantity:
        """Return the part of the way to Linf covered since the clock read `start`."""
        return saturation(K * (self.clock(t, *season) - start))

    def length(self, t: Quantity, *params: Quantity) -> Quantity:
        """Return mean length at age `t`."""
        Linf, K, t0, *season = params
        return Linf * self.fraction(t, self.origin(t0, *season), K, *season)

    def annual_rate(self, K: Quantity, /, *season: Quantity) -> Quantity:
        """Return the growth coefficient over a whole year."""
        return K

    def age_at_zero(self, *params: Quantity) -> Quantity:
        """Return the real age at which mean length is zero."""
        return params[2]

    def calendar(self, *season: Quantity) -> dict[str, Quantity]:
        """Return the times of year that mark the season, not yet wrapped."""
        return {}

    def derived(
        self, Linf: Quantity, K: Quantity, *season: Quantity
    ) -> dict[str, Quantity]:
        """Return the derived quantities that do not depend on t0."""
        annual = self.annual_rate(K, *season)
        return {
            **self.calendar(*season),
            "K_annual": annual,
            "phi_prime": (log(annual) + 2 * log(Linf)) / np.log(10),
        }

    def remarks(self, *season: Array) -> list[str]:
        """Return what a reader should be told about a sound estimate."""
        return []
