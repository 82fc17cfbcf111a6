"""Tagged animals that each have their own Linf, and an unknown age at release.

This is the model of Laslett, Eveson and Polacheck (2002), on any clock. Both lengths are
observations. With g the part of the way to Linf covered at liberty, and h = 1 - g, they
make two independent ones: ``L2 - h L1``, whose mean is ``g Linf`` at any age, and
``(L1 + h L2) / (1 + h²)``. Only the second needs an integral.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from sgmodels._likelihoods.base import (
    Completed,
    Grid,
    ScoreAndInformation,
    hessian_by_differences,
)
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.errors.by_animal import MEASUREMENT, ByAnimal, own_weight
from sgmodels._likelihoods.errors.normal import Normal
from sgmodels._likelihoods.errors.random_effect import SD_LINF
from sgmodels._likelihoods.release_age import Nodes, integrate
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

SD_OWN_LINF = replace(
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


class Laslett(ByAnimal):
    """Its mean and scatter are those of the length at recapture, given that at release."""

    name = "laslett"
    nuisance = SD_OWN_LINF, AGE_MEANLOG, AGE_SDLOG, MEASUREMENT
    observes = "both lengths"
    schemes = {"residual": "pairs", "pairs": "pairs", "cluster": "cluster"}

    def _integrate(
        self,
        x: Array,
        p: Values,
        given: Values,
        summarise: Callable[[Nodes], Mapping[str, Array]],
        slopes: bool = False,
    ) -> dict[str, Array]:
        curve = replace(self.growth.curve, real_age=True)
        own = (curve.clock.rate, *curve.clock.season, AGE_MEANLOG, AGE_SDLOG)
        inputs = {**{each.name: p[each.name] for each in own}, **given, "T1": x[1] % 1}
        return integrate(curve, inputs, summarise, slopes)

    def _at_liberty(self, x: Array, p: Values) -> Quantity:
        time, start, _ = self.growth.path(x, p)
        return self.growth.curve.clock.fraction(time, start, p)

    def _given_growth(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Quantity, Values]:
        """Return the nll of the growth at liberty, and what is then left to integrate."""
        L1 = cells.x[0]
        L2 = cells.mean
        g = self._at_liberty(cells.x, p)
        h = 1 - g
        spread = p["sd_Linf"] * p["sd_Linf"]
        size = h * h + 1
        error = p["sigma"] * p["sigma"] * (1 / own_weight(cells))
        miss = L2 - h * L1 - g * p["Linf"]
        variance = spread * g * g + error * size
        pull = miss / variance
        inverse = 1 / size
        left = {
            "length": (h * L2 + L1) * inverse,
            "offset": h * g * inverse,
            "Linf": p["Linf"] + spread * g * pull,
            "variance": spread * error * size / variance,
            "error": error * inverse,
        }
        return (log(variance * TWO_PI) + miss * pull) * 0.5, left

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        return (
            self._each(cells, theta.values(cells.stratum, order), order) * cells.count
        )

    def _each(self, cells: SufficientStats, p: Values, order: int) -> Quantity:
        first, left = self._given_growth(cells, p)

        def summarise(nodes: Nodes) -> Mapping[str, Array]:
            return {"": nodes.log_integral, **(nodes.slopes() if order else {})}

        found = self._integrate(cells.x, p, left, summarise, slopes=order > 0)
        return first - chained(found.pop(""), found, {**p, **left})

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        """Take the scores' outer product for the information."""
        each = self._each(cells, theta.values(cells.stratum, 1), 1)
        scores = theta.jacobian(each, cells.stratum)
        counted = scores * cells.count[..., None, :]
        value = np.sum(each.value * cells.count, axis=1)
        return ScoreAndInformation(
            value,
            counted.sum(axis=2),
            counted @ scores.swapaxes(1, 2),
            each.value[:, :0],
        )

    def hessian(self, cells: SufficientStats, theta: Coefficients) -> Array:
        return hessian_by_differences(self, cells, theta)

    def animals(self, cells: SufficientStats, p: Values) -> dict[str, Array]:
        """Return each animal's expected Linf and age at release, with their errors."""

        def summarise(nodes: Nodes) -> Mapping[str, Array]:
            found = {}
            for name, (own, within) in (
                ("Linf", nodes.own_Linf()),
                ("age", (nodes.age, 0)),
            ):
                found[name] = mean = nodes.mean(own)
                found[f"{name}_std_err"] = np.sqrt(
                    nodes.mean((own - mean) ** 2 + within)
                )
            return found

        return self._integrate(cells.x, p, self._given_growth(cells, p)[1], summarise)

    def _ahead(self, x: Array, p: Values) -> dict[str, Array]:
        """Return the mean and variance of the true length at recapture."""

        def summarise(nodes: Nodes) -> Mapping[str, Array]:
            Linf, within = nodes.own_Linf()
            g = nodes.p["g"]
            part = g + (1 - g) * nodes.y
            mean = nodes.mean(Linf * part)
            return {
                "mean": mean,
                "variance": nodes.mean((Linf * part - mean) ** 2 + within * part**2),
            }

        given = {
            "length": x[0],
            "offset": 0.0,
            "Linf": p["Linf"],
            "variance": p["sd_Linf"] ** 2,
            "error": p["sigma"] ** 2,
            "g": self._at_liberty(x, p),
        }
        return self._integrate(x, p, given, summarise)

    def mean(self, x: Array, p: Values) -> Quantity:
        return by_differences(lambda q: self._ahead(x, q)["mean"], p)

    def location_and_scale(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Quantity, Array]:
        plain = {name: value_of(each) for name, each in p.items()}
        found = self._ahead(cells.x, plain)
        centre = self.mean(cells.x, p) if isinstance(p["Linf"], Jet) else found["mean"]
        return centre, np.sqrt(found["variance"] * cells.weight + plain["sigma"] ** 2)

    def coarsened(self, cells: SufficientStats) -> SufficientStats:
        return cells.thinned(_FEW_ANIMALS if self.growth.curve.clock.season else 5000)

    def grids(
        self, cells: SufficientStats, bounds: Mapping[str, Interval]
    ) -> Sequence[Grid]:
        # Fabens' fit has too high a Linf when animals differ, so keep it near the data.
        low, high = bounds["Linf"]
        tops = [1.1 * cells.mean.max()]
        if (
            self.growth.curve.clock.season
        ):  # which can hide an optimum among the lengths
            tops.append(np.quantile(cells.mean, 0.8))
        return [
            Completed(each, partial(self._starts, cells))
            for top in tops
            for each in Normal(self.growth).grids(
                cells, {**bounds, "Linf": (low, float(np.clip(top, low, high)))}
            )
        ]

    def _starts(self, cells: SufficientStats, p: Values) -> Values:
        part = (cells.x[0] / p["Linf"]).clip(0.01, 0.95)
        log_age = np.log(-np.log1p(-part) / self.growth.curve.clock.annual_rate(p))
        return {
            "sd_Linf": 0.04 * p["Linf"],  # too wide a start overshoots to zero
            "age_meanlog": log_age.mean(axis=-1, keepdims=True),
            "age_sdlog": np.maximum(log_age.std(axis=-1, keepdims=True), 0.1),
            "sigma": 0.7 * p["sigma"],
        }

    def transforms(self, cells: SufficientStats) -> list[Transform]:
        own = (
            VarianceTransform("sd_Linf", 1.0, per="Linf"),
            VarianceTransform("sd_Linf", self.typical_length(cells)),
        )
        return [*super().transforms(cells), *own]
