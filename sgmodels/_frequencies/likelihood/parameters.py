"""What shapes a catch besides growth: recruitment, mortality, selection and spread."""

from dataclasses import replace

import numpy as np

from sgmodels._frequencies.classes import Classes
from sgmodels._wording import Message
from sgmodels.curves._parameter import POSITIVE, Parameter

_SECOND_PULSE = (
    Parameter(
        "lag",
        bounds=(0.1, 0.9),
        domain=(0.0, 1.0),
        numerical_bounds=(True, True),
        nuisance=True,
        at_lower=Message("The two recruitments merge. Use {recruitments=1}."),
        at_upper=Message("The two recruitments merge. Use {recruitments=1}."),
    ),
    Parameter(
        "share",
        bounds=(0.0, 1.0),
        domain=(0.0, 1.0),
        nuisance=True,
        at_lower=Message(
            "There is no sign of a second recruitment. Use {recruitments=1}."
        ),
        at_upper=Message(
            "There is no sign of a second recruitment. Use {recruitments=1}."
        ),
    ),
)
_Z = Parameter(
    "Z",
    bounds=(0.01, 30.0),
    domain=(1e-12, np.inf),
    numerical_bounds=(True, True),
    nuisance=True,
    at_lower="Older cohorts seem no rarer than young ones, so the gear or the animals' "
    "movements shape the catch, and Z is not mortality.",
    at_upper="The catch has almost no older animals.",
)
_L50 = Parameter(
    "L50",
    POSITIVE,
    POSITIVE,
    nuisance=True,
    has_units=True,
    optional=True,
    numerical_bounds=(False, True),
    at_lower="There is no sign that the gear misses small animals.",
    at_upper="The gear seems to miss even the largest animals, so selection cannot be "
    "told from mortality.",
)
_DELTA = Parameter(
    "delta",
    POSITIVE,
    POSITIVE,
    numerical_bounds=(True, True),
    nuisance=True,
    has_units=True,
    optional=True,
    at_lower="Selection is as sharp as the classes can show.",
    at_upper="Selection hardly changes with length.",
)
SPREAD = tuple(
    Parameter(
        name,
        POSITIVE,
        POSITIVE,
        nuisance=True,
        has_units=name == "sd_zero",
        optional=True,
        at_lower="The other terms account for the spread of the cohorts.",
    )
    for name in ("cv_Linf", "sd_zero", "cv_K")
)


def nuisance_for(
    recruitments: int, classes: Classes | None = None
) -> tuple[Parameter, ...]:
    """Return the parameters, with bounds on selection that suit any `classes`."""
    L50 = _L50
    delta = _DELTA
    if classes is not None:
        top = float(classes.edges[-1])
        L50 = replace(L50, bounds=(0.0, top))
        delta = replace(delta, bounds=(classes.width / 5, top))
    second = _SECOND_PULSE if recruitments == 2 else ()
    return *second, _Z, L50, delta, *SPREAD
