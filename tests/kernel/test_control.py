"""Task control: misuse, reports, what it costs, and what it costs those who do not use it."""

import re
from functools import cache
from pathlib import Path

import pytest

from smartos.bench import kernel as bench
from smartos.program import elf
from support.harness import build_app, run_app

SOURCE = Path(__file__).with_name("control_faults.c")
LINES = SOURCE.read_text().splitlines()
CASES = [
    (number, found[1])
    for number, line in enumerate(LINES, 1)
    if (found := re.match(r' +CASE\("(.+?)"\)', line))
]


@cache
def built():
    return elf.load(build_app(SOURCE, cflags=["-O1"]))  # which merges no two cases' calls


def run_case(index, folder):
    (folder / "case.elf").write_bytes(built().patched("chosen", index % 2**32))
    return run_app(folder / "case.elf", timeout="200ms")


@pytest.mark.parametrize("index", range(len(CASES)))
def test_misuse_is_a_fault_at_its_line(index, tmp_path):
    (line, kind), run = CASES[index], run_case(index, tmp_path)
    report = run.stderr.partition("\n")[0]
    assert re.fullmatch(rf"fault: {kind} in task main on core 1 at \S+faults.c:{line}", report), run


def test_a_task_that_never_unlocks_faults_where_it_is(tmp_path):
    run = run_case(-2, tmp_path)
    line = next(number for number, text in enumerate(LINES, 1) if "keeps it" in text)
    assert re.match(
        rf"fault: wrong context in task keeper on core 3 at \S+:{line}\n", run.stderr
    ), run


def test_a_report_says_which_tasks_are_suspended(tmp_path):
    run = run_case(len(CASES), tmp_path)
    assert run.stderr.startswith("fault: stuck") and "damaged" not in run.stderr
    for activity in (
        r"main.* is suspended at \S+faults.c",
        r"busy.* is suspended at \S+faults.c",
        r"taker.* waits for the semaphore semaphore_it \(suspended\) at \S+faults.c",
        r"keeper.* sleeps for ever at",
    ):
        assert re.search(activity, run.stderr), run


def test_a_program_that_controls_no_task_links_none_of_it():
    source = """#include <kernel/control.h>
        #include <kernel/smartos.h>
        OS_CREATE_MUTEX(m);
        OS_TASK(t, 1, 64, 1);
        OS_TASKENTRY(t) { mutex_lock(&mutex_m); mutex_unlock(&mutex_m); os_exit(!findTask("t")); }
    """
    symbols = elf.load(build_app(source)).symbols
    assert not [name for name in symbols if name.startswith("os_control")]
    assert symbols["mutex_unlock"] == symbols["os_plain_mutex_unlock"]
    assert built().symbols["os_task_init"] != built().symbols["os_plain_os_task_init"]


def test_the_calls_meet_their_targets():
    rows = bench.control_operations({})
    for row, target in bench.CONTROL_ROWS.items():
        assert 10 < rows[row]["instructions"]["worst"] <= target, row


def test_masked_time_stays_short():
    assert 150 < bench.masked_cycles({}, ["FOR_EVER"], "control.c")["worst"] <= bench.MASKED_TARGET
