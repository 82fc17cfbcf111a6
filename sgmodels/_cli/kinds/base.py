"""What the command line needs of a kind of data."""

import argparse
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import pandas as pd

from sgmodels._cli.columns import Columns
from sgmodels._cli.kinds import sampling_design
from sgmodels._files.class_labels import Lengths
from sgmodels._files.stray_rows import LeftOut
from sgmodels._input.data_kind import DataKind
from sgmodels._input.formulas.formula import Formula


class Reading(NamedTuple):
    """A file's `columns`, and the `table` of those that the formula and flags name.

    `classes` has the response, by its name, if it holds classes such as 10-12.
    """

    args: argparse.Namespace
    columns: Columns
    formula: Formula
    table: pd.DataFrame
    classes: dict[str, Lengths]


class Kind(ABC):
    """One kind of data: that of the models' `data_kind`, which messages call its `name`."""

    data_kind: ClassVar[type[DataKind]]
    name: ClassVar[str]

    def default_curve(self, formula: Formula) -> str:
        return "somers"

    @abstractmethod
    def prepare(self, reading: Reading) -> dict[str, Any]:
        """Convert the table's columns, in place, and return the model's own keywords."""

    def sampling_keywords(self, reading: Reading) -> dict[str, Any]:
        """Return the keywords that say which animals were aged, or refuse their flags."""
        sampling_design.refuse_its_flags(reading.args)
        return {}

    def with_columns_to_try(
        self, table: pd.DataFrame, columns: Columns
    ) -> pd.DataFrame:
        """Add to a table any of the file's columns that a remedy might name."""
        return table


@dataclass(frozen=True)
class Data:
    """What a model is built from. The columns are under the user's own spellings.

    Attributes
    ----------
    keywords : dict
        Further arguments of `from_formula`.
    rows_read : int
        The number of rows in the file, under its header.
    """

    source: str
    formula: Formula
    table: pd.DataFrame
    keywords: dict[str, Any]
    clusters: pd.DataFrame | None
    rows_read: int
    left_out: list[LeftOut]
    kind: Kind
