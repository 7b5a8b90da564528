"""An access waits only for the masters that can reach its slave, and on the RTL nearly so long."""

import itertools
from dataclasses import replace
from functools import cache

import pytest
from applications import HERE, analyze
from task_sets import system, task

from smartos.analysis import bus
from smartos.analysis.model import Access
from smartos.chip import arbiters
from smartos.host.textfile import read_toml

TARGET = 1.5


@pytest.mark.parametrize("arbiter", ["bounded", "round-robin", "tdm", "token"])
def test_with_every_master_a_rival_the_wait_is_the_proved_one(arbiter):
    for masters, patience, clocks in itertools.product((2, 5, 17), (0, 1, 9), (2, 6, 33)):
        crossbar = arbiters.Crossbar(arbiter, masters, patience)
        rivals = [bus.Rival(clocks, tag=9)] * (masters - 1)
        assert bus.wait(crossbar, rivals, tag=1) == arbiters.wait_bound(crossbar, clocks)


def test_a_slave_has_only_its_own_rivals():
    def user(core, priority, *accesses):
        return task(f"t{core}", core, priority, 1, 9, bus_accesses=accesses)

    tasks = (
        user(1, 5, Access("shared_ram", 1, 2)),
        user(2, 5, Access("shared_ram", 1, 6), Access("peripherals", 1, 40)),
        user(3, 4, Access("shared_ram", 1, 2)),
    )
    found = bus.Bus(system(*tasks, overheads=True))
    waits = [found.wait(each, 1, 5) for each in ("shared_ram", "ipc_ram", "peripherals", "any")]
    assert waits == [6 + 2, 0, 40, 40]
    assert found.wait("shared_ram", 3, 4) == (5 + 1) * 6 + 6
    dma = bus.Bus(replace(system(*tasks, overheads=True), dma=(Access("ipc_ram", 1, 9),)))
    assert (dma.wait("ipc_ram", 1, 5), dma.wait("shared_ram", 1, 5)) == ((5 + 1) * 9, 6 + 2)


def most_waited(patience, cycles, accesses):
    """Tries every way in which rivals of one tag can ask, beside a master with a higher one. A
    state has how often each rival was passed over: -1 if it does not ask, -2 if it cannot yet."""

    def asking(ages):
        return itertools.product(*((-1, 0) if age == -1 else (age,) for age in ages))

    def granted(ages, winner=None):
        return tuple(
            -1 if age < 0 else -2 if n == winner else age + 1 for n, age in enumerate(ages)
        )

    @cache
    def served(ages, own=0):
        """Each wait of the master, with the state after its grant."""
        found = set()
        for now in asking(ages):
            if max(now) < max(patience, own):
                found.add((0, granted(now)))
            else:
                oldest = now.index(max(now))
                later = served(granted(now, oldest), own + 1)
                found |= {(cycles[oldest] + wait, end) for wait, end in later}
        return found

    @cache
    def thinking(ages):
        """Each bus cycle that can be under way when the master next asks, and the state then."""
        found = {(0, ages)}
        todo = [ages, *(granted(now) for now in asking(ages) if max(now) < patience)]  # or held
        while todo:
            for now in asking(state := todo.pop()):
                oldest = now.index(max(now))
                new = {(0, state), (cycles[oldest] * (max(now) >= 0), granted(now, oldest))} - found
                found |= new
                todo += (each for _, each in new)
        return found

    @cache
    def ways(ages):
        return {(one + two, end) for one, now in thinking(ages) for two, end in served(now)}

    @cache
    def most(ages, left):
        return max(wait + most(end, left - 1) for wait, end in ways(ages)) if left else 0

    return most((-1,) * len(cycles), accesses)


@pytest.mark.parametrize(
    ("patience", "cycles"), [(5, (6, 6, 6)), (5, (2, 6)), (4, (6, 6)), (1, (2, 2))]
)
def test_a_run_of_accesses_beside_lower_rivals(patience, cycles):
    crossbar, rivals = arbiters.Crossbar("bounded", 5, patience), [bus.Rival(e, 1) for e in cycles]
    for accesses in (1, 2, 3, 20):
        assert most_waited(patience, cycles, accesses) <= bus.waits(crossbar, rivals, 2, accesses)
    assert bus.waits(crossbar, rivals, 2, 20) <= 1.25 * most_waited(patience, cycles, 20)


def test_a_run_of_accesses_is_one_that_no_other_task_of_the_core_breaks():
    access = Access("shared_ram", 100, 2)

    def waits(*others):
        tasks = [("own", 1, 5), ("one", 2, 1), ("two", 3, 1), *others]
        found = system(*(task(*e, 1, 9, bus_accesses=(access,)) for e in tasks), overheads=True)
        return bus.Bus(found).waits(found.tasks[0], access, 5)

    assert waits() == waits(("lower", 1, 4)) == 100 * 2 + 4
    assert waits(("higher", 1, 6)) == 100 * 4
    assert waits(("ranked", 4, 2)) == 100 * 6


MESSAGES = """
#include <arch/message_passing.h>
#include <kernel/smartos.h>
OS_CREATE_MAILBOX(box, 4, 4);
OS_ON_CORE(2) _Atomic int count;
OS_PERIODIC_TASK(a, 1, 128, 30, OS_MS(1), OS_MS(1));
OS_PERIODIC_TASK(b, 2, 128, 30, OS_MS(1), OS_MS(1));
OS_TASKENTRY(a) { int word = 1; send(&mailbox_box, 2, 1, &word); }
OS_TASKENTRY(b) { int word; receive(&mailbox_box, 2, NULL, &word); MORE; }
"""


@pytest.mark.parametrize(("more", "clocks"), [("", 2), ("count++", 2 + arbiters.BANK_STALL)])
def test_a_mailboxs_call_meets_a_stall_only_where_a_bank_has_atomics(tmp_path, more, clocks):
    source, written = tmp_path / "messages.c", tmp_path / "set.toml"
    source.write_text(MESSAGES.replace("MORE", more))
    sender = analyze(source, "--strict", "--time", "2ms", "-o", written)["tasks"]["a"]
    assert sender["in_run_ns"] <= sender["response_ns"]
    accesses = read_toml(written)["task"][0]["bus_accesses"]
    pointed_at = (each for each in accesses if each["slave"] == "memory")
    assert max(pointed_at, key=lambda each: each["count"])["clocks"] == clocks


def ratio(*defines, arbiter="bounded", time="7500us"):
    words = [f"-D{each}" for each in defines]
    result = analyze(
        HERE / "neighbours.c", "--strict", "--time", time, "--arbiter", arbiter, *words
    )
    victim = result["tasks"]["victim"]
    assert victim["in_run_ns"] <= victim["response_ns"], result
    return victim["response_ns"] / victim["in_run_ns"]


@pytest.mark.parametrize(
    "defines",
    [[], ["ATOMICS", "THEIRS=30"], ["ATOMICS", "APART"], ["ATOMICS", "THEIRS=10", "READS"]],
    ids=str,
)
def test_beside_hostile_neighbours(defines):
    assert ratio(*defines) <= TARGET


@pytest.mark.soak
@pytest.mark.parametrize("arbiter", ["bounded", "round-robin"])
def test_beside_every_kind_of_neighbour(arbiter):
    """With -s, it prints the figures of docs/internals/analysis-model.md."""
    others = [["THEIRS=10"], ["THEIRS=10", "RANKED"], ["THEIRS=30"]] * (arbiter == "bounded")
    for access, theirs in itertools.product(("LOADS", "ATOMICS"), ([], *others)):
        jobs = ("SORTS", "READS")
        found = [ratio(each, access, *theirs, arbiter=arbiter, time="15500us") for each in jobs]
        print(arbiter, access, *theirs, *(f"{each:.2f}" for each in found))
        assert max(found) <= TARGET or "RANKED" in theirs
