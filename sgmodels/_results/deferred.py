"""One group's results, made when they are first asked for."""

from collections.abc import Callable
from functools import cached_property

from sgmodels._analysis.fit import Fit
from sgmodels._results.growth import GrowthResults


class DeferredResults:
    """A fit, and the function that makes statsmodels' model and results for it.

    Building them adds an eighth to a small group's time, and the summary by group needs only
    the fits, which `fit_of` reads from here as it does from results.
    """

    def __init__(self, fit: Fit, wrap: Callable[[Fit], GrowthResults]) -> None:
        self._fit = fit
        self._wrap = wrap

    @cached_property
    def results(self) -> GrowthResults:
        return self._wrap(self._fit)
