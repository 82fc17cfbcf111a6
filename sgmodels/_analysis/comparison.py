"""Comparing fits to the same observations: by criterion, or by likelihood ratio."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._inference.ratio import RatioTest, ratio_test, restrictions
from sgmodels._messages import listed
from sgmodels._results.by_group import stacked
from sgmodels._typing import Array, Indices

_CRITERIA = ("aic", "aicc", "bic")


def _observations(result: Any) -> Array:
    """Return the predictors and the length, a row for each."""
    fits = result.values() if isinstance(result, Mapping) else [result]
    samples = [fit._study.sample.used for fit in fits]
    return np.hstack([np.vstack([sample.x, sample.y]) for sample in samples])


def _order(observations: Array) -> Indices:
    return np.lexsort(observations.astype(np.float32))  # rounding cannot reorder ties


def _check_same(results: Mapping[Hashable, Any]) -> None:
    (first, reference), *others = (
        (name, _observations(each)) for name, each in results.items()
    )
    for name, rows in others:
        same = rows.shape == reference.shape and np.allclose(
            rows[:, _order(rows)], reference[:, _order(reference)], rtol=1e-6, atol=0
        )
        if not same:
            raise ValueError(
                f"{first!r} and {name!r} were fitted to different observations "
                f"({reference.shape[1]} and {rows.shape[1]} rows), so their "
                "likelihoods cannot be compared. Check for rows dropped from one, or "
                "another unit."
            )


def _check_is_result(value: Any) -> None:
    if not hasattr(value, "aicc") or not hasattr(value, "plot_fit"):
        raise TypeError(
            f"Expected the results of an sgmodels fit, got {type(value).__name__}."
        )


def named(results: Mapping[Hashable, Any] | Iterable[Any]) -> dict[Hashable, Any]:
    """Return results by name, naming those in a list after their models."""
    if hasattr(results, "aicc"):
        results = [results]
    if isinstance(results, Mapping):
        for each in results.values():
            _check_is_result(each)
        return dict(results)
    found: dict[Hashable, Any] = {}
    listing: list[Any] = list(results)
    for each in listing:
        _check_is_result(each)
        base = name = type(each.model).__name__
        number = 1
        while name in found:
            number += 1
            name = f"{base} ({number})"
        found[name] = each
    return found


def compare(
    results: Mapping[Hashable, Any] | Iterable[Any], criterion: str = "aic"
) -> pd.DataFrame:
    """Rank fits to the same observations by an information criterion.

    Parameters
    ----------
    results : dict or list of results
        A dict gives them names. If all are grouped, the fits are ranked within
        each group. Beside ordinary results, a grouped one counts by its totals.
    criterion : {"aic", "aicc", "bic"}

    Returns
    -------
    DataFrame
        A row for each fit, best first, with columns k, llf, aic, delta_aic (named
        after the criterion), weight, and indistinguishable, which marks the fits
        within 2 units of the best. A fit that failed in a group is NaN there.
    """
    key = str(criterion).lower()
    if key not in _CRITERIA:
        raise ValueError(
            f"Unknown criterion {criterion!r}. Use one of {listed(_CRITERIA)}."
        )
    fits = named(results)
    if not fits:
        raise ValueError("There are no results to compare.")
    if not all(isinstance(each, Mapping) for each in fits.values()):
        return _ranked(fits, key)
    labels, *others = (each.model._sample.labels for each in fits.values())
    if any(set(labels) != set(each) for each in others):
        raise ValueError(
            "The results have different groups, so they cannot be ranked group by "
            "group."
        )
    tables = [
        _ranked({name: each.get(label) for name, each in fits.items()}, key)
        for label in labels
    ]
    return stacked(tables, labels)


def _ranked(fits: Mapping[Hashable, Any], criterion: str) -> pd.DataFrame:
    present = {name: fit for name, fit in fits.items() if fit is not None}
    if present:
        _check_same(present)
    columns = {"k": "df_modelwc", "llf": "llf", criterion: criterion}
    table = pd.DataFrame(
        {
            column: [getattr(fit, name, np.nan) for fit in fits.values()]
            for column, name in columns.items()
        },
        pd.Index(list(fits), name="model", tupleize_cols=False),
    )
    table[f"delta_{criterion}"] = delta = table[criterion] - table[criterion].min()
    support = np.exp(-delta / 2)
    table["weight"] = support / support.sum()
    table["indistinguishable"] = delta <= 2
    return table.sort_values(criterion, kind="stable")


def lr_test(full: Any, restricted: Any) -> RatioTest:
    """Return the likelihood-ratio test of one ordinary fit against another."""
    _check_is_result(restricted)
    if isinstance(restricted, Mapping):
        raise TypeError("compare_lr_test takes one fit. For groups, see test_equal.")
    _check_same({"this fit": full, "restricted": restricted})
    studies = full._study, restricted._study
    orders = []
    for fit, study in zip((full, restricted), studies, strict=True):
        orders.append(
            _order(
                np.vstack(
                    [study.rows.weight / study.rows.weight.max(), _observations(fit)]
                )
            )
        )
    wide, narrow = (
        study.rows.select(order) for study, order in zip(studies, orders, strict=True)
    )
    if not np.allclose(
        wide.weight / wide.weight.max(), narrow.weight / narrow.weight.max()
    ):
        raise ValueError("The fits have different weights, so they are not nested.")
    df, on_bound = restrictions(
        studies[0].problem, studies[1].problem, (wide.stratum, narrow.stratum)
    )
    statistic = 2 * (full.llf - restricted.llf)
    if statistic < -1e-3:
        raise ValueError(
            "The restricted fit has the higher likelihood, so the fuller one is at a "
            "local optimum. Refit it without start_params, or from the restricted "
            "estimates."
        )
    return ratio_test(statistic, df, on_bound)
