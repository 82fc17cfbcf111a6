"""What the summaries of bootstraps say."""

from collections.abc import Hashable, Mapping

from sgmodels._analysis.note import by_kind, failure, with_groups
from sgmodels._analysis.replicates import Replicates
from sgmodels._messages import label_text
from sgmodels._reports.text import TextSummary, limit_names, number


def _rows(replicates: Replicates, alpha: float, method: str) -> list[list[str]]:
    table = replicates.table(alpha, method)
    return [[name, *map(number, row)] for name, row in table.iterrows()]


def _header(alpha: float) -> list[str]:
    return ["", "estimate", "bias", "std err", *limit_names(alpha)]


def of_replicates(replicates: Replicates, alpha: float, method: str) -> TextSummary:
    """Return the summary of one bootstrap."""
    data = replicates.fit.data
    left = {
        "Dep. Variable": data.sample.length_name,
        "Model": data.name,
        "Scheme": replicates.scheme,
    }
    right = {
        "Replicates": replicates.nrep,
        "Failed": replicates.n_failed,
        "Intervals": method,
    }
    table = [_header(alpha), *_rows(replicates, alpha, method)]
    notes = [note.text for note in replicates.notes()]
    return TextSummary("Bootstrap Results", left, right, [table], notes)


def of_grouped_replicates(
    by: str,
    groups: Mapping[Hashable, Replicates],
    failures: Mapping[Hashable, str],
    alpha: float,
    method: str,
) -> TextSummary:
    """Return the summary of some groups' bootstraps, in one table."""
    table = [[by, *_header(alpha)]]

    for label, each in groups.items():
        first, *rest = _rows(each, alpha, method)
        table += [[label_text(label), *first], *(["", *row] for row in rest)]

    group_notes = {label: list(each.notes()) for label, each in groups.items()}
    group_notes |= {
        label: [failure("Left out.", why)] for label, why in failures.items()
    }
    notes = [with_groups(kind) for kind in by_kind(group_notes)]
    *_, last = groups.values()  # the groups have these facts in common
    left = {
        "Dep. Variable": last.fit.data.sample.length_name,
        "Scheme": last.scheme,
        "Intervals": method,
    }
    right = {
        "No. Groups": len(groups),
        "Replicates Each": last.nrep,
        "Failed": sum(each.n_failed for each in groups.values()),
    }
    return TextSummary("Bootstrap Results by Group", left, right, [table], notes)
