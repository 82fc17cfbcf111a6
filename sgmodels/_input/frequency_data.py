"""Length frequencies and their model, brought together as a problem."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from sgmodels._estimation.problem import Problem
from sgmodels._inference.covariance import cluster_sums
from sgmodels._inference.derivatives import nll, scores
from sgmodels._input.designs import Designs
from sgmodels._input.length_classes import (
    check_no_wild_lengths,
    classes_for,
    whole_animals,
)
from sgmodels._input.model_data import ModelData
from sgmodels._input.specification import Specification
from sgmodels._likelihoods.frequencies.catch import Catch
from sgmodels._likelihoods.frequencies.table import Table
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array, Indices
from sgmodels.exceptions import InsufficientDataError

NOMINAL = 200  # animals in a sample whose counts are raised, or are percentages
_CLASSES = 50
_MOST_DATES = 1000
_MOST_YEARS = 100


class FrequencyData(ModelData):
    """Its `rows` are the cells that hold animals, and their `level` is the date's number.

    Attributes
    ----------
    table : Table
    raised : bool
        Whether the counts cannot be those of animals, and so were scaled.
    empty : ndarray
        The dates that have no animals.
    """

    likelihood: Catch

    def __init__(
        self,
        spec: Specification,
        designs: Designs | None = None,
        real_age: bool | None = None,
    ) -> None:
        self.name = spec.name
        self.kind = spec.kind
        self.sample = spec.sample
        self.options = options = spec.options
        self.formula = spec.formula
        known = self.sample.known
        used = self.sample.used
        weight = np.ones(len(used)) if used.weights is None else used.weights
        check_no_wild_lengths(used.y, weight, used.row_labels, used.names[0])
        classes = classes_for(
            known.y, known.weights, options.class_width, used.names[0], _CLASSES
        )
        day, dates = pd.factorize(used.x[0].round(7), sort=True)
        self._check_dates(dates)
        self.empty = np.setdiff1d(pd.unique(known.x[0].round(7)), dates)

        self.cell, places = pd.factorize(
            day * classes.size + classes.number(used.y), sort=True
        )
        level, number = np.divmod(places, classes.size)
        count = np.bincount(self.cell, weight).astype(float)
        self.row_share = weight / count[self.cell]
        self.raised = not whole_animals(count)
        if self.raised:
            count = NOMINAL * count / np.bincount(level, count)[level]
        zeros = np.zeros(len(count), np.intp)
        x = np.array([dates[level], number])
        self.rows = SufficientStats(
            x, zeros, count, count, classes.midpoints[number], 0 * count, level
        )
        cells = replace(
            self.rows, level=zeros
        )  # the year classes tie all of them together

        assert isinstance(spec.likelihood, Catch)
        self.likelihood = spec.likelihood.observing(cells, classes)
        self.growth = self.likelihood.growth
        self.levels = None
        self.designs = Designs.shared(len(used))
        self.table = Table.of(cells, classes)
        self._pose(options.space(self.likelihood, self.designs, 0.0), cells)

    def _check_dates(self, dates: Array) -> None:
        name = self.sample.names[1]
        if len(dates) < 2:
            raise InsufficientDataError(
                f"{name!r} has only one date with animals, and growth shows in how modes "
                "move between dates. To split one sample, use LengthMixture."
            )
        if np.ptp(dates) > _MOST_YEARS:
            raise ValueError(
                f"{name!r} spans {np.ptp(dates):.4g}, too long to be years. Give dates, or "
                "decimal years such as 2019.37."
            )
        if len(dates) > _MOST_DATES:
            raise ValueError(
                f"{name!r} has {len(dates):,} dates, and the limit is {_MOST_DATES:,}. Give "
                "each sample one date, such as the middle of its month."
            )

    @cached_property
    def nobs(self) -> int:
        return round(self.rows.weight.sum())

    @property
    def by_row(self) -> Problem:
        return self.problem

    @property
    def own_cell(self) -> Indices:
        return np.arange(len(self.rows))

    @cached_property
    def constants(self) -> Array:
        return np.zeros(len(self.cell))

    def by_unit(self, rows: Array) -> Array:
        return cluster_sums(rows, self.table.place[0][self.cell])

    def scores(self, params: Array) -> Array:
        return scores(self.problem, params)[self.cell] * self.row_share[:, None]

    def loglikeobs(self, params: Array) -> Array:
        return -nll(self.problem, params)[self.cell] * self.row_share

    def check(self) -> None:
        used = self.sample.used
        dates, classes = self.table.counts.shape[1:]
        whole = len(used) == len(self.rows) == dates * (classes - 1)
        if used.weights is None and whole:
            raise ValueError(
                "Every date has each length exactly once, as in a table of classes. Name "
                "the column of counts with weights=."
            )
        self._check_season()
        free = self.df_model + self.k_extra
        if len(self.rows) - len(self.table.dates) <= free:
            raise InsufficientDataError(
                f"The animals fall in only {len(self.rows)} combinations of date and length "
                f"class, too few for {free} parameters."
            )
