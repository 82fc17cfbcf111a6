import numpy as np
import pytest
from scipy import stats

from tests import simulation
from tests.models import AGED, ERRORS, fitted

pytestmark = pytest.mark.usefixtures("doubts")


@pytest.mark.parametrize(
    ("curve", "errors"),
    [*((c, "normal") for c in AGED), *(("somers", e) for e in ERRORS[1:])],
)
def test_a_refit_at_each_limit_is_on_the_cutoff(curve, errors):
    data = simulation.monthly(curve, sigma=0.7)
    fit = fitted(curve, data, errors=errors)
    for name, limits in fit.conf_int_profile(0.1).iterrows():
        assert limits[0] < fit.params[name] < limits[1]
        for limit in limits:
            deviance = 2 * (
                fit.llf - fitted(curve, data, errors=errors, fixed={name: limit}).llf
            )
            assert deviance == pytest.approx(stats.chi2.ppf(0.9, 1), abs=0.01), name


def test_limits_stop_at_natural_and_given_bounds():
    data = simulation.monthly("pauly", (40, 0.7, -0.2, 0.3, 0.0), n=100)
    limits = fitted(
        "pauly", data, fixed={"t0": -0.2}, bounds={"Linf": (39.9, 60)}
    ).conf_int_profile()
    assert limits.loc["NGT", 0] == 0 < limits.loc["NGT", 1] < 0.5
    assert limits.loc["Linf", 0] == 39.9
    assert limits.loc["t0"].isna().all()


def test_a_season_that_is_not_there_has_an_open_phase():
    limits = fitted("somers", simulation.monthly("typical", seed=1)).conf_int_profile(
        0.01
    )
    assert limits.loc["C", 0] == 0
    assert limits.loc["ts"].tolist() == [-np.inf, np.inf]


def test_limits_pass_through_new_year():
    data = simulation.monthly("pauly")
    before = fitted("pauly", data)
    data["age"] += 1.001 - before.params.ts
    limits = fitted("pauly", data).conf_int_profile()
    assert limits.loc["ts", 0] < 0 < limits.loc["ts", 1]
    widths = np.diff(before.conf_int_profile().drop("t0"))  # t0 takes on some NGT
    assert np.diff(limits.drop("t0")) == pytest.approx(widths, 1e-3)


def test_bad_arguments(fit):
    with pytest.raises(ValueError, match="alpha"):
        fit.conf_int_profile(95)
    with pytest.raises(ValueError, match="Unknown parameter 'k'"):
        fit.conf_int_profile(params="k")
