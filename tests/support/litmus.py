"""Runs a few instructions on each of a few cores, for every placement of their variables and at
many distances in time, and says which outcomes a sequentially consistent machine could give.

A case is one text for each core, such as "sw x 1; lw y". Variables start at 0. An outcome is every
result in order, then the last values of x and y.
"""

import struct
from itertools import product
from random import Random

from smartos.chip import memory_map
from support.harness import run_bare

# `{v}` is the variable's address, `{n}` the number after it, `{r}` the result.
INSTRUCTIONS = {
    "lw": "lw {r}, ({v})",
    "sw": "sw {n}, ({v})",
    "sb": "sb {n}, 1({v})",
    "lr": "lr.w {r}, ({v})",
    "sc": "sc.w {r}, {n}, ({v})",
    "add": "amoadd.w {r}, {n}, ({v})",
    "swap": "amoswap.w {r}, {n}, ({v})",
    "pause": "nop; nop; nop; nop",
    # Sleeps in wrs.nto until the variable is not 0, with no interrupt to cover for a lost wake-up.
    "await": "csrw mie, zero; 1: lr.w {r}, ({v}); bnez {r}, 2f; .4byte 0x00D00073; j 1b; 2:",
}
OFFSET = 0x8000  # of the variables in each memory: equal, so that a short comparison confuses them
ROUND = struct.Struct("<II4B")  # x, y, and each core's delay
ROUND_NS = 400_000  # as in rounds.inc

THREAD = """
core{core}:
    .if {core} == 1
    .irp address, {variables}
    li t0, \\address
    sw zero, (t0)
    .endr
    .endif
    la s0, rounds
    la s1, results + {first_result}
round{core}:
    lw s2, 0(s0)
    lw s3, 4(s0)
    lbu a0, 7 + {core}(s0)
    {numbers}
    start_at a0
    {body}
    {saves}
    .if {core} == 1
    li a0, ROUND_NS / CYCLE_NS / 2
    start_at a0
    amoswap.w a0, zero, (s2)
    sh a0, {size} - 4(s1)
    amoswap.w a0, zero, (s3)
    sh a0, {size} - 2(s1)
    .endif
    next_round
    addi s0, s0, {step}
    addi s1, s1, {size}
    la t0, rounds_end
    bne s0, t0, round{core}
    j {end}
"""


def _parse(case):
    def step(name, variable="x", number=0):
        return name, "xy".index(variable), int(number)

    return [[step(*text.split()) for text in thread.split(";")] for thread in case]


def allowed(case):
    """The outcomes of every interleaving. `sc` fails if, and only if, it must."""
    threads = _parse(case)
    outcomes = set()

    def explore(done, memory, reserved, results):
        if all(count == len(thread) for count, thread in zip(done, threads, strict=True)):
            outcomes.add((*(value for each in results for value in each), *memory))
        for core, thread in enumerate(threads):
            if done[core] == len(thread):
                continue
            name, variable, number = thread[done[core]]
            old, holds = memory[variable], reserved[core] == variable
            if name == "await" and old == 0:
                continue
            new = {"sw": number, "swap": number, "add": old + number}.get(name)
            new = {"sb": old & 0xFF | number << 8, "sc": number if holds else None}.get(name, new)
            now_reserved = [None if new is not None and at == variable else at for at in reserved]
            if name in ("lr", "sc"):
                now_reserved[core] = variable if name == "lr" else None
            result = [int(not holds) if name == "sc" else old] * ("{r}" in INSTRUCTIONS[name])
            explore(
                _with(done, core, done[core] + 1),
                _with(memory, variable, old if new is None else new),
                now_reserved,
                _with(results, core, results[core] + result),
            )

    explore([0] * len(threads), [0, 0], [None] * len(threads), [[] for _ in threads])
    return outcomes


def _with(values, index, value):
    return [*values[:index], value, *values[index + 1 :]]


def _rounds(threads, span):
    """Two cores meet at every distance up to `span`. More get as many seeded choices."""
    regions = memory_map.load().regions
    banks = [regions["banks"].base + bank * regions["banks"].stride for bank in range(3)]
    homes = [
        base + OFFSET for base in (*banks, regions["shared_ram"].base, regions["ipc_ram"].base)
    ]
    uses_y = any(variable for thread in threads for _, variable, _ in thread)
    placements = product(homes, homes) if uses_y else zip(homes, homes, strict=True)
    random = Random(0)
    for (x, y), distance in product(placements, range(-span, span + 1)):
        delays = [span, span + distance, 0, 0]
        if len(threads) > 2:
            delays = [random.randrange(abs(distance) + 1) for _ in delays]
        yield x, y + 4 * (x == y), *delays


def _source(threads, rounds):
    counts = [sum("{r}" in INSTRUCTIONS[name] for name, _, _ in thread) for thread in threads]
    size = 2 * (sum(counts) + 2)
    labels = ", ".join(f"core{index + 1}" for index in range(len(threads)))
    parts = ['#include "support/rounds.inc"', f"start_cores {labels}"]
    variables = sorted({address for each in rounds for address in each[:2]})
    for index, thread in enumerate(threads):
        numbers, body, saves = [], [], []
        for position, (name, variable, number) in enumerate(thread):
            n, r = f"s{4 + position}", f"a{1 + position}"
            numbers.append(f"li {n}, {number}")
            body.append(INSTRUCTIONS[name].format(v=f"s{2 + variable}", n=n, r=r))
            if "{r}" in INSTRUCTIONS[name]:
                saves.append(f"sh {r}, {2 * len(saves)}(s1)")
        text = THREAD.format(
            core=index + 1,
            variables=", ".join(map(hex, variables)),
            first_result=2 * sum(counts[:index]),
            numbers="; ".join(numbers),
            body="; ".join(body),
            saves="; ".join(saves),
            size=size,
            step=ROUND.size,
            end="park" if index else "pass",
        )
        parts.append(text)
    table = b"".join(ROUND.pack(*each) for each in rounds)
    parts += [".balign 4", f"rounds: .byte {','.join(map(str, table))}", "rounds_end:"]
    parts += [".bss", f"results: .skip {size * len(rounds)}"]
    return "\n".join([*parts, ""]), size


def observe(case, span=20, **options):
    """Each outcome seen, with the first round that gave it. `options` are those of `run_bare`."""
    threads = _parse(case)
    rounds = list(_rounds(threads, span))
    source, size = _source(threads, rounds)
    run = run_bare(source, timeout=(len(rounds) + 2) * ROUND_NS, **options)
    assert run.exit == 0, run
    data = run.outcome.memory.read(run.program.symbols["results"], size * len(rounds))
    seen = {}
    for (x, y, *delays), outcome in zip(
        rounds, struct.iter_unpack(f"<{size // 2}H", data), strict=True
    ):
        seen.setdefault(outcome, f"x at {x:#x}, y at {y:#x}, delays {delays[: len(threads)]}")
    return seen


def check(case, span=20, **options):
    """Fails on an outcome that no interleaving gives. Returns the allowed ones that never came."""
    seen, possible = observe(case, span, **options), allowed(case)
    forbidden = {outcome: where for outcome, where in seen.items() if outcome not in possible}
    assert not forbidden, f"{case} gave {forbidden}"
    return possible - seen.keys()
