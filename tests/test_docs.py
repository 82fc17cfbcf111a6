"""The manual's code and the examples are run here."""

import json
import re
import runpy
import shlex
import warnings
from pathlib import Path

import pytest

from sgmodels._cli.main import main
from tests import extensions, published

ROOT = Path(__file__).parents[1]
render = runpy.run_path(str(ROOT / "docs/render.py"))
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
    if "```python" in page.read_text("utf-8") and page != extensions.PAGE
]


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings():
        # The pages compare wrong models with right ones.
        warnings.filterwarnings("ignore", ".*(misses the mean lengths|fits loosely)")
        yield


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.slow
def test_the_code_runs_and_prints_what_is_shown(page, tmp_path, monkeypatch, request):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    if render["needs_published_data"](page):
        request.getfixturevalue("real")
        monkeypatch.setenv("SGMODELS_DATA", str(published.FOLDER))
    assert render["rendered"](page).split() == page.read_text("utf-8").split()
    for line in "".join(blocks(page, "console")).splitlines():
        assert main(shlex.split(line)[2:]) == 0


def test_the_readme_command_runs_as_written(tmp_path, capsys):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    [command] = re.findall(
        "^sgmodels (.*)", (ROOT / "README.md").read_text("utf-8"), re.M
    )
    assert main(shlex.split(command)) == 0
    assert not capsys.readouterr().err
    assert "Growth has a clear season in every group" in Path("out.html").read_text(
        "utf-8"
    )


def test_the_notebook_is_the_tutorial():
    made = render["notebook"](render["TUTORIAL"].read_text("utf-8"))
    assert json.loads((ROOT / "docs/tutorial.ipynb").read_text()) == made


@pytest.mark.parametrize(
    ("name", "words", "picture"),
    [
        ("quick_start", "simulated", None),
        ("compare_sites", "shared season", "sites.png"),
        ("tagging", "Is there a season?", "tagging.png"),
        ("length_frequencies", "Selection", "frequencies.png"),
        ("draw_curves", "", "curves.png"),
        ("ogle_2017", "1435.4", "ogle_2017.png"),
        ("stratified_ages", "32.9277", "stratified_ages.png"),
    ],
)
@pytest.mark.slow
def test_examples(name, words, picture, capsys, monkeypatch, request):
    if name in ("ogle_2017", "stratified_ages"):
        request.getfixturevalue("real")
        monkeypatch.setenv("SGMODELS_DATA", str(published.FOLDER))
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
    assert words in capsys.readouterr().out
    assert picture is None or Path(picture).stat().st_size > 10_000
