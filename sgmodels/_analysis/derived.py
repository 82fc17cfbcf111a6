"""Functions of the parameters, with delta-method errors."""

from functools import cached_property

import numpy as np
import pandas as pd

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.forms import Function
from sgmodels._input.columns.dates import DAYS_A_YEAR, day_of_year
from sgmodels._input.columns.frames import as_frame
from sgmodels._input.columns.types import Table
from sgmodels._input.prediction_design import new_strata
from sgmodels._typing import Array, Values
from sgmodels.curves._autodiff import value_of
from sgmodels.curves._parameter import wrap


class Quantities:
    """A function of a fit's parameters, for each combination of covariates.

    By default it gives the derived quantities.
    """

    def __init__(
        self, fit: Fit, exog: Table | None, function: Function | None = None
    ) -> None:
        self.fit = fit
        self.space = fit.data.problem.space
        self.index = None
        self.stratum = np.arange(self.space.strata)
        if exog is not None and not self.space.all_shared:
            frame = as_frame(exog)
            self.space, self.stratum, complete = new_strata(
                fit.data, frame, np.ones(len(frame), bool)
            )
            if not complete.all():
                raise ValueError("exog has missing values.")
            self.index = frame.index
        elif not self.space.all_shared:
            self.index = fit.data.describe_strata().index
        self.function = self._near_estimate(function) if function else self._derived
        with np.errstate(all="ignore"):
            self.jets = self.function(self.space.values(fit.params, self.stratum, 1))

    def _derived(self, p: Values) -> Values:
        """Return the derived quantities, with times of year near the estimate's."""
        growth = self.fit.data.growth
        quantities = dict(growth.derived(p))
        estimate = self.space.values(self.fit.params, self.stratum)
        times = growth.curve.clock.calendar(estimate)
        for name, time in times.items():
            quantities[name] = quantities[name] - np.rint(time - wrap(time))
        quantities |= self.fit.data.likelihood.distribution.derived(p)
        if self.fit.data.spans_days:
            quantities["K_per_day"] = quantities["K_annual"] / DAYS_A_YEAR
        kind = self.fit.data.kind
        if kind.by_calendar:
            for name in (name for name in kind.day_parameters if name in p):
                quantities[f"{name}_day"] = day_of_year(
                    p[name] - np.floor(estimate[name])
                )
            quantities |= {
                f"{name}_day": day_of_year(quantities[name]) for name in times
            }
        return quantities

    def _near_estimate(self, function: Function) -> Function:
        """Keep a form's winter point within half a year of the estimate's, in every draw."""

        def unwrapped(p: Values) -> Values:
            values = dict(function(p))
            if "WP" in values:
                estimate = function(self.space.values(self.fit.params, self.stratum))
                years = np.rint(value_of(values["WP"]) - estimate["WP"])
                values["WP"] = values["WP"] - years
                origin = self.fit.data.growth.origin
                if origin and origin.shifts_by:
                    values[origin.name] = (
                        values[origin.name] - years * p[origin.shifts_by]
                    )
            return values

        return unwrapped

    @np.errstate(all="ignore")
    def evaluate(self, params: Array) -> Array:
        """Return the quantities, (..., strata x quantities), for one or many vectors."""
        shape = (*params.shape[:-1], len(self.stratum))
        values = self.function(self.space.values(params, self.stratum)).values()
        stacked = np.stack([np.broadcast_to(each, shape) for each in values], axis=-1)
        return stacked.reshape(*shape[:-1], shape[-1] * len(values))

    def table(self, error: Array, limits: Array) -> pd.DataFrame:
        """Return a row for each stratum and quantity."""
        index = pd.Index(names := list(self.jets))
        if self.index is not None:
            outer = self.index.repeat(len(names))
            levels = [outer.get_level_values(i) for i in range(outer.nlevels)]
            inner = pd.Index(names * len(self.index), name="quantity")
            index = pd.MultiIndex.from_arrays([*levels, inner])
        values = np.column_stack([self.evaluate(self.fit.params), error, limits])
        values[self.fit.set_by_numerical_bounds(self._jacobian), 1:] = np.nan
        return pd.DataFrame(values, index, ["estimate", "std_err", "lower", "upper"])

    @cached_property
    def _jacobian(self) -> Array:
        """The gradient of each of the table's rows, with respect to the coefficients."""
        theta = self.space.coefficients(self.fit.params)
        rows = [theta.jacobian(jet, self.stratum).T for jet in self.jets.values()]
        return np.stack(rows, axis=1).reshape(-1, theta.size)

    @np.errstate(all="ignore")
    def wald(self, alpha: float) -> pd.DataFrame:
        """Return the table with delta-method errors and intervals."""
        fit = self.fit
        error = self.fit.covariance.standard_errors(self._jacobian)
        return self.table(
            error,
            fit.derived_limits(
                list(self.jets), self.evaluate(fit.params), error, alpha
            ),
        )
