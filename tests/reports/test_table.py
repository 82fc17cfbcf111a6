import re

import openpyxl
import pandas as pd
import pytest

import sgmodels as sg
from tests.models import fitted

pytestmark = pytest.mark.usefixtures("doubts")


def test_the_table_has_rs_profile_intervals_rounded(real):
    data = real("Mosquitofish 4")
    table = fitted("somers", data).table(others=[fitted("typical", data)])
    assert isinstance(table, pd.DataFrame)
    assert list(table.index) == ["Somers", "Typical"]
    somers = table.loc["Somers"]
    assert (somers.K, somers.C, somers.AIC) == (
        "1.05 (0.67, 1.47)",
        "1.28 (1.13, 1.44)",
        "4070.6",
    )
    assert somers.Linf == "46.0 (40.8, 55.0)"
    assert table.loc["Typical", "Linf"].endswith(", \N{INFINITY})")
    assert (table.loc["Typical", "C"], table.iloc[1, -2]) == ("", "127.9")
    assert "profile" in table.notes[0]
    assert table.notes[1].startswith("[1] The curve misses")


def test_intervals_of_each_kind(fish):
    fit = fitted("somers", fish, fixed={"t0": -0.2}, bounds={"C": (0, 0.5)})
    bootstrap = fit.bootstrap(99, rng=0)
    for table, limits in (
        (fit.table("wald", 0.1), fit.conf_int(0.1)),
        (fit.table(bootstrap=bootstrap), bootstrap.conf_int()),
    ):
        shown = re.findall(r"[\d.]+", table.K.iloc[0])
        assert shown == [f"{each:.2f}" for each in (fit.params.K, *limits.loc["K"])]
        assert table.t0.iloc[0] == "-0.20 (fixed)"
    assert fit.table("wald").C.iloc[0].endswith("(at bound)")
    with pytest.raises(ValueError, match="a bootstrap for each fit"):
        fit.table(others=fitted("typical", fish), bootstrap=bootstrap)


def test_labels_stay_text_in_every_export(sites, tmp_path):
    sites = sites.replace({"Lake": "=1+1", "River": r"a|b_\c & <i>"})
    sites.loc[0, "site"] = "lonely"
    with pytest.warns(sg.GroupWarning):
        table = fitted("somers", sites, "length ~ age | site").table("wald")
    assert table.index.names == ["site", "curve"]
    assert "Not fitted" in table.notes[-1]
    assert r"a\textbar{}b\_\textbackslash{}c \& \textless{}i" in table.to_latex()
    assert r"| a\|b\_\\c \& \<i\> |" in table.to_markdown()
    table.to_excel(tmp_path / "table.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "table.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
