"""Fitting the resampled data sets, a chunk at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sgmodels._estimation.global_search import search_each
from sgmodels._estimation.joint_search import search
from sgmodels._estimation.problem import LocalFits, Problem
from sgmodels._estimation.solver import solve
from sgmodels._inference.bootstrap.gauss_nodes import GaussNodes, gauss_nodes_for
from sgmodels._inference.bootstrap.schemes import Resampler
from sgmodels._likelihoods.priors import Prior
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Indices, Mask

_TOLERANCE = 1e-6  # leaves errors below a thousandth of a standard error
_FIRST_ITERATIONS = 40  # then the few unconverged replicates are restarted


@dataclass(frozen=True)
class Chunk:
    """Some replicates: a unit of work with bounded memory.

    Its `draws` are each a seed and a number of replicates, and are fitted together.
    """

    resampler: Resampler
    params: Array
    draws: Sequence[tuple[np.random.SeedSequence, int]]
    search: bool
    gauss_nodes: GaussNodes | None

    @property
    def count(self) -> int:
        return sum(count for _, count in self.draws)

    def _drawn(self) -> SufficientStats:
        parts = (
            self.resampler.draw(np.random.default_rng(seed), n)
            for seed, n in self.draws
        )
        if self.gauss_nodes is None:
            return next(parts)
        on_nodes = list(map(self.gauss_nodes, parts))
        mean = np.vstack([part.mean for part in on_nodes])
        within = np.vstack([part.within for part in on_nodes])
        return replace(on_nodes[0], mean=mean, within=within)

    def _redrawn_priors(self) -> tuple[Prior, ...]:
        """Draw each prior's centre afresh, as the observation that it stands for.

        Like the lengths, it is drawn around the fit, unless whole rows are resampled.
        """
        problem = self.resampler.problem
        seed, _ = self.draws[0]
        rng = np.random.default_rng([*seed.generate_state(2), 1])
        around = None
        if self.resampler.scheme not in ("pairs", "cluster"):
            around = problem.space.coefficients(self.params)
        return tuple(each.redrawn(rng, self.count, around) for each in problem.priors)

    def run(self) -> Array:
        """Return a row of estimates for each replicate, NaN if it has none."""
        problem = replace(
            self.resampler.problem, cells=self._drawn(), priors=self._redrawn_priors()
        )
        starts = np.tile(self.params, (self.count, 1))
        fits = solve(problem, starts, _TOLERANCE, _FIRST_ITERATIONS)
        estimable = _estimable(problem, self.count)
        unfinished = np.flatnonzero(estimable & ~fits.converged & np.isfinite(fits.nll))
        if len(unfinished):
            fits[unfinished] = solve(
                problem.sets(unfinished), fits.params[unfinished], _TOLERANCE
            )
        to_search = np.flatnonzero(estimable & (self.search | ~fits.converged))
        extra_starts = np.stack([fits.params[to_search], starts[to_search]], axis=1)
        searches = _search_sets(problem, to_search, extra_starts)
        for i, optima in zip(to_search, searches, strict=True):
            if len(optima):
                fits[np.array([i])] = optima[:1]
        good = estimable & fits.converged & np.isfinite(fits.params).all(axis=1)
        draws = np.where(good[:, None], fits.params, np.nan)
        return problem.canonical(draws, near=self.params)


def _search_sets(
    problem: Problem, which: Indices, extra_starts: Array
) -> list[LocalFits]:
    """Run the global search on some data sets of a batch."""
    problems = [problem.sets(int(i)) for i in which]
    sets = [each.cells.select(each.cells.count > 0) for each in problems]
    if problem.space.all_shared and not problem.priors:
        return search_each(problem, sets, extra_starts)
    nothing = LocalFits(
        np.empty((0, problem.space.size)), np.empty(0), np.empty(0, bool)
    )
    return [  # the joint search needs data in every stratum
        search(each.on(cells), extra_start)
        if np.bincount(each.cells.stratum, each.cells.count).all()
        else nothing
        for each, cells, extra_start in zip(problems, sets, extra_starts, strict=True)
    ]


def _estimable(problem: Problem, count: int) -> Mask:
    """Say which data sets kept enough ages, and data for every coefficient."""
    cells = problem.cells
    space = problem.space
    if cells.count.ndim == 1:
        return np.ones(count, bool)
    present = cells.count > 0
    enough = present.sum(axis=1) >= space.df_curve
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
    """Split a bootstrap into chunks, in a way that does not depend on the workers."""
    problem = resampler.problem
    size = min(
        1000,
        2**18 // (len(problem.cells) * problem.space.size),
        2**23 // resampler.size,
    )
    size = max(size, 1)
    counts = [min(size, nrep - start) for start in range(0, nrep, size)]
    seeds = np.random.SeedSequence(rng.integers(2**63, size=2)).spawn(len(counts))
    draws = list(zip(seeds, counts, strict=True))
    draws_per_chunk = 1
    gauss_nodes = gauss_nodes_for(problem, params) if resampler.keeps_design else None
    if gauss_nodes:
        draws_per_chunk = max(
            2**17 // (len(gauss_nodes.weight) * problem.space.size * size), 1
        )
    return [
        Chunk(resampler, params, draws[i : i + draws_per_chunk], search, gauss_nodes)
        for i in range(0, len(draws), draws_per_chunk)
    ]
