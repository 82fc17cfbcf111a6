"""Everything that a model or a result inherits from statsmodels is right, or refused.

Every public model class goes through this, and a member that statsmodels adds fails
it until it has a check. The yardstick is `loglike`, differentiated numerically; each
likelihood's own tests hold that to an independent formula.
"""

import inspect
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.base.model import GenericLikelihoodModel, GenericLikelihoodModelResults

import sgmodels as sg
from tests.models import EXAMPLES, EXTENSIONS

CLASSES = [
    value
    for value in map(vars(sg).get, sg.__all__)
    if inspect.isclass(value)
    and issubclass(value, GenericLikelihoodModel)
    and value not in (sg.GrowthModel, sg.LengthMixture)  # which has tests of its own
]


def public(base):
    return {name for name in dir(base) if not name.startswith("_")}


def close(found, expected, rtol=1e-4):
    expected = np.asarray(expected, float)
    assert_allclose(found, expected, rtol, rtol * 1e-2 * np.abs(expected).max())


def holds(truth):
    assert truth


def refused(call, *args):
    with pytest.raises(NotImplementedError, match=r"\w"):
        call(*args)


@pytest.fixture(scope="module", params=EXAMPLES | EXTENSIONS)
def fit(request):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sg.FitWarning)
        yield (EXAMPLES | EXTENSIONS)[request.param]().fit()


def test_every_class_has_an_example():
    assert {type(build()) for build in EXAMPLES.values()} == set(CLASSES)


def numerical(fit, function):
    params = np.asarray(fit.params)
    step = 1e-3 * np.nan_to_num(np.asarray(fit.bse), nan=1e-4)
    return np.stack(
        [
            (function(params + h) - function(params - h)) / (2 * h.sum())
            for h in np.diag(step)
        ],
        axis=-1,
    )


def test_the_model(fit):
    model, params = fit.model, np.asarray(fit.params)
    free = model.fixed_paramsmask
    checks = {
        "endog_names": lambda: holds(model.endog_names == model.formula.split()[0]),
        "exog_names": lambda: assert_array_equal(model.exog_names, fit.params.index),
        "expandparams": lambda: close(model.expandparams(params[free]), params),
        "reduceparams": lambda: close(model.reduceparams(params), params[free]),
        "fit": lambda: close(model.fit(params).llf, fit.llf, 1e-8),
        "from_formula": lambda: holds(len(model.data.frame) == len(model.endog)),
        "initialize": lambda: model.initialize() or close(model.df_model, fit.df_model),
        "loglike": lambda: close(model.loglike(params), fit.llf, 1e-12),
        "nloglike": lambda: close(model.nloglike(params), -fit.llf, 1e-9),
        "loglikeobs": lambda: close(model.loglikeobs(params).sum(), fit.llf, 1e-9),
        "score": lambda: assert_allclose(
            model.score(params), numerical(fit, model.loglike), 1e-4, 0.02
        ),
        "score_obs": lambda: close(
            model.score_obs(params), numerical(fit, model.loglikeobs)
        ),
        "hessian": lambda: close(model.hessian(params), numerical(fit, model.score)),
        "information": lambda: close(
            model.information(params), -numerical(fit, model.score)
        ),
        "hessian_factor": lambda: refused(model.hessian_factor, params),
        "predict": lambda: close(
            model.predict(params), fit.predict(which="population")
        ),
    }
    assert public(GenericLikelihoodModel) <= set(checks)
    for check in checks.values():
        check()


def test_the_results(fit, tmp_path):
    model, params = fit.model, np.asarray(fit.params)
    loose = np.isfinite(np.asarray(fit.bse))
    pair, rows = np.ix_(loose, loose), np.eye(len(params))[loose]
    hessian = numerical(fit, model.score)
    bread = np.linalg.inv(-hessian[pair])
    scores = fit._fit.data.by_unit(numerical(fit, model.loglikeobs))[:, loose]
    outer, sandwich = (
        np.linalg.inv(scores.T @ scores),
        bread @ scores.T @ scores @ bread,
    )
    covariance = (
        bread if fit.cov_type == "nonrobust" else np.asarray(fit.cov_params())[pair]
    )
    bse, k = np.sqrt(np.diag(covariance)), model.fixed_paramsmask.sum()
    angle = fit.params.index.isin(["ts", "ta", "t_anchor"])
    z = np.where(angle, (params + 0.5) % 1 - 0.5, params)[loose] / bse
    law = (
        stats.t(getattr(fit, "df_resid_inference", fit.df_resid))
        if fit.use_t
        else stats.norm
    )
    null = rows[:2], params[loose][:2] + bse[:2]
    wald = bse[:2] @ np.linalg.solve(covariance[:2, :2], bse[:2])
    scale = fit.scale if fit._fit.least_squares else 1

    estimates = params[loose, None]
    margins = np.outer(bse, law.ppf([0.05, 0.95]))
    limits = estimates + margins
    if hasattr(fit, "verdict"):  # length frequencies have limits on the log scale
        logged = ~(angle | fit.params.index.isin(["C", "NGT"]))[loose]
        limits[logged] = (estimates * np.exp(margins / estimates))[logged]

    def saved():
        fit.save(tmp_path / "fit")
        close(type(fit).load(tmp_path / "fit").bse[loose], fit.bse[loose], 1e-9)

    checks = {
        "aic": lambda: close(
            [fit.aic, fit.info_criteria("aic")], [2 * k - 2 * fit.llf] * 2
        ),
        "bic": lambda: close(
            [fit.bic, fit.info_criteria("bic")],
            [k * np.log(fit.nobs) - 2 * fit.llf] * 2,
        ),
        "df_modelwc": lambda: close(fit.df_modelwc, k),
        "llf": lambda: close(fit.llf, model.loglike(params), 1e-12),
        "bse": lambda: close(fit.bse[loose], bse, 1e-3),
        "cov_params": lambda: close(fit.cov_params(rows), covariance, 1e-3),
        "normalized_cov_params": lambda: close(
            np.asarray(fit.normalized_cov_params)[pair] * scale, covariance, 1e-3
        ),
        "covjac": lambda: close(np.asarray(fit.covjac)[pair], outer, 1e-3),
        "bsejac": lambda: close(fit.bsejac[loose], np.sqrt(np.diag(outer)), 1e-3),
        "covjhj": lambda: close(np.asarray(fit.covjhj)[pair], sandwich, 1e-3),
        "bsejhj": lambda: close(fit.bsejhj[loose], np.sqrt(np.diag(sandwich)), 1e-3),
        "hessv": lambda: close(fit.hessv, hessian),
        "score_obsv": lambda: close(fit.score_obsv, numerical(fit, model.loglikeobs)),
        "tvalues": lambda: close(fit.tvalues[loose], z, 1e-3),
        "pvalues": lambda: assert_allclose(
            fit.pvalues[loose], 2 * law.sf(np.abs(z)), atol=1e-3
        ),
        "use_t": lambda: holds(
            fit.t_test(null).distribution == law.dist.name
            if fit.use_t
            else "P>|z|" in str(fit.summary())
        ),
        "conf_int": lambda: close(fit.conf_int(0.1)[loose], limits, 1e-3),
        "t_test": lambda: close(fit.t_test(null).tvalue, [-1, -1], 1e-3),
        "wald_test": lambda: close(
            fit.wald_test(null, use_f=False).statistic, wald, 1e-2
        ),
        "f_test": lambda: close(fit.f_test(null).fvalue, wald / 2, 1e-2),
        "predict": lambda: close(fit.predict(), fit.fittedvalues),
        "get_prediction": lambda: close(fit.get_prediction().predicted, fit.predict()),
        "bootstrap": lambda: assert_allclose(
            fit.bootstrap(60, rng=0).bse[:2], fit.bse[:2], 0.5
        ),
        "summary": lambda: holds(f"{params[0]:.4f}" in str(fit.summary())),
        "initialize": lambda: holds(fit.model is model),
        "save": saved,
        "load": saved,
        "remove_data": lambda: refused(fit.remove_data),
        "get_nlfun": lambda: refused(fit.get_nlfun, None),
        "t_test_pairwise": lambda: refused(fit.t_test_pairwise, "site"),
        "wald_test_terms": lambda: refused(fit.wald_test_terms),
    }
    assert public(GenericLikelihoodModelResults) <= set(checks)
    for check in checks.values():
        check()
