"""The interval that a user's fixed value or bounds leave a parameter."""

from collections.abc import Mapping

import numpy as np

from sgmodels._input.columns.types import Bounds
from sgmodels._typing import Interval
from sgmodels.curves._parameter import POSITIVE, UNBOUNDED, Parameter


def allowed_interval(
    parameter: Parameter, fixed: Mapping[str, float], bounds: Bounds
) -> Interval:
    """Return the values that a parameter may take, or refuse impossible constraints."""
    name = parameter.name
    if name not in fixed:
        if any(fixed.get(other) == 0 for other in parameter.void_without):
            return 0.0, 0.0
        if name not in bounds:
            return parameter.bounds
    low, high = _with_defaults(parameter, *bounds.get(name, (None, None)))
    _check_bounds(parameter, low, high)
    if name in fixed:
        value = fixed[name]
        _check_value(parameter, value)
        if name in bounds and not low <= value <= high:
            raise ValueError(
                f"{name} is fixed at {value:g}, outside its bounds ({low:g}, {high:g})."
            )
        return value, value
    covers_the_year = parameter.angle and high - low >= 1
    return UNBOUNDED if covers_the_year else (low, high)


def _with_defaults(
    parameter: Parameter, low: float | None, high: float | None
) -> Interval:
    """Return a user's bounds, with the default for any that is None or out of reach."""
    default_low, default_high = parameter.bounds
    domain_low, domain_high = parameter.domain
    if low is None or (np.isinf(low) and np.isfinite(domain_low)):
        low = default_low
    if high is None or (np.isinf(high) and np.isfinite(domain_high)):
        high = default_high
    # A bound on an open domain's edge, such as K = 0, becomes the numerical bound.
    numerical_low, numerical_high = parameter.numerical_bounds
    if numerical_low and low == round(domain_low):
        low = min(default_low, high)
    if numerical_high and np.isfinite(domain_high) and high == round(domain_high):
        high = max(default_high, low)
    return low, high


def _must_be_positive(parameter: Parameter) -> bool:
    if parameter.optional:
        return False
    return parameter.bounds == POSITIVE or parameter.diverges


def _is_in_domain(parameter: Parameter, low: float, high: float) -> bool:
    domain_low, domain_high = parameter.domain
    if _must_be_positive(parameter) and high <= 0:
        return False
    return domain_low <= low and high <= domain_high


def domain_in_words(parameter: Parameter) -> str:
    low, high = parameter.domain
    relation = "above" if _must_be_positive(parameter) or low > 0 else "at least"
    words = f"{parameter.name} must be {relation} {np.round(low):g}"
    return f"{words} and below {np.round(high):g}" if np.isfinite(high) else words


def _check_bounds(parameter: Parameter, low: float, high: float) -> None:
    if low > high or low == np.inf or high == -np.inf:
        raise ValueError(
            f"The bounds of {parameter.name} are impossible: the lower ({low:g}) must be "
            f"below the upper ({high:g})."
        )
    if not _is_in_domain(parameter, low, high):
        raise ValueError(
            f"The bounds ({low:g}, {high:g}) are impossible: {domain_in_words(parameter)}."
        )


def _check_value(parameter: Parameter, value: float) -> None:
    refusal = f"{parameter.name} cannot be fixed at {value:g}"
    if not np.isfinite(value):
        raise ValueError(f"{refusal}.")
    if not _is_in_domain(parameter, value, value):
        raise ValueError(f"{refusal}: {domain_in_words(parameter)}.")
