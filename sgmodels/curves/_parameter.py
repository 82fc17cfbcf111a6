"""Parameters, with all that estimation and inference may know about them."""

from dataclasses import dataclass

import numpy as np

from sgmodels._typing import Interval, Quantity
from sgmodels.curves._autodiff import value_of

UNBOUNDED = (-np.inf, np.inf)
POSITIVE = (0.0, np.inf)


@dataclass(frozen=True)
class Parameter:
    """One parameter of a curve, or a nuisance parameter, with its roles.

    Attributes
    ----------
    bounds : (float, float)
        The default bounds.
    domain : (float, float)
        Where the parameter has a meaning. No user's bound may pass it.
    numerical_bounds : (bool, bool)
        Whether each default bound only keeps the fit finite, and so is no limit
        to report in an interval.
    angle, amplitude : bool
        Whether it is a time of year, so that 0 and 1 are the same; and whether it is
        the radius that forms polar coordinates with such an angle.
    shifts_by : str or None
        The parameter by which this one moves when the angle moves by a year.
    nuisance : bool
        Whether it describes anything but the growth curve.
    error_scale : bool
        Whether it is a scale of the errors, which has a floor in case the fit is exact.
    has_units : bool
        Whether its size follows the unit of length.
    diverges : bool
        Whether it goes to infinity as the rate goes to zero.
    optional : bool
        Whether zero, its lower bound, is an ordinary result: the term is not needed.
    void_without : tuple of str
        The parameters that leave this one without meaning, and so at 0, if fixed at 0.
    grid_values : tuple of float
        Values that the grid search tries for a seasonal parameter.
    no_season_at : float or None
        The value at which the curve has no season, if it has one.
    start : float
        The starting value of an error distribution's own parameter.
    at_lower, at_upper : str
        What an estimate on a default bound tells a biologist.
    """

    name: str
    bounds: Interval = UNBOUNDED
    domain: Interval = UNBOUNDED
    numerical_bounds: tuple[bool, bool] = (False, False)
    angle: bool = False
    amplitude: bool = False
    shifts_by: str | None = None
    nuisance: bool = False
    error_scale: bool = False
    has_units: bool = False
    diverges: bool = False
    optional: bool = False
    void_without: tuple[str, ...] = ()
    grid_values: tuple[float, ...] = ()
    no_season_at: float | None = None
    start: float = 1.0
    at_lower: str = ""
    at_upper: str = ""


def rate(name: str) -> Parameter:
    """Return the growth coefficient, which clocks call by different names."""
    return Parameter(
        name,
        bounds=(1e-4, 30.0),
        domain=(1e-12, np.inf),
        numerical_bounds=(True, True),
        at_lower="The data show no asymptote. The fitted lengths are sound, but "
        f"Linf and {name} alone are not.",
        at_upper="The curve has become a staircase, with nearly all growth in one "
        f"short burst. Do not report {name} as a growth rate.",
    )


def time_of_year(name: str) -> Parameter:
    """Return a parameter that places the season in the year."""
    return Parameter(name, angle=True, grid_values=tuple((np.arange(24) + 0.5) / 24))


def wrap(time: Quantity) -> Quantity:
    """Return the time of year, in [0, 1)."""
    for _ in range(2):  # a tiny negative number first rounds up to exactly 1
        time = time - np.floor(value_of(time))
    return time
