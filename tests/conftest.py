import os
import warnings

import matplotlib
import pytest
from hypothesis import HealthCheck, settings
from matplotlib import pyplot

import sgmodels as sg
from tests import published, simulation

matplotlib.use("agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("SGMODELS_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real():
    """Return a reader for the published data sets, which are not in the repository."""
    if not published.FOLDER.is_dir():
        reason = f"no published data in {published.FOLDER}; set SGMODELS_DATA to a copy"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return published.read


@pytest.fixture
def doubts():
    """Let a test fit models that are doubtful on purpose."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sg.FitWarning)
        yield


@pytest.fixture
def fish():
    return simulation.monthly()


@pytest.fixture
def fit(fish):
    return sg.SomersVB.from_formula("length ~ age", fish).fit()


@pytest.fixture
def sites():
    return sg.datasets.simulate_sites(150)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")
