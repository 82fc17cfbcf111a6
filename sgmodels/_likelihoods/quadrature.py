"""Adaptive quadrature over a standard normal effect, for many integrands at once.

Each integrand gets a window that holds all but a negligible part of it, and evenly spaced
nodes. For a smooth function that vanishes at both ends, the trapezoidal rule converges
faster than any power of the spacing, and it does not mind skew or a second mode, as
Gauss-Hermite nodes do. The error is checked against the same rule on every other node.
"""

from collections.abc import Callable, Iterator

import numpy as np

from sgmodels._typing import Array, Indices

# Nodes in each round. The first few close in on a peak, and the rest refine the spacing.
_NODES = 12, 24, 24, 24, 48, 48, 96, 192, 384
_FIRST_WINDOW = 6.0
_NEGLIGIBLE = 14.0  # in log density, below the peak
_FEWEST_NODES = 12  # that are not negligible
_TOLERANCE = (
    0.01  # of the rule on every other node; the whole rule's error is under its square
)


def settled_nodes(
    log_density: Callable[[Indices, Array], Array], count: int
) -> Iterator[tuple[Indices, Array]]:
    """Yield the numbers of some integrands, and nodes for them, (nodes, integrands).

    `log_density` takes the same two arguments. An integrand is never yielded if it is not
    finite, or if no round passes the check.
    """
    pending = np.arange(count)
    low = np.full(count, -_FIRST_WINDOW)
    high = -low
    for size in _NODES:
        step = (high - low) / (size - 1)
        nodes = low + step * np.arange(size)[:, None]
        values = np.nan_to_num(log_density(pending, nodes), nan=-np.inf, neginf=-np.inf)
        values -= values.max(axis=0)
        matters = values > -_NEGLIGIBLE
        density = np.exp(values)
        error = 2 * density[::2].sum(axis=0) / density.sum(axis=0) - 1
        settled = ~matters[0] & ~matters[-1] & (np.abs(error) < _TOLERANCE)
        settled &= matters.sum(axis=0) >= _FEWEST_NODES
        if settled.any():
            yield pending[settled], nodes[:, settled]

        # Close in on the nodes that matter, or widen by half if they touch the window's end.
        below = np.where(matters[0], -size // 2, matters.argmax(axis=0) - 1)
        above = np.where(matters[-1], -size // 2, matters[::-1].argmax(axis=0) - 1)
        again = ~settled & matters.any(axis=0)
        if not again.any():
            return
        low = (low + step * below)[again]
        high = (high - step * above)[again]
        pending = pending[again]
