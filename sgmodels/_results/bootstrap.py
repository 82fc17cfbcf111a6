"""The results of a bootstrap."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sgmodels._analysis import derived as wald
from sgmodels._analysis.statistic import Statistic
from sgmodels._inference import covariance
from sgmodels._inference import derivatives as likelihood
from sgmodels._inference.bootstrap import intervals
from sgmodels._messages import counted, listed, warn
from sgmodels._reports.summaries import limit_names
from sgmodels._reports.text import TextSummary, number
from sgmodels._typing import Array, Indices
from sgmodels.exceptions import FitWarning
from sgmodels.storage import _Saved

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from statsmodels.iolib.summary import Summary

    from sgmodels._analysis.prediction import PredictionResults
    from sgmodels._results.single import GrowthResults


@dataclass(frozen=True)
class _Extra:
    """The columns that a user's statistic adds. The function itself is not kept."""

    names: list[str]
    estimate: Array
    draws: Array
    acceleration: Array


def _moments(draws: Array) -> tuple[Array, Array]:
    """Return each column's mean and standard deviation, leaving out NaN."""
    with np.errstate(all="ignore"):
        count = np.sum(~np.isnan(draws), axis=0)
        mean = np.nansum(draws, axis=0) / count
        return mean, np.sqrt(np.nansum((draws - mean) ** 2, axis=0) / count)


class BootstrapResults(_Saved, kind="bootstrap"):
    """The replicates of a fit, from ``bootstrap``.

    It unpacks as statsmodels' bootstrap does, into the arrays ``mean, std, draws``.

    Attributes
    ----------
    nrep, n_failed : int
        The number of replicates, and of those without a fit even on a retry.
    scheme : str
    """

    def __init__(
        self,
        results: GrowthResults,
        draws: Array,
        scheme: str,
        cluster: Indices | None,
        extra: _Extra | None,
    ) -> None:
        self._results, self._draws, self._cluster = results, draws, cluster
        empty = np.empty(0)
        self._extra = extra or _Extra([], empty, draws[:, :0], empty)
        self._successes = draws[~np.isnan(draws[:, 0])]
        self.scheme, self.nrep = scheme, len(draws)
        self.n_failed = len(draws) - len(self._successes)

    @classmethod
    def _of(
        cls,
        results: GrowthResults,
        draws: Array,
        scheme: str,
        cluster: Indices | None,
        statistic: Statistic | None,
    ) -> BootstrapResults:
        found = cls(results, draws, scheme, cluster, None)
        if statistic is not None:
            values = statistic(draws)
            try:
                skew = found._acceleration(statistic)
            except ValueError:  # it is undefined a hair away from the estimate
                skew = np.zeros(len(statistic.names))
            found._extra = _Extra(statistic.names, statistic.estimate, values, skew)
        return found

    @property
    def _names(self) -> list[str]:
        return [*self._results._study.names, *self._extra.names]

    @property
    def _estimate(self) -> Array:
        return np.concatenate([self._results.params, self._extra.estimate])

    @property
    def _columns(self) -> Array:
        return np.hstack([self._draws, self._extra.draws])

    @property
    def params(self) -> pd.DataFrame:
        """A row for every replicate, NaN if it failed; any statistic comes last."""
        return pd.DataFrame(self._columns, columns=self._names)

    @property
    def bse(self) -> pd.Series:
        """The standard deviation of each column of `params`."""
        return pd.Series(_moments(self._columns)[1], self._names)

    @property
    def n_at_bound(self) -> pd.Series:
        """For each parameter, the number of replicates on a bound. They are kept."""
        counts = {}
        for block, where in self._results._study.problem.space:
            values = self._successes[:, where] @ block.distinct_rows.T
            slack = (
                0 if block.shared else 1e-7 * np.abs(values).max(axis=1, keepdims=True)
            )
            on = (values <= block.bounds[0] + slack) | (
                values >= block.bounds[1] - slack
            )
            counts[block.parameter.name] = (
                0 if block.fixed else int(on.any(axis=1).sum())
            )
        return pd.Series(counts)

    def __iter__(self) -> Iterator[Array]:
        return iter((*_moments(self._columns), self._columns))

    def __len__(self) -> int:
        return 3

    def __getitem__(self, position: int) -> Array:
        return tuple(self)[position]

    def __repr__(self) -> str:
        drawn = f"{self.nrep} {self.scheme} replicates"
        return f"<BootstrapResults: {drawn}, {self.n_failed} failed>"

    @cached_property
    def _influence(self) -> Array:
        study, params = self._results._study, self._results.params
        scores = likelihood.scores(study.by_row, params)
        if self._cluster is not None:
            scores = covariance.cluster_sums(scores, self._cluster)
        return np.asarray(scores @ covariance.observed(study.problem, params).matrix)

    def _acceleration(self, function: Callable[[Array], Array]) -> Array:
        return intervals.acceleration(function, self._results.params, self._influence)

    def conf_int(self, alpha: float = 0.05, method: str = "percentile") -> pd.DataFrame:
        """Intervals for each column of `params`.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.
        method : {"percentile", "basic", "bca"}

        Returns
        -------
        DataFrame
            The lower and upper limits, in columns 0 and 1. Limits of ts may pass
            0 or 1, and basic limits stop at the bounds.
        """
        wald.check_alpha(alpha)

        def skew() -> Array:
            return np.concatenate(
                [self._acceleration(lambda rows: rows), self._extra.acceleration]
            )

        limits = intervals.interval(self._columns, self._estimate, alpha, method, skew)
        box = self._results._study.problem.space.box
        limits[: box.shape[1]] = limits[: box.shape[1]].clip(*box[:, :, None])
        return pd.DataFrame(limits, self._names)

    def derived(
        self, alpha: float = 0.05, method: str = "percentile", *, exog: Any = None
    ) -> pd.DataFrame:
        """The table of `GrowthResults.derived`, with bootstrap errors and intervals.

        Parameters
        ----------
        alpha, method
            As for `conf_int`.
        exog : DataFrame, optional
            For a joint fit, the covariates to report on.

        Returns
        -------
        DataFrame
        """
        wald.check_alpha(alpha)
        study, params = self._results._study, self._results.params
        strata = wald.Strata(study, exog)
        function = wald.derived_quantities(study, params, strata.space, strata.stratum)

        def evaluate(rows: Array) -> Array:
            return strata.evaluate(function, rows)

        draws, estimate = evaluate(self._successes), evaluate(params)
        limits = intervals.interval(
            draws, estimate, alpha, method, lambda: self._acceleration(evaluate)
        )
        return strata.table(
            strata.names(function, params), estimate, _moments(draws)[1], limits
        )

    def get_prediction(
        self, exog: Any = None, transform: bool = True, weights: Any = None
    ) -> PredictionResults:
        """`GrowthResults.get_prediction`, with intervals from these replicates."""
        return self._results.get_prediction(exog, transform, weights, bootstrap=self)

    def summary_frame(
        self, alpha: float = 0.05, method: str = "percentile"
    ) -> pd.DataFrame:
        """Table of estimates, bias, errors and intervals.

        Parameters
        ----------
        alpha, method
            As for `conf_int`.

        Returns
        -------
        DataFrame
            Columns estimate, bias, std_err, lower and upper.
        """
        mean, error = _moments(self._columns)
        lower, upper = self.conf_int(alpha, method).to_numpy().T
        columns = {
            "estimate": self._estimate,
            "bias": mean - self._estimate,
            "std_err": error,
        }
        return pd.DataFrame({**columns, "lower": lower, "upper": upper}, self._names)

    def _failures(self) -> list[str]:
        found = []
        if self.n_failed:
            found.append(
                f"{self.n_failed} of {self.nrep} replicates could not be fitted, even "
                "on a retry. They are NaN in params, and the intervals leave them "
                "out."
            )
        undefined = np.isnan(self._extra.draws).any(axis=1).sum() - self.n_failed
        if undefined > 0:
            found.append(
                f"The statistic is NaN in {counted(undefined, 'replicate')}, which "
                "its intervals leave out."
            )
        return found

    def _notes(self) -> list[str]:
        held = [
            f"{name} in {count}" for name, count in self.n_at_bound.items() if count
        ]
        return self._failures() + [
            f"Replicates on a bound are kept: {listed(held, 9)}."
        ] * bool(held)

    def _warn(self, prefix: str = "") -> None:
        if failures := self._failures():
            warn(prefix + " ".join(failures), FitWarning)

    def summary(self, alpha: float = 0.05, method: str = "percentile") -> Summary:
        """Summarise the bootstrap. The arguments are as for `conf_int`.

        Returns
        -------
        Summary
        """
        table = [["", "estimate", "bias", "std err", *limit_names(alpha)]]
        for name, row in self.summary_frame(alpha, method).iterrows():
            table.append([name, *map(number, row)])
        model = self._results.model
        left = [
            ("Dep. Variable", model.endog_names),
            ("Model", type(model).__name__),
            ("Scheme", self.scheme),
        ]
        right = [
            ("Replicates", self.nrep),
            ("Failed", self.n_failed),
            ("Intervals", method),
        ]
        return TextSummary("Bootstrap Results", (left, right), [table], self._notes())

    def plot(
        self, params: Sequence[str] | None = None, *, fig: Figure | None = None
    ) -> Figure:
        """Plot the draws in pairs, with their histograms.

        Parameters
        ----------
        params : list of str, optional
            The columns to show. By default, the first eight that vary.
        fig : Figure, optional

        Returns
        -------
        Figure
        """
        from sgmodels._graphics.uncertainty import plot_pairs

        return plot_pairs(self, params, fig)

    def _state(self) -> dict[str, Any]:
        return {
            "results": self._results,
            "draws": self._draws,
            "scheme": self.scheme,
            "cluster": self._cluster,
            "extra": vars(self._extra),
        }

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> BootstrapResults:
        return cls(
            **{
                **state,
                "results": state["results"]._results,
                "extra": _Extra(**state["extra"]),
            }
        )
