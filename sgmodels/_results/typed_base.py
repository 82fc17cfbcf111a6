"""statsmodels' results class, as a type checker should see it.

statsmodels has no annotations, and a checker lets a class with an unknown base have
any attribute, typing mistakes included. So it is shown what is inherited instead.
"""

from typing import TYPE_CHECKING, Any

from sgmodels._input.columns.types import Labelled
from sgmodels._typing import Array

if TYPE_CHECKING:

    class LikelihoodResults:
        model: Any
        params: Labelled
        bse: Labelled
        bsejac: Labelled
        bsejhj: Labelled
        hessv: Array
        score_obsv: Array
        bootstrap_results: Array

        def initialize(self, model: Any, params: Array) -> None: ...
        def cov_params(
            self, r_matrix: Any = None, *args: Any, **kwargs: Any
        ) -> Any: ...
        def t_test(
            self, r_matrix: Any, cov_p: Any = None, use_t: bool | None = None
        ) -> Any: ...
        def wald_test(self, r_matrix: Any, *args: Any, **kwargs: Any) -> Any: ...
        def wald_test_terms(self, *args: Any, **kwargs: Any) -> Any: ...
        def f_test(
            self, r_matrix: Any, cov_p: Any = None, invcov: Any = None
        ) -> Any: ...

else:
    from statsmodels.base.model import (
        GenericLikelihoodModelResults as LikelihoodResults,
    )

__all__ = ["LikelihoodResults"]
