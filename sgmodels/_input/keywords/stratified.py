"""Sampling weights for ages that were read from some animals of each length class."""

import numbers
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._input.columns.conversion import to_codes, to_numbers
from sgmodels._input.columns.frames import as_frame
from sgmodels._input.columns.types import Table, as_names
from sgmodels._input.sample import check_not_negative
from sgmodels._messages import label_text, listed, rows, warn, warn_of_lookalikes
from sgmodels._typing import Array, Mask
from sgmodels._wording import ByInterface, Message
from sgmodels.exceptions import DataWarning

# The share of the catch, where a fit's summary will give it too.
_WORTH_A_WARNING = 0.01
_NO_STRATUM = "(missing)"


def stratified_weights(
    data: Table,
    length: str,
    age: str,
    width: float,
    *,
    by: str | Sequence[str] | None = None,
    catch: Table | None = None,
    count: str | None = None,
    freq_weights: str | None = None,
) -> pd.Series:
    """Return the `sampling_weights`, where some animals of each length class were aged.

    An aged animal's weight is the number measured in its class, over the number aged.

    Parameters
    ----------
    data : DataFrame or dict
        A row for each animal. Those without an age were only measured.
    length, age : str
        The names of those columns.
    width : float
        That of the survey's length classes. A class runs from a multiple of it, up to but
        not including the next.
    by : str or list of str, optional
        The columns of any strata that each had their own quota, such as the survey or the sex.
        Animals with no value there make a stratum of their own, with a warning.
    catch : DataFrame or dict, optional
        All the animals measured, the aged ones included, if they are in a table apart. It
        has the same `length` and `by` columns. Rows of `data` without an age are then ignored.
    count : str, optional
        The column of `catch` with the number of animals in each row. By default, one.
    freq_weights : str, optional
        The same for `data`, as the model is given it.

    Returns
    -------
    Series
        With the index of `data`, and NaN where there is no age.

    Warns
    -----
    DataWarning
        If part of the catch lies in classes with no aged animal, and so is not represented.

    Examples
    --------
    >>> fish = {"length": [11, 12, 13, 14, 21], "age": [1, None, 2, None, 3]}
    >>> stratified_weights(fish, "length", "age", width=10).tolist()
    [2.0, nan, 2.0, nan, 1.0]
    """
    if not isinstance(width, numbers.Real) or not 0 < width < np.inf:
        raise ValueError(f"width must be a positive number. Got {width!r}.")
    if count is not None and catch is None:
        raise ValueError("count names a column of catch=, so give that table too.")
    strata = as_names(by, ())
    if isinstance(by, pd.Series) or not all(
        isinstance(n, Hashable) for n in (length, age, count, freq_weights)
    ):
        raise TypeError("length, age, by and any counts must be the names of columns.")
    table = _with_columns(
        data, [length, age, *strata, *as_names(freq_weights, ())], "data"
    )
    classes = _classes(table, length, width, strata)
    ages = to_numbers(table[age], age)
    if np.any(ages < 0):
        raise ValueError(
            f"{age!r} is negative in {rows(table.index[ages < 0])}. An animal that was not "
            "aged needs a missing value, and not a code."
        )
    in_row = _counts(table, freq_weights)
    has_age = ~np.isnan(ages) & table[length].notna().to_numpy()
    is_aged = has_age & (in_row > 0)
    if not is_aged.any():
        raise ValueError(
            f"No row has both a length in {length!r} and an age in {age!r}."
        )

    measured = classes
    number = in_row
    if catch is not None:
        catch = _with_columns(catch, [length, *strata, *as_names(count, ())], "catch")
        measured = _classes(catch, length, width, strata)
        number = _counts(catch, count)
    both = pd.concat([classes[is_aged], measured], ignore_index=True)
    code, labels = to_codes([column for _, column in both.items()])
    of_aged, of_measured = np.split(code, [is_aged.sum()])
    known = of_measured >= 0
    n = np.bincount(of_aged, in_row[is_aged], len(labels))
    N = np.bincount(of_measured[known], number[known], len(labels))

    if both.iloc[:, -1].nunique() == 1:
        raise ValueError(
            f"A width of {width:g} leaves one length class, so the weights would correct "
            f"nothing. Give the survey's class width, in the unit of {length!r}."
        )
    if (too_many := n > N * (1 + 1e-9)).any():
        i = np.argmax(too_many)
        raise ValueError(
            f"More animals were aged ({n[i]:g}) than measured ({N[i]:g}) in the class "
            f"{_described(labels[i], width)}. The catch must include the aged animals, "
            "in the same unit and with the same labels, and needs count= if it holds "
            "numbers at length."
        )
    share = N[n == 0].sum() / N.sum()
    if share > (_WORTH_A_WARNING if catch is None else 0):
        empty = (_described(label, width) for label in labels[(n == 0) & (N > 0)])
        warn(
            f"{share:.1%} of the catch is in classes with no aged animal, and cannot be "
            f"represented: {listed(empty, 4, '; ')}. Wider classes would take it in.",
            DataWarning,
        )
    elif catch is None and np.array_equal(n, N):
        warn(
            Message(
                "Every animal has an age, so every weight is 1. Add the rows of those that "
                "were only measured{}.",
                ByInterface(", or give them as catch="),
            ),
            DataWarning,
        )
    weights = np.where(has_age, 1.0, np.nan)  # a row that counts no animal keeps this
    weights[is_aged] = N[of_aged] / n[of_aged]
    return pd.Series(weights, table.index, name="sampling_weight")


def _with_columns(data: Table, names: Sequence[str], what: str) -> pd.DataFrame:
    table = as_frame(data)
    if absent := [name for name in names if name not in table]:
        raise ValueError(
            f"There is no column {absent[0]!r} in the {what}, only "
            f"{listed(map(repr, table), 12)}."
        )
    return table


def _classes(
    table: pd.DataFrame, length: str, width: float, strata: Sequence[str]
) -> pd.DataFrame:
    """Return each row's strata and, last, the number of its length class."""
    lengths = to_numbers(table[length], length)
    check_not_negative(lengths, length, "length", table.index)
    labels = [_strata(table[name], ~np.isnan(lengths)) for name in strata]
    # The margin keeps 0.3 out of the class below when the width is 0.1, even as a float32.
    number = np.floor(lengths / width * (1 + 2e-7))
    return pd.DataFrame(dict(enumerate([*labels, number])))


def _strata(column: pd.Series, measured: Mask) -> np.ndarray:
    """Return each row's stratum. The measured animals that have none share one."""
    warn_of_lookalikes(column)
    lacking = column.isna().to_numpy() & measured
    if not lacking.any():
        return np.asarray(column.to_numpy())
    warn(
        f"The stratum in {column.name!r} is missing in {rows(column.index[lacking])}, so "
        "those animals make a stratum of their own. If they were aged under the quota of "
        "another, fill in its label.",
        DataWarning,
    )
    return np.where(lacking, _NO_STRATUM, column.to_numpy(object))


def _counts(catch: pd.DataFrame, count: str | None) -> Array:
    if count is None:
        return np.ones(len(catch))
    number = to_numbers(catch[count], count)
    check_not_negative(number, count, "count", catch.index)
    if np.isnan(number).any():
        raise ValueError(
            f"The count in {count!r} is missing in {rows(catch.index[np.isnan(number)])}."
        )
    return number


def _described(label: Any, width: float) -> str:
    *stratum, number = label if isinstance(label, tuple) else (label,)
    where = f" of {label_text(tuple(stratum))}" if stratum else ""
    return f"{number * width:g} to {(number + 1) * width:g}{where}"
