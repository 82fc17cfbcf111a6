"""Data frames: from R's files through rdata, and from Parquet through pandas."""

import io
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sgmodels._files.sheet import TOP_ROWS, Grid, RawColumn, Shortcuts, as_cell, chosen
from sgmodels._files.source import Unreadable, check_cells, check_size, reading
from sgmodels._messages import listed
from sgmodels._wording import Message


class Frame:
    """A `Sheet` whose names are row 0, so that its rows count from 1, as in R."""

    header: int | None = 0

    def __init__(self, frame: pd.DataFrame) -> None:
        if any(frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        self._frame = frame
        first = frame.head(TOP_ROWS).itertuples(index=False)
        self.top: Grid = {n: list(map(as_cell, row)) for n, row in enumerate(first, 1)}
        if frame.shape[1]:
            self.top[0] = list(map(str, frame.columns))

    def row_names(self, header: int) -> bool:
        return False

    def below(
        self, header: int, shortcuts: Shortcuts
    ) -> tuple[pd.Index, list[RawColumn]]:
        body = self._frame.iloc[header:]
        return pd.RangeIndex(header + 1, len(self._frame) + 1), [
            _raw(column, j in shortcuts.numbers)
            for j, (_, column) in enumerate(body.items())
        ]


def _raw(column: pd.Series, as_numbers: bool) -> RawColumn:
    if as_numbers and column.dtype.kind in "iuf" and not column.abs().ge(2**53).any():
        whole = column.dtype.kind != "f" and not column.hasnans
        return RawColumn.of(
            column.to_numpy(int) if whole else column.to_numpy(float, na_value=np.nan)
        )
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:  # a column of lists
        codes, distinct = pd.factorize(column.map(str))
    return RawColumn.of(np.array([*map(as_cell, distinct), ""], object)[codes])


def from_parquet(content: bytes, name: str) -> Frame:
    with reading(name, "Parquet file"):
        from pyarrow import parquet

        about = parquet.read_metadata(io.BytesIO(content))
        check_cells(about.num_rows * about.num_columns, name)
        check_size(
            sum(
                about.row_group(i).total_byte_size for i in range(about.num_row_groups)
            ),
            name,
        )
        return Frame(pd.read_parquet(io.BytesIO(content)))


def from_r(content: bytes, name: str, sheet: str | int | None) -> Frame:
    """Return an R file's data frame. The file is only parsed, and nothing in it is run."""
    with reading(name, "R file"), warnings.catch_warnings():
        from rdata import conversion, parser

        # rdata warns of each class that it does not know, such as a tibble.
        warnings.simplefilter("ignore")
        expand = {
            kind: partial(_expanded, each, name)
            if kind.startswith(b"compact")
            else each
            for kind, each in parser.DEFAULT_ALTREP_MAP.items()
        }
        parsed = parser.parse_data(content, altrep_constructor_dict=expand)
        convert = conversion.SimpleConverter(
            {**conversion.DEFAULT_CLASS_MAP, **_CLASSES},
            default_encoding=parsed.extra.encoding or "utf-8",
        ).convert
        frames = dict(_data_frames(parsed.object, "", convert))
        if not frames:
            raise Unreadable(
                f"{name} holds no data frame. Make one in R, and save that."
            )
        if sheet is None and len(frames) > 1:
            raise Unreadable(
                Message(
                    "{} holds the data frames {}. Choose one with {sheet=}.",
                    name,
                    listed(map(repr, frames), 30),
                )
            )
        return Frame(convert(chosen(frames, sheet or 0, name, "data frame")))


def _expanded(expand: Callable[[Any], Any], name: str, sequence: Any) -> Any:
    check_cells(int(sequence.value[0]), name)  # R saves 1:1e9 as three numbers
    return expand(sequence)


def _data_frames(
    node: Any, path: str, convert: Callable[[Any], Any]
) -> Iterator[tuple[str, Any]]:
    """Yield the data frames in a workspace or a plain list, as R would name them."""
    while node.info.type.name == "LIST":  # a workspace: each object, and then the rest
        yield from _data_frames(node.value[0], str(convert(node.tag)), convert)
        node = node.value[1]
    if node.info.type.name == "VEC":
        attributes = convert(node.attributes) if node.attributes else {}
        if "data.frame" in list(attributes.get("class", ())):
            yield path, node
        elif "class" not in attributes:
            names = attributes.get("names", [""] * len(node.value))
            for i, (name, item) in enumerate(zip(names, node.value, strict=True), 1):
                inner = f"{path}${name}".lstrip("$") if name else f"{path}[[{i}]]"
                yield from _data_frames(item, inner, convert)


def _frame(columns: Mapping[str, Any], attributes: Mapping[str, Any]) -> pd.DataFrame:
    """Return a data frame, in which a column that is itself a table only says so."""
    from rdata.conversion import dataframe_constructor

    plain = {
        name: np.asarray(column).ravel() if len(shape) == 2 else column
        for name, column in columns.items()
        if (shape := getattr(column, "shape", ())) and shape[1:] in ((), (1,))
    }
    frame = dataframe_constructor(plain, attributes).reset_index(drop=True)
    return frame.reindex(columns=list(columns)).assign(
        **{name: "a list or a matrix" for name in columns if name not in plain}
    )


def _since_1970(seconds: Any) -> pd.DatetimeIndex:
    return pd.to_datetime(np.ma.filled(seconds, np.nan).round(), unit="s", utc=True)


def _dates(days: Any, attributes: Mapping[str, Any]) -> pd.DatetimeIndex:
    return _since_1970(86400.0 * days).tz_localize(None)


def _times(seconds: Any, attributes: Mapping[str, Any]) -> pd.DatetimeIndex:
    """Return the clock times that R shows: in their own zone, or else in this computer's."""
    zone = str(attributes.get("tzone", [""])[0]) or "tzlocal()"
    return _since_1970(1.0 * seconds).tz_convert(zone).tz_localize(None)


def _from_fields(
    fields: Mapping[str, Any], attributes: Mapping[str, Any]
) -> pd.DatetimeIndex:
    """Return the times of a POSIXlt, as strptime gives."""
    year, month, day, hour, minute = (
        np.ma.filled(1.0 * fields[name], np.nan)
        for name in ("year", "mon", "mday", "hour", "min")
    )
    days = pd.to_datetime(
        {"year": 1900 + year, "month": 1 + month, "day": day}, errors="coerce"
    )
    return pd.DatetimeIndex(days + pd.to_timedelta(60 * hour + minute, "min"))


_CLASSES: dict[Any, Any] = {
    "data.frame": _frame,
    "Date": _dates,
    "POSIXct": _times,
    "POSIXlt": _from_fields,
}
