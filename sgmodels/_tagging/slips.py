"""Captures under one label that cannot be one animal's: "No Tag", or a misread tag."""

import re
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from sgmodels._typing import Array, Indices, Mask

_DAY = 1 / 366
_WEEK = 7 / 365
# No measurement errs by this share of the length, unless most of them do.
_LEAST_ERROR = 0.12
_MOST_SHRINKAGE = 0.25  # of the median length, or of the animal's if that is more
_OUTLYING_SDS = 6
_NO_TAG = re.compile(
    r"(no|not|un|lost)[-_ ]?(tag|tagged|mark|marked|pit|id)"
    r"|none|unknown|lost|missing|n/?a|[-?.]*",
    re.I,
)


class Slips(NamedTuple):
    """The labels that are `shared` by several animals, and the other `outlying` pairs."""

    shared: Indices
    outlying: Mask


def means_no_tag(label: Hashable) -> bool:
    """Say whether a label, or a part of one, is a word for having no tag."""
    parts = label if isinstance(label, tuple) else (label,)
    return any(
        isinstance(part, str) and _NO_TAG.fullmatch(part.strip()) for part in parts
    )


def find_slips(label: Indices, years: Array, before: Array, after: Array) -> Slips:
    """Judge pairs of successive captures, by the `years` between them and their lengths."""
    if not len(label):
        return Slips(label, label > 0)
    change = (after - before) / np.maximum(np.maximum(before, after), 1e-300)
    # Animals hardly shrink, nor grow within a week, so such changes show the errors.
    error = np.abs(change) * ((change < 0) | (years < _WEEK))
    pairs = np.bincount(label)
    # Count a label once, however many pairs it has.
    changed = np.bincount(label, error > 0)
    typical = (np.bincount(label, error) / np.maximum(changed, 1))[changed > 0]
    robust_sd = 1.5 * np.median(typical) if len(typical) >= 8 else 0.0
    outlying = error > max(_LEAST_ERROR, _OUTLYING_SDS * robust_sd)
    # If most labels are at fault, so is that standard deviation.
    outlying |= before - after > _MOST_SHRINKAGE * np.maximum(before, np.median(before))

    outlying_pairs = np.bincount(label, outlying)
    # One misread tag spoils at most two pairs.
    erratic = outlying_pairs >= np.maximum(3, 0.15 * pairs)
    crowded = (
        np.bincount(
            label, (years < _DAY) & (error > max(_LEAST_ERROR / 2, 3 * robust_sd))
        )
        >= 3
    )
    shared = np.flatnonzero(erratic | crowded)
    return Slips(shared, outlying & ~np.isin(label, shared))
