"""Starting values: the promising points on the grids of a likelihood's screens."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sgmodels._estimation.parameter_space import Block
from sgmodels._estimation.problem import Problem
from sgmodels._likelihoods.indexing import chunks
from sgmodels._likelihoods.search.hints import Grid
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Indices
from sgmodels.curves._parameter import UNBOUNDED


@np.errstate(all="ignore")
def starts(
    problem: Problem, sets: Sequence[SufficientStats], thorough: bool
) -> tuple[Array, Indices]:
    """Return promising vectors for some data sets of one stratum, and the set of each."""
    bounds = {block.name: block.bounds for block in problem.space.blocks}
    vectors = []
    owners = []
    for own, cells in problem.likelihood.search.batches(sets):
        for grid in problem.likelihood.search.grids(cells, bounds):
            found, owner = _starts(problem, grid, thorough)
            vectors.append(found)
            owners.append(own[owner])
    return np.vstack(vectors), np.concatenate(owners)


def _starts(problem: Problem, grid: Grid, thorough: bool) -> tuple[Array, Indices]:
    blocks = [problem.space[name] for name in grid.axes]
    axes = {b.name: _grid_values(b, grid.axes[b.name], thorough) for b in blocks}
    mesh = dict(zip(axes, np.ix_(*axes.values()), strict=True))
    mesh = {name: axis[..., None] for name, axis in mesh.items()}
    first = blocks[0].name
    shape = [len(axis) for axis in axes.values()]
    breadth = len(grid.cells) * int(np.prod(shape[1:]))
    parts = [
        grid.evaluate({**mesh, first: mesh[first][chunk]})
        for chunk in chunks(shape[0], breadth, 2**16)
    ]
    scores = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    nll = np.where(np.isfinite(scores["nll"]), scores["nll"], np.inf)
    where = np.unravel_index(_promising(nll, blocks, thorough), nll.shape)
    chosen = {name: axes[name][i, None] for name, i in zip(axes, where, strict=False)}
    p = grid.start_at(
        chosen | {name: each[where][:, None] for name, each in scores.items()}
    )
    vectors = np.hstack(np.broadcast_arrays(*(p[name] for name in problem.space.names)))
    # Only the screen of a single set may make several starts of one point.
    return vectors, np.resize(where[-1], len(vectors))


def _grid_values(block: Block, usual: Array, thorough: bool) -> Array:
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


def _promising(nll: Array, blocks: list[Block], thorough: bool) -> Indices:
    """Return each set's best local minima, and the best points of its grid's regions."""
    lowest = np.isfinite(nll)
    sets = nll.shape[-1]
    chosen = []
    for axis, block in enumerate(blocks):
        along = nll.swapaxes(0, axis)
        flags = lowest.swapaxes(0, axis)
        flags[1:] &= along[1:] <= along[:-1]
        flags[:-1] &= along[:-1] <= along[1:]
        if block.bounds == UNBOUNDED:  # the year closes on itself
            flags[0] &= along[0] <= along[-1]
            flags[-1] &= along[-1] <= along[0]
        if thorough:
            chosen += _regional(nll, axis)
    minima = np.flatnonzero(lowest)
    minima = minima[np.lexsort([nll.ravel()[minima], minima % sets])]
    # Where a parameter has no effect, its trials tie: keep one of them.
    first = np.diff(minima % sets, prepend=-1) > 0
    minima = minima[first | (np.diff(nll.ravel()[minima], prepend=0) > 1e-9)]
    rank = np.arange(len(minima)) - np.searchsorted(minima % sets, minima % sets)
    if not thorough:
        return minima[rank < 8]
    every = np.unique(np.concatenate([minima[rank < 30], *chosen]))
    return every[np.isfinite(nll.ravel()[every])]


def _regional(nll: Array, axis: int) -> list[Indices]:
    """Return each set's best point in each twelfth of one axis."""
    size = nll.shape[axis]
    sets = nll.shape[-1]
    places = np.arange(nll.size // sets).reshape(nll.shape[:-1]).swapaxes(0, axis)
    along = nll.swapaxes(0, axis)
    cuts = [*np.flatnonzero(np.diff(np.arange(size) * 12 // size, prepend=-1)), size]
    return [
        places[a:b].ravel()[along[a:b].reshape(-1, sets).argmin(axis=0)] * sets
        + np.arange(sets)
        for a, b in pairwise(cuts)
    ]
