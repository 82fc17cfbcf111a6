"""Information criteria, for single and grouped fits and their results."""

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
    def effective_df(self) -> float:
        """The number of parameters that the criteria charge for."""
        return self.df_modelwc

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return -2 * self.llf + 2 * self.effective_df

    @property
    def aicc(self) -> float:
        """AIC corrected for small samples; infinite if there are too few."""
        k = self.df_modelwc
        denominator = self.nobs - k - 1
        return self.aic + (
            2 * self.effective_df * (k + 1) / denominator if denominator > 0 else np.inf
        )

    @property
    def bic(self) -> float:
        """The Bayesian information criterion."""
        return float(-2 * self.llf + np.log(self.nobs) * self.effective_df)
