"""A user's starting values, for a local fit."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sgmodels._input.model_data import ModelData
from sgmodels._messages import listed
from sgmodels._typing import Array

Start = ArrayLike | Mapping[str, float]


def _in_order(data: ModelData, start_params: Start) -> Array:
    """Return the values given, which are the curve's or else all the coefficients."""
    space = data.problem.space
    names = data.names
    if isinstance(start_params, pd.Series) and set(start_params.index) <= set(names):
        start_params = start_params.to_dict()
    if isinstance(start_params, Mapping):
        fixed = {
            name: value
            for name, value, free in zip(names, space.box[0], space.free, strict=True)
            if not free
        }
        by_name = {**start_params, **fixed}
        if not set(data.curve_names) <= set(by_name) <= set(names):
            raise ValueError(
                f"start_params must have values for {listed(data.curve_names, 12)}."
            )
        only_curve = set(start_params) <= set(data.curve_names) and len(by_name) < len(
            names
        )
        wanted = data.curve_names if only_curve else names
        start_params = [by_name[name] for name in wanted if name in by_name]
    values = np.array(start_params, float)
    sizes = (len(data.curve_names),), (space.size,)
    if values.shape not in sizes or not np.isfinite(values).all():
        raise ValueError(
            f"start_params must be {len(data.curve_names)} finite values, for "
            f"{listed(data.curve_names, 12)}, and may end with "
            f"{listed(data.nuisance_names, 12)}."
        )
    return values


def starting_values(data: ModelData, start_params: Start) -> Array:
    """Return a whole vector from the user's start, in which sigma is optional."""
    space = data.problem.space
    values = _in_order(data, start_params)
    has_nuisance = len(values) == space.size
    start = np.full(space.size, np.nan)
    start[slice(None) if has_nuisance else space.of_curve] = values

    angle = space.where[space.angle.name] if space.all_shared and space.angle else None
    if angle and space.amplitude and start[space.where[space.amplitude.name]] < 0:
        start[space.where[space.amplitude.name]] *= -1  # (C, ts) is (-C, ts + 1/2)
        start[angle] += 0.5
    nuisance = ~space.of_curve
    if not has_nuisance:
        start[nuisance] = np.nan_to_num(data.nuisance_starts(start), nan=1.0)
    start[nuisance] = start[nuisance].clip(*space.box[:, nuisance])
    if angle and np.isfinite(low := space.box[0, angle]):
        start[angle] -= np.floor(start[angle] - low)  # whole years, so with no rounding
    start = np.where(space.free, start, space.box[0])
    for name, value, low, high in zip(data.names, start, *space.box, strict=True):
        if not low <= value <= high:
            raise ValueError(
                f"The start for {name}, {value:g}, is outside its bounds ({low:g}, "
                f"{high:g})."
            )
    return start
