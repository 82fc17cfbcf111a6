import functools
import http.server
import threading

import pandas as pd
import pooch
import pytest
from numpy.testing import assert_allclose

from sgmodels import datasets
from tests import published
from tests.models import fitted, fitted_tags


@pytest.fixture
def serve(monkeypatch, tmp_path):
    """Return a function that points the loaders at a folder, over loopback."""
    monkeypatch.delenv("SGMODELS_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
    servers = []

    def serve(folder):
        handler = functools.partial(
            http.server.SimpleHTTPRequestHandler, directory=folder
        )
        servers.append(server := http.server.HTTPServer(("127.0.0.1", 0), handler))
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setattr(
            datasets, "_ADDRESS", f"http://127.0.0.1:{server.server_port}/"
        )
        return server

    yield serve
    for server in servers:
        server.shutdown()
        server.server_close()


def test_simulated_data_follow_their_stated_curves():
    sites = datasets.simulate_sites()
    assert sites.equals(datasets.simulate_sites())
    lake = fitted("somers", sites[sites.site == "Lake"])
    assert_allclose(
        (lake.params - [48, 0.6, -0.2, 0.85, 0.3, 1.5]) / lake.bse, 0, atol=3
    )
    tags = fitted_tags("somers", datasets.simulate_tags())
    assert_allclose((tags.params - [60, 0.45, 0.8, 0.55, 1]) / tags.bse, 0, atol=3)


@pytest.mark.usefixtures("real")
def test_downloads_are_checked_and_cached(serve):
    server = serve(published.FOLDER)
    loaders = datasets.load_bonito, datasets.load_herring, datasets.load_mosquitofish
    assert [len(load()) for load in loaders] == [251, 120, 9126]
    server.shutdown()
    server.server_close()
    assert "Stewart" in datasets.load_bonito().attrs["source"]


def test_a_wrong_or_unreachable_download_says_what_to_do(serve, tmp_path):
    (tmp_path / "Bonito.csv").write_text("age,fl\n1,2\n")
    server = serve(tmp_path)
    with pytest.raises(OSError, match=r"checksum.*SGMODELS_DATA"):
        datasets.load_bonito()
    assert not list((tmp_path / "cache").iterdir())
    server.shutdown()
    server.server_close()
    with pytest.raises(OSError, match=r"Could not download Bonito\.csv.*SGMODELS_DATA"):
        datasets.load_bonito()


def test_a_named_folder_is_used_and_nothing_is_downloaded(monkeypatch, tmp_path):
    monkeypatch.setenv("SGMODELS_DATA", str(tmp_path))
    with pytest.raises(FileNotFoundError, match=r"has no Bonito\.csv"):
        datasets.load_bonito()
    pd.DataFrame({"age": [1], "fl": [2]}).to_csv(tmp_path / "Bonito.csv", index=False)
    assert datasets.load_bonito().fl.tolist() == [2]
