"""Runs each program in programs/. To add a test, add a file.

A program checks itself with `assert`, and must end with status 0. Its comments may say more:

    run: memory=shared stdin="text"    one run with these arguments of `run_app`; by default, one
                                       on the default chip
    prints: text                       the next line of its output; with none, any output will do
"""

import ast
import re
from pathlib import Path

import pytest

PROGRAMS = Path(__file__).parent / "programs"


def directives(path, name):
    return re.findall(rf"^ \* {name}: ?(.*?)(?: \*/)?$", path.read_text(), re.M)


def arguments(text):
    pairs = re.findall(r'(\w+)=("[^"]*"|\S+)', text)
    return {key: v if re.fullmatch(r"[a-z-]+", v) else ast.literal_eval(v) for key, v in pairs}


RUNS = [
    pytest.param(path, arguments(text), id=f"{path.stem} {text[:40]}".strip())
    for path in sorted(PROGRAMS.glob("*.c*"))
    for text in directives(path, "run") or [""]
]


@pytest.mark.parametrize(("path", "options"), RUNS)
def test_program(run_app, path, options):
    if "gpio_input" in options:
        options = options | {"gpio_input": [(int(ns), pins) for ns, pins in options["gpio_input"]]}
    run = run_app(path, **{"timeout": "60s", **options})
    assert (run.exit, run.outcome.reason) == (0, "exit"), run
    if expected := directives(path, "prints"):
        assert run.stdout.splitlines() == expected
