"""The log-likelihood and its derivatives, in the reported coefficients.

They include any priors of the problem's.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from sgmodels._estimation.added_term import derivatives_of
from sgmodels._estimation.problem import Problem
from sgmodels._likelihoods.base import Likelihood, ScoreAndInformation
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.indexing import CHUNK
from sgmodels._likelihoods.priors import prior_hessian, prior_terms
from sgmodels._likelihoods.sparsity import Part, parts_of
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Indices, Quantity


def in_parts(
    problem: Problem[Likelihood], params: Array, size: int
) -> Iterator[tuple[Part, SufficientStats, Coefficients]]:
    """Yield about `size` cells at a time, with only the coefficients that they involve."""
    theta = problem.space.coefficients(params)
    for part in parts_of(problem.cells, theta):
        cells = problem.cells.select(part.cells)
        for run in cells.runs(size):
            yield part, cells.select(run), part.of(theta)


def _nlls(
    problem: Problem[Likelihood], params: Array, order: int
) -> Iterator[tuple[Quantity, Indices]]:
    """Yield the nll of a few cells at a time, with their strata."""
    theta = problem.space.coefficients(params)
    for chunk in problem.cells.runs(CHUNK // 2):
        cells = problem.cells.select(chunk)
        yield problem.likelihood.nll(cells, theta, order), cells.stratum


@np.errstate(all="ignore")
def nll(problem: Problem[Likelihood], params: Array) -> Array:
    """Return each cell's negative log-likelihood, without its constant."""
    value = np.concatenate([part for part, _ in _nlls(problem, params, 0)])
    if problem.added_term:
        value = value - problem.added_term(params) * _shares(problem)
    if problem.priors:
        value = value + of_priors(problem, params).value * _shares(problem)
    return np.where(np.isnan(value), np.inf, value)


@np.errstate(all="ignore")
def scores(problem: Problem[Likelihood], params: Array) -> Array:
    """Return each cell's share of the log-likelihood's gradient."""
    theta = problem.space.coefficients(params)
    parts = [theta.jacobian(jet, stratum) for jet, stratum in _nlls(problem, params, 1)]
    by_cell = -np.hstack(parts).T
    if problem.added_term:
        _, term_gradient, _ = derivatives_of(problem.added_term, problem.space, params)
        by_cell += np.outer(_shares(problem), term_gradient)
    if problem.priors:
        by_cell -= np.outer(_shares(problem), of_priors(problem, params).gradient)
    return by_cell


def of_priors(problem: Problem[Likelihood], params: Array) -> ScoreAndInformation:
    """Return what the priors add to the nll, its gradient and the information."""
    return prior_terms(problem.priors, problem.space.coefficients(params))


def scores_within_cells(
    problem: Problem[Likelihood], params: Array, rows: SufficientStats, cell: Indices
) -> Array:
    """Return the `scores` of independent normal `rows`, from derivatives in their cells alone.

    A row's nll is linear in its count, its weight, and its weighted deviation from the
    cell's mean and that deviation's square. Cells that hold one of these give the coefficients.
    """
    cells = problem.cells
    ones = np.ones(len(cells))
    empty = replace(cells, count=0 * ones, weight=0 * ones, within=0 * ones)
    step = np.abs(cells.mean).max() or 1.0
    of_count, of_square, of_weight, stepped = (
        scores(problem.on(each), params)
        for each in (
            replace(empty, count=ones),
            replace(empty, within=ones),
            replace(empty, weight=ones),
            replace(empty, weight=ones, mean=cells.mean + step),
        )
    )
    of_deviation = (stepped - of_weight) / step - of_square * step
    deviation = rows.mean - cells.mean[cell]
    weighted = rows.weight * deviation
    # A sparse matrix has each row's four values, in the columns of its cell.
    values = np.column_stack([rows.count, rows.weight, weighted, weighted * deviation])
    columns = 4 * cell[:, None] + np.arange(4)
    starts = np.arange(0, values.size + 1, 4)
    design = sparse.csr_matrix(
        (values.ravel(), columns.ravel(), starts), (len(cell), 4 * len(cells))
    )
    coefficients = np.stack([of_count, of_weight, of_deviation, of_square], axis=1)
    return np.asarray(design @ coefficients.reshape(4 * len(cells), -1))


@np.errstate(all="ignore")
def hessian(problem: Problem[Likelihood], params: Array) -> Array:
    """Return the log-likelihood's second derivatives."""
    total = np.zeros((len(params), len(params)))
    for part, cells, theta in in_parts(problem, params, CHUNK // 2):
        total[part.block] -= problem.likelihood.hessian(cells, theta)
    if problem.added_term:
        _, _, term_hessian = derivatives_of(problem.added_term, problem.space, params)
        total += term_hessian
    return total - prior_hessian(problem.priors, problem.space.coefficients(params))


def _shares(problem: Problem[Likelihood]) -> Array:
    """Return each cell's share of the observations, by which other terms are split."""
    return np.asarray(problem.cells.count / problem.cells.count.sum())


@np.errstate(all="ignore")
def information(problem: Problem[Likelihood], params: Array) -> Array:
    """Return the information used in scoring: Fisher's, or an approximation such as BHHH."""
    total = np.zeros((len(params), len(params)))
    for part, cells, theta in in_parts(problem, params[None], 4 * CHUNK):
        [of_part] = problem.likelihood.score_and_information(cells, theta).information
        total[part.block] += of_part
    if problem.priors:
        total += of_priors(problem, params).information
    return total
