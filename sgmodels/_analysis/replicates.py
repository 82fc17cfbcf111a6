"""What a fit's bootstrap replicates say."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from sgmodels._analysis import season
from sgmodels._analysis.derived import Quantities
from sgmodels._analysis.fit import Fit, check_alpha
from sgmodels._analysis.forms import Function
from sgmodels._analysis.note import Note, NoteKind, remark
from sgmodels._analysis.statistic import Statistic
from sgmodels._inference import covariance
from sgmodels._inference.bootstrap import intervals
from sgmodels._input.columns.types import Table
from sgmodels._messages import counted, listed
from sgmodels._typing import Array, Indices
from sgmodels._wording import Message


class StatisticDraws(NamedTuple):
    """The columns that a user's statistic adds. The function itself is not kept."""

    names: list[str]
    estimate: Array
    draws: Array
    acceleration: Array


def moments(draws: Array) -> tuple[Array, Array]:
    """Return each column's mean and standard deviation, leaving out NaN."""
    with np.errstate(all="ignore"):
        count = np.sum(~np.isnan(draws), axis=0)
        mean = np.nansum(draws, axis=0) / count
        return mean, np.sqrt(np.nansum((draws - mean) ** 2, axis=0) / count)


class Replicates:
    """A fit's `draws`, a row for each replicate, NaN if it failed.

    `names`, `estimate` and `columns` also cover any statistic of the user's.
    """

    def __init__(
        self,
        fit: Fit,
        draws: Array,
        scheme: str,
        cluster: Indices | None,
        statistic_draws: StatisticDraws | None = None,
    ) -> None:
        self.fit = fit
        self.draws = draws
        self.scheme = scheme
        self.cluster = cluster
        if statistic_draws is None:
            statistic_draws = StatisticDraws(
                names=[],
                estimate=np.empty(0),
                draws=draws[:, :0],
                acceleration=np.empty(0),
            )
        self.statistic_draws = statistic_draws
        self.names = [*fit.names, *statistic_draws.names]
        self.estimate = np.concatenate([fit.params, statistic_draws.estimate])
        self.successes = draws[~np.isnan(draws[:, 0])]
        self.nrep = len(draws)
        self.n_failed = len(draws) - len(self.successes)

    @property
    def columns(self) -> Array:
        return np.hstack([self.draws, self.statistic_draws.draws])

    def including(self, statistic: Statistic) -> Replicates:
        """Return these replicates with a statistic's columns too."""
        values = statistic(self.draws)
        try:
            acceleration = self._acceleration(statistic)
        except ValueError:  # the statistic is undefined a hair away from the estimate
            acceleration = np.zeros(len(statistic.names))
        statistic_draws = StatisticDraws(
            statistic.names, statistic.estimate, values, acceleration
        )
        return Replicates(
            self.fit, self.draws, self.scheme, self.cluster, statistic_draws
        )

    def at_bound(self) -> dict[str, int]:
        """Count the replicates in which each parameter is on a bound."""
        counts = {}
        for block, where in self.fit.data.problem.space:
            values = self.successes[:, where] @ block.distinct_rows.T
            size = 0 if block.shared else np.abs(values).max(axis=1, keepdims=True)
            low, high = block.bounds
            on_bound = (values <= low + 1e-7 * size) | (values >= high - 1e-7 * size)
            counts[block.name] = 0 if block.fixed else int(on_bound.any(axis=1).sum())
        return counts

    @cached_property
    def _influence(self) -> Array:
        """Each independent unit's empirical influence, for BCa's acceleration."""
        data = self.fit.data
        scores = data.scores(self.fit.params)
        if self.cluster is not None:
            scores = covariance.cluster_sums(scores, self.cluster)
        elif data.levels is None and data.sample.freq_weights is not None:
            scores = (scores / data.frequencies[:, None])[data.written_out()[1]]
        else:
            scores = data.by_unit(scores)
        return np.asarray(scores @ self.fit.observed_covariance.matrix)

    def _acceleration(self, function: Callable[[Array], Array]) -> Array:
        return intervals.acceleration(function, self.fit.params, self._influence)

    def table(self, alpha: float, method: str) -> pd.DataFrame:
        """Return each column's estimate, bias, error and limits."""
        check_alpha(alpha)

        def acceleration() -> Array:
            return np.r_[
                self._acceleration(lambda rows: rows), self.statistic_draws.acceleration
            ]

        limits = intervals.interval(
            self.columns, self.estimate, alpha, method, acceleration
        )
        box = self.fit.data.problem.space.box
        limits[: box.shape[1]] = limits[: box.shape[1]].clip(*box[:, :, None])
        mean, error = moments(self.columns)
        values = np.column_stack([self.estimate, mean - self.estimate, error, limits])
        return pd.DataFrame(
            values, self.names, ["estimate", "bias", "std_err", "lower", "upper"]
        )

    def derived(
        self,
        alpha: float,
        method: str,
        exog: Table | None,
        function: Function | None = None,
    ) -> pd.DataFrame:
        """Tabulate a function of the parameters: by default, the derived quantities."""
        check_alpha(alpha)
        quantities = Quantities(self.fit, exog, function)
        evaluate = quantities.evaluate
        draws = evaluate(self.successes)
        estimate = evaluate(self.fit.params)
        limits = intervals.interval(
            draws, estimate, alpha, method, lambda: self._acceleration(evaluate)
        )
        return quantities.table(moments(draws)[1], limits)

    def notes(self) -> Iterator[Note]:
        if (
            self.fit.has_own_clusters
            and self.cluster is None
            and self.scheme != "custom"
        ):
            yield Note(
                NoteKind.IGNORES_CLUSTERS,
                Message(
                    "The fit's standard errors allow for clusters, but the {} bootstrap "
                    'does not, and so can be far too sure. Use {scheme="cluster"}.',
                    self.scheme,
                ),
            )
        if any(
            null.test is season.season_test for null in season.null_values(self.fit)
        ):
            [strength] = [
                e.name
                for e in self.fit.data.growth.parameters
                if e.no_season_at is not None
            ]
            yield remark(
                f"The interval for {strength} cannot say whether there is a season, since "
                "replicates find some season even in data that have none. The fit's summary "
                "has the test."
            )
        yield from self.fit.bootstrap_notes()
        if self.n_failed:
            yield Note(
                NoteKind.FAILED,
                f"{self.n_failed} of {self.nrep} replicates could not be fitted, even "
                "on a retry. They are NaN in params, and the intervals leave them out.",
            )
        undefined = (
            np.isnan(self.statistic_draws.draws).any(axis=1).sum() - self.n_failed
        )
        if undefined > 0:
            yield Note(
                NoteKind.UNDEFINED_STATISTIC,
                f"The statistic is NaN in {counted(undefined, 'replicate')}, which "
                "its intervals leave out.",
            )
        if held := [f"{name} in {n}" for name, n in self.at_bound().items() if n]:
            yield remark(
                Message("Replicates on a bound are kept: {}.", listed(held, 9))
            )
