"""The contract of sim/common/device.h, on two devices that no main loop knows of."""

from pathlib import Path

import pytest

from smartos.chip import generate
from smartos.host import external, process
from smartos.host.paths import ROOT

BUSY_CYCLES, FRAME = 200, 6  # as in devices.c


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("devices")
    generate.write(folder, {"soc/map.h": generate.render("map.h.j2")})
    sources = [ROOT / f"sim/common/{name}.c" for name in ("chip", "device", "files", "idle")]
    sources.append(Path(__file__).with_name("devices.c"))
    process.run([external.path("gcc"), f"-I{ROOT}", "-I.", *sources, "-o", "devices"], cwd=folder)

    def run(*last_cycle):
        seen = {}
        for line in process.run([folder / "devices", *map(str, last_cycle)]).splitlines():
            name, what, *numbers = line.split()
            seen.setdefault(f"{name} {what}", []).extend(map(int, numbers))
        return seen

    return run


def test_no_skip_passes_an_event_and_a_passive_device_keeps_no_run_alive(run):
    seen = run()
    assert seen["plant steps"] == [1000, 2000, 3000]
    assert seen["logger steps"] == [1300, 2600]
    assert seen["plant closes"][0] == 3000


def test_every_cycle_is_clocked_or_skipped_and_none_is_skipped_while_a_device_is_busy(run):
    cycle, clocked, skipped = run(2500)["plant closes"]
    assert cycle == clocked + skipped == 2500
    assert skipped % FRAME == 0
    assert BUSY_CYCLES < clocked < BUSY_CYCLES + 80


def test_a_device_is_clocked_until_its_last_phase_and_closed_once(run):
    seen = run()
    cycle, clocked, skipped = seen["plant closes"]
    assert seen["logger closes"] == [cycle + 1, clocked + 1, skipped]
