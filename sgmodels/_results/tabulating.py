"""The arguments of `table`, made into a table."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from sgmodels._analysis import comparison, hypotheses, profiles
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.replicates import Replicates
from sgmodels._reports.table import EstimateTable
from sgmodels._reports.table_rows import estimate_table
from sgmodels._results.bootstrap import BootstrapResults
from sgmodels._results.internals import (
    Comparable,
    replicates_of,
)
from sgmodels._results.ranking import Rivals, named_fits
from sgmodels._typing import Array


def tabulated(
    first: Comparable,
    others: Rivals,
    interval: str | None,
    alpha: float,
    bootstrap: object,
) -> EstimateTable:
    """Return the table of some results, with intervals of the kind asked for."""
    fits = named_fits(first, others)
    if len(fits) > 1:
        comparison.ranking(fits, "aic")  # which refuses those that cannot be compared
    members = [member for fit in fits.values() for member in fit.members]
    kind, limits = chosen_intervals(members, interval, alpha, bootstrap)
    return estimate_table(fits, limits, kind, alpha)


def chosen_intervals(
    fits: Sequence[Fit], interval: str | None, alpha: float, bootstrap: object
) -> tuple[str, Callable[[Fit], Array]]:
    """Return the kind of interval that is asked for, and a function that finds its limits."""
    if bootstrap is not None:
        if interval is not None:
            raise ValueError("Give interval or bootstrap, not both.")
        return "bootstrap", partial(_percentile_limits, _replicates(bootstrap), alpha)
    if interval is None:
        robust = any(fit.best_intervals == "wald" for fit in fits)
        interval = "wald" if robust else "profile"
    if interval == "wald":
        return interval, partial(hypotheses.intervals, alpha=alpha, reliable_only=True)
    if interval != "profile":
        raise ValueError(f'interval must be "profile" or "wald". Got {interval!r}.')
    return interval, partial(profiles.recommended, alpha=alpha)


def _replicates(bootstrap: object) -> list[Replicates]:
    if isinstance(bootstrap, BootstrapResults):
        return [replicates_of(bootstrap)]
    if not isinstance(bootstrap, Mapping | list | tuple):
        raise TypeError(
            f"Expected the results of a bootstrap, got {type(bootstrap).__name__}."
        )
    parts = bootstrap.values() if isinstance(bootstrap, Mapping) else bootstrap
    return [each for part in parts for each in _replicates(part)]


def _percentile_limits(replicates: list[Replicates], alpha: float, fit: Fit) -> Array:
    for each in replicates:
        if np.array_equal(each.fit.params, fit.params):
            limits = each.table(alpha, "percentile")[["lower", "upper"]]
            return np.asarray(limits)[: len(fit.params)]  # without any statistic's rows
    raise ValueError("Give a bootstrap for each fit in the table, in a list.")
