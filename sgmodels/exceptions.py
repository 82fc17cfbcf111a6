"""The package's errors and warnings."""

from statsmodels.tools.sm_exceptions import ModelWarning

__all__ = [
    "DataWarning",
    "FitWarning",
    "GroupWarning",
    "GrowthWarning",
    "InsufficientDataError",
]


class InsufficientDataError(ValueError):
    """The data are valid, but cannot support the model."""


class GrowthWarning(ModelWarning):
    """The base of every warning that sgmodels gives."""


class FitWarning(GrowthWarning):
    """A fit or a bootstrap is doubtful. Its summary explains why."""


class GroupWarning(GrowthWarning):
    """A group could not be fitted, and is left out."""


class DataWarning(GrowthWarning):
    """The data hold something that looks like a slip."""
