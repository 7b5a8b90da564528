"""Random programs on four cores at once, each core in lock-step with an independent model."""

from collections import Counter
from random import Random

import pytest

from support import lockstep, random_program, retire_log
from support.random_program import PLACES

SOAK_INSTRUCTIONS = 100_000_000
SOAK_PARTS = 10


def compare(seed, rounds):
    """The seed's low bits choose the topology, bus stalls, interrupts and their register set.
    Returns some counts."""
    memory = "shared" if seed & 1 else "local"
    stalls = ["--jitter"] if seed & 2 else []
    gap_bits = (15 if memory == "shared" else 13) if seed & 4 else None
    places = ["rom", "own bank", "shared_ram", Random(seed).choice(PLACES)]
    Random(seed).shuffle(places)
    print(f"seed {seed}: {memory}, stalls {bool(stalls)}, gap bits {gap_bits}, code in {places}")

    program = random_program.generate(
        seed, places, rounds=rounds, gap_bits=gap_bits, shadow=seed & 8 != 0
    )
    run = program.run(memory=memory, sim=stalls, seed=seed, timeout=rounds * 5_000_000)
    counts = Counter(
        instructions=lockstep.follow(run, program.starts()),
        exceptions=retire_log.count(run, retire_log.EXCEPTION),
        interrupts=retire_log.count(run, retire_log.INTERRUPT),
    )
    for number, core in enumerate(run.outcome.cores, 1):
        assert 0 < core.pc - run.program.symbols[f"finish{number}"] <= 8, run
    assert counts["instructions"] > len(places) * rounds * random_program.BLOCKS
    assert counts["exceptions"] > rounds
    assert counts["interrupts"] > rounds if gap_bits else counts["interrupts"] == 0
    return counts


@pytest.mark.parametrize("seed", range(24))
def test_random_programs_agree_with_the_model(seed):
    compare(seed, rounds=3)


@pytest.mark.soak
@pytest.mark.parametrize("part", range(1, SOAK_PARTS + 1))
def test_a_hundred_million_instructions_agree_with_the_model(part):
    counts, seed = Counter(), part * 10_000
    while counts["instructions"] < SOAK_INSTRUCTIONS / SOAK_PARTS:
        counts += compare(seed, rounds=25)
        counts["programs"] += 1
        seed += 1
    print(dict(counts))
