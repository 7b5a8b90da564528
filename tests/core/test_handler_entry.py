"""The manual's cycles from an input pin's edge to the first instruction of a C handler."""

import pytest

from core import timing
from support import retire_log

CYCLE_NS = 20
EDGES = 40
PROGRAM = """
#include <drv/gpio.h>
#include <kernel/smartos.h>

OS_TASK(work, 1, 64, 10);

OS_TASKENTRY(work)
{
    for (volatile uint32_t value = 1; BUSY;)
        value = value * 7 / 3 + 1;
    sleepUntil(FOREVER);
}

OS_IRQ_HANDLER(edge, 1, IRQ_GPIO)
{
    takeInputEdges(EDGE_ANY);
}
"""


@pytest.mark.parametrize("row", timing.table("From a pin to a C handler"), ids=lambda row: row[0])
def test_from_a_pin_to_a_handler(run_app, row):
    state, best, worst = row
    edges = [50_000 + 501 * index for index in range(EDGES)]
    run = run_app(
        PROGRAM,
        defines=[f"BUSY={int(state != 'idle')}"],
        gpio_input=[(cycle * CYCLE_NS, ~index & 1) for index, cycle in enumerate(edges)],
        time=(edges[-1] + 500) * CYCLE_NS,
        logs=["retire"],
    )
    entries = retire_log.records(run, at=run.program.symbols["handler_edge"])
    cycles = [entry.cycle - edge for entry, edge in zip(entries, edges, strict=True)]
    assert (min(cycles), max(cycles)) == (int(best), int(worst))
