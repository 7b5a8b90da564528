"""The crossbar and the pins' edge cases, under a Wishbone master that we did not write."""

import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from smartos.build import verilator
from smartos.chip import hardware
from smartos.chip.settings import make_chip
from smartos.host import apt, environment
from smartos.host.paths import ROOT

HERE = Path(__file__).parent / "foreign"
SCENARIOS = 9

pytestmark = pytest.mark.skipif(
    sys.version_info >= (3, 14), reason="cocotb 1.9 cannot be had for Python 3.14 and later"
)


def build(cocotb):
    checkers = [ROOT / "hw/formal" / name for name in ("wb_checker.sv", "check_crossbar.sv")]
    files = hardware.design(make_chip()) | hardware.read([*HERE.glob("*.sv"), *checkers])
    main = (cocotb / "share/lib/verilator/verilator.cpp").read_bytes()
    files["main.cpp"] = main.replace(b"Vtop", b"Vforeign_bench")
    libraries = f"-Wl,-rpath,{cocotb}/libs -L{cocotb}/libs -lcocotbvpi_verilator"
    flags = ["--vpi", "-CFLAGS", "-O0", "-LDFLAGS", libraries]
    return verilator.build("the cocotb bench", "foreign_bench", files, flags)


def run(seed, folder):
    environment.require_extra("cocotb")
    import cocotb
    from find_libpython import find_libpython

    if not find_libpython() and apt.available():
        apt.install([f"libpython{sys.version_info.major}.{sys.version_info.minor}"])
    settings = {
        "MODULE": "scenarios",
        "TOPLEVEL": "foreign_bench",
        "RANDOM_SEED": str(seed),
        "LIBPYTHON_LOC": find_libpython(),
        "PYTHONHOME": sys.base_prefix,
        "PYTHONPATH": os.pathsep.join([str(HERE), *sys.path]),
        "PYTHONWARNINGS": "ignore",
    }
    command = [build(Path(cocotb.__file__).parent), f"+verilator+seed+{seed}"]
    result = subprocess.run(
        command, cwd=folder, env=os.environ | settings, capture_output=True, text=True, timeout=900
    )
    log = f"seed {seed}\n{result.stdout[-6000:]}{result.stderr[-2000:]}"
    assert result.returncode == 0, log
    cases = ElementTree.parse(folder / "results.xml").findall(".//testcase")
    assert len(cases) == SCENARIOS and not any(len(each) for each in cases), log


def test_every_scenario_passes(tmp_path):
    run(1, tmp_path)


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(2, 22))
def test_every_scenario_passes_on_more_seeds(seed, tmp_path):
    run(seed, tmp_path)
