"""The global search for any problem, including those with parameter formulas.

Formulas make too many dimensions for the grid of `global_search`, so the starts are
built from that search's fits: one to the pooled data, and one to each group. Random
restarts around the best follow. Then, as in block coordinate descent, each group is
searched again with the common parameters held, until none can do better.

This takes any likelihood and any formula, but its matrices are dense, so it suits tens
of groups. `common_parameters` takes time linear in the groups, but only where each
parameter is either common or per group, and the likelihood can batch data sets.

A *table* here holds a value for each stratum (rows) and parameter (columns).
"""

from dataclasses import replace

import numpy as np

from sgmodels._estimation.global_search import search_each, search_shared
from sgmodels._estimation.multistart import multistart
from sgmodels._estimation.optima import distinct_optima
from sgmodels._estimation.parameter_space import Block, ParameterSpace
from sgmodels._estimation.problem import LocalFits, Problem
from sgmodels._likelihoods.indexing import distinct
from sgmodels._typing import Array, Indices
from sgmodels.curves._autodiff import TWO_PI

_ROUNDS = 4
_FINALISTS = 4  # of an approximation's optima, that are refitted exactly
_RANDOM_START_BUDGET = 3_000_000  # multiplications in each iteration of the solver


def search(
    problem: Problem,
    extra_starts: Array | None = None,
    separate_fits: Array | None = None,
) -> LocalFits:
    """Return the distinct local optima that a global search finds, best first.

    `extra_starts` are starting values to try beside the search's own. `separate_fits` is
    the table of each stratum's own best fit, if that is known already.
    """
    if problem.added_term:
        # The term is slow, and needs whole vectors, so search without it first.
        without_term = replace(problem, added_term=None)
        starts = search(without_term, extra_starts, separate_fits).params[:3]
        if problem.space.all_shared:
            starts = np.vstack([starts, _fit_with_capped_Linf(problem)])
        return distinct_optima(problem, multistart(problem, starts))
    if approximation := problem.likelihood.approximation:
        rough = search(
            replace(problem, likelihood=approximation), extra_starts, separate_fits
        )
        return distinct_optima(problem, multistart(problem, rough.params[:_FINALISTS]))
    if problem.space.all_shared:
        return search_shared(problem, extra_starts)
    return _JointSearch(problem).run(extra_starts, separate_fits)


def _fit_with_capped_Linf(problem: Problem) -> Array:
    """Return the best fit with an asymptote near the data, where a prior may put it."""
    block = problem.space["Linf"]
    longest = problem.likelihood.distribution.inverse_link(problem.cells.mean.max())
    low, high = block.bounds
    block = replace(block, bounds=(low, float(np.clip(1.5 * longest, low, high))))
    capped = replace(problem, space=problem.space.replacing(block), added_term=None)
    return search_shared(capped).params[:1]


class _JointSearch:
    """The state of one search. A *group* is the strata that have the same curve.

    Attributes
    ----------
    shared : Problem
        The problem with every parameter shared.
    group, members
        Each stratum's group, and each group's strata.
    one_curve_per_group : bool
        False if such groups would be too small to fit, so that only factors define them.
    per_group : ndarray
        Marks the parameters that each group estimates for itself. The rest are common.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.space = problem.space
        self.strata = np.arange(self.space.strata)
        self.count = np.bincount(problem.cells.stratum, problem.cells.count) * 1.0
        self.shared = problem.without_formulas()
        self.multimodal = False  # whether some group has shown more than one optimum

        # Groups differ in some curve parameter. If that leaves them too small
        # to fit, as a covariate does, only the factors count.
        blocks = self.space.curve
        self.group = self._partition(blocks)
        cells_needed = (self.group.max() + 1) * len(blocks)
        self.one_curve_per_group = len(problem.cells) >= cells_needed
        if not self.one_curve_per_group:
            self.group = self._partition(tuple(b for b in blocks if b.saturated))
        self.members = [
            np.flatnonzero(self.group == i) for i in range(self.group.max() + 1)
        ]
        self.per_group = np.array(
            [
                b.parameter.nuisance
                or (b.saturated and b.size == len(self.members) > 1)
                for b in self.space.blocks
            ]
        )
        self.curves_differ = any(self.per_group[self.shared.space.of_curve])

    def _partition(self, blocks: tuple[Block, ...]) -> Indices:
        levels = [np.broadcast_to(block.level, len(self.strata)) for block in blocks]
        return distinct(levels or [0 * self.strata])

    def run(self, extra_starts: Array | None, separate_fits: Array | None) -> LocalFits:
        problem = self.problem
        pooled = search_shared(self.shared.on(problem.cells.pooled()))
        tables = [np.tile(row, (len(self.strata), 1)) for row in pooled.params[:3]]
        if (
            separate_fits is None
            and problem.likelihood.search.costly
            and self.curves_differ
        ):
            # The pooled optima alone give the common values, which saves one search for
            # each group.
            tables += [
                self._unwrapped(self._search_groups(each, hold=True))
                for each in tables[:2]
            ]
        elif tables and len(self.members) > 1:
            if separate_fits is None:
                separate_fits = self._search_groups(tables[0], hold=False)
            tables += self._candidate_tables(self._unwrapped(separate_fits), tables[0])
        starts = [self._coefficients(table) for table in tables]
        starts += [] if extra_starts is None else list(extra_starts)
        fits = multistart(problem, np.reshape(starts, (-1, self.space.size)))

        if not len(fits) or self.per_group.all():
            return distinct_optima(problem, fits)

        random_starts = self._random_starts(fits.params[0])
        fits = (fits + multistart(problem, random_starts)).ranked()
        if self.one_curve_per_group and self.curves_differ:
            fits = self._block_descent(fits)
            # If a group's likelihood is multimodal, so is the joint one.
            if self.multimodal and separate_fits is not None:
                separate_fits = self._unwrapped(separate_fits)
                for common in self._quantile_rows(separate_fits, 5)[1:-1]:
                    fits += self._refit_from_groups(
                        np.where(self.per_group, separate_fits, common)
                    )
                fits = self._block_descent(fits.ranked())
        if problem.likelihood.growth.curve.clock.no_growth_parameter:
            fits = self._basin_hopping(fits.ranked())
        return distinct_optima(problem, fits)

    def _affordable_starts(self) -> int:
        """Return how many random starts the budget allows, or 0 if too few to help."""
        cost_of_one = len(self.problem.cells) * self.space.size**2
        count = min(_RANDOM_START_BUDGET // cost_of_one, 96)
        return count if count >= 8 and not self.problem.likelihood.search.costly else 0

    def _basin_hopping(self, fits: LocalFits) -> LocalFits:
        """Restart from random perturbations of the best fit, until that gains nothing.

        Each age that can fall in or out of a no-growth period makes a local optimum.
        """
        rng = np.random.default_rng(1)
        count = self._affordable_starts()
        for _ in range(_ROUNDS if count else 0):
            best = fits.nll[0]
            table = self._table(fits.params[0])
            size = (count, len(self.members), table.shape[1])
            step_sd = np.geomspace(0.01, 0.4, count)[:, None, None]
            steps = rng.normal(size=size) * step_sd
            steps = np.where(self.per_group, steps, steps[:, :1])[:, self.group]
            positive = [b.bounds[0] > 0 for b in self.space.blocks]
            tables = table + steps * np.where(positive, 3 * table, 1)
            for j, block in enumerate(self.space.blocks):
                if block.parameter.has_units:  # lengths are not perturbed
                    tables[..., j] = table[:, j]
                else:
                    tables[..., j] = tables[..., j].clip(*block.bounds)
            starts = np.array([*map(self._coefficients, tables)])
            fits = (fits + multistart(self.problem, starts)).ranked()
            if fits.nll[0] > best - 1e-3:
                break
        return fits

    def _random_starts(self, params: Array) -> Array:
        """Return random starts around a fit, as many as the budget allows.

        A t0 or a season held in common can make optima that no group shows alone.
        """
        problem = self.problem
        table = self._table(params)
        rng = np.random.default_rng(0)  # the search must be repeatable
        tables = np.tile(table, (self._affordable_starts(), 1, 1))
        p = dict(zip(self.space.names, np.moveaxis(tables, -1, 0), strict=True))
        longest = float(
            problem.likelihood.distribution.inverse_link(problem.cells.mean.max())
        )
        growth = problem.likelihood.growth
        drawn = growth.random_starts(problem.cells.x, longest, p, rng)
        for name, values in drawn.items():
            p[name][:] = values
        for block in (b for b in self.space.curve if b.parameter.grid_values):
            values = rng.choice(
                block.parameter.grid_values, (len(tables), len(self.members))
            )
            by_group = block.saturated and not block.shared
            p[block.name][:] = values[:, self.group] if by_group else values[:, :1]
        rate = p[growth.curve.clock.rate.name]
        rate *= rate / growth.curve.clock.annual_rate(p)  # to offset the no-growth time
        starts = list(map(self._coefficients, tables))
        return np.reshape(starts, (-1, self.space.size))

    def _block_descent(self, fits: LocalFits) -> LocalFits:
        """Alternate searches of each group with joint fits, until that gains nothing."""
        for _ in range(_ROUNDS):
            best = fits.nll[0]
            refitted = self._refit_from_groups(self._table(fits.params[0]))
            fits = (fits + refitted).ranked()
            if fits.nll[0] > best - 1e-3:
                break
        return fits

    def _refit_from_groups(self, table: Array) -> LocalFits:
        """Fit jointly, from each group's best under the table's common values."""
        table = self._unwrapped(self._search_groups(table, hold=True))
        return multistart(self.problem, self._coefficients(table)[None])

    def _quantile_rows(self, table: Array, count: int) -> Array:
        """Return rows at evenly spaced quantiles of the first common parameter."""
        order = np.argsort(table[:, np.argmin(self.per_group)])
        ranks = np.unique(np.linspace(0, len(order) - 1, count).astype(int))
        return table[order[ranks]]

    def _candidate_tables(self, separate_fits: Array, pooled: Array) -> list[Array]:
        """Return the groups' own fits, with candidates for what they have in common."""
        tables = [separate_fits]
        if not self.per_group.all():
            common = [
                self._unwrapped(pooled, separate_fits)[0],
                *self._quantile_rows(separate_fits, 7),
            ]
            tables += [
                np.where(self.per_group, separate_fits, values) for values in common
            ]
        return tables

    def _search_groups(self, table: Array, hold: bool) -> Array:
        """Search each group separately, holding the common parameters or not."""
        cells = self.problem.cells
        best = table.copy()
        # Groups that hold the same values can be searched together.
        first = np.array([strata[0] for strata in self.members])
        held_values = table[first][:, ~self.per_group].T if hold else []
        batch = distinct([0 * first, *held_values])
        for number in range(batch.max() + 1):
            groups = np.flatnonzero(batch == number)
            space = (
                self._holding(table[first[groups[0]]]) if hold else self.shared.space
            )
            sets = {
                i: cells.select(self.group[cells.stratum] == i).pooled() for i in groups
            }
            sets = {i: part for i, part in sets.items() if len(part) >= space.df_curve}
            extra_starts = table[first[list(sets)], None]
            problem = self.shared.within(space)
            optima = search_each(problem, list(sets.values()), extra_starts)
            for i, fits in zip(sets, optima, strict=True):
                best[self.members[i]] = fits.params[0] if len(fits) else table[first[i]]
                self.multimodal |= len(fits) > 1
        return best

    def _holding(self, current: Array) -> ParameterSpace:
        return self.shared.space.holding_all(~self.per_group, current)

    def _unwrapped(self, table: Array, like: Array | None = None) -> Array:
        """Return a table with its seasons within half a year of their circular mean.

        The mean is that of the table `like`, if one is given.
        """
        if self.space.angle is None:
            return table
        column = self.space.names.index(self.space.angle.name)
        times = (table if like is None else like)[:, column]
        if like is None and np.ptp(times) < 0.5:
            return table
        centre = np.angle(self.count @ np.exp(TWO_PI * 1j * times)) / TWO_PI
        if like is not None:
            centre += np.rint(np.median(times) - centre)
        return self.shared.canonical(table, near=np.full(table.shape[1], centre))

    def _table(self, params: Array) -> Array:
        values = self.space.values(params, self.strata).values()
        return np.column_stack(np.broadcast_arrays(*values))

    def _coefficients(self, table: Array) -> Array:
        """Return the coefficients nearest to a table, by weighted least squares."""
        parts = []
        for block, column in zip(self.space.blocks, table.T, strict=True):
            if block.parameter.nuisance and not block.saturated:
                column = np.full_like(column, column.max())  # a slope might go negative
            parts.append(block.regress(column[None], self.count)[0])
        return np.concatenate(parts)
