"""The distribution of a new observation that is normal given one unknown, at some nodes."""

from typing import NamedTuple

import numpy as np
from scipy import special

from sgmodels._typing import Array

_GRID = np.linspace(-8, 8, 65)  # standard deviations


class NormalMixture(NamedTuple):
    """Mixtures of normals, with a row for each component and a column for each mixture."""

    weight: Array
    means: Array
    variances: Array

    def _average(self, values: Array) -> Array:
        return np.asarray(np.sum(self.weight * values, axis=0))

    @property
    def mean(self) -> Array:
        return self._average(self.means)

    @property
    def variance(self) -> Array:
        return self._average((self.means - self.mean) ** 2 + self.variances)

    def normal_scores(self, values: Array) -> Array:
        """Return the standard normal quantile of each value's probability."""
        side = np.where(values > self.mean, -1, 1)  # work in the nearer tail
        tail = special.ndtr(side * (values - self.means) / np.sqrt(self.variances))
        return np.asarray(
            side * special.ndtri(self._average(tail).clip(1e-300, 1 - 1e-16))
        )

    def table(self, centre: Array, sd: Array) -> Array:
        """Return the `normal_scores` on a grid of standardised values, for `quantiles`."""
        return np.array([self.normal_scores(centre + z * sd) for z in _GRID])


def quantiles(table: Array, q: Array | float) -> Array:
    """Return standardised quantiles, (..., mixtures), by interpolation in a `table`."""
    scores = special.ndtri(q)
    found = np.empty(np.broadcast_shapes(np.shape(scores), table.shape[1:]))
    for j, column in enumerate(table.T):
        found[..., j : j + 1] = np.interp(scores, column, _GRID)
    return found
