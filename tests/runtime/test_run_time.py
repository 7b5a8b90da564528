"""Runs each program in programs/. support/programs.py says what a program may expect."""

from pathlib import Path

from support import programs


@programs.each_run(Path(__file__).parent / "programs")
def test_program(path, options):
    programs.check(path, options)
