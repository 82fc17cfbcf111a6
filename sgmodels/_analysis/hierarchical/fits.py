"""A hierarchical fit: the population's curve, each site's, and all of them as a grouped fit.

The population is the fit that checks, remedies and tests work on. Its data are all the rows,
and its residuals are from each row's own site.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from sgmodels._analysis import hypotheses
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.grouped_fit import GroupedFit
from sgmodels._analysis.hierarchical import notes
from sgmodels._analysis.hierarchical.curves import (
    HierarchyCurve,
    Position,
    parameters_at,
)
from sgmodels._analysis.note import Note, warn_of
from sgmodels._analysis.notes import counts, estimates, remarks, sampling
from sgmodels._estimation.hierarchical.population import Hierarchy, Marginal
from sgmodels._inference import covariance
from sgmodels._inference.covariance import Covariance
from sgmodels._inference.likelihood_ratio import RatioTest, Restrictions
from sgmodels._input.keywords.hierarchical import FEWEST_SITES, refusal
from sgmodels._input.model_data import ModelData
from sgmodels._input.sample import members
from sgmodels._likelihoods.site_coordinates import Reference
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._messages import counted
from sgmodels._typing import Array, Indices, Values
from sgmodels._wording import Message
from sgmodels.exceptions import InsufficientDataError


def site_numbers(data: ModelData) -> tuple[pd.Index, Indices]:
    """Return the labels of the sites that have rows, and each row's number among them."""
    used = data.sample.used
    assert used.labels is not None and used.group is not None
    present, number = np.unique(used.group, return_inverse=True)
    return used.labels[present], number


def site_cells(data: ModelData) -> list[SufficientStats]:
    labels, site = site_numbers(data)
    rows = replace(data.rows, stratum=site)
    cells = rows.merged(rows.labels())
    return [cells.select(each) for each in members(cells.stratum, len(labels))]


class PopulationFit(HierarchyCurve):
    """The curve of the typical site: that at the mean of the sites' coordinates."""

    checks = (
        counts.given_as_weights,
        sampling.time_unit,
        sampling.part_of_year,
        notes.on_residuals,
        estimates.notes,
        notes.standing_apart,
        notes.few_sites,
        notes.on_sharing,
        remarks.daily_rate,
    )

    def __init__(self, data: ModelData, hierarchy: Hierarchy) -> None:
        position = Position.of_mean(hierarchy, 0 * hierarchy.tau)
        [params] = parameters_at(hierarchy, position.vector[None])
        super().__init__(data, hierarchy, position, params)
        self.labels, self.site = site_numbers(data)
        self.k_extra += len(hierarchy.tau)

    @classmethod
    def searched(cls, data: ModelData, rough: bool = False) -> PopulationFit:
        if why := refusal(data.spec.curve, data.options, data.formula):
            raise NotImplementedError(why)
        sets = site_cells(data)
        if len(sets) < FEWEST_SITES:
            raise InsufficientDataError(
                Message(
                    "{hierarchical=True} needs at least {} groups to show how they vary, and "
                    "the data have {}. Fit them apart, with {priors=} if they need help.",
                    str(FEWEST_SITES),
                    str(len(sets)),
                )
            )
        hierarchy = Hierarchy.search(data.problem, sets, rough)
        if hierarchy is None:
            raise InsufficientDataError(
                f"No population of curves has a finite likelihood for these "
                f"{counted(len(sets), 'group')}."
            )
        return cls(data, hierarchy)

    @classmethod
    def restored(
        cls,
        data: ModelData,
        reference: Reference,
        population: Array,
        modes: Array,
        converged: bool,
    ) -> PopulationFit:
        """Return a saved fit, whose sites stay at their `modes`."""
        marginal = Marginal(data.problem, site_cells(data), reference)
        return cls(data, Hierarchy(marginal, population, modes, converged))

    def refitted(self, data: ModelData, start: Array | None, rough: bool) -> Fit | None:
        try:
            return self.searched(data, rough)
        except InsufficientDataError:
            return None

    @cached_property
    def llf(self) -> float:  # type: ignore[override]
        return float(self.data.constants.sum() - self.hierarchy.sites.nll.sum())

    @cached_property
    def population_covariance(self) -> Covariance:
        hierarchy = self.hierarchy
        hierarchy.marginal.start_from(hierarchy.population, hierarchy.sites.mode)
        return covariance.observed(hierarchy.marginal.problem, hierarchy.population)

    @cached_property
    def site_params(self) -> Array:
        """Each site's parameters, a row for each."""
        modes = self.hierarchy.sites.mode
        shared = np.tile(self.position.vector[modes.shape[1] :], (len(modes), 1))
        return parameters_at(self.hierarchy, np.hstack([modes, shared]))

    @cached_property
    def row_values(self) -> Values:
        return dict(zip(self.names, self.site_params[self.site].T, strict=True))

    @cached_property
    def location_and_scale(self) -> tuple[Array, Array]:
        rows = self.data.rows
        response = self.data.likelihood.response
        location, scale = response.location_and_scale(rows, self.row_values)
        return location, scale / np.sqrt(rows.unit_weight)

    @cached_property
    def sd_among(self) -> Array:
        """Each parameter's sd among sites, as half the span of their middle 68%."""
        variances = np.zeros(len(self.position.vector))
        variances[: len(self.hierarchy.tau)] = self.hierarchy.tau**2
        lower, upper = self.spans(np.diag(variances), np.ones(len(self.params))).T
        return np.asarray((upper - lower) / 2)

    def degrees_of_freedom(self, robust: bool = True) -> float:
        return len(self.labels) - 1

    def _critical_values(self, alpha: float) -> Array:
        """A mean of a few sites has Student's distribution."""
        normal = special.ndtri(1 - alpha / 2)
        return np.where(self.sd_among > 0, self.critical(alpha), normal)

    def ratio_test(self, restricted: Fit, restrictions: Restrictions) -> RatioTest:
        """A coordinate that is lost takes its tau with it, which is on a bound at 0."""
        df, on_bound, rows = restrictions
        taus = self.k_extra - restricted.k_extra
        return super().ratio_test(
            restricted, Restrictions(df + taus, on_bound + taus, rows)
        )

    def table(self, alpha: float) -> pd.DataFrame:
        """Return the estimates, with how much the sites vary in each."""
        limits = hypotheses.intervals(self, alpha, reliable_only=True)
        unknown = np.isnan(limits[:, 0]) & (self.sd_among > 0)
        error, among = (np.where(unknown, np.nan, x) for x in (self.bse, self.sd_among))
        return pd.DataFrame(
            np.column_stack([self.params, error, limits, among]),
            self.names,
            ["estimate", "std_err", "lower", "upper", "sd_among"],
        )

    @cached_property
    def new_site(self) -> Fit:
        """The fit of a site that was not sampled."""
        position = Position.of_mean(self.hierarchy, self.hierarchy.tau)
        return SiteFit(self.data, self, position, self.params)


class SiteFit(HierarchyCurve):
    """One site's curve. Its criteria are its shares of its `parent`'s, the population's."""

    checks = remarks.on_season, remarks.on_data
    parent: PopulationFit

    def __init__(
        self,
        data: ModelData,
        parent: PopulationFit,
        position: Position,
        params: Array,
        nll: float = 0.0,
    ) -> None:
        super().__init__(data, parent.hierarchy, position, params)
        self.parent = parent
        self.llf = float(data.constants.sum() - nll)

    @property
    def population_covariance(self) -> Covariance:
        return self.parent.population_covariance

    @property
    def effective_df(self) -> float:
        return self.parent.df_modelwc / len(self.parent.labels)

    ranking_penalty = effective_df

    @property
    def at_bound(self) -> list[str]:
        return self.parent.at_bound


class HierarchicalFit(GroupedFit):
    """The sites of one population, as a grouped fit."""

    parent: PopulationFit

    def __init__(self, population: PopulationFit) -> None:
        spec = population.data.spec
        hierarchy = population.hierarchy
        of_one = replace(spec.options, hierarchical=False, priors={})
        samples = spec.sample.split()
        fits: dict[Hashable, Fit] = {}
        for i, label in enumerate(population.labels):
            of_site = replace(spec, sample=samples[label], options=of_one)
            fits[label] = SiteFit(
                ModelData(of_site, like=population.data),
                population,
                Position.of_site(hierarchy, i),
                population.site_params[i],
                hierarchy.sites.nll[i],
            )
        empty = (label for label in samples if label not in fits)
        super().__init__(
            spec, fits, dict.fromkeys(empty, "Every row lacks some value.")
        )
        self.parent = population
        self.df_model = population.df_model
        self.k_extra = population.k_extra

    @cached_property
    def notes(self) -> dict[Hashable, list[Note]]:
        """Each site's: the population's, unless they are about another site, and its own."""
        return {
            label: [
                *(note for note in self.parent.notes if notes.bears_on(note, label)),
                *fit.findings,
            ]
            for label, fit in self.fits.items()
        }

    def _warn_of_doubts(self) -> None:
        warn_of(self.parent.notes, f"{self.name}:")
