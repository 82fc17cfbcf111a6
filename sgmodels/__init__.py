"""Seasonal growth models for fish and other animals, for statsmodels."""

from sgmodels import curves, datasets
from sgmodels._dates import decimal_age
from sgmodels._files.table import read_table
from sgmodels._inference.ratio import RatioTest
from sgmodels._models.base import GrowthModel
from sgmodels._models.comparison import compare
from sgmodels._models.grouped import GroupedResults
from sgmodels._models.grouped_replicates import GroupedBootstrapResults
from sgmodels._models.influence import GrowthInfluence, LackOfFitTest
from sgmodels._models.models import (
    PaulyTag,
    PaulyVB,
    SagerVB,
    SomersTag,
    SomersVB,
    SwitchedVB,
    TypicalTag,
    TypicalVB,
)
from sgmodels._models.prediction import PredictionResults
from sgmodels._models.replicates import BootstrapResults
from sgmodels._models.results import GrowthResults
from sgmodels._models.seasonal import fit_seasonal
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
    "PaulyTag",
    "PaulyVB",
    "PredictionResults",
    "RatioTest",
    "SagerVB",
    "SomersTag",
    "SomersVB",
    "SwitchedVB",
    "TypicalTag",
    "TypicalVB",
    "compare",
    "curves",
    "datasets",
    "decimal_age",
    "fit_seasonal",
    "load",
    "read_table",
]
