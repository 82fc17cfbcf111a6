"""Independent normal errors, and the pattern for their relatives."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from sgmodels._likelihoods.base import Likelihood, Quadratic, Screen
from sgmodels._likelihoods.coefficients import Point
from sgmodels._likelihoods.least_squares_grid import (
    LinearScreen,
    SquaresScreen,
    linear_screens,
    total,
)
from sgmodels._likelihoods.sufficient_statistics import Cells, aligned, distinct
from sgmodels._typing import Array, Indices, Interval, Quantity, Values
from sgmodels.curves._autodiff import log, value_of
from sgmodels.curves._parameter import POSITIVE, Parameter

SIGMA = Parameter(
    "sigma",
    bounds=POSITIVE,
    domain=POSITIVE,
    scatter=True,
    has_units=True,
    at_lower="The curve fits the data exactly, so standard errors and AIC mean nothing.",
)


class Normal(Likelihood):
    """The response is normal, with sd ``sigma * spread(mean) / sqrt(weight)``."""

    name = "normal"
    scatter = (SIGMA,)
    closed_form = least_squares = stacks = True

    def spread(self, mean: Quantity) -> Quantity:
        return 1.0

    def squares(self, cells: Cells, mean: Quantity) -> Quantity:
        """Return each cell's weighted sum of squared errors."""
        gap = self.forward(mean) - cells.mean
        return gap * gap * cells.weight + cells.within

    def total_log_spread(self, cells: Cells, mean: Array) -> Array | float:
        return 0.0

    def misfit_of(
        self, cells: Cells, mean: Quantity, sigma: Quantity, squares: Quantity
    ) -> Quantity:
        return log(sigma) * cells.count + squares * (0.5 / (sigma * sigma))

    def scoring(
        self, cells: Cells, mean: Array, sigma: Array, squares: Array
    ) -> tuple[Array, Array]:
        """Return the misfit's slope and expected curvature in the mean."""
        precision = cells.weight / sigma**2
        return precision * (mean - cells.mean), precision

    def spread_slope(self, mean: Array) -> Array | float:
        """Return the slope of log `spread`."""
        return 0.0

    def misfit(self, cells: Cells, point: Point, order: int) -> Quantity:
        p = point.values(cells.stratum, order)
        mean = self.growth.mean(cells.x, p)
        return self.misfit_of(cells, mean, p["sigma"], self.squares(cells, mean))

    def quadratic(self, cells: Cells, point: Point) -> Quadratic:
        mean, jacobian = point.linearised(self.growth.mean, cells)
        squares = self.squares(cells, mean)
        if point.closed:
            sigma, solved = point.closed.best(squares, cells)
        else:
            sigma = point.values(cells.stratum)["sigma"]
            solved = mean[:, :0]
        value = self.misfit_of(cells, mean, sigma, squares).sum(axis=1)
        slope, precision = self.scoring(cells, mean, sigma, squares)
        gradient = (jacobian @ slope[..., None])[..., 0]
        if not point.closed:
            where, design = point.terms["sigma"]
            rows = np.ones((len(cells), 1)) if design is None else design[cells.stratum]
            gradient[:, where] = ((cells.count - squares / sigma**2) / sigma) @ rows
            weighted = rows * (2 * cells.count / sigma**2)[..., None]
            cross = jacobian @ (weighted * (sigma * self.spread_slope(mean))[..., None])
        jacobian *= np.sqrt(precision)[:, None]  # in place, since it can be large
        curvature = jacobian @ jacobian.swapaxes(1, 2)
        if not point.closed:
            curvature[:, :, where] = cross
            curvature[:, where] = cross.swapaxes(1, 2)
            curvature[:, where, where] = rows.T @ weighted
        return Quadratic(value, gradient, curvature, solved)

    def centre_and_scale(self, cells: Cells, p: Values) -> tuple[Quantity, Array]:
        mean = self.growth.mean(cells.x, p)
        scale = value_of(p["sigma"]) * self.spread(value_of(mean))
        return self.forward(mean), np.broadcast_to(scale, value_of(mean).shape)

    def screens(self, cells: Cells, bounds: Mapping[str, Interval]) -> Sequence[Screen]:
        def least(squares: Array) -> Values:
            count = cells.count.sum(axis=-1)
            sigma = np.sqrt(np.maximum(squares, 0) / count).clip(*bounds["sigma"])
            return {
                "misfit": count * np.log(sigma) + squares / (2 * sigma**2),
                "sigma": sigma,
            }

        def score(mean: Array) -> Values:
            found = least(total(self.squares(cells, mean)))
            return {
                **found,
                "misfit": found["misfit"] + self.total_log_spread(cells, mean),
            }

        kind, scoring = (
            (SquaresScreen, least) if self._by_sums else (LinearScreen, score)
        )
        return linear_screens(
            partial(kind, self, cells, bounds, scoring), self.growth, bounds
        )

    @property
    def _by_sums(self) -> bool:
        return not self.relative and self.growth.curve.shape.linear

    def alike(self, sets: Sequence[Cells]) -> Iterator[tuple[Indices, Cells]]:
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
