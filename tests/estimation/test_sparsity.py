"""Derivatives that are assembled group by group."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from sgmodels._inference import derivatives
from sgmodels._likelihoods.sparsity import parts_of
from tests import simulation

BY_SITE = {"Linf": "C(site)", "K": "0 + C(site)"}


def hauls():
    fish = simulation.hauls(42, size=8)
    fish["site"] = (
        fish.haul + (fish.index % 40 == 0)
    ) % 14  # some hauls span two sites
    return sg.TypicalVB.from_formula(
        "length ~ age", fish, random={"intercept": "haul"}, param_formulas=BY_SITE
    ), [45, *[1] * 13, *[0.9] * 14, -0.3, 2, 4]


def tags():
    pairs = simulation.differing("typical", n=140).assign(site=np.arange(140) % 14)
    return sg.TypicalTag.from_formula(
        "L2 ~ L1 + T1 + T2", pairs, errors="laslett", param_formulas=BY_SITE
    ), [40, *[1] * 13, *[0.7] * 14, 4, 0.2, 0.5, 0.5]


@pytest.mark.parametrize("build", [hauls, tags])
def test_the_parts_add_up_to_the_whole(build):
    model, params = build()
    params = np.array(params, float)
    problem = model._model_data.problem
    theta = problem.space.coefficients(params)
    assert len(parts_of(problem.cells, theta)) > 2
    whole = problem.likelihood.hessian(problem.cells, theta)
    assert_allclose(-derivatives.hessian(problem, params), whole, 1e-4, 1e-3)


@pytest.mark.usefixtures("doubts")
def test_a_joint_fit_of_many_groups_is_their_separate_fits():
    fish = pd.concat(
        simulation.hauls(8, size=8, seed=s).assign(site=s) for s in range(7)
    )
    fish = fish.reset_index()
    random = {"intercept": ["site", "haul"]}
    apart = sg.TypicalVB.from_formula("length ~ age | site", fish, random=random).fit()
    formulas = dict.fromkeys(apart.params.columns, "0 + C(site)")
    joint = sg.TypicalVB.from_formula(
        "length ~ age", fish, random=random, param_formulas=formulas
    )
    assert joint.fit().llf == pytest.approx(apart.llf, abs=1e-4)
