"""What the interconnect promises a task, on the whole chip."""

from collections import defaultdict

import pytest

from bus import chips
from smartos.bench import scaling
from smartos.chip import arbiters
from smartos.chip.settings import make_chip
from support import atomics, litmus


@chips.each(
    [{"arbiter": "bounded"}], [{"arbiter": "round-robin"}, {"arbiter": "tdm"}, {"cores": 16}]
)
def test_a_task_in_its_own_bank_feels_no_other_core(chip):
    alone, hammered = chips.numbers(chips.run("isolation", **chip))
    assert alone == hammered > 10_000


def test_on_shared_memory_it_does():
    """The same program can tell the difference."""
    alone, hammered = chips.numbers(chips.run("isolation", memory="shared"))
    assert hammered > 1.1 * alone


def test_sixteen_cores_do_sixteen_times_the_work():
    (one,) = scaling.sweep({"cores": 1})
    (sixteen,) = scaling.sweep({"cores": 16}, fewest=16)
    assert 16 * one["work_cycles"] / sixteen["work_cycles"] >= 15.9
    assert 0 < sixteen["spinlock_mean"] < sixteen["mutex_mean"]


@chips.each([chips.shared("priority"), chips.shared("bounded")])
def test_the_high_priority_finishes_first_on_whichever_core(chip):
    lines = chips.run("priority", **chip).stdout.splitlines()
    assert len(lines) == chip["cores"]
    for turn, line in enumerate(lines):
        others = [int(word) for word in line.split()]
        assert others.pop(turn) < 0.8 * min(others), lines


@chips.each([chips.shared("priority")], [{"arbiter": "priority"}])
def test_under_priority_masked_code_neither_starves_the_top_task_nor_is_starved(chip):
    run = chips.run("masked_tags", **chip)
    print(run.word("worst_store"), run.word("held_cycles"))
    assert 0 < run.word("worst_store") < 100
    # Each of the 20 passes has a store and at most three fetches. Each waits until it is starved,
    # and then for the bus cycle under way.
    starved = arbiters.ATOMIC_CYCLE * (4 + 1)
    assert 20 * starved < run.word("held_cycles") < 20 * 4 * (starved + 2 * arbiters.ATOMIC_CYCLE)


def test_an_uncontended_load_takes_at_most_three_cycles():
    assert chips.numbers(chips.run("latency")) == [3, 2]


def bus_cycles(result):
    """For each port and bus cycle: how long it waited, how long it lasted, and if it was locked."""
    found, waited, lasted = defaultdict(list), defaultdict(int), defaultdict(int)
    for row in result.rows("bus"):
        port = row["core"], row["port"]
        if row["port"] == "tag":
            continue
        if row["stall"] == "1" and not lasted[port]:
            waited[port] += 1
            continue
        if row["stb"] == "1" and row["lock"] == "1" and row["we"] == "0":
            lasted[port] = 0  # a failed `sc.w` has no write to end its cycle
        lasted[port] += 1
        if "1" in (row["ack"], row["err"]) and (row["lock"] == "0" or row["we"] == "1"):
            found[row["port"]].append((waited.pop(port, 0), lasted.pop(port), row["lock"] == "1"))
    return found


@chips.each_arbiter("bounded", "round-robin", "tdm", "token")
def test_no_request_waits_longer_than_its_bound(chip):
    seen, settings = bus_cycles(chips.run("saturate", logs=["bus"], **chip)), make_chip(**chip)
    longest = max(arbiters.burst_cycle(chip["arbiter"]), arbiters.ATOMIC_CYCLE)
    bound = arbiters.wait_bound(arbiters.data_crossbar(settings), longest)
    assert bound / 4 < max(waited for waited, _, _ in seen["data"]) <= bound
    assert max(lasted for _, lasted, locked in seen["data"] if locked) == arbiters.ATOMIC_CYCLE
    if chip["memory"] == "shared":
        bound = arbiters.wait_bound(arbiters.fetch_crossbar(settings), arbiters.SINGLE_CYCLE)
        assert bound / 2 < max(waited for waited, _, _ in seen["fetch"]) <= bound


def test_a_bank_stalls_a_remote_access_only_for_the_rest_of_its_cores_amo():
    stalls, stalled, owner = [], 0, None
    for row in chips.run("remote_amo", logs=["bus"]).rows("bus"):
        if row["stb"] != "1" or not row["adr"].startswith("0x0040"):
            continue
        if row["stall"] == "1":
            stalled += row["core"] == "2"
            continue
        if row["core"] == "2":
            if owner == "2":  # so none of the stall was a wait for the bus
                stalls.append(stalled)
            stalled = 0
        owner = row["core"]
    assert max(stalls) == arbiters.BANK_STALL


@chips.each_arbiter()
def test_only_an_untouched_reservation_succeeds(chip):
    for case in atomics.RESERVATIONS.values():
        litmus.check(case, **chip)


@chips.each_arbiter()
def test_atomic_additions_are_never_lost(chip):
    for region in atomics.MEMORIES:
        atomics.check_counting(region, "mixed", 500, **chip)


@pytest.mark.soak
@chips.each_arbiter()
@pytest.mark.parametrize("method", ["amo", "lr/sc"])
def test_ten_thousand_additions_are_never_lost(chip, method):
    for region in atomics.MEMORIES:
        atomics.check_counting(region, method, **chip)


@chips.each_arbiter()
def test_waiters_for_a_spinlock_cost_its_holder_nothing(chip):
    alone, *waited_for = chips.numbers(chips.run("holder", **chip))
    frame = arbiters.TDM_SLOT * (chip["cores"] + 1)  # under `tdm` the phase differs
    assert waited_for == pytest.approx([alone, alone], abs=frame)


@chips.each_arbiter()
def test_jumping_over_idle_time_changes_no_cycle(chip):
    jumped, stepped = (
        chips.run("naps", logs=["retire", "bus"], sim=words, **chip)
        for words in ([], ["--no-jump"])
    )
    assert len(jumped.stdout.split()) == 4 * chip["cores"]
    assert (jumped.output, jumped.outcome.cycles) == (stepped.output, stepped.outcome.cycles)
    assert [name for name, log in jumped.logs.items() if log != stepped.logs[name]] == []


@chips.each(
    [{"cores": 1}, {"cores": 16}, chips.shared("round-robin")],
    [
        {"cores": cores, "memory": memory}
        for memory in ("local", "shared")
        for cores in range(1, 17)
    ],
)
def test_any_number_of_cores_works(chip):
    cores = range(1, chip["cores"] + 1)
    expected = [*(f"core {core} after {core - 1}" for core in cores), str(1000 + 2 * sum(cores))]
    assert chips.run("ring", **chip).stdout.splitlines() == expected
