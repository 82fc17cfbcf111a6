import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.base.model import GenericLikelihoodModel
from statsmodels.tools.numdiff import approx_fprime

import sgmodels as sg
from tests import oracles, simulation
from tests.models import AGED, ERRORS, TAGGED


def check_derivatives(model, params):
    def numerical(function):
        return approx_fprime(params, function, 1e-6, centered=True)

    def close(found, expected):
        assert_allclose(found, expected, 1e-5, 1e-7 * np.abs(expected).max())

    assert isinstance(model, GenericLikelihoodModel)
    assert model.loglike(params) == pytest.approx(model.loglikeobs(params).sum())
    close(model.score(params), numerical(model.loglike))
    close(model.score_obs(params), numerical(model.loglikeobs))
    close(model.hessian(params), numerical(model.score))
    close(model.information(params), -numerical(model.score))


@pytest.mark.parametrize("errors", ERRORS)
@pytest.mark.parametrize("curve", AGED)
def test_likelihood_and_derivatives(curve, errors):
    data = simulation.monthly(curve, n=120)
    weights = np.random.default_rng(1).uniform(0.5, 3, len(data))
    model = AGED[curve](data.length, data.age, weights=weights, errors=errors)
    params = np.r_[
        np.multiply(simulation.TRUTH[curve], 1.031), 2 if errors == "normal" else 0.1
    ]
    mean, sd = (
        oracles.CURVES[curve](data.age, *params[:-1]),
        params[-1] / np.sqrt(weights),
    )
    law = {
        "normal": stats.norm(mean, sd),
        "proportional": stats.norm(mean, sd * mean),
        "lognormal": stats.lognorm(sd, scale=mean),
    }[errors]
    assert_allclose(model.loglikeobs(params), law.logpdf(data.length), 1e-9)
    check_derivatives(model, params)


@pytest.mark.parametrize("curve", TAGGED)
def test_tagging_derivatives(curve):
    tags = simulation.tags(curve, n=80)
    model = TAGGED[curve](tags.L2, tags[["L1", "T1", "T2"]])
    check_derivatives(model, np.r_[np.delete(simulation.TRUTH[curve], 2) * 1.031, 0.7])


@pytest.mark.parametrize("errors", ERRORS)
def test_joint_derivatives(sites, errors):
    sites["warmth"] = np.random.default_rng(0).normal(size=len(sites))
    formulas = {"Linf": "site", "K": "warmth", "sigma": "0 + site"}
    model = sg.SomersVB.from_formula(
        "length ~ age", sites, param_formulas=formulas, errors=errors
    )
    check_derivatives(
        model, np.array([42, 3, -3, 0.7, 0.02, -0.2, 0.6, 0.3, 0.9, 1, 1.1])
    )


def test_impossible_parameters_have_no_likelihood(fit):
    assert fit.model.loglike([40, 0.7, 0, 1, 0.3, -1]) == -np.inf
    with pytest.raises(ValueError, match="6 values"):
        fit.model.loglike([40, 0.7])
