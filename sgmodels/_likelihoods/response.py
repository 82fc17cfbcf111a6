"""The distribution of an observation, as predictions, residuals and simulation need it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Generic, NamedTuple

import numpy as np

from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.distributions.base import Distribution
from sgmodels._likelihoods.growth import Growth
from sgmodels._likelihoods.predictors import X
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._refusal import UnavailableError
from sgmodels._typing import Array, Indices, Quantity, Values
from sgmodels.curves._autodiff import Jet, value_of, variable

# Draws standardised errors, (sets, size), given the residuals that they replace.
Noise = Callable[[Array], Array]

_NO_LEVELS = "Only a fit with random= has levels."


class LevelEffects(NamedTuple):
    """The conditional distribution of each level's effects, which are standard normal a priori.

    `mean` has an entry for each effect, and `covariance` is (effects, effects, ..., levels).
    """

    mean: list[Quantity]
    covariance: Array

    def at(self, level: Indices) -> LevelEffects:
        """Return the effects of some levels, of which -1 is a new one."""
        known = level >= 0
        count = len(self.mean)
        prior = np.eye(count).reshape(count, count, *[1] * (self.covariance.ndim - 2))
        return LevelEffects(
            [each[..., level] * known for each in self.mean],
            np.where(known, self.covariance[..., level], prior),
        )

    def variables(self) -> list[Jet]:
        """Return the means as independent variables, for `slopes_of` what depends on them."""
        return [variable(f"effect {j}", each) for j, each in enumerate(self.mean)]

    def slopes_of(self, jet: Jet) -> Array:
        slopes = (jet.first.get(f"effect {j}", 0) for j in range(len(self.mean)))
        return np.array([np.broadcast_to(each, jet.value.shape) for each in slopes])

    def variance_of(self, jet: Jet) -> Array:
        """Return the conditional variance of a function of the effects, by the delta method."""
        slopes = self.slopes_of(jet)
        return np.asarray(
            np.einsum("i...,ij...,j...->...", slopes, self.covariance, slopes)
        )


@dataclass(frozen=True)
class Response(Generic[X]):
    """Independent errors from a distribution, around a curve.

    A likelihood with more structure, such as a random effect, has a subclass.

    Attributes
    ----------
    bootstrap_schemes : mapping or None
        If not every scheme applies, those that a user may ask for, and what each runs.
    """

    growth: Growth[X]
    distribution: Distribution
    bootstrap_schemes: ClassVar[Mapping[str, str] | None] = None

    def curve(self, x: X, p: Values) -> Quantity:
        """Return the length on the growth curve, which needs no nuisance parameter."""
        return self.growth.length(x, p)

    def prediction(self, x: X, p: Values) -> Quantity:
        """Return the length that the model predicts, without any random effect."""
        return self.curve(x, p)

    def location_and_scale(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Quantity, Array]:
        """Return the response's location and scale in each cell, at a weight of one."""
        curve = self.curve(cells.x, p)
        values = {name: value_of(value) for name, value in p.items()}
        scale = self.distribution.scale(value_of(curve), values)
        shape = value_of(curve).shape
        return self.distribution.link(curve), np.broadcast_to(scale, shape)

    def share_sampled(self, cells: SufficientStats, p: Values) -> Array:
        """Return the share of each cell's population that has lengths within the limits."""
        return np.ones(len(cells))

    def error_moments(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Quantity, Quantity]:
        """Return the mean and variance of the standardised errors that can be observed."""
        return 0.0, self.distribution.variance(p)

    def normal_scores(self, cells: SufficientStats, p: Values, z: Array) -> Array:
        """Return the quantile residuals for some standardised ones."""
        return self.distribution.normal_scores(z, p)

    def error_quantiles(
        self, cells: SufficientStats, p: Values, q: Array | float
    ) -> Array:
        """Return quantiles of a new animal's error, over its scale with any new level's."""
        return self.distribution.ppf(q, p)

    def own_residuals(self, rows: SufficientStats, p: Values, z: Array) -> Array:
        """Return residuals from each level's own curve, given those from the population's."""
        return self.conditional_residuals(rows, p, z)[0]

    def own_scale(self, rows: SufficientStats, p: Values, scale: Array) -> Array:
        """Return the scale of `own_residuals`, given that of the population's."""
        return scale

    def scale_at(
        self, cells: SufficientStats, p: Values, length: Array, variance: Array
    ) -> Array:
        """Return a new animal's scale, given its level's mean `length` and `variance`."""
        return self.location_and_scale(cells, p)[1]

    def conditional_residuals(
        self, cells: SufficientStats, p: Values, z: Array
    ) -> tuple[Array, Array]:
        """Return any standardised residuals less the linearised effects, and their leverage."""
        return z, np.zeros(len(cells))

    def draw_errors(
        self, rows: SufficientStats, p: Values, z: Array, noise: Noise
    ) -> Array:
        """Return standardised errors for new data sets, in place of the residuals `z`."""
        return noise(z)

    def draw_data(
        self, cells: SufficientStats, p: Values, rng: np.random.Generator, sets: int
    ) -> SufficientStats | None:
        """Return a batch of new data sets, if the model has more to draw than errors."""
        return None

    def level_effects(
        self, cells: SufficientStats, theta: Coefficients, order: int
    ) -> LevelEffects:
        """Return each level's effects, with derivatives by coordinate up to `order`."""
        raise UnavailableError(_NO_LEVELS)

    def given_effects(
        self, cells: SufficientStats, p: Values, effects: Sequence[Quantity]
    ) -> Quantity:
        """Return the location of each cell, in a level that has some effects."""
        raise UnavailableError(_NO_LEVELS)

    def new_level(self, cells: SufficientStats, p: Values) -> tuple[Array, Array]:
        """Return the mean and variance of each cell's location, over new levels."""
        raise UnavailableError(_NO_LEVELS)

    def random_effects(
        self, rows: SufficientStats, theta: Coefficients
    ) -> dict[str, Array]:
        """Return columns of predicted effects, with a row for each level or animal."""
        raise UnavailableError(
            'Only a fit with random= or errors="laslett" has random_effects.'
        )

    def outlier_probability(self, rows: SufficientStats, p: Values) -> Array:
        """Return each observation's posterior probability of being an outlier."""
        raise UnavailableError(
            'Only a fit with errors="francis" has outlier_probability.'
        )
