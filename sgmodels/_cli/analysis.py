"""The fits, intervals and tests that the flags ask for."""

import argparse
import re
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from sgmodels import BootstrapResults, GrowthModel, GrowthResults, _application
from sgmodels._cli.kinds.base import Data
from sgmodels._cli.messages import UsageError, tell
from sgmodels._files.stray_rows import LeftOut
from sgmodels._input.sample import Sample
from sgmodels._messages import counted, label_text, listed
from sgmodels._parallel import progress
from sgmodels._reports.table import EstimateTable
from sgmodels._typing import Array
from sgmodels._wording import Message, message_of
from sgmodels.exceptions import FitWarning

_Input = TypeVar("_Input")
_Output = TypeVar("_Output")


class Member(NamedTuple):
    """One curve in one group. `label` is None if there are no groups."""

    curve: str
    label: Hashable
    results: GrowthResults
    bootstrap: BootstrapResults | None
    profile: Array | None


def _curves_asked(args: argparse.Namespace) -> list[str]:
    return [
        re.sub("^typical-", "", name.replace("_", "-"))
        for each in args.curve or []
        for name in each.lower().split(",")
    ]


def _models(args: argparse.Namespace, data: Data) -> dict[str, type[GrowthModel]]:
    """Return the models asked for, of the kind that the formula's terms call for."""
    known = _application.models_for(data.kind.data_kind)
    names = _curves_asked(args) or [data.kind.default_curve(data.formula)]
    if "all" in names:
        return known
    if unknown := [name for name in names if name not in known]:
        raise ValueError(
            f"Unknown curve {unknown[0]!r} for {data.kind.name}. Use "
            f"{listed(known, 12)}, or all."
        )
    return {name: known[name] for name in names}


def _settings_by_curve(
    settings: Iterable[tuple[str, Any]], models: Mapping[str, type[GrowthModel]]
) -> dict[str, dict[str, Any]]:
    """Give each curve the settings for its own parameters, and those that none has."""
    parameters = {
        curve: _application.curve_parameters(model) for curve, model in models.items()
    }
    all_parameters = set().union(*parameters.values())
    return {
        curve: {
            n: v
            for n, v in settings
            if n.partition(":")[0] not in all_parameters - names
        }
        for curve, names in parameters.items()
    }


class Analysis:
    """Everything that one run finds.

    Attributes
    ----------
    fits, bootstraps, tests : dict
        By curve. The last two are empty unless they were asked for.
    left_out : list of LeftOut
        Every row of the file that is not used, with the reason.
    """

    def __init__(self, args: argparse.Namespace, data: Data) -> None:
        self.args = args
        self.data = data
        classes = _models(args, data)
        varying = data.keywords["param_formulas"].items()
        settings = args.fix, args.bound, args.prior, varying
        fixed, bounds, priors, formulas = (
            _settings_by_curve(each, classes) for each in settings
        )
        if args.test and not data.formula.groups:
            raise UsageError(
                '--test compares groups, so give some, as in "length ~ age | site".'
            )
        models = self._for_each_curve(
            classes,
            lambda curve, model: model.from_formula(
                data.formula.text,
                data.table,
                **{**data.keywords, "param_formulas": formulas[curve]},
                fixed=fixed[curve],
                bounds=bounds[curve],
                priors=priors[curve],
                hierarchical=args.hierarchical,
                errors=args.errors,
                form=args.form,
                eval_env=-1,
            ),
        )
        self.left_out = data.left_out + _unusable(
            _application.sample_of(next(iter(models.values()))),
            data,
            args.stratified is not None,
        )
        for each in self.left_out:
            if each.guessed:
                tell(
                    "warning",
                    f"Left out: {each}. Name a row in --keep-rows to keep it.",
                )
            else:
                tell("note", f"Left out: {each}.")
        clusters = {"groups": data.clusters} if args.cov_type == "cluster" else None
        chosen = {"cov_type": args.cov_type} if args.cov_type else {}
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore", FitWarning
            )  # the curves would repeat each other
            self.fits = self._for_each_curve(
                models,
                lambda _, model: model.fit(
                    cov_kwds=clusters, n_jobs=args.jobs, **chosen
                ),
            )
        _application.warn_once(self.fits.values())
        self.bootstraps = {
            curve: fit.bootstrap(
                args.bootstrap,
                rng=args.seed,
                scheme=args.scheme or "residual",
                groups=data.clusters if args.scheme == "cluster" else None,
                n_jobs=args.jobs,
            )
            for curve, fit in self.fits.items()
            if args.bootstrap is not None
        }
        self.tests = {
            curve: fit.equality_tests() for curve, fit in self.fits.items() if args.test
        }
        self.members = [
            Member(
                curve,
                label,
                results,
                self._by_group(self.bootstraps.get(curve)).get(label),
                _application.recommended_intervals(results) if args.profile else None,
            )
            for curve, fit in self.fits.items()
            for label, results in progress(self._by_group(fit).items(), curve)
        ]

    def _by_group(self, results: Any) -> Mapping[Hashable, Any]:
        """Return some results, or None, by group. Without groups, the label is None."""
        return (results or {}) if self.data.formula.groups else {None: results}

    def _for_each_curve(
        self, inputs: Mapping[str, _Input], work: Callable[[str, _Input], _Output]
    ) -> dict[str, _Output]:
        """Do some work for each curve. Under "all", leave out those that cannot."""
        done = {}
        unsuited = dict[str, list[str]]()
        all_curves = "all" in _curves_asked(self.args)
        for curve, each in progress(inputs.items(), "curves"):
            try:
                done[curve] = work(curve, each)
            except (ValueError, NotImplementedError) as error:
                # What stops the plainest curve stops all.
                if not all_curves or not done:
                    raise
                unsuited.setdefault(message_of(error), []).append(curve)
        for why, curves in unsuited.items():
            tell("note", Message("Not fitted: {}. {}", listed(curves, 12), why))
        return done

    @property
    def failures(self) -> list[tuple[str, Hashable, str]]:
        """The curve, group and reason of each fit that could not be made."""
        return [
            (curve, label, why)
            for curve, fit in self.fits.items()
            for label, why in _application.failures_of(fit).items()
        ]

    @cached_property
    def row_report(self) -> list[str]:
        """Sentences on the rows read, used and left out."""
        dropped = sum(len(each.rows) for each in self.left_out)
        first = f"{self.data.source} has {counted(self.data.rows_read, 'row')} under its header"
        first += (
            f", of which {dropped} {'is' if dropped == 1 else 'are'} left out."
            if dropped
            else ", and none is left out."
        )
        return [first, *(f"{each}." for each in self.left_out)]

    @cached_property
    def table(self) -> EstimateTable:
        """The table for a paper, with the best intervals that were asked for."""
        kind = "bootstrap" if self.bootstraps else "wald"
        if self.args.profile:
            kind = "profile"
        limits = [(member.results, self._limits(member)) for member in self.members]
        table = _application.paper_table(self.fits.values(), limits, kind)
        if kind == "bootstrap":
            table.notes = [*table.notes, *self.bootstrap_failures]
        return table

    def _limits(self, member: Member) -> Array | None:
        """Return the profile intervals, or else the bootstrap's, if either was asked for."""
        if self.args.profile or not self.bootstraps:
            return member.profile
        if member.bootstrap is None:
            return np.full((len(member.results.params), 2), np.nan)
        return np.asarray(member.bootstrap.conf_int())

    @property
    def bootstrap_failures(self) -> list[str]:
        """A sentence for each group that was fitted, and could not be bootstrapped."""
        return list(
            dict.fromkeys(
                f"Group {label_text(member.label)} has no bootstrap. "
                + self.bootstraps[member.curve].failures[member.label]
                for member in self.members
                if self.bootstraps and member.bootstrap is None
            )
        )

    @cached_property
    def rivals(self) -> dict[Hashable, dict[str, GrowthResults]]:
        """Each group's fits, by curve."""
        rivals: dict[Hashable, dict[str, GrowthResults]] = {}
        for member in self.members:
            rivals.setdefault(member.label, {})[member.curve] = member.results
        return rivals


def _unusable(sample: Sample, data: Data, stratified: bool) -> list[LeftOut]:
    """Return the rows that a model drops, by the reason."""
    reasons = []
    unexplained = sample.missing.copy()
    if stratified:
        reasons.append(
            (sample.unaged, "no age (used only to find the sampling weights)")
        )
        unexplained &= ~sample.unaged
    for name, column in data.table.items():
        if (rows := unexplained & column.isna().to_numpy()).any():
            reasons.append((rows, f"no value for {name!r}"))
            unexplained &= ~rows
    reasons.append((unexplained, "a missing value"))
    if not data.kind.data_kind.has_counts:
        reasons.append((~sample.kept & ~sample.missing, "a weight of zero"))
    return [
        LeftOut(
            sample.row_labels[rows].unique().tolist(),
            f"{'have' if rows.sum() > 1 else 'has'} {why}",
        )
        for rows, why in reasons
        if rows.any()
    ]
