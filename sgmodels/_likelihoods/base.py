"""The likelihood, as the solver and inference see it.

Throughout, `nll` is the negative log-likelihood without its constant, `theta` holds
vectors of coefficients, and `p` has the parameters' values by name.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.distributions.base import Distribution
from sgmodels._likelihoods.growth import Growth
from sgmodels._likelihoods.predictors import Predictors
from sgmodels._likelihoods.response import Response
from sgmodels._likelihoods.search.strategy import SearchStrategy
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._likelihoods.transforms import Transform
from sgmodels._typing import Array, Indices, Quantity, Values
from sgmodels.curves._autodiff import Jet
from sgmodels.curves._curve import Curve
from sgmodels.curves._parameter import Parameter


class ScoreAndInformation(NamedTuple):
    """The nll, its gradient and the information, for each vector of a batch.

    `sigma_hat` has a column for each level of a sigma that was concentrated out.
    """

    value: Array
    gradient: Array
    information: Array
    sigma_hat: Array

    @classmethod
    def of(
        cls, value: Array, gradient: Array, information: Array
    ) -> ScoreAndInformation:
        """Return those of a likelihood that concentrates nothing out."""
        return cls(value, gradient, information, np.empty((len(value), 0)))

    def plus(self, other: ScoreAndInformation) -> ScoreAndInformation:
        """Return these with another term's, which has no sigma."""
        return self._replace(
            value=self.value + other.value,
            gradient=self.gradient + other.gradient,
            information=self.information + other.information,
        )


class Likelihood(ABC):
    """A function for the solver to minimise, with its derivatives.

    Attributes
    ----------
    concentrates_sigma : bool
        Whether `score_and_information` can concentrate sigma out.
    batches_data_sets : bool
        Whether it takes a batch in which each data set has predictors of its own.
    """

    concentrates_sigma: ClassVar[bool] = False
    batches_data_sets: ClassVar[bool] = False

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        """Return each cell's share of the nll, with derivatives up to `order`.

        One that only the solver uses need not have it.
        """
        raise NotImplementedError

    @abstractmethod
    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        """Return what one step of Fisher scoring needs."""

    def gradient(self, cells: SufficientStats, theta: Coefficients) -> Array:
        """Return the nll's first derivatives, for each vector of a batch."""
        return self.score_and_information(cells, theta).gradient

    def hessian(self, cells: SufficientStats, theta: Coefficients) -> Array:
        """Return the nll's second derivatives, at one vector."""
        return theta.hessian(self.nll(cells, theta, 2), cells.stratum)

    @property
    def approximate_information(self) -> bool:
        """Whether the information is so far from the Hessian that BFGS must correct it."""
        return False

    def transforms(self, cells: SufficientStats) -> list[Transform]:
        """Return easier coordinates for some parameters, the best for each first."""
        return []

    def typical_length(self, cells: SufficientStats) -> float:
        """Return the size against which parameters with units are scaled."""
        return float(cells.mean.mean())

    def relabelled(self, p: Values) -> Values:
        """Return the values to report where labels can be switched, as in a mixture."""
        return {}


@dataclass(frozen=True, eq=False)
class GrowthLikelihood(Likelihood):
    """The likelihood of a growth curve. Each subclass is a structure over observations.

    Its other jobs belong to two parts: `response` serves predictions, residuals and
    simulation, and `search` the global search.

    Attributes
    ----------
    observes : str
        What it is the likelihood of. Only those that agree can be compared.
    independent_normal : bool
        Whether the errors are independent and normal, as regression diagnostics assume.
    mixed : bool
        Whether it is a mixed model's, whose information depends on variance components.
    sigma_floor : float
        The least sigma, as a fraction of the mean length.
    """

    growth: Growth
    distribution: Distribution
    observes: ClassVar[str] = "one length in each row"
    independent_normal: ClassVar[bool] = False
    mixed: ClassVar[bool] = False
    sigma_floor: ClassVar[float] = 1e-9

    @cached_property
    def response(self) -> Response:
        return Response(self.growth, self.distribution)

    @property
    @abstractmethod
    def search(self) -> SearchStrategy:
        """Where the global search should start, and where it should look further."""

    @property
    def approximation(self) -> GrowthLikelihood | None:
        """A quicker likelihood with nearly the same optima, if there is one to search."""
        return None

    @property
    def name(self) -> str:
        return self.distribution.name

    @property
    def nuisance(self) -> tuple[Parameter, ...]:
        """The parameters that are not the curve's."""
        return self.distribution.parameters

    @property
    def random_terms(self) -> tuple[str, ...]:
        """What varies from level to level, as ``random=`` names it."""
        return ()

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """The parameters, in the order in which they are reported."""
        return *self.growth.parameters, *self.nuisance

    @property
    def poolable(self) -> bool:
        """Whether observations with the same predictors may share a cell."""
        return False

    @property
    def approximate_information(self) -> bool:
        return self.growth.curve.clock.kinked

    def with_curve(self, curve: Curve) -> GrowthLikelihood:
        """Return the same errors around another curve."""
        return replace(self, growth=replace(self.growth, curve=curve))

    @property
    def error_model(self) -> tuple[object, ...]:
        """What is equal in two likelihoods that differ only in their curves."""
        return self.name, self.nuisance

    def null_values(self, restricted: GrowthLikelihood) -> Mapping[str, float] | None:
        """Return the values that reduce these errors to another's; None if none do."""
        return {} if restricted.error_model == self.error_model else None

    def predictors(self, x: Any, observed: SufficientStats) -> Predictors:
        """Return `x` with any further fields that are taken from the `observed` data."""
        return x

    def constants(self, length: Array, weight: Array) -> Array:
        """Return each row's share of the log-likelihood that `nll` leaves out."""
        return self.distribution.log_jacobian(length)

    def transforms(self, cells: SufficientStats) -> list[Transform]:
        return self.growth.transforms(cells, self.typical_length(cells))

    def typical_length(self, cells: SufficientStats) -> float:
        return float(self.distribution.inverse_link(cells.mean.mean()))


def outer_product_of_scores(
    nll: Jet, stratum: Indices, count: Array, theta: Coefficients
) -> ScoreAndInformation:
    """Return the BHHH (outer product) information, from the `nll` of independent units."""
    scores = theta.jacobian(nll, stratum)
    counted = scores * count[..., None, :]
    return ScoreAndInformation.of(
        np.sum(nll.value * count, axis=1),
        counted.sum(axis=2),
        counted @ scores.swapaxes(1, 2),
    )


def hessian_by_differences(
    likelihood: Likelihood, cells: SufficientStats, theta: Coefficients
) -> Array:
    """Return the nll's second derivatives, from central differences of its gradient."""
    batch, steps = theta.stepped()
    ahead, behind = np.split(likelihood.gradient(cells, batch), 2)
    hessian = (ahead - behind) / (2 * steps[:, None])
    return np.asarray((hessian + hessian.T) / 2)
