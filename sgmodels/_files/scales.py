"""Columns whose numbers fall into two scales, a thousand apart."""

import numpy as np

from sgmodels._typing import Array, Mask

_HALFWAY = 1000**0.5  # a ratio above this is nearer to 1000 than to 1
_FEWEST = 3  # distinct numbers, so that codes such as 999 are not taken for a scale
_LEAST_MEDIAN = 50  # of the larger numbers, as of millimetres or grams


def may_be_thousands(pointed: Array, plain: Array) -> bool:
    """Say whether numbers like 1.098 are nearer the plain ones if read as 1098."""
    plain = plain[plain > 0]
    nines = np.isin(plain, [99, 999])  # which often stand for "missing"
    return bool(
        not nines.all()
        and np.median(plain) < 1000
        and np.median(plain) > _HALFWAY * np.median(pointed)
    )


def in_smaller_scale(values: Array) -> Mask:
    """Mark the numbers that are far below the rest, and would fit in if times 1000."""
    none = np.zeros(len(values), bool)
    step = len(values) // 2000 + 1
    sample = values[::step]
    if not np.any(sample >= _LEAST_MEDIAN):
        return none
    if step > 1:  # a lone slip is likely to be the least
        sample = np.append(sample, np.fmin.reduce(values))
    sample = np.unique(sample[(sample > 0) & np.isfinite(sample)])
    if len(sample) <= _FEWEST:
        return none

    # They are parted by a wide gap; or else the fractions all lie below the whole numbers,
    # as when weights from 20 to 8,500 have a point for the thousands.
    ratios = np.diff(np.log(sample))
    split = int(ratios.argmax()) + 1
    if ratios.max() < np.log(_HALFWAY):
        fractions = np.flatnonzero(sample % 1)
        split = int(fractions[-1]) + 1 if len(fractions) else 0
        thousands = sample[:split] * 1000
        if not (
            0 < split < len(sample)
            and sample[0] >= 1
            and sample[-1] < 1000
            and np.allclose(thousands, thousands.round(), 0)
            and not np.allclose(thousands / 10, (thousands / 10).round(), 0)
            and may_be_thousands(sample[:split], sample[split:])
        ):
            return none
    low, high = sample[:split], sample[split:]
    if (
        len(high) >= _FEWEST
        and np.median(high) >= _LEAST_MEDIAN
        and np.any(low % 1)
        and high[0] / 3 < 1000 * np.median(low) < high[-1] * 5
    ):
        return np.asarray((values > 0) & (values < high[0]))
    return none
