"""What the recorder sees, against what the program does and against independent logs."""

import struct
import subprocess
from collections import Counter, defaultdict
from itertools import pairwise
from types import SimpleNamespace

import pytest
from traces import BUSY

from smartos.host.paths import ROOT
from smartos.program.kernel import Kernel
from smartos.run import runner
from smartos.run.outcome import RunOptions, Streams
from smartos.tracing import events as model
from smartos.tracing import report
from smartos.tracing.recorder import Recorder

US, SEED = 1000, 1


def observe(path, settings=(), stdin=subprocess.DEVNULL, defines=(), **options):
    events = []
    recorder = Recorder([events.append], needs_kernel="the test", profile=True)
    job = runner.load(path, dict(settings), defines)
    result = runner.run(
        job, RunOptions(**options), Streams.captured(stdin), execute=recorder.execute
    )

    def find(event_type, name=None, **fields):
        return [
            each
            for each in events
            if isinstance(each, event_type)
            and name in (None, each.actor.name)
            and all(getattr(each, key) == value for key, value in fields.items())
        ]

    figures = {actor.name: each for actor, each in recorder.summary.actors.items()}
    return SimpleNamespace(result=result, recorder=recorder, find=find, figures=figures)


@pytest.fixture(scope="module")
def busy():
    return observe(BUSY)


def near(time, microseconds, slack=15):
    return abs(time - microseconds * US) <= slack * US


@pytest.mark.parametrize("memory", ["local", "shared"])
def test_watching_moves_no_cycle_and_counts_what_the_bus_log_shows(run_app, memory):
    seen = observe(BUSY, {"memory": memory}, seed=3, jitter=True)
    plain = run_app(BUSY, memory=memory, seed=3, sim=["--jitter"], logs=["bus"])
    assert seen.result.outcome == plain.outcome

    waits, waiting = defaultdict(list), Counter()
    for row in plain.rows("bus"):
        name = f"core{row['core']}.{row['port']}"
        if row["stb"] == "1" and row["stall"] == "1":
            waiting[name] += 1
        elif row["stb"] == "1":
            waits[name].append(waiting.pop(name, 0))
    *masters, dma = seen.recorder.counters.masters
    assert (len(masters), dma.name, dma.transfers) == (8, "dma", 2 * 16)
    for each in masters:
        logged = waits[each.name]
        assert (each.transfers, each.waited) == (len(logged), sum(logged))
        assert each.worst_wait == max([*logged, waiting[each.name]])


def test_the_profile_has_every_busy_cycle_and_agrees_with_the_retire_log(run_app, busy):
    counters, program = busy.recorder.counters, busy.result.program
    rows = {each["function"]: each["cycles"] for each in report.profile(counters, program, 4)}
    assert list(map(sum, zip(*rows.values(), strict=True))) == list(counters.busy.values())
    assert next(iter(rows)) == "burnFor"

    log = struct.iter_unpack("<QIIBBB5x", run_app(BUSY, logs=["retire"]).logs["retire"])
    retired = [(cycle, pc) for cycle, pc, _, core, _, _ in log if core == 3]
    entry = program.symbols["burnFor"]
    end = min(address for address in program.symbols.values() if address > entry)
    inside = [now - before for (before, _), (now, pc) in pairwise(retired) if entry <= pc < end]
    assert rows["burnFor"][2] == sum(inside)


def test_jobs_are_the_kernels_own(busy):
    result = busy.result
    kernel = Kernel(result.program, result.outcome.memory.over(result.program.blocks()))
    (task,) = (each for each in kernel.declared_tasks if each.periodic)
    account = kernel.jobs(kernel.task(task.address))
    kept = [account.ended, account.late, account.worst_response]
    control = busy.figures["control"]
    assert [control.jobs, control.deadline_misses, control.worst_response] == kept
    jobs, (miss,) = busy.find(model.Job), busy.find(model.Miss)
    assert [round(each.execution / US / 10) for each in jobs] == [4, 4, 15, 4, 4, 4]
    assert {b.release - a.release for a, b in pairwise(jobs)} == {200 * US}
    assert (miss.number, miss.time) == (2, jobs[2].release + 100 * US)


def test_a_mutex_is_waited_for_lent_to_and_handed_over(busy):
    (wait,) = busy.find(model.Wait, "waiter", kind="mutex")
    assert (wait.target, wait.holder.name) == ("mutex_map", "holder")
    assert near(wait.end - wait.start, 150)
    assert busy.figures["waiter"].worst_blocked == wait.end - wait.start
    first, second = busy.find(model.Hold, lock=wait.lock)
    assert first.end == second.start and near(first.execution, 200, 5)
    assert [each.effective_priority for each in busy.find(model.Priority, "holder")] == [
        10,
        25,
        10,
        40,
        10,
    ]
    (arrow,) = busy.find(model.Arrow, target="mutex_map")
    assert (arrow.source.name, arrow.actor.name) == ("holder", "waiter")


def test_spinning_ceilings_and_nesting(busy):
    (spin,) = busy.find(model.Wait, kind="spinlock")
    assert (spin.actor.name, spin.holder.name) == ("waiter", "holder")
    assert near(spin.end - spin.start, 30, 10)
    outer = busy.find(model.Hold, "holder", lock=spin.lock)[0].outer
    assert (outer.name, outer.kind, outer.ceiling) == ("resource_bus", "resource", 40)
    assert near(busy.figures["ceiling_victim"].worst_blocked, 105)
    (critical,) = busy.find(model.Hold, "ceiling_victim")
    assert critical.lock.kind == "critical" and near(critical.execution, 10, 2)
    assert busy.figures["control"].worst_blocked == busy.figures["reader"].worst_blocked == 0


def test_each_kind_of_wait_is_named(busy):
    assert busy.figures["reader"].waits == {("semaphore", "semaphore_tick"), ("sleep", "")}
    assert busy.figures["boss"].waits == {("sleep", ""), ("join", "helper <1>"), ("device", "")}
    assert busy.figures["control"].waits == {("release", "")}
    assert [each.target for each in busy.find(model.Wait, timed_out=True)] == ["event_never"]
    (arrow,) = busy.find(model.Arrow, target="semaphore_tick")
    assert (arrow.source.name, arrow.source.kind) == ("doorbell", "handler")


def test_messages_lead_from_each_send_to_its_receive(busy):
    calls, arrows = busy.find(model.Attempt, kind="send"), busy.find(model.Arrow, kind="message")
    assert len(arrows) == 4
    assert all(0 < b.start - a.time < 5 * US for a, b in zip(calls, arrows, strict=True))
    assert all(b.end - a.end > 20 * US for a, b in pairwise(arrows))


CROWDED_BOX = """
#include <arch/message_passing.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>
enum { EACH = 30, BYTES = 128 };
static Mailbox_t box;
static uint32_t slots[OS_MAILBOX_WORDS(4 * EACH, BYTES)], message[BYTES / 4];
OS_STARTUP(prepare) { initMailbox(&box, slots, 4 * EACH, BYTES); }
OS_TASK_EACH_CORE(sender, 128, 1); OS_TASK_EACH_CORE(ticker, 128, 9); OS_TASK(reader, 1, 128, 5);
OS_TASKENTRY(sender) { for (int n = 0; n < EACH; n++) send(&box, 1, getCoreId(), message); }
OS_TASKENTRY(ticker) { while (getTime() < OS_MS(2)) sleepFor(OS_US(20 + getCoreId())); }
OS_TASKENTRY(reader) {
    sleepUntil(OS_MS(3));
    for (uint8_t source; receive(&box, 1, &source, message);) printfx("%d", source);
}
"""


def test_messages_keep_their_senders_when_tickets_for_the_box_are_skipped(tmp_path):
    (tmp_path / "main.c").write_text(CROWDED_BOX)
    seen = observe(tmp_path)
    senders = "".join(str(each.source.core) for each in seen.find(model.Arrow, kind="message"))
    assert (len(senders), senders) == (120, seen.result.output.decode())


def test_the_deferred_work_task_is_shown_and_its_timeouts_are_no_wake_ups():
    seen = observe(ROOT / "bench/kernel/masked.c", defines=["CONTEND"], time_ns=10_000 * US)
    assert seen.find(model.Running, "kernel clerk")
    assert seen.find(model.Wait, kind="mutex", timed_out=True)
    assert {each.source.kind for each in seen.find(model.Arrow, kind="wake")} == {"task"}


def test_created_tasks_are_listed_once_with_their_stacks(busy):
    (helper,) = (each for each in busy.recorder.tasks if each.name == "helper <1>")
    assert (helper.core, helper.stack_words) == (2, 160) and 60 <= helper.stack_used_words < 80
    assert len(busy.find(model.Running, "helper <1>")) == 2


STARVED = """
#include <kernel/smartos.h>
OS_PERIODIC_TASK(starved, 1, 100, 5, OS_US(1), OS_US(1));
OS_TASKENTRY(starved) { sleepUntil(FOREVER); }
"""


def test_jobs_that_never_end_have_missed(tmp_path):
    (tmp_path / "main.c").write_text(STARVED)
    seen = observe(tmp_path, time_ns=3600 * 10**9)
    first = seen.find(model.Miss)[0].time
    assert seen.figures["starved"].deadline_misses == -(-(3600 * 10**9 - first) // US)
    assert len(seen.find(model.Miss)) == 100


@pytest.mark.parametrize("calls", [4000, pytest.param(50_000, marks=pytest.mark.soak)])
def test_under_random_stress_every_moment_is_recorded_once(calls, tmp_path):
    (tmp_path / "input").write_text(f"{SEED} {calls}\n")
    with (tmp_path / "input").open("rb") as stdin:
        seen = observe(ROOT / "tests/stress", stdin=stdin, seed=SEED, jitter=True)
    print(f"seed {SEED}")
    assert seen.result.exit == 0
    find, spans = seen.find, defaultdict(list)
    for each in find(model.Running):
        spans[each.actor.core].append((each.start, each.end))
    for each in find(model.Hold):
        spans[each.lock].append((each.start, each.end))
    waits = [each for each in find(model.Wait) if each.kind != "spinlock"]
    for each in (*find(model.Running), *find(model.Ready), *waits):
        if each.end > each.start:
            spans[each.actor].append((each.start, each.end))
    for owner, times in spans.items():
        assert all(a[1] <= b[0] for a, b in pairwise(sorted(times))), owner

    # A declared task's only gaps are the interrupts that it was not switched out by.
    others = {(e.actor.core, e.start) for e in find(model.Running) if e.actor.kind != "task"}
    for task in seen.recorder.tasks[: len(Kernel(seen.result.program).declared_tasks)]:
        gaps = [a[1] for a, b in pairwise(sorted(spans[task])) if a[1] < b[0]]
        assert all((task.core, time) in others for time in gaps), task
    assert all(each.start < each.end for each in find(model.Arrow))
    assert all(each.holder not in (None, each.actor) for each in find(model.Wait) if each.lock)
    assert {"mutex", "spinlock", "semaphore", "receive"} <= {each.kind for each in find(model.Wait)}
