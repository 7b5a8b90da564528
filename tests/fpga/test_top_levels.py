"""Programs on each board's top level, with its sizes and baud rate, and on the netlist."""

import csv
from types import SimpleNamespace

import pytest

from fpga import board_bench
from smartos.fpga.boards import BOARDS
from smartos.host.paths import ROOT
from support import experiments
from support.harness import smartos

pytestmark = pytest.mark.soak

EXAMPLES = ROOT / "examples"

# Both cores multiply, divide, and meet in each kind of RAM.
TWO_CORES = r"""#include <arch/message_passing.h>
#include <drv/gpio.h>
#include <drv/led.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>
#include <stdatomic.h>

OS_CREATE_MAILBOX(box, 2, 8);
OS_ON_CORE(2) static atomic_uint turns = 40;
static volatile uint32_t factor = 0x9E3779B9;

OS_TASK(sender, 1, 200, 10);
OS_TASK(receiver, 2, 200, 10);

OS_TASKENTRY(sender)
{
    uint64_t product = (uint64_t)factor * factor;
    LEDtoggle(LED_01);
    sleepFor(OS_US(20));
    turns++;
    sendUntil(&mailbox_box, 2, 1, &product, FOREVER);
}

OS_TASKENTRY(receiver)
{
    uint64_t product;
    uint8_t source;
    receiveUntil(&mailbox_box, 2, &source, &product, FOREVER);
    LEDtoggle(LED_16);
    printfx("%llx %u %u %x\n", product, factor / 1000, ++turns, readInputs());
}
"""


@pytest.fixture
def run_on(tmp_path):
    def run(name, app, *words, time):
        log = tmp_path / "leds.csv"
        done = smartos("board", name, app, *words, "--time", time, "--gpio-log", log)
        assert done.returncode == 0, done.stderr
        rows = csv.DictReader(log.read_text().splitlines())
        gpio = [(int(row["time_ns"]), int(row["leds"], 16)) for row in rows]
        return SimpleNamespace(stdout=done.stdout, gpio=gpio)

    return run


@pytest.mark.parametrize("name", BOARDS)
def test_the_three_experiments(name, run_on):
    run = run_on(name, EXAMPLES / "console", time="6.5s")
    # At 115,200 baud, a task may wait behind sixteen lines of 3 ms each.
    experiments.check_console(run.stdout, run.gpio, seconds=6, slack=50 * experiments.MS)
    run = run_on(name, EXAMPLES / "led_mutex", time="8s")
    experiments.check_led_mutex(run.stdout, run.gpio, seconds=8)
    run = run_on(name, EXAMPLES / "messages", time="10s")
    experiments.check_messages(run.stdout, run.gpio, least=6)


def test_sixteen_cores_print_with_the_memory_that_fits_an_artix(run_on):
    run = run_on("nexys4", EXAMPLES / "blink", "--cores=16", "--no-debug", time="40ms")
    assert set(run.stdout.splitlines()) == {f"core {n} of 16 blinks" for n in range(1, 17)}
    assert run.gpio[-1][1] == 0xFFFF


def test_the_netlist_does_what_the_rtl_does_cycle_for_cycle(run_on, tmp_path):
    app = board_bench.application(tmp_path / "app", TWO_CORES)
    rtl, netlist = (
        run_on("ulx3s", app, "--switches=0xA5C3", *words, time="800us")
        for words in ((), ("--netlist",))
    )
    assert rtl.stdout == f"{0x9E3779B9**2:x} {0x9E3779B9 // 1000} 42 a5c3\n"
    assert [leds for _, leds in rtl.gpio] == [0, 0x0001, 0x8001]
    assert netlist == rtl
