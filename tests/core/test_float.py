"""The floating-point unit: its results against the model, its encodings, its state and its time."""

from collections import Counter
from pathlib import Path

import pytest

from core import timing
from support import directed, lockstep, random_float, random_program, retire_log
from support.random_float import FloatCode

CHIP = {"cores": 1, "fpu": True}
FOLDER = Path(__file__).with_name("float")
ILLEGAL, CYCLE_NS, TIMER_DELAY = 2, 20, 1
SOAK_INSTRUCTIONS = 5_000_000
INFINITY_TIMES_ZERO = 10_003  # a seed that adds a NaN to it, which follow.c must know
SKIP = [".balign 4", "skip: csrr t0, mepc; addi t0, t0, 4; csrw mepc, t0; mret"]


def generate(seed, place, **options):
    return random_program.generate(seed, [place], code_class=FloatCode, blocks=350, **options)


def compare(seed, rounds):
    """The seed's low bits choose where the code is, bus stalls and interrupts."""
    place, stalls = "shared_ram" if seed & 1 else "rom", ["--jitter"] * (seed >> 1 & 1)
    print(f"seed {seed}")
    program = generate(
        seed,
        place,
        rounds=rounds,
        data_places=["own bank", "shared_ram"],
        kinds=random_float.EVERYTHING,
        gap_bits=13 if seed & 4 else None,
    )
    run = program.run(sim=stalls, seed=seed, timeout=rounds * 5_000_000, **CHIP)
    counts = Counter(
        instructions=lockstep.follow(run, program.starts(), fpu=True),
        exceptions=retire_log.count(run, retire_log.EXCEPTION),
        interrupts=retire_log.count(run, retire_log.INTERRUPT),
    )
    assert 0 < run.outcome.cores[0].pc - run.program.symbols["finish1"] <= 8, run
    assert counts["instructions"] > rounds * 350
    assert counts["interrupts"] > rounds if seed & 4 else counts["interrupts"] == 0
    return counts


@pytest.mark.parametrize("seed", [*range(16), INFINITY_TIMES_ZERO])
def test_random_programs_agree_with_the_model(seed):
    compare(seed, rounds=4)


@pytest.mark.soak
def test_five_million_instructions_agree_with_the_model():
    counts, seed = Counter(), 10_000
    while counts["instructions"] < SOAK_INSTRUCTIONS:
        counts += compare(seed, rounds=24) + Counter(programs=1)
        seed += 1
    print(dict(counts))


@pytest.mark.parametrize("name", ["state", "corners"])
def test_program(name):
    directed.check(FOLDER / f"{name}.S", **CHIP)


def is_legal(word):
    """The F extension's table of encodings, for the opcodes that are its own."""
    opcode, funct3, rs2, funct7 = word & 0x7F, word >> 12 & 7, word >> 20 & 31, word >> 25
    rounds = funct3 not in (5, 6)
    if opcode in (0x07, 0x27):
        return funct3 == 2
    if opcode != 0x53:
        return rounds and funct7 & 3 == 0
    return {
        **dict.fromkeys([0x00, 0x04, 0x08, 0x0C], rounds),  # fadd, fsub, fmul, fdiv
        0x2C: rounds and rs2 == 0,  # fsqrt
        0x10: funct3 < 3,  # fsgnj
        0x14: funct3 < 2,  # fmin, fmax
        0x50: funct3 < 3,  # fle, flt, feq
        **dict.fromkeys([0x60, 0x68], rounds and rs2 < 2),  # fcvt
        0x70: funct3 < 2 and rs2 == 0,  # fmv.x.w, fclass
        0x78: funct3 == 0 and rs2 == 0,  # fmv.w.x
    }.get(funct7, False)


def test_exactly_the_specified_encodings_are_legal():
    a0, codes = 10, []
    for opcode in (0x07, 0x27, 0x43, 0x47, 0x4B, 0x4F, 0x53):
        for funct7 in range(128 if opcode == 0x53 else 4):
            for rs2 in (0, 1, 2, 4, 8, 16) if opcode == 0x53 else (0,):
                fields = funct7 << 25 | rs2 << 20 | a0 << 15 | 12 << 7 | opcode
                codes += [fields | funct3 << 12 for funct3 in range(8)]
    # c.fld, c.fsd, c.fldsp and c.fsdsp, each before a c.nop.
    doubles = [1 << 16 | funct3 << 13 | quadrant for funct3 in (1, 5) for quadrant in (0, 2)]
    lines = ["la t0, skip; csrw mtvec, t0", "li a0, 0x2000; csrs mstatus, a0; fscsr zero"]
    lines += ["li a0, SOC_BANKS_BASE", "first:", *(f".4byte {each}" for each in codes + doubles)]
    run = directed.check_lines(lines, after=SKIP, logs=["retire"], **CHIP)
    traps = [each for each in retire_log.records(run) if each.trap]
    assert {each.value for each in traps} == {ILLEGAL}
    refused = {(codes + doubles)[(each.pc - run.program.symbols["first"]) // 4] for each in traps}
    assert refused == {each for each in codes if not is_legal(each)} | set(doubles)


def test_random_programs_take_the_cycles_of_the_table():
    timed = set()
    for seed in range(4):
        print(f"seed {seed}")
        program = generate(
            seed, "rom", rounds=2, data_places=["own bank"], kinds=random_float.PLAIN
        )
        run = program.run(timeout="10ms", **CHIP)
        records = retire_log.records(run)
        start = [each.pc for each in records].index(run.program.symbols["start1"])
        timed |= timing.check(run, records[start:])
    assert timed >= timing.FLOAT_COST.keys()


def test_an_interrupt_does_not_wait_for_the_unit():
    rounds = 90
    run = directed.check(FOLDER / "latency.S", defines=[f"ROUNDS={rounds}"], **CHIP)
    first, last = (run.program.symbols[name] for name in ("first", "last"))
    results = [(run.word("results", 2 * n), run.word("results", 2 * n + 1)) for n in range(rounds)]
    assert results[0][1] < first
    assert results[-1][1] == last
    cycles = {ns // CYCLE_NS - TIMER_DELAY for ns, pc in results if first <= pc < last}
    assert cycles == {int(timing.table("Interrupt latency")[0][2])}
