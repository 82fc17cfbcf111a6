"""What the summaries of single and grouped fits say."""

from collections.abc import Hashable, Sequence
from itertools import compress

import numpy as np

from sgmodels._analysis import hypotheses, season
from sgmodels._analysis.fit import Fit, detail_names, prior_ranges
from sgmodels._analysis.grouped_fit import GroupedFit, curve_name
from sgmodels._analysis.note import Note, by_kind, remark, with_groups
from sgmodels._analysis.notes import seasonal
from sgmodels._input.columns.dates import day_and_month, day_of_year
from sgmodels._input.model_data import ModelData
from sgmodels._input.sample import Sample
from sgmodels._messages import label_text, listed
from sgmodels._reports.text import Facts, TextSummary, limit_names, number
from sgmodels._typing import Array
from sgmodels._wording import ByInterface, Message

_METHODS = {"search": "global search", "local": "from start_params"}


def _data_facts(data: ModelData, yname: str | None = None) -> Facts:
    return {
        "Dep. Variable": yname or data.sample.length_name,
        data.kind.heading: ", ".join(data.sample.predictor_names),
    }


def _limit_text(name: str, limit: Array) -> str:
    if np.any(limit != limit[0]):
        return name
    return f"{limit[0]:g}" if np.isfinite(limit[0]) else "none"


def _sampling_facts(used: Sample) -> Facts:
    facts: dict[str, object] = {}
    if used.freq_weights is not None:
        facts["Rows of Counts"] = len(used)
    if used.sampling_weights is not None:
        facts["Sampling"] = "weighted"
    if used.limits is not None:
        facts["Length Limits"] = ", ".join(
            _limit_text(name, limit)
            for name, limit in zip(used.limit_names, used.limits, strict=True)
        )
    return facts


def _method_facts(fit: Fit, model: str, sample: Sample) -> Facts:
    data = fit.data
    method = fit.estimate.method
    weighted = (
        "" if data.sample.weights is None or data.kind.has_counts else ", weighted"
    )
    return {
        "Model": model,
        "Errors": data.likelihood.name + weighted,
        **fit.level_facts(),
        **_sampling_facts(sample.used),
        **{f"Prior of {n}": f"95% in {each}" for n, each in prior_ranges(fit).items()},
        "Method": f"{fit.estimator}, {_METHODS.get(method, method)}",
        "Covariance Type": fit.choice.name,
    }


def _criteria(fit: Fit | GroupedFit) -> Facts:
    values = {
        "Log-Likelihood": fit.llf,
        "AIC": fit.aic,
        "AICc": fit.aicc,
        "BIC": fit.bic,
    }
    return {name: f"{value:.2f}" for name, value in values.items()}


def notes_of(fit: Fit) -> list[Note]:
    reason = [remark(fit.reason)] if fit.reason else []
    return [
        *reason,
        *fit.notes,
        *seasonal.notes(fit),
        *_calendar_note(fit),
        *_log_scale_note(fit),
    ]


def season_facts(fit: Fit) -> Facts:
    test = season.season_test(fit)
    if test is None:
        return {}
    return {f"Season p (LR, {test.df} df)": season.pvalue_text(test.pvalue)}


def _tests_note(fit: Fit) -> list[str]:
    """Say which p-values are not Wald ones."""
    tests = [
        f"{fit.names[null.coefficient]} = {null.value:g} ({null.meaning})"
        for null in hypotheses.null_values(fit)
        if null.test(fit)
    ]
    return [f"LR marks the likelihood-ratio test of {listed(tests)}."] if tests else []


def _calendar_note(fit: Fit) -> list[Note]:
    """Return the season's days of the year, if it follows the calendar."""
    data = fit.data
    space = fit.data.problem.space
    seasonal = data.growth.curve.clock.season
    if not data.kind.by_calendar or not seasonal:
        return []
    if not all(block.shared for block in data.season_blocks):
        return [
            remark(
                Message(
                    "The season follows the calendar; {} gives its days of the year.",
                    ByInterface("derived()", "--derived"),
                )
            )
        ]
    p = space.values(fit.params, np.zeros(1, np.intp))
    times = {each.name: p[each.name] for each in seasonal if each.angle}
    times |= data.growth.curve.clock.calendar(p)
    days = {
        name: f"day {int(day_of_year(time[0] % 1))} ({day_and_month(time[0])})"
        for name, time in times.items()
    }
    events = [f"is fastest on {days['ts']}"] if "ts" in days else []
    if days.get("no_growth_start") != days.get("no_growth_end"):
        events.append(
            f"stops from {days['no_growth_start']} to {days['no_growth_end']}"
        )
    elif "WP" in days:
        events.append(f"is slowest on {days['WP']}")
    return (
        [remark(Message("By the calendar, growth {}.", ", and ".join(events)))]
        if events
        else []
    )


def _log_scale_note(fit: Fit) -> list[Note]:
    data = fit.data
    if not data.likelihood.distribution.log_scale:
        return []
    terms = (term for term in data.likelihood.random_terms if term != "K")
    return [
        remark(f"sd_{term}, like sigma, is on the scale of log length.")
        for term in terms
    ]


def std_err_cells(
    fit: Fit, digits: int = 4, on_bound: str = "at bound"
) -> dict[str, str]:
    """Return each standard error, or why there is none."""
    cells = {}
    held = fit.at_bound
    free = fit.data.problem.space.free
    for name, is_free, error in zip(fit.names, free, fit.bse, strict=True):
        why = "unknown" if is_free else "fixed"
        if name in held:
            why = on_bound
        cells[name] = number(error, digits) or why
    for name in compress(fit.names, fit.set_by_numerical_bounds(np.eye(len(free)))):
        if name not in held:  # its error would describe the bound, and not the data
            cells[name] = "unknown"
    return cells


def _test_cells(statistic: float, pvalue: float) -> list[str]:
    if np.isnan(statistic):
        return ["", ""]
    shown = number(statistic, 3) if abs(statistic) > 1 else f"{statistic:.3f}"
    return [shown, f"{pvalue:.3f}"]


def _rows_dropped(data: ModelData) -> int:
    sample = data.sample
    return int(np.sum(sample.missing if data.kind.has_counts else ~sample.kept))


def of_one(
    fit: Fit,
    yname: str | None = None,
    xname: Sequence[str] | None = None,
    title: str | None = None,
    alpha: float = 0.05,
) -> TextSummary:
    """Return the summary of one fit."""
    data = fit.data
    names = data.names if xname is None else list(xname)
    if len(names) != len(data.names):
        raise ValueError(f"xname must have {len(data.names)} names.")
    left = {
        **_data_facts(data, yname),
        **fit.design_facts(),
        **_method_facts(fit, data.name, data.sample),
        "Converged": fit.estimate.converged,
        **season_facts(fit),
    }
    right = {
        "No. Observations": fit.nobs,
        "Rows Dropped": _rows_dropped(data),
        **fit.residual_facts(),
        "Df Model": fit.df_model,
        **({} if fit.parent else _criteria(fit)),
    }
    z = "t" if fit.choice.use_t else "z"
    header = ["coef", "std err", z, f"P>|{z}|", *limit_names(alpha)]
    statistics = np.where(
        hypotheses.times_of_year(fit), np.nan, hypotheses.tvalues(fit)
    )
    pvalues = hypotheses.pvalues(fit)
    limits = hypotheses.intervals(fit, alpha, reliable_only=True)
    by_ratio = [
        null.coefficient for null in hypotheses.null_values(fit) if null.test(fit)
    ]
    rows = {}
    for j, (name, error) in enumerate(std_err_cells(fit).items()):
        test = (
            ["LR", f"{pvalues[j]:.3f}"]
            if j in by_ratio
            else _test_cells(statistics[j], pvalues[j])
        )
        rows[name] = [
            names[j],
            number(fit.params[j]),
            error,
            *test,
            *map(number, limits[j]),
        ]
    source = fit.errors_source
    if np.isnan(fit.bse).any():
        source += " They are conditional on what is fixed or on a bound."
    whose = " for One Group of a Hierarchy" if fit.parent else ""
    title = title or f"{data.growth.curve.name} {data.kind.title} Model Results{whose}"
    tables = [
        [[heading, *header], *(rows[name] for name in section)]
        for heading, section in fit.sections.items()
    ]
    lead = fit.lead
    notes = [note.text for note in notes_of(fit) if note is not lead]
    return TextSummary(
        title,
        left,
        right,
        tables,
        [*notes, " ".join([source, *_tests_note(fit)])],
        lead=lead.text if lead else "",
    )


def facts_of_groups(grouped: GroupedFit, first: Fit) -> tuple[Facts, Facts]:
    """Return both columns of facts, with the method that the `first` fit shows."""
    fits = grouped.members
    models = ", ".join(dict.fromkeys(fit.data.name for fit in fits))
    left = {
        **_data_facts(first.data),
        **_method_facts(first, models, grouped.sample),
        "Grouped By": label_text(tuple(grouped.labels.names)),
    }
    of_all = f" of {len(grouped.labels)}" if grouped.failures else ""
    rows_used = sum(len(fit.data.sample) - _rows_dropped(fit.data) for fit in fits)
    right = {
        "No. Groups": f"{len(fits)}{of_all}",
        "No. Observations": grouped.nobs,
        "Rows Dropped": len(grouped.sample) - rows_used,
        **_criteria(grouped),
    }
    return left, right


def estimate_rows(
    label: Hashable, fit: Fit, names: Sequence[str]
) -> list[list[object]]:
    """Return one group's row of estimates, and the row of their standard errors."""
    values = dict(zip(fit.names, fit.params, strict=True)) | fit.statistics()
    errors = {n: f"({e})" for n, e in std_err_cells(fit, 3, "bound").items()}
    front = [label_text(label), *fit.grades().values(), fit.nobs]
    return [
        [*front, *(number(values.get(name, np.nan), 3) for name in names)],
        [*[""] * len(front), *(errors.get(name, "") for name in names)],
    ]


def rows_without_group(grouped: GroupedFit) -> list[str]:
    group = grouped.sample.group
    orphans = 0 if group is None else int(np.sum(group < 0))
    return [f"Rows dropped because their group is missing: {orphans}."] * bool(orphans)


def of_groups(grouped: GroupedFit, title: str | None = None) -> TextSummary:
    """Return the summary of groups fitted apart: estimates, errors, then notes."""
    fits = grouped.fits
    first = next(iter(fits.values()))
    left, right = facts_of_groups(grouped, first)

    group_notes = {label: notes_of(fit) for label, fit in fits.items()}
    kinds = by_kind(group_notes | grouped.failure_notes)
    tests = {label: season.season_test(fit) for label, fit in fits.items()}
    tested = any(tests.values())

    params = grouped.by_parameter(lambda fit: fit.params)
    names = [*params.columns.drop(detail_names(first)), *first.statistics()]
    front = [left["Grouped By"], *first.grades(), "n"]
    table = [[*front, *names, "AIC", *["season p"] * tested, "notes"]]
    for label, fit in fits.items():
        marks = ",".join(str(i) for i, kind in enumerate(kinds, 1) if label in kind)
        test = tests[label]
        pvalue = [season.pvalue_text(test.pvalue) if test else ""] * tested
        estimates, errors = estimate_rows(label, fit, names)
        table.append([*estimates, f"{fit.aic:.1f}", *pvalue, marks])
        table.append([*errors, *[""] * (2 + tested)])
    source = f"Brackets hold standard errors. {first.errors_source}"
    if tested:
        source += ' A small "season p", by the likelihood ratio, shows a season.'
    notes = [*map(with_groups, kinds), *rows_without_group(grouped), source]
    title = (
        title or f"{curve_name(grouped)} {first.data.kind.title} Model Results by Group"
    )
    return TextSummary(title, left, right, [table], notes)
