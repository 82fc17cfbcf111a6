"""Information criteria, for any result with a log-likelihood."""

from __future__ import annotations

import numpy as np


class Criteria:
    """AIC and its relatives. They count sigma, and parameters on a bound."""

    llf: float
    nobs: int
    df_model: int
    k_extra: int

    @property
    def df_modelwc(self) -> int:
        """The number of estimated parameters, sigma included."""
        return self.df_model + self.k_extra

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return -2 * self.llf + 2 * self.df_modelwc

    @property
    def aicc(self) -> float:
        """AIC corrected for small samples; infinite if there are too few."""
        k, spare = self.df_modelwc, self.nobs - self.df_modelwc - 1
        return self.aic + (2 * k * (k + 1) / spare if spare > 0 else np.inf)

    @property
    def bic(self) -> float:
        """The Bayesian information criterion."""
        return float(-2 * self.llf + np.log(self.nobs) * self.df_modelwc)
