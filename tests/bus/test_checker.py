"""The protocol checker objects to each broken rule, and is in the tests' simulators alone."""

import re
import subprocess
from pathlib import Path

import pytest

from smartos.build import simulator, verilator
from smartos.chip import generate, hardware
from smartos.chip.settings import make_chip
from smartos.host.paths import ROOT

CLOCKS = 12
# rule_breaker.sv explains the steps.
KEPT = ["ce4 ce0 802", "c40 cf2 802", "d00 902 900 fe0 902", "c00 c10 801 802", "ce4 000"]
BROKEN = {
    "a strobe needs a bus cycle": "4e0",
    "a stalled request stays as it is": "ce4 cf0",
    "lock and address stay": "d00 802",
    "the cycle type is known": "c20",
    "a burst goes on at the next word": "c40 ce2",
    "a read-modify-write is a classic read": "fe0",
    "a reply is ack or err, not both": "ce0 803",
    "a reply follows a transfer": "ce0 802 802",
    "a slave holds fewer than seven": "c00 " * 8,
}


@pytest.fixture(scope="module")
def play():
    paths = [ROOT / "hw/lib/wb_pkg.sv", ROOT / "hw/formal/wb_checker.sv"]
    files = hardware.in_order(hardware.read([*paths, Path(__file__).with_name("rule_breaker.sv")]))
    files["main.cpp"] = generate.render("clocked_main.cpp.j2", top="rule_breaker").encode()
    program = verilator.build("the checker's bench", "rule_breaker", files)

    def play(script):
        digits = script.replace(" ", "").ljust(3 * CLOCKS, "0")
        command = [program, f"+clocks={CLOCKS}", f"+script={digits}"]
        return subprocess.run(command, capture_output=True, text=True)

    return play


@pytest.mark.parametrize("script", KEPT)
def test_lawful_cycles_pass(play, script):
    assert play(script).returncode == 0


@pytest.mark.parametrize("rule", BROKEN)
def test_a_broken_rule_ends_the_run(play, rule):
    result = play(BROKEN[rule])
    assert result.returncode and f"Wishbone rule broken: {rule}" in result.stdout


def test_every_port_of_the_chip_is_watched(monkeypatch):
    monkeypatch.setenv(simulator.CHECK_BUS, "1")
    program = simulator.prepare(make_chip(memory="shared")).read_bytes()
    watched = set(re.findall(rb"fabric\.[\w.]*u_check\.g_\w+\[\d+\]", program))
    assert len(watched) == (5 + 5) + (4 + 3)


def test_a_users_simulator_has_no_checker(monkeypatch):
    monkeypatch.delenv(simulator.CHECK_BUS)
    assert not [name for name in simulator.sources(make_chip()) if "check" in name]
