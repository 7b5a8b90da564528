"""Litmus tests. With no fence at all, the chip gives only sequentially consistent outcomes, which
RVWMO allows under any fences. Two cores give every one of them, so the sweep crosses the race."""

import pytest

from support import litmus

# By their usual names.
CASES = {
    "MP": ("sw x 1; sw y 1", "lw y; lw x"),
    "SB": ("sw x 1; lw y", "sw y 1; lw x"),
    "LB": ("lw x; sw y 1", "lw y; sw x 1"),
    "S": ("sw x 2; sw y 1", "lw y; sw x 1"),
    "R": ("sw x 1; sw y 1", "sw y 2; lw x"),
    "2+2W": ("sw x 1; sw y 2", "sw y 1; sw x 2"),
    "CoRR": ("sw x 1", "lw x; lw x"),
    "CoRW": ("lw x; sw x 1", "sw x 2"),
    "CoWR": ("sw x 1; lw x", "sw x 2"),
    "CoWW": ("sw x 1; sw x 2", "lw x"),
    "MP+amo": ("sw x 1; swap y 1", "add y 2; lw x"),
    "SB+amo": ("swap x 1; lw y", "swap y 1; lw x"),
    "byte+word": ("sb x 1; lw x", "sw x 2"),
    "amo+amo": ("add x 1", "add x 2"),
    "amo+store": ("add x 1", "sw x 2"),
    "store+amo": ("sb x 1", "add x 2"),
    "WRC": ("sw x 1", "lw x; sw y 1", "lw y; lw x"),
    "RWC": ("sw x 1", "lw x; lw y", "sw y 1; lw x"),
    "IRIW": ("sw x 1", "sw y 1", "lw x; lw y", "lw y; lw x"),
}


@pytest.mark.parametrize("memory", ["local", "shared"])
@pytest.mark.parametrize("name", CASES)
def test_only_sequentially_consistent_outcomes_are_seen(name, memory):
    never_seen = litmus.check(CASES[name], memory=memory)
    assert not never_seen or len(CASES[name]) > 2


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("memory", ["local", "shared"])
@pytest.mark.parametrize("name", CASES)
def test_bus_stalls_add_no_outcome(name, memory, seed):
    litmus.check(CASES[name], memory=memory, sim=["--jitter"], seed=seed)


def test_the_oracle_forbids_what_the_literature_does():
    assert litmus.allowed(CASES["MP"]) == {(0, 0, 1, 1), (0, 1, 1, 1), (1, 1, 1, 1)}
    assert litmus.allowed(CASES["SB"]) == {(0, 1, 1, 1), (1, 0, 1, 1), (1, 1, 1, 1)}
    iriw = litmus.allowed(CASES["IRIW"])
    assert len(iriw) == 15
    assert (1, 0, 1, 0, 1, 1) not in iriw
