"""Captures under one label that cannot be one animal's: a stand-in label, or a misread tag."""

from typing import NamedTuple

import numpy as np

from sgmodels._typing import Array, Indices, Mask

_DAY = 1 / 366
_WEEK = 7 / 365
_WILD = 0.12  # of the length: no measurement errs by so much, unless most of them do
_WILD_SDS = 6


class Slips(NamedTuple):
    """The labels that are `shared` by several animals, and the other `wild` pairs."""

    shared: Indices
    wild: Mask


def find_slips(label: Indices, years: Array, before: Array, after: Array) -> Slips:
    """Judge pairs of successive captures, by the `years` between them and their lengths."""
    change = (after - before) / np.maximum(np.maximum(before, after), 1e-300)
    # Animals hardly shrink, nor grow within a week, so such changes show the errors.
    error = np.abs(change) * ((change < 0) | (years < _WEEK))
    pairs = np.bincount(label)
    # Count a label once, however many pairs it has.
    changed = np.bincount(label, error > 0)
    typical = (np.bincount(label, error) / np.maximum(changed, 1))[changed > 0]
    robust_sd = 1.5 * np.median(typical) if len(typical) >= 8 else 0.0
    wild = error > max(_WILD, _WILD_SDS * robust_sd)

    wild_pairs = np.bincount(label, wild)
    # One misread tag spoils at most two pairs.
    erratic = wild_pairs >= np.maximum(3, 0.15 * pairs)
    crowded = (
        np.bincount(label, (years < _DAY) & (error > max(_WILD / 2, 3 * robust_sd)))
        >= 3
    )
    shared = np.flatnonzero(erratic | crowded)
    return Slips(shared, wild & ~np.isin(label, shared))
