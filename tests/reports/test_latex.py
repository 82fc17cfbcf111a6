import contextlib
import re
import shutil
import subprocess
import warnings

import pytest

import sgmodels as sg
from sgmodels._reports.latex import latex_text
from tests import simulation


@pytest.fixture(scope="module")
def table():
    names = [f"Site {i}" for i in range(9)] + [
        "The long pool beneath the old mill weir"
    ]
    fish = simulation.sites(dict.fromkeys(names, simulation.TRUTH["somers"]), n=60)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sg.FitWarning)
        first, *others = (
            model.from_formula("length ~ age | site", fish).fit()
            for model in (sg.SomersVB, sg.PaulyVB, sg.TypicalVB)
        )
        return first.table("wald", others=others)


def test_a_large_table_is_cut_up_and_loses_nothing(table):
    latex = table.to_latex()
    pieces = re.findall(r"toprule\n(.*?)\n\\midrule\n(.*?)\\bottomrule", latex, re.S)
    assert len(pieces) > 2
    assert all(head.startswith("site") and body[0].isalpha() for head, body in pieces)
    assert latex.count("scriptsize (") == sum(
        " (" in str(cell) for cell in table.to_numpy().ravel()
    )


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.parametrize("size", [10, 11, 12])
def test_it_fits_the_page(table, size, tmp_path):
    preamble = (
        rf"\documentclass[{size}pt]{{article}}\usepackage{{booktabs}}\begin{{document}}"
    )
    (tmp_path / "a.tex").write_text(
        rf"{preamble}{table.to_latex()}\end{{document}}", "utf-8"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "a"],
        cwd=tmp_path,
        capture_output=True,
        check=True,
    )
    assert b"Overfull" not in done.stdout


def test_letters_that_pdflatex_lacks_are_named_with_an_engine():
    with pytest.warns(sg.DataWarning, match="xelatex or lualatex"):
        assert latex_text("Байкал") == "Байкал"
    assert latex_text("δ13C, Xúquer") == r"$\delta$13C, Xúquer"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_every_character_compiles_or_is_warned_of(tmp_path):
    lines = []
    for code in range(32, 0x2700):
        with warnings.catch_warnings(), contextlib.suppress(sg.DataWarning):
            warnings.simplefilter("error")
            if chr(code).isprintable():
                lines.append(latex_text(chr(code) * 2))
    assert len(lines) > 350
    body = "\n\n".join(lines)
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}", "utf-8"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "a"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    assert re.findall(rb"^!.*", done.stdout, re.M) == []
