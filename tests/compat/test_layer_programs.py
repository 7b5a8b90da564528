"""Runs each program in the folders here, with the `api` that its folder's smartos.toml gives.

support/programs.py says what a program may expect.
"""

from pathlib import Path

from support import programs


@programs.each_run(Path(__file__).parent, "*/*.c*")
def test_program(path, options):
    programs.check(path, options)
