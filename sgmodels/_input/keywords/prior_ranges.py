"""A user's ``priors=``: ranges that each hold a parameter with 95% probability."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sgmodels._estimation.parameter_space import ParameterSpace
from sgmodels._input.keywords.constraints import domain_in_words
from sgmodels._likelihoods.indexing import first_of_each
from sgmodels._likelihoods.priors import Prior, Scale
from sgmodels._typing import Interval
from sgmodels._wording import Message
from sgmodels.curves._parameter import Parameter


def _scale_of(parameter: Parameter) -> Scale:
    """Take logarithms of what must be positive. C and NGT can be zero."""
    if parameter.angle:
        return Scale.CIRCLE
    lowest, _ = parameter.domain
    return Scale.LOG if lowest > 0 or parameter.diverges else Scale.PLAIN


def checked_prior(parameter: Parameter, ends: Interval, bounds: Interval) -> Prior:
    """Return the prior with 95% between two `ends`, or refuse one that cannot hold."""
    name = parameter.name
    low, high = ends
    scale = _scale_of(parameter)
    given = f"The prior of {name}, ({low:g}, {high:g}),"
    if parameter.nuisance:
        raise ValueError(
            Message(
                "{priors=} is for the curve's parameters. Give {} to {bounds=} or {fixed=}.",
                name,
            )
        )
    if bounds[0] == bounds[1]:
        raise ValueError(f"{name} cannot both be fixed and have a prior.")
    if (
        parameter.angle and 0.5 <= round(low - high, 9) < 1
    ):  # it runs through the new year
        high += 1
    if low > high:
        raise ValueError(f"{given} is reversed: give its lower end first.")
    if low == high:
        raise ValueError(
            Message("{} has no width. To hold a value, use {fixed=}.", given)
        )
    if not np.isfinite(high - low):
        raise ValueError(
            Message("{} must have two finite ends. For one, use {bounds=}.", given)
        )
    if parameter.angle and high - low >= 1:
        raise ValueError(f"{given} covers the whole year, and so says nothing.")
    lowest, highest = parameter.domain
    if low < lowest or high > highest or (scale is Scale.LOG and low <= 0):
        raise ValueError(f"{given} is impossible: {domain_in_words(parameter)}.")
    years = np.floor(high - bounds[0]) if parameter.angle and bounds[0] > -np.inf else 0
    if high - years <= bounds[0] or low - years >= bounds[1]:
        raise ValueError(
            f"{given} is outside its bounds ({bounds[0]:g}, {bounds[1]:g})."
        )
    return Prior.between(name, low, high, scale)


def priors_in(
    space: ParameterSpace, ranges: Mapping[str, Interval]
) -> tuple[Prior, ...]:
    """Return the priors on a space's parameters.

    Under a formula each level has the prior. If the levels outnumber the coefficients, as
    under a covariate, they share the weight of one prior for each coefficient.
    """
    priors = []
    for name, ends in ranges.items():
        block = space[name]
        strata = first_of_each(block.level)
        prior = checked_prior(block.parameter, ends, block.bounds)
        priors.append(replace(prior, strata=strata, weight=block.size / len(strata)))
    return tuple(priors)
