import warnings

import joblib
import numpy as np
import pytest

import sgmodels as sg


def outcome(n_jobs):
    """Return everything that a grouped fit and its bootstrap give, warnings too."""
    data = sg.datasets.simulate_sites(100)
    data.loc[:3, "site"] = "Pond"
    model = sg.SomersVB.from_formula(
        "length ~ age | site", data, bounds={"Linf": (0, 45)}
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fits = model.fit(n_jobs=n_jobs)
        draws = fits.bootstrap(
            1100,
            rng=1,
            scheme=lambda rng, mean, resid: mean + rng.permutation(resid),
            n_jobs=n_jobs,
        )
    ours = [
        (each.category, str(each.message))
        for each in caught
        if issubclass(each.category, sg.GrowthWarning)
    ]
    assert len(ours) == 2
    return (
        ours,
        fits.failures,
        str(fits.summary()),
        fits.params.to_dict(),
        np.asarray(draws.params).tobytes(),
    )


def test_processes_match_a_serial_run():
    assert outcome(2) == outcome(1)


# Dask leaves its own sockets to the garbage collector.
@pytest.mark.slow
@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
def test_a_dask_cluster_matches_a_serial_run():
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "n_workers": 2,
        "threads_per_worker": 1,
    }
    with (
        distributed.LocalCluster(**options) as cluster,
        distributed.Client(cluster) as client,
    ):
        with joblib.parallel_config(backend="dask"):
            found = outcome(1)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(executed.values()) >= 2
    assert found == outcome(1)
