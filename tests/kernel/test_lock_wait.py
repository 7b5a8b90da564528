"""On the RTL, a wait for a kernel lock lasts one section of each other core, with interrupts open.

Each limit is also shown to catch a kernel that breaks it: a copy of lock.c with a fault planted in
it, which the linker puts in place of the kernel's wait.
"""

from pathlib import Path

import pytest

from smartos.host.paths import ROOT
from support.harness import run_app

PROGRAM = Path(__file__).with_name("lock_wait.c").read_text()
RIVALS = 2
CALL_CYCLES = 400  # the waiter's own call, with one interrupt
MASKED_CYCLES = 400

# Ahead of the copy, so that only its wait takes the kernel's place.
RENAMED = """
#define os_lock_wait __wrap_os_lock_wait
#define os_lock_pause_wait unused_pause_wait
#define os_lock_acquire_slow unused_acquire_slow
#include <kernel/lock.h>
"""
LOOP = "for (bool must_skip = false;;) {"
FAULTS = {
    "waits with interrupts masked": (f"retries = 0; {LOOP}", "latency"),
    "loses its place": (
        LOOP.replace("{", "{ must_skip |= retries > 6 && arch_core_index() == 0;"),
        "wait",
    ),
}


def broken_limits(wrong=None):
    source, flags = PROGRAM, []
    if wrong:
        kernel = (ROOT / "os/kernel/lock.c").read_text()
        assert kernel.count(LOOP) == 1, "os/kernel/lock.c has changed"
        source += RENAMED + kernel.replace(LOOP, wrong).replace(
            "uintptr_t os_lock_paused_cores;", ""
        )
        flags = ["-Wl,--wrap=os_lock_wait"]
    run = run_app(source, cflags=flags, placement="shared", timeout="100ms")
    assert run.exit == 0, run
    section, wait, latency = map(run.word, ("section", "worst_wait", "worst_latency"))
    print(f"a section: {section}; the longest wait: {wait}; the longest latency: {latency}")
    assert wait > (RIVALS - 0.5) * section > 2 * MASKED_CYCLES, "the program does not contend"
    limits = {"wait": wait <= RIVALS * section + CALL_CYCLES, "latency": latency < MASKED_CYCLES}
    return [name for name, holds in limits.items() if not holds]


def test_the_wait_is_bounded_and_takes_interrupts():
    assert broken_limits() == []


@pytest.mark.parametrize("fault", FAULTS)
def test_it_catches_a_kernel_that(fault):
    wrong, limit = FAULTS[fault]
    assert broken_limits(wrong) == [limit]
