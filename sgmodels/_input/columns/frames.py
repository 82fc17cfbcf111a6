"""Tables and columns from any library, as pandas ones."""

from collections.abc import Mapping
from typing import Any

import narwhals
import numpy as np
import pandas as pd

from sgmodels._input.columns.types import Table

_NOT_FOREIGN = pd.DataFrame | pd.Series | np.ndarray | list | dict | str


def as_pandas(data: Any) -> Any:
    """Return a polars or Arrow table or column as pandas, and anything else as it is."""
    if data is None or isinstance(data, _NOT_FOREIGN):
        return data
    wrapped = narwhals.from_native(data, allow_series=True, pass_through=True)
    if isinstance(wrapped, narwhals.LazyFrame):
        wrapped = wrapped.collect()
    if isinstance(wrapped, narwhals.DataFrame):
        return pd.DataFrame({name: _series(wrapped[name]) for name in wrapped.columns})
    return _series(wrapped) if isinstance(wrapped, narwhals.Series) else data


def _series(column: narwhals.Series[Any]) -> pd.Series:
    """Convert a column through NumPy, since the libraries' own ways need pyarrow."""
    name = column.name or None
    dtype = column.dtype
    if isinstance(dtype, narwhals.Enum):
        return pd.Series(pd.Categorical(column.to_list(), dtype.categories), name=name)
    if isinstance(dtype, narwhals.Datetime) and dtype.time_zone:
        column = column.dt.replace_time_zone(None)  # the season follows local time
    if dtype == narwhals.Decimal:
        column = column.cast(narwhals.Float64())
    numpy_holds_it = dtype.is_numeric() or dtype in (
        narwhals.Date,
        narwhals.Datetime,
        narwhals.Duration,
    )
    return pd.Series(
        column.to_numpy() if numpy_holds_it else column.to_list(), name=name
    )


def as_frame(data: Table) -> pd.DataFrame:
    """Return a table, a mapping of columns, or one row of values as a DataFrame."""
    data = as_pandas(data)
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, Mapping):
        sizes = {name: len(each) for name, each in data.items() if np.ndim(each)}
        if len(set(sizes.values())) > 1:
            listing = ", ".join(f"{name!r} has {size}" for name, size in sizes.items())
            raise ValueError(f"The columns have different sizes: {listing}.")
        return pd.DataFrame(
            {name: as_pandas(each) for name, each in data.items()},
            index=None if sizes or not data else [0],
        )
    if getattr(getattr(data, "dtype", None), "names", None):
        return pd.DataFrame(data)
    raise TypeError(
        f"The data must be a DataFrame or a dict of columns, not {type(data).__name__}."
    )
