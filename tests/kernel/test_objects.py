"""Flags, pools, barriers, timers, channels and lists: misuse, reports, names and masked time."""

import re
from functools import cache
from pathlib import Path

import pytest

from smartos.bench import kernel as bench
from smartos.host.errors import UserError
from smartos.program import api, elf
from support.harness import build_app, run_app

SOURCE = Path(__file__).with_name("object_faults.c")
CASES = [
    (number, found[1])
    for number, line in enumerate(SOURCE.read_text().splitlines(), 1)
    if (found := re.match(r' +CASE\("(.+?)"\)', line))
]
HEADERS = [
    f"kernel/{name}.h"
    for name in ("flags", "pool", "barrier", "soft_timer", "channel", "wait_any", "mailbox")
]
HEAD = "".join(f"#include <{each}>\n" for each in [*HEADERS, "kernel/smartos.h"])
HEAD += "static void call(SoftTimer_t *timer) { (void)timer; }\n"


@cache
def built():
    return elf.load(build_app(SOURCE, cflags=["-O1"]))  # which merges no two cases' calls


def run_case(index, folder):
    (folder / "case.elf").write_bytes(built().patched("chosen", index))
    return run_app(folder / "case.elf", timeout="20ms")


@pytest.mark.parametrize("index", range(len(CASES)))
def test_misuse_is_a_fault_at_its_line(index, tmp_path):
    (line, kind), run = CASES[index], run_case(index, tmp_path)
    report = run.stderr.partition("\n")[0]
    assert re.fullmatch(rf"fault: {kind} in task main on core 1 at \S+faults.c:{line}", report), run
    assert "damaged" not in run.stderr


def test_a_report_says_what_each_task_waits_for(tmp_path):
    run = run_case(len(CASES), tmp_path)
    assert run.stderr.startswith("fault: stuck") and "damaged" not in run.stderr
    for wait in (
        "the bits 0x30 of the flags flags_it",
        "a block of the pool pool_it",
        "the others at the barrier barrier_it",
        "the timer timer_it",
        "any of event_it, semaphore_it",
    ):
        assert f"waits for {wait}" in run.stderr, run


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("OS_CREATE_POOL(p, 0, 4);", "pool_p needs 1 to 65535 blocks"),
        ("OS_CREATE_BARRIER(b, 0);", "the barrier b needs 1 party"),
        ("OS_CREATE_RING(r, 0, 4);", "ring_r needs room"),
        ("OS_CREATE_TIMER(t, 5, 1, call);", "timer_t is on core 5"),
        ("OS_CREATE_TIMER(t, 1, 1, call, 31);", "the stack of timer_t is too small"),
        ("Event_t e; Wait_t list[] = {WAIT_SEMAPHORE(&e)};", "has no member named"),
    ],
)
def test_mistakes_do_not_build(source, cause):
    with pytest.raises(UserError, match=cause):
        build_app(HEAD + source)


def test_an_applications_own_function_of_each_name_wins():
    names = [call.name for call in api.load().calls.values() if call.header in HEADERS]
    source = "#include <kernel/smartos.h>\nOS_TASK(t, 1, 64, 1);\n"
    source += "".join(
        f"__attribute__((noipa)) int {each}(void) {{ return 1; }}\n" for each in names
    )
    source += f"OS_TASKENTRY(t) {{ os_exit({' + '.join(f'{each}()' for each in names)}); }}"
    assert run_app(source).exit == len(names) > 25


@pytest.mark.parametrize(
    ("source", "status"),
    [
        ("", 0),
        ("OS_TASK(t, 1, 64, 9); OS_TASKENTRY(t) {}", 0),
        ("OS_TASK(t, 1, 64, 9); OS_TASKENTRY(t) {} OS_IRQ_HANDLER(h, 1, IRQ_GPIO) {}", 0),
        (
            "OS_IRQ_HANDLER(h, 1, IRQ_GPIO) { os_exit(3); }"
            "OS_STARTUP(s) { selectInputEdges(1, 1); }",
            3,
        ),
    ],
    ids=["alone", "task", "task and handler", "handler"],
)
def test_a_stopped_timer_neither_keeps_a_run_going_nor_ends_it(source, status):
    head = f"#include <drv/gpio.h>\n{HEAD}OS_CREATE_TIMER(idle, 1, 5, call);\n"
    run = run_app(head + source, gpio_input=[(1_000_000, 1)], timeout="5ms")
    assert (run.exit, run.outcome.reason) == (status, "exit"), run


def test_masked_time_does_not_grow_with_the_waiters():
    assert 150 < bench.masked_cycles({}, program="crowd.c")["worst"] <= bench.MASKED_TARGET


def test_the_calls_meet_their_targets():
    rows = bench.object_operations({})
    for row, target in bench.OBJECT_ROWS.items():
        assert 10 < rows[row]["instructions"]["worst"] <= target, row
