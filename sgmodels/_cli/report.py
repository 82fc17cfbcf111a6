"""What the command line prints: summaries to read, or one tidy table."""

import json
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._messages import label_text
from sgmodels._reports.text import TextSummary, spreadsheet_text
from sgmodels._results.ranking import compare

FORMATS = ("text", "csv", "json", "html", "latex")


def _members(result: Any) -> Mapping[Hashable, Any]:
    return result if isinstance(result, Mapping) else {None: result}


def _plain(value: Any) -> Any:
    """Return a value as JSON can hold it, with null for what is not finite."""
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not np.isfinite(value) else value


@dataclass(frozen=True)
class Report:
    """The fits and the bootstraps of one run, by curve."""

    fits: dict[Hashable, Any]
    bootstraps: dict[Hashable, Any]

    def render(self, form: str) -> str:
        if form == "json":
            records = {"fits": list(self._records())}
            return json.dumps(_plain(records), indent=2, default=str) + "\n"
        if form == "csv":
            return self._csv()
        return (
            "\n\n".join(getattr(each, f"as_{form}")() for each in self._summaries())
            + "\n"
        )

    def _summaries(self) -> Iterator[Any]:
        for curve, fit in self.fits.items():
            yield fit.summary()
            if curve in self.bootstraps:
                yield self.bootstraps[curve].summary()
        if len(self.fits) > 1:
            ranking = compare(self.fits)
            table = [
                [*ranking.index.names, "k", "AIC", "delta AIC", "weight", "within 2"]
            ]
            for key, (k, _, aic, delta, weight, close) in ranking.iterrows():
                figures = [f"{k:.0f}", f"{aic:.2f}", f"{delta:.2f}", f"{weight:.3f}"]
                labels = key if isinstance(key, tuple) else [key]
                table.append(
                    [
                        *labels,
                        *([""] * 4 if np.isnan(aic) else figures),
                        "yes" if close else "",
                    ]
                )
            facts = {"Criterion": "AIC"}, {"Curves": len(self.fits)}
            yield TextSummary("Comparison of Curves", *facts, [table], [])

    def _records(self) -> Iterator[dict[str, Any]]:
        """Yield everything about each curve in each group."""

        @cache
        def ranking(label: Hashable) -> pd.DataFrame:
            rivals = {name: _members(each) for name, each in self.fits.items()}
            return compare(
                {n: each[label] for n, each in rivals.items() if label in each}
            )

        for curve, result in self.fits.items():
            bootstraps = _members(self.bootstraps.get(curve))
            for label, fit in _members(result).items():
                rank = ranking(label).loc[curve]
                limits = fit.conf_int().set_axis(["lower", "upper"], axis=1)
                table = pd.DataFrame({"estimate": fit.params, "std_err": fit.bse}).join(
                    limits
                )
                record = {
                    "curve": curve,
                    "group": label,
                    "nobs": fit.nobs,
                    "llf": fit.llf,
                    "aic": fit.aic,
                }
                record |= {"delta_aic": rank["delta_aic"], "weight": rank["weight"]}
                if (boot := bootstraps.get(label)) is not None:
                    drawn = boot.summary_frame()[["std_err", "lower", "upper"]]
                    table, record["n_failed"] = (
                        table.join(drawn.add_prefix("boot_")),
                        boot.n_failed,
                    )
                yield {
                    **record,
                    "parameters": table.to_dict("index"),
                    "notes": fit.notes,
                }
            for label, reason in getattr(result, "failures", {}).items():
                yield {"curve": curve, "group": label, "failure": reason}

    def _csv(self) -> str:
        rows = []
        for record in self._records():
            group, notes = record.pop("group"), record.pop("notes", [])
            key = {
                "curve": record.pop("curve"),
                "group": None if group is None else label_text(group),
            }
            notes = " ".join(notes or [record.pop("failure", "")])
            for name, figures in record.pop("parameters", {None: {}}).items():
                rows.append(
                    {**key, "parameter": name, **figures, **record, "notes": notes}
                )
        safe = [
            {column: spreadsheet_text(value) for column, value in row.items()}
            for row in rows
        ]
        return str(
            pd.DataFrame(safe, dtype=object).to_csv(index=False, lineterminator="\n")
        )
