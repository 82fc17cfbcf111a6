"""Whether a row's numbers are a statistic of some fish, and the chance of that."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from sgmodels._typing import Array

_STALE = 10  # how much less a mean counts, if it is only nearly right
FEWEST_FISH = 5  # that a row with no label may summarize
# How much likelier a fish is to match in a column, if it did in another.
_DEPENDENCE = 4


def _sd(x: Array) -> float:
    return float(x.std(ddof=1)) if len(x) > 1 else np.nan


# A row may mix these, with a count under one name and a mean under the next.
_TOTALS: tuple[Callable[[Array], float], ...] = (np.mean, np.sum, len)
# These are often a fish's own numbers, or close to some, so they count only with a label
# or beside a row of totals.
_OTHERS: tuple[Callable[[Array], float], ...] = (
    np.max,
    np.min,
    np.median,
    _sd,
    np.std,
    lambda x: _sd(x) / len(x) ** 0.5,
    lambda x: _sd(x) ** 2,
)


def rounding_of(values: Array) -> Array:
    """Return half a unit in the last decimal place of each number."""
    units = 10.0 ** -np.arange(10)
    scaled = values[..., None] / units
    exact = np.abs(scaled - scaled.round()) <= 1e-13 * np.abs(scaled)
    exact[..., -1] = True
    return np.asarray(units[exact.argmax(-1)] / 2 + 1e-12 * np.abs(values))


def _chance_of(value: float, rounding: float, fish: Array) -> float:
    """Estimate the chance that one more fish has a value, as rounded."""
    if abs(value) > 2 * np.abs(fish).max():
        return 1e-3
    spread = fish.std()
    share = np.mean(fish == value)
    chance = max(share, rounding / spread if spread else 1)
    if not fish.min() < value < fish.max():  # where fish are much sparser
        chance = min(chance, max(share, 1 / len(fish)) * len(fish) / (len(fish) + 1))
    finer_than_any_fish = rounding < rounding_of(fish[:200]).min() / 2
    return float(min(chance, 1) / (100 if finer_than_any_fish else 1))


def _continues(fish: Array, value: float) -> bool:
    """Say whether a value only carries on a constant, like a year, or a serial number."""
    step = value - fish[-1]
    return len(fish) > 1 and step in (0, 1) and bool(np.all(np.diff(fish) == step))


def _joint(chances: Sequence[float]) -> float:
    least, *rest = sorted(chances)
    return least * float(np.prod(np.minimum(np.multiply(rest, _DEPENDENCE), 1)))


class Match(NamedTuple):
    """The `chance` of a match, and whether it is `of_totals`: means, sums or counts.

    It is `of_all` if it is at the foot of the table, and takes in every row above it.
    """

    chance: float
    of_totals: bool
    of_all: bool = False


def match_with(cells: Iterable[tuple[float, Array]], labelled: bool) -> Match | None:
    """Match a row to some fish, given each of its numbers with theirs in that column."""
    others = list(_OTHERS)
    of_totals = True
    stale_sums = stale_means = labelled
    columns = []
    for value, numbers in cells:
        fish = numbers[~np.isnan(numbers)]
        if not len(fish):
            return None
        if _continues(fish, value):
            continue
        rounding = float(rounding_of(np.array(value)))
        others = [f for f in others if abs(f(fish) - value) <= rounding]
        of_totals &= any(abs(f(fish) - value) <= rounding for f in _TOTALS)
        # Rows may have been corrected since a summary was typed.
        if len(fish) <= FEWEST_FISH:
            stale_sums = stale_means = False
        stale_sums &= value > 3 * fish.max() > 0 and 0.5 < fish.sum() / value < 2
        stale_means = stale_means and abs(value - fish.mean()) < 0.1 * fish.std()
        if not (others or of_totals or stale_sums or stale_means):
            return None
        columns.append((value, rounding, fish))
    if columns and (others or of_totals or stale_sums):
        return Match(_joint([_chance_of(*each) for each in columns]), of_totals)
    if len(columns) < 2:
        return None
    chances = [_chance_of(x, max(r, abs(x - f.mean())), f) for x, r, f in columns]
    return Match(_STALE * _joint(chances), False)
