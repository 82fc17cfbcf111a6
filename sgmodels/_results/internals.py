"""The plain values inside the public objects.

A public class's attributes become part of the released interface, so these are private.
Other modules read them here, and only here.
"""

from typing import Any

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.grouped_fit import GroupedFit
from sgmodels._analysis.replicates import Replicates
from sgmodels._input.specification import Specification


class Comparable:
    """The results of a growth curve, single or grouped."""

    _fit: Fit | GroupedFit


def fit_of(results: Any) -> Any:
    """Return the fit inside any results: a `Fit`, a `GroupedFit` or a `MixtureFit`."""
    return results._fit


def replicates_of(bootstrap: Any) -> Replicates:
    return bootstrap._replicates


def spec_of(model: Any) -> Specification:
    return model._spec


def unwrapped(results: Any) -> Any:
    """Return some results without any wrapper of statsmodels'."""
    return getattr(results, "_results", results)
