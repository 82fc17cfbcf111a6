"""One population's data and model, brought together as a problem."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._estimation.parameter_space import Block, ParameterSpace
from sgmodels._estimation.problem import Problem
from sgmodels._inference.covariance import cluster_sums
from sgmodels._inference.derivatives import nll, scores, scores_within_cells
from sgmodels._inference.residuals import leverage, location_and_scale
from sgmodels._input.data_kind import check_not_ring_counts
from sgmodels._input.formulas import designs as design_matrices
from sgmodels._input.formulas.designs import Designs
from sgmodels._input.keywords.options import coefficient_names
from sgmodels._input.keywords.prior_ranges import priors_in
from sgmodels._input.new_columns import NewRows, predictor_columns
from sgmodels._input.specification import Specification
from sgmodels._likelihoods.base import GrowthLikelihood
from sgmodels._likelihoods.indexing import distinct, first_of_each
from sgmodels._likelihoods.priors import Prior
from sgmodels._likelihoods.sufficient_statistics import SufficientStats, observations
from sgmodels._messages import counted, label_text, listed, rows
from sgmodels._typing import Array, Indices
from sgmodels._wording import Message, message_of
from sgmodels.curves._parameter import UNBOUNDED
from sgmodels.exceptions import InsufficientDataError

_FEW_MONTHS = 0.35  # years
_MOST_RESAMPLED = 5_000_000  # counted animals
_FULL_CELLS = 50  # with so many rows to a cell, their scores are quicker by the cell


class ModelData:
    """One population's data under one model, checked and ready to fit.

    Attributes
    ----------
    problem : Problem
        The likelihood and parameter space, on the sufficient statistics.
    rows : SufficientStats
        The rows used, one to a cell. Under `freq_weights`, each holds identical animals.
    levels : Index or None
        The labels of the random effect's levels.
    cell : ndarray
        Each observation's cell in `problem`.
    """

    levels: pd.Index | None

    def __init__(
        self,
        spec: Specification,
        designs: Designs | None = None,
        real_age: bool | None = None,
        like: ModelData | None = None,
    ) -> None:
        """A site of a hierarchy takes the likelihood of its population, which it is `like`."""
        self._keep_spec(spec)
        used = self.sample.used
        if designs is None and spec.formula is not None and spec.formula.parameters:
            designs = design_matrices.build(spec.formula, used.frame)
        self.designs = designs or Designs.shared(len(used))
        x = spec.growth.predictors(used.x)
        time_scale = min(x.span, 1.0) if self.options.rate_follows_span else 1.0
        growth = replace(spec.growth, time_scale=time_scale)
        likelihood = (
            like.likelihood if like else self.options.likelihood(growth, used.y)
        )
        if _share_real_age(spec, self.designs) if real_age is None else real_age:
            likelihood = likelihood.with_curve(replace(spec.curve, real_age=True))

        level = None
        if used.level is not None and used.levels is not None:
            # The levels of a hierarchical fit lie within its groups.
            within = [] if used.group is None else [used.group]
            level = distinct([*within, used.level])
            self.levels = used.levels[used.level[first_of_each(level)]]
        weights = used.weights_or_ones

        response = likelihood.distribution.link(used.y)
        rows = observations(x, self.designs.stratum, response, weights, level)
        count = used.freq_weights
        if (sampling := used.sampling_weights) is not None:
            # A mean of one keeps the log-likelihood on the scale of the animals' number.
            count = used.frequencies * sampling / np.average(sampling, weights=count)
        if count is not None:
            rows = replace(rows, count=count, weight=count * weights)
        if used.limits is not None:
            rows = replace(
                rows, limits=likelihood.distribution.link_limits(used.limits)
            )
        self.rows = replace(
            rows, x=likelihood.predictors(x, rows), poolable=likelihood.poolable
        )
        self.cell = self.rows.labels()
        unit = 1 if likelihood.distribution.relative else used.y.mean()
        least = max(likelihood.sigma_floor, likelihood.distribution.least_scale)
        floor = least * unit * np.sqrt(weights.min())
        self._build_problem(likelihood, self.rows.merged(self.cell), floor)

    def _keep_spec(self, spec: Specification) -> None:
        self.spec = spec
        self.name = spec.name
        self.kind = spec.kind
        self.sample = spec.sample
        self.options = spec.options
        self.formula = spec.formula
        self.levels = None

    def _build_problem(
        self, likelihood: GrowthLikelihood, cells: SufficientStats, sigma_floor: float
    ) -> None:
        space = self.options.space(likelihood, self.designs, sigma_floor)
        self.likelihood = likelihood
        self.growth = likelihood.growth
        self.problem = Problem(likelihood, space, cells, priors=self._priors(space))
        self.names = coefficient_names(space, self.designs)
        self.curve_names = list(compress(self.names, space.of_curve))
        self.nuisance_names = list(compress(self.names, ~space.of_curve))
        self.df_model = space.df_curve
        self.k_extra = int(space.free.sum()) - self.df_model

    def _priors(self, space: ParameterSpace) -> tuple[Prior, ...]:
        return priors_in(space, self.options.priors)

    @property
    def without_priors(self) -> Problem:
        """The problem whose nll is the data's alone."""
        return replace(self.problem, priors=()) if self.problem.priors else self.problem

    @cached_property
    def nobs(self) -> int:
        return self.sample.used.n_animals

    @property
    def frequencies(self) -> Array:
        """The number of animals in each of `rows`."""
        counts = self.sample.used.freq_weights
        return np.ones(len(self.rows)) if counts is None else counts

    @property
    def relative_weights(self) -> Array:
        """The sampling weight of one animal of each row, with a mean of one."""
        return self.rows.count / self.frequencies

    def written_out(self) -> tuple[SufficientStats, Indices | slice]:
        """Return a cell for every animal, and the row that each is in."""
        used = self.sample.used
        if used.freq_weights is None:
            return self.rows, slice(None)
        if self.nobs > _MOST_RESAMPLED:
            raise NotImplementedError(
                Message(
                    "This bootstrap draws each animal, and takes {} at most. With so many, "
                    'use the standard errors, or resample hauls with {scheme="cluster"}.',
                    f"{_MOST_RESAMPLED:,}",
                )
            )
        animals = used.written_out(self.nobs)
        weight = self.rows.weight / self.frequencies
        each = replace(self.rows, count=self.relative_weights, weight=weight)
        return each.select(animals), animals

    @property
    def n_levels(self) -> int:
        return 0 if self.levels is None else len(self.levels)

    @property
    def level_name(self) -> str:
        """The columns that make the levels, as text."""
        return "" if self.levels is None else label_text(tuple(self.levels.names))

    @property
    def effective_nobs(self) -> float:
        """Kish's effective sample size, which unequal sampling weights make less than nobs."""
        count = self.rows.count
        return float(count.sum() ** 2 / (count @ self.relative_weights))

    @property
    def spans_days(self) -> bool:
        """Whether the data cover so little time that rates are better given by the day."""
        return self.growth.time_scale < _FEW_MONTHS

    @property
    def season_blocks(self) -> list[Block]:
        return [
            self.problem.space[each.name] for each in self.growth.curve.clock.season
        ]

    @property
    def has_free_season(self) -> bool:
        return not all(block.fixed for block in self.season_blocks)

    @property
    def cell_of_rows(self) -> Indices:
        """The cell in `problem` of each of `rows`."""
        return self.cell

    @property
    def by_row(self) -> Problem:
        """The problem without pooling or priors, for what is needed of each observation."""
        return self.without_priors.on(self.rows)

    @cached_property
    def constants(self) -> Array:
        """Each observation's share of the log-likelihood that no parameter affects."""
        rows = self.rows
        return rows.count * self.likelihood.constants(
            self.sample.used.y, rows.unit_weight
        )

    def with_added_term(self, added_term: Callable[[Array], float]) -> ModelData:
        """Return these data with a user's term in its log-likelihood."""
        other = copy.copy(self)
        other.problem = replace(self.problem, added_term=added_term)
        return other

    def refuse_added_term(self, what: str) -> None:
        """Refuse something that needs the likelihood to be the package's own."""
        if self.problem.added_term:
            raise NotImplementedError(
                f"{what} cannot follow a subclass's own likelihood. Use the default "
                "standard errors, conf_int_profile and compare_lr_test."
            )

    def by_unit(self, rows: Array) -> Array:
        """Return scores whose sums of squares are the independent levels' or animals'."""
        if self.rows.level is not None:
            return cluster_sums(rows, self.rows.level)
        counts = self.sample.used.freq_weights
        return rows if counts is None else rows / np.sqrt(counts)[:, None]

    def leverage(self, params: Array) -> Array:
        """Return that of one animal of each row."""
        return leverage(self.by_row, params) / self.frequencies

    def loglike(self, params: Array) -> float:
        return float(self.constants.sum() - nll(self.without_priors, params).sum())

    def loglikeobs(self, params: Array) -> Array:
        return self.constants - nll(self.by_row, params)

    def scores(self, params: Array) -> Array:
        """Return each observation's share of the log-likelihood's gradient."""
        problem = self.without_priors
        independent = (
            self.likelihood.poolable and self.levels is None and not problem.added_term
        )
        if independent and len(self.rows) > _FULL_CELLS * len(problem.cells):
            return scores_within_cells(problem, params, self.rows, self.cell)
        return scores(self.by_row, params)

    @property
    def user_rows(self) -> SufficientStats:
        """A cell for each row of the user's that is used, at which to predict."""
        rows = self.rows
        return replace(rows, count=np.ones(len(rows)), weight=rows.unit_weight)

    def new_rows(self, exog: Any, transform: bool) -> NewRows:
        """Read the predictors of new data."""
        columns, frame = predictor_columns(self.spec, exog, transform)
        x = self.growth.predictors(np.array(self.kind.predictors(columns)))
        labelled = isinstance(exog, pd.Series | pd.DataFrame) or frame is not None
        index = columns[0].index if labelled else None
        return NewRows(
            self.likelihood.response,
            self.likelihood.predictors(x, self.rows),
            index,
            frame,
        )

    @np.errstate(all="ignore")
    def nuisance_starts(self, params: Array) -> Array:
        """Return starts for the nuisance coefficients that suit the curve in a vector."""
        space = self.problem.space
        params = params.copy()
        for block in space.nuisance:
            default = np.full((1, space.strata), block.parameter.start)
            params[space.where[block.name]] = block.regress(default)[0]
        location, scale = location_and_scale(self.by_row, params)
        squares = self.rows.weight * ((self.rows.mean - location) / scale) ** 2
        # The shape of a distribution does not follow the size of the residuals.
        shapes = [
            space[each.name]
            for each in self.likelihood.distribution.parameters
            if not each.error_scale
        ]
        params[~space.marking(shapes)] *= np.sqrt(
            squares.sum() / self.frequencies.sum()
        )
        return params[~space.of_curve]

    def check(self) -> None:
        """Refuse data that cannot support the model."""
        problem = self.problem
        kind = self.kind
        space = problem.space
        self._check_season()
        free = counted(self.df_model, "free curve parameter")
        if self.levels is not None:
            self._check_levels(self.levels)
        if self.design_points < self.df_model:
            raise InsufficientDataError(
                f"The data have {counted(self.design_points, kind.design_point)} in "
                f"{listed(map(repr, self.sample.predictor_names))}, too few for {free}. "
                "Fix some parameters, or use a simpler curve."
            )
        if self.nobs <= self.df_model:
            raise InsufficientDataError(
                f"{counted(self.nobs, 'observation')} leave no residual degrees "
                f"of freedom after {free}."
            )
        if not space.all_shared:
            self._check_factors()
        elif self.df_model and not (
            self.growth.origin and space[self.growth.origin.name].fixed
        ):
            self._check_growth()

    def _check_season(self) -> None:
        if self.growth.lengths_depend_on_birthday:
            check_not_ring_counts(self.problem.cells.x.age, self.spec.column_names)
        if self.has_free_season:
            self.kind.check_season(self.problem.cells.x, self.spec.column_names)

    @cached_property
    def design_points(self) -> int:
        """The number of distinct places at which the curve is observed."""
        cells = self.problem.cells
        if cells.poolable and cells.level is None and cells.limits is None:
            return len(cells)
        return int(distinct([cells.stratum, *cells.x.columns]).max()) + 1

    def _check_growth(self) -> None:
        used = self.sample.used
        try:
            self.kind.check_growth(
                self.problem.cells, self.likelihood.distribution, self.spec.column_names
            )
        except InsufficientDataError as error:
            outliers = np.flatnonzero(used.y > 10 * np.median(used.y))
            if not len(outliers):
                raise
            raise InsufficientDataError(
                f"The data show no growth, perhaps because {used.length_name!r} is as "
                f"much as {used.y.max():g} in {rows(used.row_labels[outliers])}."
            ) from error

    def _check_levels(self, levels: pd.Index) -> None:
        """Refuse levels that cannot show a random effect."""
        name = label_text(tuple(map(repr, levels.names)))
        if len(levels) == 1:
            raise InsufficientDataError(
                f"{name} has only one level, and a random effect needs at least two."
            )
        nuisance = self.problem.space.nuisance
        if len(levels) == self.nobs and not any(block.fixed for block in nuisance):
            raise InsufficientDataError(
                Message(
                    "Every level of {} has only one observation, so its random effect "
                    "cannot be told from sigma. Give the levels that animals share, or "
                    "leave out {random=}.",
                    name,
                )
            )
        if len(self.options.random_terms) > 1 and not any(
            block.fixed for block in nuisance
        ):
            self._check_two_effects(name)

    def _check_two_effects(self, name: str) -> None:
        """Refuse levels that have too few ages to show both their Linf and their rate."""
        cells = self.problem.cells
        assert cells.level is not None
        if np.bincount(cells.level).max() < 2:
            raise InsufficientDataError(
                Message(
                    "Each level of {} has only one age, so its Linf cannot be told from "
                    "its rate. Keep one term in {random=}.",
                    name,
                )
            )
        if (
            np.bincount(cells.level, cells.count).max() < 3
            and len(np.unique(cells.x.time)) < 3
        ):
            raise InsufficientDataError(
                Message(
                    "Each level of {} is measured at the same two ages at most, so its "
                    "Linf and rate cannot be told from sigma. Keep one term in "
                    "{random=}, or give sigma in {fixed=}.",
                    name,
                )
            )

    def _check_factors(self) -> None:
        """Refuse a factor level whose data cannot support its own parameters."""
        problem = self.problem
        space = self.problem.space
        cells = problem.cells
        season = self.growth.curve.clock.season
        factors = [b for b in space.curve if b.saturated and not b.shared]
        while factors:
            first = factors[0]
            same_factor = [
                b for b in factors if b.size == first.size and b.constant_within(first)
            ]
            factors = [b for b in factors if not any(b is each for each in same_factor)]
            for level in range(first.size):
                part = cells.select(first.level[cells.stratum] == level)
                try:
                    if any(b.parameter in season for b in same_factor):
                        self.kind.check_season(part.x, self.spec.column_names)
                    if len(part) < len(same_factor):
                        raise InsufficientDataError(
                            f"It has {counted(len(part), self.kind.design_point)}, too few "
                            f"for {len(same_factor)} parameters of its own."
                        )
                except InsufficientDataError as error:
                    label = self.describe_strata(first.name).index[
                        np.argmax(first.level == level)
                    ]
                    raise InsufficientDataError(
                        Message(
                            "Level {} cannot be fitted. {}",
                            label_text(label),
                            message_of(error),
                        )
                    ) from None

    def describe_strata(self, *parameters: str) -> pd.DataFrame:
        """Return a row of data for each stratum, indexed by (some) covariates."""
        frame = self.sample.used.frame
        assert self.formula is not None and frame is not None
        first = first_of_each(self.designs.stratum)
        columns = list(self.formula.inputs(self.formula.covariates(*parameters), frame))
        return (
            frame.take(first).set_index(columns, drop=False)
            if columns
            else frame.take(first)
        )


def _share_real_age(spec: Specification, designs: Designs) -> bool:
    """Say whether t0 must be a real age, because strata share it but not their season.

    On a clock that stops, t0 is otherwise in growing time, which depends on ts and NGT.
    """
    origin = spec.growth.origin
    clock = spec.curve.clock
    season = [
        Block(p, UNBOUNDED, designs.matrices[p.name])
        for p in clock.season
        if p.name in designs.matrices
    ]
    if origin is None or not origin.shifts_by or not season:
        return False
    if origin.name in spec.options.constrained or origin.name not in designs.matrices:
        return True
    origin_block = Block(origin, UNBOUNDED, designs.matrices[origin.name])
    return not (
        origin_block.saturated
        and all(block.constant_within(origin_block) for block in season)
    )
