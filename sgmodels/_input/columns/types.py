"""What users may pass, and what they get back."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd
from numpy.typing import ArrayLike

Table: TypeAlias = pd.DataFrame | Mapping[str, Any]
NewData: TypeAlias = Table | ArrayLike | None
Column: TypeAlias = str | Sequence[str] | ArrayLike  # by name, or by its values
Names: TypeAlias = str | Sequence[str] | None
Random: TypeAlias = Mapping[str, Column]
Limits: TypeAlias = tuple[Column | None, Column | None]
Bounds: TypeAlias = Mapping[str, tuple[float | None, float | None]]
Ranges: TypeAlias = Mapping[str, tuple[float, float]]


# A Series or a DataFrame if the input came from pandas, and otherwise an array.
Labelled: TypeAlias = Any


def as_names(names: Names, default: Sequence[str]) -> list[str]:
    """Return one name or several as a list, or `default` for None."""
    if isinstance(names, str):
        return [names]
    return list(default if names is None else names)
