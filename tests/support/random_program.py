"""A program that gives each core random code of its own, with handlers for its traps."""

from dataclasses import dataclass
from random import Random

from smartos.chip import memory_map
from support import random_code
from support.directed import link_at
from support.harness import run_bare
from support.random_code import AREA_BYTES, Code

PLACES = ("rom", "own bank", "shared_ram", "other bank", "ipc_ram")

# Each core has the same slice of every memory, so equal offsets in different memories meet.
SLICE_BYTES, DATA_OFFSET, HANDLERS_OFFSET, CODE_OFFSET = 0x3C00, 0x1000, 0x1200, 0x1400
BLOCKS = 700  # about as many as a slice holds

START = """
#include <soc/map.h>
.option norelax
.option arch, +zba, +zbb
.option norvc
.section .text.init, "ax"
.globl _start
_start:
    csrr x1, mhartid
    slli x1, x1, 2
    la x2, 1f
    add x1, x1, x2
    lw x1, (x1)
    jr x1
1:  .word {entries}, park, park, park
park:
    wfi
    j park
"""

CORE = """
.section .text
prepare{core}:
    li x1, SOC_CLINT_BASE + SOC_CLINT_MTIMECMP + 8 * {hart}
    sw x0, 0(x1)
    sw x0, 4(x1)
    li x1, {mie}
    csrw mie, x1
    csrwi SOC_CSR_SHADOW, SOC_CSR_SHADOW_ACTIVE
    li {h}, {handlers}
    csrwi SOC_CSR_SHADOW, SOC_CSR_SHADOW_ENABLE * {shadow}
    li {h}, {handlers}
    li x1, {seed}
    sw x1, 12({h})
    la x1, start{core}
    jr x1

.balign 64
vectors{core}:
    j exception{core}
    .skip 8
    j software{core}
    .skip 12
    j timer{core}

exception{core}:
    sw x8, 0({h})
    sw x9, 4({h})
    csrr x8, mtval
    csrr x8, mcause
    addi x9, x8, -1
    mv x8, x1
    beqz x9, 1f
    csrr x8, mepc
    lbu x9, (x8)
    not x9, x9
    andi x9, x9, 3
    addi x8, x8, 2
    bnez x9, 1f
    addi x8, x8, 2
1:  csrw mepc, x8
    lw x9, 4({h})
    lw x8, 0({h})
    mret

/* Divides too, in case it broke into a division: it leaves x8 unchanged only if that gives 0. */
software{core}:
    sw x8, 0({h})
    li x8, SOC_CLINT_BASE + SOC_CLINT_MSIP + 4 * {hart}
    sw x0, (x8)
    divu x8, {h}, x8
    amoxor.w x0, x8, ({h})
    lw x8, 0({h})
    mret

/* Comes again after a random time, and half the time interrupts the next core too. */
timer{core}:
    sw x8, 0({h})
    sw x9, 4({h})
    lw x8, 12({h})
    li x9, 1664525
    mul x8, x8, x9
    addi x8, x8, 1013
    sw x8, 12({h})
    srli x8, x8, 32 - {gap_bits}
    li x9, SOC_CLINT_BASE + SOC_CLINT_MSIP + 4 * {next_hart}
    sw x8, (x9)
    csrr x9, time
    add x8, x8, x9
    li x9, SOC_CLINT_BASE + SOC_CLINT_MTIMECMP + 8 * {hart}
    sw x8, (x9)
    lw x9, 4({h})
    lw x8, 0({h})
    mret

finish{core}:
    csrw mie, x0
1:  wfi
    j 1b

.section .code{core}, "awx"
start{core}:
    la x1, vectors{core} + 1
    csrw mtvec, x1
    csrw mscratch, x0
{setup}
    csrsi mstatus, 8
round{core}:
{body}
    addi {rounds}, {rounds}, -1
    beqz {rounds}, 1f
    j round{core}
1:  la x1, finish{core}
    jr x1
"""


@dataclass(frozen=True)
class Program:
    source: str
    sections: dict  # addresses by name
    areas: dict  # by core: the address and size of each that it writes

    def run(self, **options):
        """Runs until every core has finished and sleeps."""
        return run_bare(self.source, cflags=link_at(self.sections), logs=["retire"], **options)

    def starts(self):
        """What `model.follow` takes."""
        return {core: (f"start{core}", areas) for core, areas in self.areas.items()}


def _slice(place, hart, cores):
    regions = memory_map.load().regions
    if place.endswith("bank"):
        bank = (hart + (place == "other bank")) % cores
        base = regions["banks"].base + bank * regions["banks"].stride
    else:
        base = regions[place].base + (0x1_0000 if place == "rom" else 0)
    return base + hart * SLICE_BYTES


def generate(
    seed,
    code_places,
    *,
    rounds,
    data_places=PLACES[1:],
    kinds=None,
    gap_bits=None,
    shadow=False,
    code_class=Code,
    blocks=BLOCKS,
):
    """One core for each of `code_places`. Timer interrupts come up to 2 ** `gap_bits` ns apart,
    and with `shadow` go to the shadow register set."""
    random, cores = Random(seed), len(code_places)
    parts = [START.format(entries=", ".join(f"prepare{hart + 1}" for hart in range(cores)))]
    sections, areas = {}, {}
    for hart, place in enumerate(code_places):
        core = hart + 1
        data = sorted({_slice(each, hart, cores) + DATA_OFFSET for each in data_places})
        table = _slice("rom", hart, cores) + DATA_OFFSET
        for address in [table, *data]:
            words = (random_code.value(random) for _ in range(AREA_BYTES // 4))
            parts.append(f'.section .at{address:x}, "aw"\n.word {", ".join(map(str, words))}')
            sections[f".at{address:x}"] = address
        sections[f".code{core}"] = _slice(place, hart, cores) + CODE_OFFSET
        areas[core] = [(address, AREA_BYTES) for address in data]

        code = code_class(random, data, table, kinds or random_code.EVERYTHING, place != "rom")
        setup = code.prologue()
        setup += [f"li {each}, {random_code.value(random):#x}" for each in code.free]
        setup += [f"li {each}, {random.choice(data):#x}" for each in code.bases]
        setup += [f"li {code.rounds}, {rounds}", f"li {code.counter}, 0"]
        text = CORE.format(
            core=core,
            hart=hart,
            next_hart=core % cores,
            mie=0x88 if gap_bits else 0,
            gap_bits=gap_bits or 1,
            shadow=int(shadow),
            seed=random.getrandbits(31),
            h=code.handlers,
            handlers=_slice("own bank", hart, cores) + HANDLERS_OFFSET,
            rounds=code.rounds,
            setup=random_code.assembly(setup),
            body=random_code.assembly(code.blocks(blocks) + code.epilogue()),
        )
        parts.append(text)
    return Program("\n".join(parts), sections, areas)
