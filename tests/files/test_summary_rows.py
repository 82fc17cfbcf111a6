"""Summaries are known by their arithmetic, and fish that happen to match are kept.

pandas computes the summaries. Any warning that a test does not expect is an error.
"""

import io
import warnings

import numpy as np
import pandas as pd
import pytest

import sgmodels as sg

NUMBERS = ["age", "length"]
STATISTICS = ["mean", "sum", "min", "max", "count", "median", "std"]


def catch(seed, n=60, whole=False, sites=("Lake", "Pond", "River")):
    rng = np.random.default_rng(seed)
    age = rng.integers(1, 8, n) if whole else rng.uniform(0.3, 6, n).round(2)
    length = 42 * (1 - np.exp(-0.5 * (age + 0.5))) + rng.normal(0, 1.5, n)
    length = length.round().astype(int) if whole else length.round(1)
    site = np.sort(rng.choice(sites, n))
    return pd.DataFrame({"site": site, "age": age, "length": length})


def summary(fish, statistic, **labels):
    return pd.DataFrame([labels | fish[NUMBERS].agg(statistic).round(2).to_dict()])


def text_of(*parts, **options):
    return pd.concat(parts)[parts[0].columns].to_csv(index=False, **options)


def read(text, **options):
    return sg.read_table(io.BytesIO(text.encode()), **options)


def assert_only_the_fish(text, fish):
    with pytest.warns(sg.DataWarning, match="totals or other summaries"):
        found = read(text)
    np.testing.assert_array_equal(found[NUMBERS], fish[NUMBERS])


@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize("seed", range(3))
def test_a_footer_in_any_language(statistic, seed):
    fish = catch(seed).sample(frac=1, random_state=seed)
    footer = summary(fish, statistic, site=["Yhteensä", "Σύνολο", "平均"][seed])
    options = {"sep": ";", "decimal": ","} if seed == 1 else {}
    assert_only_the_fish(text_of(fish, footer, **options), fish)


@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize("label", ["{} ka.", "Razem"])
@pytest.mark.parametrize("whole", [False, True])
def test_a_summary_of_each_group_and_of_all(statistic, label, whole):
    fish = catch(3, whole=whole)
    parts = []
    for site, group in fish.groupby("site"):
        parts += [group, summary(group, statistic, site=label.format(site))]
    assert_only_the_fish(text_of(*parts, summary(fish, statistic, site="Alle")), fish)


@pytest.mark.parametrize("statistic", ["min", "max"])
def test_an_extreme_among_whole_numbers(statistic):
    fish = catch(1, 200, whole=True)
    assert_only_the_fish(text_of(fish, summary(fish, statistic, site="Ääriarvo")), fish)


@pytest.mark.parametrize("statistic", ["mean", "sum", "count"])
@pytest.mark.parametrize("columns", [NUMBERS, ["site", *NUMBERS]])
def test_a_footer_with_no_label(statistic, columns):
    fish = catch(4)[columns]
    assert_only_the_fish(text_of(fish, summary(fish, statistic)), fish)


def test_other_statistics_with_no_label_count_beside_a_mean():
    fish = catch(5)[NUMBERS]
    footer = [summary(fish, each) for each in ("min", "max", "mean", "std", "count")]
    assert_only_the_fish(text_of(fish, *footer), fish)


@pytest.mark.parametrize("statistic", ["mean", "sum"])
@pytest.mark.parametrize("sites", [("Lake", "Pond", "River"), (2019, 2020, 2021)])
def test_subtotals_under_their_groups_own_label(statistic, sites):
    fish = catch(6, sites=sites)
    parts = []
    for site, group in fish.groupby("site"):
        parts += [group, summary(group, statistic, site=site)]
    assert_only_the_fish(text_of(*parts), fish)


@pytest.mark.parametrize(("label", "gap"), [("Moy. {}", ""), ("{}", "\n")])
def test_groups_that_are_mixed_and_summarized_beneath(label, gap):
    fish = catch(7).sample(frac=1, random_state=0)
    means = [summary(g, "mean", site=label.format(s)) for s, g in fish.groupby("site")]
    assert_only_the_fish(text_of(fish) + gap + text_of(*means, header=False), fish)


@pytest.mark.parametrize("tags", ["F{}", "{}"])
@pytest.mark.parametrize("n", [60, 6000])
def test_a_label_among_tags(tags, n):
    fish = catch(8, n).assign(site=[tags.format(i) for i in range(n)])
    assert_only_the_fish(text_of(fish, summary(fish, "max", site="Größte")), fish)


def test_a_summary_above_the_data():
    fish = catch(9)
    assert_only_the_fish(text_of(summary(fish, "mean", site="Snitt"), fish), fish)


@pytest.mark.parametrize(
    ("statistic", "label"),
    [("sum", "Total"), ("mean", "Mean"), ("sum", "Summe"), ("mean", "Moyenne")],
)
def test_a_stale_summary(statistic, label):
    fish = catch(10)
    footer = summary(fish, statistic, site=label)
    fish.loc[0, NUMBERS] += [0.5, 4]
    assert_only_the_fish(text_of(fish, footer), fish)


def test_the_only_fish_of_a_site_is_kept_between_subtotals():
    fish = catch(11, sites=("Lake", "River"))
    fish.loc[fish.site.eq("Lake").sum(), "site"] = "Pond"
    parts = []
    for site, group in fish.groupby("site"):
        parts += [group, summary(group, "mean", site=f"{site} medel")]
    assert_only_the_fish(text_of(*parts), fish)


@pytest.mark.parametrize("extra", ["none", "tag", "note"])
def test_the_last_fish_of_a_sorted_file_is_kept(extra):
    fish = catch(12, whole=True)
    fish = pd.concat([fish, fish.iloc[:2].assign(age=9, length=50)], ignore_index=True)
    fish = fish.sort_values(NUMBERS)
    if extra == "tag":
        fish = fish.assign(site=[f"T{i}" for i in range(len(fish))])
    if extra == "note":
        fish = fish.assign(note=[""] * (len(fish) - 1) + ["a giant"])
    assert len(read(text_of(fish))) == len(fish)


def test_a_remark_beside_a_fish_does_not_make_it_a_summary():
    lines = text_of(catch(13)).splitlines()
    lines[3] += ",,total"
    assert len(read("\n".join(lines))) == 60


def untidy_catch(seed):
    """Return fish alone, with the habits that make a chance match likeliest."""
    rng = np.random.default_rng(seed)
    fish = catch(seed, rng.choice([12, 30, 100]), whole=rng.uniform() < 0.5)
    for i in rng.choice(len(fish), rng.integers(3)):
        fish.loc[i, "site"] = rng.choice(["", "Weir", "Mill"])
    order = [["site"], NUMBERS, ["length"], ["site", "age"]][rng.integers(4)]
    return fish.sort_values(order)


def test_fish_are_seldom_taken_for_summaries():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sg.DataWarning)
        catches = [untidy_catch(seed) for seed in range(150)]
        assert sum(len(read(text_of(fish))) < len(fish) for fish in catches) == 0


def test_a_run_of_like_fish_at_the_mean_is_kept():
    lengths = np.random.default_rng(0).normal(33, 4, 300).round()
    for middle in range(30, 37):
        fish = pd.DataFrame({"age": np.nan, "length": [*lengths, *[middle] * 6]})
        fish.loc[:99, "age"] = fish.length // 8
        assert len(read(text_of(fish))) == 306
