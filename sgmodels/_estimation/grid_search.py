"""Grid search: starting values from the best points on a likelihood's grids."""

from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np

from sgmodels._estimation.parameter_space import Block
from sgmodels._estimation.problem import Problem
from sgmodels._likelihoods.indexing import chunks
from sgmodels._likelihoods.search.strategy import Grid
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Indices
from sgmodels.curves._parameter import UNBOUNDED


@np.errstate(all="ignore")
def starts(
    problem: Problem, sets: Sequence[SufficientStats], thorough: bool
) -> tuple[Array, Indices]:
    """Return starts for some data sets of one stratum, and the set that each belongs to.

    A `thorough` search has a grid twice as fine, and keeps more of its points.
    """
    search = problem.likelihood.search
    vectors = []
    owners = []
    for held, (members, cells) in product(_to_search(problem), search.batches(sets)):
        bounds = {block.name: block.bounds for block in held.space.blocks}
        for grid in search.grids(cells, bounds):
            grid_starts, owner = _starts(held, grid, thorough)
            vectors.append(grid_starts)
            owners.append(members[owner])
    return np.vstack(vectors), np.concatenate(owners)


def _to_search(problem: Problem) -> list[Problem]:
    """The grids ignore priors, so search also with those parameters held at their centres."""
    space = problem.space
    for prior in problem.priors:
        centre = float(np.clip(np.mean(prior.centre), *space[prior.name].bounds))
        space = space.holding(space.where[prior.name].start, centre)
    return [problem, problem.within(space)] if problem.priors else [problem]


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
    evaluated = parts[0]
    if len(parts) > 1:
        evaluated = {
            name: np.concatenate([part[name] for part in parts]) for name in evaluated
        }
    nll = np.where(np.isfinite(evaluated["nll"]), evaluated["nll"], np.inf)
    where = np.unravel_index(_best_points(nll, blocks, thorough), nll.shape)
    chosen = {name: axes[name][i, None] for name, i in zip(axes, where, strict=False)}
    p = grid.start_at(
        chosen | {name: values[where][:, None] for name, values in evaluated.items()}
    )
    vectors = np.hstack(np.broadcast_arrays(*(p[name] for name in problem.space.names)))
    # The last axis is the data set. Only a single set's grid may give a point several starts.
    return vectors, np.resize(where[-1], len(vectors))


def _grid_values(block: Block, values: Array, thorough: bool) -> Array:
    """Return the values to try for one parameter, inside its bounds."""
    low, high = block.bounds
    if thorough:
        values = np.sort(np.r_[values, (values[1:] + values[:-1]) / 2])
    if block.bounds == UNBOUNDED:
        return values
    if block.parameter.angle:
        values = low + (values - low) % 1
    inside = values[(values > low) & (values < high)]
    if high == np.inf:
        high = 10 * max(low, values[-1])
    elif len(inside) < 3:
        inside = np.linspace(low, high, 5)
    return np.unique(np.r_[low, inside, high])


def _best_points(nll: Array, blocks: list[Block], thorough: bool) -> Indices:
    """Return the flat indices of each set's best local minima on the grid.

    A `thorough` search adds the best point of each region.
    """
    is_minimum = np.isfinite(nll)
    sets = nll.shape[-1]
    regional = []
    for axis, block in enumerate(blocks):
        along = nll.swapaxes(0, axis)
        flags = is_minimum.swapaxes(0, axis)
        flags[1:] &= along[1:] <= along[:-1]
        flags[:-1] &= along[:-1] <= along[1:]
        if block.bounds == UNBOUNDED:  # a time of year is periodic
            flags[0] &= along[0] <= along[-1]
            flags[-1] &= along[-1] <= along[0]
        if thorough:
            regional += _best_by_region(nll, axis)
    minima = np.flatnonzero(is_minimum)
    minima = minima[np.lexsort([nll.ravel()[minima], minima % sets])]
    # Where a parameter has no effect, its grid values tie: keep one of them.
    first_of_set = np.diff(minima % sets, prepend=-1) > 0
    minima = minima[first_of_set | (np.diff(nll.ravel()[minima], prepend=0) > 1e-9)]
    rank = np.arange(len(minima)) - np.searchsorted(minima % sets, minima % sets)
    if not thorough:
        return minima[rank < 8]
    points = np.unique(np.concatenate([minima[rank < 30], *regional]))
    return points[np.isfinite(nll.ravel()[points])]


def _best_by_region(nll: Array, axis: int) -> list[Indices]:
    """Return each set's best point in each twelfth of one axis."""
    size = nll.shape[axis]
    sets = nll.shape[-1]
    flat_index = np.arange(nll.size // sets).reshape(nll.shape[:-1]).swapaxes(0, axis)
    along = nll.swapaxes(0, axis)
    cuts = [*np.flatnonzero(np.diff(np.arange(size) * 12 // size, prepend=-1)), size]
    return [
        flat_index[a:b].ravel()[along[a:b].reshape(-1, sets).argmin(axis=0)] * sets
        + np.arange(sets)
        for a, b in pairwise(cuts)
    ]
