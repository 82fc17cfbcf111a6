"""A data frame from R's rds, rda or RData, in which each of R's types keeps its meaning."""

import contextlib
import datetime
import re
import zoneinfo
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from dateutil import tz  # type: ignore[import-untyped]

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
from sgmodels._files.r_objects import Decoder, RObject
from sgmodels._files.r_parsing import parsed
from sgmodels._files.sheet import chosen
from sgmodels._files.source import Unreadable, check_cells, reading
from sgmodels._messages import listed
from sgmodels._wording import Message

_SECONDS_IN = {"secs": 1, "mins": 60, "hours": 3600, "days": 86400, "weeks": 604800}


def from_r(
    content: bytes, name: str, encoding: str | None, sheet: str | int | None
) -> Frame:
    """Return an R file's one data frame, or the one that `sheet` chooses."""
    tree = parsed(content, name)
    with reading(name, "R file"):
        decoder = Decoder(name, encoding, tree.extra.encoding)
        frames = {
            path: frame
            for title, each in RObject.in_file(tree.object, decoder)
            for path, frame in _data_frames(each, title)
        }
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
        return _frame(chosen(frames, sheet or 0, name, "data frame"), name)


def _data_frames(found: RObject, path: str) -> Iterator[tuple[str, RObject]]:
    """Yield an object if it is a data frame, or those in a plain list, as R names them."""
    if found.kind != "VEC":
        return
    classes = found.words("class")
    if "data.frame" in classes:
        yield path, found
    elif not classes:
        for i, (name, item) in enumerate(found.items(), 1):
            inner = f"{path}${name}".lstrip("$") if name else f"{path}[[{i}]]"
            yield from _data_frames(item, inner)


def _frame(frame: RObject, name: str) -> Frame:
    names = [title for title, _ in frame.items()]
    vectors = [vector for _, vector in frame.items()]
    row_names = frame.attributes.get("row.names")
    if row_names is None:
        length = len(vectors[0]) if vectors else 0
    elif _only_counts_rows(row_names):
        length = abs(int(row_names.stored()[1]))
    else:
        length = len(row_names)
        if is_grid(names):
            vectors.insert(0, row_names)
    check_cells(length * len(names), name)
    return Frame(names, [_column(vector, length) for vector in vectors], length)


def _only_counts_rows(row_names: RObject) -> bool:
    """Say whether row names are 1, 2, ..., n, which R saves as NA and n."""
    return (
        row_names.kind == "INT"
        and len(row_names) == 2
        and bool(np.isnan(row_names.floats()[0]))
    )


def _column(vector: RObject, length: int) -> Column:
    """Convert a column by its class, or else by its type. A failure is the column's alone."""
    classes = vector.words("class")
    known = [_BY_CLASS[each] for each in classes if each in _BY_CLASS]
    # An S4 object keeps part of its meaning in slots, so its numbers alone would mislead.
    convert = known[0] if known else None if vector.is_s4 else _BY_TYPE.get(vector.kind)
    if vector.kind == "VEC" and convert is not _from_fields:
        return unconverted(NESTED, length)
    if convert is not None:
        with contextlib.suppress(ArithmeticError, LookupError, TypeError, ValueError):
            if vector.kind != "VEC" and len(vector) != length:
                return unconverted(NESTED, length)
            return convert(vector)
    what = f"of class {classes[0]}" if classes else "that is neither numbers nor text"
    return unconverted(f"an R object {what}", length)


def _integers(vector: RObject) -> pd.Series:
    values = vector.stored()
    return pd.Series(vector.floats() if np.ma.is_masked(values) else values, copy=False)


def _logicals(vector: RObject) -> Coded:
    return Coded(np.ma.filled(vector.stored().astype(np.int8), -1), [False, True])


def _factor(vector: RObject) -> Coded:
    codes = np.ma.filled(vector.stored(), 0).astype(np.int32) - 1
    levels = vector.words("levels")
    if codes.max(initial=-1) >= len(levels):
        raise ValueError("A code has no level.")
    return Coded(codes, levels)


def _integer64(vector: RObject) -> pd.Series:
    """Return bit64's integers, kept in the bits of doubles. The least stands for NA."""
    values = vector.stored().view(np.int64)
    return pd.Series(pd.arrays.IntegerArray(values, values == np.iinfo(np.int64).min))


def _difftime(vector: RObject) -> Column:
    return durations(_SECONDS_IN[vector.words("units")[0]] * vector.floats())


def _dates(vector: RObject) -> Coded:
    return clock_times((86400 * vector.floats()).round(), datetime.timezone.utc)


def _times(vector: RObject) -> Coded:
    """Return the clock times that R shows: in their own zone, or else in this computer's."""
    title = [*vector.words("tzone"), ""][0]
    zone = _zone(title)
    if zone is None:
        return unconverted(f"a time in the unknown zone {title}", len(vector))
    return clock_times(vector.floats().round(), zone)


def _zone(title: str) -> datetime.tzinfo | None:
    """Return a zone by its name, or by a POSIX rule, in which GMT+3 is behind Greenwich."""
    if not title:
        return tz.tzlocal()
    with contextlib.suppress(LookupError, OSError, ValueError):
        return zoneinfo.ZoneInfo(title)
    if title.isalpha():  # a rule with no offset, such as AEST, which R takes for UTC
        return datetime.timezone.utc
    rule = re.sub(r"<[^>]*>", "ZONE", title)
    if re.match(r"[A-Za-z]{3,}[-+]?\d", rule):
        with contextlib.suppress(ValueError):
            return tz.tzstr(rule, posix_offset=True)
    return None


def _from_fields(vector: RObject) -> pd.Series:
    """Return the times of a POSIXlt, as strptime gives."""
    fields = dict(vector.items())
    year, month, day, hour, minute = np.broadcast_arrays(
        *(fields[name].floats() for name in ("year", "mon", "mday", "hour", "min"))
    )
    days = pd.to_datetime(
        {"year": 1900 + year, "month": 1 + month, "day": day}, errors="coerce"
    )
    return days + pd.to_timedelta(60 * hour + minute, "min")


_BY_CLASS: dict[str, Callable[[RObject], Column]] = {
    "factor": _factor,
    "integer64": _integer64,
    "difftime": _difftime,
    "Duration": lambda seconds: durations(seconds.floats()),  # from lubridate
    "Date": _dates,
    "POSIXct": _times,
    "POSIXlt": _from_fields,
}
_BY_TYPE: dict[str, Callable[[RObject], Column]] = {
    "REAL": lambda vector: pd.Series(vector.floats(), copy=False),
    "INT": _integers,
    "LGL": _logicals,
    "STR": RObject.strings,
}
