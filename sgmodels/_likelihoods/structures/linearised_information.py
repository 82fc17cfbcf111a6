"""The Fisher information of a mixed model that is linearised in its two effects.

In units of each cell mean's standard deviation, a level has the covariance ``I + Z G Z'``.
Z holds the slopes in the effects, and is taken as known, as in Lindstrom and Bates (1990).
"""

import numpy as np

from sgmodels._likelihoods.levels import Levels
from sgmodels._typing import Array


def linearised_information(
    levels: Levels,
    *,
    count: Array,
    copies: Array,
    Z: Array,
    G: Array,
    mean_slopes: Array,
    log_scale_slopes: Array,
    G_slopes: Array,
) -> Array:
    """Return the information, (vectors, coordinates, coordinates).

    Z is (vectors, 2, cells), and G is (vectors, 2, 2, levels). The slopes
    have an axis of coordinates after that of the vectors. Each cell has `count` observations,
    and a resample took each level `copies` times.
    """
    ZZ = Z[:, :, None] * Z[:, None]
    C = levels.sum(ZZ)
    # Z'V⁻¹ is this times Z'.
    remainder = _inverse(np.eye(2)[..., None] + _product(C, G))
    posterior = _product(G, remainder)
    leverage = np.sum(ZZ * levels.expand(posterior), axis=(1, 2))
    in_cells = levels.expand(copies)

    def inner(left: Array, right: Array, weight: Array) -> Array:
        """Return the weighted sums of products over all axes after the coordinates'."""
        weight = np.expand_dims(weight, tuple(range(1, left.ndim - 1)))
        flat = *left.shape[:2], -1
        return np.asarray(
            (left * weight).reshape(flat) @ right.reshape(flat).swapaxes(1, 2)
        )

    def trace(left: Array, right: Array) -> Array:
        return inner(left, right.swapaxes(2, 3), copies)

    MZ = levels.sum(mean_slopes[:, :, None] * Z[:, None])
    of_mean = inner(mean_slopes, mean_slopes, in_cells)
    of_mean -= inner(MZ, np.einsum("bijl,bkjl->bkil", posterior, MZ), copies)

    # Each variance term is half the trace of V⁻¹ V_a V⁻¹ V_b.
    of_effects = _product(_product(remainder, C)[:, None], G_slopes)
    ZSZ = levels.sum(log_scale_slopes[:, :, None, None] * ZZ[:, None])
    of_scale = _product(posterior[:, None], ZSZ)
    sandwiched = _product(
        _product(remainder[:, None], ZSZ), remainder.swapaxes(1, 2)[:, None]
    )
    cross = trace(sandwiched, G_slopes)
    return np.asarray(
        of_mean
        + trace(of_effects, of_effects) / 2
        + inner(log_scale_slopes, log_scale_slopes, 2 * count - 4 * leverage * in_cells)
        + 2 * trace(of_scale, of_scale)
        + cross
        + cross.swapaxes(1, 2)
    )


def _inverse(matrices: Array) -> Array:
    """Return the inverse in each level, by the adjugate, so that a singular one is only NaN."""
    (a, b), (c, d) = np.moveaxis(matrices, 0, 2)
    return np.moveaxis(np.array([[d, -b], [-c, a]]) / (a * d - b * c), 2, 0)


def _product(left: Array, right: Array) -> Array:
    """Return the matrix product in each level, where the levels are on the last axis."""
    return np.asarray(
        sum(
            left[..., j, None, :] * right[..., None, j, :, :]
            for j in range(left.shape[-2])
        )
    )
