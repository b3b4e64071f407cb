import shutil
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pytest
from support import DATA, ROOT, needs_data

import assortium
from assortium import InputError
from assortium.experiments import toubia
from assortium.experiments.records import Source
from assortium.experiments.steps.toubia import read_toubia
from assortium.io.store import load_instance

REAL = ROOT / "data" / "toubia"
TIMBUK2 = DATA / "timbuk2"
PUBLISHED = [59.22, 66.29, 70.24, 72.82]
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
    toubia.ensure_orderings(tmp_path / "data", server.url)
    toubia.ensure_orderings(tmp_path / "data", f"{server.url}/gone")
    assert [path.read_bytes() for path in (tmp_path / "data").iterdir()] == [b"hello\n"] * 3


def test_a_wrong_file_is_refused_and_not_kept(server, tmp_path):
    (tmp_path / "orderings_mat.csv").write_text("changed")
    for folder in (tmp_path / "data", tmp_path):
        with pytest.raises(
            InputError, match=f"orderings_mat.csv: its git blob id is .*, not {HELLO}"
        ):
            toubia.ensure_orderings(folder, server.url)
    assert not (tmp_path / "data").exists()


def test_offline_the_error_says_where_to_put_the_files(server, tmp_path):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match=f"lambda_mat.csv from .* put them in {tmp_path / 'data'}"):
        toubia.ensure_orderings(tmp_path / "data", server.url)


def test_partworths_are_known_by_their_content_and_not_their_name(tmp_path, monkeypatch):
    monkeypatch.setattr(toubia, "PARTWORTHS_IDS", (HELLO,))
    (tmp_path / "notes.csv").write_text("something else")
    assert toubia.find_partworths(tmp_path) is None
    (tmp_path / toubia.PARTWORTHS_NAME).write_text("changed")
    with pytest.raises(InputError, match=f"{toubia.PARTWORTHS_NAME}: its git blob id is"):
        toubia.find_partworths(tmp_path)
    (tmp_path / "renamed.txt").write_bytes(b"hello\r\n")
    assert toubia.find_partworths(tmp_path) == tmp_path / "renamed.txt"


def read(folder, tmp_path):
    read_toubia(str(folder), "", tmp_path / "train.npz", tmp_path / "source.json")
    return load_instance(tmp_path / "train.npz"), Source.load(tmp_path / "source.json").form


def optima(instance):
    return [
        result.revenue for result in assortium.sweep(instance, range(2, 6), exact=True).values()
    ]


@needs_data("timbuk2/design.yaml")
@pytest.mark.parametrize("name", ["partworths.csv", toubia.PARTWORTHS_NAME])
def test_the_partworths_give_the_instance_of_the_design_file(name, tmp_path):
    shutil.copy(TIMBUK2 / name, tmp_path)
    instance, form = read(tmp_path, tmp_path)
    designed = assortium.read(partworths=TIMBUK2 / "partworths.csv", design=TIMBUK2 / "design.yaml")
    assert "part-worths" in form
    assert np.array_equal(instance.rankings.items, designed.rankings.items)
    assert np.array_equal(instance.products.revenue, designed.products.revenue)


@needs_data("timbuk2")
def test_orderings_of_the_true_size_give_the_papers_optima(tmp_path, monkeypatch):
    instance, _ = read(TIMBUK2, tmp_path)
    count, (starts, items) = len(instance.products), instance.rankings
    bought = np.split(items, starts[1:-1])
    orderings = [[*row, count, *np.setdiff1d(np.arange(count), row)] for row in bought]
    folder = tmp_path / "orderings"
    folder.mkdir()
    np.savetxt(folder / "orderings_mat.csv", np.array(orderings) + 1, "%d", ",")
    np.savetxt(folder / "revenues_mat.csv", instance.products.revenue[None], "%g", ",")
    np.savetxt(folder / "lambda_mat.csv", instance.weights[None], "%.17g", ",")
    ids = {path.name: toubia.blob_id(path.read_bytes()) for path in folder.iterdir()}
    monkeypatch.setattr(toubia, "BLOB_IDS", ids)
    ordered, form = read(folder, tmp_path)
    assert "orderings" in form and np.shape(orderings) == (330, 3585)
    assert optima(ordered) == pytest.approx(PUBLISHED, abs=0.005)


@pytest.mark.skipif(
    not (REAL / "orderings_mat.csv").exists(), reason="the Toubia orderings are not in data/toubia"
)
def test_the_published_orderings_give_the_papers_optima(tmp_path):
    assert optima(read(REAL, tmp_path)[0]) == pytest.approx(PUBLISHED, abs=0.005)
