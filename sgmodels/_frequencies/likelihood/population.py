"""The expected catch at length: cohorts of normal lengths, and a gear that selects them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sgmodels._frequencies.classes import Classes, Normals
from sgmodels._frequencies.likelihood.cohorts import age_classes, cohorts_alive
from sgmodels._frequencies.likelihood.table import Table
from sgmodels._frequencies.likelihood.year_class_strength import (
    SampleMixtures,
    at_best_strengths,
)
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._typing import Array, Indices, Quantity, Values
from sgmodels.curves._autodiff import Jet, clip, concatenated, exp, linear, value_of
from sgmodels.curves._curve import Curve

_CHUNK_ELEMENTS = 2**16  # in the arrays for one chunk of a batch


class Population(NamedTuple):
    """All recruitments' cohorts side by side, and the mixtures that they make.

    Attributes
    ----------
    mean, sd, number : (fits, dates, cohorts)
        Each cohort's length, and its relative number.
    years : (fits, year classes)
        When each year class had length zero, counted from the first year sampled.
    member : (fits, dates, cohorts, year classes)
        Marks each cohort's year class.
    normals : Normals
        The cohorts, cut at the edges of the length classes.
    selectivity
        The fraction of each length class that the gear takes.
    """

    mean: Quantity
    sd: Quantity
    number: Quantity
    years: Array
    member: Array
    normals: Normals
    selectivity: Quantity
    mixtures: SampleMixtures


@dataclass(frozen=True)
class PopulationModel:
    """Cohorts that follow a curve, with some `recruitments` a year, in length `classes`.

    `ages` is the number of age classes, or None if it follows the growth rate.
    """

    curve: Curve
    recruitments: int
    ages: int | None
    classes: Classes

    def population(
        self, dates: Array, counts: Array, p: Values, tolerance: float = 1e-11
    ) -> Population:
        """Return the population under a batch of parameters, each (fits, 1, 1)."""
        # The clock's reading, and so the curve, is the same a whole year earlier.
        dates = dates - np.floor(dates[0])
        plus_group_age = age_classes(self.curve, p, self.ages)
        anchors = [p["t_anchor"]]
        shares = [1.0]
        if self.recruitments == 2:
            anchors.append(p["t_anchor"] + p["lag"])
            shares = [1 - p["share"], p["share"]]
        pulses = [
            cohorts_alive(
                self.curve, dates, p, anchor, plus_group_age, self.classes.width / 10
            )
            for anchor in anchors
        ]
        mean = concatenated([pulse.mean for pulse in pulses])
        sd = concatenated([pulse.sd for pulse in pulses])
        number = concatenated(
            [pulse.number * share for pulse, share in zip(pulses, shares, strict=True)]
        )

        # Number the year classes from the oldest, with the recruitments in turn.
        n = self.recruitments
        oldest = [pulse.year[:, :1, -2:-1] for pulse in pulses]
        year_class = np.concatenate(
            [(pulse.year - oldest[i]) * n + i for i, pulse in enumerate(pulses)],
            axis=-1,
        )
        numbers = np.arange(np.nanmax(year_class, initial=0) + 1)
        member = 1.0 * (year_class[..., None] == numbers)
        born = np.concatenate(
            [
                year + value_of(anchor)
                for year, anchor in zip(oldest, anchors, strict=True)
            ],
            axis=-1,
        )
        years = born[:, 0, (numbers % n).astype(int)] + numbers // n

        normals = Normals(self.classes.edges, value_of(mean), value_of(sd))
        logit = (p["L50"] - self.classes.midpoints) / p["delta"]
        selectivity = 1 / (exp(clip(logit, -40, 40)) + 1)
        caught = (
            normals.shares()
            * value_of(number)[..., None]
            * value_of(selectivity)[:, None]
        )
        counts = np.broadcast_to(counts, (len(caught), *counts.shape[1:]))
        mixtures = at_best_strengths(
            np.nan_to_num(caught) + 1e-200, member, counts, tolerance
        )
        mixtures.nll[~np.isfinite(caught.sum(axis=(1, 2, 3)))] = np.inf
        return Population(
            mean, sd, number, years, member, normals, selectivity, mixtures
        )

    def chunks(self, table: Table, p: Values) -> Iterator[Indices]:
        """Cut a batch into chunks that fit the cache, each with about as many cohorts."""
        ages = np.nan_to_num(age_classes(self.curve, p, self.ages)).ravel()
        order = np.argsort(-ages, kind="stable")
        while len(order):
            size = table.counts[0].size * (ages[order[0]] + 2) * self.recruitments
            count = max(int(_CHUNK_ELEMENTS / size), 1)
            yield order[:count]
            order = order[count:]

    def nll_and_shares(
        self, table: Table, p: Values, tolerance: float = 1e-11
    ) -> tuple[Array, Array]:
        """Return the nll and each class's expected share, for parameters of any shape."""
        shape = np.broadcast_shapes(*map(np.shape, p.values()))
        flat = {
            name: np.broadcast_to(values, shape).reshape(-1, 1, 1)
            for name, values in p.items()
        }
        size = len(flat["Linf"])
        nll = np.empty(size)
        expected = np.empty((size, *table.counts.shape[1:]))
        for fits in self.chunks(table, flat):
            chunk = {name: values[fits] for name, values in flat.items()}
            population = self.population(table.dates, table.counts, chunk, tolerance)
            mixtures = population.mixtures
            nll[fits] = mixtures.nll
            expected[fits] = mixtures.expected
        return nll.reshape(shape), expected.reshape(*shape[:-1], *expected.shape[1:])

    def linearised(
        self, dates: Array, counts: Array, theta: Coefficients
    ) -> tuple[Population, Array]:
        """Return the population, and the Jacobian of its shares at fixed strengths."""
        values = theta.values(np.zeros(1, np.intp), 1)
        p = {
            name: linear(lambda array: array[..., None], jet)
            for name, jet in values.items()
        }
        population = self.population(dates, counts, p)

        def jacobian(jet: Jet) -> Array:
            """Return derivatives as (fits, dates, coordinates, cohorts or classes)."""
            fits, rows, columns = jet.value.shape
            derivatives = np.zeros((fits, rows, theta.size, columns))
            for name, partial in jet.first.items():
                derivatives[:, :, theta.terms[name].where.start] = partial
            return derivatives

        scale = population.mixtures.scale
        shares = population.mixtures.shares
        selectivity = population.selectivity.value[:, None]
        slopes = population.normals.slopes(
            population.number.value * scale,
            jacobian(population.number) * scale[:, :, None],
            jacobian(population.mean),
            jacobian(population.sd),
        )
        slopes *= selectivity
        slopes += jacobian(population.selectivity) / selectivity * shares[:, :, None]
        # The quotient rule, since the shares are normalised to sum to 1.
        slopes -= slopes.sum(axis=-1, keepdims=True) * shares[:, :, None]
        return population, slopes
