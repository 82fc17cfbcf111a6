"""A data frame from Parquet, read through pyarrow a column at a time."""

import contextlib
import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._files.frames import (
    NESTED,
    Coded,
    Column,
    Frame,
    clock_times,
    durations,
    is_grid,
    unconverted,
)
from sgmodels._files.source import check_cells, check_size, reading
from sgmodels._typing import Array

_KIND = "Parquet file"
_ROWS_OF_TEXT = 2048  # unpacked at a time
_IN_A_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_UNNAMED_INDEX = re.compile(r"__index_level_\d+__")  # as pandas saves it


def from_parquet(content: bytes, name: str) -> Frame:
    with reading(name, _KIND, damage=(OSError, ValueError)):
        import pyarrow as pa
        from pyarrow import parquet

        pd.io.parquet.get_engine("pyarrow")  # which registers periods and intervals
        file = parquet.ParquetFile(pa.BufferReader(content))
        about = file.metadata
        length = about.num_rows
        check_cells(length * about.num_columns, name)
        groups = map(about.row_group, range(about.num_row_groups))
        check_size(sum(group.total_byte_size for group in groups), name)
        reader = _Reader(file, name)
        columns = [reader.column(j) for j in range(len(file.schema_arrow))]
    with reading(name, _KIND):
        return _with_index_first(file.schema_arrow, columns, length)


def _with_index_first(schema: Any, columns: list[Column], length: int) -> Frame:
    """Put pandas' index before the other columns. One with no name is only row names."""
    rest = list(zip(schema.names, columns, strict=True))
    index: list[tuple[str | None, Column]] = []
    for level in (schema.pandas_metadata or {}).get("index_columns", ()):
        if isinstance(level, dict):  # a range
            numbers = pd.RangeIndex(level["start"], level["stop"], level["step"])
            if len(numbers) == length and (level["name"] or numbers.start):
                index.append((level["name"], pd.Series(numbers)))
        elif level in schema.names:
            _, column = rest.pop([title for title, _ in rest].index(level))
            index.append((None if _UNNAMED_INDEX.fullmatch(level) else level, column))
    named = [(str(title), each) for title, each in index + rest if title is not None]
    names = [title for title, _ in named]
    columns = [column for _, column in named]
    if len(index) == 1 and index[0][0] is None and is_grid(names):
        columns.insert(0, index[0][1])
    return Frame(names, columns, length)


class _Reader:
    """Reads columns, and counts their text as it is unpacked.

    The file's own record of its size counts a text once, however many rows repeat it.
    """

    def __init__(self, file: Any, name: str) -> None:
        self._file = file
        self._schema = file.schema_arrow
        self._names = self._schema.names
        self._name = name
        self._size = 0

    def column(self, j: int) -> Column:
        import pyarrow as pa

        title, kind = self._names[j], self._schema.field(j).type
        length = self._file.metadata.num_rows
        if pa.types.is_nested(kind):
            return unconverted(NESTED, length)
        namesake = self._names[:j].count(title)
        if re.search("^[a-z_]*(string|binary)", str(kind)):
            parts = []
            for batch in self._file.iter_batches(
                _ROWS_OF_TEXT, columns=[title], use_threads=False
            ):
                parts.append(batch.column(namesake).cast(pa.large_binary()))
                self._count(parts[-1].nbytes - 8 * len(parts[-1]))  # less its offsets
            return _coded(
                pa.chunked_array(parts, pa.large_binary()).dictionary_encode()
            )
        cells = self._file.read([title], use_threads=False).column(namesake)
        if pa.types.is_dictionary(cells.type):
            column = _coded(cells)
            sizes = np.array([*(len(str(each)) for each in column.values), 0])
            self._count(int(sizes[column.codes].sum()))
            return column
        with contextlib.suppress(
            ArithmeticError, LookupError, NotImplementedError, TypeError, ValueError
        ):
            return _converted(cells)
        return unconverted(f"a value of type {kind}", length)

    def _count(self, size: int) -> None:
        self._size += size
        check_size(self._size, self._name)


def _coded(cells: Any) -> Coded:
    whole = cells.combine_chunks()
    codes = whole.indices.cast("int32").fill_null(-1).to_numpy()
    return Coded(codes, whole.dictionary.to_pylist())


def _converted(cells: Any) -> Column:
    import pyarrow as pa

    kind = cells.type
    utc = datetime.timezone.utc
    if pa.types.is_date32(kind):
        return clock_times(86400.0 * cells.cast("int32").to_numpy(), utc)
    if pa.types.is_timestamp(kind):
        zone = pa.lib.string_to_tzinfo(kind.tz) if kind.tz else utc
        return clock_times(_seconds(cells), zone)
    if pa.types.is_duration(kind):
        return durations(_seconds(cells))
    if pa.types.is_integer(kind) and cells.null_count:  # floats would merge long codes
        missing = cells.is_null().to_numpy()
        return pd.Series(pd.arrays.IntegerArray(cells.fill_null(0).to_numpy(), missing))
    column = cells.to_pandas()
    if column.dtype.kind in "iuf":
        return column
    codes, distinct = pd.factorize(column)
    return Coded(codes, distinct.tolist())


def _seconds(cells: Any) -> Array:
    """Return times or durations in seconds, with NaN for missing ones."""
    ticks = cells.cast("int64").fill_null(0).to_numpy()
    whole, part = np.divmod(ticks, _IN_A_SECOND[cells.type.unit])
    seconds = whole + part / _IN_A_SECOND[cells.type.unit]
    return np.where(cells.is_null().to_numpy(), np.nan, seconds)
