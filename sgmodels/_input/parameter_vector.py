"""A user's parameter values, as a vector in a model's own order."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sgmodels._messages import listed
from sgmodels._typing import Array


def parameter_vector(params: ArrayLike, names: Sequence[str]) -> Array:
    """Return a value for each name: by label from a Series that has them, or by position."""
    if isinstance(params, pd.Series) and set(params.index) == set(names):
        params = params[list(names)]
    vector = np.asarray(params, float)
    if vector.shape != (len(names),):
        raise ValueError(f"params must have {len(names)} values: {listed(names, 12)}.")
    return vector


def positions(names: Sequence[str], chosen: ArrayLike) -> list[int]:
    """Return the positions of some parameters, given by name or by position."""
    found = []
    for each in np.atleast_1d(np.array(chosen, object)):
        if each in names:
            found.append(names.index(each))
        elif isinstance(each, int | np.integer) and -len(names) <= each < len(names):
            found.append(int(each))
        else:
            raise ValueError(
                f"There is no parameter {each!r}, only {listed(names, 12)}."
            )
    return found
