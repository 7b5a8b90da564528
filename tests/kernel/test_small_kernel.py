"""The kernel that is built for size: it does the same, and a program that needs it gets it."""

import re
from pathlib import Path

import pytest

from support import programs

PROGRAMS = Path(__file__).with_name("programs")
SOURCE = """
#include <kernel/smartos.h>
OS_CREATE_MUTEX(it);
OS_PERIODIC_TASK(only, 1, 128, 1, OS_MS(1), OS_MS(1));
static const volatile char __attribute__((section(".rodata"))) table[BYTES] = {7};
OS_TASKENTRY(only)
{
    mutex_lock_until(&mutex_it, getTimeAfter(OS_US(5)));
    os_exit(table[0]);
}
"""


@pytest.mark.parametrize(
    "name", ["races", "mailbox", "slices", pytest.param("object_races", marks=pytest.mark.soak)]
)
def test_it_does_the_same(name):
    programs.check(PROGRAMS / f"{name}.c", {"small_kernel": True})


def test_a_program_that_just_overflows_the_rom_gets_it(smartos, tmp_path):
    (tmp_path / "main.c").write_text(SOURCE)
    (tmp_path / "smartos.toml").write_text('rom = "64KiB"\n')
    rom = 64 * 1024
    refused = smartos("build", tmp_path, "-D", f"BYTES={rom}")
    assert refused.returncode == 2
    fits = rom - int(re.search(r"rom \(64KiB\) overflows by (\d+) bytes", refused.stderr)[1])
    for size, falls_back in ((fits - 16, False), (fits + 1000, True)):
        run = smartos("run", tmp_path, "-D", f"BYTES={size}")
        assert (run.returncode, "so it has the small kernel" in run.stderr) == (7, falls_back)
    analysis = smartos("analyze", tmp_path, "-D", f"BYTES={fits + 1000}")
    assert analysis.returncode == 0 and "Schedulable" in analysis.stdout
