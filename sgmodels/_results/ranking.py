"""Several results side by side: naming them, and ranking them."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import pandas as pd

from sgmodels._analysis import comparison
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.grouped_fit import GroupedFit, curve_name
from sgmodels._results.internals import (
    Comparable,
    fit_of,
)

Rivals = Comparable | Mapping[Any, Comparable] | Iterable[Comparable]


def comparable_fit(results: object) -> Fit | GroupedFit:
    """Return the fit inside what a user gave as the results of a growth curve."""
    if not isinstance(results, Comparable):
        raise TypeError(
            f"Expected the results of an sgmodels fit with a growth curve, got "
            f"{type(results).__name__}. To compare mixtures, see their aic, bic and bics."
        )
    return fit_of(results)


def by_name(
    results: Rivals, default: Callable[[Fit | GroupedFit], str] = lambda fit: fit.name
) -> dict[Hashable, Fit | GroupedFit]:
    """Return some results' fits, with a `default` name for those in a list."""
    if isinstance(results, Comparable):
        results = [results]
    if isinstance(results, Mapping):
        return {name: comparable_fit(each) for name, each in results.items()}
    fits: dict[Hashable, Fit | GroupedFit] = {}
    for fit in map(comparable_fit, results):
        name = default(fit)
        copies = 1
        while name in fits:
            copies += 1
            name = f"{default(fit)} ({copies})"
        fits[name] = fit
    return fits


def named_fits(first: Comparable, others: Rivals) -> dict[Hashable, Any]:
    """Return fits by name. The first is named for its curve, unless `others` names it."""
    if isinstance(others, Mapping) and not isinstance(others, Comparable):
        rest = by_name(others)
        named_first = {n: f for n, f in rest.items() if f is fit_of(first)} or by_name(
            first, curve_name
        )
        rest = {n: f for n, f in rest.items() if f is not fit_of(first)}
        fits = named_first | {
            f"{n} (2)" if n in named_first else n: f for n, f in rest.items()
        }
    else:
        listing: list[Any] = [others] if isinstance(others, Comparable) else [*others]
        fits = by_name([first, *listing], curve_name)
    if len({bool(fit.group_names) for fit in fits.values()}) > 1:
        raise ValueError("Grouped and ordinary results cannot be shown together.")
    return fits


def compare(results: Rivals, criterion: str = "aic") -> pd.DataFrame:
    """Rank fits to the same observations by an information criterion.

    Parameters
    ----------
    results : dict or list of results
        A dict gives them names. If all are grouped, the fits are ranked within
        each group. Beside ordinary or hierarchical results, a grouped one counts by its
        totals.
    criterion : {"aic", "aicc", "bic"}

    Returns
    -------
    DataFrame
        A row for each fit, best first, with columns k, llf, aic, delta_aic (named
        after the criterion), weight, and indistinguishable, which marks the fits
        within 2 units of the best. A fit that failed in a group is NaN there. Length
        frequencies are ranked by QAIC, which divides llf by the overdispersion. They have the
        further columns inflation, qaic and delta_qaic, and delta_aic equals the last. Under
        sampling weights or clusters, the weights and the 2 units allow for a column
        design_effect.

    Examples
    --------
    >>> import sgmodels as sg
    >>> fish = sg.datasets.simulate_sites().query("site == 'Lake'")
    >>> fit = sg.SomersVB.from_formula("length ~ age", fish).fit()
    >>> held = sg.SomersVB.from_formula("length ~ age", fish, fixed={"C": 1}).fit()
    >>> sg.compare({"C free": fit, "C = 1": held})[["k", "delta_aic", "weight"]].round(1)
            k  delta_aic  weight
    model
    C free  6        0.0     0.9
    C = 1   5        5.5     0.1
    """
    fits = by_name(results)
    table = comparison.ranking(fits, criterion)
    comparison.warn_of_ranking(fits, criterion)
    return table
