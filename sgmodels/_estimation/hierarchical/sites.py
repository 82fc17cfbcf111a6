"""Each site given the population: an ordinary fit under a prior, and Laplace's approximation.

A site's coordinates are `u`, which vary, and then those that all sites share. With P the
population's precision of u, and I the site's Fisher information at its posterior mode, the
site's marginal nll is its nll and the prior's ``z^2 / 2`` there, plus half
the log of ``det(I + P) / det(P)``.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sgmodels._estimation.parameter_space import ParameterSpace
from sgmodels._estimation.problem import Problem
from sgmodels._estimation.solver import solve
from sgmodels._likelihoods.base import GrowthLikelihood, Likelihood, ScoreAndInformation
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.indexing import of_similar_size
from sgmodels._likelihoods.priors import Prior
from sgmodels._likelihoods.site_coordinates import SiteCoordinates
from sgmodels._likelihoods.sufficient_statistics import SufficientStats, padded
from sgmodels._typing import Array, Mask

_TOLERANCE = 1e-5  # one more Newton step, with the exact Hessian, follows
_STEP = 1e-6
_CELLS_PER_BATCH = 8000


@dataclass(frozen=True, eq=False)
class _InCoordinates(Likelihood):
    """A growth curve's likelihood, as a function of a site's coordinates."""

    likelihood: GrowthLikelihood
    coordinates: SiteCoordinates

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        converted = replace(theta, convert=self.coordinates.for_likelihood)
        return self.likelihood.score_and_information(cells, converted)


class SiteFits(NamedTuple):
    """What the sites give under one population. Each field has a row for each site.

    Attributes
    ----------
    mode, covariance
        Those of u's posterior.
    shifts : ndarray, (sites, u, population)
        The mode's derivatives in the population's coefficients.
    nll, gradient, information
        The marginal nll, and its derivatives in those coefficients.
    """

    mode: Array
    covariance: Array
    shifts: Array
    nll: Array
    gradient: Array
    information: Array
    converged: Mask


class Sites:
    """The data of some sites, in a `space` of coordinates whose first `size` vary.

    The population's coefficients are the means of those, the shared coordinates, and then the
    logarithms of the standard deviations among sites, tau.
    """

    def __init__(
        self,
        likelihood: GrowthLikelihood,
        coordinates: SiteCoordinates,
        space: ParameterSpace,
        size: int,
        sets: Sequence[SufficientStats],
    ) -> None:
        self.space = space
        self.size = size
        self.count = len(sets)
        self._likelihood = _InCoordinates(likelihood, coordinates)
        lengths = np.array([len(cells) for cells in sets])
        members = list(of_similar_size(lengths, len(sets), _CELLS_PER_BATCH))
        self._batches = [(each, padded([sets[i] for i in each])) for each in members]
        self._order = np.argsort(np.concatenate(members))

    def fitted(self, population: Array, starts: Array) -> SiteFits:
        """Fit every site from its row of `starts`."""
        parts = [
            self._batch(cells, population, starts[members])
            for members, cells in self._batches
        ]
        return SiteFits(
            *(np.concatenate(field)[self._order] for field in zip(*parts, strict=True))
        )

    def _batch(
        self, cells: SufficientStats, population: Array, starts: Array
    ) -> SiteFits:
        size, names = self.size, self.space.names
        mean, shared, log_tau = np.split(population, [size, self.space.size])
        priors = tuple(map(Prior, names, mean, np.exp(log_tau)))
        problem = Problem(
            self._likelihood,
            self.space,
            cells,
            pinned=tuple(names[size:]),
            priors=priors,
        )
        starts = np.hstack([starts, np.tile(shared, (len(starts), 1))])
        fits = solve(problem, starts, _TOLERANCE, 60)
        if not np.isfinite(fits.nll).all():  # a warm start may be impossible
            starts[:, :size] = mean
            fits = solve(problem, starts, _TOLERANCE, 60)
        local = self._derivatives(cells, fits.params)
        return _laplace(local, fits.params[:, :size], mean, log_tau, fits.converged)

    def _derivatives(self, cells: SufficientStats, vectors: Array) -> _Derivatives:
        """Evaluate each site at its vector, and a step ahead in each coordinate."""
        sites, size = vectors.shape
        steps = _STEP * np.where(
            [block.parameter.has_units for block in self.space.blocks],
            np.maximum(np.abs(vectors[0]), 1e-3 * np.abs(vectors[0]).max()),
            1,
        )
        moves = np.vstack([np.zeros(size), np.diag(steps)])
        batch = (vectors + moves[:, None]).reshape(-1, size)
        scored = self._likelihood.score_and_information(
            cells.sets(np.tile(np.arange(sites), size + 1)),
            self.space.coefficients(batch),
        )
        gradient = scored.gradient.reshape(size + 1, sites, size)
        information = scored.information.reshape(size + 1, sites, size, size)
        steps = steps[:, None, None]
        return _Derivatives(
            scored.value[:sites],
            gradient[0],
            information[0],
            ((gradient[1:] - gradient[0]) / steps).transpose(1, 2, 0),
            ((information[1:] - information[0]) / steps[..., None]).swapaxes(0, 1),
        )


class _Derivatives(NamedTuple):
    """Each site's own nll, with the `slopes` of its information, (sites, coordinate, ., .)."""

    nll: Array
    gradient: Array
    information: Array
    hessian: Array
    slopes: Array


def _times(matrix: Array, vector: Array) -> Array:
    return np.einsum("gij,gj->gi", matrix, vector)


def _with_prior(curvature: Array, log_tau: Array, least: float) -> tuple[Array, Array]:
    """Return the inverse of a curvature plus P, and that sum's eigenvalues relative to P.

    They are raised to `least`, against rounding, or a mode that is nearly a saddle.
    """
    tau = np.exp(log_tau)
    eigenvalues, vectors = np.linalg.eigh(curvature * np.outer(tau, tau))
    eigenvalues = np.maximum(eigenvalues + 1, least)
    root = tau[:, None] * vectors / np.sqrt(eigenvalues)[:, None]
    return root @ root.swapaxes(1, 2), eigenvalues


def _laplace(
    local: _Derivatives, u: Array, mean: Array, log_tau: Array, converged: Mask
) -> SiteFits:
    """Return Laplace's approximation around the modes `u`, and its exact gradient."""
    size = len(mean)
    own, shared = slice(size), slice(size, None)
    precision = np.exp(-2 * log_tau)
    usable = np.isfinite(local.nll + local.slopes.sum(axis=(1, 2, 3)))
    information, hessian = (
        np.where(usable[:, None, None], each, 0)
        for each in (local.information, local.hessian)
    )
    covariance, eigenvalues = _with_prior(information[:, own, own], log_tau, least=1)
    inverse, _ = _with_prior(hessian[:, own, own], log_tau, least=0.1)

    # The slopes of the log determinant, by Jacobi's formula; and a last Newton step.
    of_determinant = (
        np.einsum("gij,gkij->gk", covariance, local.slopes[..., own, own]) / 2
    )
    score = local.gradient[:, own] + precision * (u - mean)
    step = -_times(inverse, score) * converged[:, None]
    nll = (
        local.nll
        + np.sum(precision * (u - mean) ** 2 + np.log(eigenvalues), axis=1) / 2
    )
    nll += np.sum((score / 2 + of_determinant[:, own]) * step, axis=1)
    mode = u + step

    # The mode moves with the population, which counts only through the determinant.
    pull = precision * (mode - mean)
    shifts = np.concatenate(
        [
            inverse * precision,
            -inverse @ hessian[:, own, shared],
            2 * inverse * pull[:, None],
        ],
        axis=2,
    )
    of_shared = local.gradient[:, shared] + _times(hessian[:, shared, own], step)
    of_tau = 1 - pull * (mode - mean) - precision * np.einsum("gii->gi", covariance)
    gradient = np.hstack([-pull, of_shared + of_determinant[:, shared], of_tau])
    gradient += _times(shifts.swapaxes(1, 2), of_determinant[:, own])
    return SiteFits(
        mode,
        covariance,
        shifts,
        np.where(usable, nll, np.inf),
        gradient,
        _linear_information(information, covariance, precision),
        converged,
    )


def _linear_information(
    information: Array, covariance: Array, precision: Array
) -> Array:
    """Return each site's information on the population, as in a linear mixed model."""
    sites, coordinates, _ = information.shape
    size = len(precision)
    # Integrating u out leaves the Schur complement of its block.
    rows = information[:, :size]
    marginal = information - rows.swapaxes(1, 2) @ covariance @ rows
    total = np.zeros((sites, coordinates + size, coordinates + size))
    total[:, :coordinates, :coordinates] = marginal
    total[:, coordinates:, coordinates:] = (
        2 * marginal[:, :size, :size] ** 2 / np.outer(precision, precision)
    )
    return total
