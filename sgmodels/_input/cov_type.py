"""The user's choice of standard errors."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

from sgmodels._inference import covariance, derivatives
from sgmodels._inference.covariance import Covariance
from sgmodels._input.sample import Sample, check_clusters
from sgmodels._input.study import Study
from sgmodels._input.types import Column
from sgmodels._messages import listed
from sgmodels._typing import Array, Indices

DESCRIPTIONS = {
    "nonrobust": "Standard errors come from the observed information.",
    "nls": "Standard errors are Gauss-Newton ones on n - k degrees of freedom, as in R's nls.",
    "HC0": "Standard errors are robust to unequal variance (HC0).",
    "cluster": "Standard errors are robust to correlation within clusters.",
}


@dataclass(frozen=True)
class CovarianceChoice:
    """A `cov_type`, with each row's cluster if it needs one."""

    name: str
    use_t: bool
    cluster: Indices | None = None

    @classmethod
    def checked(
        cls,
        sample: Sample,
        cov_type: str,
        cov_kwds: Mapping[str, Column] | None,
        use_t: bool | None,
    ) -> CovarianceChoice:
        name = {each.lower(): each for each in DESCRIPTIONS}.get(str(cov_type).lower())
        if name is None:
            raise ValueError(
                f"Unknown cov_type {cov_type!r}. Use one of {listed(DESCRIPTIONS)}."
            )
        wanted = {"groups"} if name == "cluster" else set()
        if set(cov_kwds or {}) != wanted:
            takes = 'cov_kwds={"groups": clusters}' if wanted else "no cov_kwds"
            raise ValueError(f"cov_type={name!r} takes {takes}.")
        if name == "nls" and sample.level is not None:
            raise NotImplementedError(
                'cov_type="nls" has no meaning with random=, so use the default.'
            )
        cluster = sample.clusters(cov_kwds["groups"]) if cov_kwds else None
        return cls(name, name == "nls" if use_t is None else bool(use_t), cluster)

    def by_group(self, sample: Sample) -> dict[Hashable, CovarianceChoice]:
        """Return this choice, made for a whole sample, for each of its groups."""
        clusters = sample.clusters_by_group(self.cluster)
        return {label: replace(self, cluster=each) for label, each in clusters.items()}

    def check(self) -> None:
        if self.cluster is not None:
            check_clusters(self.cluster)

    def inflation(self, study: Study) -> float:
        """Return the factor by which this choice enlarges sigma squared."""
        n = len(study.rows)
        return n / (n - study.df_model) if self.name == "nls" and study.k_extra else 1.0

    def compute(self, study: Study, params: Array) -> Covariance:
        if self.name == "nls":
            return covariance.expected(study.problem, params).scaled(
                self.inflation(study)
            )
        bread = covariance.observed(study.problem, params)
        if self.name == "nonrobust":
            return bread
        scores = derivatives.scores(study.by_row, params)
        if self.cluster is None:
            return bread.sandwich(study.by_unit(scores))
        sums = covariance.cluster_sums(scores, self.cluster)
        n, k = len(scores), study.df_model + study.k_extra
        # The small-sample correction is statsmodels' own.
        correction = len(sums) / (len(sums) - 1) * (n - 1) / max(n - k, 1)
        return bread.sandwich(sums).scaled(correction)
