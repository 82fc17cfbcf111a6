"""From a row for each capture, to a row for each release and recapture."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from sgmodels._input.columns.conversion import to_codes, to_numbers, to_years
from sgmodels._input.columns.frames import as_frame
from sgmodels._input.columns.types import Table, as_names
from sgmodels._input.sample import check_not_negative
from sgmodels._messages import (
    counted,
    label_text,
    listed,
    rows,
    warn,
    warn_of_lookalikes,
)
from sgmodels._tagging.slips import find_slips, means_no_tag
from sgmodels._typing import Indices, Mask
from sgmodels._wording import Message
from sgmodels.exceptions import DataWarning, InsufficientDataError

_PAIR_COLUMNS = ("L1", "L2", "T1", "T2", "dt")
_LONGEST_LIBERTY = 80  # years
_SHARED = (
    "cannot be one animal, since the lengths jump up and down or differ within a day"
)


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
        animal's pairs are not independent, so give `animal` to a model with Laslett's
        errors, or cluster on it, or take the ends.

    Returns
    -------
    DataFrame
        With `animal`; L1, L2, T1 and T2; dt, the years at liberty; and the other
        columns as they were at release.

    Warns
    -----
    DataWarning
        Of the rows that are in no pair, because they lack a value or a recapture, or have a
        label that cannot be one animal's, such as "No Tag". Also of the pairs that look like
        misread tags, which are kept.

    Examples
    --------
    >>> import sgmodels as sg
    >>> captures = {"tag": ["A", "A", "A"], "year": [2020.5, 2021, 2022], "cm": [10, 14, 19]}
    >>> sg.recaptures(captures, animal="tag", time="year", length="cm")
      tag    L1    L2      T1      T2   dt
    0   A  10.0  14.0  2020.5  2021.0  0.5
    1   A  14.0  19.0  2021.0  2022.0  1.0
    """
    return paired(as_frame(captures), animal, time, length, pairs).warned()


class Pairs(NamedTuple):
    """A `table` of pairs, with the labels of the rows in which each was released and recaught.

    `left_out` has the labels of the other rows by reason, and `doubt` is about misread tags.
    """

    table: pd.DataFrame
    released: pd.Index
    recaught: pd.Index
    left_out: dict[str, pd.Index]
    doubt: str

    def warned(self) -> pd.DataFrame:
        if phrases := [
            f"{counted(len(labels), 'row')} {why} ({listed(labels)})"
            for why, labels in self.left_out.items()
        ]:
            warn(f"Left out {' and '.join(phrases)}.", DataWarning)
        if self.doubt:
            warn(self.doubt, DataWarning)
        return self.table


def paired(
    table: pd.DataFrame,
    animal: str | Sequence[str],
    time: str,
    length: str,
    pairs: str = "consecutive",
) -> Pairs:
    """Do the work of `recaptures`, without its warnings of the rows."""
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
    code, labels = to_codes([table[name] for name in keys])
    years = to_years(table[time], time)
    lengths = to_numbers(table[length], length)
    for name in keys:
        warn_of_lookalikes(table[name])

    complete = (code >= 0) & ~np.isnan(years + lengths)
    check_not_negative(lengths, length, "length", table.index)
    no_tag_codes = np.flatnonzero([means_no_tag(label) for label in labels])
    untagged = complete & np.isin(code, no_tag_codes)
    repeated = (
        pd.DataFrame({"code": code, "years": years, "length": lengths})
        .duplicated()
        .to_numpy()
    )
    repeated = repeated & complete & ~untagged
    order = np.flatnonzero(complete & ~untagged & ~repeated)
    order = order[np.lexsort([years[order], code[order]])]
    same_animal = code[order[1:]] == code[order[:-1]]
    first = order[:-1][same_animal]
    second = order[1:][same_animal]
    caught_once = np.setdiff1d(order, np.r_[first, second])
    if (ages_apart := years[second] - years[first] > _LONGEST_LIBERTY).any():
        far = table.index[np.union1d(first[ages_apart], second[ages_apart])]
        raise ValueError(
            f"One animal's captures are over {_LONGEST_LIBERTY} years apart in "
            f"{rows(far)}. Check {time!r} there, which must hold dates or decimal years."
        )
    slips = find_slips(
        code[first], years[second] - years[first], lengths[first], lengths[second]
    )

    def quoted(numbers: Indices) -> str:
        return listed(repr(label_text(each)) for each in labels[numbers])

    shared = quoted(slips.shared)
    doubt = _misread(table.index, labels[code[first]], first, second, slips.outlying)
    sound = ~np.isin(code[first], slips.shared)
    first = first[sound]
    second = second[sound]
    if not len(first):
        why = f"each value of {listed(map(repr, keys))} has one complete row at most"
        raise InsufficientDataError(
            f"No animal was measured twice: {f'{shared} {_SHARED}' if shared else why}."
        )
    if pairs == "ends":
        new_animal = np.diff(code[first]) != 0
        first = first[np.r_[True, new_animal]]
        second = second[np.r_[new_animal, True]]
    reasons = {
        "with missing values": table.index[~complete],
        "that repeat an earlier row": table.index[repeated],
        f"labelled {quoted(no_tag_codes)}, which is no tag": table.index[untagged],
        "of animals caught only once": table.index[caught_once],
        f"labelled {shared}, which {_SHARED}": table.index[
            complete & ~repeated & np.isin(code, slips.shared)
        ],
    }

    released = table.take(first).reset_index(drop=True)
    pair_columns = (
        lengths[first],
        lengths[second],
        released[time],
        table[time].take(second).array,
        years[second] - years[first],
    )
    made = pd.concat(
        [
            released[keys],
            pd.DataFrame(dict(zip(_PAIR_COLUMNS, pair_columns, strict=True))),
            released[others],
        ],
        axis=1,
    )

    left_out = {why: which for why, which in reasons.items() if len(which)}
    return Pairs(made, table.index[first], table.index[second], left_out, doubt)


def _misread(
    index: pd.Index, tags: pd.Index, first: Indices, second: Indices, outlying: Mask
) -> str:
    """Name the rows of the `outlying` pairs, if there are any."""
    if not outlying.any():
        return ""
    places = (
        f"{label_text(tag)!r} in rows {one} and {other}"
        for tag, one, other in zip(
            tags[outlying], index[first[outlying]], index[second[outlying]], strict=True
        )
    )
    return Message(
        "Some animals shrink, or grow within a week, far more than measuring "
        "explains, as when a tag is misread: {}. They are kept, so check "
        "them. If tags are reused at other sites, name that column too in "
        "{animal=}.",
        listed(places, 10, "; "),
    )
