"""All that estimation and inference know of a model."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.growth import Growth
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._likelihoods.transforms import Transform
from sgmodels._typing import Array, Indices, Interval, Quantity, Values
from sgmodels.curves._curve import Curve
from sgmodels.curves._parameter import Parameter

# Draws standardised errors, (sets, size), given the residuals that they replace.
Noise = Callable[[Array], Array]


class ScoreAndInformation(NamedTuple):
    """The nll near a batch of points, and sigma where it has a closed form."""

    value: Array
    gradient: Array
    information: Array
    sigma_hat: Array


class Grid(Protocol):
    """Rough fits to `cells` on a grid, whose `axes` are some parameters' usual trials."""

    axes: Mapping[str, Array]
    cells: SufficientStats

    def score(self, p: Values) -> Values:
        """Return the "nll" at some trials, by set, and whatever `complete` needs."""

    def complete(self, p: Values) -> Values:
        """Return every parameter, from some trials and their scores."""


class Completed:
    """Another likelihood's screen, whose starts `more` extends or corrects."""

    def __init__(self, grid: Grid, more: Callable[[Values], Values]) -> None:
        self.axes = grid.axes
        self.cells = grid.cells
        self._screen = grid
        self._more = more

    def score(self, p: Values) -> Values:
        return self._screen.score(p)

    def complete(self, p: Values) -> Values:
        found = self._screen.complete(p)
        return {**found, **self._more(found)}


def stacked_values(parts: Sequence[Values]) -> Values:
    """Return several batches of starts as one."""
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


class Likelihood(ABC):
    """One way in which data scatter around a curve.

    The *nll* is the negative log-likelihood, without its constant.

    Attributes
    ----------
    scatter : tuple of Parameter
        The likelihood's own parameters, which end with sigma.
    closed_form : bool
        Whether `score_and_information` can solve for sigma.
    least_squares : bool
        Whether, given sigma, the nll is a weighted sum of squares of the response.
    stacks : bool
        Whether `score_and_information` takes a batch in which each set has an x of its own.
    relative : bool
        Whether sigma is a proportion, and the mean must be positive.
    rugged : bool
        Whether its screens are too rough to trust, so that the search must try more.
    slack : float
        The nll that counts as one unit, when the search judges which optima are close.
    pools : bool
        Whether observations at the same x may be pooled.
    least_sigma : float
        The floor under sigma, as a part of the mean length.
    observes : str
        What it is the likelihood of. Only those that agree can be compared.
    schemes : mapping or None
        The bootstrap schemes that it allows, if not all, and those that they stand for.
    centre : str
        What the curve is, of the distribution of lengths.
    """

    name: str
    nuisance: tuple[Parameter, ...]
    concentrates_sigma = False
    least_squares = False
    batches_data_sets = False
    relative = False
    centre = "mean"
    multimodal = False
    nll_unit = 1.0
    pools = True
    least_sigma = 1e-9
    observes = "one length"
    schemes: Mapping[str, str] | None = None

    def __init__(self, growth: Growth) -> None:
        self.growth = growth

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return *self.growth.parameters, *self.nuisance

    @property
    def approximate_information(self) -> bool:
        """Whether `score_and_information` is so far from the surface that the solver must correct it."""
        return self.growth.curve.clock.kinked

    def with_curve(self, curve: Curve) -> Likelihood:
        """Return the same scatter around another curve."""
        other = copy.copy(self)
        other.growth = replace(self.growth, curve=curve)
        return other

    def null_values(self, other: Likelihood) -> Mapping[str, float] | None:
        """Return the values that reduce this scatter to another's; None if none do."""
        return (
            {} if (other.name, other.nuisance) == (self.name, self.nuisance) else None
        )

    # Value, gradient and information

    @abstractmethod
    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        """Return each cell's nll, with derivatives up to `order`."""

    @abstractmethod
    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        """Return the total nll, its gradient and the information, for a batch."""

    def hessian(self, cells: SufficientStats, theta: Coefficients) -> Array:
        """Return the total nll's second derivatives, at one vector."""
        return theta.hessian(self.nll(cells, theta, 2), cells.stratum)

    def annotated(self, x: Array, response: Array, weight: Array) -> Array:
        """Return the observations' x, with any further rows that the nll needs."""
        return x

    def constants(self, length: Array, weight: Array) -> Array:
        """Return each row's share of the log-likelihood that no parameter affects."""
        return np.asarray(np.log(weight / (2 * np.pi)) / 2)

    # The response, which is what cells hold, and simulation

    def mean(self, x: Array, p: Values) -> Quantity:
        """Return the expected length."""
        return self.growth.mean(x, p)

    def link(self, length: Quantity) -> Quantity:
        """Return the response for a length."""
        return length

    def inverse_link(self, response: Array) -> Array:
        return response

    @abstractmethod
    def location_and_scale(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Quantity, Array]:
        """Return the expected response, and its scatter at a weight of one."""

    def loading(self, cells: SufficientStats, p: Values) -> Quantity:
        """Return the standard deviation of what each response shares with its level."""
        return np.zeros(len(cells))

    def conditional_residuals(
        self, cells: SufficientStats, p: Values, standard: Array
    ) -> tuple[Array, Array]:
        """Return standardised residuals less their levels' part, and its leverage."""
        return standard, np.zeros(len(cells))

    def errors(
        self, rows: SufficientStats, p: Values, standard: Array, noise: Noise
    ) -> Array:
        """Return standardised errors for new data sets, in place of `standard`."""
        return noise(standard)

    # Help for the search

    @abstractmethod
    def grids(
        self, cells: SufficientStats, bounds: Mapping[str, Interval]
    ) -> Sequence[Grid]:
        """Return the grids on which to look for starting values."""

    def alike(
        self, sets: Sequence[SufficientStats]
    ) -> Iterator[tuple[Indices, SufficientStats]]:
        """Yield the numbers of some sets that can share their screens, and their batch."""
        for number, cells in enumerate(sets):
            yield np.array([number]), self.coarsened(cells)

    def neighbours(self, cells: SufficientStats, p: Values) -> Values | None:
        """Return starts near the usual rivals of a fit, if it is known where those lie."""
        return None

    def relabelled(self, p: Values) -> Values:
        """Return the values to report in place of some that mean the same."""
        return {}

    def coarsened(self, cells: SufficientStats) -> SufficientStats:
        """Return fewer cells with nearly the same likelihood surface."""
        return self.growth.coarsened(cells)

    def transforms(self, cells: SufficientStats) -> list[Transform]:
        """Return easier coordinates for some parameters, the best for each first."""
        return self.growth.transforms(cells, self.typical_length(cells))

    def typical_length(self, cells: SufficientStats) -> float:
        return float(self.inverse_link(cells.mean.mean()))

    def outline(self, cells: SufficientStats, x: Array, p: Values) -> Array:
        """Return some fits' curves at `x`, in units of the least that tells them apart.

        That is half the standard error of the overall mean, under the first fit.
        """
        size = self.typical_length(cells)
        nuisance = p["sigma"][0].mean() * (size if self.relative else 1)
        resolution = 0.5 * nuisance / np.sqrt(cells.weight.sum()) + 1e-7 * size
        return np.asarray(self.growth.mean(x, p) / resolution)


def hessian_by_differences(
    likelihood: Likelihood, cells: SufficientStats, theta: Coefficients
) -> Array:
    """Return the nll's second derivatives, from central differences of its gradient."""
    size = np.maximum(np.abs(theta.vectors), 1e-2)
    for where, design in theta.terms.values():
        if design is not None:  # a coefficient's own size says little
            size[where] = max(
                np.abs(design @ theta.vectors[where]).max(), 1e-2
            ) / np.abs(design).max(axis=0)
    steps = np.diag(1e-5 * size)
    batch = replace(theta, vectors=theta.vectors + np.vstack([steps, -steps]))
    ahead, behind = np.split(likelihood.score_and_information(cells, batch).gradient, 2)
    found = (ahead - behind) / (2e-5 * size[:, None])
    return np.asarray((found + found.T) / 2)
