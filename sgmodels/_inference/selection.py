"""Tests for animals that were chosen by their length. Neither needs a growth curve."""

import numpy as np
from scipy import special, stats

from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._typing import Array

_FEWEST = 10  # lengths in either of two samples
_COMPONENTS = 4
_BIN = 20  # the fewest animals whose mean and sd are taken together
_LEAST_MISSING = 4.5  # animals; to find none of so many has a chance of 1%
_LEAST_SHARE = 0.03  # of an age; a smaller tail can be missing because of skew


def same_lengths(first: Array, second: Array) -> float:
    """Return the p-value of Neyman's smooth test that two samples have one distribution."""
    if min(len(first), len(second)) < _FEWEST:
        return 1.0
    n = len(first) + len(second)
    rank = stats.rankdata(np.r_[first, second]) / (n + 1)
    basis = np.polynomial.legendre.legvander(2 * rank - 1, _COMPONENTS)
    in_first = (np.arange(n) < len(first)) - len(first) / n
    products = in_first @ basis
    explained = products @ np.linalg.pinv(basis.T @ basis, 1e-10) @ products
    return float(special.chdtrc(_COMPONENTS, n * explained / (in_first @ in_first)))


def no_wider(first: Array, second: Array) -> float:
    """Return the one-sided p-value of a permutation test that `first` is not the more spread.

    The statistic is its share of the squared deviations, referred to the Pearson type III
    distribution that has the same three moments.
    """
    both = np.r_[first, second]
    squares = (both - both.mean()) ** 2
    if min(len(first), len(second)) < _FEWEST or not squares.std():
        return 1.0
    share = len(first) / len(both)
    z = (squares - squares.mean()) / squares.std()
    root_n = np.sqrt(len(first) * (1 - share))
    skew = np.mean(z**3) * (1 - 2 * share) / root_n
    return float(stats.pearson3.sf(z[: len(first)].sum() / root_n, skew))


def lower_edge(lengths: Array) -> float:
    """Return a round limit under all the lengths: by half a unit, if they are rounded."""
    least = lengths.min()
    if np.count_nonzero(lengths == least) > 2:
        least -= min(lengths[lengths > least].min(initial=np.inf) - least, least) / 2
    if least <= 0:
        return 0.0
    unit = 10 ** (np.floor(np.log10(least)) - 3)
    return float(f"{min(np.floor(least / unit + 1e-6) * unit, least):.10g}")


@np.errstate(all="ignore")
def is_cut_off(cells: SufficientStats, edge: float) -> bool:
    """Say whether each age's own mean and sd predict animals below an edge that has none."""
    order = np.lexsort([cells.x.time, cells.stratum])
    count = cells.count[order]
    size = max(_BIN, count.sum() / 200)
    # Runs of neighbouring ages, each in one stratum.
    run = np.floor((np.cumsum(count) - count) / size) + cells.stratum[order]
    label = np.empty(len(cells), np.intp)
    label[order] = np.cumsum(np.diff(run, prepend=run[0]) > 0)
    bins = cells.merged(label)
    bins = bins.select((bins.count >= _BIN / 2) & (bins.within > 0))
    share = special.ndtr((edge - bins.mean) / np.sqrt(bins.within / bins.weight))
    missing = bins.count @ share
    return bool(
        missing > _LEAST_MISSING and bins.count @ share**2 > _LEAST_SHARE * missing
    )
