import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest
from support import ROOT

import assortium
from assortium import InputError
from assortium.experiments import toubia

REAL = ROOT / "data" / "toubia"
HELLO = "ce013625030ba8dba906f756967f9e9ca394464a"  # git's id for "hello\n"


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A loopback server of stand-ins for the three files."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(toubia, "BLOB_IDS", dict.fromkeys(toubia.BLOB_IDS, HELLO))
    for name in toubia.BLOB_IDS:
        (tmp_path / name).write_bytes(b"hello\n")
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)
    ) as http:
        threading.Thread(target=http.serve_forever, args=[0.01]).start()
        http.url = f"http://127.0.0.1:{http.server_port}"
        yield http
        http.shutdown()


def test_downloads_once_and_then_takes_the_local_folder(server, tmp_path):
    toubia.ensure_files(tmp_path / "data", server.url)
    toubia.ensure_files(tmp_path / "data", f"{server.url}/gone")
    assert [path.read_bytes() for path in (tmp_path / "data").iterdir()] == [b"hello\n"] * 3


def test_a_wrong_file_is_refused_and_not_kept(server, tmp_path):
    (tmp_path / "orderings_mat.csv").write_text("changed")
    for folder in (tmp_path / "data", tmp_path):
        with pytest.raises(
            InputError, match=f"orderings_mat.csv: its git blob id is .*, not {HELLO}"
        ):
            toubia.ensure_files(folder, server.url)
    assert not (tmp_path / "data").exists()


def test_offline_the_error_says_where_to_put_the_files(server, tmp_path):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match=f"lambda_mat.csv from .* put them in {tmp_path / 'data'}"):
        toubia.ensure_files(tmp_path / "data", server.url)


@pytest.mark.skipif(
    not (REAL / "orderings_mat.csv").exists(), reason="the Toubia data is not in data/toubia"
)
def test_the_papers_objectives():
    results = assortium.sweep(assortium.read(pld=REAL), range(2, 6), exact=True)
    assert [result.revenue for result in results.values()] == pytest.approx(
        [59.22, 66.29, 70.24, 72.82], abs=0.005
    )
