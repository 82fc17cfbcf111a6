"""The log-likelihood and its exact derivatives, in the reported coefficients."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sgmodels._estimation.problem import Problem
from sgmodels._estimation.space import Space
from sgmodels._likelihoods.cells import Cells, pieces
from sgmodels._typing import Array, Indices, Quantity
from sgmodels.curves._jet import Jet, variables


def gradient(space: Space, jet: Jet, stratum: Indices) -> Array:
    """Return derivatives by coefficient, (points, size), from those by parameter."""
    rows = np.zeros((len(stratum), space.size))
    for number, partial in jet.first.items():
        design = space.blocks[number].rows(stratum)
        rows[:, space.slices[number]] = np.asarray(partial)[..., None] * design
    return rows


def _evaluated(
    problem: Problem, params: Array, order: int
) -> Iterator[tuple[Cells, Quantity, Quantity]]:
    """Yield a few cells at a time, with their mean and sigma."""
    for piece in pieces(len(problem.cells), 2):
        cells = problem.cells.select(piece)
        values = problem.space.values(params, cells.stratum)
        *curve, sigma = variables(values, order) if order else values
        yield cells, problem.growth.mean(cells.x, *curve), sigma


def _misfits(
    problem: Problem, params: Array, order: int
) -> Iterator[tuple[Indices, Quantity]]:
    errors = problem.errors
    for cells, mean, sigma in _evaluated(problem, params, order):
        yield (
            cells.stratum,
            errors.misfit(cells, mean, sigma, errors.squares(cells, mean)),
        )


@np.errstate(all="ignore")
def misfit(problem: Problem, params: Array) -> Array:
    """Return each cell's negative log-likelihood, without its constant."""
    value = np.concatenate([each for _, each in _misfits(problem, params, 0)])
    return np.where(np.isnan(value), np.inf, value)


@np.errstate(all="ignore")
def scores(problem: Problem, params: Array) -> Array:
    """Return each cell's share of the log-likelihood's gradient."""
    parts = _misfits(problem, params, 1)
    return -np.vstack([gradient(problem.space, jet, stratum) for stratum, jet in parts])


@np.errstate(all="ignore")
def hessian(problem: Problem, params: Array) -> Array:
    """Return the log-likelihood's second derivatives."""
    space = problem.space
    total = np.zeros((space.size, space.size))
    for stratum, jet in _misfits(problem, params, 2):
        designs = [block.rows(stratum) for block in space.blocks]
        for (i, j), second in jet.second.items():
            left = designs[i] * second[:, None]
            shared = len(designs[j]) == 1
            part = (left.sum(axis=0, keepdims=True) if shared else left).T @ designs[j]
            total[space.slices[i], space.slices[j]] -= part
    return np.triu(total) + np.triu(total, 1).T


@np.errstate(all="ignore")
def information(problem: Problem, params: Array) -> Array:
    """Return the expected (Fisher) information."""
    space, errors = problem.space, problem.errors
    total = np.zeros((space.size, space.size))
    for cells, mean, sigma in _evaluated(problem, params, 1):
        scale = sigma * errors.spread(mean)
        for jet, weight in (
            (errors.forward(mean), cells.weight),
            (scale, 2 * cells.count),
        ):
            rows = gradient(space, jet, cells.stratum)
            rows *= (np.sqrt(weight) / scale.value)[:, None]
            total += rows.T @ rows
    return total
