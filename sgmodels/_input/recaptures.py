"""From a row for each capture, to a row for each release and recapture."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sgmodels._input.columns import to_codes, to_numbers, to_years
from sgmodels._input.frames import as_frame
from sgmodels._input.types import Table, as_names
from sgmodels._messages import counted, listed, warn, warn_of_lookalikes
from sgmodels.exceptions import DataWarning, InsufficientDataError

_PAIR_COLUMNS = ("L1", "L2", "T1", "T2", "dt")


def recaptures(
    captures: Table,
    animal: str | Sequence[str],
    time: str,
    length: str,
    *,
    pairs: str = "consecutive",
) -> pd.DataFrame:
    """Pair the captures of tagged animals, for the tagging models.

    Parameters
    ----------
    captures : DataFrame or dict
        A row for each capture, in any order.
    animal : str or list of str
        The column, or columns, that tell the animals apart.
    time, length : str
        The columns of dates or decimal years, and of lengths.
    pairs : {"consecutive", "ends"}
        Pair each capture with the next, or only an animal's first with its last. One
        animal's pairs are not independent, so cluster on `animal`, or take the ends.

    Returns
    -------
    DataFrame
        With `animal`; L1, L2, T1 and T2; dt, the years at liberty; and the other
        columns as they were at release.

    Warns
    -----
    DataWarning
        Of the rows that are in no pair, because they lack a value or a recapture.
    """
    table = as_frame(captures)
    keys = as_names(animal, ())
    if pairs not in ("consecutive", "ends"):
        raise ValueError(f'pairs must be "consecutive" or "ends". Got {pairs!r}.')
    if absent := [name for name in (*keys, time, length) if name not in table]:
        raise ValueError(
            f"The captures have no column {absent[0]!r}. They have "
            f"{listed(map(repr, table), 12)}."
        )
    others = [name for name in table if name not in (*keys, time, length)]
    if taken := [name for name in (*keys, *others) if name in _PAIR_COLUMNS]:
        raise ValueError(
            f"The pairs get a column {taken[0]!r}, so rename that of the captures."
        )
    code = to_codes([table[name] for name in keys])[0]
    years = to_years(table[time], time)
    lengths = to_numbers(table[length], length)
    for name in keys:
        warn_of_lookalikes(table[name])

    complete = (code >= 0) & ~np.isnan(years + lengths)
    order = np.flatnonzero(complete)
    order = order[np.lexsort([years[order], code[order]])]
    same_animal = code[order[1:]] == code[order[:-1]]
    first = order[:-1][same_animal]
    second = order[1:][same_animal]
    if not len(first):
        raise InsufficientDataError(
            f"No animal was measured twice: each value of {listed(map(repr, keys))} "
            "has one complete row at most."
        )
    caught_once = np.setdiff1d(order, np.r_[first, second])
    if pairs == "ends":
        new_animal = np.diff(code[first]) != 0
        first = first[np.r_[True, new_animal]]
        second = second[np.r_[new_animal, True]]
    reasons = {
        "with missing values": table.index[~complete],
        "of animals caught only once": table.index[caught_once],
    }
    if phrases := [
        f"{counted(len(labels), 'row')} {why} ({listed(labels)})"
        for why, labels in reasons.items()
        if len(labels)
    ]:
        warn(f"Left out {' and '.join(phrases)}.", DataWarning)

    released = table.take(first).reset_index(drop=True)
    pair_columns = (
        lengths[first],
        lengths[second],
        released[time],
        table[time].take(second).array,
        years[second] - years[first],
    )
    return pd.concat(
        [
            released[keys],
            pd.DataFrame(dict(zip(_PAIR_COLUMNS, pair_columns, strict=True))),
            released[others],
        ],
        axis=1,
    )
