"""The user's fixed values, bounds, priors and error model, made into a parameter space."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sgmodels._estimation.parameter_space import Block, ParameterSpace
from sgmodels._input.columns.types import Bounds, Ranges
from sgmodels._input.formulas.designs import Designs
from sgmodels._input.keywords.constraints import allowed_interval
from sgmodels._input.keywords.prior_ranges import checked_prior
from sgmodels._likelihoods.base import GrowthLikelihood
from sgmodels._likelihoods.distributions import DISTRIBUTIONS
from sgmodels._likelihoods.distributions.base import Distribution
from sgmodels._likelihoods.growth import Growth
from sgmodels._likelihoods.structures.independent import Independent
from sgmodels._likelihoods.structures.own_spread import OwnSpread
from sgmodels._likelihoods.structures.pooled_normal import PooledNormal
from sgmodels._likelihoods.structures.random_effect import (
    SD_INTERCEPT,
    SD_LINF,
    RandomEffect,
)
from sgmodels._likelihoods.structures.random_rate import RandomRate
from sgmodels._likelihoods.structures.truncated import Truncated
from sgmodels._messages import listed
from sgmodels._typing import Array, Interval
from sgmodels._wording import ByInterface, Message, Option
from sgmodels.curves._parameter import UNBOUNDED, Parameter

if TYPE_CHECKING:
    from typing_extensions import Self

ONE_YEAR = (0.0, float(np.nextafter(1, 0)))


# What random= can name, and the likelihood of each.
RANDOM_TERMS: dict[str, Callable[[Growth, Distribution], GrowthLikelihood]] = {
    "intercept": partial(RandomEffect, sd=SD_INTERCEPT),
    "Linf": partial(RandomEffect, sd=SD_LINF),
    "K": partial(RandomRate, with_Linf=False),
    "Linf and K": partial(RandomRate, with_Linf=True),
}


# The values of errors= that another kind of data adds, each with the others' refusal of it.
RESERVED_ERRORS: dict[str, str] = {}


def error_names() -> list[str]:
    """Return the values that errors= takes."""
    return [*DISTRIBUTIONS, *RESERVED_ERRORS]


def checked_number(value: object, what: str) -> float:
    if not isinstance(value, int | float | np.number | np.ndarray) or np.ndim(value):
        raise ValueError(f"{what} must be a number. Got {value!r}.")
    if np.isnan(value):
        raise ValueError(f"{what} must be a number. Got NaN.")
    return float(value)


def _checked_range(name: str, pair: Interval) -> Interval:
    if np.array(pair, object).shape != (2,):
        raise ValueError(
            f"The prior of {name} must be a pair (lower, upper), which holds it with 95% "
            f"probability. Got {pair!r}."
        )
    low, high = (checked_number(end, f"An end of {name}'s prior") for end in pair)
    return low, high


@dataclass(frozen=True)
class Options:
    """What a user chose, besides the curve and the data.

    These are the options of lengths at age. Another kind of data has a subclass.
    """

    fixed: dict[str, float]
    bounds: dict[str, tuple[float | None, float | None]]
    errors: str
    random: str | None = None  # what varies by level: a key of RANDOM_TERMS
    dated: bool = False  # whether the season follows the calendar
    form: str | None = None  # "L0", if the length at age zero places the curve
    # Whether the rate's default upper bound is wider for data that span under a year.
    rate_follows_span: bool = True
    # Whether the spread follows each level's own mean. Before format 5 it followed the curve.
    own_spread: bool = True
    weighted: bool = False  # whether there are sampling weights
    limited: bool = False  # whether there are limits on the lengths
    priors: dict[str, Interval] = field(default_factory=dict)  # their 95% ranges
    hierarchical: bool = False  # whether the groups are drawn from one population

    @classmethod
    def checked(
        cls,
        fixed: Mapping[str, float] | None,
        bounds: Bounds | None,
        errors: str,
        form: str | None = None,
        priors: Ranges | None = None,
    ) -> Self:
        if form not in (None, "t0", "ti", "L0"):
            raise ValueError(
                f'Unknown form {form!r}. Use "L0" for the length at age zero; other forms '
                "come from a fit's reparameterize."
            )
        if not isinstance(errors, str) or errors not in error_names():
            raise ValueError(
                f"Unknown errors {errors!r}. Use one of {listed(error_names(), 12)}."
            )
        for name, mapping in ("fixed", fixed), ("bounds", bounds), ("priors", priors):
            if mapping is not None and not isinstance(mapping, Mapping | pd.Series):
                raise TypeError(f"{name} must be a dict with parameter names as keys.")
        values = {
            name: checked_number(value, f"The fixed value of {name}")
            for name, value in ({} if fixed is None else fixed).items()
        }
        pairs = {}
        for name, pair in ({} if bounds is None else bounds).items():
            if np.array(pair, object).shape != (2,):
                raise ValueError(
                    f"The bounds of {name} must be a pair (lower, upper). Got {pair!r}."
                )
            low, high = (
                x if x is None else checked_number(x, f"A bound of {name}")
                for x in pair
            )
            pairs[name] = low, high
        return cls(
            fixed=values,
            bounds=pairs,
            errors=errors,
            form=form if form == "L0" else None,
            priors={
                name: _checked_range(name, pair)
                for name, pair in ({} if priors is None else priors).items()
            },
        )

    def for_model(self, animal: bool) -> Options:
        """Return the options that a model keeps, or refuse those that its data cannot take.

        `animal` says whether that keyword was given.
        """
        if self.errors in RESERVED_ERRORS:
            raise ValueError(RESERVED_ERRORS[self.errors])
        if animal:
            raise NotImplementedError(
                Message(
                    "{animal=} is for tagging data. For repeated lengths at age, use {}.",
                    Option("random", {"Linf": "id", "K": "id"}),
                )
            )
        return self

    def refuse_keywords_of_ages(self) -> None:
        """Refuse the keywords that only lengths at age take."""
        hierarchical = [Option("hierarchical", True)] * self.hierarchical
        if given := [*self.selection_keywords, *hierarchical]:
            raise NotImplementedError(
                Message(
                    "{} is for lengths at age, as in {SomersVB}, so leave it out here.",
                    given[0],
                )
            )

    @property
    def distribution(self) -> Distribution:
        return DISTRIBUTIONS[self.errors]

    @property
    def selection_keywords(self) -> list[ByInterface]:
        """The keywords given that say how the animals were chosen."""
        given = {
            ByInterface(
                "sampling_weights=", "--stratified or --sampling-weights"
            ): self.weighted,
            ByInterface("length_limits=", "--min-length or --max-length"): self.limited,
        }
        return [keyword for keyword in given if given[keyword]]

    def likelihood(
        self, growth: Growth, lengths: Array | None = None
    ) -> GrowthLikelihood:
        """Return the likelihood for these options, and the `lengths` if they are known."""
        distribution = self.distribution
        if lengths is not None:
            distribution = distribution.for_lengths(lengths)
        if self.random and self.selection_keywords:
            raise NotImplementedError(
                Message(
                    "{random=} cannot be combined with {}, so allow for hauls with {}.",
                    self.selection_keywords[0],
                    ByInterface(
                        'fit(cov_type="cluster", cov_kwds={"groups": "haul"})',
                        "--cov-type cluster and --cluster",
                    ),
                )
            )
        if not distribution.poolable:
            if self.random:
                raise NotImplementedError(
                    Message(
                        '{random=} needs normal errors, so with {} use {cov_type="cluster"}.',
                        Option("errors", self.errors),
                    )
                )
            if self.limited:
                raise NotImplementedError(
                    Message(
                        '{length_limits=} needs normal errors, so use {errors="normal"}, '
                        '"proportional", "lognormal" or "linear".'
                    )
                )
            return Independent(growth, distribution)
        if self.limited:
            return Truncated(growth, distribution)
        if (
            self.random == "intercept"
            and self.own_spread
            and not distribution.constant_variance
        ):
            return OwnSpread(growth, distribution, SD_INTERCEPT)
        if self.random:
            return RANDOM_TERMS[self.random](growth, distribution)
        return PooledNormal(growth, distribution)

    @property
    def random_terms(self) -> list[str]:
        return self.random.split(" and ") if self.random else []

    @property
    def constrained(self) -> set[str]:
        """The parameters that the user has fixed, bounded or given a prior."""
        names = *self.fixed, *self.bounds, *self.priors
        return {name.partition(":")[0] for name in names}

    def level_keywords(self, levels: pd.DataFrame) -> dict[str, object]:
        """Return the keyword by which a constructor takes each row's level."""
        return {"random": dict.fromkeys(self.random_terms, levels)}

    def without(self, parameters: Iterable[str]) -> Self:
        """Return these options with no fixed values, bounds or priors for some parameters."""
        lost = set(parameters)
        return replace(
            self,
            fixed={
                n: v for n, v in self.fixed.items() if n.partition(":")[0] not in lost
            },
            bounds={
                n: v for n, v in self.bounds.items() if n.partition(":")[0] not in lost
            },
            priors={n: v for n, v in self.priors.items() if n not in lost},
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
            ("priors", self.priors),
            ("param_formulas", formulas),
        ):
            for name in names:
                parameter, colon, _ = str(name).partition(":")
                is_coefficient = colon and parameter in formulas and what != "priors"
                if name not in known and not is_coefficient:
                    hint = Message(' L0 needs {form="L0"}.') if name == "L0" else ""
                    raise ValueError(
                        Message(
                            "Unknown parameter {} in {}. The parameters are {}.{}",
                            repr(name),
                            Option(what, bare=True),
                            listed(known, 9),
                            hint,
                        )
                    )

    def interval(self, parameter: Parameter) -> Interval:
        """Return the values that a parameter may take, or refuse what was asked of it."""
        interval = allowed_interval(parameter, self.fixed, self.bounds)
        if parameter.name in self.priors:
            checked_prior(parameter, self.priors[parameter.name], interval)
        return interval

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
            if any(
                b.parameter.shifts_by
                and (b.bounds != UNBOUNDED or b.name in self.priors)
                for b in blocks
            ):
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
