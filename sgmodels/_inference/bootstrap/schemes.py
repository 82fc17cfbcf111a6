"""Resampling schemes. Each draws a batch of data sets, as sufficient statistics."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from sgmodels._estimation.problem import Problem
from sgmodels._inference.residuals import location_and_scale
from sgmodels._likelihoods.indexing import chunks, distinct
from sgmodels._likelihoods.levels import Levels
from sgmodels._likelihoods.response import Noise
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Indices

Scheme = str | Callable[[np.random.Generator, Array, Array], ArrayLike]
SCHEMES = ("residual", "pairs", "parametric", "wild", "cluster")

# A data set's count, weight, and first two weighted moments about the fit.
_Sums = tuple[Array, Array, Array, Array]


class Resampler:
    """Draws data sets like one that was fitted.

    Parameters
    ----------
    problem, params
        The fit.
    rows : SufficientStats
        Its observations, one to a cell, in the user's order.
    cell : ndarray
        Each observation's cell in `problem`.
    scheme : str or callable
    cluster : ndarray or None
        Each observation's cluster, numbered from 0.
    """

    def __init__(
        self,
        problem: Problem,
        params: Array,
        rows: SufficientStats,
        cell: Indices,
        scheme: Scheme,
        cluster: Indices | None,
    ) -> None:
        self.problem = problem
        self.params = params
        self.scheme = scheme
        self.size = len(rows)
        self.centre, self.scale = location_and_scale(problem, params)
        # Sorting lets sums run over slices, and makes the rows' order immaterial.
        order = (
            slice(None)
            if callable(scheme)
            else np.lexsort([rows.count, rows.weight, rows.mean, cell])
        )
        self.rows = rows.select(order)
        self.p = problem.space.values(params, self.rows.stratum)
        self.cell = cell[order]
        self.weight = self.rows.weight
        self.cluster = None if cluster is None else cluster[order]
        self.levels = None if rows.level is None else Levels(self.rows.level)
        self.first = np.flatnonzero(np.diff(self.cell, prepend=-1))
        self.deviation = self.rows.mean - self.centre[self.cell]
        root = np.sqrt(self.weight)
        self.root = None if np.all(root == 1) else root
        self.standard = self.deviation * root / self.scale[self.cell]

    @property
    def keeps_design(self) -> bool:
        return self.scheme in ("residual", "parametric", "wild")

    def draw(self, rng: np.random.Generator, count: int) -> SufficientStats:
        """Return `count` data sets."""
        cells = self.problem.cells
        response = self.problem.likelihood.response
        if self.scheme == "parametric":
            drawn = response.draw_data(
                cells, self.problem.values(self.params), rng, count
            )
            if drawn is not None:
                return drawn
        if callable(self.scheme):
            parts = [self._custom(rng) for _ in range(count)]
        else:
            method = getattr(self, f"_{self.scheme}")
            sizes = (len(range(count)[chunk]) for chunk in chunks(count, self.size))
            parts = [method(rng, size) for size in sizes]
        number, weight, first, second = (
            np.vstack(part) if part[0].ndim == 2 else part[0]
            for part in zip(*parts, strict=True)
        )
        shift = first / np.where(weight > 0, weight, 1)
        within = np.maximum(second - first * shift, 0)
        whole_levels = self.levels is not None and self.scheme in ("pairs", "cluster")
        return replace(
            cells,
            copies=number / cells.count if whole_levels else None,
            count=number,
            weight=weight,
            mean=self.centre + shift,
            within=within,
        )

    def _sum(self, values: Array) -> Array:
        if len(self.first) == self.size:  # no cell has two rows
            return values
        return np.add.reduceat(values, self.first, axis=1)

    def _from_noise(self, noise: Noise) -> _Sums:
        """Keep the design, and add new errors to the fitted values."""
        cells = self.problem.cells
        errors = self.problem.likelihood.response.draw_errors(
            self.rows, self.p, self.standard, noise
        )
        first = self._sum(errors if self.root is None else errors * self.root)
        second = self._sum(np.square(errors))
        return cells.count, cells.weight, first * self.scale, second * self.scale**2

    def _from_copies(self, copies: Array) -> _Sums:
        """Take each observation some number of times."""
        weight = copies * self.weight
        first = self._sum(weight * self.deviation)
        second = self._sum(weight * self.deviation**2)
        return self._sum(copies * self.rows.count), self._sum(weight), first, second

    def _residual(self, rng: np.random.Generator, sets: int) -> _Sums:
        def noise(pool: Array) -> Array:
            size = len(pool)
            dtype = np.uint16 if size <= 2**12 else np.intp  # 16 bits draw faster
            return (pool - pool.mean()).take(rng.integers(0, size, (sets, size), dtype))

        return self._from_noise(noise)

    def _parametric(self, rng: np.random.Generator, sets: int) -> _Sums:
        rvs = self.problem.likelihood.distribution.rvs
        return self._from_noise(lambda pool: rvs(rng, (sets, len(pool)), self.p))

    def _wild(self, rng: np.random.Generator, sets: int) -> _Sums:
        """Flip the residuals' signs at random (Rademacher weights)."""
        return self._from_noise(
            lambda pool: pool * (2 * rng.integers(2, size=(sets, len(pool))) - 1)
        )

    def _pairs(self, rng: np.random.Generator, sets: int) -> _Sums:
        if self.levels is None:
            return self._from_copies(_copies(rng, sets, self.size))
        return self._from_copies(
            self.levels.expand(_copies(rng, sets, len(self.levels)))
        )

    def _cluster(self, rng: np.random.Generator, sets: int) -> _Sums:
        assert self.cluster is not None
        copies = _copies(rng, sets, self.cluster.max() + 1)
        return self._from_copies(copies[:, self.cluster])

    def _custom(self, rng: np.random.Generator) -> _Sums:
        assert callable(self.scheme)
        distribution = self.problem.likelihood.distribution
        centre = self.centre[self.cell]
        fitted = distribution.inverse_link(centre)
        resid = distribution.inverse_link(centre + self.deviation) - fitted
        try:
            drawn = self.scheme(rng, fitted.copy(), resid)
            rows, lengths = drawn if isinstance(drawn, tuple) else (slice(None), drawn)
            cell = self.cell[rows]
            weight = self.weight[rows]
            with np.errstate(all="ignore"):
                response = distribution.link(np.asarray(lengths, float))
        except Exception as error:
            raise ValueError(
                "The scheme must take (rng, fitted, resid) and return lengths, or "
                f"(rows, lengths). It failed with {type(error).__name__}: {error}"
            ) from error
        if response.shape != cell.shape or not np.all(np.isfinite(response)):
            raise ValueError(
                f"The scheme must return {len(cell)} finite lengths, one for each row, "
                "and positive ones under lognormal errors."
            )
        limits = self.problem.cells.limits
        if limits is not None and np.any(response != response.clip(*limits[:, cell])):
            raise ValueError("The scheme must return lengths within the length limits.")
        if not self.problem.likelihood.poolable:
            if len(np.unique(cell)) < distinct([cell, response]).max() + 1:
                raise ValueError(
                    "Under these errors, a row drawn twice must keep one length."
                )
        deviation = response - self.centre[cell]
        terms = np.ones(len(cell)), weight, weight * deviation, weight * deviation**2
        sums = [np.bincount(cell, term, len(self.centre))[None] for term in terms]
        return sums[0], sums[1], sums[2], sums[3]  # type: ignore[return-value]


def _copies(rng: np.random.Generator, sets: int, units: int) -> Array:
    """Return how often each unit is drawn, with replacement, in each set."""
    picks = rng.integers(units, size=(sets, units)) + units * np.arange(sets)[:, None]
    return np.bincount(picks.ravel(), minlength=picks.size).reshape(picks.shape) * 1.0
