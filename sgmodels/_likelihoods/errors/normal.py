"""Independent normal errors, and the pattern for their relatives."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from sgmodels._likelihoods.base import Grid, Likelihood, ScoreAndInformation
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.least_squares_grid import (
    BatchedLeastSquaresGrid,
    LeastSquaresGrid,
    least_squares_grids,
    total,
)
from sgmodels._likelihoods.sufficient_statistics import (
    SufficientStats,
    aligned,
    distinct,
)
from sgmodels._typing import Array, Indices, Interval, Quantity, Values
from sgmodels.curves._autodiff import log, value_of
from sgmodels.curves._parameter import POSITIVE, Parameter

SIGMA = Parameter(
    "sigma",
    bounds=POSITIVE,
    domain=POSITIVE,
    nuisance=True,
    has_units=True,
    at_lower="The curve fits the data exactly, so standard errors and AIC mean nothing.",
)


class Normal(Likelihood):
    """The response is normal, with sd ``sigma * spread(mean) / sqrt(weight)``."""

    name = "normal"
    nuisance = (SIGMA,)
    concentrates_sigma = least_squares = batches_data_sets = True

    def spread(self, mean: Quantity) -> Quantity:
        return 1.0

    def squares(self, cells: SufficientStats, mean: Quantity) -> Quantity:
        """Return each cell's weighted sum of squared errors."""
        gap = self.link(mean) - cells.mean
        return gap * gap * cells.weight + cells.within

    def total_log_spread(self, cells: SufficientStats, mean: Array) -> Array | float:
        return 0.0

    def nll_of(
        self, cells: SufficientStats, mean: Quantity, sigma: Quantity, squares: Quantity
    ) -> Quantity:
        return log(sigma) * cells.count + squares * (0.5 / (sigma * sigma))

    def scoring(
        self, cells: SufficientStats, mean: Array, sigma: Array, squares: Array
    ) -> tuple[Array, Array]:
        """Return the nll's slope and expected curvature in the mean."""
        precision = cells.weight / sigma**2
        return precision * (mean - cells.mean), precision

    def spread_slope(self, mean: Array) -> Array | float:
        """Return the slope of log `spread`."""
        return 0.0

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        p = theta.values(cells.stratum, order)
        mean = self.growth.mean(cells.x, p)
        return self.nll_of(cells, mean, p["sigma"], self.squares(cells, mean))

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        mean, jacobian = theta.linearised(self.growth.mean, cells)
        squares = self.squares(cells, mean)
        if theta.concentrated:
            sigma, sigma_hat = theta.concentrated.best(squares, cells)
        else:
            sigma = theta.values(cells.stratum)["sigma"]
            sigma_hat = mean[:, :0]
        value = self.nll_of(cells, mean, sigma, squares).sum(axis=1)
        slope, precision = self.scoring(cells, mean, sigma, squares)
        gradient = (jacobian @ slope[..., None])[..., 0]
        if not theta.concentrated:
            where, design = theta.terms["sigma"]
            rows = np.ones((len(cells), 1)) if design is None else design[cells.stratum]
            gradient[:, where] = ((cells.count - squares / sigma**2) / sigma) @ rows
            weighted = rows * (2 * cells.count / sigma**2)[..., None]
            cross = jacobian @ (weighted * (sigma * self.spread_slope(mean))[..., None])
        jacobian *= np.sqrt(precision)[:, None]  # in place, since it can be large
        information = jacobian @ jacobian.swapaxes(1, 2)
        if not theta.concentrated:
            information[:, :, where] = cross
            information[:, where] = cross.swapaxes(1, 2)
            information[:, where, where] = rows.T @ weighted
        return ScoreAndInformation(value, gradient, information, sigma_hat)

    def location_and_scale(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Quantity, Array]:
        mean = self.growth.mean(cells.x, p)
        scale = value_of(p["sigma"]) * self.spread(value_of(mean))
        return self.link(mean), np.broadcast_to(scale, value_of(mean).shape)

    def grids(
        self, cells: SufficientStats, bounds: Mapping[str, Interval]
    ) -> Sequence[Grid]:
        def least(squares: Array) -> Values:
            count = cells.count.sum(axis=-1)
            sigma = np.sqrt(np.maximum(squares, 0) / count).clip(*bounds["sigma"])
            return {
                "nll": count * np.log(sigma) + squares / (2 * sigma**2),
                "sigma": sigma,
            }

        def score(mean: Array) -> Values:
            found = least(total(self.squares(cells, mean)))
            return {
                **found,
                "nll": found["nll"] + self.total_log_spread(cells, mean),
            }

        kind, scoring = (
            (BatchedLeastSquaresGrid, least)
            if self._by_sums
            else (LeastSquaresGrid, score)
        )
        return least_squares_grids(
            partial(kind, self, cells, bounds, scoring), self.growth, bounds
        )

    @property
    def _by_sums(self) -> bool:
        return not self.relative and self.growth.curve.shape.linear

    def alike(
        self, sets: Sequence[SufficientStats]
    ) -> Iterator[tuple[Indices, SufficientStats]]:
        if not self._by_sums or len(sets[0].x) > 1 or len(sets) == 1:
            yield from super().alike(sets)
            return
        # A grid suits the sets that have about the same youngest age and span.
        first, last = np.array([(each.x.min(), each.x.max()) for each in sets]).T
        span = np.where(last > first, last - first, 1)
        kind = distinct(
            [
                np.floor(4 * (first - first.min())),
                np.floor(3 * np.log(span / span.min())),
            ]
        )
        for own in (np.flatnonzero(kind == each) for each in range(kind.max() + 1)):
            yield (
                own,
                aligned(
                    [sets[i] for i in own.tolist()], max(1 / 80, span[own].max() / 1500)
                ),
            )
