"""Everything that a user gave a model's constructor."""

from dataclasses import dataclass
from functools import cached_property

from sgmodels._input.data_kind import ColumnNames, DataKind
from sgmodels._input.formulas.formula import Formula
from sgmodels._input.keywords.hierarchical import refusal
from sgmodels._input.keywords.options import Options
from sgmodels._input.sample import Sample
from sgmodels._likelihoods.growth import Growth
from sgmodels._messages import listed, rows
from sgmodels._wording import Message, Option
from sgmodels.curves._clocks.base import Clock
from sgmodels.curves._curve import Curve
from sgmodels.curves._parameter import Parameter
from sgmodels.curves._shapes.base import Shape
from sgmodels.exceptions import InsufficientDataError

_MOST_GROUPS = 100_000


@dataclass(frozen=True)
class Specification:
    """A model's name, curve and kind of data, with the user's sample and options."""

    name: str
    kind: DataKind
    curve: Curve
    sample: Sample
    options: Options
    formula: Formula | None

    @cached_property
    def growth(self) -> Growth:
        return self.kind.growth(self.curve)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return *self.growth.parameters, *self.kind.nuisance(self.growth, self.options)

    @property
    def column_names(self) -> ColumnNames:
        return dict(zip(self.kind.names, self.sample.names, strict=True))

    def name_on(self, clock: Clock, shape: Shape | None = None) -> Option:
        """Return the name of the model for these data that has another clock or shape."""
        suffix = self.kind.model_suffix or (shape or self.curve.shape).name
        return Option(clock.name + suffix, bare=True)

    def _check_hierarchical(self) -> None:
        if self.sample.labels is None:
            raise ValueError(
                Message(
                    '{hierarchical=True} needs groups, as in "length ~ age | site".'
                )
            )
        if why := refusal(self.curve, self.options, self.formula):
            raise NotImplementedError(why)

    def check(self) -> None:
        """Refuse what would stop every group alike."""
        used = self.sample.used
        parameters = self.parameters
        varying = [] if self.formula is None else list(self.formula.parameters)
        if varying:
            self.kind.check_param_formulas()
        self.options.check_names([each.name for each in parameters], varying)
        for parameter in parameters:
            self.options.interval(parameter)
        if self.options.distribution.log_scale and not used.y.all():
            raise ValueError(
                f"Lognormal errors need positive lengths, but {used.length_name!r} is "
                f"0 in {rows(used.row_labels[used.y == 0])}."
            )
        groups = used.labels
        if self.options.hierarchical:
            self._check_hierarchical()
        if groups is not None and len(groups) == len(self.sample) > 1:
            raise InsufficientDataError(
                f"There is one row in each group of {listed(map(repr, groups.names))}, "
                "so none can be fitted. Group by something that animals share, such "
                "as site."
            )
        if groups is not None and len(groups) > _MOST_GROUPS:
            raise ValueError(
                f"There are {len(groups):,} groups, and the limit is {_MOST_GROUPS:,}."
            )
        if not len(used):
            dropped = self.sample.dropped()
            raise InsufficientDataError(f"No rows are left to fit. {dropped}")
