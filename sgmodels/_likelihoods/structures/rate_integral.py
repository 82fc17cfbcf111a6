"""The integral over a level's own growth rate.

A level's rate is ``K exp(sd_logK u)``, with u standard normal. Given u, its Linf is
normal, with mean ``Linf + rho sd_Linf u`` and variance ``sd_Linf² (1 - rho²)``. That
effect is linear, and is integrated in closed form, which leaves one integral over u.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sgmodels._likelihoods.indexing import CHUNK
from sgmodels._likelihoods.levels import Levels
from sgmodels._likelihoods.predictors import Predictors
from sgmodels._likelihoods.quadrature import settled_nodes
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Indices, Quantity, Values
from sgmodels.curves._autodiff import TWO_PI, partials_of, value_of, variable

# From predictors, parameters and u, to the location and the loading of a random Linf.
AtRate = Callable[[Predictors, Values, Quantity], tuple[Quantity, Quantity]]


@dataclass(frozen=True)
class Rows:
    """The cells of every vector in a batch, end to end and in order of level.

    `precision` is that of the cell's mean, and `place` its position in the batch.
    """

    x: Predictors
    p: Mapping[str, Array]
    mean: Array
    precision: Array
    level: Indices
    place: Indices

    @cached_property
    def levels(self) -> Levels:
        return Levels(self.level)

    def take(self, which: Indices) -> Rows:
        return Rows(
            self.x.select(which),
            {name: each[which] if each.ndim else each for name, each in self.p.items()},
            self.mean[which],
            self.precision[which],
            self.level[which],
            self.place[which],
        )

    def in_chunks(self, levels: Indices, u: Array) -> Iterator[tuple[Rows, Array]]:
        """Yield the rows of some `levels`, a few at a time, with their columns of `u`."""
        # Each level's rows are one run, of some size from its first.
        first = np.searchsorted(self.level, levels)
        size = np.searchsorted(self.level, levels, "right") - first
        before = np.cumsum(size) - size
        chunk = before * len(u) // (CHUNK // 2)
        for part in np.split(
            np.arange(len(levels)), np.flatnonzero(np.diff(chunk)) + 1
        ):
            shift = first[part] - before[part] + before[part[0]]
            yield (
                self.take(np.arange(size[part].sum()) + shift.repeat(size[part])),
                u[:, part].copy(),
            )


class Nodes:
    """The integrand of some levels, with a row for each node."""

    def __init__(self, at_rate: AtRate, rows: Rows, u: Array, p: Values) -> None:
        self.rows = rows
        self.u = u
        levels = rows.levels
        self._u = levels.expand(u)
        self._location, self._loading = at_rate(rows.x, p, self._u)
        loading = value_of(self._loading)
        rho = rows.p["rho"] * np.ones(len(rows.mean))
        self._rho = levels.sum(rho) / levels.size
        self._unexplained = 1 - self._rho**2  # the share of Linf's variance, given u

        # Sherman-Morrison, as for one linear effect.
        self._shift = self._rho * u
        self._residual = rows.mean - value_of(self._location)
        weighted = rows.precision * self._residual
        rr = levels.sum(weighted * self._residual)
        zr = levels.sum(weighted * loading)
        self._zz = levels.sum(
            rows.precision * loading * loading * np.ones_like(weighted)
        )
        rr += self._shift * (self._shift * self._zz - 2 * zr)
        zr -= self._shift * self._zz
        self._determinant = 1 + self._unexplained * self._zz
        self._b = zr / self._determinant  # Linf's remaining effect, over its variance
        deviance = rr - self._unexplained * zr * self._b + np.log(self._determinant)
        self.log_density = (deviance + u * u) * -0.5

    @cached_property
    def log_integral(self) -> Array:
        peak = self.log_density.max(axis=0)
        total = np.exp(self.log_density - peak).sum(axis=0)
        return np.asarray(peak + np.log(total * self._step))

    @property
    def _step(self) -> Array:
        """The nodes' spacing, times the constant of u's density."""
        return np.asarray((self.u[1] - self.u[0]) / np.sqrt(TWO_PI))

    @cached_property
    def weight(self) -> Array:
        """Each node's share of the integral."""
        return np.asarray(np.exp(self.log_density - self.log_integral) * self._step)

    def mean(self, values: Array) -> Array:
        """Return each level's posterior mean of some values at the nodes."""
        return np.asarray(np.einsum("ij,ij->j", self.weight, values))

    def effects(self) -> dict[str, Array]:
        """Return the posterior moments of u, and of w: Linf's own standard normal effect."""
        w = np.sqrt(np.maximum(self._unexplained, 0)) * self._b
        mean_u = self.mean(self.u)
        mean_w = self.mean(w)
        return {
            "u": mean_u,
            "w": mean_w,
            "uu": self.mean((self.u - mean_u) ** 2),
            "uw": self.mean((self.u - mean_u) * (w - mean_w)),
            "ww": self.mean((w - mean_w) ** 2 + 1 / self._determinant),
        }

    def slopes(self) -> dict[str, Array]:
        """Return each row's derivatives of `log_integral`: posterior means of the scores.

        They are by parameter, and by the row's "log_precision". With w the precision, e the
        residual given both effects and z the loading, a node's score in the location is w e,
        and in the loading ``w e effect - w z (1 - rho²) / determinant``.
        """
        rows = self.rows
        levels = rows.levels
        weight = levels.expand(self.weight)
        loading = value_of(self._loading)
        effect = levels.expand(self._shift + self._unexplained * self._b)
        error = self._residual - effect * loading
        of_location = weight * rows.precision * error
        shrinkage = levels.expand(self.weight * self._unexplained / self._determinant)
        shrinkage *= rows.precision * loading
        of_loading = of_location * effect - shrinkage

        slopes: dict[str, Array] = {}
        for score, jet in (of_location, self._location), (of_loading, self._loading):
            for name, partial in partials_of(jet).items():
                partial = np.broadcast_to(partial, score.shape)
                slopes[name] = slopes.get(name, 0) + np.einsum(
                    "ij,ij->j", score, partial
                )
        of_rho = self._b * self.u + self._rho * (
            self._zz / self._determinant - self._b**2
        )
        slopes["rho"] = levels.expand(self.mean(of_rho) / levels.size)
        squares = of_location * error + shrinkage * loading
        return {**slopes, "log_precision": squares.sum(axis=0) * -0.5}


@dataclass(frozen=True)
class Integrals:
    """What `integrate` finds, by name. A level whose integral failed its check has NaN.

    `by_level` has the "log_integral" and `Nodes.effects`, and `by_cell` has `Nodes.slopes`.
    """

    by_level: dict[str, Array]
    by_cell: dict[str, Array]


@np.errstate(all="ignore")
def integrate(
    at_rate: AtRate, cells: SufficientStats, precision: Array, p: Values
) -> Integrals:
    """Integrate each level of each vector in a batch, with slopes for the Jets in `p`."""
    arrays = [cells.mean, precision, *map(value_of, p.values())]
    shape = np.broadcast_shapes(*map(np.shape, arrays))
    levels = Levels(cells.level)
    sets = int(np.prod(shape[:-1]))
    level = (levels.number + len(levels) * np.arange(sets)[:, None]).ravel()
    place = np.argsort(level, kind="stable")

    def flat(values: Array) -> Array:
        return np.asarray(np.broadcast_to(values, shape).ravel()[place])

    values = {name: np.asarray(value_of(each)) for name, each in p.items()}
    values = {n: v.reshape(()) if v.size == 1 else flat(v) for n, v in values.items()}
    rows = Rows(
        cells.x.map(flat),
        values,
        flat(cells.mean),
        flat(precision),
        level[place],
        place,
    )
    variables = [name for name in p if partials_of(p[name])]

    def log_density(which: Indices, u: Array) -> Array:
        chunks = rows.in_chunks(which, u)
        return np.hstack(
            [Nodes(at_rate, *each, each[0].p).log_density for each in chunks]
        )

    def missing(names: list[str], size: int) -> dict[str, Array]:
        return {name: np.full(sets * size, np.nan) for name in names}

    by_level = missing(["log_integral", "u", "w", "uu", "uw", "ww"], len(levels))
    by_cell = missing([*variables, "log_precision"] if variables else [], len(cells))
    for which, nodes in settled_nodes(log_density, sets * len(levels)):
        for part, u in rows.in_chunks(which, nodes):
            jets = {name: variable(name, part.p[name]) for name in variables}
            integrand = Nodes(at_rate, part, u, {**part.p, **jets})
            found = {"log_integral": integrand.log_integral, **integrand.effects()}
            for name, column in by_level.items():
                column[np.unique(part.level)] = found[name]
            slopes = integrand.slopes() if variables else {}
            for name, column in by_cell.items():
                column[part.place] = slopes.get(name, 0)
    return Integrals(
        {
            name: each.reshape(*shape[:-1], len(levels))
            for name, each in by_level.items()
        },
        {name: each.reshape(shape) for name, each in by_cell.items()},
    )
