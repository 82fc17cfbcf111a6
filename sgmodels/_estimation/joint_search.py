"""The global search for any problem, including those with parameter formulas.

A joint fit starts from the pooled fit and from fits to each group apart, and then
from points scattered around the best. Each group is then searched again with the
common parameters held, until none of the groups can do better.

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
_WORK = 3_000_000  # multiplications an iteration that scattered starts may cost


def search(
    problem: Problem, extra_starts: Array | None = None, apart: Array | None = None
) -> LocalFits:
    """Return the distinct local optima that a global search finds, best first.

    `extra_starts` are starting values to try beside the search's own. `apart` is the
    table of each stratum's own best fit, if that is known already.
    """
    if (
        problem.added_term
    ):  # it is slow, and needs whole vectors, so search without it first
        starts = search(replace(problem, added_term=None), extra_starts, apart).params[
            :3
        ]
        if problem.space.all_shared:
            starts = np.vstack([starts, _moderate(problem)])
        return distinct_optima(problem, multistart(problem, starts))
    if problem.space.all_shared:
        return search_shared(problem, extra_starts)
    return _JointSearch(problem).run(extra_starts, apart)


def _moderate(problem: Problem) -> Array:
    """Return the best fit with an asymptote near the data, where a prior may put it."""
    block = problem.space["Linf"]
    longest = problem.likelihood.distribution.inverse_link(problem.cells.mean.max())
    low, high = block.bounds
    block = replace(block, bounds=(low, float(np.clip(1.5 * longest, low, high))))
    return search_shared(
        replace(problem, space=problem.space.replacing(block), added_term=None)
    ).params[:1]


class _JointSearch:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.space = problem.space
        self.strata = np.arange(self.space.strata)
        self.count = np.bincount(problem.cells.stratum, problem.cells.count) * 1.0
        self.shared = problem.within(self.space.pooled())
        self.multimodal = False  # whether some group has shown more than one optimum

        # Groups differ in some curve parameter. If that leaves them too small
        # to fit, as a covariate does, only the factors count.
        blocks = self.space.curve
        self.group = self._partition(blocks)
        self.complete = len(problem.cells) >= (self.group.max() + 1) * len(blocks)
        if not self.complete:
            self.group = self._partition(tuple(b for b in blocks if b.saturated))
        self.members = [
            np.flatnonzero(self.group == each) for each in range(self.group.max() + 1)
        ]
        self.own = np.array(
            [
                b.parameter.nuisance
                or (b.saturated and b.size == len(self.members) > 1)
                for b in self.space.blocks
            ]
        )
        # Whether the groups have curves of their own.
        self.apart = any(self.own[self.shared.space.of_curve])

    def _partition(self, blocks: tuple[Block, ...]) -> Indices:
        levels = [np.broadcast_to(block.level, len(self.strata)) for block in blocks]
        return distinct(levels or [0 * self.strata])

    def run(self, extra_starts: Array | None, apart: Array | None) -> LocalFits:
        problem = self.problem
        pooled = search_shared(self.shared.on(problem.cells.pooled()))
        tables = [np.tile(row, (len(self.strata), 1)) for row in pooled.params[:3]]
        if tables and len(self.members) > 1:
            apart = (
                self._search_groups(tables[0], hold=False) if apart is None else apart
            )
            tables += self._mixtures(self._unwrapped(apart), tables[0])
        starts = [self._coefficients(table) for table in tables]
        starts += [] if extra_starts is None else list(extra_starts)
        ends = multistart(problem, np.reshape(starts, (-1, self.space.size)))

        if len(ends) and not self.own.all():
            ends = (
                ends + multistart(problem, self._scattered(ends.params[0]))
            ).ranked()
        if len(ends) and self.complete and self.apart and not self.own.all():
            ends = self._refined(ends)
            if self.multimodal and apart is not None:  # then so is the joint likelihood
                apart = self._unwrapped(apart)
                for common in self._typical(apart, 5)[1:-1]:
                    ends += self._regrouped(np.where(self.own, apart, common))
                ends = self._refined(ends.ranked())
        if (
            len(ends)
            and not self.own.all()
            and problem.likelihood.growth.curve.clock.no_growth_parameter
        ):
            ends = self._shaken(ends.ranked())
        return distinct_optima(problem, ends)

    def _affordable(self) -> int:
        """Return the number of starts that one more race may have."""
        count = min(_WORK // (len(self.problem.cells) * self.space.size**2), 96)
        return count if count >= 8 else 0

    def _shaken(self, ends: LocalFits) -> LocalFits:
        """Restart near the best fit until that gains nothing.

        Where growth stops, each age that can be in or out of the stop makes an optimum.
        """
        rng = np.random.default_rng(1)
        count = self._affordable()
        for _ in range(_ROUNDS if count else 0):
            best = ends.nll[0]
            table = self._table(ends.params[0])
            size = (count, len(self.members), table.shape[1])
            steps = (
                rng.normal(size=size) * np.geomspace(0.01, 0.4, count)[:, None, None]
            )
            steps = np.where(self.own, steps, steps[:, :1])[:, self.group]
            tables = table + steps * np.where(
                [b.bounds[0] > 0 for b in self.space.blocks], 3 * table, 1
            )
            for j, block in enumerate(self.space.blocks):
                still = block.parameter.has_units
                tables[..., j] = (
                    table[:, j] if still else tables[..., j].clip(*block.bounds)
                )
            ends = (
                ends
                + multistart(self.problem, np.array([*map(self._coefficients, tables)]))
            ).ranked()
            if ends.nll[0] > best - 1e-3:
                break
        return ends

    def _scattered(self, params: Array) -> Array:
        """Return starts strewn around a fit, as many as its size makes affordable.

        A t0 or a season held in common can make optima that no group shows alone.
        """
        problem = self.problem
        table = self._table(params)
        rng = np.random.default_rng(0)  # the search must be repeatable
        tables = np.tile(table, (self._affordable(), 1, 1))
        p = dict(zip(self.space.names, np.moveaxis(tables, -1, 0), strict=True))
        longest = float(
            problem.likelihood.distribution.inverse_link(problem.cells.mean.max())
        )
        growth = problem.likelihood.growth
        for name, values in growth.random_starts(
            problem.cells.x, longest, p, rng
        ).items():
            p[name][:] = values
        for block in (b for b in self.space.curve if b.parameter.grid_values):
            values = rng.choice(
                block.parameter.grid_values, (len(tables), len(self.members))
            )
            own = block.saturated and not block.shared
            p[block.name][:] = values[:, self.group] if own else values[:, :1]
        rate = p[growth.curve.clock.rate.name]
        rate *= rate / growth.curve.clock.annual_rate(p)  # to make up for time lost
        starts = [self._coefficients(each) for each in tables]
        return np.reshape(starts, (-1, self.space.size))

    def _refined(self, ends: LocalFits) -> LocalFits:
        for _ in range(_ROUNDS):
            best = ends.nll[0]
            ends = (ends + self._regrouped(self._table(ends.params[0]))).ranked()
            if ends.nll[0] > best - 1e-3:
                break
        return ends

    def _regrouped(self, table: Array) -> LocalFits:
        """Fit jointly, from each group's best under the table's common values."""
        table = self._unwrapped(self._search_groups(table, hold=True))
        return multistart(self.problem, self._coefficients(table)[None])

    def _typical(self, apart: Array, count: int) -> Array:
        """Return rows at evenly spaced quantiles of the first common parameter."""
        order = np.argsort(apart[:, np.argmin(self.own)])
        return apart[
            order[np.unique(np.linspace(0, len(order) - 1, count).astype(int))]
        ]

    def _mixtures(self, apart: Array, pooled: Array) -> list[Array]:
        """Return the groups' own fits, with candidates for what they have in common."""
        tables = [apart]
        if not self.own.all():
            common = [self._unwrapped(pooled, apart)[0], *self._typical(apart, 7)]
            tables += [np.where(self.own, apart, values) for values in common]
        return tables

    def _search_groups(self, table: Array, hold: bool) -> Array:
        """Search each group apart, holding the common parameters or not."""
        cells = self.problem.cells
        found = table.copy()
        # Groups that hold the same values can be searched together.
        first = np.array([strata[0] for strata in self.members])
        kind = distinct([0 * first, *(table[first][:, ~self.own].T if hold else [])])
        for groups in (np.flatnonzero(kind == each) for each in range(kind.max() + 1)):
            space = (
                self._holding(table[first[groups[0]]]) if hold else self.shared.space
            )
            own = {
                i: cells.select(self.group[cells.stratum] == i).pooled() for i in groups
            }
            own = {i: part for i, part in own.items() if len(part) >= space.df_curve}
            extra_starts = table[first[list(own)], None]
            for i, fits in zip(
                own,
                search_each(
                    self.shared.within(space), list(own.values()), extra_starts
                ),
                strict=True,
            ):
                found[self.members[i]] = (
                    fits.params[0] if len(fits) else table[first[i]]
                )
                self.multimodal |= len(fits) > 1
        return found

    def _holding(self, current: Array) -> ParameterSpace:
        space = self.shared.space
        for number in np.flatnonzero(~self.own).tolist():
            space = space.holding(number, current[number])
        return space

    def _unwrapped(self, table: Array, like: Array | None = None) -> Array:
        """Return a table with all its seasons within half a year of their mean."""
        if self.space.angle is None:
            return table
        times = (table if like is None else like)[
            :, self.space.names.index(self.space.angle.name)
        ]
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
        parts = []
        for block, column in zip(self.space.blocks, table.T, strict=True):
            if block.parameter.nuisance and not block.saturated:
                column = np.full_like(column, column.max())  # a slope might go negative
            parts.append(block.regress(column[None], self.count)[0])
        return np.concatenate(parts)
