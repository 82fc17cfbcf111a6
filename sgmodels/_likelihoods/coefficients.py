"""Vectors of coefficients, read as parameters by name and with derivatives."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sgmodels._likelihoods.indexing import chunks
from sgmodels._likelihoods.predictors import Predictors
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Indices, Quantity, Values
from sgmodels.curves._autodiff import Jet, linear, variable
from sgmodels.curves._parameter import Parameter


class Term(NamedTuple):
    """A parameter's columns, and their design by stratum; None if it is shared."""

    where: slice
    design: Array | None


class ConcentratedSigma(NamedTuple):
    """A sigma that is concentrated out: its levels by stratum, and its bounds."""

    design: Array | None
    box: Array

    def estimate(self, squares: Array, cells: SufficientStats) -> tuple[Array, Array]:
        """Return the maximum-likelihood sigma, for each cell and for each level."""
        if self.design is None:
            variance = squares.sum(axis=1) / cells.count.sum(axis=-1)
            sigma = np.sqrt(variance)[:, None].clip(*self.box)
            return sigma, sigma
        member = self.design[cells.stratum]
        sigma = np.sqrt(squares @ member / (cells.count @ member)).clip(*self.box)
        return sigma @ member.T, sigma


@dataclass(frozen=True)
class Coefficients:
    """One vector, or a batch of them, in any coordinates.

    Attributes
    ----------
    size : int
        The number of coordinates. Any further columns are constants.
    convert : callable or None
        From the terms' values to the parameters', if they differ.
    concentrated : ConcentratedSigma or None
        Given if sigma has no coordinates.
    """

    vectors: Array
    terms: Mapping[str, Term]
    size: int
    convert: Callable[[Values], Values] | None = None
    concentrated: ConcentratedSigma | None = None

    def values(self, stratum: Indices, order: int = 0) -> Values:
        """Return the parameters in some strata, with derivatives up to `order`."""
        p: dict[str, Quantity] = {}
        for name, (where, design) in self.terms.items():
            columns = self.vectors[..., where]
            p[name] = columns if design is None else columns @ design[stratum].T
            if order and where.start < self.size:
                p[name] = variable(name, p[name], order)
        return p if self.convert is None else self.convert(p)

    def stepped(self) -> tuple[Coefficients, Array]:
        """Return a batch for central differences at one vector, and the steps.

        The batch has a step ahead in each coordinate, and then a step behind in each.
        """
        size = np.maximum(np.abs(self.vectors), 1e-2)
        for where, design in self.terms.values():
            if design is not None and design.size:  # scale it to the parameter's size
                largest = max(np.abs(design @ self.vectors[where]).max(), 1e-2)
                size[where] = largest / np.abs(design).max(axis=0)
        steps = np.diag(1e-5 * size)
        return replace(
            self, vectors=self.vectors + np.vstack([steps, -steps])
        ), 1e-5 * size

    def variables(
        self, parameters: Iterable[Parameter], stratum: Indices
    ) -> dict[str, Quantity]:
        """Return those of some untransformed parameters that have coordinates, as Jets."""
        terms = {p.name: self.terms[p.name] for p in parameters if p.name in self.terms}
        if not terms:
            return {}
        return dict(Coefficients(self.vectors, terms, self.size).values(stratum, 1))

    def jacobian(
        self, quantity: Jet | Values, stratum: Indices, out: Array | None = None
    ) -> Array:
        """Return derivatives by coordinate, (..., coordinates, cells), or add them to `out`.

        They come from a Jet, or from its partial derivatives by parameter.
        """
        if out is None:
            out = np.zeros((*self.vectors.shape[:-1], self.size, len(stratum)))
        partials = quantity.first if isinstance(quantity, Jet) else quantity
        for name, partial in partials.items():
            where, design = self._term(name)
            partial = partial[..., None, :] if np.ndim(partial) else partial
            out[..., where, :] += (
                partial if design is None else partial * design[stratum].T
            )
        return out

    def hessian(self, jet: Jet, stratum: Indices) -> Array:
        """Return the second derivatives of a quantity's total, for each vector."""
        assert jet.second is not None
        total = np.zeros((*self.vectors.shape[:-1], self.size, self.size))
        ones = np.ones((len(stratum), 1))
        for names, second in jet.second.items():
            terms = [self._term(name) for name in names]
            left, right = (
                ones if design is None else design[stratum] for _, design in terms
            )
            weight = second[..., None, :] if np.ndim(second) else second
            part = (left.T * weight) @ right
            total[..., terms[0].where, terms[1].where] += part
            if names[0] != names[1]:
                total[..., terms[1].where, terms[0].where] += part.swapaxes(-1, -2)
        return total

    def _term(self, key: str) -> Term:
        """Return a parameter's term by name, or a single coordinate's by its number."""
        return (
            Term(slice(int(key), int(key) + 1), None)
            if key.isdigit()
            else self.terms[key]
        )

    def summed(
        self, x: Quantity, stratum: Indices, total: Callable[[Array], Array]
    ) -> Quantity:
        """Return sums over cells that may be in different strata.

        A sum has no stratum, so its derivatives are by coordinate, not by parameter.
        """
        if not isinstance(x, Jet):
            return total(x)
        columns = {}
        for name in x.first:
            where, design = self.terms[name]
            design_columns = [1.0] if design is None else design[stratum].T
            columns[name] = {
                str(j): c for j, c in enumerate(design_columns, where.start)
            }
        first = {j: v * c for n, v in x.first.items() for j, c in columns[n].items()}
        second = x.second and {
            (min(i, j), max(i, j)): v * a * b
            for (m, n), v in x.second.items()
            for i, a in columns[m].items()
            for j, b in columns[n].items()
        }
        return linear(total, Jet(x.value, first, second))

    def linearised(
        self, function: Callable[[Predictors, Values], Quantity], cells: SufficientStats
    ) -> tuple[Array, Array]:
        """Return ``function(x, p)`` and its Jacobian, for a batch of vectors."""
        value = np.empty((len(self.vectors), len(cells)))
        jacobian = np.zeros((self.size, len(self.vectors), len(cells))).swapaxes(0, 1)
        theta = self
        if not cells.x.batched and np.all(self.vectors[1:] == self.vectors[0]):
            # Bootstrap replicates all start from one vector, so evaluate it once.
            theta = replace(self, vectors=self.vectors[:1])
        for chunk in chunks(len(cells), len(theta.vectors)):
            stratum = cells.stratum[chunk]
            jet = function(cells.x.select(chunk), theta.values(stratum, 1))
            value[:, chunk] = jet.value
            self.jacobian(jet, stratum, jacobian[..., chunk])
        return value, jacobian


def by_coordinate(value: Array, jacobian: Array) -> Jet:
    """Return a Jet whose derivatives are by coordinate, a row each, and not by parameter."""
    return Jet(value, {str(j): row for j, row in enumerate(jacobian)})
