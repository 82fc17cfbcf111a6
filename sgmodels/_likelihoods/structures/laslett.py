"""Tagged animals that each have their own Linf, and an unknown age at release.

This is the model of Laslett, Eveson and Polacheck (2002), on any clock. Both lengths are
observations. With g the fraction of the way to Linf covered at liberty, and h = 1 - g, a
rotation gives two with independent errors: ``L2 - h L1``, whose mean is ``g Linf`` at any
age, and ``(L1 + h L2) / (1 + h²)``. Only the second, given the first, needs an integral.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from sgmodels._likelihoods.base import (
    ScoreAndInformation,
    hessian_by_differences,
    outer_product_of_scores,
)
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.growth import Growth
from sgmodels._likelihoods.predictors import Recaptures
from sgmodels._likelihoods.response import Response
from sgmodels._likelihoods.search.normal_theory import NormalTheorySearch
from sgmodels._likelihoods.search.strategy import ExtendedGrid, Grid, SearchStrategy
from sgmodels._likelihoods.structures.growth_variability import (
    MEASUREMENT_ERROR,
    VariableGrowth,
)
from sgmodels._likelihoods.structures.random_effect import SD_LINF
from sgmodels._likelihoods.structures.release_age import Nodes, integrate
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._likelihoods.transforms import Transform, VarianceTransform
from sgmodels._typing import Array, Interval, Quantity, Values
from sgmodels.curves._autodiff import (
    TWO_PI,
    Jet,
    by_differences,
    chained,
    log,
    value_of,
)
from sgmodels.curves._parameter import Parameter

SD_ANIMAL_LINF = replace(
    SD_LINF,
    at_lower="The animals do not differ in Linf by more than measurement error can explain.",
)
AGE_MEANLOG = Parameter("age_meanlog", nuisance=True)
AGE_SDLOG = Parameter(
    "age_sdlog",
    bounds=(0.01, 3.0),
    domain=(1e-12, np.inf),
    numerical_bounds=(True, True),
    nuisance=True,
    at_lower="The animals seem all to have been released at one age.",
    at_upper="The ages at release are far from lognormal.",
)
_FEW_ANIMALS = 300  # the search for a season runs on this many, to twice as many


def _over_release_age(
    growth: Growth,
    x: Recaptures,
    p: Values,
    integrand: Values,
    summarise: Callable[[Nodes], Mapping[str, Array]],
    slopes: bool = False,
) -> dict[str, Array]:
    """Integrate over each animal's age at release. See `release_age` for the `integrand`."""
    curve = replace(growth.curve, real_age=True)
    needed = (curve.clock.rate, *curve.clock.season, AGE_MEANLOG, AGE_SDLOG)
    inputs = {parameter.name: p[parameter.name] for parameter in needed}
    return integrate(
        curve, {**inputs, **integrand, "T1": x.release_time % 1}, summarise, slopes
    )


def _covered_at_liberty(growth: Growth, x: Recaptures, p: Values) -> Quantity:
    """Return g, the fraction of the way to Linf that each animal covered."""
    time, start, _ = growth.path(x, p)
    return growth.curve.clock.fraction(time, start, p)


def _factorised(
    growth: Growth, cells: SufficientStats[Recaptures], p: Values
) -> tuple[Quantity, Values]:
    """Return the nll of ``L2 - h L1``, and the integrand of the other part, given that."""
    L1 = cells.x.release_length
    L2 = cells.mean
    g = _covered_at_liberty(growth, cells.x, p)
    h = 1 - g
    norm = h * h + 1
    Linf_variance = p["sd_Linf"] * p["sd_Linf"]
    error_variance = p["sigma"] * p["sigma"] * (1 / cells.unit_weight)
    residual = L2 - h * L1 - g * p["Linf"]
    variance = Linf_variance * g * g + error_variance * norm
    scaled = residual / variance
    inverse_norm = 1 / norm
    integrand = {
        "length": (h * L2 + L1) * inverse_norm,
        "offset": h * g * inverse_norm,
        "Linf": p["Linf"] + Linf_variance * g * scaled,
        "variance": Linf_variance * error_variance * norm / variance,
        "error": error_variance * inverse_norm,
    }
    return (log(variance * TWO_PI) + residual * scaled) * 0.5, integrand


class LaslettResponse(Response):
    """The length at recapture given that at release, approximated as normal."""

    bootstrap_schemes = {"residual": "pairs", "pairs": "pairs", "cluster": "cluster"}

    def _moments(self, x: Recaptures, p: Values) -> dict[str, Array]:
        """Return the conditional mean and variance of the true length at recapture."""

        def summarise(nodes: Nodes) -> Mapping[str, Array]:
            Linf, Linf_variance = nodes.conditional_Linf()
            g = nodes.p["g"]
            fraction = g + (1 - g) * nodes.y
            mean = nodes.mean(Linf * fraction)
            variance = nodes.mean(
                (Linf * fraction - mean) ** 2 + Linf_variance * fraction**2
            )
            return {"mean": mean, "variance": variance}

        integrand = {
            "length": x.release_length,
            "offset": 0.0,
            "Linf": p["Linf"],
            "variance": p["sd_Linf"] ** 2,
            "error": p["sigma"] ** 2,
            "g": _covered_at_liberty(self.growth, x, p),
        }
        return _over_release_age(self.growth, x, p, integrand, summarise)

    def prediction(self, x: Recaptures, p: Values) -> Quantity:
        return by_differences(lambda q: self._moments(x, q)["mean"], p)

    def location_and_scale(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Quantity, Array]:
        values = {name: value_of(value) for name, value in p.items()}
        moments = self._moments(cells.x, values)
        location = (
            self.prediction(cells.x, p)
            if isinstance(p["Linf"], Jet)
            else moments["mean"]
        )
        return location, np.sqrt(
            moments["variance"] * cells.weight + values["sigma"] ** 2
        )

    def random_effects(
        self, rows: SufficientStats, theta: Coefficients
    ) -> dict[str, Array]:
        """Return the posterior mean and sd of each animal's Linf and age at release."""

        def summarise(nodes: Nodes) -> Mapping[str, Array]:
            columns = {}
            at_nodes = {"Linf": nodes.conditional_Linf(), "age": (nodes.age, 0)}
            for name, (values, variance) in at_nodes.items():
                columns[name] = mean = nodes.mean(values)
                total_variance = nodes.mean((values - mean) ** 2 + variance)
                columns[f"{name}_std_err"] = np.sqrt(total_variance)
            return columns

        p = theta.values(rows.stratum)
        _, integrand = _factorised(self.growth, rows, p)
        return _over_release_age(self.growth, rows.x, p, integrand, summarise)


class Laslett(VariableGrowth):
    """The joint likelihood of the lengths at release and at recapture."""

    name = "laslett"
    nuisance = SD_ANIMAL_LINF, AGE_MEANLOG, AGE_SDLOG, MEASUREMENT_ERROR
    observes = "both lengths"

    @cached_property
    def response(self) -> LaslettResponse:
        return LaslettResponse(self.growth, self.distribution)

    @cached_property
    def search(self) -> SearchStrategy:
        return _Search(self.response)

    def _one_animal(self, cells: SufficientStats, p: Values, order: int) -> Quantity:
        """Return the nll of one animal in each cell."""
        increment_nll, integrand = _factorised(self.growth, cells, p)

        def summarise(nodes: Nodes) -> Mapping[str, Array]:
            slopes = nodes.slopes() if order else {}
            return {"log_integral": nodes.log_integral, **slopes}

        slopes = _over_release_age(
            self.growth, cells.x, p, integrand, summarise, order > 0
        )
        log_integral = slopes.pop("log_integral")
        return increment_nll - chained(log_integral, slopes, {**p, **integrand})

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        p = theta.values(cells.stratum, order)
        return self._one_animal(cells, p, order) * cells.count

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        nll = self._one_animal(cells, theta.values(cells.stratum, 1), 1)
        return outer_product_of_scores(nll, cells, theta)

    def hessian(self, cells: SufficientStats, theta: Coefficients) -> Array:
        return hessian_by_differences(self, cells, theta)

    def transforms(self, cells: SufficientStats) -> list[Transform]:
        return [
            *super().transforms(cells),
            VarianceTransform("sd_Linf", 1.0, per="Linf"),
            VarianceTransform("sd_Linf", self.typical_length(cells)),
        ]


class _Search(NormalTheorySearch):
    def coarsened(self, cells: SufficientStats) -> SufficientStats:
        return cells.thinned(_FEW_ANIMALS if self.growth.curve.clock.season else 5000)

    def grids(
        self, cells: SufficientStats, bounds: Mapping[str, Interval]
    ) -> Sequence[Grid]:
        # Fabens' fit has too high a Linf when animals differ, so cap it near the data.
        low, high = bounds["Linf"]
        caps = [1.1 * cells.mean.max()]
        # With a season, an optimum can also have a Linf below the longest animals.
        if self.growth.curve.clock.season:
            caps.append(np.quantile(cells.mean, 0.8))
        grids: list[Grid] = []
        for cap in caps:
            capped = {**bounds, "Linf": (low, float(np.clip(cap, low, high)))}
            grids += super().grids(cells, capped)
        return [
            ExtendedGrid(grid, partial(self._error_starts, cells)) for grid in grids
        ]

    def _error_starts(self, cells: SufficientStats, p: Values) -> Values:
        """Take the ages at release from the inverse of the curve without its season."""
        fraction = (cells.x.release_length / p["Linf"]).clip(0.01, 0.95)
        log_age = np.log(-np.log1p(-fraction) / self.growth.curve.clock.annual_rate(p))
        return {
            "sd_Linf": 0.04 * p["Linf"],  # too wide a start overshoots to zero
            "age_meanlog": log_age.mean(axis=-1, keepdims=True),
            "age_sdlog": np.maximum(log_age.std(axis=-1, keepdims=True), 0.1),
            "sigma": 0.7 * p["sigma"],
        }
