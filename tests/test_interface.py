"""A program written against any release keeps working."""

import inspect
import json
from pathlib import Path

import pytest

import sgmodels as sg
from tests import interface

RELEASES = sorted((Path(__file__).parent / "released").glob("*.json"))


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


@pytest.mark.parametrize(
    ("model", "refused"),
    [
        (sg.SomersVB, {"animal"}),
        (sg.SagerVB, {"animal", "form"}),
        (sg.PaulyTag, {"random", "dates", "form", "sampling_weights", "length_limits"}),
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
