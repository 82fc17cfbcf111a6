"""Doubts about a likelihood-ratio test, or a ranking, that the sandwich has corrected."""

from collections.abc import Hashable, Iterable, Iterator, Mapping

import numpy as np
from scipy import special

from sgmodels._analysis.fit import MANY_CLUSTERS, ComparedFit, Fit
from sgmodels._analysis.note import Note, NoteKind
from sgmodels._likelihoods.indexing import distinct, first_of_each
from sgmodels._messages import label_text, listed
from sgmodels._typing import Array
from sgmodels._wording import Message

FEW_CLUSTERS = 10
_NEGLIGIBLE = 0.1  # of the mean design effect
_LEVEL = 0.1


def _fewest_clusters(fit: Fit) -> int:
    """Count the clusters of a fit or, if a formula has groups, of the one with fewest."""
    counts = [fit.n_clusters or 0]
    cluster = fit.choice.cluster
    for block in fit.data.problem.space.curve:
        if block.saturated and not block.shared and cluster is not None:
            group = block.level[fit.data.rows.stratum]
            pairs = first_of_each(distinct([group, cluster]))
            counts.append(np.unique(group[pairs], return_counts=True)[1].min())
    return int(min(counts))


def few_clusters(fits: Mapping[Hashable, Fit]) -> Iterator[Note]:
    counts = {
        label: _fewest_clusters(fit)
        for label, fit in fits.items()
        if fit.has_own_clusters
    }
    few = {label: count for label, count in counts.items() if count < FEW_CLUSTERS}
    if not few:
        return
    labels = [label_text(label) for label in few if label != ()]
    where = f" ({listed(labels, 12)})" if labels else ""
    advice = Message("Do not report a difference as clear on this test alone.")
    if not any(fit.data.sample.selected_by for fit in fits.values()):
        advice = Message(
            "A random intercept for the same clusters, by {random=} and with no {cov_type=}, "
            "holds its level with so few."
        )
    yield Note(
        NoteKind.FEW_CLUSTERS,
        f"The test rests on as few as {min(few.values())} clusters in a group{where}. With "
        f"under {FEW_CLUSTERS}, its p-value can be far too small.",
        advice=advice,
    )


def uneven_weights(fit: Fit, rows: Array) -> Iterator[Note]:
    """Notice tested combinations that count for next to nothing in a weighted ratio.

    The ratio weights each by its design effect, which follows the sampling weights.
    """
    if fit.data.sample.sampling_weights is None:
        return
    effects = fit.covariances_by_unit.of(rows).eigenvalues()
    if len(effects) > 1 and effects.min() < _NEGLIGIBLE * effects.mean():
        yield Note(
            NoteKind.UNEVEN_WEIGHTS,
            "The sampling weights are so unequal that this test all but ignores the animals "
            "with small ones, such as those of a small catch, and can miss a real difference.",
            advice="Use this fit's wald_test() on the coefficients that the other lacks, or "
            "fit the groups apart and use test_equal().",
        )


def flattered_by_few_clusters(best: ComparedFit, rivals: Iterable[ComparedFit]) -> bool:
    """Say whether few clusters could have put a fit ahead of a simpler one.

    Their sandwich is least along what was fitted to them, and so AIC's penalty is too small.
    The lead is safe if it passes an F test under the largest design effect.
    """
    members = best.members
    if not any(
        fit.has_own_clusters and (fit.n_clusters or 0) < MANY_CLUSTERS
        for fit in members
    ):
        return False
    effect = max(fit.covariances.eigenvalues().max(initial=1) for fit in members)
    design_df = sum(fit.design_df for fit in members)
    for rival in rivals:
        if (extra := best.df_modelwc - rival.df_modelwc) > 0:
            statistic = max(2 * (best.llf - rival.llf), 0) / effect / extra
            if special.fdtrc(extra, design_df, statistic) > _LEVEL:
                return True
    return False


MARGINAL_RANKING = Note(
    NoteKind.INFLATED_TEST,
    "A hierarchical fit's AIC is for a new group, and that of fits apart is for these groups, "
    "so the ranking favours the fits apart.",
    advice="Rank each kind on its own. Prefer the hierarchical fit if the groups are alike "
    "in kind, and some have few data.",
)
RANKING = Note(
    NoteKind.FEW_CLUSTERS,
    f"With under {MANY_CLUSTERS} clusters, the ranking favours the model with more parameters, "
    "and here its lead could be chance.",
    advice="Choose between nested models by compare_lr_test() or season_test().",
)
