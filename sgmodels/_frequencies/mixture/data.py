"""One sample of lengths, checked and counted in classes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from sgmodels._estimation.parameter_space import Block, ParameterSpace
from sgmodels._estimation.problem import Problem
from sgmodels._frequencies.binning import (
    check_no_extreme_lengths,
    classes_for,
    whole_animals,
)
from sgmodels._frequencies.classes import Classes, LengthClasses
from sgmodels._frequencies.data import NOMINAL
from sgmodels._frequencies.mixture.likelihood import SPREADS, Mixture
from sgmodels._frequencies.options import checked_width
from sgmodels._input.columns.conversion import named
from sgmodels._input.sample import Sample, collect, common_index
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._messages import counted, listed
from sgmodels._typing import Array, Indices
from sgmodels.exceptions import InsufficientDataError

_CLASSES = 100
_MOST_COMPONENTS = 30


@dataclass(frozen=True)
class MixtureData:
    """What a user gave `LengthMixture`."""

    sample: Sample
    components: int | None
    spread: str
    open_ends: bool
    class_width: float | None

    @classmethod
    def checked(
        cls,
        endog: ArrayLike,
        weights: ArrayLike | None,
        components: int | None,
        spread: str,
        open_ends: bool,
        class_width: float | None,
        missing: str,
    ) -> "MixtureData":
        if spread not in SPREADS:
            raise ValueError(
                f"Unknown spread {spread!r}. Use one of {listed(SPREADS)}."
            )
        if components is not None and components not in range(1, _MOST_COMPONENTS + 1):
            raise ValueError(
                f"components must be a whole number from 1 to {_MOST_COMPONENTS}. "
                f"Got {components!r}."
            )
        columns = [
            ("length", endog),
            *([] if weights is None else [("weights", weights)]),
        ]
        labels = common_index(columns)
        length, *counts = (named(values, name) for name, values in columns)
        length = length if labels is None else length.set_axis(labels)
        sample = collect(
            length,
            predictors=[],
            weights=counts[0] if counts else None,
            groups=[],
            levels=[],
            missing=missing,
            gaps={},
            counts=True,
        )
        sample = replace(sample, x=np.empty((0, len(sample))), index=labels)
        if not len(sample.used):
            raise InsufficientDataError("The sample has no animals.")
        data = cls(
            sample,
            components=components and int(components),
            spread=spread,
            open_ends=bool(open_ends),
            class_width=checked_width(class_width),
        )
        if data.most_components < (components or 1):
            raise InsufficientDataError(
                f"The animals fall in {np.count_nonzero(data.cells.weight)} length classes, "
                f"which can support at most {counted(data.most_components, 'component')}."
            )
        return data

    @cached_property
    def counts(self) -> Array:
        return self.sample.known.weights_or_ones

    @cached_property
    def classes(self) -> Classes:
        """The classes, with an empty one at each end that is not open."""
        known = self.sample.known
        name = self.sample.length_name
        check_no_extreme_lengths(known.y, self.counts, known.row_labels, name)
        lowest, width, size = classes_for(
            known.y, known.weights, self.class_width, name, _CLASSES
        )
        used = self.sample.used.y
        below = not self.open_ends or known.y.min() < used.min()
        above = not self.open_ends or known.y.max() > used.max()
        return Classes(
            lowest - below * width, width, size - 1 + int(below) + int(above)
        )

    def class_of(self, length: Array) -> Indices:
        return self.classes.number(length).clip(0, self.classes.size - 1)

    @cached_property
    def _totals(self) -> Array:
        return np.bincount(
            self.class_of(self.sample.known.y), self.counts, self.classes.size
        ).astype(float)

    @property
    def scale(self) -> float:
        """The factor that makes the counts those of animals."""
        return 1.0 if whole_animals(self._totals) else NOMINAL / self._totals.sum()

    @cached_property
    def cells(self) -> SufficientStats:
        length = self.classes.midpoints
        count = self._totals * self.scale
        x = LengthClasses(np.zeros(len(length)), np.arange(len(length), dtype=float))
        return SufficientStats(
            x,
            stratum=np.zeros(len(length), np.intp),
            count=count,
            weight=count,
            mean=length,
            within=0 * count,
        )

    @property
    def most_components(self) -> int:
        df = int(np.count_nonzero(self._totals)) - 1
        per_component = 3 if self.spread == "free" else 2
        return df // per_component

    def problem(self, components: int) -> Problem[Mixture]:
        likelihood = Mixture(self.classes.edges[1:], components, self.spread)
        space = ParameterSpace(
            Block(each, each.bounds) for each in likelihood.parameters
        )
        return Problem(likelihood, space, self.cells)
