"""What the summaries of single and grouped fits say."""

from collections.abc import Sequence

import numpy as np

from sgmodels._analysis import hypotheses
from sgmodels._analysis.fit import Fit, GroupedFit, curve_name
from sgmodels._analysis.frequencies.fit import FrequencyFit
from sgmodels._analysis.notes.fit_warnings import notes_on
from sgmodels._input.cov_type import DESCRIPTIONS
from sgmodels._input.dates import day_and_month, day_of_year
from sgmodels._input.model_data import ModelData
from sgmodels._likelihoods.frequencies.cohorts import age_classes
from sgmodels._likelihoods.sufficient_statistics import distinct
from sgmodels._messages import label_text, listed
from sgmodels._reports.text import Facts, TextSummary, limit_names, number

_SECTIONS = {
    "Recruitment": ("lag", "share"),
    "Mortality": ("Z",),
    "Selection": ("L50", "delta"),
    "Spread": ("cv_Linf", "sd_zero", "cv_K"),
}
_METHODS = {"search": "ML, global search", "local": "ML, from start_params"}


def _data(data: ModelData, yname: str | None = None) -> Facts:
    length, *predictors = data.sample.names
    return {"Dep. Variable": yname or length, data.kind.heading: ", ".join(predictors)}


def _method(fit: Fit, model: str) -> Facts:
    data = fit.data
    method = fit.estimate.method
    weighted = (
        "" if data.sample.weights is None or data.kind.has_counts else ", weighted"
    )
    random = {}
    if data.levels is not None:
        random["Random"] = (
            f"{data.options.random} by {label_text(tuple(data.levels.names))}"
        )
    return {
        "Model": model,
        "Errors": data.likelihood.name + weighted,
        **random,
        "Method": _METHODS.get(method, f"ML, {method}"),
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


def _notes(fit: Fit) -> list[str]:
    notes = [note.text for note in notes_on(fit)]
    return [text for text in (fit.reason, *notes, _calendar(fit), _scale(fit)) if text]


def _calendar(fit: Fit) -> str:
    """Return the season's days of the year, if it follows the calendar."""
    data = fit.data
    space = fit.data.problem.space
    season = data.growth.curve.clock.season
    if not data.kind.by_calendar or not season:
        return ""
    if not all(space[each.name].shared for each in season):
        return "The season follows the calendar; derived() gives its days of the year."
    p = space.values(fit.params, np.zeros(1, np.intp))
    days = {
        name: f"day {int(day_of_year(time[0] % 1))} ({day_and_month(time[0])})"
        for name, time in {
            **{e.name: p[e.name] for e in season},
            **data.growth.curve.clock.calendar(p),
        }.items()
    }
    slow = f"is slowest on {days['WP']}"
    if days.get("no_growth_start") != days.get("no_growth_end"):
        slow = f"stops from {days['no_growth_start']} to {days['no_growth_end']}"
    fast = f"is fastest on {days['ts']}, and " if "ts" in days else ""
    return f"By the calendar, growth {fast}{slow}."


def _scale(fit: Fit) -> str:
    data = fit.data
    if data.options.random and data.likelihood.centre == "median":
        return f"sd_{data.options.random}, like sigma, is on the scale of log length."
    return ""


def _errors(fit: Fit, digits: int = 4) -> dict[str, str]:
    """Return each standard error, or why there is none."""
    found = {}
    held = fit.at_bound
    free = fit.data.problem.space.free
    for name, is_free, error in zip(fit.data.names, free, fit.bse, strict=True):
        why = "at bound" if name in held else "unknown" if is_free else "fixed"
        found[name] = number(error, digits) or why
    return found


def _test(statistic: float, pvalue: float) -> list[str]:
    if np.isnan(statistic):
        return ["", ""]
    shown = number(statistic, 3) if abs(statistic) > 1 else f"{statistic:.3f}"
    return [shown, f"{pvalue:.3f}"]


def _points(fit: Fit) -> Facts:
    data = fit.data
    if not isinstance(fit, FrequencyFit):
        count = distinct(list(data.problem.cells.x)).max() + 1
        return {f"{data.kind.design_point.title()}s": int(count)}
    likelihood = fit.data.likelihood
    p = data.problem.values(fit.params)
    ages = np.ceil(age_classes(data.growth.curve, p, likelihood.ages)).item()
    return {
        "Dates": len(fit.counts),
        "Class Width": f"{likelihood.classes.width:g}",
        "Age Classes": f"{ages:.0f}",
    }


def _dropped(data: ModelData) -> int:
    sample = data.sample
    return int(np.sum(sample.missing if data.kind.has_counts else ~sample.kept))


def _sections(data: ModelData, table: list[list[str]]) -> list[list[list[str]]]:
    """Split the table of a fit to length frequencies, so that growth stands apart."""
    (_, *header), *rows = table
    parts: dict[str, list[list[str]]] = {}
    for name, row in zip(data.names, rows, strict=True):
        title = next(
            (title for title, names in _SECTIONS.items() if name in names), "Growth"
        )
        parts.setdefault(title, [[title, *header]]).append(row)
    return list(parts.values())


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
        **_data(data, yname),
        **_points(fit),
        **_method(fit, data.name),
        "Converged": fit.estimate.converged,
    }
    right = {
        "No. Observations": fit.nobs,
        "Rows Dropped": _dropped(data),
        **({} if data.levels is None else {"No. Levels": len(data.levels)}),
        **(
            {"Df Residuals": fit.df_resid}
            if fit.dispersion is None
            else {"Dispersion": f"{fit.dispersion:.2f}"}
        ),
        "Df Model": fit.df_model,
        **_criteria(fit),
    }
    z = "t" if fit.choice.use_t else "z"
    table = [["", "coef", "std err", z, f"P>|{z}|", *limit_names(alpha)]]
    statistics = hypotheses.tvalues(fit)
    pvalues = hypotheses.pvalues(fit)
    limits = fit.limits(fit.params, fit.bse, alpha)
    for j, error in enumerate(_errors(fit).values()):
        test = _test(statistics[j], pvalues[j])
        table.append(
            [names[j], number(fit.params[j]), error, *test, *map(number, limits[j])]
        )
    source = DESCRIPTIONS[fit.choice.name]
    if np.isnan(fit.bse).any():
        source += " They are conditional on what is fixed or on a bound."
    title = title or f"{data.growth.curve.name} {data.kind.title} Model Results"
    tables = _sections(data, table) if isinstance(fit, FrequencyFit) else [table]
    return TextSummary(title, left, right, tables, [*_notes(fit), source])


def of_groups(grouped: GroupedFit, title: str | None = None) -> TextSummary:
    """Return the summary of groups fitted apart: estimates, errors, then notes."""
    fits = grouped.fits
    sample = grouped.sample
    first = next(iter(fits.values()))
    by = label_text(tuple(grouped.labels.names))
    models = ", ".join(dict.fromkeys(fit.data.name for fit in fits.values()))
    left = {**_data(first.data), **_method(first, models), "Grouped By": by}
    of_all = f" of {len(grouped.labels)}" if grouped.failures else ""
    right = {
        "No. Groups": f"{len(fits)}{of_all}",
        "No. Observations": grouped.nobs,
        "Rows Dropped": len(sample)
        - sum(len(f.data.sample) - _dropped(f.data) for f in fits.values()),
        **_criteria(grouped),
    }

    # A note that several groups share is given once.
    own = {label: _notes(fit) for label, fit in fits.items()}
    own |= {label: [f"Not fitted. {why}"] for label, why in grouped.failures.items()}
    shared: dict[str, list[str]] = {}
    for label, texts in own.items():
        for text in texts:
            shared.setdefault(text, []).append(label_text(label))
    place = {text: i for i, text in enumerate(shared, 1)}

    params = grouped.by_parameter(lambda fit: fit.params)
    if first.dispersion is not None:  # the rest is in each group's own summary
        params = params.drop(columns=first.data.nuisance_names)
        params["dispersion"] = [fit.dispersion for fit in fits.values()]
    table = [[by, "n", *params, "AIC", "notes"]]
    for (label, fit), values in zip(fits.items(), params.to_numpy(), strict=True):
        marks = ",".join(map(str, sorted(place[text] for text in own[label])))
        estimates = [number(value, 3) for value in values]
        table.append([label_text(label), fit.nobs, *estimates, f"{fit.aic:.1f}", marks])
        errors = {n: f"({e.removeprefix('at ')})" for n, e in _errors(fit, 3).items()}
        table.append(["", "", *(errors.get(name, "") for name in params), "", ""])
    notes = [f"{listed(labels, 12)}: {text}" for text, labels in shared.items()]
    if sample.group is not None and (orphans := int(np.sum(sample.group < 0))):
        notes.append(f"Rows dropped because their group is missing: {orphans}.")
    notes.append(f"{DESCRIPTIONS[first.choice.name]} They are in brackets.")
    title = (
        title or f"{curve_name(grouped)} {first.data.kind.title} Model Results by Group"
    )
    return TextSummary(title, left, right, [table], notes)
