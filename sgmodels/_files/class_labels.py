"""Length classes as people label them: midpoints, lower limits, ranges and plus groups."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_RANGE = re.compile(_NUMBER + r" ?(?:[-\N{EN DASH}]|to) ?" + _NUMBER)
_PLUS = re.compile(_NUMBER + r" ?\+|(?:>=?|\N{GREATER-THAN OR EQUAL TO}) ?" + _NUMBER)


class Lengths(NamedTuple):
    """Some `values`, with whether they are the midpoints of ranges, and any plus group's."""

    values: pd.Series
    of_ranges: bool = False
    plus_group: float | None = None

    def as_midpoints(self) -> "Lengths":
        """Return these taken as lower limits, unless ranges have given their midpoints."""
        if self.of_ranges:
            return self
        gaps = np.diff(np.unique(self.values.dropna().round(9)))
        if not len(gaps) or not np.allclose(
            gaps / gaps.min(), np.rint(gaps / gaps.min()), atol=0.05
        ):
            raise ValueError(
                "Lower limits give midpoints only if there are several classes, of one width."
            )
        values = (self.values + gaps.min() / 2).round(9)
        return Lengths(values, True, self.plus_group and values.max())


def is_class(cell: object) -> bool:
    text = str(cell).strip()
    return any(re.fullmatch(form, text) for form in (_NUMBER, _RANGE, _PLUS))


def read_classes(labels: pd.Series) -> Lengths | None:
    """Return the lengths that some labels stand for, or None if any is not a class."""
    texts = [str(text) for text in labels.dropna().unique()]
    if not all(map(is_class, texts)):
        return None
    open_ended = [text for text in texts if _PLUS.fullmatch(text.strip())]
    value = {
        text: float(
            np.mean(
                [float(each.replace(",", ".")) for each in re.findall(_NUMBER, text)]
            )
        )
        for text in texts
    }
    closed = np.unique([value[text] for text in texts if text not in open_ended])
    plus_group = None
    if open_ended:
        step = np.diff(closed).min(initial=np.inf)
        if len(open_ended) > 1 or len(closed) < 2 or value[open_ended[0]] < closed[-1]:
            raise ValueError(
                f"{labels.name!r} has {open_ended[0]!r}, but only one class can be a "
                "plus group, and it must be the top one."
            )
        steps = max(np.ceil((value[open_ended[0]] - closed[-1]) / step - 1e-6), 1)
        value[open_ended[0]] = plus_group = float(round(closed[-1] + steps * step, 9))
    values = (
        labels.astype(object)
        .map(lambda text: value.get(str(text), np.nan))
        .astype(float)
    )
    return Lengths(
        values, any(_RANGE.fullmatch(text.strip()) for text in texts), plus_group
    )


def are_labelled(labels: pd.Series) -> bool:
    """Say whether some classes are ranges or a plus group, and so are not plain numbers."""
    texts = (str(text).strip() for text in labels.dropna().unique())
    return any(_RANGE.fullmatch(text) or _PLUS.fullmatch(text) for text in texts)
