"""Length frequencies through time, as mixtures of cohorts that a gear selects from.

The counts of each date are multinomial. The cells' x is the date and the number of the
class, and their weight is the count.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sgmodels._likelihoods.base import (
    Grid,
    Likelihood,
    ScoreAndInformation,
    hessian_by_differences,
)
from sgmodels._likelihoods.coefficients import Coefficients
from sgmodels._likelihoods.frequencies import starts
from sgmodels._likelihoods.frequencies.classes import Classes, Normals
from sgmodels._likelihoods.frequencies.cohorts import age_classes, alive
from sgmodels._likelihoods.frequencies.parameters import SPREAD, nuisance_for
from sgmodels._likelihoods.frequencies.table import Table
from sgmodels._likelihoods.frequencies.year_classes import (
    OUTLIERS,
    PRECISION,
    Mixed,
    by_year,
    mixed,
)
from sgmodels._likelihoods.growth import Growth
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._likelihoods.transforms import LinfTransform, Transform, VarianceTransform
from sgmodels._typing import Array, Indices, Interval, Quantity, Values
from sgmodels.curves._autodiff import (
    Jet,
    by_differences,
    clip,
    concatenated,
    exp,
    linear,
    value_of,
)

_ELEMENTS = 2**16  # in the arrays for one piece of a batch


class Population(NamedTuple):
    """All recruitments' cohorts side by side, and the mixtures that they make."""

    mean: Quantity
    sd: Quantity
    number: Quantity
    years: Array
    member: Array
    normals: Normals
    selected: Quantity
    mixed: Mixed


class Catch(Likelihood):
    """Its mean and scatter are those of the lengths caught on a date."""

    observed: SufficientStats
    classes: Classes

    name = "multinomial"
    approximate_information = True  # most starts, and real data, are far from the model
    schemes = dict.fromkeys(["residual", "pairs", "cluster"], "pairs")

    def __init__(self, growth: Growth, recruitments: int, ages: int | None) -> None:
        super().__init__(growth)
        self.recruitments = recruitments
        self.ages = ages
        self.nuisance = nuisance_for(recruitments)

    def observing(self, cells: SufficientStats, classes: Classes) -> Catch:
        """Return this likelihood for some data in some classes."""
        bound = Catch(self.growth, self.recruitments, self.ages)
        bound.observed = cells
        bound.classes = classes
        bound.nll_unit = max(1.0, cells.weight.sum() / 300)
        bound.nuisance = nuisance_for(self.recruitments, classes)
        return bound

    def null_values(self, other: Likelihood) -> Mapping[str, float] | None:
        return (
            super().null_values(other)
            if isinstance(other, Catch) and other.ages == self.ages
            else None
        )

    def population(
        self, dates: Array, counts: Array, p: Values, tolerance: float = 1e-11
    ) -> Population:
        """Return the population under a batch of parameters, each (fits, 1, 1)."""
        curve = self.growth.curve
        classes = self.classes
        # The clock's reading, and so the curve, is the same a whole year earlier.
        dates = dates - np.floor(dates[0])
        last = age_classes(curve, p, self.ages)
        pulses = [(p["t_anchor"], 1.0)]
        if self.recruitments == 2:
            pulses = [
                (p["t_anchor"], 1 - p["share"]),
                (p["t_anchor"] + p["lag"], p["share"]),
            ]
        parts = [
            alive(curve, dates, p, anchor, last, classes.width / 10)
            for anchor, _ in pulses
        ]
        mean = concatenated([e.mean for e in parts])
        sd = concatenated([e.sd for e in parts])
        number = concatenated(
            [e.number * share for e, (_, share) in zip(parts, pulses, strict=True)]
        )

        # Number the year classes from the oldest, with the recruitments in turn.
        first = [each.year[:, :1, -2:-1] for each in parts]
        turn = np.concatenate(
            [(e.year - first[i]) * len(parts) + i for i, e in enumerate(parts)], axis=-1
        )
        turns = np.arange(np.nanmax(turn, initial=0) + 1)
        member = 1.0 * (turn[..., None] == turns)
        born = np.concatenate(
            [f + value_of(a) for f, (a, _) in zip(first, pulses, strict=True)], axis=-1
        )
        years = born[:, 0, (turns % len(parts)).astype(int)] + turns // len(parts)

        normals = Normals(classes.edges, value_of(mean), value_of(sd))
        selected = 1 / (
            exp(clip((p["L50"] - classes.midpoints) / p["delta"], -40, 40)) + 1
        )
        caught = (
            normals.shares() * value_of(number)[..., None] * value_of(selected)[:, None]
        )
        counts = np.broadcast_to(counts, (len(caught), *counts.shape[1:]))
        found = mixed(np.nan_to_num(caught) + 1e-200, member, counts, tolerance)
        found.nll[~np.isfinite(caught.sum(axis=(1, 2, 3)))] = np.inf
        return Population(mean, sd, number, years, member, normals, selected, found)

    def _pieces(self, table: Table, p: Values) -> Iterator[Indices]:
        """Cut a batch into pieces that fit the cache, each with about as many cohorts."""
        ages = np.nan_to_num(age_classes(self.growth.curve, p, self.ages)).ravel()
        order = np.argsort(-ages, kind="stable")
        while len(order):
            size = table.counts[0].size * (ages[order[0]] + 2) * self.recruitments
            count = max(int(_ELEMENTS / size), 1)
            yield order[:count]
            order = order[count:]

    def mixtures(
        self, table: Table, p: Values, tolerance: float = 1e-11
    ) -> tuple[Array, Array]:
        """Return the nll and the expected shares, for parameters of any shape."""
        shape = np.broadcast_shapes(*map(np.shape, p.values()))
        flat = {
            name: np.broadcast_to(each, shape).reshape(-1, 1, 1)
            for name, each in p.items()
        }
        size = len(flat["Linf"])
        nll = np.empty(size)
        expected = np.empty((size, *table.counts.shape[1:]))
        for own in self._pieces(table, flat):
            some = {name: each[own] for name, each in flat.items()}
            found = self.population(table.dates, table.counts, some, tolerance).mixed
            nll[own] = found.nll
            expected[own] = found.expected
        return nll.reshape(shape), expected.reshape(*shape[:-1], *expected.shape[1:])

    def _linearised(
        self, dates: Array, counts: Array, theta: Coefficients
    ) -> tuple[Population, Array]:
        """Return the population, and the slopes of its shares at given strengths."""
        values = theta.values(np.zeros(1, np.intp), 1)
        p = {
            name: linear(lambda each: each[..., None], own)
            for name, own in values.items()
        }
        now = self.population(dates, counts, p)

        def jacobian(jet: Jet) -> Array:
            """Return derivatives as (fits, dates, coordinates, cohorts or classes)."""
            fits, rows, columns = jet.value.shape
            found = np.zeros((fits, rows, theta.size, columns))
            for name, partial in jet.first.items():
                found[:, :, theta.terms[name].where.start] = partial
            return found

        scale = now.mixed.scale
        shares = now.mixed.shares
        selected = now.selected.value
        slopes = now.normals.slopes(
            now.number.value * scale,
            jacobian(now.number) * scale[:, :, None],
            jacobian(now.mean),
            jacobian(now.sd),
        )
        slopes *= selected[:, None]
        slopes += jacobian(now.selected) / selected[:, None] * shares[:, :, None]
        slopes -= slopes.sum(axis=-1, keepdims=True) * shares[:, :, None]
        return now, slopes

    def score_and_information(
        self, cells: SufficientStats, theta: Coefficients
    ) -> ScoreAndInformation:
        table = Table.of(cells, self.classes)
        fits, size = (len(theta.vectors), theta.size)
        value = np.empty(fits)
        gradient = np.empty((fits, size))
        information = np.empty((fits, size, size))
        for own in self._pieces(table, theta.values(np.zeros(1, np.intp))):
            counts = table.counts if len(table.counts) == 1 else table.counts[own]
            now, slopes = self._linearised(
                table.dates, counts, replace(theta, vectors=theta.vectors[own])
            )
            kept = (1 - OUTLIERS) / now.mixed.expected
            value[own] = now.mixed.nll
            gradient[own] = -(slopes @ (counts * kept)[..., None]).sum(axis=1)[..., 0]
            # The information that is left once the strengths have taken their part.
            both = np.concatenate([slopes, now.mixed.slopes], axis=2)
            weight = counts.sum(axis=-1, keepdims=True) * kept * (1 - OUTLIERS)
            whole = np.nan_to_num((both * weight[:, :, None]) @ both.swapaxes(2, 3))
            cross = (whole[..., :size, size:] @ now.member).sum(axis=1)
            taken = np.linalg.solve(
                by_year(whole[..., size:, size:], now.member), cross.swapaxes(1, 2)
            )
            information[own] = whole[..., :size, :size].sum(axis=1) - cross @ taken
        return ScoreAndInformation(value, gradient, information, gradient[:, :0])

    def nll(self, cells: SufficientStats, theta: Coefficients, order: int) -> Quantity:
        """Return each cell's nll, with its share of the penalty.

        The slopes are at given strengths. At their best, the total's slope is the same.
        """
        table = Table.of(cells, self.classes)
        now, slopes = self._linearised(
            table.dates, table.counts, replace(theta, vectors=theta.vectors[None])
        )
        expected = now.mixed.expected[0][table.place]
        penalty = PRECISION / 2 * np.sum(now.mixed.strength**2)
        value = cells.weight * (penalty / cells.weight.sum() - np.log(expected))
        if not np.isfinite(now.mixed.nll[0]):
            value[:] = np.inf
        rows = (
            slopes[0].swapaxes(1, 2)[table.place].T
            * (OUTLIERS - 1)
            * cells.weight
            / expected
        )
        return (
            Jet(value, {str(j): row for j, row in enumerate(rows)}) if order else value
        )

    def hessian(self, cells: SufficientStats, theta: Coefficients) -> Array:
        return hessian_by_differences(self, cells, theta)

    def _moments(self, dates: Array, p: Values) -> tuple[Array, Array]:
        table = Table.of(self.observed, self.classes, dates)
        length = self.classes.midpoints
        expected = self.mixtures(table, p)[1]
        own = np.searchsorted(table.dates, dates)
        mean = expected @ length
        return mean[..., own], np.sqrt(expected @ length**2 - mean**2)[..., own]

    def mean(self, x: Array, p: Values) -> Quantity:
        return by_differences(lambda q: self._moments(x[0], q)[0], p)

    def location_and_scale(
        self, cells: SufficientStats, p: Values
    ) -> tuple[Quantity, Array]:
        return self._moments(cells.x[0], p)

    # Help for the search

    def grids(
        self, cells: SufficientStats, bounds: Mapping[str, Interval]
    ) -> Sequence[Grid]:
        table = Table.of(cells, self.classes)
        return starts.grids(
            self.growth.curve.clock,
            cells,
            self.classes,
            bounds,
            lambda p: self.mixtures(table, p, self.nll_unit)[0],
        )

    def neighbours(self, cells: SufficientStats, p: Values) -> Values:
        return starts.neighbours(self.growth.curve.clock, cells, p)

    def coarsened(self, cells: SufficientStats) -> SufficientStats:
        return cells

    def transforms(self, cells: SufficientStats) -> list[Transform]:
        length = self.typical_length(cells)
        own = (
            VarianceTransform(each.name, length if each.has_units else 1.0)
            for each in SPREAD
        )
        return [LinfTransform(self.growth.curve, 3.0, length), *own]

    def outline(self, cells: SufficientStats, x: Array, p: Values) -> Array:
        """Return what some fits expect, so that those within a few units count as one."""
        table = Table.of(cells, self.classes)
        expected = self.mixtures(table, p)[1] * table.counts.sum(axis=-1, keepdims=True)
        return np.sqrt(expected * table.counts.size / self.nll_unit).reshape(
            len(expected), -1
        )

    def relabelled(self, p: Values) -> Values:
        """Put the larger of two recruitments first."""
        if self.recruitments == 1:
            return {}
        swap = p["share"] > 0.5
        return {
            "t_anchor": p["t_anchor"] + swap * p["lag"],
            **{name: np.where(swap, 1 - p[name], p[name]) for name in ("lag", "share")},
        }
