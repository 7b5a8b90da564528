"""What the kernel does on the wires: tags at boot and in tasks, and read-modify-writes."""

from itertools import groupby

import pytest

TAGS = """
#include <kernel/smartos.h>
OS_CREATE_MUTEX(m);
OS_TASK(owner, 1, 64, 15); OS_TASK(waiter, 2, 64, 90);
OS_TASKENTRY(owner) { mutex_lock(&mutex_m); burnFor(OS_US(60)); mutex_unlock(&mutex_m);
                      burnFor(OS_US(10)); sleepUntil(FOREVER); }
OS_TASKENTRY(waiter) { burnFor(OS_US(20)); mutex_lock(&mutex_m); sleepUntil(FOREVER); }
"""
COUNTER = """
#include <kernel/smartos.h>
uint32_t counter;
OS_TASK_EACH_CORE(add, 64, 7);
OS_TASKENTRY(add) { for (int n = 0; n < 20; n++) __sync_fetch_and_add(&counter, 1); }
"""


def rows_of(run):
    return [
        {name: text if name == "port" else int(text or "0", 0) for name, text in row.items()}
        for row in run.rows("bus")
    ]


def changes(values):
    return [value for value, _ in groupby(values)]


def test_tags_go_from_boot_to_priority_to_idle(run_app):
    rows = rows_of(run_app(TAGS, time="1ms", memory="shared", logs=["bus"]))

    def tags(core, port):
        return [row["tag"] for row in rows if (row["core"], row["port"]) == (core, port)]

    # A core comes out of reset masked, which is 0xFE; later 0xFE is the kernel's own sections.
    assert changes(tags(1, "tag"))[:4] == [0xFE, 0xFF, 0xFE, 15]
    assert changes(tags(2, "tag"))[:2] == [0xFE, 90]
    for port in ("tag", "fetch"):
        unmasked = {core: changes(t for t in tags(core, port) if t != 0xFE) for core in (1, 2, 3)}
        assert unmasked == {1: [0xFF, 15, 90, 15, 0], 2: [90, 0, 90, 0], 3: [0]}


def test_waiting_cores_stay_off_the_bus_at_boot(run_app):
    source = TAGS + "OS_STARTUP(slow) { burnFor(OS_US(100)); *(volatile int *)0x630000 = 1; }"
    rows = rows_of(run_app(source, time="1ms", memory="shared", logs=["bus"]))
    end = next(row["cycle"] for row in rows if row["adr"] == 0x630000)
    assert {row["core"] for row in rows if end - 4000 < row["cycle"] < end} == {1}


@pytest.mark.parametrize("memory", ["local", "shared"])
def test_a_read_modify_write_holds_the_bus(run_app, memory):
    run = run_app(COUNTER, memory=memory, logs=["bus"])
    data = [row for row in rows_of(run) if row["port"] == "data"]
    answers = [
        r for r in data if r["adr"] == run.program.symbols["counter"] and r["ack"] and r["tag"] == 7
    ]
    assert (len(answers), run.word("counter")) == (160, 80)
    for read, write in zip(answers[::2], answers[1::2], strict=True):
        assert (read["we"], write["we"], read["core"]) == (0, 1, write["core"])
        held = [
            r
            for r in data
            if r["core"] == read["core"] and read["cycle"] <= r["cycle"] <= write["cycle"]
        ]
        assert [r["cyc"] & r["lock"] for r in held] == [1] * (write["cycle"] - read["cycle"] + 1)
    assert len(changes(row["core"] for row in answers)) > 4
