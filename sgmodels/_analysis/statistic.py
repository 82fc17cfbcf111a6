"""A user's function of the parameters, applied to bootstrap draws."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._analysis.fit import Fit
from sgmodels._input.columns.types import Labelled
from sgmodels._typing import Array


class Statistic:
    """Calls the function on parameters of the same type as the fit's `params`.

    It is tried on the estimate at once, so that a fault shows before any work.
    """

    def __init__(self, function: Callable[[Labelled], Any], fit: Fit) -> None:
        self._function = function
        names = fit.names
        self._index = None if fit.data.sample.index is None else pd.Index(names)
        keys, self.estimate = self._call(fit.params, "the estimate")
        if keys is None:
            count = len(self.estimate)
            keys = (
                [f"statistic_{i}" for i in range(count)] if count > 1 else ["statistic"]
            )
        self.names = [f"statistic_{key}" if key in names else key for key in keys]

    def _call(self, params: Array, where: str) -> tuple[list[str] | None, Array]:
        try:
            copied = params.copy()
            value = self._function(
                copied if self._index is None else pd.Series(copied, self._index)
            )
            keys = None
            if isinstance(value, Mapping | pd.Series):
                keys = [str(key) for key, _ in value.items()]
                value = [each for _, each in value.items()]
                if np.size(value) != len(keys):
                    raise TypeError("each named value must be one number")
            if value is None or np.size(value) == 0:
                raise TypeError("it returned nothing")
            return keys, np.asarray(value, float).ravel()
        except Exception as error:
            raise ValueError(
                f"The statistic failed on {where} with {type(error).__name__}: {error}"
            ) from error

    def __call__(self, draws: Array) -> Array:
        values = np.full((len(draws), len(self.names)), np.nan)
        for i in np.flatnonzero(~np.isnan(draws[:, 0])):
            value = self._call(draws[i], f"replicate {i}")[1]
            if len(value) != len(self.names):
                raise ValueError(
                    f"The statistic gave {len(self.names)} values for the estimate, "
                    f"but {len(value)} for replicate {i}."
                )
            values[i] = value
        return values
