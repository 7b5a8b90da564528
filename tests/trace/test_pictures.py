"""What a run's timeline and trace show at its end, and where their texts go."""

import itertools
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from traces import read_trace, texts_of

DEADLOCK = Path(__file__).with_name("deadlock.c")
CHARACTER = 4.2  # the mean width of one in a label, in points


@pytest.fixture(scope="module")
def deadlock(smartos, tmp_path_factory):
    folder = tmp_path_factory.mktemp("deadlock")
    done = smartos("run", DEADLOCK, "--trace", folder / "t.json", "--timeline", folder / "t.svg")
    assert done.returncode == 70, done.stderr
    return folder


def test_a_deadlock_shows_every_wait_of_its_cycle(deadlock):
    events = read_trace((deadlock / "t.json").read_text())
    waits = {each["name"]: each["args"]["holder"] for each in events if "waits for" in each["name"]}
    assert waits == {"waits for mutex_log": "logger", "waits for mutex_map": "control"}
    assert {*waits, "deadlock"} <= set(texts_of(deadlock / "t.svg"))


def test_no_text_of_a_row_lies_over_another(deadlock):
    wanted, spans = {"priority 20", "in the middle", "waits for mutex_map"}, []
    for text in ElementTree.parse(deadlock / "t.svg").iter("{http://www.w3.org/2000/svg}text"):
        if text.text in wanted:
            assert re.search(r"text-anchor: middle", text.get("style"))
            middle, half = float(text.get("x")), len(text.text) * CHARACTER / 2
            spans.append((middle - half, middle + half))
    assert len(spans) == len(wanted)
    assert all(left[1] < right[0] for left, right in itertools.pairwise(sorted(spans)))
