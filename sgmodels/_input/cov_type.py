"""The user's choice of standard errors."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from sgmodels._inference import covariance
from sgmodels._inference.covariance import Covariance
from sgmodels._inference.derivatives import of_priors
from sgmodels._input.model_data import ModelData
from sgmodels._input.sample import Sample, check_clusters
from sgmodels._input.specification import Specification
from sgmodels._likelihoods.indexing import distinct
from sgmodels._messages import listed
from sgmodels._typing import Array, Indices
from sgmodels._wording import Message


class CovType(NamedTuple):
    """One value of `cov_type`, and whether it uses the t distribution by default.

    One that another kind of data adds has the `refusal` that the others give.
    """

    description: str
    use_t: bool = False
    refusal: str = ""


COV_TYPES = {
    "nonrobust": CovType("Standard errors come from the observed information."),
    "nls": CovType(
        "Standard errors are Gauss-Newton ones on n - k degrees of freedom, as in R's nls.",
        use_t=True,
    ),
    **{
        name: CovType(f"Standard errors are robust to unequal variance ({name}).")
        for name in ("HC0", "HC1", "HC2", "HC3")
    },
    "cluster": CovType("Standard errors are robust to correlation within clusters."),
}


@dataclass(frozen=True)
class CovarianceChoice:
    """A `cov_type`, with each row's cluster if it needs one.

    For two-way clustering, `crossed` is the second clustering. `corrected` is whether clustered
    errors get statsmodels' small-sample correction. `plain_wald` keeps the intervals of a fit
    that was saved before they came to agree with the test of a season. In one group of several,
    `among_groups` has each cluster's number in the whole sample. A `legacy` fit was saved
    before format 5, and keeps the intervals and tests that it had.
    """

    name: str
    use_t: bool
    cluster: Indices | None = None
    crossed: Indices | None = None
    corrected: bool = True
    plain_wald: bool = False
    among_groups: Indices | None = None
    legacy: bool = False

    @classmethod
    def checked(
        cls,
        spec: Specification,
        cov_type: str,
        cov_kwds: Mapping[str, Any] | None,
        use_t: bool | None,
    ) -> CovarianceChoice:
        sample = spec.sample
        name = {each.lower(): each for each in COV_TYPES}.get(str(cov_type).lower())
        if name is None:
            raise ValueError(
                f"Unknown cov_type {cov_type!r}. Use one of {listed(COV_TYPES)}."
            )
        if sample.sampling_weights is not None:
            if name == "nls":
                raise NotImplementedError(
                    Message(
                        '{cov_type="nls"} ignores how the animals were sampled. With '
                        '{sampling_weights=}, use the default, or "cluster".'
                    )
                )
            name = "HC0" if name == "nonrobust" else name
        keywords = dict(cov_kwds or {})
        corrected = keywords.pop("use_correction", True)
        if set(keywords) != ({"groups"} if name == "cluster" else set()):
            takes = 'cov_kwds={"groups": clusters}, and "use_correction"'
            raise ValueError(
                f"cov_type={name!r} takes "
                f"{takes if name == 'cluster' else 'no cov_kwds'}."
            )
        clusterings: list[Any] = (
            [sample.clusters([c]) for c in sample.columns(keywords["groups"])]
            if keywords
            else []
        )
        if len(clusterings) > 2:
            raise NotImplementedError(
                f"Errors can be clustered in one way or two, not {len(clusterings)}. To "
                "cluster on combinations of columns, join them into one."
            )
        cluster, crossed = [*clusterings, None, None][:2]
        if use_t is None:
            # A random effect has few levels, as a rule, and t allows for that.
            use_t = COV_TYPES[name].use_t or bool(spec.options.random)
        return cls(
            name,
            use_t=bool(use_t),
            cluster=cluster,
            crossed=crossed,
            corrected=bool(corrected),
        )

    @property
    def robust(self) -> bool:
        """Whether the standard errors, unlike profiles, survive a wrong error model."""
        return self.name not in ("nonrobust", "nls")

    def by_group(self, sample: Sample) -> dict[Hashable, CovarianceChoice]:
        """Return this choice, made for a whole sample, for each of its groups."""
        first, second = map(sample.clusters_by_group, (self.cluster, self.crossed))
        return {
            label: replace(
                self,
                cluster=first[label],
                crossed=second[label],
                among_groups=None
                if self.cluster is None
                else np.unique(self.cluster[rows]),
            )
            for label, rows in sample.used.members()
        }

    def check(self) -> None:
        for cluster in self.cluster, self.crossed:
            if cluster is not None:
                check_clusters(cluster)

    def df_correction(self, data: ModelData) -> float:
        """Return the factor on the ML sigma squared: n / (n - k) under "nls", else 1."""
        n = data.nobs
        return n / (n - data.df_model) if self.name == "nls" and data.k_extra else 1.0

    def compute(
        self, data: ModelData, params: Array, bread: Covariance | None = None
    ) -> Covariance:
        """Return the covariance. The `bread` is the inverse information, if it is known."""
        if self.name == "nls":
            return covariance.expected(data.problem, params).scaled(
                self.df_correction(data)
            )
        bread = bread or covariance.observed(data.problem, params)
        if self.name == "nonrobust":
            return bread
        sandwich = self._sandwich(data, params, bread)
        if not data.problem.priors:
            return sandwich
        # A prior is one more observation, whose variance is known.
        meat = of_priors(data.problem, params).information
        return replace(
            sandwich, matrix=sandwich.matrix + bread.matrix @ meat @ bread.matrix
        )

    def _sandwich(
        self, data: ModelData, params: Array, bread: Covariance
    ) -> Covariance:
        scores = data.scores(params)
        if self.cluster is None:
            return bread.sandwich(data.by_unit(scores) * self._hc_factor(data, params))
        parts = [self._clustered(data, bread, scores, self.cluster)]
        if self.crossed is None:
            return parts[0]
        # Two-way clustering (Cameron, Gelbach and Miller 2011): V1 + V2 - V12.
        for cluster in self.crossed, distinct([self.cluster, self.crossed]):
            parts.append(self._clustered(data, bread, scores, cluster))
        matrix = parts[0].matrix + parts[1].matrix - parts[2].matrix
        if np.any(np.diag(matrix) < 0):
            # Their remedy: zero the negative eigenvalues, here of the standardised matrix.
            size = np.sqrt(np.diag(bread.matrix)) + 1e-300
            values, vectors = np.linalg.eigh(matrix / size / size[:, None])
            matrix = (
                (vectors * np.maximum(values, 0)) @ vectors.T * size * size[:, None]
            )
        return replace(bread, matrix=matrix)

    def _hc_factor(self, data: ModelData, params: Array) -> Array | float:
        """Return each score's factor under HC0 to HC3 (MacKinnon and White 1985)."""
        if self.name in ("HC2", "HC3"):
            one_minus_hat = np.maximum(1 - data.leverage(params), 1e-10)[:, None]
            return np.asarray(one_minus_hat ** (-1 if self.name == "HC3" else -0.5))
        n = data.n_levels or data.nobs
        if self.name == "HC1":
            return float(np.sqrt(n / max(n - data.df_model, 1)))
        return 1.0

    def _clustered(
        self, data: ModelData, bread: Covariance, scores: Array, cluster: Indices
    ) -> Covariance:
        """Return the one-way cluster-robust sandwich (Liang and Zeger 1986)."""
        sums = covariance.cluster_sums(scores, cluster)
        n = data.nobs
        k = data.df_model + data.k_extra
        correction = len(sums) / (len(sums) - 1) * (n - 1) / max(n - k, 1)
        return bread.sandwich(sums).scaled(correction if self.corrected else 1)
