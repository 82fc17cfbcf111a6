"""Covariances of the estimates, conditional on those that are fixed or on a bound."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from sgmodels._estimation.parameter_space import ParameterSpace
from sgmodels._estimation.problem import Problem
from sgmodels._inference import derivatives
from sgmodels._likelihoods.base import Likelihood
from sgmodels._likelihoods.priors import prior_hessian, prior_terms
from sgmodels._likelihoods.sufficient_statistics import padded
from sgmodels._typing import Array, Indices, Mask

_SINGULAR = 1e-13  # an eigenvalue of the scaled information that counts as zero


@dataclass(frozen=True)
class Covariance:
    """A covariance matrix, with the directions that are not identified.

    Attributes
    ----------
    matrix : ndarray
        Zero along held and unidentified directions.
    identified, null_space : ndarray, (size, directions)
        Bases for the free directions that the data do, and do not, determine.
    fell_back : bool
        Whether expected information stood in for an indefinite Hessian.
    """

    matrix: Array
    identified: Array
    null_space: Array
    fell_back: bool = False

    def unidentified(self, rows: Array) -> Mask:
        """Say which linear combinations of coefficients are not estimable."""
        in_null_space = np.sum((rows @ self.null_space) ** 2, axis=1)
        return np.asarray(
            in_null_space > 1e-8 * np.sum((rows @ self.identified) ** 2, axis=1)
        )

    def _undefined(self, rows: Array) -> Mask:
        return np.asarray(
            self.unidentified(rows) | ~np.any(rows @ self.identified, axis=1)
        )

    def of(self, rows: Array) -> Array:
        """Return the covariance of some combinations, NaN where there is none."""
        undefined = self._undefined(rows)
        return np.where(
            undefined | undefined[:, None], np.nan, rows @ self.matrix @ rows.T
        )

    def standard_errors(self, rows: Array) -> Array:
        """Return the root of the diagonal of `of`, without forming the matrix."""
        variance = np.einsum("ij,ij->i", rows @ self.matrix, rows)
        return np.where(self._undefined(rows), np.nan, np.sqrt(np.abs(variance)))

    @property
    def root(self) -> Array:
        """A matrix R, with a column for each direction that varies, such that R R' is this."""
        size = np.sqrt(np.abs(np.diag(self.matrix)))
        scale = np.where(size > 0, size, 1)
        values, vectors = np.linalg.eigh(self.matrix / np.outer(scale, scale))
        kept = values > _SINGULAR
        return np.asarray(size[:, None] * vectors[:, kept] * np.sqrt(values[kept]))

    def scaled(self, factor: float) -> Covariance:
        return replace(self, matrix=self.matrix * factor)

    def replaced(self, matrix: Array) -> Covariance:
        """Return a user's own covariance, in which NaN marks a constant."""
        if matrix.shape != self.matrix.shape:
            raise ValueError(f"cov_p must have shape {self.matrix.shape}.")
        known = ~np.isnan(np.diag(matrix))
        null_space = self.null_space[:, :0] if known.all() else self.null_space
        return Covariance(
            np.nan_to_num(matrix), np.eye(len(known))[:, known], null_space
        )

    def sandwich(self, scores: Array) -> Covariance:
        """Return the Huber-White covariance, from independent rows of scores."""
        influence = scores @ self.matrix
        return replace(self, matrix=influence.T @ influence)

    def inverting(self, information: Array) -> Covariance:
        """Return the inverse of another information, in the identified directions."""
        reduced = self.identified.T @ information @ self.identified
        if np.isfinite(reduced).all():
            values, vectors = np.linalg.eigh(reduced)
            if (values > 0).all():
                root = self.identified @ vectors / np.sqrt(values)
                return replace(self, matrix=root @ root.T)
        return replace(self, fell_back=True)


def free_directions(space: ParameterSpace, params: Array) -> Array:
    """Return a basis for the moves that keep held coefficients where they are."""
    lower, upper = space.box
    interior = (params > lower) & (params < upper)
    if space.all_shared:
        return np.eye(space.size)[:, interior]
    binding = space.binding(params)
    parts = []
    for block, where in space:
        basis = np.eye(block.size)[:, interior[where]]
        held = [bound.rows for bound in binding if bound.block is block]
        if held and basis.size:
            basis = basis @ linalg.null_space(np.vstack(held) @ basis)
        parts.append(np.where(np.abs(basis) < 1e-12, 0, basis))
    return np.asarray(linalg.block_diag(*parts))


@np.errstate(all="ignore")
def expected(problem: Problem[Likelihood], params: Array) -> Covariance:
    """Return the inverse of the expected information."""
    return _inverse(problem.space, params, derivatives.information(problem, params))


def _inverse(space: ParameterSpace, params: Array, information: Array) -> Covariance:
    """Return a generalised inverse in the free directions, by eigendecomposition."""
    size = np.ones(space.size)
    for block, where in space:
        if block.parameter.has_units:
            size[where] = np.abs(params[where]).max() or 1.0
    basis = size[:, None] * free_directions(space, params)
    information = basis.T @ information @ basis
    if not np.isfinite(information).all():
        information = np.nan_to_num(information)
    # Scale to a unit diagonal, leaving alone directions that hold only rounding.
    diagonal = information.diagonal()
    largest = diagonal.max(initial=1.0)
    root = np.sqrt(np.where(diagonal > 1e-26 * largest, diagonal, largest))
    eigenvalues, eigenvectors = np.linalg.eigh(information / root / root[:, None])
    directions = basis / root @ eigenvectors
    identified = eigenvalues > _SINGULAR
    basis = directions[:, identified]
    return Covariance(
        basis / eigenvalues[identified] @ basis.T, basis, directions[:, ~identified]
    )


def observed(problem: Problem[Likelihood], params: Array) -> Covariance:
    """Return the inverse of the observed information."""
    return expected(problem, params).inverting(-derivatives.hessian(problem, params))


@np.errstate(all="ignore")
def observed_each(problems: Sequence[Problem], params: Array) -> list[Covariance]:
    """Return `observed` for problems that can be batched, from one set of derivatives."""
    cells = padded([problem.cells for problem in problems])
    theta = problems[0].space.coefficients(params)
    likelihood = problems[0].likelihood
    priors = problems[0].priors
    scored = likelihood.score_and_information(cells, theta)
    informations = scored.plus(prior_terms(priors, theta)).information
    hessians = likelihood.hessian(cells, theta) + prior_hessian(priors, theta)
    return [
        _inverse(problem.space, params[i], informations[i]).inverting(hessians[i])
        for i, problem in enumerate(problems)
    ]


def cluster_sums(scores: Array, cluster: Indices) -> Array:
    """Return the scores summed within clusters that are numbered from 0."""
    return np.column_stack([np.bincount(cluster, column) for column in scores.T])


@np.errstate(all="ignore")
def bound_sensitivity(problem: Problem[Likelihood], params: Array) -> Array:
    """Return how the estimates would move if each active numerical bound were doubled.

    Such a bound only keeps the fit finite. The result has a row for each, to first order.
    """
    space = problem.space
    moves = []
    for block, side, rows in space.binding(params):
        if block.parameter.numerical_bounds[side]:
            moves.append(np.zeros(space.size))
            change = np.full(len(rows), block.bounds[side])
            moves[-1][space.where[block.name]] = np.linalg.pinv(rows) @ change
    if not moves:
        return np.empty((0, space.size))
    information = np.nan_to_num(derivatives.information(problem, params))
    return np.asarray(moves - moves @ information @ expected(problem, params).matrix)
