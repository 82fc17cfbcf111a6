"""A user's starting values, for a local fit."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sgmodels._inference.residuals import location_and_scale
from sgmodels._input.frequency_data import FrequencyData
from sgmodels._input.model_data import ModelData
from sgmodels._messages import listed
from sgmodels._typing import Array

Start = ArrayLike | Mapping[str, float]


def starting_values(data: ModelData, start_params: Start) -> Array:
    """Return a whole vector from the user's start, in which sigma is optional."""
    space = data.problem.space
    names = data.names
    curve = space.curve_size
    if isinstance(start_params, pd.Series) and set(start_params.index) <= set(names):
        start_params = start_params.to_dict()
    if isinstance(start_params, Mapping):
        fixed = {
            n: v
            for n, v, free in zip(names, space.box[0], space.free, strict=True)
            if not free
        }
        by_name = {**start_params, **fixed}
        if not set(names[:curve]) <= set(by_name) <= set(names):
            raise ValueError(
                f"start_params must have values for {listed(names[:curve], 12)}."
            )
        start_params = [by_name[name] for name in names if name in by_name]
    given = np.array(start_params, float)
    if given.shape not in ((curve,), (space.size,)) or not np.isfinite(given).all():
        raise ValueError(
            f"start_params must be {curve} finite values, for "
            f"{listed(names[:curve], 12)}, and may end with sigma."
        )
    ones = np.ones((1, space.strata))
    start = np.concatenate(
        [given[:curve], *(b.regress(ones)[0] for b in space.blocks[len(space.curve) :])]
    )
    angle = (
        space.where[space.angle.name].start if space.all_shared and space.angle else 0
    )
    if angle and space.amplitude and start[space.where[space.amplitude.name]] < 0:
        start[space.where[space.amplitude.name]] *= -1  # which is the same curve
        start[angle] += 0.5
    start[curve:] = _scatter(data, start)
    start[: len(given)][curve:] = given[curve:]
    start[curve:] = np.nan_to_num(start[curve:], nan=1.0).clip(*space.box[:, curve:])
    if angle and np.isfinite(low := space.box[0, angle]):
        start[angle] = low + (start[angle] - low) % 1
    start = np.where(space.free, start, space.box[0])
    for name, value, low, high in zip(names, start, *space.box, strict=True):
        if not low <= value <= high:
            raise ValueError(
                f"The start for {name}, {value:g}, is outside its bounds ({low:g}, "
                f"{high:g})."
            )
    return start


@np.errstate(all="ignore")
def _scatter(data: ModelData, start: Array) -> Array:
    """Return starts for the scatter that suit the curve of a vector, in which it is 1."""
    space = data.problem.space
    cells = data.problem.cells
    if isinstance(data, FrequencyData):
        held = {
            b.name: b.bounds if b.parameter.nuisance else (start[at][0], start[at][0])
            for b, at in space
        }
        guess = data.likelihood.grids(cells, held)[0].complete({})
        return np.concatenate([guess[name] for name in data.nuisance_names])
    centre, scale = location_and_scale(data.by_row, start)
    squares = data.rows.weight * ((data.rows.mean - centre) / scale) ** 2
    return np.asarray(start[space.curve_size :] * np.sqrt(np.mean(squares)))
