"""The summary of a hierarchical fit: the population, and then its groups."""

from sgmodels._analysis.grouped_fit import curve_name
from sgmodels._analysis.hierarchical.fits import HierarchicalFit
from sgmodels._analysis.note import by_kind, with_groups
from sgmodels._reports import summaries
from sgmodels._reports.text import TextSummary, limit_names, number

_LEGEND = (
    "The population's curve is the typical group's. \"sd among\" is the standard deviation "
    "among groups, which the method keeps above 0 even if they are all alike. Each group's "
    "estimates are pulled toward the population's, and brackets hold their standard errors."
)


def of_hierarchy(grouped: HierarchicalFit, title: str | None = None) -> TextSummary:
    fit = grouped.parent
    left, right = summaries.facts_of_groups(grouped, fit)
    left = {**left, "Converged": fit.converged, **summaries.season_facts(fit)}

    errors = summaries.std_err_cells(fit)
    population = [["population", "coef", "std err", *limit_names(0.05), "sd among"]]
    for name, (estimate, _, lower, upper, among) in fit.table(0.05).iterrows():
        varies = "shared" if among == 0 else number(among)
        limits = map(number, (lower, upper))
        population.append([name, number(estimate), errors[name], *limits, varies])

    sites = [[left["Grouped By"], "n", *fit.data.curve_names]]
    for label, site in grouped.fits.items():
        sites += summaries.estimate_rows(label, site, fit.data.curve_names)

    said = {note.finding for note in fit.notes}
    own = {
        label: [note for note in site.findings if note.finding not in said]
        for label, site in grouped.fits.items()
    }
    notes = [
        *(note.text for note in summaries.notes_of(fit)),
        *map(with_groups, by_kind(own | grouped.failure_notes)),
        *summaries.rows_without_group(grouped),
        f"{_LEGEND} {fit.errors_source}",
    ]
    title = title or f"{curve_name(grouped)} Hierarchical Growth Model Results"
    return TextSummary(title, left, right, [population, sites], notes)
