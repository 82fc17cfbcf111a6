"""The options of a model of length frequencies."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from sgmodels._frequencies.likelihood.penalties import DEFAULTS
from sgmodels._input.keywords.options import Options, checked_number
from sgmodels._messages import listed
from sgmodels._wording import Message, Option

PenaltyChoice: TypeAlias = bool | Mapping[str, tuple[float, float] | None] | None


def checked_width(width: float | None) -> float | None:
    if width is not None and not 0 < checked_number(width, "class_width") < np.inf:
        raise ValueError(
            Message("{class_width} must be positive. Got {}.", repr(width))
        )
    return width and float(width)


def _checked_penalties(
    penalties: PenaltyChoice,
) -> dict[str, tuple[float, float] | None]:
    if penalties is None or isinstance(penalties, bool | np.bool_):
        return {} if penalties else dict.fromkeys(DEFAULTS)
    if not isinstance(penalties, Mapping):
        raise TypeError(
            'penalties must be True, False or a dict such as {"Linf": (45, 0.05)}.'
        )
    checked: dict[str, tuple[float, float] | None] = {}
    for name, pair in penalties.items():
        if name not in DEFAULTS:
            raise ValueError(
                f"Unknown penalty {name!r}. They are {listed(DEFAULTS, 9)}."
            )
        checked[name] = None
        if pair is not None:
            values = [
                checked_number(each, f"The penalty on {name}")
                for each in np.ravel(pair)
            ]
            if len(values) != 2 or not all(0 < each < np.inf for each in values):
                raise ValueError(
                    f"The penalty on {name} must be two positive numbers: a centre, and "
                    f"the sd of its logarithm. Got {pair!r}."
                )
            checked[name] = values[0], values[1]
    return checked


@dataclass(frozen=True)
class FrequencyOptions(Options):
    """The keywords of `FrequencyModel`.

    Attributes
    ----------
    penalties : dict
        The user's changes to the default penalties. None removes one.
    tempered : bool
        Whether counts become effective sample sizes. It is False only in fits saved before
        format 4.
    """

    class_width: float | None = None
    age_classes: int | None = None
    recruitments: int = 1
    plus_group: bool = False
    penalties: dict[str, tuple[float, float] | None] = field(default_factory=dict)
    tempered: bool = True

    def for_model(self, animal: bool) -> FrequencyOptions:
        given = {
            **self.chosen(),
            "random": self.random,
            "dates": self.dated,
            "animal": animal,
        }
        if refused := [name for name, value in given.items() if value]:
            raise NotImplementedError(
                Message(
                    "Length frequencies take no {}: they have a likelihood of their own, "
                    "which follows the calendar, and errors that allow for samples.",
                    Option(refused[0]),
                )
            )
        self.refuse_keywords_of_ages()
        return self

    def with_own_keywords(
        self,
        class_width: float | None,
        age_classes: int | None,
        recruitments: int,
        plus_group: bool,
        penalties: PenaltyChoice,
    ) -> FrequencyOptions:
        """Return these options with those of length frequencies, checked."""
        if age_classes is not None and age_classes not in range(1, 101):
            raise ValueError(
                Message(
                    "{age_classes} must be a whole number from 1 to 100. Got {}.",
                    repr(age_classes),
                )
            )
        if recruitments not in (1, 2):
            raise ValueError(
                f"recruitments must be 1 or 2 a year. Got {recruitments!r}."
            )
        return replace(
            self,
            class_width=checked_width(class_width),
            age_classes=age_classes and int(age_classes),
            recruitments=int(recruitments),
            plus_group=bool(plus_group),
            penalties=_checked_penalties(penalties),
        )
