"""Honouring a user's subclass: its constructor, its attributes and its likelihood."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sgmodels._input.formula import Formula
from sgmodels._input.options import Options
from sgmodels._input.sample import Sample


class FromFormula(NamedTuple):
    """What `from_formula` found, kept while a subclass's constructor runs."""

    sample: Sample
    formula: Formula

    def arguments(
        self, options: Options
    ) -> tuple[pd.Series, pd.DataFrame, dict[str, Any]]:
        """Return endog, exog and the keywords that give the same rows and options."""
        used = self.sample.used
        endog = pd.Series(used.response, used.index, name=used.length_name)
        exog = pd.DataFrame(used.x.T, used.index, list(used.predictor_names))
        keywords: dict[str, Any] = {
            "weights": used.weights,
            "sampling_weights": used.sampling_weights,
            "length_limits": None if used.limits is None else tuple(used.limits),
            "fixed": options.fixed or None,
            "bounds": options.bounds or None,
        }
        if options.dated:
            exog, keywords["dates"] = exog.iloc[:, :-1], exog.iloc[:, -1]
        if used.labels is not None:
            keywords["groups"] = used.labels[used.group].to_frame().set_axis(used.index)
        if used.levels is not None:
            levels = used.levels[used.level].to_frame().set_axis(used.index)
            if options.histories:
                keywords["animal"] = levels
            else:
                keywords["random"] = dict.fromkeys(options.random_terms, levels)
        keywords |= options.chosen()
        return (
            endog,
            exog,
            {name: each for name, each in keywords.items() if each is not None},
        )

    def merged(self, passed: Sample) -> tuple[Sample, Formula | None]:
        """Return the sample and formula, given the rows that the constructor passed on."""
        used = self.sample.used
        if len(passed) != len(used) or not np.array_equal(passed.x, used.x):
            if self.formula.parameters:
                raise ValueError(
                    "A constructor that changes the rows or the times cannot take "
                    "param_formulas."
                )
            return passed, None  # the formula no longer describes them
        same = (
            np.array_equal(passed.y, used.response + used.offset)
            and all(
                np.array_equal(getattr(passed, name), getattr(used, name))
                for name in ("weights", "sampling_weights", "limits")
            )
            and (passed.level is None, passed.group is None)
            == (used.level is None, used.group is None)
        )
        if same:  # keep the record of the rows dropped
            return self.sample, self.formula
        sample = replace(passed, frame=used.frame, source=used.source, size=used.size)
        return sample, self.formula


def overrides(model: object, base: type, *names: str) -> bool:
    """Say whether a model's class replaces any of some methods of a base class."""
    return any(getattr(type(model), name) is not getattr(base, name) for name in names)
