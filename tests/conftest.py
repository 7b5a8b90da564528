"""The functions of harness.py, as fixtures."""

import os
import signal

import pytest

from smartos.build import simulator
from support import harness

# In the tests, a protocol checker watches every bus port of every simulated chip.
os.environ.setdefault(simulator.CHECK_BUS, "1")

# A shell starts a background job with Ctrl-C ignored, which programs under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


def _fixture(name):
    return pytest.fixture(name=name, scope="session")(lambda: getattr(harness, name))


build_app = _fixture("build_app")
build_bare = _fixture("build_bare")
run_app = _fixture("run_app")
run_bare = _fixture("run_bare")
smartos = _fixture("smartos")
