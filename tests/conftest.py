import signal

import pytest


@pytest.fixture
def ctrl_c():
    """A shell starts background jobs with SIGINT ignored, and the tests may be one."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)
