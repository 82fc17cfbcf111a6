"""Whole capture histories, and the checks on a fit under Laslett's errors."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sgmodels as sg
from tests import oracles, simulation
from tests.models import TAGGED, fitted_tags

FAULTS = Path(__file__).parents[1] / "analysis" / "faults"
FORMULA = "L2 ~ L1 + T1 + T2"


def paired(captures):
    return sg.recaptures(captures, "tag", "date", "length")


@pytest.fixture(scope="module")
def captures():
    return simulation.histories("typical")


@pytest.fixture(scope="module")
def fit(captures):
    return fitted_tags("typical", paired(captures), errors="laslett", animal="tag")


@pytest.mark.parametrize("curve", TAGGED)
def test_the_likelihood_is_that_of_all_an_animals_lengths(curve):
    captures = simulation.histories(curve, n=15, captures=(4, 6))
    pairs = paired(captures)
    # Without its second pair, an animal still has every capture, with a gap between two.
    pairs = pairs[(pairs.groupby("tag").cumcount() != 1) | (pairs.tag % 2 == 0)]
    pairs = pairs.sample(frac=1, random_state=0)
    model = TAGGED[curve].from_formula(FORMULA, pairs, errors="laslett", animal="tag")
    params = [*np.delete(simulation.TRUTH[curve], 2), 4, 0.2, 0.5, 0.5]
    by_animal = np.bincount(pairs.tag, model.loglikeobs(params))
    assert_allclose(
        by_animal, oracles.history_loglike(curve, captures, params), atol=1e-4
    )


def test_the_estimates_and_each_animals_own(captures, fit):
    assert np.all(np.abs(fit.params - [40, 0.7, 4, 0.2, 0.5, 0.5]) < 3 * fit.bse)
    assert not fit.notes
    own = fit.random_effects
    first = captures.groupby("tag").first()
    for name, truth in ("Linf", first.own), ("age", first.age):
        z = (own[name] - truth) / own[f"{name}_std_err"]
        assert z.std() == pytest.approx(1, abs=0.2)


@pytest.mark.usefixtures("doubts")
def test_pairs_that_share_animals_are_noticed(captures, fit):
    pairs = paired(captures)
    with pytest.warns(sg.FitWarning, match='start where another ends.*animal="tag"'):
        apart = fitted_tags("typical", pairs, errors="laslett")
    with pytest.raises(ValueError, match="all with animal= or all without"):
        sg.compare([fit, apart])
    with pytest.warns(sg.FitWarning, match=r"animal=\.\.\."):
        sg.TypicalTag(pairs.L2, pairs[["L1", "T1", "T2"]], errors="laslett").fit()
    # Whole lengths on two dates a year match by chance alone.
    survey = pd.read_csv(FAULTS / "two_surveys_a_year.csv")
    assert "another ends" not in str(
        fitted_tags("typical", survey, errors="laslett").notes
    )


def test_predictions_and_simulations_follow_the_real_model(fit):
    Linf, K, sd, meanlog, sdlog, sigma = fit.params
    rng = np.random.default_rng(0)
    own, age = rng.normal(Linf, sd, 2_000_000), rng.lognormal(meanlog, sdlog, 2_000_000)
    L1, L2 = (rng.normal(oracles.typical(age + t, own, K, 0), sigma) for t in (0, 3))
    limits = np.quantile(L2[np.abs(L1 - 41) < 0.15], [0.025, 0.975])
    new = {"L1": [41.0], "T1": [2000.0], "T2": [2003.0]}
    assert limits.mean() - fit.predict(new).item() > 0.4  # they are skewed
    assert_allclose(fit.get_prediction(new).conf_int(obs=True)[0], limits, atol=0.25)
    assert_allclose(
        np.quantile(fit.simulate(new, 8000, rng=0), [0.025, 0.975]), limits, atol=0.3
    )


def test_one_animals_simulated_lengths_go_together(fit):
    new = pd.DataFrame({"L1": 20.0, "T1": [2000, 2003], "T2": [2003, 2004], "tag": "a"})
    assert np.corrcoef(fit.simulate(new, 300, rng=0))[0, 1] > 0.9


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["pairs", "parametric"])
def test_the_bootstrap_agrees_with_the_information(fit, scheme):
    boot = fit.bootstrap(120, scheme=scheme, rng=0, store=False)
    assert boot.n_failed == 0
    assert_allclose(boot.bse, fit.bse, 0.25)
    assert np.all(np.abs(boot.params.mean() - fit.params) < 0.4 * fit.bse)


def test_bad_histories_name_their_cause(captures):
    pairs = paired(captures)
    later = pairs.index[pairs.tag.duplicated()][0]
    row = pairs.index == later
    for data, options, words in [
        (
            pairs.assign(T1=pairs.T1 - 0.05 * row),
            {},
            f"rows {later - 1}, {later}. overlap",
        ),
        (pairs.assign(L1=pairs.L1 + row), {}, "two lengths for one capture"),
        (pairs.assign(warm=1.0 * row), {"param_formulas": {"K": "warm"}}, "one curve"),
        (pairs, {"errors": "normal"}, 'needs errors="laslett"'),
    ]:
        with pytest.raises((ValueError, NotImplementedError), match=words):
            sg.TypicalTag.from_formula(
                FORMULA, data, **{"errors": "laslett", **options}, animal="tag"
            )
    with pytest.raises(NotImplementedError, match="time of each capture"):
        sg.TypicalTag.from_formula(
            "L2 ~ L1 + dt", pairs, errors="laslett", animal="tag"
        )


def test_two_surveys_a_year():
    fit = fitted_tags(
        "somers", pd.read_csv(FAULTS / "two_surveys_a_year.csv"), errors="laslett"
    )
    assert fit.aic == pytest.approx(1958.8, abs=0.05)
    assert fit.params["K"] == pytest.approx(2.39, abs=0.01)


def test_a_missed_season_is_caught_by_the_increments():
    with pytest.warns(
        sg.FitWarning, match="has a season.*SomersTag fits better.*rate of 0.5,"
    ):
        fitted_tags(
            "typical", pd.read_csv(FAULTS / "summer_tags.csv"), errors="laslett"
        )


def test_a_label_that_many_animals_share_is_left_out():
    with pytest.warns(sg.DataWarning, match="200 rows labelled 'No Tag'"):
        assert len(paired(pd.read_csv(FAULTS / "no_tag.csv"))) == 100
    with pytest.warns(
        sg.DataWarning, match="labelled 'X9', which cannot be one animal"
    ):
        assert (
            len(paired(pd.read_csv(FAULTS / "no_tag.csv").replace("No Tag", "X9")))
            == 100
        )


def test_repeated_rows_and_reused_tags(captures):
    with pytest.warns(sg.DataWarning, match="9 rows that repeat"):
        assert paired(pd.concat([captures, captures[:9]])).equals(paired(captures))
    with pytest.warns(sg.DataWarning) as told:
        paired(captures.assign(tag=captures.tag % 75))
    assert "reused at other sites" in str(told[-1].message)


def test_a_misread_tag_is_reported_by_row(captures):
    last = captures.index[captures.tag == 7][-1]
    slipped = captures.assign(length=captures.length.mask(captures.index == last, 12))
    with pytest.warns(
        sg.DataWarning, match=f"misread: '7' in rows {last - 1} and {last}"
    ):
        assert len(paired(slipped)) == len(paired(captures))


@pytest.mark.parametrize("seed", range(10))
def test_sound_captures_raise_no_doubt(seed):
    captures = simulation.histories(
        params=(40, 0.4, 0, 1, 0.3), sigma=0.2 * seed + 0.1, seed=seed
    )
    assert len(
        paired(
            captures[captures.length > 15].groupby("tag").filter(lambda t: len(t) > 1)
        )
    )
