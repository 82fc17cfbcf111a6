"""Arrays and tables as built-in values, which any NumPy or pandas can read back.

Each encoded container is a tuple that starts with its tag. Other values, such
as numbers, text and users' own objects, are left to pickle.
"""

from typing import Any

import numpy as np
import pandas as pd


def encode(value: Any) -> Any:
    """Return `value` with NumPy and pandas objects replaced by tagged tuples."""
    if isinstance(value, dict):
        return "dict", [(encode(key), encode(item)) for key, item in value.items()]
    if type(value) in (list, tuple):
        return type(value).__name__, [encode(item) for item in value]
    if isinstance(value, np.ndarray):
        if value.dtype.hasobject:
            return "objects", [encode(item) for item in value.ravel()], value.shape
        return "array", value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, np.generic):
        return "scalar", encode(np.asarray(value))
    if isinstance(value, pd.DataFrame):
        columns = [_column(column) for _, column in value.items()]
        return "frame", encode(value.index), encode(value.columns), columns
    if isinstance(value, pd.Series):
        return "series", encode(value.index), _column(value), encode(value.name)
    if isinstance(value, pd.RangeIndex):
        return "range", value.start, value.stop, value.step, encode(value.name)
    if isinstance(value, pd.Index):
        levels = [_column(value.get_level_values(i)) for i in range(value.nlevels)]
        return (
            "index",
            levels,
            encode(list(value.names)),
            isinstance(value, pd.MultiIndex),
        )
    if value is pd.NA or value is pd.NaT:
        return "missing", value is pd.NA
    if isinstance(value, pd.Timestamp):
        return "timestamp", value.isoformat()
    if isinstance(value, pd.Timedelta):
        return "timedelta", value.isoformat()
    if isinstance(value, pd.Interval):
        return "interval", encode(value.left), encode(value.right), value.closed
    if isinstance(value, pd.Period):
        return "period", value.start_time.isoformat(), value.freqstr
    return ("other", value) if isinstance(value, tuple) else value


def _column(values: pd.Series | pd.Index) -> Any:
    dtype = values.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        codes = values.array.codes
        return (
            "categorical",
            encode(codes),
            encode(dtype.categories),
            bool(dtype.ordered),
        )
    if isinstance(dtype, pd.DatetimeTZDtype):
        return "zoned", encode(values.to_numpy(f"datetime64[{dtype.unit}]")), dtype.tz
    if isinstance(dtype, np.dtype):
        return encode(values.to_numpy())
    name = f"string[{dtype.storage}]" if str(dtype) == "string" else str(dtype)
    return "typed", encode(values.to_numpy(object)), name


def _typed(values: np.ndarray, dtype: str) -> object:
    """Return a column in its own type or, if this process lacks that, in the nearest."""
    try:
        return pd.array(values, dtype)
    except (ImportError, NameError, NotImplementedError, TypeError, ValueError):
        return pd.array(values.tolist())


def decode(value: Any) -> Any:
    """Invert `encode`."""
    match value:
        case ("dict", items):
            return {decode(key): decode(item) for key, item in items}
        case ("list", items):
            return [decode(item) for item in items]
        case ("tuple", items):
            return tuple(decode(item) for item in items)
        case ("objects", items, shape):
            return np.fromiter(map(decode, items), object, len(items)).reshape(shape)
        case ("array", dtype, shape, content):
            return np.frombuffer(content, dtype).reshape(shape).copy()
        case ("scalar", array):
            return decode(array)[()]
        case ("frame", index, names, columns):
            by_position = {
                j: pd.Series(v, dtype=v.dtype)
                for j, v in enumerate(map(decode, columns))
            }
            labels = decode(index)
            frame = pd.DataFrame(by_position, range(len(labels))).set_axis(labels)
            return frame.set_axis(decode(names), axis=1)
        case ("series", index, column, name):
            return pd.Series(decode(column), decode(index), name=decode(name))
        case ("range", start, stop, step, name):
            return pd.RangeIndex(start, stop, step, name=decode(name))
        case ("index", levels, names, multiple):
            levels = [decode(level) for level in levels]
            names = decode(names)
            if multiple:
                return pd.MultiIndex.from_arrays(levels, names=names)
            holds_objects = (
                isinstance(levels[0], np.ndarray) and levels[0].dtype.hasobject
            )
            labels = list(levels[0]) if holds_objects else levels[0]
            return pd.Index(labels, name=names[0], tupleize_cols=False)
        case ("categorical", codes, categories, ordered):
            return pd.Categorical.from_codes(decode(codes), decode(categories), ordered)
        case ("typed", values, dtype):
            return _typed(decode(values), dtype)
        case ("timedelta", text):
            return pd.Timedelta(text)
        case ("zoned", moments, zone):
            return pd.DatetimeIndex(decode(moments), tz="UTC").tz_convert(zone).array
        case ("missing", is_na):
            return pd.NA if is_na else pd.NaT
        case ("timestamp", text):
            return pd.Timestamp(text)
        case ("interval", left, right, closed):
            return pd.Interval(decode(left), decode(right), closed)
        case ("period", start, frequency):
            return pd.Period(start, frequency)
        case ("other", kept):
            return kept
    return value
