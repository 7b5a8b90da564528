"""The tests of the core and the chip catch each fault of planted.toml."""

import os
import subprocess
import sys

import pytest

from core import planted
from smartos.build import simulator, verilator
from smartos.chip import hardware
from smartos.chip.settings import make_chip
from smartos.host import external, process
from smartos.host.paths import ROOT

TESTS = sorted({fault["test"] for fault in planted.FAULTS.values()})


def run_pytest(fault_number, *words):
    """Runs tests on the simulator with the planted faults, with only this one switched on."""
    variables = {
        planted.VARIABLE: str(fault_number),
        simulator.CHECK_BUS: "0",  # the named test must catch it, not the protocol checker
        "PYTHONPATH": f"{ROOT}/tools:{ROOT}/tests",
    }
    options = ["-q", "--tb=line", "-p", "core.planted", "-p", "no:cacheprovider"]
    return subprocess.run(
        [sys.executable, "-m", "pytest", *options, *words],
        cwd=ROOT / "tests",
        env=os.environ | variables,
        capture_output=True,
        text=True,
    )


def test_every_fault_still_applies(tmp_path):
    arguments = verilator.write(tmp_path, planted.plant(hardware.design(make_chip(cores=1))))
    command = [external.path("verilator"), "--lint-only", "--top-module", "chip", *arguments]
    process.run(command, cwd=tmp_path)


def test_every_named_test_exists():
    done = run_pytest(0, "--collect-only", *TESTS)
    assert done.returncode == pytest.ExitCode.OK, done.stdout + done.stderr


@pytest.mark.soak
def test_the_named_tests_pass_with_every_fault_switched_off():
    done = run_pytest(0, *TESTS)
    assert done.returncode == pytest.ExitCode.OK, done.stdout + done.stderr


@pytest.mark.soak
@pytest.mark.parametrize("name", planted.FAULTS)
def test_the_named_test_catches(name):
    done = run_pytest(planted.number(name), planted.FAULTS[name]["test"])
    print(done.stdout)
    assert "\n1 failed" in done.stdout, done.stderr
