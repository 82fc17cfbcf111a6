"""Functions of the parameters, with delta-method errors."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sgmodels._estimation.space import Space
from sgmodels._input.formula import as_frame
from sgmodels._input.new_data import covariate_points
from sgmodels._input.study import Study
from sgmodels._typing import Array, Indices, Values
from sgmodels.curves._forms import forms_named
from sgmodels.curves._jet import Jet
from sgmodels.curves._parameter import wrap

if TYPE_CHECKING:
    from sgmodels._results.single import GrowthResults

# Maps the curve's parameters to named quantities.
Function = Callable[[Values], Values]


def check_alpha(alpha: float) -> None:
    if not 0 < alpha < 1:
        raise ValueError(f"alpha must be between 0 and 1, such as 0.05. Got {alpha!r}.")


def derived_quantities(
    study: Study, params: Array, space: Space, stratum: Indices
) -> Function:
    """Return the function for derived quantities, with times of year near `params`'."""
    times = study.growth.curve.clock.calendar(space.values(params, stratum))
    years = {name: np.rint(time - wrap(time)) for name, time in times.items()}

    def function(p: Values) -> Values:
        found = study.growth.derived(p)
        return {**found, **{name: found[name] - each for name, each in years.items()}}

    return function


def other_form(study: Study, name: str, given: Mapping[str, float]) -> Function:
    """Return the function for the parameters in another form."""
    growth = study.growth
    forms = {form.curve: form for form in forms_named(name)}
    if growth.curve.name not in forms:
        raise ValueError(
            f"{name} is a form of the {' and '.join(forms)} curve, not of "
            f"{growth.curve.name}."
        )
    form = forms[growth.curve.name]
    if set(given) != set(form.given):
        takes = (
            f"needs {', '.join(form.given)}, the age at recruitment"
            if form.given
            else "takes no more arguments"
        )
        raise ValueError(f"The {name} form {takes}.")
    if form.given and not growth.origin:
        raise ValueError(f"The {name} form needs ages, which tagging data lack.")

    def function(p: Values) -> Values:
        own = {each.name: p[each.name] for each in growth.parameters}
        if growth.origin:
            return form.from_canonical(own, **given)
        found = form.from_canonical({**own, "t0": 0.0})
        return {key: value for key, value in found.items() if key != "t0"}

    return function


class Strata:
    """The combinations of covariates for which quantities are reported."""

    def __init__(self, study: Study, exog: Any) -> None:
        self.space, self.index = study.problem.space, None
        self.stratum = np.arange(self.space.strata)
        if exog is not None and not self.space.plain:
            frame = as_frame(exog)
            at = covariate_points(study, frame, np.ones(len(frame), bool))
            if not at.complete.all():
                raise ValueError("exog has missing values.")
            self.space, self.stratum, self.index = (
                at.problem.space,
                at.problem.cells.stratum,
                frame.index,
            )
        elif not self.space.plain:
            self.index = study.describe_strata().index

    def evaluate(self, function: Function, params: Array) -> Array:
        """Return the quantities, (..., strata x quantities), for one or many vectors."""
        p = self.space.values(params, self.stratum)
        shape = (*params.shape[:-1], len(self.stratum))
        with np.errstate(all="ignore"):
            found = [np.broadcast_to(each, shape) for each in function(p).values()]
        return np.stack(found, axis=-1).reshape(*shape[:-1], shape[-1] * len(found))

    def names(self, function: Function, params: Array) -> list[str]:
        with np.errstate(all="ignore"):
            return list(function(self.space.values(params, self.stratum)))

    def table(
        self, names: list[str], estimate: Array, error: Array, limits: Array
    ) -> pd.DataFrame:
        """Return a row for each stratum and quantity."""
        index = pd.Index(names)
        if self.index is not None:
            outer = self.index.repeat(len(names))
            levels = [outer.get_level_values(i) for i in range(outer.nlevels)]
            inner = pd.Index(names * len(self.index), name="quantity")
            index = pd.MultiIndex.from_arrays([*levels, inner])
        columns = {
            "estimate": estimate,
            "std_err": error,
            "lower": limits[:, 0],
            "upper": limits[:, 1],
        }
        return pd.DataFrame(columns, index)

    def wald(
        self, results: GrowthResults, function: Function, alpha: float
    ) -> pd.DataFrame:
        """Return the table with delta-method errors and intervals."""
        p = self.space.values(results.params, self.stratum, 1)
        with np.errstate(all="ignore"):
            found = function(p)
            errors = [
                standard_errors(results, self.space, jet, self.stratum)
                for jet in found.values()
            ]
        estimate, error = (
            self.evaluate(function, results.params),
            np.stack(errors, axis=-1).ravel(),
        )
        limits = estimate[:, None] + results._critical(alpha) * error[:, None] * [-1, 1]
        return self.table(list(found), estimate, error, limits)


def standard_errors(
    results: GrowthResults, space: Space, jet: Jet, stratum: Indices
) -> Array:
    """Return the delta-method error of a quantity in each stratum."""
    return results._covariance.standard_errors(
        space.point(results.params).jacobian(jet, stratum).T
    )
