"""In a handler, GDB finds the interrupted task in the register set that is not in use."""

from pathlib import Path

from debug.driving import assert_in_order, debug
from support.harness import build_app

SOURCE = Path(__file__).with_name("interrupted.c")


def line(mark):
    return next(n for n, text in enumerate(SOURCE.read_text().split("\n"), 1) if mark in text)


def test_the_interrupted_task_has_its_own_registers():
    run = debug(
        *(f"break interrupted.c:{line('CLEARS')}", "continue", "bt", "print $t3", "info tasks"),
        *("task counter print $t3", "task counter", "print $csr_other_x28", "next", "continue"),
        app=build_app(SOURCE),
    )
    assert_in_order(
        run.stdout,
        r"^#0 +handler_rung",
        r"^\$1 = 99$",
        rf"counter +1 +1 +interrupted +.*interrupted.c:{line('RINGS')}$",
        r"^\$2 = 21$",
        r"^#0 .*entry_counter",
        r"^\$3 = 21$",
        "exited with code 025",
    )
