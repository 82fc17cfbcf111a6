"""A program written against any release keeps working."""

import inspect
import json
from collections import defaultdict
from pathlib import Path

import pytest

import sgmodels as sg
from tests import answers, interface

RELEASES = sorted((Path(__file__).parent / "released").glob("*.json"))
# Wrong answers that are now refused. This fit has no one residual variance, and gave 1.
CORRECTED = {"1/formula": {"scale"}}


def placed(arguments):
    return [each for each in arguments if each[1].startswith("POSITIONAL")]


@pytest.mark.parametrize("path", RELEASES, ids=lambda path: path.stem)
def test_released_names_and_signatures_stand(path):
    today = interface.describe()
    for name, released in json.loads(path.read_text()).items():
        assert name in today
        if released is not None:
            # None also means one job, unless the user has set joblib to more.
            released = [[n, k, "None" if n == "n_jobs" else d] for n, k, d in released]
            now = today[name]
            assert placed(now)[: len(placed(released))] == placed(released), name
            assert all(argument in now for argument in released), name
            added = [argument for argument in now if argument not in released]
            assert all(default or "VAR" in kind for _, kind, default in added), name


def released_answers():
    """Yield each member that a kind of result ever answered, with the newest copy that did.

    Copies of one kind differ in their options, so a newer one may rightly refuse it.
    """
    asked = defaultdict(set)
    folder = Path(__file__).parent / "released/answers"
    for path in sorted(folder.glob("*.json"), reverse=True):
        for saved, names in json.loads(path.read_text()).items():
            kind = Path(saved).name
            if rest := set(names) - asked[kind] - CORRECTED.get(saved, set()):
                asked[kind] |= rest
                marks = [] if kind == "mixture" else pytest.mark.slow
                yield pytest.param(saved, rest, id=saved, marks=marks)


@pytest.mark.parametrize(("saved", "names"), list(released_answers()))
def test_what_answered_in_any_release_still_answers(saved, names):
    result = sg.load(Path(__file__).parent / "saved" / f"{saved}.pickle")
    for name in sorted(names):
        answers.ask(result, name)


@pytest.mark.parametrize(
    ("model", "refused"),
    [
        (sg.SomersVB, {"animal"}),
        (sg.SagerVB, {"animal", "form", "hierarchical"}),
        (
            sg.PaulyTag,
            {
                "random",
                "dates",
                "form",
                "hierarchical",
                "freq_weights",
                "sampling_weights",
                "length_limits",
            },
        ),
        (sg.SomersLFQ, set()),
    ],
)
def test_help_shows_just_the_keywords_that_a_model_takes(model, refused):
    shared = set(inspect.signature(model.__init__).parameters) - {"self"}
    assert set(inspect.signature(model).parameters) == shared - refused


def test_a_subclass_has_its_own_signature():
    class WithPrior(sg.SomersVB):
        def __init__(self, endog, exog, prior): ...

    assert list(inspect.signature(WithPrior).parameters) == ["endog", "exog", "prior"]
