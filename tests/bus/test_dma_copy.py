"""`dmaCopy`."""

import pytest

from bus import chips

PROGRAM = """
#include <drv/dma.h>
#include <kernel/smartos.h>
static char bytes[64] = "abc";
%s
OS_TASK(copier, 2, 256, 10);
OS_TASKENTRY(copier)
{
    %s;
    os_exit(bytes[32]);
}
"""


@chips.each([{"memory": "local"}, {"memory": "shared"}, {"board": "qemu"}], [chips.shared("tdm")])
def test_tasks_on_all_cores_copy_at_once(chip):
    chips.run("dma_copies", **chip)


def test_a_copy_has_its_callers_priority():
    alone, low, high, behind_another = chips.numbers(chips.run("dma_priority"))
    assert alone < 4096 / 4 * 2.9
    assert alone < high < 0.6 * low
    assert behind_another < 2.2 * high


@pytest.mark.parametrize(
    ("call", "kind"),
    [
        ("dmaCopy(bytes + 7, bytes, 8)", "bad argument"),
        ("dmaCopy(bytes, bytes + 7, 8)", "bad argument"),
        ("dmaCopy(bytes, (void *)0x70000000, 8)", "access fault"),
        ("dmaCopy((void *)0x100, bytes, 8)", "access fault"),
        ("enterCritical(); dmaCopy(bytes + 8, bytes, 0)", "wrong context"),
    ],
)
def test_misuse_is_a_fault_of_the_caller(run_app, call, kind):
    result = run_app(PROGRAM % ("", call), timeout="1s")
    assert result.exit == 70
    assert result.stderr.startswith(f"fault: {kind} in task copier on core 2 at "), result
    assert "main.c:9" in result.stderr.splitlines()[0]


@pytest.mark.parametrize("handler", ["", "OS_IRQ_HANDLER(own, 1, IRQ_DMA) { os_exit(1); }"])
def test_ranges_may_touch_whoever_has_the_interrupt(run_app, handler):
    result = run_app(PROGRAM % (handler, "dmaCopy(bytes + 32, bytes, 32)"), timeout="1s")
    assert result.exit == ord("a"), result
