"""What the summaries of single and grouped fits say."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from sgmodels._input.cov_type import DESCRIPTIONS
from sgmodels._messages import label_text, listed
from sgmodels._reports.text import TextSummary, number

if TYPE_CHECKING:
    from sgmodels._results.grouped import GroupedResults
    from sgmodels._results.single import GrowthResults

_METHODS = {"search": "ML, global search", "local": "ML, from start_params"}


def limit_names(alpha: float) -> list[str]:
    return [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]


def _setting(
    results: GrowthResults, model: str, yname: str | None
) -> list[tuple[str, object]]:
    names, method = results._study.sample.names, results._estimate.method
    return [
        ("Dep. Variable", yname or names[0]),
        ("Age" if len(names) == 2 else "Release, times", ", ".join(names[1:])),
        ("Model", model),
        (
            "Errors",
            results.model.errors + ", weighted" * (results.model.weights is not None),
        ),
        ("Method", _METHODS.get(method, f"ML, {method}")),
        ("Covariance Type", results.cov_type),
    ]


def _criteria(results: GrowthResults | GroupedResults) -> list[tuple[str, object]]:
    values = {
        "Log-Likelihood": results.llf,
        "AIC": results.aic,
        "AICc": results.aicc,
        "BIC": results.bic,
    }
    return [(name, f"{value:.2f}") for name, value in values.items()]


def _notes(results: GrowthResults) -> list[str]:
    return [results.reason, *results.notes] if results.reason else results.notes


def _errors(results: GrowthResults, digits: int = 4) -> list[str]:
    """Return each standard error, or why there is none."""
    free, held = results._study.problem.space.free, results.at_bound
    return [
        "fixed"
        if not is_free
        else number(error, digits) or ("at bound" if name in held else "unknown")
        for name, is_free, error in zip(
            results._study.names, free, results.bse, strict=True
        )
    ]


def of_one(
    results: GrowthResults,
    yname: str | None,
    xname: Sequence[str] | None,
    title: str | None,
    alpha: float,
) -> TextSummary:
    """Return the summary of one fit."""
    study, model = results._study, type(results.model).__name__
    names = study.names if xname is None else list(xname)
    if len(names) != len(study.names):
        raise ValueError(f"xname must have {len(study.names)} names.")
    left = [*_setting(results, model, yname), ("Converged", results.converged)]
    right = [
        ("No. Observations", results.nobs),
        ("Rows Dropped", len(study.sample) - results.nobs),
        ("Df Residuals", results.df_resid),
        ("Df Model", results.df_model),
        *_criteria(results),
    ]
    left.insert(
        2,
        (
            f"{study.kind.point.title()}s",
            len(study.problem.cells.pooled())
            if study.designs.matrices
            else len(study.problem.cells),
        ),
    )
    z = "t" if results.use_t else "z"
    table = [["", "coef", "std err", z, f"P>|{z}|", *limit_names(alpha)]]
    columns = (
        results.params,
        _errors(results),
        results.tvalues,
        results.pvalues,
        results.conf_int(alpha),
    )
    for name, value, error, statistic, pvalue, limits in zip(
        names, *columns, strict=True
    ):
        test = (
            ["", ""]
            if np.isnan(statistic)
            else [
                number(statistic, 3) if abs(statistic) > 1 else f"{statistic:.3f}",
                f"{pvalue:.3f}",
            ]
        )
        table.append([name, number(value), error, *test, *map(number, limits)])
    notes = _notes(results)
    notes.append(
        DESCRIPTIONS[results.cov_type]
        + " They are conditional on what is fixed or on a bound."
        * bool(np.isnan(results.bse).any())
    )
    title = title or f"{study.growth.curve.name} {study.kind.title} Model Results"
    return TextSummary(title, (left, right), [table], notes)


def of_groups(grouped: GroupedResults, title: str | None) -> TextSummary:
    """Return the summary of groups fitted apart: estimates, errors, then notes."""
    fits = {label: fit._results for label, fit in grouped.items()}
    first, sample = next(iter(fits.values())), grouped.model._sample
    models = list(dict.fromkeys(type(fit.model).__name__ for fit in fits.values()))
    by = ", ".join(map(str, grouped._labels.names))
    left = [*_setting(first, ", ".join(models), None), ("Grouped By", by)]
    right = [
        (
            "No. Groups",
            f"{len(fits)} of {len(fits) + len(grouped.failures)}"
            if grouped.failures
            else len(fits),
        ),
        ("No. Observations", grouped.nobs),
        ("Rows Dropped", len(sample) - grouped.nobs),
        *_criteria(grouped),
    ]

    # A note that several groups share is given once.
    shared: dict[str, list[str]] = {}
    for label, fit in fits.items():
        for note in _notes(fit):
            shared.setdefault(note, []).append(label_text(label))
    for label, reason in grouped.failures.items():
        shared.setdefault(f"Not fitted. {reason}", []).append(label_text(label))
    place = {note: i for i, note in enumerate(shared, 1)}

    names = list(grouped.params.columns)
    table = [[by, "n", *names, "AIC", "notes"]]
    for label, fit in fits.items():
        values = dict(zip(fit._study.names, fit.params, strict=True))
        errors = dict(zip(fit._study.names, _errors(fit, 3), strict=True))
        own = ",".join(map(str, sorted(place[note] for note in _notes(fit))))
        estimates = [number(values.get(name, np.nan), 3) for name in names]
        table.append(
            [label_text(label), str(fit.nobs), *estimates, f"{fit.aic:.1f}", own]
        )
        below = [
            f"({errors[name].removeprefix('at ')})" if name in errors else ""
            for name in names
        ]
        table.append(["", "", *below, "", ""])
    notes = [f"{listed(labels, 12)}: {note}" for note, labels in shared.items()]
    if sample.group is not None and (orphans := int(np.sum(sample.group < 0))):
        notes.append(f"Rows dropped because their group is missing: {orphans}.")
    notes.append(f"{DESCRIPTIONS[first.cov_type]} They are in brackets.")
    curves = " and ".join(
        dict.fromkeys(fit._study.growth.curve.name for fit in fits.values())
    )
    title = title or f"{curves} {first._study.kind.title} Model Results by Group"
    return TextSummary(title, (left, right), [table], notes)
