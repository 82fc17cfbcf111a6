"""Comparing fits to the same observations: by criterion, or by likelihood ratio."""

from collections.abc import Collection, Hashable, Mapping
from typing import cast

import numpy as np
import pandas as pd
from scipy import special

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.grouped_fit import GroupedFit
from sgmodels._analysis.note import Note, NoteKind, warn_by_group, warn_of
from sgmodels._analysis.notes import of_tests
from sgmodels._inference.likelihood_ratio import RatioTest, restrictions
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._messages import listed
from sgmodels._typing import Array, Indices
from sgmodels._wording import Message

_CRITERIA = ("aic", "aicc", "bic")


def _order(observations: Array) -> Indices:
    return np.lexsort(observations.astype(np.float32))  # rounding cannot reorder ties


def inflation_among(fits: Collection[Fit | GroupedFit]) -> float | None:
    """Return QAIC's c-hat for some fits, from the one that fits best, if they need one."""
    return max(fits, key=lambda fit: fit.llf).inflation_over(fits) if fits else None


def quasi_criterion(
    fit: Fit | GroupedFit, among: Collection[Fit | GroupedFit], criterion: str = "aic"
) -> float:
    """Return a fit's criterion, allowing for any clusters, or for overdispersion as QAIC."""
    c_hat = inflation_among(among) or 1
    penalty = getattr(fit, criterion) + 2 * fit.llf
    for_clusters = (
        penalty * (fit.ranking_penalty / fit.effective_df - 1)
        if 0 < penalty < np.inf
        else 0
    )
    return float(getattr(fit, criterion) + for_clusters + 2 * fit.llf * (1 - 1 / c_hat))


def _check_same_observations(results: Mapping[Hashable, Fit | GroupedFit]) -> None:
    fits = list(results.values())
    for fit in fits:
        fit.members[0].check_comparable(fits)
    (first, reference), *others = (
        (name, each.observations) for name, each in results.items()
    )
    for name, rows in others:
        same = rows.shape == reference.shape and np.allclose(
            rows[:, _order(rows)], reference[:, _order(reference)], rtol=1e-6, atol=0
        )
        if not same:
            raise ValueError(
                f"{first!r} and {name!r} were fitted to different observations "
                f"({reference.shape[1]} and {rows.shape[1]} rows), so their "
                "likelihoods cannot be compared. Check for rows dropped from one, or "
                "another unit."
            )
    _check_same_sampling_weights(fits)


def _warn_of_clusters(consequence: str) -> None:
    text = Message(
        "Only some of these fits allow for clusters, so {}. Give them all "
        'the same {cov_type="cluster"}.',
        consequence,
    )
    warn_of([Note(NoteKind.IGNORES_CLUSTERS, text)])


def _relative_weights(fit: Fit | GroupedFit) -> Array:
    samples = (each.data.sample.used for each in fit.members)
    weights = np.concatenate(
        [
            np.ones(len(s)) if s.sampling_weights is None else s.sampling_weights
            for s in samples
        ]
    )
    return np.asarray(weights / weights.mean())


def _check_same_sampling_weights(fits: Collection[Fit | GroupedFit]) -> None:
    samples = (each.data.sample for fit in fits for each in fit.members)
    if all(sample.sampling_weights is None for sample in samples):
        return
    first, *others = (
        np.vstack([_relative_weights(fit), fit.observations]) for fit in fits
    )
    if not all(np.allclose(e[:, _order(e)], first[:, _order(first)]) for e in others):
        raise ValueError(
            Message(
                "The fits have different sampling weights, or only some have any, so "
                "their likelihoods cannot be compared. Give them all the same "
                "{sampling_weights=}."
            )
        )


def ranking(fits: Mapping[Hashable, Fit | GroupedFit], criterion: str) -> pd.DataFrame:
    """Rank fits, within each group if all have groups that were fitted apart."""
    key = str(criterion).lower()
    if key not in _CRITERIA:
        raise ValueError(
            f"Unknown criterion {criterion!r}. Use one of {listed(_CRITERIA)}."
        )
    if not fits:
        raise ValueError("There are no results to compare.")
    members = [each for fit in fits.values() for each in fit.members]
    if any(fit.has_own_clusters for fit in members) and not all(
        fit.n_clusters for fit in members
    ):
        _warn_of_clusters("the ranking favours the others")
    if not all(fit.group_names and not fit.parent for fit in fits.values()):
        return _ranked(fits, key)
    grouped = cast(Mapping[Hashable, GroupedFit], fits)
    labels, *others = (each.labels for each in grouped.values())
    if any(set(labels) != set(each) for each in others):
        raise ValueError(
            "The results have different groups, so they cannot be ranked group by "
            "group."
        )
    tables = [
        _ranked({name: each.fits.get(label) for name, each in grouped.items()}, key)
        for label in labels
    ]
    return stacked(tables, labels)


def warn_of_ranking(fits: Mapping[Hashable, Fit | GroupedFit], criterion: str) -> None:
    """Warn if few clusters, or a marginal likelihood, may have chosen the winner."""
    apart = [fit for fit in fits.values() if fit.group_names and not fit.parent]
    together = [fit.aic for fit in fits.values() if fit.parent]
    if together and any(fit.aic < min(together) for fit in apart):
        warn_of([of_tests.MARGINAL_RANKING])
    contests: dict[Hashable, list[Fit | GroupedFit]] = {(): list(fits.values())}
    if all(fit.group_names for fit in fits.values()):
        contests = {}
        for grouped in fits.values():
            for label, fit in grouped.by_group.items():
                contests.setdefault(label, []).extend([fit] if fit else [])
    doubts = {}
    for label, rivals in contests.items():
        if any(each.has_own_clusters for fit in rivals for each in fit.members):
            scores = [quasi_criterion(fit, rivals, criterion.lower()) for fit in rivals]
            if of_tests.flattered_by_few_clusters(rivals[np.argmin(scores)], rivals):
                doubts[label] = [of_tests.RANKING]
    if () in doubts:
        warn_of(doubts[()])
    else:
        warn_by_group(doubts)


def _ranked(
    fits: Mapping[Hashable, Fit | GroupedFit | None], criterion: str
) -> pd.DataFrame:
    present = {name: fit for name, fit in fits.items() if fit is not None}
    if present:
        _check_same_observations(present)
    columns = {"k": "df_modelwc", "llf": "llf", criterion: criterion}
    table = pd.DataFrame(
        {
            column: [getattr(fit, name, np.nan) for fit in fits.values()]
            for column, name in columns.items()
        },
        pd.Index(list(fits), name="model", tupleize_cols=False),
    )
    inflation = inflation_among(present.values())
    design_based = any(
        each.design_based for fit in present.values() for each in fit.members
    )
    if inflation or design_based:
        table[criterion] = [
            np.nan if f is None else quasi_criterion(f, present.values(), criterion)
            for f in fits.values()
        ]
    table[f"delta_{criterion}"] = delta = table[criterion] - table[criterion].min()
    effect = 1.0
    if design_based:  # the differences are then too large by the design effect
        best = present[table[criterion].idxmin()]
        effect = best.ranking_penalty / best.df_modelwc if best.df_modelwc else 1.0
    relative_likelihood = np.exp(-delta / effect / 2)
    table["weight"] = relative_likelihood / relative_likelihood.sum()  # Akaike's
    table["indistinguishable"] = delta <= 2 * effect
    if design_based:
        table["design_effect"] = effect
    table = table.sort_values(criterion, kind="stable")
    if inflation:  # the scaled criterion takes a name of its own
        table["inflation"] = inflation
        table[f"q{criterion}"] = table[criterion]
        table[f"delta_q{criterion}"] = delta
        table[criterion] = [
            getattr(fits[name], criterion, np.nan) for name in table.index
        ]
    return table


def _sorted_rows(fit: Fit) -> SufficientStats:
    rows = fit.data.rows
    limits = [] if rows.limits is None else [rows.limits]
    weight = rows.unit_weight / rows.unit_weight.max()
    keys = np.vstack([*limits, weight, rows.count, fit.observations])
    return rows.select(_order(keys))


def _check_same_priors(full: Fit, restricted: Fit) -> None:
    if full.data.options.priors != restricted.data.options.priors:
        raise ValueError(
            Message(
                "The fits have different priors, so they are not nested. Give both the same "
                "{priors=}; to test one value of a parameter, see its profile interval."
            )
        )
    for name in full.data.options.priors:
        if (
            full.data.problem.space[name].size
            != restricted.data.problem.space[name].size
        ):
            raise ValueError(
                f"The prior of {name} counts once for each level, so the fits are not "
                "nested. Fit the groups apart, and use test_equal."
            )


def lr_test(full: Fit, restricted: Fit | GroupedFit) -> RatioTest:
    """Return the likelihood-ratio test of one ordinary fit against another."""
    if isinstance(restricted, GroupedFit):
        raise TypeError("compare_lr_test takes one fit. For groups, see test_equal.")
    for fit in full, restricted:
        fit.check_offers("One group's likelihood-ratio test")
    _check_same_observations({"this fit": full, "restricted": restricted})
    full_rows = _sorted_rows(full)
    restricted_rows = _sorted_rows(restricted)
    if not np.allclose(
        full_rows.weight / full_rows.weight.max(),
        restricted_rows.weight / restricted_rows.weight.max(),
    ):
        raise ValueError("The fits have different weights, so they are not nested.")
    full_limits, restricted_limits = (
        np.empty(0) if rows.limits is None else rows.limits
        for rows in (full_rows, restricted_rows)
    )
    if not np.array_equal(full_limits, restricted_limits):
        raise ValueError(
            "The fits have different length limits, so they are not nested."
        )
    tested = restrictions(
        full.data.problem.on(full_rows), restricted.data.problem.on(restricted_rows)
    )
    _check_same_priors(full, restricted)
    if 2 * (full.penalised_llf - restricted.penalised_llf) < -1e-3:
        raise ValueError(
            "The restricted fit has the higher likelihood, so the fuller one is at a "
            "local optimum. Refit it without start_params, or from the restricted "
            "estimates."
        )
    if restricted.has_own_clusters and not full.n_clusters:
        _warn_of_clusters("the test can be far too sure")
    warn_of(
        [
            *of_tests.few_clusters({(): full}),
            *of_tests.uneven_weights(full, tested.rows),
        ]
    )
    return full.ratio_test(restricted, tested)


def f_test(full: Fit, restricted: Fit | GroupedFit) -> tuple[float, float, float]:
    """Return the extra-sum-of-squares F test, its p-value and its numerator's df."""
    fits = full, *restricted.members
    if not all(
        fit.least_squares and fit.k_extra and not fit.choice.robust for fit in fits
    ):
        raise NotImplementedError(
            "An F test on sums of squares needs two least-squares fits, without robust "
            "errors. Use compare_lr_test."
        )
    df = lr_test(full, restricted).df  # which refuses fits that are not nested
    # With sigma at its maximum, the likelihood ratio is a power of the sums of squares' ratio.
    extra = max(np.expm1(2 * (full.llf - restricted.llf) / full.nobs), 0)
    statistic = float(extra * full.df_resid / df)
    return statistic, float(special.fdtrc(df, full.df_resid, statistic)), float(df)


def stacked(tables: list[pd.DataFrame], labels: pd.Index) -> pd.DataFrame:
    """Return the tables of some groups as one, indexed by group first."""
    table = pd.concat(tables)
    outer = labels.repeat([len(each) for each in tables])
    levels = [
        index.get_level_values(i)
        for index in (outer, table.index)
        for i in range(index.nlevels)
    ]
    return table.set_axis(pd.MultiIndex.from_arrays(levels))
