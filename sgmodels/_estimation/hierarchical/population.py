"""The population of a hierarchical fit, which maximises the sites' marginal likelihood.

Maximum likelihood often puts a standard deviation among sites, tau, at zero, and the sites'
intervals are then too narrow. So each tau has the boundary-avoiding penalty of Chung et al.
(2013), ``log tau``. A wide half-normal term keeps it finite where the data set no limit.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from sgmodels._estimation.global_search import ROUGH_TOLERANCE, rough_search
from sgmodels._estimation.hierarchical.sites import SiteFits, Sites
from sgmodels._estimation.joint_search import search
from sgmodels._estimation.parameter_space import Block, ParameterSpace
from sgmodels._estimation.problem import Problem
from sgmodels._estimation.solver import solve
from sgmodels._likelihoods.base import Likelihood, ScoreAndInformation
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.priors import prior_terms
from sgmodels._likelihoods.site_coordinates import Reference, SiteCoordinates
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Mask
from sgmodels.curves._parameter import UNBOUNDED, Parameter

_TOLERANCE = 1e-5
_LOG_TAU_BOUNDS = (-15.0, 3.0)  # which only stop a wild step
# For each coordinate that varies: the first guess at its tau, and the half-normal's scale.
_TAU = {
    "log_L1": (0.07, 1.0),
    "log_L2": (0.07, 1.0),
    "log_rate": (0.25, 1.0),
    "a": (0.25, 1.0),
    "b": (0.25, 1.0),
    "ts": (0.04, 0.15),
}


def _varying(pooled: Problem) -> list[str]:
    """Return the coordinates that vary among sites. Those of fixed parameters do not."""
    space = pooled.space
    names = ["log_L1", "log_L2"]
    if not space[pooled.likelihood.growth.rate.name].fixed:
        names.append("log_rate")
    if space.angle and not space.angle.fixed:
        polar = space.amplitude and not space.amplitude.fixed
        names += ["a", "b"] if polar else [space.angle.name]
    return names


def _shared(pooled: Problem, varying: list[str]) -> list[Block]:
    """Return the coordinates that the sites share: the errors', NGT, and what is fixed."""
    growth = pooled.likelihood.growth
    replaced = {"Linf", growth.curve.origin.name, *varying}
    replaced |= {growth.rate.name} if "log_rate" in varying else set()
    replaced |= {"C", "ts"} if "a" in varying else set()
    blocks = []
    for block in pooled.space.blocks:
        if (
            block.name == "sd_intercept"
        ):  # whose score, unlike its square's, vanishes at 0
            low, high = block.bounds
            variance = replace(block.parameter, name="var_intercept")
            blocks.append(Block(variance, (low**2, high**2)))
        elif block.name not in replaced:
            blocks.append(block)
    return blocks


class Marginal(Likelihood):
    """The sites' marginal nll with its penalties, as a function of their population.

    `pooled` is the problem of one curve for all, and `sets` has each site's cells. Only the
    sites that are `counted` enter it. Each evaluation starts from the sites' last fits.
    """

    approximate_information = True

    def __init__(
        self, pooled: Problem, sets: Sequence[SufficientStats], reference: Reference
    ) -> None:
        self.pooled = pooled
        self.coordinates = SiteCoordinates(
            pooled.likelihood.growth, reference, pooled.cells.x.by_age_alone
        )
        self.varying = _varying(pooled)
        own = [Block(Parameter(name), UNBOUNDED) for name in self.varying]
        of_site = ParameterSpace([*own, *_shared(pooled, self.varying)])
        self.sites = Sites(pooled.likelihood, self.coordinates, of_site, len(own), sets)
        self.counted = np.ones(len(sets), bool)

        taus = [
            Block(Parameter(f"log_tau_{name}", nuisance=True), _LOG_TAU_BOUNDS)
            for name in self.varying
        ]
        self.space = ParameterSpace([*of_site.blocks, *taus])
        if "log_rate" in self.varying:
            rate = pooled.space[self.coordinates.rate]
            low, high = np.log(rate.bounds)
            parameter = Parameter("log_rate", numerical_bounds=(True, True))
            self.space = self.space.replacing(Block(parameter, (low, high)))
        if "a" in self.varying:
            _, most = pooled.space["C"].bounds
            for name in "a", "b":
                self.space = self.space.replacing(Block(Parameter(name), (-most, most)))
        self.is_tau = self.space.marking(taus)
        self._last: tuple[Array, SiteFits] | None = None

    @property
    def problem(self) -> Problem[Likelihood]:
        return Problem(self, self.space, self.pooled.cells)

    def typical_length(self, cells: SufficientStats) -> float:
        return self.pooled.likelihood.typical_length(cells)

    def start_from(self, population: Array, modes: Array) -> SiteFits:
        """Fit the sites from some known modes, and start later fits from these."""
        self._last = population, self.sites.fitted(population, modes)
        return self._last[1]

    def site_fits(self, population: Array) -> SiteFits:
        mean = population[: self.sites.size]
        starts = np.tile(mean, (self.sites.count, 1))
        if self._last is not None:
            before, fits = self._last
            starts = fits.mode + fits.shifts @ (population - before)
        fits = self.sites.fitted(population, starts)
        if np.isfinite(fits.nll).all():
            self._last = population.copy(), fits
        return fits

    def reported(self, theta: Coefficients) -> Coefficients:
        """Return the population's coefficients as its curve's parameters."""
        return replace(theta, convert=self.coordinates.parameters)

    def penalties(self, theta: Coefficients) -> ScoreAndInformation:
        """Return what the taus' penalties, and the user's priors, add to the nll."""
        total = prior_terms(self.pooled.priors, self.reported(theta))
        log_tau = theta.vectors[:, self.is_tau]
        squares = (np.exp(log_tau) / [_TAU[name][1] for name in self.varying]) ** 2
        total.value[:] += np.sum(squares / 2 - log_tau, axis=1)
        total.gradient[:, self.is_tau] += squares - 1
        # The information in log tau vanishes as tau does, and scoring would then overshoot.
        # So add 2, which is the likelihood's curvature at a small tau's optimum.
        np.einsum("bii->bi", total.information)[:, self.is_tau] += 2 * squares + 2
        return total

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        fits = [self.site_fits(population) for population in theta.vectors]
        value, gradient, information = (
            np.array([getattr(each, name)[self.counted].sum(axis=0) for each in fits])
            for name in ("nll", "gradient", "information")
        )
        scored = ScoreAndInformation.of(value, gradient, information)
        return scored.plus(self.penalties(theta))

    def hessian(self, cells: SufficientStats, theta: Coefficients) -> Array:
        """Return forward differences of the gradient, in steps of a hundredth of an error."""
        at = replace(theta, vectors=theta.vectors[None])
        _, [gradient], [information], _ = self.score_and_information(cells, at)
        steps = np.minimum(
            0.01 / np.sqrt(np.diag(information) + 1e-100), self._longest(at)
        )
        ahead = replace(theta, vectors=theta.vectors + np.diag(steps))
        hessian = (self.gradient(cells, ahead) - gradient) / steps[:, None]
        return np.asarray((hessian + hessian.T) / 2)

    def _longest(self, theta: Coefficients) -> Array:
        return np.asarray(0.01 * self.space.sizes(theta.vectors[0]))

    def start_at(self, params: Array) -> Array:
        """Return a population to start from, given a fit of one curve for all."""
        p = dict(zip(self.pooled.space.names, params, strict=True))
        u = self.coordinates.of_parameters(p)
        reference = self.coordinates.reference
        # A curve that is a line or a step has no slope in its rate to lead away from there.
        bend = np.log(np.array([0.2, 5]) / (reference.old - reference.young))
        u["log_rate"] = np.clip(u["log_rate"], *bend)
        if "a" in self.varying:
            strength = np.clip(p["C"], 0.05, 1.5)
            u |= {"a": strength, "b": 0.0}
        u |= {f"log_tau_{name}": np.log(_TAU[name][0]) for name in self.varying}
        self._last = None
        return np.array([u[name] for name in self.space.names]).clip(*self.space.box)


class Hierarchy:
    """A `population` that maximises a `marginal` likelihood, and the `sites`' fits under it."""

    def __init__(
        self, marginal: Marginal, population: Array, modes: Array, converged: bool
    ) -> None:
        """All follows from these, so that a saved fit opens with the very same figures."""
        self.marginal = marginal
        self.population = population
        self.sites = marginal.start_from(population, modes)._replace(mode=modes)
        self.converged = converged

    @classmethod
    @np.errstate(all="ignore")
    def search(
        cls, pooled: Problem, sets: Sequence[SufficientStats], rough: bool
    ) -> Hierarchy | None:
        """Start from each of the best fits of one curve for all. None if there are none.

        A `rough` search is good enough only to rank models.
        """
        found = []
        tolerance = ROUGH_TOLERANCE if rough else _TOLERANCE
        for params in (rough_search(pooled) if rough else search(pooled)).params[:2]:
            angle = pooled.space.angle
            timing = params[pooled.space.where[angle.name].start] if angle else 0.0
            marginal = Marginal(pooled, sets, Reference.of(pooled.cells, float(timing)))
            fits = solve(
                marginal.problem, marginal.start_at(params)[None], tolerance, 100
            )
            if np.isfinite(fits.nll[0]):
                sites = marginal.site_fits(fits.params[0])
                converged = bool(fits.converged[0] and sites.converged.all())
                found.append(
                    (fits.nll[0], cls(marginal, fits.params[0], sites.mode, converged))
                )
        return min(found, key=lambda each: each[0])[1] if found else None

    @cached_property
    def tau(self) -> Array:
        return np.asarray(np.exp(self.population[self.marginal.is_tau]))

    @np.errstate(all="ignore")
    def without(self, left_out: Mask) -> Hierarchy:
        """Return the population of the other sites, with every site's fit under that."""
        marginal = copy.copy(self.marginal)
        marginal.counted = ~left_out
        fits = solve(marginal.problem, self.population[None], 1e-2, 30)
        [population] = fits.params
        return Hierarchy(
            marginal, population, marginal.site_fits(population).mode, True
        )
