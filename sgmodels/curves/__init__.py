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

__all__ = [
    "cloern_nichols",
    "pauly",
    "pauly_gaschutz",
    "pauly_winter_point",
    "pitcher_macdonald",
    "sager",
    "somers",
    "switched",
    "to_canonical",
    "tprime",
    "typical",
    "winter_point",
]
