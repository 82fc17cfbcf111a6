"""Formulas: ``length ~ age | groups``, and one for each parameter that varies."""

from __future__ import annotations

import keyword
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import patsy
import patsy.builtins

from sgmodels._input.columns.alignment import by_label
from sgmodels._input.columns.conversion import as_series
from sgmodels._input.formulas.scope import names_in
from sgmodels._messages import listed

_BUILTINS = {name: getattr(patsy.builtins, name) for name in patsy.builtins.__all__}
_BUILTINS["np"] = np
_CATEGORICAL = type(patsy.builtins.C([]))
_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|[][(){}|]""")


def _split_groups(text: str) -> list[str]:
    """Split at each bar that is outside brackets and quotes."""
    depth = 0
    cuts = [-1]
    for token in _TOKEN.finditer(text):
        depth += (token[0] in "([{") - (token[0] in ")]}")
        if token[0] == "|" and depth == 0:
            cuts.append(token.start())
    return [text[a + 1 : b] for a, b in zip(cuts, [*cuts[1:], len(text)], strict=True)]


def quoted(text: str, names: Iterable[object], flags: int = 0) -> str:
    """Put Q() around each term that is exactly the name of a column, such as tl.cm."""
    odd = [
        name
        for name in names
        if isinstance(name, str) and name.strip(" -01")
        if not name.isidentifier() or keyword.iskeyword(name)
    ]
    if not odd or not isinstance(text, str):
        return text
    choices = "|".join(map(re.escape, sorted(odd, key=len, reverse=True)))
    pattern = rf"""(?:^|(?<=[~+|*:]))\s*({choices})\s*(?=$|[~+|*:])|'[^']*'|"[^"]*\""""
    return re.sub(
        pattern, lambda m: m[0] if m[1] is None else f" Q({m[1]!r}) ", text, flags=flags
    ).strip()


@lru_cache  # a loop over data sets repeats its formula
def _parse(text: str, full_text: str) -> patsy.ModelDesc:
    try:
        return patsy.ModelDesc.from_formula(text)
    except patsy.PatsyError as error:
        raise ValueError(
            f"Cannot read the formula {full_text!r}: {error.message}. Put arithmetic "
            "inside "
            'I(), as in I(months / 12), and odd column names inside Q("").'
        ) from None


def _codes(terms: Sequence[patsy.Term]) -> list[str]:
    return [factor.code for term in terms for factor in term.factors]


@dataclass(frozen=True)
class Formula:
    """A parsed formula, with the names that it took from its caller.

    Attributes
    ----------
    response, predictors, groups
        The Python expressions for each part.
    parameters : dict
        The right-hand side of each parameter's own formula.
    """

    text: str
    response: str
    predictors: list[str]
    groups: list[str]
    parameters: dict[str, str]
    scope: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def parse(
        cls,
        text: str,
        parameters: Mapping[str, str] | None,
        names: Collection[object] = (),
    ) -> Formula:
        """Read formulas for a table with columns of some `names`."""
        if not isinstance(text, str):
            raise TypeError(
                f"The formula must be text, such as 'length ~ age'. Got {text!r}."
            )
        main, *group_parts = _split_groups(quoted(text, names))
        described = _parse(main, text)
        response = _codes(described.lhs_termlist)
        if len(response) != 1:
            raise ValueError(f"The formula {text!r} needs one length before a '~'.")
        groups = [
            c for part in group_parts for c in _codes(_parse(part, text).rhs_termlist)
        ]
        if len(group_parts) > 1 or (group_parts and not groups):
            raise ValueError(
                f"The formula {text!r} may have one '|', followed by the columns that "
                "make the groups, as in 'length ~ age | site + sex'."
            )
        predictors = _codes(described.rhs_termlist)
        added = _parse(main.replace("-", "+"), text) if "-" in main else described
        if len(_codes([*added.lhs_termlist, *added.rhs_termlist])) > 1 + len(
            predictors
        ):
            raise ValueError(
                f"In {text!r}, '-' drops a term. To subtract, write I(T2 - T1)."
            )
        if names_in(predictors)[1] & {"center", "standardize", "scale"}:
            raise ValueError("Centring or scaling age would lose the time of year.")
        sides = {}
        for name, side in (parameters or {}).items():
            if not isinstance(side, str):
                raise TypeError(f"The formula for {name} must be text. Got {side!r}.")
            side = quoted(side, names)
            parsed = _parse(side, side)
            if parsed.lhs_termlist or not parsed.rhs_termlist:
                raise ValueError(
                    f"The formula for {name} must be a right-hand side with at least "
                    f"one term, such as 'C(site)'. Got {side!r}."
                )
            sides[name] = side
        return cls(text, response[0], predictors, list(dict.fromkeys(groups)), sides)

    def rewritten(self, response: str, predictors: Sequence[str]) -> Formula:
        """Return a formula with other terms, and the same groups and parameters."""
        groups = f" | {' + '.join(self.groups)}" if self.groups else ""
        return self.parse(
            f"{response} ~ {' + '.join(predictors)}{groups}", self.parameters
        )

    def covariates(self, *parameters: str) -> list[str]:
        """Return the expressions in some parameters' formulas, or in all of them."""
        sides = [self.parameters[name] for name in parameters or self.parameters]
        return [
            code for side in sides for code in _codes(_parse(side, side).rhs_termlist)
        ]

    def bind(
        self, data: pd.DataFrame, caller: Mapping[str, Any]
    ) -> tuple[Formula, pd.DataFrame]:
        """Return the formula with its caller's names, and a copy of its data.

        A vector from the caller's scope becomes one more column of the data.
        """
        frame = data.copy()
        codes = [self.response, *self.predictors, *self.groups, *self.covariates()]
        variables, functions = names_in(codes)
        clash = functions.intersection(variables, frame.columns)
        if clash:
            raise ValueError(
                f"The formulas use {listed(sorted(clash))} both as a column and as a "
                "function. Rename the column."
            )
        scope = {name: caller[name] for name in functions if callable(caller.get(name))}
        for name in variables:
            if name not in frame and name in caller:
                value = caller[name]
                vector = (
                    isinstance(value, np.ndarray | pd.Series | list)
                    and np.ndim(value) == 1
                )
                if isinstance(value, pd.Series) and frame.columns.empty:
                    frame[name] = value
                elif isinstance(value, pd.Series) and len(value) == len(frame):
                    frame[name] = by_label(value, frame.index, repr(name))
                elif vector and (frame.columns.empty or len(value) == len(frame)):
                    frame[name] = as_series(value, name).array
                else:
                    scope[name] = value
        return replace(self, scope=scope), frame

    @property
    def environment(self) -> patsy.EvalEnvironment:
        return patsy.EvalEnvironment([self.scope, _BUILTINS])

    def inputs(self, codes: Sequence[str], frame: pd.DataFrame) -> dict[str, pd.Series]:
        """Return only the columns that some expressions read, so none masks a function."""
        wanted = [name for name in names_in(codes)[0] if name in frame]
        repeated = [name for name in wanted if frame[name].ndim > 1]
        if repeated:
            raise ValueError(
                f"The data have more than one column called {repeated[0]!r}."
            )
        return {name: frame[name] for name in wanted}

    def evaluate(self, code: str, frame: pd.DataFrame) -> pd.Series:
        """Return an expression's value in each row, named for the user."""
        columns = self.inputs([code], frame)
        if code.isidentifier() and code in columns and type(columns[code].name) is str:
            return columns[code]
        try:
            with np.errstate(all="ignore"):
                value = self.environment.eval(code, inner_namespace=columns)
        except NameError as error:
            raise ValueError(
                f"Cannot evaluate {code!r}: {error}. The data's columns are "
                f"{listed(map(repr, frame.columns), 12)}."
            ) from None
        except Exception as error:
            text = [
                repr(name) for name, each in columns.items() if each.dtype.kind in "OU"
            ]
            hint = f" There is text in {listed(text)}." if text else ""
            raise ValueError(f"Cannot evaluate {code!r}: {error}.{hint}") from error
        if isinstance(value, _CATEGORICAL):  # patsy's C(), around a grouping column
            value = value.data
        if np.ndim(value) == 0:
            raise ValueError(
                f"{code!r} is not a column of the data, which has "
                f"{listed(map(repr, frame.columns), 12)}."
            )
        column = as_series(value, repr(code))
        if isinstance(value, pd.Series) and not columns and not frame.columns.empty:
            column = by_label(column, frame.index, repr(code))
        if len(column) != len(frame) and not frame.columns.empty:
            raise ValueError(
                f"{code!r} has {len(column)} values for {len(frame)} rows of data."
            )
        variables = names_in([code])[0]
        wrapped = len(variables) == 1 and re.fullmatch(
            r"""Q\(['"].*['"]\)|C\(\w+\)""", code
        )
        name = variables[0] if wrapped else code
        if not frame.columns.empty:
            column = column.set_axis(frame.index)
        return column.rename(name)


def is_expression(text: str) -> bool:
    """Say whether some text that names no column is meant as code, as I(age // 1) is."""
    return "(" in text and text.endswith(")")
