"""Only an `sc.w` by the reserving core, on its reserved and untouched word, succeeds; and atomic
additions from all cores are never lost."""

import pytest

from chip import atomics, litmus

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
def test_both_ways_of_counting_mix_when_the_bus_stalls(region, memory):
    atomics.check_counting(region, "mixed", 2000, memory=memory, sim=["--jitter"])


@pytest.mark.soak
@both_topologies
@pytest.mark.parametrize("cores", [3, 16])
def test_atomics_hold_on_other_numbers_of_cores(cores, memory):
    for case in atomics.RESERVATIONS.values():
        litmus.check(case, cores=cores, memory=memory)
    for region in atomics.MEMORIES:
        atomics.check_counting(region, "mixed", 1000, cores=cores, memory=memory)
