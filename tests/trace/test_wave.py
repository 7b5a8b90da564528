"""`--wave`, against the GPIO log. Each format needs a simulator of its own."""

import re
import struct

import pytest

BLINK = """
#include <drv/led.h>
#include <kernel/smartos.h>
OS_TASK(blink, 1, 100, 1);
OS_TASKENTRY(blink)
{
    for (int ms = 1; ms <= 3; ms++) {
        sleepUntil(OS_MS(ms));
        LEDtoggle(LED_01);
    }
}
"""


@pytest.fixture
def run(smartos, tmp_path):
    (tmp_path / "main.c").write_text(BLINK)

    def run(log, *words):
        done = smartos("run", ".", "--cores", 1, "--gpio-log", log, *words, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        return (tmp_path / log).read_text()

    return run


def changes(vcd, signal):
    code = re.search(rf"\$var wire +\d+ (\S+) {signal} ", vcd)[1]
    time, found = None, []
    for line in vcd.partition("$enddefinitions")[2].splitlines():
        if line.startswith("#"):
            time = int(line[1:])
        elif line[1:] == code or line.partition(" ")[2] == code:
            found.append((time, int(line.removesuffix(code).strip("b "), 2)))
    return found, time


def test_a_window_that_opens_and_closes_in_idle_time(run, tmp_path):
    log = run("a.csv", "--wave", "w.vcd", "--window", "1.5ms..2.5ms")
    assert log == run("b.csv")
    vcd = (tmp_path / "w.vcd").read_text()
    toggled = int(log.splitlines()[3].split(",")[0])
    assert "$timescale 1ns" in vcd
    assert changes(vcd, "leds_o") == ([(1_500_000, 1), (toggled, 0)], 2_500_000)
    assert {(toggled, 1), (toggled + 10, 0)} <= set(changes(vcd, "clk_i")[0])


@pytest.mark.soak
def test_fst(run, tmp_path):
    run("a.csv", "--wave", "w.fst", "--window", "1.5ms..2.5ms")
    header = struct.unpack_from(">BQQQ", (tmp_path / "w.fst").read_bytes())
    assert header == (0, 329, 1_500_000, 2_500_000)  # the block's kind and length, and the times
