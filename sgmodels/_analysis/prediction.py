"""Predictions with intervals, from one fit or from each row's own group."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from sgmodels._analysis.bands import Bands
from sgmodels._analysis.evaluation import GroupRows
from sgmodels._analysis.fit import Fit, check_alpha
from sgmodels._analysis.replicates import Replicates
from sgmodels._input.prediction_design import PredictionDesign
from sgmodels._messages import counted
from sgmodels._typing import Array


class PredictionResults:
    """Predicted lengths with their uncertainty, from ``get_prediction``.

    Under lognormal errors the curve, called the mean here, is the median. Under a
    random effect, it is that of the row's level if the fit has that level, and
    otherwise the population's.

    Attributes
    ----------
    predicted_mean, se_mean : ndarray
        The curve at each row, and its standard error; also as `predicted` and `se`.
    row_labels : Index or None

    Examples
    --------
    >>> import sgmodels as sg
    >>> fish = sg.datasets.simulate_sites().query("site == 'Lake'")
    >>> fit = sg.SomersVB.from_formula("length ~ age", fish).fit()
    >>> fit.get_prediction({"age": [1, 2]}).summary_frame().round(1)
       mean  mean_se  mean_ci_lower  mean_ci_upper  obs_ci_lower  obs_ci_upper
    0  23.0      0.2           22.6           23.4          20.2          25.7
    1  34.1      0.1           33.8           34.4          31.4          36.8
    """

    def __init__(
        self,
        parts: Sequence[GroupRows],
        size: int,
        index: pd.Index | None,
        bootstrap: Replicates | None = None,
    ) -> None:
        self._parts = [
            (Bands(fit, design, bootstrap), rows) for fit, design, rows in parts
        ]
        self._size = size
        self.row_labels = index
        self.predicted = self.predicted_mean = self._gathered(
            lambda bands: bands.predicted_mean
        )

    def _gathered(self, values: Callable[[Bands], Array], *shape: int) -> Array:
        all_rows = np.full((self._size, *shape), np.nan)
        for bands, rows in self._parts:
            all_rows[rows] = values(bands)
        return all_rows

    def __repr__(self) -> str:
        return f"<PredictionResults: {counted(self._size, 'row')}>"

    @property
    def se_mean(self) -> Array:
        """Standard error of the curve at each row."""
        return self._gathered(lambda bands: bands.se_mean)

    se = se_mean

    @property
    def var_pred_mean(self) -> Array:
        """The square of `se_mean`."""
        return self.se_mean**2

    @property
    def se_obs(self) -> Array:
        """Standard error for a new animal; under lognormal errors, to first order."""
        return self._gathered(lambda bands: bands.se_obs)

    def conf_int(self, obs: bool = False, alpha: float = 0.05) -> Array:
        """Interval at each row.

        Parameters
        ----------
        obs : bool
            Whether it is for a new animal, or for the curve.
        alpha : float
            One minus the confidence level.

        Returns
        -------
        ndarray
            The lower and upper limits, in two columns.
        """
        check_alpha(alpha)
        return self._gathered(lambda bands: bands.conf_int(obs, alpha), 2)

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """Table of the predictions and both intervals.

        Parameters
        ----------
        alpha : float
            One minus the confidence level.

        Returns
        -------
        DataFrame
            With statsmodels' columns: mean, mean_se, mean_ci_lower,
            mean_ci_upper, obs_ci_lower and obs_ci_upper.
        """
        columns = {"mean": self.predicted_mean, "mean_se": self.se_mean}
        for name, obs in ("mean", False), ("obs", True):
            columns[f"{name}_ci_lower"], columns[f"{name}_ci_upper"] = self.conf_int(
                obs, alpha
            ).T
        return pd.DataFrame(columns, self.row_labels)


def prediction(
    fit: Fit, design: PredictionDesign, bootstrap: Replicates | None
) -> PredictionResults:
    """Return the predictions of one fit."""
    size = len(design.complete)
    return PredictionResults(
        [GroupRows(fit, design, np.arange(size))], size, design.index, bootstrap
    )
