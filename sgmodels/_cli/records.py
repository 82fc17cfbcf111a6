"""An analysis as plain records, for programs and spreadsheets to read."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sgmodels import GrowthResults, compare
from sgmodels._application import criterion_among, notes_of, own_figures
from sgmodels._cli.analysis import Analysis, Member
from sgmodels._cli.spelling import spelt
from sgmodels._messages import label_text, warn
from sgmodels._reports.table import sheet_cells
from sgmodels._reports.text import spreadsheet_text
from sgmodels._reports.workbook import as_workbook
from sgmodels._wording import join_texts, message_of
from sgmodels.exceptions import DataWarning

Record = dict[str, Any]


def _figures(member: Member) -> pd.DataFrame:
    fit = member.results
    limits = ["lower", "upper"]
    table = pd.DataFrame({"estimate": fit.params, "std_err": fit.bse})
    table[limits] = fit.conf_int().to_numpy()
    if member.bootstrap is not None:
        table = table.join(
            member.bootstrap.summary_frame()[["std_err", *limits]].add_prefix("boot_")
        )
    if member.profile is not None:
        table[["profile_lower", "profile_upper"]] = member.profile
    return table


def derived_table(member: Member) -> pd.DataFrame:
    """Return the derived quantities, named for their covariates if they have some."""
    table = member.results.derived()
    if member.bootstrap is not None:
        errors = member.bootstrap.derived()[["std_err", "lower", "upper"]]
        table[["boot_std_err", "boot_lower", "boot_upper"]] = errors.to_numpy()
    if table.index.nlevels > 1:
        table.index = [f"{key[-1]}[{label_text(key[:-1])}]" for key in table.index]
    return table


def _ranking(fits: Mapping[str, GrowthResults]) -> pd.DataFrame:
    """Return `compare`'s table, or warn and return an empty one: the estimates still hold."""
    try:
        return compare(fits)
    except ValueError as error:
        warn(join_texts(["The curves are not ranked.", message_of(error)]), DataWarning)
        return pd.DataFrame(np.nan, list(fits), ["delta_aic", "weight"])


def _population(curve: str, fit: Any) -> Record:
    return {
        "curve": curve,
        "group": "population",
        "nobs": fit.nobs,
        "llf": fit.llf,
        "aic": fit.aic,
        "parameters": fit.population.to_dict("index"),
    }


def fits(analysis: Analysis) -> list[Record]:
    """Return everything about each curve in each group."""
    contests = {label: each for label, each in analysis.rivals.items() if len(each) > 1}
    records = []
    if analysis.args.hierarchical:  # the curves are then ranked over all the groups
        rankings = dict.fromkeys(contests, _ranking(analysis.fits))
        records += [_population(*each) for each in analysis.fits.items()]
    else:
        rankings = {label: _ranking(each) for label, each in contests.items()}
    for member in analysis.members:
        fit: Any = member.results
        criterion = criterion_among(fit, analysis.rivals[member.label].values())
        record = {
            "curve": member.curve,
            "group": member.label,
            "nobs": fit.nobs,
            "llf": fit.llf,
            "aic": fit.aic,
            "delta_aic": 0.0,
            "weight": 1.0,
        }
        if member.label in rankings:
            row = rankings[member.label].loc[member.curve]
            record |= {"delta_aic": row.delta_aic, "weight": row.weight}
            if "design_effect" in row:
                record |= {"design_aic": criterion, "design_effect": row.design_effect}
        record |= own_figures(fit, criterion, record["delta_aic"])
        if member.bootstrap is not None:
            record["n_failed"] = member.bootstrap.n_failed
        record["parameters"] = _figures(member).to_dict("index")
        if analysis.args.derived:
            record["derived"] = derived_table(member).to_dict("index")
        records.append({**record, "notes": list(map(spelt, notes_of(fit)))})
    records += [
        {"curve": c, "group": label, "failure": spelt(why)}
        for c, label, why in analysis.failures
    ]
    order = list(analysis.fits)
    return sorted(records, key=lambda record: order.index(record["curve"]))


def tests(analysis: Analysis) -> list[Record]:
    return [
        {"curve": curve, "parameter": name, **figures}
        for curve, table in analysis.tests.items()
        for name, figures in table.to_dict("index").items()
    ]


def as_json(analysis: Analysis) -> str:
    left_out = [{"rows": each.rows, "reason": each.why} for each in analysis.left_out]
    data = {
        "file": analysis.data.source,
        "rows_read": analysis.data.rows_read,
        "left_out": left_out,
        "notes": analysis.row_report,
    }
    content = {"fits": fits(analysis), "data": data}
    if analysis.tests:
        content["tests"] = tests(analysis)
    return json.dumps(_for_json(content), indent=2, default=str) + "\n"


def _for_json(value: object) -> object:
    """Return a value as JSON can hold it, with null for what is not finite."""
    if isinstance(value, dict):
        return {key: _for_json(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_for_json(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not np.isfinite(value) else value


def tidy(analysis: Analysis) -> list[Record]:
    """Return a record for each curve, group and parameter or derived quantity."""
    records = []
    for record in fits(analysis):
        group = record.pop("group")
        notes = record.pop("notes", [])
        key = {
            "curve": record.pop("curve"),
            "group": None if group is None else label_text(group),
        }
        notes = " ".join(notes or [record.pop("failure", "")])
        figures = record.pop("parameters", {None: {}}) | record.pop("derived", {})
        records += [
            {**key, "parameter": name, **values, **record, "notes": notes}
            for name, values in figures.items()
        ]
    return records


def as_csv(analysis: Analysis, sep: str = ",") -> str:
    records = tidy(analysis)
    pvalues = {(t["curve"], t["parameter"]): t["pvalue"] for t in tests(analysis)}
    for record in records:
        if pvalues:
            record["equal_pvalue"] = pvalues.get((record["curve"], record["parameter"]))
            record["all_equal_pvalue"] = pvalues[record["curve"], "all"]
        if analysis.left_out:
            record["left_out"] = " ".join(analysis.row_report)
    safe = [
        {column: spreadsheet_text(value) for column, value in each.items()}
        for each in records
    ]
    return str(
        pd.DataFrame(safe, dtype=object).to_csv(
            index=False, sep=sep, lineterminator="\n"
        )
    )


def as_xlsx(analysis: Analysis) -> bytes:
    def grid(records: list[Record]) -> list[list[object]]:
        table = pd.DataFrame(records, dtype=object)
        return [list(table.columns), *table.to_numpy().tolist()]

    table = sheet_cells(analysis.table)

    sheets: dict[str, Sequence[Sequence[object]]] = {
        "Estimates": grid(tidy(analysis)),
        "Table": table,
    }
    if analysis.args.table:
        sheets = {"Table": table, **sheets}
    if analysis.tests:
        sheets["Tests"] = grid(tests(analysis))
    sheets["Data"] = [
        ["The data"],
        *([line] for line in (*analysis.row_report, *analysis.args.provenance)),
    ]
    return as_workbook(sheets)
