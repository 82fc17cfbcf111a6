"""Extreme but valid input gives a finite result or a clear error, and nothing else."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sgmodels as sg
from tests import oracles
from tests.models import AGED, ERRORS, TAGGED

pytestmark = pytest.mark.usefixtures("doubts")

designs = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 2**32),
        "n": st.sampled_from([5, 7, 8, 12, 40, 400]),
        "Linf": st.sampled_from([1e-3, 1, 50, 1e6]),
        "oldest": st.sampled_from([0.3, 1, 4, 30, 150]),
        "youngest": st.sampled_from([0.01, 0.1, 0.8]),
        "pace": st.sampled_from([1e-3, 0.3, 3, 100]),
        "noise": st.sampled_from([0, 1e-12, 1e-6, 0.05, 1]),
        "weights": st.sampled_from([None, (0, 0), (-12, -12), (15, 15), (0, 12)]),
        "monthly": st.booleans(),
        "errors": st.sampled_from(ERRORS),
    }
)


def simulate(seed, n, Linf, oldest, youngest, pace, noise, weights, monthly, errors):
    rng = np.random.default_rng(seed)
    age = oldest * rng.uniform(youngest, 1, n)
    age = np.ceil(age * 12) / 12 if monthly else age
    later = age + oldest * rng.uniform(0, 0.5, n)
    mean = oracles.somers(
        np.array([age, later]), Linf, pace / oldest, -0.1, rng.uniform(), rng.uniform()
    )
    first, second = mean * np.exp(rng.normal(0, noise, (2, n)))
    options = {
        "weights": weights and 10.0 ** rng.uniform(*weights, n),
        "errors": errors,
    }
    return age, first, later, second, options


def check(build, thorough):
    try:
        fit = build().fit()
    except sg.InsufficientDataError:
        return
    assert np.isfinite([*fit.params, fit.llf, *fit.fittedvalues]).all()
    assert not np.isinf(fit.bse).any()
    assert "nan" not in str(fit.summary()).lower().split()
    fit.derived()
    fit.get_influence()
    fit.get_prediction().summary_frame()
    if thorough:
        bootstrap = fit.bootstrap(6, rng=0, scheme="pairs", disp=False)
        assert bootstrap.params.notna().all(axis=1).sum() == 6 - bootstrap.n_failed
        bootstrap.summary(method="bca")
        bootstrap.derived()
        limits = fit.conf_int_profile(params="Linf")[0]
        assert limits[0] <= fit.params[0] <= limits[1]


@pytest.mark.slow
@given(st.sampled_from(list(AGED.values())), designs)
def test_lengths_at_age(model, design):
    age, length, _, _, options = simulate(**design)
    check(lambda: model(length, age, **options), design["seed"] % 4 == 1)


@given(st.sampled_from(list(TAGGED.values())), designs)
@pytest.mark.slow
def test_tagging(model, design):
    T1, L1, T2, L2, options = simulate(**design)
    check(lambda: model(L2, np.c_[L1, T1, T2], **options), design["seed"] % 4 == 1)
