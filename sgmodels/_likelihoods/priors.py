"""Normal priors on parameters, or on functions of them.

A prior adds ``z^2 / 2`` to the nll, with no Jacobian, so it acts as one more observation. That
serves a user's ``priors=``, the penalties of length frequencies, and the sites of a
hierarchical fit, whose prior is their population.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto

import numpy as np
from scipy import special

from sgmodels._likelihoods.base import ScoreAndInformation
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._typing import Array, Indices, Quantity
from sgmodels.curves._autodiff import log, value_of

_Z95 = float(special.ndtri(0.975))


class Scale(Enum):
    """The scale on which a prior is normal."""

    PLAIN = auto()
    LOG = auto()
    CIRCLE = auto()  # of the year

    def distance(self, value: Quantity, centre: Quantity) -> Quantity:
        if self is Scale.LOG:
            return log(value / centre)
        difference = value - centre
        if self is Scale.CIRCLE:
            return difference - np.rint(value_of(difference))
        return difference

    def moved(self, centre: Quantity, distance: Quantity) -> Quantity:
        return centre * np.exp(distance) if self is Scale.LOG else centre + distance


@dataclass(frozen=True)
class Prior:
    """A normal prior on the value of some `name`, in each of some `strata`.

    Attributes
    ----------
    centre : float or ndarray, (sets, strata)
        The median. Each data set of a batch may have its own.
    sd : float
        On the prior's `scale`.
    weight : float
        How many times it counts in each stratum.
    """

    name: str
    centre: Quantity
    sd: float
    scale: Scale = Scale.PLAIN
    strata: Indices = field(default_factory=lambda: np.zeros(1, np.intp))
    weight: float = 1.0

    @classmethod
    def between(cls, name: str, low: float, high: float, scale: Scale) -> Prior:
        """Return the prior that has 95% of its mass in a range."""
        half = (np.log(high / low) if scale is Scale.LOG else high - low) / 2
        return cls(name, scale.moved(low, half), half / _Z95, scale)

    @property
    def effective_sd(self) -> float:
        return float(self.sd / np.sqrt(self.weight))

    def z(self, theta: Coefficients, order: int) -> Quantity:
        """Return the distance from the centre in each stratum, in standard deviations."""
        value = theta.values(self.strata, order)[self.name]
        return self.scale.distance(value, self.centre) * (1 / self.effective_sd)

    def sets(self, which: Indices | int) -> Prior:
        """Return the prior of some data sets of a batch."""
        if np.ndim(self.centre) < 2:
            return self
        return replace(self, centre=self.centre[which])

    def for_one_stratum(self) -> Prior:
        centre = np.ravel(self.centre)[0]
        return Prior(self.name, centre, self.sd, self.scale)

    def redrawn(
        self, rng: np.random.Generator, sets: int, around: Coefficients | None
    ) -> Prior:
        """Return a batch with new centres: around its own, or `around` some estimates."""
        centre = self.centre
        if around is not None:
            centre = around.values(self.strata)[self.name]
        noise = self.effective_sd * rng.normal(size=(sets, len(self.strata)))
        return replace(self, centre=self.scale.moved(centre, noise))


def z_scores(priors: Sequence[Prior], theta: Coefficients) -> tuple[Array, Array]:
    """Return every z, (..., terms), and their Jacobian, (..., coordinates, terms)."""
    batch = theta.vectors.shape[:-1]
    z: list[Array] = [np.empty((*batch, 0))]
    jacobian: list[Array] = [np.empty((*batch, theta.size, 0))]
    for prior in priors:
        jet = prior.z(theta, 1)
        z.append(jet.value)
        jacobian.append(theta.jacobian(jet, prior.strata))
    return np.concatenate(z, axis=-1), np.concatenate(jacobian, axis=-1)


def prior_terms(priors: Sequence[Prior], theta: Coefficients) -> ScoreAndInformation:
    """Return what some priors add to the nll, its gradient and the information."""
    z, jacobian = z_scores(priors, theta)
    return ScoreAndInformation(
        np.sum(z * z, axis=-1) / 2,
        (jacobian @ z[..., None])[..., 0],
        jacobian @ jacobian.swapaxes(-1, -2),
        z[..., :0],
    )


def prior_hessian(priors: Sequence[Prior], theta: Coefficients) -> Quantity:
    """Return what some priors add to the nll's second derivatives."""
    return sum(
        theta.hessian(prior.z(theta, 2) ** 2 * 0.5, prior.strata) for prior in priors
    )
