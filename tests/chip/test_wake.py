"""An interrupt that comes just before, in or after the cycle of a sleep always ends it."""

from pathlib import Path

import pytest

from support.harness import run_bare

SLEEPS = {"wfi": 0x10500073, "wrs.nto": 0x00D00073}
ROUNDS, UNHANDLED, CYCLE_NS = 120, 1000, 20
CONTENTION = 24  # cycles that the two cores may cost each other on the bus


@pytest.mark.parametrize("memory", ["local", "shared"])
@pytest.mark.parametrize("is_masked", [False, True], ids=["enabled", "masked"])
@pytest.mark.parametrize("source", ["TIMER", "SOFTWARE", "EXTERNAL"])
@pytest.mark.parametrize("sleep", SLEEPS)
def test_the_core_wakes(sleep, source, is_masked, memory):
    defines = [f"SLEEP={SLEEPS[sleep]}", f"SOURCE={source}", f"ROUNDS={ROUNDS}"]
    defines.append(f"ENABLED={0 if is_masked else 8}")
    run = run_bare(Path(__file__).with_name("wake.S"), defines=defines, memory=memory, timeout="1s")
    assert run.exit == 0, run

    returns = [(run.word("results", 2 * n) + 2**31) % 2**32 - 2**31 for n in range(ROUNDS)]
    awake = [run.word("results", 2 * n + 1) // CYCLE_NS for n in range(ROUNDS)]
    if is_masked:
        assert set(returns) == {UNHANDLED}
    else:
        assert returns == sorted(returns)
        assert returns[0] < 0
        assert returns[-1] == 4
    # The sweep starts with the interrupt waiting for the core, and ends the other way round.
    lateness = [cycle - n for n, cycle in enumerate(awake)]
    assert lateness[0] > lateness[-1] + CONTENTION
    assert awake[-1] > awake[0] + CONTENTION
    assert all(
        n < cycle <= max(awake[0], n + lateness[-1]) + CONTENTION for n, cycle in enumerate(awake)
    )
