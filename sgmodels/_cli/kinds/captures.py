"""A file with a row for each capture of a tagged animal."""

import argparse
import shlex

import numpy as np
import pandas as pd

from sgmodels._cli.columns import Columns
from sgmodels._cli.messages import UsageError
from sgmodels._files.stray_rows import LeftOut
from sgmodels._input.columns.conversion import to_numbers, to_years
from sgmodels._input.columns.date_text import as_times
from sgmodels._input.formulas.formula import Formula
from sgmodels._input.formulas.scope import names_in
from sgmodels._messages import warn
from sgmodels._tagging.recaptures import paired
from sgmodels.exceptions import DataWarning

_FEWEST_RECAUGHT = 8


def as_pairs(
    args: argparse.Namespace, columns: Columns, formula: Formula, table: pd.DataFrame
) -> tuple[Formula, pd.DataFrame, list[LeftOut]]:
    """Return the pairs' formula and table, and the rows that are in none.

    A pair is labelled by its two rows. Groups and covariates are those of the animal's first
    capture that has them.
    """
    if args.date or args.frequencies or args.weights or args.freq_weights:
        raise UsageError(
            "A row for each capture, with --animal, takes no --date, --frequencies, "
            "--weights or --freq-weights."
        )
    length, time = (
        formula.evaluate(code, table)
        for code in (formula.response, *formula.predictors)
    )
    own = {
        str(length.name): to_numbers(length, str(length.name)),
        str(time.name): as_times(time),
    }
    labels = {name: columns.labels(name) for name in (*args.animal, *args.cluster)}
    captures = pd.DataFrame({**table, **labels, **own})
    of_animals = names_in([*formula.groups, *formula.covariates()])[0]
    of_animals = [
        name
        for name in of_animals
        if name in table and name not in (*own, *args.animal)
    ]
    if of_animals:
        in_order = captures.sort_values(str(time.name), kind="stable")
        first = in_order.groupby(args.animal, observed=True)[of_animals].transform(
            "first"
        )
        for name in of_animals:
            given = in_order[name].notna() & first[name].notna()
            if (in_order[name] != first[name])[given].any():
                warn(
                    f"Each animal keeps the {name!r} of its first capture.", DataWarning
                )
        captures[of_animals] = first
    unknown = captures[of_animals].isna().any(axis=1)
    # Such a row is then left out, and counted.
    captures.loc[unknown, str(length.name)] = np.nan
    pairs = paired(captures, args.animal, str(time.name), str(length.name))
    if pairs.doubt:
        warn(pairs.doubt, DataWarning)
    left_out = [
        LeftOut(
            rows.tolist(),
            f"{'hold captures' if len(rows) > 1 else 'holds a capture'} {why}",
        )
        for why, rows in pairs.left_out.items()
    ]
    # The summaries and plots speak of the user's own columns.
    names = {
        "L2": f"{length.name} at recapture",
        "L1": f"{length.name} at release",
        "T1": f"{time.name} of release",
        "T2": f"{time.name} of recapture",
    }
    L2, *terms = (f"Q({name!r})" for name in names.values())
    of_pairs = formula.rewritten(L2, terms)
    both = [
        f"{one}+{other}"
        for one, other in zip(pairs.released, pairs.recaught, strict=True)
    ]
    return of_pairs, pairs.table.rename(columns=names).set_axis(both), left_out


def check_not_captures(columns: Columns, formula: Formula, table: pd.DataFrame) -> None:
    """Refuse to take captures for length frequencies, if some column follows animals."""
    length, time = (
        formula.evaluate(code, table)
        for code in (formula.response, *formula.predictors)
    )
    if length.dtype.kind not in "fiu":
        return
    rows = pd.DataFrame(
        {
            "time": to_years(time, str(time.name)),
            "length": to_numbers(length, str(length.name)),
        }
    )
    used = set(map(columns.find, table))
    for name in (name for name in columns.raw.columns if name not in used):
        labels = columns.raw.column(name, labels=True).labels(as_typed=False)
        if _follows_animals(rows.assign(label=labels).dropna()):
            raise ValueError(
                f"The labels in {name!r} come back on later dates with greater lengths, "
                "like tags. For a row for each capture, add --animal "
                f"{shlex.quote(name)}. If these are lengths of unmarked animals, add "
                "--frequencies."
            )


def _follows_animals(rows: pd.DataFrame) -> bool:
    """Say whether the labels recur on other dates, with lengths that one animal could have."""
    rows = rows.assign(label=pd.factorize(rows.label)[0])
    crowded = rows.label[rows.duplicated(["label", "time"])].unique()
    rows = rows[~rows.label.isin(crowded)].sort_values(["label", "time"])
    before = rows.shift()
    again = rows.label == before.label
    if again.sum() < _FEWEST_RECAUGHT or len(crowded) > rows.label.nunique() / 4:
        return False
    change = (rows.length / before.length - 1)[again]
    if np.mean(change < -0.1) > 0.05 or np.mean(change > 0) < 0.5:
        return False
    # Serial numbers pass for animals too, if each date's are given in order of length.
    steps = rows.sort_values("label").groupby("time").length.diff().dropna()
    return not (len(steps) and ((steps >= 0).all() or (steps <= 0).all()))
