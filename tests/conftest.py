"""The functions of support/harness.py as fixtures, and what a missing tool means for a test."""

import os
import signal

import pytest

from smartos.build import simulator
from smartos.host import external
from support import harness

# In the tests, a protocol checker watches every bus port of every simulated chip.
os.environ.setdefault(simulator.CHECK_BUS, "1")

# A shell starts a background job with Ctrl-C ignored, which programs under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """Skips a test that asks for a tool which `smartos test` could not get."""
    report = yield
    if call.excinfo and call.excinfo.errisinstance(external.Unavailable) and external.given_up():
        report.outcome = "skipped"
        report.longrepr = (str(item.path), 0, " ".join(str(call.excinfo.value).split()))
    return report


def _fixture(name):
    return pytest.fixture(name=name, scope="session")(lambda: getattr(harness, name))


build_app = _fixture("build_app")
build_bare = _fixture("build_bare")
run_app = _fixture("run_app")
run_bare = _fixture("run_bare")
smartos = _fixture("smartos")
