"""Reading ``random=``: what varies from level to level, and each row's level."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sgmodels._input.options import RANDOM_TERMS
from sgmodels._input.types import Column, Random
from sgmodels._messages import listed

_EXAMPLE = 'as in random={"intercept": "haul"} or random={"Linf": "id", "K": "id"}'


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
                f"Unknown random term {name!r}. Use intercept, Linf or K, {_EXAMPLE}."
            )
        if levels is None:
            raise ValueError(f"The random {name} needs each row's level, {_EXAMPLE}.")
    key = " and ".join(sorted(terms, reverse=True))
    if key not in RANDOM_TERMS:
        raise ValueError(
            f"random takes one term, or Linf and K together, but has {listed(random)}. "
            f"Choose, {_EXAMPLE}."
        )
    levels, *others = random.values()
    if not all(_same(levels, other) for other in others):
        named = all(isinstance(each, str) for each in random.values())
        which = f" ({listed(map(repr, random.values()))})" if named else ""
        raise ValueError(
            f"Linf and K have different levels{which}, but each level has a correlated pair "
            f"of them. Give both the same column, {_EXAMPLE}."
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
