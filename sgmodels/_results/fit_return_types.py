"""The type of what `fit` returns.

Whether a fit has groups can hang on a "|" in a string, which no type checker reads. So
to a checker the result is both kinds at once, and has the members of each.
"""

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any

from sgmodels._analysis.prediction import PredictionResults
from sgmodels._input.columns.types import Labelled, Names
from sgmodels._results.bootstrap import BootstrapResults
from sgmodels._results.grouped import GroupedResults
from sgmodels._results.grouped_bootstrap import GroupedBootstrapResults
from sgmodels._results.growth import GrowthResults

if TYPE_CHECKING:

    class EitherBootstrap(BootstrapResults, GroupedBootstrapResults):
        def __getitem__(self, key: Hashable) -> Any: ...
        def __iter__(self) -> Iterator[Any]: ...
        def reparameterize(self, *args: Any, **kwargs: Any) -> Any: ...
        def plot(self, params: Names = None, *args: Any, **kwargs: Any) -> Any: ...

    class EitherResults(GrowthResults, GroupedResults):  # type: ignore[misc]
        converged: Any
        notes: Any
        population: Any

        def bootstrap(self, *args: Any, **kwargs: Any) -> EitherBootstrap: ...
        def get_prediction(self, *args: Any, **kwargs: Any) -> PredictionResults: ...
        def predict(self, *args: Any, **kwargs: Any) -> Labelled: ...
        def season_test(self) -> Any: ...
        def plot_fit(self, *args: Any, **kwargs: Any) -> Any: ...


else:
    EitherResults = GrowthResults | GroupedResults
