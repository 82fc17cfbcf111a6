"""Seasonal growth models for fish and other animals, for statsmodels."""

from sgmodels import curves, datasets
from sgmodels._analysis.influence import GrowthInfluence, LackOfFitTest
from sgmodels._analysis.prediction import PredictionResults
from sgmodels._files.frequencies import read_frequencies
from sgmodels._files.table import read_table
from sgmodels._frequencies.mixture.model import LengthMixture
from sgmodels._frequencies.mixture.results import MixtureResults
from sgmodels._frequencies.models import PaulyLFQ, SomersLFQ, TypicalLFQ
from sgmodels._frequencies.results import FrequencyResults
from sgmodels._inference.likelihood_ratio import RatioTest
from sgmodels._input.columns.dates import decimal_age
from sgmodels._input.keywords.stratified import stratified_weights
from sgmodels._models.ages import (
    PaulyGompertz,
    PaulyLogistic,
    PaulyVB,
    SagerVB,
    SomersGompertz,
    SomersLogistic,
    SomersVB,
    SwitchedVB,
    TypicalGompertz,
    TypicalLogistic,
    TypicalVB,
)
from sgmodels._models.base import GrowthModel
from sgmodels._models.seasonal import fit_seasonal
from sgmodels._reports.table import EstimateTable
from sgmodels._results.bootstrap import BootstrapResults
from sgmodels._results.grouped import GroupedResults
from sgmodels._results.grouped_bootstrap import GroupedBootstrapResults
from sgmodels._results.growth import GrowthResults
from sgmodels._results.hierarchical import HierarchicalResults
from sgmodels._results.ranking import compare
from sgmodels._tagging.models import PaulyTag, SomersTag, TypicalTag
from sgmodels._tagging.recaptures import recaptures
from sgmodels.exceptions import (
    DataWarning,
    FitWarning,
    GroupWarning,
    GrowthWarning,
    InsufficientDataError,
)
from sgmodels.storage import load

__version__ = "0.4.0"

__all__ = [
    "BootstrapResults",
    "DataWarning",
    "EstimateTable",
    "FitWarning",
    "FrequencyResults",
    "GroupWarning",
    "GroupedBootstrapResults",
    "GroupedResults",
    "GrowthInfluence",
    "GrowthModel",
    "GrowthResults",
    "GrowthWarning",
    "HierarchicalResults",
    "InsufficientDataError",
    "LackOfFitTest",
    "LengthMixture",
    "MixtureResults",
    "PaulyGompertz",
    "PaulyLFQ",
    "PaulyLogistic",
    "PaulyTag",
    "PaulyVB",
    "PredictionResults",
    "RatioTest",
    "SagerVB",
    "SomersGompertz",
    "SomersLFQ",
    "SomersLogistic",
    "SomersTag",
    "SomersVB",
    "SwitchedVB",
    "TypicalGompertz",
    "TypicalLFQ",
    "TypicalLogistic",
    "TypicalTag",
    "TypicalVB",
    "compare",
    "curves",
    "datasets",
    "decimal_age",
    "fit_seasonal",
    "load",
    "read_frequencies",
    "read_table",
    "recaptures",
    "stratified_weights",
]
