"""The rare ways into a handler, and what reports say of the task that one has interrupted."""

import re
from dataclasses import replace

import pytest

from smartos.run import faults
from support.harness import run_app

HEAD = """#include <drv/gpio.h>
#include <kernel/driver.h>
#include <kernel/smartos.h>
"""
both_entries = pytest.mark.parametrize("portable", [False, True], ids=["fast_irq", "portable"])


@both_entries
def test_a_report_places_a_task_under_a_handler_that_hangs(portable):
    source = """OS_TASK(t, 1, 64, 1);
        static __attribute__((noipa)) void inner(void) { raiseInterrupt(1); for (;;); }
        OS_TASKENTRY(t) { inner(); }
        OS_IRQ_HANDLER(hangs, 1, IRQ_SOFTWARE) { for (;;); }"""
    run = run_app(HEAD + source, timeout="1ms", portable=portable)
    assert re.search(r"core 1 runs hangs with interrupts masked.*main.c:7\n", run.stderr), run
    assert re.search(r"task t is ready.*main.c:5\n", run.stderr), run


@both_entries
def test_ram_alone_places_a_task_that_a_fault_in_an_interrupt_blames(portable):
    """A board's report has no registers but those in RAM."""
    source = """OS_PERIODIC_TASK(job, 1, 64, 5, OS_MS(1), OS_US(100));
        static __attribute__((noipa)) void inner(void) { for (;;); }
        OS_TASKENTRY(job) { inner(); os_exit(1); }"""
    run = run_app(HEAD + source, time="1ms", fail_on_miss=True, portable=portable)
    report = faults.describe(run.program, replace(run.outcome, cores=()))
    assert re.search(r"#0 inner at .*main.c:5\n +#1 entry_job at .*main.c:6\n", report), report


@both_entries
def test_a_driver_whose_row_is_in_ram_has_no_vector_and_still_runs(portable):
    source = """OS_TASK(t, 1, 64, 1);
        static void serve(void) { os_exit(42); }
        static OsCallback_t driver = {.run = serve, .name = "driver", .source = IRQ_GPIO};
        OS_TASKENTRY(t) { os_irq_attach_driver(&driver); *SOC_GPIO(RISE_ENABLE) = 1; for (;;); }"""
    run = run_app(HEAD + source, gpio_input=[(900_000, 1)], timeout="1ms", portable=portable)
    assert run.exit == 42, run


@pytest.mark.parametrize("other", ["", "OS_IRQ_HANDLER(other, 1, IRQ_DMA) {}"], ids=["none", "one"])
def test_a_line_that_is_routed_by_hand_is_a_fault(other):
    source = """OS_TASK(t, 1, 64, 1);
        OS_TASKENTRY(t) {
            SOC_SYSCTL(IRQ_ROUTE)[IRQ_UART] = 1; *SOC_UART(IER) = SOC_UART_IER_TX; for (;;);
        }"""
    run = run_app(HEAD + source + other, timeout="1ms")
    assert run.stderr.startswith("fault: bad argument in task kernel on core 1"), run


def test_a_handler_that_overflows_its_stack_is_stopped_by_its_own_limit():
    source = """OS_TASK(t, 1, 64, 1);
        OS_TASKENTRY(t) { sleepFor(OS_US(10)); raiseInterrupt(1); }
        OS_IRQ_HANDLER(deep, 1, IRQ_SOFTWARE) { volatile char big[96 << 10]; big[0] = big[1]; }"""
    run = run_app(HEAD + source)
    assert run.stderr.startswith("fault: stack overflow in task deep on core 1"), run
