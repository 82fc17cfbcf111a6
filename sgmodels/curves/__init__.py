"""Growth curves as plain functions, for drawing or for published parameters."""

from sgmodels.curves._forms import (
    cloern_nichols,
    pauly_gaschutz,
    pauly_winter_point,
    pitcher_macdonald,
    to_canonical,
    winter_point,
)
from sgmodels.curves._functions import pauly, sager, somers, switched, tprime, typical
from sgmodels.curves._sigmoid_functions import (
    gompertz,
    logistic,
    pauly_gompertz,
    pauly_logistic,
    somers_gompertz,
    somers_logistic,
)

__all__ = [
    "cloern_nichols",
    "gompertz",
    "logistic",
    "pauly",
    "pauly_gaschutz",
    "pauly_gompertz",
    "pauly_logistic",
    "pauly_winter_point",
    "pitcher_macdonald",
    "sager",
    "somers",
    "somers_gompertz",
    "somers_logistic",
    "switched",
    "to_canonical",
    "tprime",
    "typical",
    "winter_point",
]
