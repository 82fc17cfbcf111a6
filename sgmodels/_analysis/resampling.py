"""The options of a bootstrap: checking them, and running it on one or many fits."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from sgmodels import _parallel as parallel
from sgmodels._analysis.evaluation import generator
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.grouped_fit import GroupedFit
from sgmodels._analysis.note import failure, warn_by_group
from sgmodels._analysis.replicates import Replicates
from sgmodels._analysis.statistic import Statistic
from sgmodels._inference.bootstrap.replicates import plan
from sgmodels._inference.bootstrap.schemes import SCHEMES, Resampler, Scheme
from sgmodels._input.columns.types import Column, Labelled
from sgmodels._input.sample import Sample
from sgmodels._messages import listed
from sgmodels._typing import Indices, Seed
from sgmodels._wording import Message
from sgmodels.exceptions import GroupWarning, InsufficientDataError

_MOST_REPLICATES = 1_000_000
_MOST_IN_ALL = 20_000_000


def check_nrep(nrep: int) -> None:
    if not isinstance(nrep, int | np.integer) or nrep < 2:
        raise ValueError(
            Message("{nrep} must be a whole number, at least 2. Got {}.", repr(nrep))
        )
    if nrep > _MOST_REPLICATES:
        raise ValueError(
            Message(
                "{nrep} is {}, and the limit is {} replicates.",
                f"{nrep:,}",
                f"{_MOST_REPLICATES:,}",
            )
        )


@dataclass(frozen=True)
class BootstrapOptions:
    """The arguments of `bootstrap`."""

    nrep: int
    scheme: Scheme
    statistic: Callable[[Labelled], Any] | None
    search: bool
    disp: bool | None
    n_jobs: int | None

    def __post_init__(self) -> None:
        check_nrep(self.nrep)
        if not callable(self.scheme) and self.scheme not in SCHEMES:
            raise ValueError(
                f"Unknown scheme {self.scheme!r}. Use {listed(SCHEMES)} or a function."
            )
        if self.statistic is not None and not callable(self.statistic):
            raise TypeError("statistic must be a function of the parameters.")

    def clusters(self, sample: Sample, groups: Column) -> Indices:
        """Return each row's cluster, from the user's `groups`."""
        if self.scheme != "cluster":
            raise ValueError(
                Message('groups= gives the clusters for {scheme="cluster"} only.')
            )
        return sample.clusters(sample.columns(groups))

    def run(
        self, fits: Sequence[Fit], clusters: Sequence[Indices | None], rng: Seed
    ) -> list[Replicates]:
        """Bootstrap some fits, sharing all their chunks among the workers."""
        if self.nrep * len(fits) > _MOST_IN_ALL:
            raise ValueError(
                f"{self.nrep:,} replicates of {len(fits):,} groups pass the limit of "
                f"{_MOST_IN_ALL:,} in all."
            )
        scheme = fits[0].bootstrap_scheme(self.scheme)
        rng = generator(rng)
        names = []
        plans = []
        bootstraps = []
        statistics = [self.statistic and Statistic(self.statistic, fit) for fit in fits]
        for fit, cluster in zip(fits, clusters, strict=True):
            data = fit.data
            names.append(
                fit.bootstrap_name(
                    scheme if isinstance(scheme, str) else "custom", cluster
                )
            )
            # A cluster is drawn whole, so its animals need no rows of their own.
            rows, of = (
                data.written_out() if cluster is None else (data.rows, slice(None))
            )
            resampler = Resampler(
                data.problem, fit.params, rows, data.cell_of_rows[of], scheme, cluster
            )
            plans.append(plan(resampler, fit.params, self.nrep, rng, self.search))
        tasks = [chunk.run for chunks in plans for chunk in chunks]
        chunk_draws = iter(parallel.run(tasks, "bootstrap", self.n_jobs, self.disp))

        for fit, name, cluster, chunks, statistic in zip(
            fits, names, clusters, plans, statistics, strict=True
        ):
            draws = np.vstack(list(islice(chunk_draws, len(chunks))))
            draws = fit.with_doubt_of_priors(draws, rng)
            replicates = Replicates(fit, draws, name, cluster)
            bootstraps.append(
                replicates.including(statistic) if statistic else replicates
            )
        return bootstraps

    def run_one(self, fit: Fit, groups: Column | None, rng: Seed) -> Replicates:
        """Bootstrap one fit."""
        if groups is None:
            return self.run([fit], [fit.bootstrap_clusters(self.scheme)], rng)[0]
        return self.run([fit], [self.clusters(fit.data.sample, groups)], rng)[0]

    def run_groups(
        self, grouped: GroupedFit, groups: Column | None, rng: Seed
    ) -> tuple[dict[Hashable, Replicates], dict[Hashable, str]]:
        """Bootstrap each group. Return the replicates, and the groups left out."""
        sample = grouped.sample
        fits = dict(grouped.fits)
        failures = dict(grouped.failures)
        if groups is None:
            clusters = {k: f.bootstrap_clusters(self.scheme) for k, f in fits.items()}
        else:
            clusters = sample.clusters_by_group(self.clusters(sample, groups))
        why = "All its rows are in one cluster."
        one_cluster = [
            k for k in fits if (each := clusters[k]) is not None and not each.any()
        ]
        warn_by_group(
            {k: [failure("Not bootstrapped.", why)] for k in one_cluster}, GroupWarning
        )
        failures |= dict.fromkeys(one_cluster, why)
        fits = {label: fit for label, fit in fits.items() if label not in one_cluster}
        if not fits:
            raise InsufficientDataError(
                "Every group has only one cluster. At least two are needed."
            )
        bootstraps = self.run(
            list(fits.values()), [clusters[label] for label in fits], rng
        )
        return dict(zip(fits, bootstraps, strict=True)), failures
