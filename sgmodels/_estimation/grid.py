"""Starting values: the promising points on the grids of a likelihood's screens."""

import numpy as np

from sgmodels._estimation.problem import Problem
from sgmodels._estimation.space import Block
from sgmodels._likelihoods.base import Screen
from sgmodels._likelihoods.cells import pieces
from sgmodels._typing import Array, Indices
from sgmodels.curves._parameter import UNBOUNDED


@np.errstate(all="ignore")
def starts(problem: Problem, thorough: bool) -> Array:
    """Return promising parameter vectors for a problem with one stratum."""
    bounds = {block.name: block.bounds for block in problem.space.blocks}
    screens = problem.likelihood.screens(problem.cells, bounds)
    return np.vstack([_starts(problem, screen, thorough) for screen in screens])


def _starts(problem: Problem, screen: Screen, thorough: bool) -> Array:
    blocks = [problem.space[name] for name in screen.axes]
    axes = {b.name: _trials(b, screen.axes[b.name], thorough) for b in blocks}
    mesh = dict(zip(axes, np.ix_(*axes.values()), strict=True))
    mesh = {name: axis[..., None] for name, axis in mesh.items()}
    first, shape = blocks[0].name, [len(axis) for axis in axes.values()]
    breadth = len(screen.cells) * int(np.prod(shape[1:]))
    parts = [
        screen.score({**mesh, first: mesh[first][piece]})
        for piece in pieces(shape[0], breadth, 2**16)
    ]
    scores = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    misfit = scores["misfit"][..., 0]
    misfit = np.where(np.isfinite(misfit), misfit, np.inf)
    where = np.unravel_index(_promising(misfit, blocks, thorough), misfit.shape)
    chosen = {name: axes[name][i, None] for name, i in zip(axes, where, strict=True)}
    p = screen.complete(chosen | {name: each[where] for name, each in scores.items()})
    return np.hstack(np.broadcast_arrays(*(p[name] for name in problem.space.names)))


def _trials(block: Block, usual: Array, thorough: bool) -> Array:
    """Return the values to try for one parameter, inside its bounds."""
    low, high = block.bounds
    if thorough:
        usual = np.sort(np.r_[usual, (usual[1:] + usual[:-1]) / 2])
    if block.bounds == UNBOUNDED:
        return usual
    if block.parameter.angle:
        usual = low + (usual - low) % 1
    inside = usual[(usual > low) & (usual < high)]
    if high == np.inf:
        high = 10 * max(low, usual[-1])
    elif len(inside) < 3:
        inside = np.linspace(low, high, 5)
    return np.unique(np.r_[low, inside, high])


def _promising(misfit: Array, blocks: list[Block], thorough: bool) -> Indices:
    """Return the grid's best local minima, and the best points of its regions."""
    lowest = np.isfinite(misfit)
    regional = []
    order = np.argsort(misfit, axis=None)
    places = np.unravel_index(order, misfit.shape)
    for axis, (block, place) in enumerate(zip(blocks, places, strict=True)):
        along, flags = misfit.swapaxes(0, axis), lowest.swapaxes(0, axis)
        flags[1:] &= along[1:] <= along[:-1]
        flags[:-1] &= along[:-1] <= along[1:]
        if block.bounds == UNBOUNDED:  # the year closes on itself
            flags[0] &= along[0] <= along[-1]
            flags[-1] &= along[-1] <= along[0]
        if thorough:
            region = place * 12 // len(along)
            regional += [order[np.argmax(region == each)] for each in range(12)]
    minima = order[lowest.ravel()[order]]
    # Where a parameter has no effect, its trials tie: keep one of them.
    minima = minima[np.diff(misfit.ravel()[minima], prepend=-np.inf) > 1e-9]
    chosen = np.unique(np.r_[minima[:30], regional]) if thorough else minima[:8]
    return chosen[np.isfinite(misfit.ravel()[chosen])]
