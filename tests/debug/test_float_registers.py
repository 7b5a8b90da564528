"""GDB sees each task's f registers, whichever task's are in the FPU."""

from pathlib import Path

from debug.driving import assert_in_order, debug
from support.harness import build_app

SOURCE = Path(__file__).with_name("floats.c")


def test_reading_writing_and_stepping():
    line = next(n for n, text in enumerate(SOURCE.read_text().split("\n"), 1) if "DOUBLES" in text)
    run = debug(
        *(f"break floats.c:{line}", "continue", "print kept", "print $frm"),
        *("task second print $fs0", "task second print $frm", "set var kept = 4.5"),
        *("next", "print kept", "task second print $fs0", "task second print $fcsr"),
        *("set var kept = kept + 1", "continue"),
        app=build_app(SOURCE, cores=1, fpu=True),
    )
    values = [rf"^\$\d = {each}$" for each in (2.5, 0, 7, 3)]
    after = [rf"^\$\d = {each}$" for each in (9, 7, 3 << 5)]
    assert_in_order(run.stdout, *values, r"os_exit\(\(int\)kept\)", *after, "exited with code 012")
