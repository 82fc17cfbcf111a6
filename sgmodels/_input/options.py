"""The user's fixed values, bounds and error model, made into a parameter space."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from sgmodels._estimation.parameter_space import Block, ParameterSpace
from sgmodels._input.designs import Designs
from sgmodels._input.types import Bounds, PenaltyChoice
from sgmodels._likelihoods.base import GrowthLikelihood
from sgmodels._likelihoods.distributions import DISTRIBUTIONS
from sgmodels._likelihoods.distributions.base import Distribution
from sgmodels._likelihoods.frequencies.penalties import DEFAULTS
from sgmodels._likelihoods.growth import Growth
from sgmodels._likelihoods.structures.francis import Francis
from sgmodels._likelihoods.structures.independent import Independent
from sgmodels._likelihoods.structures.laslett import Laslett, LaslettHistories
from sgmodels._likelihoods.structures.pooled_normal import PooledNormal
from sgmodels._likelihoods.structures.random_effect import (
    SD_INTERCEPT,
    SD_LINF,
    RandomEffect,
)
from sgmodels._likelihoods.structures.random_rate import RandomRate
from sgmodels._likelihoods.structures.truncated import Truncated
from sgmodels._messages import listed
from sgmodels._typing import Array
from sgmodels.curves._parameter import POSITIVE, UNBOUNDED, Parameter

ONE_YEAR = (0.0, float(np.nextafter(1, 0)))
# Values of errors= that name a whole likelihood of tags, and not a distribution.
TAGGING_ERRORS: dict[str, type[GrowthLikelihood]] = {
    "francis": Francis,
    "laslett": Laslett,
}


# What random= can name, and the likelihood of each.
RANDOM_TERMS: dict[str, Callable[[Growth, Distribution], GrowthLikelihood]] = {
    "intercept": partial(RandomEffect, sd=SD_INTERCEPT),
    "Linf": partial(RandomEffect, sd=SD_LINF),
    "K": partial(RandomRate, with_Linf=False),
    "Linf and K": partial(RandomRate, with_Linf=True),
}


def error_names() -> list[str]:
    """Return the values that errors= takes."""
    return [*DISTRIBUTIONS, *TAGGING_ERRORS]


def _number(value: object, what: str) -> float:
    if not isinstance(value, int | float | np.number | np.ndarray) or np.ndim(value):
        raise ValueError(f"{what} must be a number. Got {value!r}.")
    if np.isnan(value):
        raise ValueError(f"{what} must be a number. Got NaN.")
    return float(value)


def checked_width(width: float | None) -> float | None:
    if width is not None and not 0 < _number(width, "class_width") < np.inf:
        raise ValueError(f"class_width must be positive. Got {width!r}.")
    return width and float(width)


def _checked_penalties(
    penalties: PenaltyChoice,
) -> dict[str, tuple[float, float] | None]:
    if penalties is None or isinstance(penalties, bool | np.bool_):
        return {} if penalties else dict.fromkeys(DEFAULTS)
    if not isinstance(penalties, Mapping):
        raise TypeError(
            'penalties must be True, False or a dict such as {"Linf": (45, 0.05)}.'
        )
    checked: dict[str, tuple[float, float] | None] = {}
    for name, pair in penalties.items():
        if name not in DEFAULTS:
            raise ValueError(
                f"Unknown penalty {name!r}. They are {listed(DEFAULTS, 9)}."
            )
        checked[name] = None
        if pair is not None:
            values = [
                _number(each, f"The penalty on {name}") for each in np.ravel(pair)
            ]
            if len(values) != 2 or not all(0 < each < np.inf for each in values):
                raise ValueError(
                    f"The penalty on {name} must be two positive numbers: a centre, and "
                    f"the sd of its logarithm. Got {pair!r}."
                )
            checked[name] = values[0], values[1]
    return checked


@dataclass(frozen=True)
class Options:
    """What a user chose, besides the curve and the data."""

    fixed: dict[str, float]
    bounds: dict[str, tuple[float | None, float | None]]
    errors: str
    random: str | None = None  # what varies by level: a key of RANDOM_TERMS
    dated: bool = False  # whether the season follows the calendar
    form: str | None = None  # "L0", if the length at age zero places the curve
    class_width: float | None = None  # from here to `tempered`, for length frequencies
    age_classes: int | None = None
    recruitments: int = 1
    plus_group: bool = False
    # The user's changes to the default penalties. None removes one.
    penalties: dict[str, tuple[float, float] | None] = field(default_factory=dict)
    # Whether counts become effective sample sizes. False only in fits saved before format 4.
    tempered: bool = True
    # Whether the rate's default upper bound is wider for data that span under a year.
    rate_follows_span: bool = True
    weighted: bool = False  # whether there are sampling weights
    limited: bool = False  # whether there are limits on the lengths
    histories: bool = False  # whether pairs of captures are joined by animal

    @classmethod
    def checked(
        cls,
        fixed: Mapping[str, float] | None,
        bounds: Bounds | None,
        errors: str,
        form: str | None = None,
    ) -> Options:
        if form not in (None, "t0", "ti", "L0"):
            raise ValueError(
                f'Unknown form {form!r}. Use "L0" for the length at age zero; other forms '
                "come from a fit's reparameterize."
            )
        if not isinstance(errors, str) or errors not in error_names():
            raise ValueError(
                f"Unknown errors {errors!r}. Use one of {listed(error_names(), 12)}."
            )
        for name, mapping in ("fixed", fixed), ("bounds", bounds):
            if mapping is not None and not isinstance(mapping, Mapping | pd.Series):
                raise TypeError(f"{name} must be a dict with parameter names as keys.")
        values = {
            name: _number(value, f"The fixed value of {name}")
            for name, value in ({} if fixed is None else fixed).items()
        }
        pairs = {}
        for name, pair in ({} if bounds is None else bounds).items():
            if np.array(pair, object).shape != (2,):
                raise ValueError(
                    f"The bounds of {name} must be a pair (lower, upper). Got {pair!r}."
                )
            low, high = (
                x if x is None else _number(x, f"A bound of {name}") for x in pair
            )
            pairs[name] = low, high
        return cls(
            fixed=values,
            bounds=pairs,
            errors=errors,
            form=form if form == "L0" else None,
        )

    def for_frequencies(
        self,
        class_width: float | None,
        age_classes: int | None,
        recruitments: int,
        plus_group: bool,
        penalties: PenaltyChoice,
    ) -> Options:
        """Return these options with those of length frequencies, checked."""
        if age_classes is not None and age_classes not in range(1, 101):
            raise ValueError(
                f"age_classes must be a whole number from 1 to 100. Got {age_classes!r}."
            )
        if recruitments not in (1, 2):
            raise ValueError(
                f"recruitments must be 1 or 2 a year. Got {recruitments!r}."
            )
        ages = age_classes and int(age_classes)
        return replace(
            self,
            class_width=checked_width(class_width),
            age_classes=ages,
            recruitments=int(recruitments),
            plus_group=bool(plus_group),
            penalties=_checked_penalties(penalties),
        )

    @property
    def distribution(self) -> Distribution:
        """The error distribution. The tagging likelihoods have normal measurement errors."""
        return DISTRIBUTIONS["normal" if self.errors in TAGGING_ERRORS else self.errors]

    @property
    def design_keywords(self) -> list[str]:
        """The keywords given that say how the animals were chosen."""
        given = {"sampling_weights=": self.weighted, "length_limits=": self.limited}
        return [keyword for keyword in given if given[keyword]]

    def likelihood(
        self, growth: Growth, lengths: Array | None = None
    ) -> GrowthLikelihood:
        """Return the likelihood for these options, and the `lengths` if they are known."""
        distribution = self.distribution
        if lengths is not None:
            distribution = distribution.for_lengths(lengths)
        if self.random and self.design_keywords:
            raise NotImplementedError(
                f"random= cannot be combined with {self.design_keywords[0]}, so allow for "
                'hauls with fit(cov_type="cluster", cov_kwds={"groups": "haul"}).'
            )
        if self.histories:
            return LaslettHistories(growth, distribution)
        if self.errors in TAGGING_ERRORS:
            return TAGGING_ERRORS[self.errors](growth, distribution)
        if not distribution.poolable:
            if self.random:
                raise NotImplementedError(
                    f'random= needs normal errors, so with errors="{self.errors}" use '
                    'cov_type="cluster".'
                )
            if self.limited:
                raise NotImplementedError(
                    'length_limits= needs normal errors, so use errors="normal", '
                    '"proportional", "lognormal" or "linear".'
                )
            return Independent(growth, distribution)
        if self.limited:
            return Truncated(growth, distribution)
        if self.random:
            return RANDOM_TERMS[self.random](growth, distribution)
        return PooledNormal(growth, distribution)

    @property
    def random_terms(self) -> list[str]:
        return self.random.split(" and ") if self.random else []

    def without(self, parameters: Iterable[str]) -> Options:
        """Return these options with no fixed values or bounds for some parameters."""
        lost = set(parameters)
        return replace(
            self,
            fixed={
                n: v for n, v in self.fixed.items() if n.partition(":")[0] not in lost
            },
            bounds={
                n: v for n, v in self.bounds.items() if n.partition(":")[0] not in lost
            },
        )

    def chosen(self) -> dict[str, str]:
        """Return the keywords that choose a variant, where they are not the defaults."""
        errors = {} if self.errors == "normal" else {"errors": self.errors}
        return errors | ({"form": self.form} if self.form else {})

    def check_names(self, known: Sequence[str], formulas: Sequence[str] = ()) -> None:
        """Refuse names that are neither a parameter nor one's coefficient."""
        for what, names in (
            ("fixed", self.fixed),
            ("bounds", self.bounds),
            ("param_formulas", formulas),
        ):
            for name in names:
                parameter, colon, _ = str(name).partition(":")
                if name not in known and not (colon and parameter in formulas):
                    hint = ' L0 needs form="L0".' if name == "L0" else ""
                    raise ValueError(
                        f"Unknown parameter {name!r} in {what}. The parameters are "
                        f"{listed(known, 9)}.{hint}"
                    )

    def interval(self, parameter: Parameter) -> tuple[float, float]:
        """Return the values that a parameter may take. None keeps a default bound."""
        name = parameter.name
        domain_low, domain_high = parameter.domain
        if name not in self.fixed and 0 in map(self.fixed.get, parameter.void_without):
            return 0.0, 0.0
        if name not in self.fixed and name not in self.bounds:
            return parameter.bounds
        user_bounds = self.bounds.get(name, (None, None))
        low, high = (
            default
            if bound is None or (np.isinf(bound) and np.isfinite(edge))
            else bound
            for bound, default, edge in zip(
                user_bounds, parameter.bounds, parameter.domain, strict=True
            )
        )
        # A bound on an open domain's edge, such as K = 0, becomes the numerical bound.
        if parameter.numerical_bounds[0] and low == round(domain_low):
            low = min(parameter.bounds[0], high)
        if parameter.numerical_bounds[1] and high == np.round(domain_high) < np.inf:
            high = max(parameter.bounds[1], low)
        positive = parameter.bounds == POSITIVE or parameter.diverges
        positive &= not parameter.optional
        relation = "above" if positive or domain_low > 0 else "at least"
        requirement = f"{name} must be {relation} {np.round(domain_low):g}"
        requirement += (
            f" and below {np.round(domain_high):g}" if np.isfinite(domain_high) else ""
        )
        if low > high or low == np.inf or high == -np.inf:
            raise ValueError(
                f"The bounds of {name} are impossible: the lower ({low:g}) must be "
                f"below the upper ({high:g})."
            )
        if low < domain_low or high > domain_high or (positive and high <= 0):
            raise ValueError(
                f"The bounds ({low:g}, {high:g}) are impossible: {requirement}."
            )
        if name in self.fixed:
            value = self.fixed[name]
            if not np.isfinite(value):
                raise ValueError(f"{name} cannot be fixed at {value:g}.")
            if not domain_low <= value <= domain_high or (positive and value <= 0):
                raise ValueError(f"{name} cannot be fixed at {value:g}: {requirement}.")
            if name in self.bounds and not low <= value <= high:
                raise ValueError(
                    f"{name} is fixed at {value:g}, outside its bounds ({low:g}, "
                    f"{high:g})."
                )
            return value, value
        return UNBOUNDED if parameter.angle and high - low >= 1 else (low, high)

    def space(
        self, likelihood: GrowthLikelihood, designs: Designs, sigma_floor: float
    ) -> ParameterSpace:
        """Return the coefficients allowed. Sigma has a floor, for exact fits."""
        blocks = []
        unmatched = {name for name in (*self.fixed, *self.bounds) if ":" in name}
        for parameter in likelihood.parameters:
            name = parameter.name
            low, high = self.interval(parameter)
            if parameter.error_scale:
                low = low or min(sigma_floor, high)
            if name not in designs.matrices:
                blocks.append(Block(parameter, (low, high)))
                continue
            if low == high:
                raise ValueError(f"{name} cannot both be fixed and have a formula.")
            labels = [f"{name}:{column}" for column in designs.columns[name]]
            limits = {
                j: self.interval(Parameter(n))
                for j, n in enumerate(labels)
                if n in unmatched
            }
            unmatched -= set(labels)
            blocks.append(Block(parameter, (low, high), designs.matrices[name], limits))
        space = ParameterSpace(blocks)
        if unmatched:
            raise ValueError(
                f"Unknown coefficient {min(unmatched)!r}. The names are "
                f"{listed(coefficient_names(space, designs), 12)}."
            )
        angle = space.angle
        if angle and angle.bounds == UNBOUNDED and angle.shared:
            # Adding a year to ts shifts this t0, so a constraint on t0 needs ts in [0, 1).
            if any(b.parameter.shifts_by and b.bounds != UNBOUNDED for b in blocks):
                return space.replacing(replace(angle, bounds=ONE_YEAR))
        return space


def coefficient_names(space: ParameterSpace, designs: Designs) -> list[str]:
    """Return names such as ``K`` and ``Linf:C(site)[T.Orb]``."""
    names = []
    for name in space.names:
        columns = designs.columns.get(name)
        names += (
            [name] if columns is None else [f"{name}:{column}" for column in columns]
        )
    return names
