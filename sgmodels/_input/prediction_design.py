"""The rows at which a fit is evaluated: its own, or those of new data."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sgmodels._estimation.parameter_space import ParameterSpace
from sgmodels._input.columns.alignment import by_label
from sgmodels._input.columns.conversion import to_codes
from sgmodels._input.columns.frames import as_pandas
from sgmodels._input.columns.types import Labelled, NewData
from sgmodels._input.formulas import designs as design_matrices
from sgmodels._input.keywords.sampling_design import limits_of_new_rows
from sgmodels._input.model_data import ModelData
from sgmodels._likelihoods.response import Response
from sgmodels._likelihoods.sufficient_statistics import SufficientStats, observations
from sgmodels._typing import Array, Indices, Mask, Quantity, Values


@dataclass(frozen=True)
class PredictionDesign:
    """The rows at which to evaluate a fit.

    Attributes
    ----------
    response : Response
        What is predicted there.
    space : ParameterSpace
        With the design matrices of these rows.
    cells : SufficientStats
        One for each complete row, with no response.
    complete : ndarray
        Which of the user's rows those are.
    index : Index or None
        The user's row labels.
    fitted_level : ndarray or None
        Under a random effect, each cell's level in the fit, or -1 for a new one.
    increments : bool
        Whether predictions are reported as growth from a starting length.
    """

    response: Response
    space: ParameterSpace
    cells: SufficientStats
    complete: Mask
    index: pd.Index | None
    fitted_level: Indices | None = None
    increments: bool = False

    @property
    def offset(self) -> Array | float:
        """What each cell's length has over the user's response."""
        return self.cells.x.starting_length if self.increments else 0.0

    def values(self, params: Array, order: int = 0) -> Values:
        """Return each parameter in each cell, for one or many vectors."""
        return self.space.values(params, self.cells.stratum, order)

    def prediction(self, params: Array, order: int = 0) -> Quantity:
        """Return the length predicted in each cell, without any random effect."""
        return self.response.prediction(self.cells.x, self.values(params, order))

    def location_and_scale(self, params: Array) -> tuple[Array, Array]:
        return self.response.location_and_scale(self.cells, self.values(params))

    def in_all_rows(self, values: Array) -> Array:
        """Return values for all the user's rows, with NaN in the incomplete ones."""
        full = np.full((len(self.complete), *values.shape[1:]), np.nan)
        full[self.complete] = values
        return full

    def labelled(self, values: Array) -> Labelled:
        """Return values `in_all_rows`, as pandas if the rows came from pandas."""
        full = self.in_all_rows(values)
        if self.index is None:
            return full
        return (pd.Series if full.ndim == 1 else pd.DataFrame)(full, self.index)


def prediction_design(
    data: ModelData,
    exog: NewData = None,
    transform: bool = True,
    weights: ArrayLike | None = None,
    *,
    limited: bool = False,
) -> PredictionDesign:
    """Return the fit's own rows, or those of new data: if `limited`, with length limits."""
    if exog is None:
        rows = data.user_rows
        design = PredictionDesign(
            response=data.likelihood.response,
            space=data.problem.space,
            cells=rows,
            complete=np.ones(len(rows), bool),
            index=data.sample.used.index,
            fitted_level=rows.level,
        )
    else:
        new = data.new_rows(as_pandas(exog), transform)
        complete = np.isfinite(sum(new.x.columns))
        space, stratum, complete = new_strata(data, new.frame, complete)
        level, fitted_level = _levels(data, new.frame, complete)
        n = len(stratum)
        cells = observations(
            new.x.select(complete), stratum, np.zeros(n), np.ones(n), level
        )
        if limited and data.rows.limits is not None:
            limits = limits_of_new_rows(data.sample, new.frame, len(complete))[
                :, complete
            ]
            cells = replace(cells, limits=new.response.distribution.link_limits(limits))
        design = PredictionDesign(
            new.response,
            space,
            cells,
            complete,
            index=new.labels,
            fitted_level=fitted_level,
        )
    design = replace(design, increments=data.sample.increments)
    if not data.likelihood.mixed:  # any levels then have no effects to predict from
        design = replace(design, fitted_level=None)
    if weights is None:
        return design
    weight = row_weights(weights, design.index, len(design.complete))[design.complete]
    return replace(design, cells=replace(design.cells, weight=weight))


def row_weights(weights: ArrayLike, index: pd.Index | None, size: int) -> Array:
    """Return a weight for each of some new rows."""
    if isinstance(weights, pd.Series) and index is not None:
        weights = by_label(weights, index, "weights")
    weights = np.asarray(weights, float)
    if weights.shape not in ((), (size,)) or not np.all(weights > 0):
        raise ValueError("weights must be positive: one in all, or one for each row.")
    return np.broadcast_to(weights, size)


def _levels(
    data: ModelData, frame: pd.DataFrame | None, complete: Mask
) -> tuple[Indices | None, Indices | None]:
    """Return which new rows share a level, and which level of the fit each has.

    A row that names no level has a new one of its own.
    """
    if data.levels is None:
        return None, None
    row = np.arange(complete.sum())
    names = list(data.levels.names)
    if frame is None or not all(name in frame for name in names):
        return row, np.full(len(row), -1)
    code, labels = to_codes([frame[name][complete] for name in names])
    level_of = {label: i for i, label in enumerate(data.levels)}
    fitted_level = np.array([*(level_of.get(label, -1) for label in labels), -1])[code]
    return np.where(code < 0, len(labels) + row, code), fitted_level


def new_strata(
    data: ModelData, frame: pd.DataFrame | None, complete: Mask
) -> tuple[ParameterSpace, Indices, Mask]:
    """Code the covariates of new rows as the fit did.

    Return the space, the stratum of each row that has every value, and which those are.
    """
    space = data.problem.space
    if not data.designs.matrices:
        return space, np.zeros(complete.sum(), np.intp), complete
    if frame is None or data.formula is None:
        raise ValueError(
            "This fit has param_formulas, so new data must be a DataFrame that "
            "has their columns too."
        )
    designs, has_covariates = design_matrices.for_new_rows(
        data.formula, data.sample.used.frame, frame[complete]
    )
    complete = complete.copy()
    complete[complete] = has_covariates
    for name, matrix in designs.matrices.items():
        space = space.replacing(replace(space[name], design=matrix))
    return space, designs.stratum, complete
