"""What must hold for every model, however it is built. A half-built one fails here."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from tests.models import EXAMPLES, EXTENSIONS

pytestmark = pytest.mark.usefixtures("doubts")
BUILDERS = EXAMPLES | EXTENSIONS
OF_FREQUENCIES = [name for name in BUILDERS if name.endswith("frequencies")]
OF_TAGS = [n for n, b in EXAMPLES.items() if b.model.__name__.endswith("Tag")]
OF_AGES = [name for name in BUILDERS if name not in OF_FREQUENCIES + OF_TAGS]
SLACK = 0.01  # in log-likelihood
_fits = {}


def fit_of(name):
    if name not in _fits:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", sg.FitWarning)
            _fits[name] = BUILDERS[name]().fit()
    return _fits[name]


def slow(names):
    return [pytest.param(name, marks=pytest.mark.slow) for name in names]


def curve_parameters(fit):
    data = fit._fit.data
    return [block.name for block in data.problem.space.curve if not block.fixed]


@pytest.mark.parametrize("name", [*OF_AGES, *OF_TAGS, *slow(OF_FREQUENCIES)])
def test_holding_a_parameter_never_fits_better(name):
    fit = fit_of(name)
    held = fit._fit.data.options.fixed
    parameter = curve_parameters(fit)[-1]
    at_estimate = BUILDERS[name](fixed=held | {parameter: fit.params[parameter]}).fit()
    assert at_estimate.llf == pytest.approx(fit.llf, abs=SLACK)
    assert (
        BUILDERS[name](fixed=held | {"Linf": 1.05 * fit.params.Linf}).fit().llf
        < fit.llf
    )


@pytest.mark.parametrize("name", [*OF_AGES, *OF_TAGS])
def test_a_richer_fit_is_never_worse_than_one_nested_in_it(name):
    fit = fit_of(name)
    frame = fit.model.data.frame
    level = fit._fit.data.rows.level
    frame = frame.assign(half=(np.arange(len(frame)) if level is None else level) % 2)
    llfs = [fit.llf]
    for varying in ["Linf"], curve_parameters(fit):
        formulas = dict.fromkeys(varying, "C(half)")
        llfs.append(BUILDERS[name](frame, param_formulas=formulas).fit().llf)
    assert np.all(np.diff(llfs) > -SLACK), llfs


@pytest.mark.parametrize(
    "name", sorted({*OF_AGES} - {"L0", "sager", "dated", "held", "random", "rate"})
)
def test_another_form_of_the_curve_has_the_same_maximum(name):
    """Those left out have no such form, or it is another model of birthdays or levels."""
    fit = fit_of(name)
    from_birth = BUILDERS[name](form="L0").fit()
    assert from_birth.llf == pytest.approx(fit.llf, abs=SLACK)
    assert_allclose(from_birth.predict(), fit.predict(), 1e-3)


@pytest.mark.parametrize("name", [*OF_AGES, *slow(OF_FREQUENCIES)])
def test_age_at_length_inverts_predict(name):
    fit = fit_of(name)
    birthday = {"birthday": "01-01"} if name == "dated" else {}

    def length_at(age):
        new = pd.DataFrame({"age": age, **({"date": 2020 + age} if birthday else {})})
        return np.asarray(fit.predict(new))

    age = np.linspace(0.55, 2.95, 9)
    first_age = np.asarray(fit.age_at_length(length_at(age), **birthday))
    assert_allclose(length_at(first_age), length_at(age), 1e-6)
    assert np.all(first_age < age + 1e-6)
    growing = length_at(age) - length_at(age - 0.001) > 0.001  # and not stopped
    assert growing.sum() > 3
    assert_allclose(first_age[growing], age[growing], 1e-5)
