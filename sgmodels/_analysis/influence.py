"""Residual diagnostics: influence and lack of fit."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.multitest import multipletests

from sgmodels._analysis.fit import Fit
from sgmodels._analysis.note import Note, failure, warn_by_group
from sgmodels._inference import residuals
from sgmodels._typing import Array
from sgmodels.exceptions import GroupWarning, InsufficientDataError


class GrowthInfluence:
    """Each observation's influence on the linearised curve, from ``get_influence``.

    Attributes
    ----------
    hat_matrix_diag : ndarray
        Leverage. It sums to the number of curve parameters that are not held.
    resid_studentized, resid_studentized_internal : ndarray
        Residuals divided by their own standard deviations.
    resid_studentized_external : ndarray
        The same, with sigma estimated from the other rows if the errors are normal.
    dffits : (ndarray, float)
        The scaled change in each fitted value when its row is left out, and the
        usual threshold.
    cooks_distance : (ndarray, ndarray)
        Cook's distances, and their tail areas under the F distribution.

    Examples
    --------
    >>> import sgmodels as sg
    >>> fish = sg.datasets.simulate_sites().query("site == 'Lake'")
    >>> fit = sg.SomersVB.from_formula("length ~ age", fish).fit()
    >>> fit.get_influence().summary_frame().max().round(2).to_dict()
    {'cooks_d': 0.14, 'standard_resid': 2.77, 'hat_diag': 0.1}
    """

    def __init__(self, fit: Fit) -> None:
        fit.check_offers("A row's influence")
        self._index = fit.data.sample.used.index
        self.hat_matrix_diag = hat = fit.data.leverage(fit.params)
        n = fit.nobs
        k = round(float(hat @ fit.data.frequencies))
        with np.errstate(all="ignore"):
            df_correction = (n - k) / n if fit.k_extra else 1.0
            one_minus_hat = np.where(hat < 1 - 1e-10, 1 - hat, np.nan)
            self.resid_studentized = fit.pearson_residuals * np.sqrt(
                df_correction / one_minus_hat
            )
            distance = self.resid_studentized**2 * hat / one_minus_hat / k
            distance *= fit.influence_weights()

            # The variance over its leave-one-out value: this form needs least squares.
            variance_ratio: Array | float = 1.0
            if fit.k_extra and fit.data.likelihood.poolable:
                variance_ratio = (n - k - 1) / (n - k - self.resid_studentized**2)
            self.resid_studentized_external = self.resid_studentized * np.sqrt(
                variance_ratio
            )
            self.dffits = (
                self.resid_studentized_external * np.sqrt(hat / one_minus_hat),
                2 * np.sqrt(k / n),
            )
        self.resid_studentized_internal = self.resid_studentized
        self.cooks_distance = distance, stats.f.sf(distance, k, n - k)

    def summary_frame(self) -> pd.DataFrame:
        """Table of the measures, a row for each observation.

        Returns
        -------
        DataFrame
            With statsmodels' columns: cooks_d, standard_resid and hat_diag.
        """
        columns = {
            "cooks_d": self.cooks_distance[0],
            "standard_resid": self.resid_studentized,
            "hat_diag": self.hat_matrix_diag,
        }
        return pd.DataFrame(columns, self._index)


class LackOfFitTest(NamedTuple):
    """The F test of a curve against a separate mean for each age.

    Attributes
    ----------
    statistic, pvalue : float
        A small p-value says that the curve misses the means.
    df_num, df_denom : int
        Degrees of freedom for lack of fit and for pure error.

    Examples
    --------
    >>> import sgmodels as sg
    >>> fish = sg.datasets.simulate_sites().query("site == 'Lake'")
    >>> fit = sg.SomersVB.from_formula("length ~ age", fish).fit()
    >>> round(fit.lack_of_fit_test().pvalue, 2)
    0.04
    """

    statistic: float
    pvalue: float
    df_num: int
    df_denom: int


def lack_of_fit(fit: Fit) -> LackOfFitTest:
    """Return the lack-of-fit test, on the scale of the standardised residuals."""
    fit.check_offers("The lack-of-fit test")
    data = fit.data
    if not data.likelihood.poolable:
        raise NotImplementedError(
            "These errors have no pure error to test against. Use plot_diagnostics."
        )
    if data.sample.selected_by:
        raise NotImplementedError(
            f"This F test does not allow for {data.sample.selected_by[0]}. See the "
            "fit's notes, which do, and plot_diagnostics."
        )
    if data.levels is not None:
        raise NotImplementedError(
            "A random effect takes up the lack of fit that this test looks for. Use "
            "compare_lr_test against the fit without random=."
        )
    lack_of_fit_ss, pure_error_ss = residuals.lack_of_fit_and_pure_error(
        data.problem, fit.params
    )
    n_cells = len(data.problem.cells)
    df_num = n_cells - fit.df_model
    df_denom = fit.nobs - n_cells
    if not df_denom or not pure_error_ss:
        raise InsufficientDataError(
            "The lack-of-fit test needs repeated observations that vary, at some "
            f"{data.kind.design_point}s."
        )
    if not df_num:
        raise InsufficientDataError(
            f"The lack-of-fit test needs more {data.kind.design_point}s than parameters."
        )
    statistic = (lack_of_fit_ss / df_num) / (pure_error_ss / df_denom)
    return LackOfFitTest(
        statistic, float(stats.f.sf(statistic, df_num, df_denom)), df_num, df_denom
    )


def lack_of_fit_by_group(fits: Mapping[Hashable, Fit]) -> list[LackOfFitTest]:
    """Return each group's test, which is NaN if its data cannot give one."""
    tests = []
    untested: dict[Hashable, list[Note]] = {}
    for label, fit in fits.items():
        try:
            tests.append(lack_of_fit(fit))
        except InsufficientDataError as error:
            if len(untested) == len(fits) - 1:
                raise
            untested[label] = [failure("Not tested.", str(error))]
            tests.append(LackOfFitTest(np.nan, np.nan, 0, 0))
    warn_by_group(untested, GroupWarning)
    return tests


def outlier_test(fit: Fit, method: str, alpha: float) -> pd.DataFrame:
    """Return the t test of each externally studentised residual, corrected for their number."""
    if not fit.data.likelihood.independent_normal or fit.design_based:
        raise NotImplementedError(
            "This t test needs independent normal errors. See the fit's notes, which name "
            "any outliers, and get_influence."
        )
    studentised = GrowthInfluence(fit).resid_studentized_external
    pvalue = 2 * stats.t.sf(np.abs(studentised), fit.df_resid - 1)
    # A row of several animals is as many tests.
    _, animals = fit.data.written_out()
    corrected = np.empty(len(pvalue))
    corrected[animals] = multipletests(
        np.nan_to_num(pvalue, nan=1)[animals], alpha, method
    )[1]
    columns = {
        "student_resid": studentised,
        "unadj_p": pvalue,
        f"{method}(p)": corrected,
    }
    return pd.DataFrame(columns, fit.data.sample.used.index)
