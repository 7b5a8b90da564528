"""Only an `sc.w` by the reserving core, on its reserved and untouched word, succeeds; and atomic
additions from all cores are never lost."""

from pathlib import Path

import pytest

from support import atomics, litmus
from support.harness import run_bare

both_topologies = pytest.mark.parametrize("memory", ["local", "shared"])


@both_topologies
@pytest.mark.parametrize("name", atomics.RESERVATIONS)
def test_reservations_hold_at_every_distance(name, memory):
    never_seen = litmus.check(atomics.RESERVATIONS[name], memory=memory)
    assert not never_seen


@both_topologies
@pytest.mark.parametrize("name", ["store, no pause", "rival pair", "wake by store"])
def test_reservations_hold_when_the_bus_stalls(name, memory):
    litmus.check(atomics.RESERVATIONS[name], memory=memory, sim=["--jitter"])


@both_topologies
@pytest.mark.parametrize("method", ["amo", "lr/sc"])
@pytest.mark.parametrize("region", atomics.MEMORIES)
def test_all_cores_count_to_the_exact_total(region, method, memory):
    atomics.check_counting(region, method, memory=memory)


@both_topologies
@pytest.mark.parametrize("region", atomics.MEMORIES)
def test_both_ways_of_counting_mix_under_interrupts_and_bus_stalls(region, memory):
    atomics.check_counting(region, "mixed", 2000, interrupts=True, memory=memory, sim=["--jitter"])


@both_topologies
@pytest.mark.parametrize("first_delay", range(0, 15, 3))
@pytest.mark.parametrize("by_interrupt", [0, 1])
def test_a_core_that_is_stopped_leaves_no_word_locked(by_interrupt, first_delay, memory):
    program = Path(__file__).with_name("stopping.S")
    defines = [f"FIRST_DELAY={first_delay}", f"BY_INTERRUPT={by_interrupt}"]
    run = run_bare(program, defines=defines, memory=memory, timeout="5ms")
    assert run.exit == 0, run


@pytest.mark.soak
@both_topologies
@pytest.mark.parametrize("cores", [3, 16])
def test_atomics_hold_on_other_numbers_of_cores(cores, memory):
    for case in atomics.RESERVATIONS.values():
        litmus.check(case, cores=cores, memory=memory)
    for region in atomics.MEMORIES:
        atomics.check_counting(region, "mixed", 1000, cores=cores, memory=memory)
