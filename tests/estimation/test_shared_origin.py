"""Joint fits must not depend on how levels are coded, or on where age is counted from."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests import simulation
from tests.models import fitted

pytestmark = pytest.mark.usefixtures("doubts")


@pytest.mark.parametrize(("sites", "statistic"), [((1, 2), 54.85), ((3, 4), 2.504)])
def test_pauly_groups_share_the_real_age_at_length_zero(real, sites, statistic):
    data = real("Mosquitofish").query("sitenum in @sites")
    grouped = fitted("pauly", data, "length ~ age | site")
    assert grouped.test_equal("t0", common_sigma=True).statistic == pytest.approx(
        statistic, 2e-4
    )
    own = dict.fromkeys(["Linf", "Kpr", "ts", "NGT"], "site")
    joint = fitted("pauly", data, param_formulas=own)
    full = fitted("pauly", data, param_formulas={**own, "t0": "site"})
    assert full.compare_lr_test(joint).statistic == pytest.approx(statistic, 2e-4)
    assert "t0 is the real age at length zero" in " ".join(joint.notes)
    assert_allclose(
        joint.derived().estimate.xs("age_at_length_zero", level=1), joint.params.t0
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_order_coding_and_the_origin_of_age_do_not_matter(seed):
    rng, curve = np.random.default_rng(seed), ["pauly", "somers", "switched"][seed % 3]
    truths = {
        label: np.multiply(simulation.TRUTH[curve], rng.uniform(0.8, 1.25, 5))
        for label in "abc"
    }
    data = simulation.sites(truths, curve, seed, n=100, sigma=1)
    names = fitted(curve, data).params.index[:5]
    own = ["ts", *(name for name in names.drop(["t0", "ts"]) if rng.uniform() < 0.7)]
    found = []
    for table, formula in (
        (data, "site"),
        (data.replace({"a": "z"}), "0 + site"),
        (data.assign(age=data.age + rng.uniform(0.3, 1)), "C(site, Sum)"),
    ):
        joint = fitted(curve, table, param_formulas=dict.fromkeys(own, formula))
        test = fitted(curve, table, "length ~ age | site").test_equal("t0")
        found.append([joint.llf, test.statistic])
    assert_allclose(found[1:], [found[0]] * 2, atol=0.02)


def test_a_held_t0_on_the_bonito(real):
    """SciPy, from 60 starts with ts in [0, 1], reaches 1442.4585."""
    data = real("Bonito")
    fit = fitted("pauly", data, fixed={"t0": -0.2, "Linf": 1.1 * data.length.max()})
    assert fit.aic == pytest.approx(1442.4585, abs=1e-3)
    assert fit.at_bound == []
    assert "bound" not in " ".join(fit.notes)
    assert "turn of the year" in " ".join(fit.notes)
