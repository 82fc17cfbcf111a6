"""Carrying out `fit`, for one population or for groups apart."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from sgmodels import _parallel as parallel
from sgmodels._analysis.fit import Estimate, Fit
from sgmodels._analysis.notes import borrowing
from sgmodels._estimation.global_search import SETS_PER_BATCH, search_each
from sgmodels._estimation.joint_search import search
from sgmodels._estimation.optima import distinct_optima
from sgmodels._estimation.problem import LocalFits, Problem, with_widest_bounds
from sgmodels._estimation.solver import MAXITER, solve
from sgmodels._inference.covariance import observed_each
from sgmodels._input.columns.types import Column
from sgmodels._input.cov_type import CovarianceChoice
from sgmodels._input.model_data import ModelData
from sgmodels._input.start_params import Start, starting_values
from sgmodels._likelihoods.indexing import chunks
from sgmodels._messages import listed
from sgmodels._models import optimizers
from sgmodels._models.internals import Model, data_of, group_model, new_fit, results_of
from sgmodels._results.deferred import DeferredResults
from sgmodels._results.grouped import GroupedResults
from sgmodels._results.growth import GrowthResults
from sgmodels._results.internals import fit_of, spec_of
from sgmodels._wording import Message, join_texts, message_of
from sgmodels.exceptions import InsufficientDataError

_MANY_GROUPS = 12  # fewer are searched one by one, exactly as each would be alone


@dataclass(frozen=True)
class FitOptions:
    """The arguments of `fit`."""

    start_params: Start | None = None
    method: str | None = None
    maxiter: int | None = None
    options: Mapping[str, Any] | None = None
    cov_type: str = "nonrobust"
    cov_kwds: Mapping[str, Column] | None = None
    use_t: bool | None = None

    def choice(self, model: Model) -> CovarianceChoice:
        return CovarianceChoice.checked(
            spec_of(model), self.cov_type, self.cov_kwds, self.use_t
        )

    def task(self, data: ModelData) -> Callable[[], LocalFits]:
        """Return the numerical work, which holds only arrays and so can go to a worker."""
        if self.start_params is None:
            return partial(search, data.problem)
        start = starting_values(data, self.start_params)[None]
        maxiter = MAXITER if self.maxiter is None else self.maxiter
        if self.method:  # statsmodels' optimiser does the iterating, in `finish`
            maxiter = 0
        return partial(solve, data.problem, start, maxiter=maxiter)

    def tasks(
        self, data_sets: Sequence[ModelData]
    ) -> list[Callable[[], list[LocalFits]]]:
        """Return the work for some groups: in batches, if there are many that allow it."""
        problems = [data.problem for data in data_sets]
        if self.start_params is not None or not _can_batch(problems):
            return [partial(_batch_of_one, self.task(data)) for data in data_sets]
        return [
            partial(_search_batch, problems[chunk])
            for chunk in chunks(len(problems), 1, SETS_PER_BATCH)
        ]

    def finish(self, model: Model, fits: LocalFits, choice: CovarianceChoice) -> Fit:
        """Return the fit from the work's outcome."""
        data = data_of(model)
        method = "search"
        report: dict[str, Any] = {}
        if self.start_params is not None:
            fits = distinct_optima(data.problem, fits)
            method = "local"
        if self.method is not None and len(fits):
            method = self.method
            options = dict(self.options or {})
            if self.maxiter is not None:
                options["maxiter"] = self.maxiter
            fits, report = optimizers.with_statsmodels(
                data, fits.params[0], method, options
            )
            fits = distinct_optima(data.problem, fits)
        if not len(fits):
            where = (
                "inside the bounds"
                if self.start_params is None
                else "from start_params"
            )
            hint = ", which needs a positive mean length in every row"
            raise InsufficientDataError(
                f"No curve {where} has a finite likelihood"
                f"{hint if data.likelihood.distribution.relative else ''}."
            )
        llf_gap = fits.nll - fits.nll[0]
        estimate = Estimate(
            optima=fits.params,
            llf_gap=llf_gap,
            converged=bool(fits.converged[0]),
            method=method,
            report=report,
        )
        return new_fit(model, estimate, choice)


def _can_batch(problems: Sequence[Problem]) -> bool:
    batchable = all(
        p.space.all_shared
        and p.likelihood.batches_data_sets
        and not p.added_term
        and p.likelihood.distribution == problems[0].likelihood.distribution
        for p in problems
    )
    return batchable and len(problems) >= _MANY_GROUPS


def _precompute_covariances(fits: Sequence[Fit]) -> None:
    """Give many small fits the covariances that their notes will need, in batches.

    One by one, these take over a third of the time of a fit to 300 groups.
    """
    small = [
        fit
        for fit in fits
        if len(fit.data.problem.cells) <= 300 and fit.choice.name == "nonrobust"
    ]
    if not _can_batch([fit.data.problem for fit in small]):
        return
    for chunk in chunks(len(small), 1, SETS_PER_BATCH):
        batch = small[chunk]
        covariances = observed_each(
            [fit.data.problem for fit in batch], np.array([fit.params for fit in batch])
        )
        for fit, covariance in zip(batch, covariances, strict=True):
            fit.observed_covariance = covariance


def _batch_of_one(task: Callable[[], LocalFits]) -> list[LocalFits]:
    return [task()]


def _search_batch(problems: Sequence[Problem]) -> list[LocalFits]:
    """Search as one batch. The spaces differ only in the floor under sigma."""
    optima = search_each(
        with_widest_bounds(problems), [problem.cells for problem in problems]
    )
    return [
        fits if problem.space.contains(fits.params).all() else search(problem)
        for problem, fits in zip(problems, optima, strict=True)
    ]


def fit_one(model: Model, options: FitOptions) -> GrowthResults:
    """Fit a model without groups, giving no warnings."""
    choice = options.choice(model)
    optima = options.task(data_of(model))()
    return results_of(model, options.finish(model, optima, choice))


def fit_groups(model: Model, options: FitOptions, n_jobs: int | None) -> GroupedResults:
    """Fit each group of a model apart, giving no warnings."""
    samples = spec_of(model).sample.split()
    members = {
        label: partial(group_model, model, each) for label, each in samples.items()
    }
    fits, failures = fit_each(members, options, model, n_jobs)
    if not fits:
        reasons: dict[str, list[Hashable]] = {}
        for label, reason in failures.items():
            reasons.setdefault(reason, []).append(label)
        phrases = [
            Message("{}: {}", listed(labels), reason)
            for reason, labels in reasons.items()
        ]
        advice = borrowing.ADVICE if borrowing.is_possible(spec_of(model)) else ""
        raise InsufficientDataError(
            join_texts(["No group could be fitted.", *phrases[:3], advice])
        )
    return GroupedResults(model, fits, failures)


def fit_each(
    members: Mapping[Hashable, Callable[[], Model]],
    options: FitOptions,
    grouped_model: Model,
    n_jobs: int | None,
) -> tuple[dict[Hashable, DeferredResults], dict[Hashable, str]]:
    """Build and fit some groups of a model. Return the results and the failures."""
    choices = options.choice(grouped_model).by_group(spec_of(grouped_model).sample)
    models = {}
    fits = {}
    failures = {}
    for label, build in parallel.progress(members.items(), "groups"):
        try:
            models[label] = build()
            choices[label].check()
        except InsufficientDataError as error:
            models.pop(label, None)
            failures[label] = message_of(error)
    tasks = options.tasks([data_of(model) for model in models.values()])
    outcomes = chain.from_iterable(parallel.run(tasks, "fits", n_jobs))
    for (label, model), optima in zip(models.items(), outcomes, strict=True):
        try:
            fit = options.finish(model, optima, choices[label])
            fits[label] = DeferredResults(fit, partial(results_of, model))
        except InsufficientDataError as error:
            failures[label] = message_of(error)

    _precompute_covariances([fit_of(each) for each in fits.values()])
    return fits, {label: failures[label] for label in members if label in failures}
