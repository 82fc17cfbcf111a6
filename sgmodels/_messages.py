"""Helpers for telling the user what went wrong, and where."""

import inspect
import unicodedata
import warnings
from collections.abc import Hashable, Iterable

import pandas as pd

from sgmodels.exceptions import DataWarning


def warn(message: str | Warning, category: type[Warning]) -> None:
    """Give a warning that points at the caller's own line."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] == "sgmodels":
        frame = frame.f_back
        level = level + 1
    warnings.warn(message, category, stacklevel=level)


def listed(items: Iterable[object], most: int = 5, separator: str = ", ") -> str:
    """Return the first few items as text, and how many more there are."""
    every = list(items)
    shown = separator.join(map(str, every[:most]))
    return shown if len(every) <= most else f"{shown} and {len(every) - most} more"


def label_text(label: Hashable) -> str:
    """Return a group's label, which may have several parts, as text."""
    return ", ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def rows(labels: Iterable[object], most: int = 5) -> str:
    """Return "row 3" or "rows 3, 8 ..."."""
    every = list(labels)
    return f"row{'s' if len(every) > 1 else ''} {listed(every, most)}"


def counted(number: int, noun: str) -> str:
    """Return "1 row" or "2 rows"."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def warn_of_lookalikes(column: pd.Series) -> None:
    """Warn of labels that are probably one label, typed in two ways."""
    spellings: dict[str, list[str]] = {}
    for label in () if column.dtype.kind in "fiu" else column.dropna().unique():
        if isinstance(label, str):
            key = "".join(unicodedata.normalize("NFKC", label).casefold().split())
            spellings.setdefault(key, []).append(repr(label))
    alike = [" and ".join(each) for each in spellings.values() if len(each) > 1]
    if alike:
        warn(
            f"Some labels in {column.name!r} differ only by case or spaces, and count "
            f"as different groups: {listed(alike)}.",
            DataWarning,
        )
