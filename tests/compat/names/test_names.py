"""The tasks and objects of all three layers have their names in reports, traces and GDB."""

import json
import re
from pathlib import Path

import pytest

from debug.driving import debug
from support import harness

APP = Path(__file__).with_name("app")
WAITS = {
    "Diner": "the bits 0x6 of the flags link_events",
    "Reader": "a message in the queue commands",
    "Streamer": "data in the buffer bytes",
    "heir": "left_behind, held by no living task",
    "Sensor": "room in the queue samples",
    "renamed": "the condition state.changed",
    "wanderer": r"the semaphore at 0x\w{8}",
    "poster": "the semaphore by_pointer",
}


def place(mark):
    text = (APP / "main.c").read_text()
    return rf"\S*main.c:{len(text.partition(f'/* {mark} */')[0].splitlines())}"


@pytest.fixture(scope="module")
def program():
    return harness.build_app(APP)


def test_a_stuck_run_and_its_trace(smartos, program, tmp_path):
    done = smartos("run", program, "--trace", tmp_path / "t.json", stdin="s")
    for task, wait in WAITS.items():
        assert re.search(rf"^    task {task} waits for {wait} at \S*main.c:\d+$", done.stderr, re.M)
    assert re.search(r"core 3 is idle\n    task wanderer ", done.stderr)
    assert "damaged" not in done.stderr

    events = json.loads((tmp_path / "t.json").read_text())["traceEvents"]
    names = (each for each in events if each["name"] == "thread_name")
    tracks = {each["tid"]: (each["args"]["name"], each["pid"]) for each in names}
    events = [each for each in events if each["ph"] != "M"]
    seen = {(*tracks[each["tid"]], re.sub(r"0x\w+", "0x", each["name"])) for each in events}
    assert seen >= {
        ("Diner", 1, "waits for link_events"),
        ("Reader", 1, "waits for a message in commands"),
        ("Streamer", 1, "waits for data in bytes"),
        ("heir", 1, "waits for left_behind"),
        ("Sensor", 2, "waits for room in samples"),
        ("renamed", 2, "waits for state.changed"),
        ("wanderer", 3, "waits for semaphore 0x"),
        ("poster", 3, "waits for by_pointer"),
        ("timers", 1, "debounce"),
        ("Tmr Svc", 1, "Blink"),
    }
    holds = [each for each in events if each.get("cat") == "lock" and "lock" in each["args"]]
    ends = {(each["args"]["lock"], each["name"]): each["ts"] + each["dur"] for each in holds}
    end = max(each["ts"] + each["dur"] for each in events if "dur" in each)
    given_up = [("forks[1][0]", "Diner"), ('the "bus"', "Sensor"), ("left_behind", "quitter")]
    assert all(ends[each] < end - 100 for each in given_up)
    waiting = next(each for each in events if each["name"] == "waits for state.changed")
    assert ends["state.lock", "renamed"] <= waiting["ts"]


def test_a_deadlock_through_all_three_and_its_figures(smartos, program):
    report = smartos("run", program, "--stats", stdin="d").stderr
    for line in (
        f"fault: deadlock in task renamed on core 2 at {place('WORKER')}",
        r"  renamed waits for forks\[1\]\[0\], held by Diner",
        f'  Diner waits for the "bus", held by Sensor, at {place("DINER")}',
        f"  Sensor waits for state.lock, held by renamed, at {place('SENSOR')}",
        *(rf"{lock} +mutex +1 +1 +0 .*" for lock in (r"forks\S+", 'the "bus"', "state.lock")),
        *(rf"{task} +{core} .*%.*" for task, core in (("quitter", 1), ("renamed", 2))),
        r"mutex 0x\w{8} +mutex +1 +0 .*",
        *(rf"wanderer +{core} +24 .*" for core in (1, 3)),
    ):
        assert re.search(f"^{line}$", report, re.M), (line, report)


FAULTS = {
    "cmsis": f"access fault in task Sensor on core 2 at {place('BAD_MESSAGE')}",
    "freertos": f"bad argument in task Diner on core 1 at {place('BAD_QUEUE')}",
    "posix": f"deadlock in task renamed on core 2 at {place('RELOCKS')}",
}


# The deadlock above is placed through the other two as well.
@pytest.mark.parametrize(
    "layer",
    ["cmsis", *(pytest.param(each, marks=pytest.mark.soak) for each in ("freertos", "posix"))],
)
def test_a_fault_in_a_layer_is_placed_at_the_call(run_app, program, layer):
    run = run_app(program, stdin=layer[0])
    assert re.match(f"fault: {FAULTS[layer]}\n", run.stderr), run


@pytest.mark.soak
def test_gdb_lists_the_tasks():
    program = harness.build_app(APP, defines=["STOPS"])
    run = debug("tbreak os_exit", "continue", "info tasks", "task Sensor", app=program)
    for task, wait in WAITS.items():
        assert re.search(rf"^\d+ +{task} .* waiting +{wait} +\S*main.c:\d+$", run.stdout, re.M)
    assert re.search(rf"^#\d+ .*sensor .* at {place('PUTS')}$", run.stdout, re.M)
