"""On generated programs with hostile input, no run takes an edge, a cycle, an access or a byte of
stack that the analysis has ruled out. Faults planted in the analysis make this fail."""

from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path

import pytest
import random_c
import witness

from smartos.analysis.wcet import induction, kernel_calls, memory, operations, sharing, state
from smartos.analysis.wcet.cycles import Cycles
from smartos.chip import timing
from support.harness import run_app

PROGRAMS = 10  # in one application
LEVELS = ("-O2", "-Os", "-O3", "-O1", "-O2", "-O0", "-O2")
CHIPS = ({}, {}, {}, {"fpu": True}, {"memory": "shared"})
QUICK_SEEDS = (0, 1, 6)  # 6 has a wait inside a recursion
EFFORTS = (200, 20_000)  # with little, nearly every loop is run by induction


@lru_cache(2)
def run_of(seed):
    source, flags = random_c.application(seed, PROGRAMS), [LEVELS[seed % len(LEVELS)], "-w"]
    run = run_app(source, cflags=flags, logs=["retire"], timeout="2s", **CHIPS[seed % len(CHIPS)])
    assert run.exit == 0, run
    return run


def check(seed, run):
    """What the analysis got wrong, and how many programs it bounded."""
    analyser, routines = witness.analyse(run.program, EFFORTS[seed % 2], **CHIPS[seed % len(CHIPS)])
    seen = witness.follow(run, analyser, routines)
    seen.pop("feeder", None)
    bounded = [not any(each.unbounded for each in routines[name].segments) for name in seen]
    return {name: each.wrong[0] for name, each in seen.items() if each.wrong}, sum(bounded)


@pytest.mark.parametrize(
    "seed", [e if e in QUICK_SEEDS else pytest.param(e, marks=pytest.mark.soak) for e in range(105)]
)
def test_no_run_exceeds_its_bounds(seed):
    wrong, bounded = check(seed, run_of(seed))
    print(f"seed {seed}: {bounded} of {PROGRAMS} programs are bounded")
    assert not wrong
    assert bounded


def one_round_less(found):
    return lambda *arguments: (rounds := found(*arguments)) and rounds - 1


def never_a_top_bit(found):
    return lambda name, first, second: found(name, first, second).clip(0, 2**31 - 1) or first


FAULTS = {
    "a load's use is free": (timing, "load", lambda found: lambda: replace(found(), load_use=0)),
    "no target straddles": (Cycles, "_straddle", lambda _: lambda *_: 0),
    "a loop is a round short": (induction, "_failing_round", one_round_less),
    "results never wrap": (operations, "_range", never_a_top_bit),
    "a join keeps one side": (state.Join, "__call__", lambda _: lambda _, left, right: left),
    "no task writes another's variable": (
        sharing.View,
        "of",
        lambda found: lambda own, _, repeats: found(own, [], repeats),
    ),
    "a store through a pointer changes nothing": (
        memory.Memory,
        "forget_data",
        lambda _: lambda *_: None,
    ),
    "the stack never escapes": (memory.Memory, "escape", lambda _: lambda *_: None),
    "the kernel takes no stack": (kernel_calls.Stacks, "of_call", lambda _: lambda *_: 0),
}


@cache
def trapped():
    run = run_app(Path(__file__).with_name("traps.c"), logs=["retire"], timeout="5ms")
    assert run.exit == 0, run
    return run


def test_the_traps_are_avoided():
    assert check(0, trapped()) == ({}, 3)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_is_caught(monkeypatch, fault):
    owner, name, plant = FAULTS[fault]
    monkeypatch.setattr(owner, name, plant(getattr(owner, name)))
    seed = 10 if fault == "results never wrap" else 1
    assert check(0, trapped())[0] or check(seed, run_of(seed))[0]
