"""The changes to a user's call that a note can name. `gate.py` decides which it does."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sgmodels._analysis import samples
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.gate import Priority, Remedy
from sgmodels._analysis.refit import curve_estimates, refit
from sgmodels._likelihoods.indexing import distinct
from sgmodels._likelihoods.structures.random_effect import SD_OF_TERM
from sgmodels._wording import Message, Option
from sgmodels.curves._clocks.base import Clock
from sgmodels.curves._clocks.pauly import Pauly
from sgmodels.curves._clocks.somers import Somers
from sgmodels.curves._from_birth import FromBirth
from sgmodels.curves._shapes.base import Shape
from sgmodels.curves._shapes.gompertz import Gompertz
from sgmodels.curves._shapes.logistic import Logistic
from sgmodels.curves._shapes.von_bertalanffy import VonBertalanffy

_CLUSTERS_DIFFER = 0.2  # the p-value of the F test among them


def model_with(option: Option) -> Message:
    return Message("The model with {}", option)


def trial(fit: Fit, rough: bool = False, **changes: Any) -> Fit | None:
    """Return `refit` with some changes, or None if the user's call would be refused."""
    if rough and "curve" not in changes:
        changes.setdefault("start", curve_estimates(fit))
    try:
        return refit(fit, rough=rough, **changes)
    except NotImplementedError:  # the change does not go with the other options
        return None


@dataclass(frozen=True)
class OtherClock(Remedy):
    clock: type[Clock]

    def call(self, fit: Fit) -> Message:
        return Message("{}", fit.data.spec.name_on(self.clock()))

    def tried_on(self, fit: Fit, rough: bool) -> Fit | None:
        curve = fit.data.spec.curve
        if type(curve.clock) is self.clock:  # as some groups of fit_seasonal are
            return fit
        return trial(fit, rough, curve=replace(curve, clock=self.clock()))


def other_clocks(fit: Fit, *clocks: type[Clock]) -> list[Remedy]:
    """Return those of some clocks that a fit lacks; by default, the seasonal ones."""
    own = type(fit.data.spec.curve.clock)
    return [OtherClock(each) for each in clocks or (Somers, Pauly) if each is not own]


@dataclass(frozen=True)
class OtherShape(Remedy):
    shape: type[Shape]

    def call(self, fit: Fit) -> Message:
        spec = fit.data.spec
        return Message("{}", spec.name_on(spec.curve.clock, self.shape()))

    def tried_on(self, fit: Fit, rough: bool) -> Fit | None:
        spec = fit.data.spec
        shape = self.shape()
        curve = replace(spec.curve, shape=shape, real_age=not shape.linear)
        return trial(fit, rough, curve=spec.kind.curve(curve))


def other_shapes(fit: Fit) -> list[Remedy]:
    curve = fit.data.spec.curve
    shapes = VonBertalanffy, Gompertz, Logistic
    if not curve.clock.has_sigmoid_models:
        return []
    return [OtherShape(each) for each in shapes if each is not type(curve.shape)]


@dataclass(frozen=True)
class WithoutFixed(Remedy):
    def call(self, fit: Fit) -> Message:
        return Message("The same model")

    def tried_on(self, fit: Fit, rough: bool) -> Fit | None:
        options = replace(fit.data.options, fixed={})
        return trial(fit, rough, options=options, start=None)


@dataclass(frozen=True)
class OtherErrors(Remedy):
    errors: str

    def call(self, fit: Fit) -> Message:
        return model_with(Option("errors", self.errors))

    def tried_on(self, fit: Fit, rough: bool) -> Fit | None:
        data = fit.data
        scales = {block.name for block in data.problem.space.error_scales}
        options = replace(data.options.without(scales), errors=self.errors)
        distribution = options.distribution
        with_formulas = scales & set(data.designs.matrices)
        if not with_formulas <= {each.name for each in distribution.parameters}:
            return None
        if distribution.log_scale and not data.sample.used.y.all():
            return None
        return trial(fit, rough, options=options)


def other_errors(fit: Fit) -> list[Remedy]:
    names = "normal", "proportional", "lognormal", "linear"
    return [OtherErrors(name) for name in names if name != fit.data.likelihood.name]


@dataclass(frozen=True)
class RandomLevels(Remedy):
    """A random effect on some `terms`, whose levels are the combinations of some `columns`."""

    terms: tuple[str, ...]
    columns: tuple[str, ...]

    def call(self, fit: Fit) -> Message:
        typed = [samples.as_typed(fit, column) for column in self.columns]
        levels = typed[0] if len(typed) == 1 else typed
        return model_with(Option("random", dict.fromkeys(self.terms, levels)))

    def tried_on(self, fit: Fit, rough: bool) -> Fit | None:
        data = fit.data
        if (coded := samples.coded(fit, self.columns)) is None:
            return None
        level, labels = coded
        options = replace(
            data.options, random=" and ".join(self.terms), own_spread=True
        )
        lost = {
            SD_OF_TERM[t] for t in data.likelihood.random_terms if t not in self.terms
        }
        sample = replace(data.sample.used, level=level, levels=labels)
        mixed = trial(fit, rough, options=options.without(lost), sample=sample)
        return mixed and mixed.with_cov_choice(replace(fit.choice, use_t=True))


def intercepts(fit: Fit) -> list[Remedy]:
    """Return a random intercept for each way to make samples of the rows."""
    return [RandomLevels(("intercept",), each) for each in samples.offered(fit)]


def allowances_for_samples(fit: Fit) -> list[Remedy]:
    """Return those intercepts, and clustered errors where one column names the samples."""
    columns = (column for column, *others in samples.offered(fit) if not others)
    return [
        *intercepts(fit),
        *(RobustErrors(each) for each in columns if samples.is_column(fit, each)),
    ]


@dataclass(frozen=True)
class FromBirthLength(Remedy):
    def call(self, fit: Fit) -> Message:
        return model_with(Option("form", "L0"))

    @np.errstate(all="ignore")
    def tried_on(self, fit: Fit, rough: bool) -> Fit | None:
        data = fit.data
        curve = data.growth.curve
        space = data.problem.space
        start = None
        if rough and space.all_shared:
            cells = data.problem.cells
            newborn = cells.x.at_time(np.zeros(len(cells)))
            start = fit.params.copy()
            start[space.where[curve.origin.name]] = np.mean(
                data.growth.length(newborn, data.problem.values(fit.params))
            )
            start = start[space.of_curve]
        options = replace(data.options, form="L0")
        from_birth = FromBirth(curve.clock, curve.shape)
        return trial(fit, rough, curve=from_birth, options=options, start=start)


@dataclass(frozen=True)
class LowerLimit(Remedy):
    """A least length, which takes the place of any random effect."""

    length: float

    priority = Priority.FIRST

    def call(self, fit: Fit) -> Message:
        limit = Option("length_limits", (self.length, None))
        if fit.data.likelihood.mixed:
            return Message("Without {random=}, the model with {}", limit)
        return model_with(limit)

    def tried_on(self, fit: Fit, rough: bool) -> Fit | None:
        used = fit.data.sample.used
        if used.y.min() < self.length:
            return None
        limits = np.outer([self.length, np.inf], np.ones(len(used)))
        return trial(
            fit,
            rough,
            options=replace(fit.data.options, random=None, limited=True),
            sample=replace(used, level=None, levels=None, limits=limits),
        )


def clustered_by(column: object) -> Message:
    """Return what to type for standard errors that are clustered by a column."""
    return Message(
        '{cov_type="cluster"} with {}', Option("cov_kwds", {"groups": column})
    )


@dataclass(frozen=True)
class RobustErrors(Remedy):
    """Sandwich standard errors: by the clusters in a `column`, if one is named."""

    column: str | None = None

    priority = Priority.LAST

    def call(self, fit: Fit) -> Message:
        if self.column is None:
            return Message('{cov_type="HC1"}')
        return clustered_by(samples.as_typed(fit, self.column))

    def tried_on(self, fit: Fit, rough: bool) -> Fit | None:
        if not fit.takes_sandwich:
            return None
        if self.column is None:
            return fit.with_cov_choice(replace(fit.choice, name="HC1"))
        coded = samples.coded(fit, (self.column,))
        if coded is None or len(coded[1]) <= fit.df_model + 1:
            return None
        cluster, _ = coded
        _, pvalue = samples.among(fit, cluster, absorbed=1)
        if pvalue > _CLUSTERS_DIFFER:
            return None  # the misses lie within these clusters, and not between them
        level = fit.data.rows.level
        if level is not None and distinct([level, cluster]).max() > level.max():
            return None  # a cluster must hold whole levels
        return fit.with_cov_choice(replace(fit.choice, name="cluster", cluster=cluster))


def only(remedy: Remedy) -> Callable[[Fit], list[Remedy]]:
    """Return the `candidates` of a note that has only one."""
    return lambda fit: [remedy]
