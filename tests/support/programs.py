"""Runs programs that state what they expect. To add a test, add a file to a `programs` folder.

A program checks itself with `assert`, and must end with status 0. Its comments may say more:

    run: memory=shared stdin="text"    one run with these arguments of `run_app`; by default, one
                                       on the default chip
    prints: text                       the next line of its output; with none, any output will do

A `run:` line may also have these:

    defines="A B=2" cflags="-O0 -g"    for the compiler
    output="text"                      all of this run's output
    soak=True                          CI leaves this run out
    exit=3                             its status
    fault="deadlock" at="name"         it ends in this fault, on the line that has `/* name */`
"""

import ast
import re

import pytest

from support import harness

FAULT_STATUS = 70


def _directives(path, name):
    return re.findall(rf"^ \* {name}: ?(.*?)(?: \*/)?$", path.read_text(), re.M)


def _arguments(text):
    pairs = re.findall(r'(\w+)=("[^"]*"|\S+)', text)
    return {key: v if re.fullmatch(r"[a-z-]+", v) else ast.literal_eval(v) for key, v in pairs}


def _name(path, folder):
    return path.relative_to(folder).with_suffix("")


def _run(path, text, name):
    options = _arguments(text)
    marks = [pytest.mark.soak] * options.pop("soak", False)
    return pytest.param(path, options, id=name, marks=marks)


def runs(folder, pattern="*.c*"):
    """Each run of each program, as parameters `path` and `options`."""
    return [
        _run(path, text, f"{_name(path, folder)} {text[:40]}".strip())
        for path in sorted(folder.glob(pattern))
        for text in _directives(path, "run") or [""]
    ]


def each_run(folder, pattern="*.c*"):
    """Decorates a test of `path` and `options`, so that it has each run of each program."""
    return pytest.mark.parametrize(("path", "options"), runs(folder, pattern))


def check(path, options):
    options = {"timeout": "60s", **options}
    status, fault, mark, output = (options.pop(e, None) for e in ("exit", "fault", "at", "output"))
    for name in {"defines", "cflags"} & set(options):
        options[name] = options[name].split()
    if "gpio_input" in options:
        options["gpio_input"] = [(int(ns), pins) for ns, pins in options["gpio_input"]]
    run = harness.run_app(path, **options)
    if fault:
        report = run.stderr.partition("\n")[0]
        assert run.exit == FAULT_STATUS and report.startswith(f"fault: {fault}"), run
        if mark:
            line = path.read_text().partition(f"/* {mark} */")[0].count("\n") + 1
            assert report.endswith(f"{path.name}:{line}"), run
    else:
        assert (run.exit, run.outcome.reason) == (status or 0, "exit"), run
    if output is not None:
        assert run.stdout == output, run
    elif expected := _directives(path, "prints"):
        assert run.stdout.splitlines() == expected, run
