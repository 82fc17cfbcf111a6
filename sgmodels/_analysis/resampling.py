"""A request for a bootstrap: its checks, and running it on one or many fits."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
from tqdm import tqdm

from sgmodels import _parallel as parallel
from sgmodels._analysis.evaluation import generator
from sgmodels._analysis.statistic import Statistic
from sgmodels._inference.bootstrap.replicates import plan
from sgmodels._inference.bootstrap.schemes import SCHEMES, Resampler, Scheme
from sgmodels._input.sample import Sample
from sgmodels._messages import listed
from sgmodels._results.bootstrap import BootstrapResults
from sgmodels._typing import Indices

if TYPE_CHECKING:
    from sgmodels._results.single import GrowthResults

_PATIENCE = 3  # seconds of work before a progress bar appears, on stderr


@dataclass(frozen=True)
class Request:
    """The arguments of `bootstrap`."""

    nrep: int
    scheme: Scheme
    statistic: Callable[[Any], Any] | None
    search: bool
    disp: bool | None
    n_jobs: int | None

    def __post_init__(self) -> None:
        if not isinstance(self.nrep, int | np.integer) or self.nrep < 2:
            raise ValueError(
                f"nrep must be a whole number, at least 2. Got {self.nrep!r}."
            )
        if not callable(self.scheme) and self.scheme not in SCHEMES:
            raise ValueError(
                f"Unknown scheme {self.scheme!r}. Use {listed(SCHEMES)} or a function."
            )
        if self.statistic is not None and not callable(self.statistic):
            raise TypeError("statistic must be a function of the parameters.")

    def clusters(
        self, sample: Sample, groups: Any, default: Indices | None
    ) -> Indices | None:
        """Return each row's cluster, if the scheme needs one."""
        if self.scheme != "cluster":
            if groups is not None:
                raise ValueError(
                    'groups= gives the clusters for scheme="cluster" only.'
                )
            return None
        if groups is None and default is None:
            raise ValueError(
                'scheme="cluster" needs groups=: the sample or haul of each row, as a '
                "column name or an array."
            )
        return default if groups is None else sample.clusters(groups)

    def run(
        self,
        fits: Sequence[GrowthResults],
        clusters: Sequence[Indices | None],
        rng: Any,
        store: bool,
    ) -> list[BootstrapResults]:
        """Bootstrap some fits, sharing all their chunks among the workers."""
        rng, plans = generator(rng), []
        statistics = [self.statistic and Statistic(self.statistic, fit) for fit in fits]
        for fit, cluster in zip(fits, clusters, strict=True):
            study = fit._study
            resampler = Resampler(
                study.problem, fit.params, study.rows, study.cell, self.scheme, cluster
            )
            plans.append(plan(resampler, fit.params, self.nrep, rng, self.search))
        done = parallel.run(
            (chunk.run for chunks in plans for chunk in chunks), self.n_jobs
        )
        name = self.scheme if isinstance(self.scheme, str) else "custom"
        found = []
        total, hidden = self.nrep * len(fits), self.disp is not None and not self.disp
        with tqdm(
            total=total, unit="fit", delay=_PATIENCE, leave=False, disable=hidden
        ) as bar:
            for fit, cluster, chunks, statistic in zip(
                fits, clusters, plans, statistics, strict=True
            ):
                parts = []
                for part in islice(done, len(chunks)):
                    parts.append(part)
                    bar.update(len(part))
                found.append(
                    BootstrapResults._of(
                        fit, np.vstack(parts), name, cluster, statistic
                    )
                )
                if store:
                    fit.bootstrap_results = found[-1]._columns
        next(done, None)  # lets joblib finish
        return found
