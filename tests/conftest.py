import signal

import pytest

from assortium.solvers.engines.enumeration import search as small_search


@pytest.fixture(autouse=True)
def compiled_searches(request, monkeypatch):
    """The solvers' tests check tiny instances, which would otherwise never reach a kernel."""
    if request.path.parent.name == "solvers" and request.path.name != "test_small.py":
        monkeypatch.setattr(small_search, "MOST_WORK", 0)


@pytest.fixture(autouse=True, scope="session")
def ctrl_c():
    """A shell starts background jobs with SIGINT ignored, and the tests may be one.

    With a handler in place, the processes that a test starts hear SIGINT too.
    """
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture
def shop(tmp_path, monkeypatch):
    """A folder with a tiny instance. Its best assortment is tea and juice, which earn 2.8."""
    (tmp_path / "products.csv").write_text(
        "product,revenue,width,brand\ntea,2,1,x\ncoffee,3,2,x\njuice,5,3,y\n"
    )
    (tmp_path / "rankings.csv").write_text(
        "weight,rank_1,rank_2\n4,tea,\n3,coffee,juice\n1,juice,tea\n2,,\n"
    )
    monkeypatch.chdir(tmp_path)
    return tmp_path
