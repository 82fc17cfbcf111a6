"""The distribution of an observation, as predictions, residuals and simulation need it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, Generic

import numpy as np

from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.distributions.base import Distribution
from sgmodels._likelihoods.growth import Growth
from sgmodels._likelihoods.predictors import X
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._refusal import UnavailableError
from sgmodels._typing import Array, Quantity, Values
from sgmodels.curves._autodiff import value_of

# Draws standardised errors, (sets, size), given the residuals that they replace.
Noise = Callable[[Array], Array]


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

    def loading(self, cells: SufficientStats, p: Values) -> Quantity:
        """Return the standard deviation that a random effect adds to each response."""
        return np.zeros(len(cells))

    def conditional_residuals(
        self, cells: SufficientStats, p: Values, z: Array
    ) -> tuple[Array, Array]:
        """Return standardised residuals less any random effect, and that effect's leverage."""
        return z, np.zeros(len(cells))

    def draw_errors(
        self, rows: SufficientStats, p: Values, z: Array, noise: Noise
    ) -> Array:
        """Return standardised errors for new data sets, in place of the residuals `z`."""
        return noise(z)

    def level_effects(
        self, cells: SufficientStats, theta: Coefficients, order: int
    ) -> tuple[Quantity, Array]:
        """Return the conditional mean and variance of each level's effect, over its sd."""
        raise UnavailableError("Only a fit with random= has levels.")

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
