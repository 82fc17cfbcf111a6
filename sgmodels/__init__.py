"""Seasonal growth models for fish and other animals, for statsmodels."""

from sgmodels import curves, datasets
from sgmodels._analysis.influence import GrowthInfluence, LackOfFitTest
from sgmodels._analysis.prediction import PredictionResults
from sgmodels._files.table import read_table
from sgmodels._inference.ratio import RatioTest
from sgmodels._input.dates import decimal_age
from sgmodels._input.recaptures import recaptures
from sgmodels._models.base import GrowthModel
from sgmodels._models.named import (
    PaulyGompertz,
    PaulyLogistic,
    PaulyTag,
    PaulyVB,
    SagerVB,
    SomersGompertz,
    SomersLogistic,
    SomersTag,
    SomersVB,
    SwitchedVB,
    TypicalGompertz,
    TypicalLogistic,
    TypicalTag,
    TypicalVB,
)
from sgmodels._models.seasonal import fit_seasonal
from sgmodels._reports.table import EstimateTable
from sgmodels._results.bootstrap import BootstrapResults
from sgmodels._results.grouped import GroupedResults
from sgmodels._results.grouped_bootstrap import GroupedBootstrapResults
from sgmodels._results.ranking import compare
from sgmodels._results.single import GrowthResults
from sgmodels.exceptions import (
    DataWarning,
    FitWarning,
    GroupWarning,
    GrowthWarning,
    InsufficientDataError,
)
from sgmodels.storage import load

__version__ = "0.1.0"

__all__ = [
    "BootstrapResults",
    "DataWarning",
    "EstimateTable",
    "FitWarning",
    "GroupWarning",
    "GroupedBootstrapResults",
    "GroupedResults",
    "GrowthInfluence",
    "GrowthModel",
    "GrowthResults",
    "GrowthWarning",
    "InsufficientDataError",
    "LackOfFitTest",
    "PaulyGompertz",
    "PaulyLogistic",
    "PaulyTag",
    "PaulyVB",
    "PredictionResults",
    "RatioTest",
    "SagerVB",
    "SomersGompertz",
    "SomersLogistic",
    "SomersTag",
    "SomersVB",
    "SwitchedVB",
    "TypicalGompertz",
    "TypicalLogistic",
    "TypicalTag",
    "TypicalVB",
    "compare",
    "curves",
    "datasets",
    "decimal_age",
    "fit_seasonal",
    "load",
    "read_table",
    "recaptures",
]
