"""Honouring a user's subclass: its constructor, its attributes and its likelihood."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sgmodels._input.formulas.formula import Formula
from sgmodels._input.keywords.options import Options
from sgmodels._input.sample import Sample
from sgmodels._typing import Array, Indices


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
            "freq_weights": used.freq_weights,
            "sampling_weights": used.sampling_weights,
            "length_limits": None if used.limits is None else tuple(used.limits),
            "fixed": options.fixed or None,
            "bounds": options.bounds or None,
            "priors": options.priors or None,
            "hierarchical": options.hierarchical or None,
        }
        if options.dated:
            exog, keywords["dates"] = exog.iloc[:, :-1], exog.iloc[:, -1]
        if used.labels is not None:
            keywords["groups"] = used.labels[used.group].to_frame().set_axis(used.index)
        if used.levels is not None:
            levels = used.levels[used.level].to_frame().set_axis(used.index)
            keywords |= options.level_keywords(levels)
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
        if not (
            _same_labels(passed.labels, passed.group, used.labels, used.group)
            and _same_labels(passed.levels, passed.level, used.levels, used.level)
        ):
            sample = replace(
                passed, frame=used.frame, source=used.source, size=used.size
            )
            return sample, self.formula
        same = np.array_equal(passed.y, used.response + used.offset) and all(
            np.array_equal(getattr(passed, name), getattr(used, name))
            for name in ("weights", "freq_weights", "sampling_weights", "limits")
        )
        return self.sample if same else self._with_values_of(passed), self.formula

    def _with_values_of(self, passed: Sample) -> Sample:
        """Return the sample with other values in the rows used, and its record of the rest."""
        kept = self.sample.kept

        def in_all_rows(values: Array | None) -> Any:
            if values is None:
                return None
            whole = np.full((*values.shape[:-1], len(kept)), np.nan)
            whole[..., kept] = values
            return whole

        weights = in_all_rows(passed.weights)
        missing = self.sample.missing.copy()
        # Rows of zero weight must stay out, even if the constructor discards the weights.
        if weights is None and (~kept & ~missing).any():
            weights = kept.astype(float)
        missing[kept] = passed.missing
        return replace(
            self.sample,
            y=in_all_rows(passed.y),
            weights=weights,
            freq_weights=in_all_rows(passed.freq_weights),
            sampling_weights=in_all_rows(passed.sampling_weights),
            limits=in_all_rows(passed.limits),
            limit_names=passed.limit_names,
            increments=passed.increments,
            missing=missing,
        )


def _same_labels(
    labels: pd.Index | None,
    codes: Indices | None,
    others: pd.Index | None,
    other_codes: Indices | None,
) -> bool:
    """Say whether two sets of coded labels agree in every row, or are both absent."""
    if labels is None or others is None:
        return labels is others
    return bool(labels[codes].equals(others[other_codes]))


def overrides(model: object, base: type, *names: str) -> bool:
    """Say whether a model's class replaces any of some methods of a base class."""
    return any(getattr(type(model), name) is not getattr(base, name) for name in names)
