"""A program written against any release keeps working."""

import json
from pathlib import Path

import pytest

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
