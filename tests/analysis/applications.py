"""Short ways to analyse an application."""

import contextlib
import io
import json
import re

from smartos import cli
from smartos.host.paths import ROOT

HERE = ROOT / "tests/analysis"


def analyze(*words):
    """The JSON, with its tasks by name."""
    with contextlib.redirect_stdout(io.StringIO()) as output:
        status = cli.main(["analyze", "--json", *map(str, words)])
    result = json.loads(output.getvalue())
    assert result["schedulable"] == (status == 0)
    return result | {"tasks": {each["name"]: each for each in result["tasks"]}}


def measured(*words):
    return analyze("--measured", *words)


def everyone(result):
    return result["tasks"] | {each["name"]: each for each in result["interrupts"]}


def assert_holds_in_its_run(result):
    assert result["schedulable"], result
    hard = {name: each for name, each in everyone(result).items() if each["deadline_ns"]}
    for name, each in hard.items():
        assert 0 < each["in_run_ns"] <= each["response_ns"] <= each["deadline_ns"], name
        assert each["basis"] == "static"
    return hard


def without_places(result):
    return [re.sub(r" \([^()]+:\d+\)$", "", each) for each in result["doubts"]]


def place_of(source, marker, below=0):
    """How a message ends that is about the line with this comment, or one `below` it."""
    lines = source.read_text().splitlines()
    (number,) = (n for n, line in enumerate(lines, 1) if line.endswith(f"/* {marker} */"))
    return f"{source.name}:{number + below})"
