"""Tagged animals that each have their own Linf, and an unknown age at release.

This is the model of Laslett, Eveson and Polacheck (2002), on any clock, and for any number
of captures. If an animal had covered a fraction x of the way to its Linf when first caught,
and a fraction g of the rest by some capture, its length then is ``Linf (g + h x)``, where
h = 1 - g. So its lengths split into their regression on h, which alone involves the age,
and residuals that are independent of that. Only the regression needs an integral.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from sgmodels._likelihoods import normal_mixture
from sgmodels._likelihoods.base import (
    ScoreAndInformation,
    hessian_by_differences,
    outer_product_of_scores,
)
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.growth import Growth
from sgmodels._likelihoods.normal_mixture import NormalMixture
from sgmodels._likelihoods.response import Noise, Response
from sgmodels._likelihoods.search.strategy import SearchStrategy
from sgmodels._likelihoods.structures.random_effect import SD_LINF
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._likelihoods.transforms import Transform, VarianceTransform
from sgmodels._tagging.increments import Recaptures
from sgmodels._tagging.likelihood.growth_variability import (
    MEASUREMENT_ERROR,
    VariableGrowth,
)
from sgmodels._tagging.likelihood.histories import Histories
from sgmodels._tagging.likelihood.laslett_search import LaslettSearch
from sgmodels._tagging.likelihood.release_age import (
    FINE,
    ROUGH,
    Nodes,
    Precision,
    integrate,
)
from sgmodels._typing import Array, Quantity, Values
from sgmodels.curves._autodiff import (
    TWO_PI,
    Jet,
    by_differences,
    chained,
    linear,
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


def _over_release_age(
    growth: Growth,
    release_time: Array,
    p: Values,
    integrand: Values,
    summarise: Callable[[Nodes], Mapping[str, Array]],
    slopes: bool = False,
    precision: Precision = FINE,
) -> dict[str, Array]:
    """Integrate over each animal's age at release. See `release_age` for the `integrand`."""
    curve = replace(growth.curve, real_age=True)
    needed = (curve.clock.rate, *curve.clock.season, AGE_MEANLOG, AGE_SDLOG)
    inputs = {parameter.name: p[parameter.name] for parameter in needed}
    return integrate(
        curve,
        {**inputs, **integrand, "T1": release_time % 1},
        summarise,
        slopes,
        precision,
    )


def _covered(growth: Growth, start: Quantity, time: Array, p: Values) -> Quantity:
    """Return g, the fraction of the way to Linf that is covered between two times."""
    clock = growth.curve.clock
    return clock.fraction(time, clock.reading(start, p), p)


def _factorised(
    growth: Growth, histories: Histories, p: Values
) -> tuple[Quantity, Values]:
    """Return the nll of each animal's residuals, and its regression's integrand given those.

    `p` has a value for each animal. The regression's slope, "length", is normal around
    ``Linf (x + offset)`` with the variance "error". Given the residuals, the animal's Linf has
    the mean "Linf" and the "variance".
    """
    total = histories.total
    later = histories.later
    of_later = {name: histories.at_later(value) for name, value in p.items()}
    h = 1 - _covered(
        growth, histories.at_later(histories.first_time), later.time, of_later
    )

    # Weighted regressions on h, of the lengths and of a constant. At first capture h is 1.
    first_weight = histories.first_weight
    weighted_h = h * later.weight
    inverse_hh = 1 / (total(weighted_h * h) + first_weight)
    length = (
        total(weighted_h * later.length) + histories.first_length * first_weight
    ) * inverse_hh
    of_constant = (total(weighted_h) + first_weight) * inverse_hh
    offset = of_constant - 1
    first_r = histories.first_length - length + p["Linf"] * offset
    z = 1 - h * histories.at_later(of_constant)  # the residuals' slope in Linf
    r = later.length - h * histories.at_later(length) - z * of_later["Linf"]
    rr = total(r * r * later.weight) + first_r * first_r * first_weight
    zr = total(z * r * later.weight) - offset * first_r * first_weight
    zz = total(z * z * later.weight) + offset * offset * first_weight

    # The residuals are one level of a random Linf.
    Linf_variance = p["sd_Linf"] * p["sd_Linf"]
    error_variance = p["sigma"] * p["sigma"]
    determinant = Linf_variance * zz / error_variance + 1
    variance = Linf_variance / determinant
    deviation = variance * zr / error_variance
    integrand = {
        "length": length,
        "offset": offset,
        "Linf": p["Linf"] + deviation,
        "variance": variance,
        "error": error_variance * inverse_hh,
    }
    log_weights = total(np.log(later.weight)) + np.log(histories.first_weight)
    deviance = (
        log(error_variance * TWO_PI) * histories.recaptures
        + log(determinant / inverse_hh)
        + (rr - deviation * zr) / error_variance
        - log_weights
    )
    return deviance * 0.5, integrand


def _given_length(length: Array, weight: Array | float, p: Values) -> Values:
    """Return the integrand for animals of which one length is known."""
    return {
        "length": length,
        "offset": 0.0,
        "Linf": p["Linf"],
        "variance": p["sd_Linf"] ** 2,
        "error": p["sigma"] ** 2 / weight,
    }


class LaslettResponse(Response):
    """The length at recapture given that at release: a mixture over the age at release."""

    bootstrap_schemes = {
        "residual": "pairs",
        **{name: name for name in ("pairs", "cluster", "parametric")},
    }

    def _summarised(
        self,
        x: Recaptures,
        p: Values,
        summarise: Callable[[NormalMixture, Values], Mapping[str, Array]],
        **inputs: Quantity,
    ) -> dict[str, Array]:
        """Summarise each row's true length at recapture, plus any `noise`, a variance."""

        def of_nodes(nodes: Nodes) -> Mapping[str, Array]:
            Linf, Linf_variance = nodes.conditional_Linf()
            g = nodes.p["g"]
            fraction = g + (1 - g) * nodes.y
            variance = Linf_variance * fraction**2 + nodes.p.get("noise", 0)
            return summarise(
                NormalMixture(nodes.weight, Linf * fraction, variance), nodes.p
            )

        g = _covered(self.growth, x.release_time, x.recapture_time, p)
        integrand = {**_given_length(x.release_length, 1.0, p), "g": g, **inputs}
        return _over_release_age(self.growth, x.release_time, p, integrand, of_nodes)

    def prediction(self, x: Recaptures, p: Values) -> Quantity:
        def mean(p: Values) -> Array:
            return self._summarised(x, p, lambda length, _: {"mean": length.mean})[
                "mean"
            ]

        return by_differences(mean, p)

    def location_and_scale(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Quantity, Array]:
        values = {name: value_of(value) for name, value in p.items()}
        moments = self._summarised(
            cells.x,
            values,
            lambda length, _: {"mean": length.mean, "variance": length.variance},
        )
        differentiated = isinstance(p["Linf"], Jet)
        location = self.prediction(cells.x, p) if differentiated else moments["mean"]
        return location, np.sqrt(
            moments["variance"] * cells.weight + values["sigma"] ** 2
        )

    def error_quantiles(
        self, cells: SufficientStats, p: Values, q: Array | float
    ) -> Array:
        def table(length: NormalMixture, _: Values) -> Mapping[str, Array]:
            return {"table": length.table(length.mean, np.sqrt(length.variance))}

        found = self._summarised(
            cells.x, p, table, noise=p["sigma"] ** 2 / cells.weight
        )
        return normal_mixture.quantiles(found["table"], q)

    def normal_scores(self, cells: SufficientStats, p: Values, z: Array) -> Array:
        def scores(length: NormalMixture, row: Values) -> Mapping[str, Array]:
            observed = length.mean + row["z"] * np.sqrt(length.variance)
            return {"scores": length.normal_scores(observed)}

        noise = p["sigma"] ** 2 / cells.weight
        return self._summarised(cells.x, p, scores, noise=noise, z=z)["scores"]

    def draw_errors(
        self, rows: SufficientStats, p: Values, z: Array, noise: Noise
    ) -> Array:
        """Draw each animal's age and Linf given its first length, and grow it from there."""
        if not len(rows):
            return noise(z)
        histories = Histories(rows)
        of_animals = histories.of_animals(p)
        zeros = np.zeros(len(histories))
        uniform = special.ndtr(noise(zeros))

        def draw(nodes: Nodes) -> Mapping[str, Array]:
            below = np.sum(
                nodes.weight.cumsum(axis=0)[:-1] < nodes.p["uniform"], axis=0
            )
            Linf, variance = nodes.conditional_Linf()
            drawn = {"x": nodes.y, "Linf": Linf, "variance": variance}
            return {name: drawn[name][below, np.arange(len(below))] for name in drawn}

        integrand = _given_length(histories.first_length, 1.0, of_animals)
        own = _over_release_age(
            self.growth,
            histories.first_time,
            of_animals,
            {**integrand, "uniform": uniform},
            draw,
        )
        Linf = own["Linf"] + np.sqrt(own["variance"]) * noise(zeros)
        _, length = self._true_lengths(histories, p, Linf, own["x"])
        location, scale = self.location_and_scale(rows, p)
        errors = (length - location) * np.sqrt(rows.weight) + p["sigma"] * noise(z)
        return np.asarray(errors / scale)

    def _true_lengths(
        self, histories: Histories, p: Values, Linf: Array, x: Array
    ) -> tuple[Array, Array]:
        """Return those at each pair's two captures, from each animal's Linf and fraction x."""
        start, Linf, x = map(histories.levels.expand, (histories.first_time, Linf, x))
        L1, L2 = (
            Linf * (x + (1 - x) * _covered(self.growth, start, time, p))
            for time in histories.cells.x.capture_times
        )
        return L1, L2

    def draw_data(
        self, cells: SufficientStats, p: Values, rng: np.random.Generator, sets: int
    ) -> SufficientStats:
        """Draw new animals for the same times of capture, their first lengths too."""
        histories = Histories(cells)
        own = histories.of_animals(p)
        size = sets, len(histories)
        age = np.exp(rng.normal(own["age_meanlog"], own["age_sdlog"], size))
        x = _covered(self.growth, histories.first_time - age, histories.first_time, own)
        Linf = rng.normal(own["Linf"], own["sd_Linf"], size)
        sd = p["sigma"] / np.sqrt(cells.unit_weight)
        L1, L2 = (
            rng.normal(true, sd) for true in self._true_lengths(histories, p, Linf, x)
        )
        L1 = np.where(histories.previous < 0, L1, L2[:, histories.previous])
        times = (np.broadcast_to(time, L1.shape) for time in cells.x.capture_times)
        return replace(cells, x=Recaptures(L1, *times), mean=L2)

    def random_effects(
        self, rows: SufficientStats, theta: Coefficients
    ) -> dict[str, Array]:
        """Return the posterior mean and sd of each animal's Linf and age at first release."""

        def summarise(nodes: Nodes) -> Mapping[str, Array]:
            columns = {}
            at_nodes = {
                "Linf": nodes.conditional_Linf(),
                "age": (nodes.age, 0 * nodes.age),
            }
            for name, moments in at_nodes.items():
                posterior = NormalMixture(nodes.weight, *moments)
                columns[name] = posterior.mean
                columns[f"{name}_std_err"] = np.sqrt(posterior.variance)
            return columns

        histories = Histories(rows)
        p = theta.values(histories.stratum)
        _, integrand = _factorised(self.growth, histories, p)
        return _over_release_age(
            self.growth, histories.first_time, p, integrand, summarise
        )


@dataclass(frozen=True, eq=False)
class Laslett(VariableGrowth):
    """The joint likelihood of the lengths at release and at recapture."""

    precision: Precision = FINE

    name = "laslett"
    nuisance = SD_ANIMAL_LINF, AGE_MEANLOG, AGE_SDLOG, MEASUREMENT_ERROR
    observes = 'both lengths of each pair, under errors="laslett"'

    @cached_property
    def response(self) -> LaslettResponse:
        return LaslettResponse(self.growth, self.distribution)

    @cached_property
    def search(self) -> SearchStrategy:
        return LaslettSearch(self.response, 1e-3 if self.precision == ROUGH else 0.0)

    @property
    def approximation(self) -> Laslett | None:
        return None if self.precision == ROUGH else replace(self, precision=ROUGH)

    def _by_animal(
        self, histories: Histories, theta: Coefficients, order: int
    ) -> Quantity:
        """Return the nll of each animal."""
        p = theta.values(histories.stratum, order)
        residual_nll, integrand = _factorised(self.growth, histories, p)

        def summarise(nodes: Nodes) -> Mapping[str, Array]:
            slopes = nodes.slopes() if order else {}
            return {"log_integral": nodes.log_integral, **slopes}

        slopes = _over_release_age(
            self.growth,
            histories.first_time,
            p,
            integrand,
            summarise,
            order > 0,
            self.precision,
        )
        log_integral = slopes.pop("log_integral")
        return residual_nll - chained(log_integral, slopes, {**p, **integrand})

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        """Return each pair's equal share of its animal's nll."""
        histories = Histories(cells)
        levels = histories.levels
        nll = self._by_animal(histories, theta, order)
        return linear(levels.expand, nll) * (cells.count / levels.expand(levels.size))

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        histories = Histories(cells)
        nll = self._by_animal(histories, theta, 1)
        copies = histories.levels.first(cells.count)
        return outer_product_of_scores(nll, histories.stratum, copies, theta)

    def hessian(self, cells: SufficientStats, theta: Coefficients) -> Array:
        return hessian_by_differences(self, cells, theta)

    def transforms(self, cells: SufficientStats) -> list[Transform]:
        return [
            *super().transforms(cells),
            VarianceTransform("sd_Linf", 1.0, per="Linf"),
            VarianceTransform(
                "sd_Linf", self.typical_length(cells)
            ),  # if Linf has a formula
        ]


class LaslettHistories(Laslett):
    """The same, for cells whose levels are animals, so that each length counts once."""

    observes = "whole capture histories, under animal="
