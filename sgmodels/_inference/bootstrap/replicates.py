"""Fitting the resampled data sets, a chunk at a time."""

from dataclasses import dataclass

import numpy as np

from sgmodels._estimation.joint import search
from sgmodels._estimation.problem import Problem
from sgmodels._estimation.solver import solve
from sgmodels._inference.bootstrap.schemes import Resampler
from sgmodels._typing import Array, Mask

_TOLERANCE = 1e-6  # leaves errors below a thousandth of a standard error
_FIRST_TRY = 40  # iterations, before the few slow replicates get a fresh start


@dataclass(frozen=True)
class Chunk:
    """Some replicates: a unit of work with its own seed and bounded memory."""

    resampler: Resampler
    params: Array
    seed: np.random.SeedSequence
    count: int
    search: bool

    def run(self) -> Array:
        """Return a row of estimates for each replicate, NaN if it has none."""
        cells = self.resampler.draw(np.random.default_rng(self.seed), self.count)
        problem = self.resampler.problem.on(cells)
        starts = np.tile(self.params, (self.count, 1))
        fits = solve(problem, starts, _TOLERANCE, _FIRST_TRY)
        possible = _estimable(problem, self.count)
        slow = np.flatnonzero(possible & ~fits.converged & np.isfinite(fits.misfit))
        if len(slow):
            fits[slow] = solve(
                problem.on(cells.sets(slow)), fits.params[slow], _TOLERANCE
            )
        for i in np.flatnonzero(possible & (self.search | ~fits.converged)):
            own = cells.sets(int(i))
            if problem.space.plain:
                own = own.select(own.count > 0)
            elif not own.count.all():
                continue  # the joint search needs data in every stratum
            found = search(
                problem.on(own), hints=np.array([fits.params[i], self.params])
            )
            if len(found):
                fits[np.array([i])] = found[:1]
        good = possible & fits.converged & np.isfinite(fits.params).all(axis=1)
        draws = np.where(good[:, None], fits.params, np.nan)
        return problem.canonical(draws, near=self.params)


def _estimable(problem: Problem, count: int) -> Mask:
    """Say which data sets kept enough ages, and data for every coefficient."""
    cells, space = problem.cells, problem.space
    if cells.count.ndim == 1:
        return np.ones(count, bool)
    present = cells.count > 0
    enough = present.sum(axis=1) >= space.free[: space.curve_size].sum()
    for block in space.blocks:
        if not block.shared:
            design = block.design[cells.stratum]
            design = design / np.abs(design).max(axis=0)
            for i in np.flatnonzero(enough & ~present.all(axis=1)):
                enough[i] = np.linalg.matrix_rank(design[present[i]]) == block.size
    return np.asarray(enough)


def plan(
    resampler: Resampler,
    params: Array,
    nrep: int,
    rng: np.random.Generator,
    search: bool,
) -> list[Chunk]:
    """Split a bootstrap into chunks, in a way that only the data decide."""
    problem = resampler.problem
    size = min(
        1000,
        2**18 // (len(problem.cells) * problem.space.size),
        2**23 // resampler.size,
    )
    size = max(size, 1)
    counts = [min(size, nrep - start) for start in range(0, nrep, size)]
    seeds = np.random.SeedSequence(rng.integers(2**63, size=2)).spawn(len(counts))
    return [
        Chunk(resampler, params, seed, count, search)
        for seed, count in zip(seeds, counts, strict=True)
    ]
