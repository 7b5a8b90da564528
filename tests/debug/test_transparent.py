"""The debug hardware changes no result, and until it is used, no cycle."""

from random import Random

import pytest

from debug import jtag as j
from support import lockstep, random_program, retire_log

PLACES = ["rom", "own bank", "shared_ram", "other bank"]


def generate(seed, rounds, memory="local"):
    gap_bits = 15 if memory == "shared" else 13
    return random_program.generate(seed, PLACES, rounds=rounds, gap_bits=gap_bits)


def finish(d):
    d.control_all(j.RESUMEREQ)
    while not d.outcome.exists():
        assert d.read(j.HALTSUM0) == 0 or d.outcome.exists()


def test_every_instruction_retires_in_the_same_cycle():
    program, options = generate(1, rounds=3), {"seed": 1, "timeout": "10ms", "sim": ["--jitter"]}
    plain = program.run(**options)
    with j.debug_hardware():
        unattached = program.run(**options)
    with j.debugged(lambda d, _symbols: finish(d)):
        attached = program.run(**options)
    assert len(plain.logs["retire"]) > 100_000
    for run in (unattached, attached):
        for core in range(1, 5):
            # The halt at the end of the run ends each core's last `wfi`.
            rows = [row for row in retire_log.records(run, core) if row.cycle < run.outcome.cycles]
            assert rows == retire_log.records(plain, core)
    assert plain.outcome.cycles == unattached.outcome.cycles


def disturb(seed, memory, halts):
    """Halts, steps and triggers at random, while an independent model follows each core."""
    print(f"seed {seed}")
    program, random, causes = generate(seed, halts // 40, memory), Random(seed), set()

    def steps(d, symbols):
        for _ in range(halts):
            d.write(j.HAWINDOW, random.choice([15, random.randrange(1, 16)]))
            pair = [(j.DMCONTROL, each | j.HASEL | j.DMACTIVE) for each in (j.RESUMEREQ, j.HALTREQ)]
            d.writes(*pair, pause=random.randrange(40))
            d.await_halt(0b1111)
            d.control_all(0)
            d.control(hart=random.randrange(4))
            causes.add(d.cause())
            for _ in range(random.randrange(3)):
                d.step()
            area, size = random.choice(program.areas[d.hart + 1])
            d.load(area)
            kinds = random.choice([0, j.EXECUTE, j.LOAD, j.STORE, j.LOAD | j.STORE])
            near = d.get(j.DPC) + 64 if kinds == j.EXECUTE else area + random.randrange(size)
            d.trigger(0, kinds and kinds | j.BLOCK, near & ~31 | 15)
        assert not d.outcome.exists()
        for hart in range(4):
            d.control(hart=hart)
            d.trigger(0, j.LOAD | j.STORE, 0x5ABC_DEF0)  # never hit, but each access waits
        finish(d)

    with j.debugged(steps):
        stalls = ["--jitter"] * (seed % 2)
        run = program.run(memory=memory, seed=seed, sim=stalls, timeout=halts * 100_000)
    assert lockstep.follow(run, program.starts()) > 100 * halts
    for number, core in enumerate(run.outcome.cores, 1):
        assert 0 < core.pc - run.program.symbols[f"finish{number}"] <= 8, run
    assert causes >= {j.BY_REQUEST, j.BY_TRIGGER}


def test_random_halts_change_no_result():
    disturb(1, "local", halts=120)


@pytest.mark.soak
@pytest.mark.parametrize("memory", ["local", "shared"])
@pytest.mark.parametrize("seed", [2, 3])
def test_many_random_halts_change_no_result(seed, memory):
    disturb(seed, memory, halts=600)
