"""Reading ``random=``: what varies from level to level, and each row's level."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from sgmodels._input.columns.types import Column, Random
from sgmodels._input.keywords.options import RANDOM_TERMS
from sgmodels._messages import listed
from sgmodels._wording import Message, Option

_EXAMPLE = Message(
    "as in {} or {}",
    Option("random", {"intercept": "haul"}),
    Option("random", {"Linf": "id", "K": "id"}),
)

DATE_PARTS = "year", "month", "day"
_SAMPLE = re.compile(r"(?<![a-z])(date|haul|tow|trawl|sample|trip)s?(?![a-z])", re.I)


def read_random(random: Random | None) -> tuple[str | None, Column | None]:
    """Return a key of `RANDOM_TERMS`, and the levels. Pauly's Kpr counts as K."""
    if random is None or (isinstance(random, Mapping) and not random):
        return None, None
    if not isinstance(random, Mapping):
        raise TypeError(f"random must be a dict from a term to its levels, {_EXAMPLE}.")
    terms = ["K" if term == "Kpr" else term for term in random]
    for term, (name, levels) in zip(terms, random.items(), strict=True):
        if term not in ("intercept", "Linf", "K"):
            raise ValueError(
                Message(
                    "Unknown random term {}. Use intercept, Linf or K, {}.",
                    repr(name),
                    _EXAMPLE,
                )
            )
        if levels is None:
            raise ValueError(f"The random {name} needs each row's level, {_EXAMPLE}.")
    key = " and ".join(sorted(terms, reverse=True))
    if key not in RANDOM_TERMS:
        raise ValueError(
            Message(
                "{random} takes one term, or Linf and K together, but has {}. Choose, {}.",
                listed(random),
                _EXAMPLE,
            )
        )
    levels, *others = random.values()
    if not all(_same(levels, other) for other in others):
        named = all(isinstance(each, str) for each in random.values())
        which = f" ({listed(map(repr, random.values()))})" if named else ""
        raise ValueError(
            Message(
                "Linf and K have different levels{}, but each level has a correlated pair "
                "of them. Give both the same column, {}.",
                which,
                _EXAMPLE,
            )
        )
    return key, levels


def _same(one: Column, other: Column) -> bool:
    if one is other:
        return True
    first, second = (
        pd.DataFrame(
            each
            if isinstance(each, pd.Series)
            else np.atleast_1d(np.asarray(each, object))
        )
        for each in (one, other)
    )
    if first.shape != second.shape:
        return False
    values = (
        first.to_numpy(object, na_value=None),
        second.to_numpy(object, na_value=None),
    )
    return bool(np.array_equal(*values))


def names_a_sample(column: str) -> bool:
    """Say whether a column's name is a usual one for the dates or hauls of capture."""
    return bool(_SAMPLE.search(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", column)))
