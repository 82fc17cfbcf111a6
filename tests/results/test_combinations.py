"""Every combination of options works throughout, or is refused in a sentence or two."""

import itertools
import pickle

import numpy as np
import pytest

import sgmodels as sg
from tests import simulation
from tests.models import AGED, ERRORS, SHAPED

CHOICES = {
    "model": [*AGED.values(), *SHAPED.values()],
    "errors": ERRORS,
    "random": [None, {"intercept": "haul"}, {"Linf": "haul"}],
    "dates": [None, "date"],
    "form": [None, "L0"],
    "sites": ["pooled", "apart", "joint"],
}
EVERY = list(itertools.product(*CHOICES.values()))


def use(model, errors, random, dates, form, sites):
    fish = simulation.spawnings(n=240, sigma=1).query("age > 0.3").reset_index()
    fish = fish.assign(haul=fish.index % 15, site=np.where(fish.index % 2, "a", "b"))
    fish["length"] *= np.random.default_rng(0).normal(1, 0.05, 15)[fish.haul]
    options = {"errors": errors, "random": random, "dates": dates, "form": form}
    if sites == "joint":
        options["param_formulas"] = {"Linf": "site"}
    formula = "length ~ age | site" if sites == "apart" else "length ~ age"
    if model is sg.SagerVB and form:
        with pytest.raises(NotImplementedError, match="Use SomersVB"):
            model.from_formula(formula, fish, **options)
        return
    fit = model.from_formula(formula, fish, **options).fit()
    assert np.all(fit.converged)
    assert np.std(fit.resid) < 0.4 * fish.length.std()
    assert str(pickle.loads(pickle.dumps(fit)).summary()) == str(fit.summary())
    assert np.isfinite(fit.derived().estimate).all()
    assert np.isfinite(fit.get_prediction(fish[:4]).summary_frame()).all(axis=None)
    assert fit.bootstrap(4, rng=0).n_failed < 2
    assert fit.plot_fit().axes[0].lines
    if sites == "apart":
        assert fit.test_equal("Linf").statistic < 20
    elif sites == "pooled":
        lower, upper = fit.conf_int_profile(params="Linf").loc["Linf"]
        assert lower < fit.params["Linf"] < upper


@pytest.mark.usefixtures("doubts")
@pytest.mark.parametrize("number", np.random.default_rng(0).choice(len(EVERY), 12))
def test_a_sample_of_the_combinations(number):
    use(*EVERY[number])
