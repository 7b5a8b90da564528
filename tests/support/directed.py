"""Runs a program that is written in the frame of check.inc."""

from pathlib import Path

import pytest

from smartos.chip import memory_map
from support.harness import run_bare

# The topology, the memory that holds the code, and whether the bus stalls at random.
SETUPS = {
    "local-rom": ("local", "rom", False),
    "local-bank": ("local", "banks", False),
    "local-ram-stalls": ("local", "shared_ram", True),
    "shared-rom": ("shared", "rom", False),
    "shared-ram-stalls": ("shared", "shared_ram", True),
}
CODE_OFFSET = 0x1_0000
every_setup = pytest.mark.parametrize("setup", SETUPS)


def link_at(sections):
    """The compiler's flags that put these sections at these addresses."""
    starts = [f"-Wl,--section-start={name}={address:#x}" for name, address in sections.items()]
    return [*starts, "-Wl,--no-warn-rwx-segments"]


def check(program, setup="local-rom", *, sections=None, **options):
    memory, region, stalls = SETUPS[setup]
    code = memory_map.load().regions[region].base + CODE_OFFSET
    run = run_bare(
        program,
        cflags=link_at({".code": code, **(sections or {})}),
        memory=memory,
        sim=["--jitter"] * stalls,
        timeout="20ms",
        **options,
    )
    assert run.outcome.reason == "tohost", run
    if run.exit:
        text = program.read_text() if isinstance(program, Path) else program
        line, registers = run.outcome.code // 2, run.outcome.cores[0].regs
        trap = "mcause {:#x}, mepc {:#x}, mtval {:#x}".format(*registers[24:27])
        pytest.fail(f"at or after line {line}: {text.splitlines()[line - 1]}\nlast trap: {trap}")
    return run


def check_lines(lines, setup="local-rom", *, after=(), **options):
    """Puts the lines in the frame. Those of `after` follow PASS."""
    text = "\n".join(['#include "support/check.inc"', *lines, "PASS", *after, ""])
    return check(text, setup, **options)
