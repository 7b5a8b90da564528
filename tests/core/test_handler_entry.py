"""The manual's cycles from a device's line to the first instruction of a C handler."""

from pathlib import Path

import pytest

from core import timing
from smartos.host.paths import ROOT
from support import retire_log

CYCLE_NS = 20
PERIOD = 1500  # cycles
FIRST_PERIOD, ROUNDS = 40, 600
PIN_TO_LINE = 3  # the synchroniser, and the register that latches an edge
EXTERNAL = 11
TARGET = 12, 16


def latencies(run_app, *, shared=False, **settings):
    """Each round's edge comes a cycle later than the last one's."""
    edges = [(FIRST_PERIOD + index) * PERIOD + index for index in range(ROUNDS)]
    run = run_app(
        Path(__file__).with_name("handler_entry"),
        defines=[f"PERIOD_NS={PERIOD * CYCLE_NS}", f"SHARED={int(shared)}"],
        cflags=[f"-I{ROOT}/tests"],
        gpio_input=[(cycle * CYCLE_NS, ~index & 1) for index, cycle in enumerate(edges)],
        time=(edges[-1] + 500) * CYCLE_NS,
        placement="shared",
        logs=["retire"],
        **settings,
    )
    symbols, records = run.program.symbols, retire_log.records(run)
    entries = [each.cycle - 1 for each in records if each.pc == symbols["handler_edge"]]
    met = [each.pc for each in records if each.trap and each.value == EXTERNAL]
    assert len(entries) == len(met) == ROUNDS

    # The first edges meet the kernel as it wakes the task, and some later ones as it goes to sleep.
    inside = range(symbols["every_instruction"], symbols["last"] + 1)
    idle = range(symbols["arch_idle"], symbols["arch_idle"] + 6)
    assert met[0] not in inside and met[-1] in idle
    return [
        entry - edge - PIN_TO_LINE
        for index, (entry, edge, pc) in enumerate(zip(entries, edges, met, strict=True))
        if pc in inside or index == ROUNDS - 1
    ]


@pytest.mark.parametrize("row", timing.table("From a line to a C handler"), ids=lambda row: row[0])
def test_from_a_line_to_a_handler(run_app, row):
    data, best, worst = row
    cycles = latencies(run_app, shared=data == "shared RAM")
    assert (min(cycles), max(cycles)) == (int(best), int(worst))
    assert min(cycles) <= TARGET[0] and max(cycles) <= TARGET[1]


def test_portable_firmware_takes_about_what_the_manual_says(run_app):
    cycles = latencies(run_app, portable=True)
    assert 90 <= min(cycles) <= max(cycles) <= 105
