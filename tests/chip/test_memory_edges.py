"""Accesses outside every memory fault precisely, and code runs up to a memory's last byte."""

from pathlib import Path

import pytest

from smartos.chip import memory_map
from smartos.chip.settings import make_chip
from support import directed
from support.harness import run_bare

REGIONS = memory_map.load().regions
MEMORIES = make_chip().memories()
ENDS = [base + size for _, base, size in MEMORIES]

FAULTS = """
    li a1, {at:#x}
    li a0, 7
    TRAPS(LOAD_FAULT, {at:#x}, lw a0, (a1))
    TRAPS(LOAD_FAULT, {at:#x} + 3, lbu a0, 3(a1))
    TRAPS(LOAD_FAULT, {at:#x}, lr.w a0, (a1))
    TRAPS(STORE_FAULT, {at:#x}, sw a0, (a1))
    TRAPS(STORE_FAULT, {at:#x} + 2, sh a0, 2(a1))
    TRAPS(STORE_FAULT, {at:#x}, amoadd.w a0, a0, (a1))
    TRAPS(STORE_FAULT, {at:#x}, sc.w a0, a0, (a1))
    TRAPS_AT(FETCH_FAULT, {at:#x}, {at:#x}, jr a1)
    EXPECT(a0, 7)
"""

# Halfwords that end at the memory's end, then what a call of the first one does.
C_NOP, C_RET, RET, BNEZ_A0_BACK = [0x0001], [0x8082], [0x8067, 0x0000], [0xFD7D]
DIV = [0x4033, 0x02A5]  # long enough for the fetch past the end to fail meanwhile
ENDINGS = {
    "compressed jump": (C_RET, "jalr a1"),
    "straddling jump": ([*RET, 0], "jalr a1"),
    "jump that straddles after a compressed one": ([*C_NOP, *RET, 0], "jalr a1"),
    "jump that waits for a division": ([*DIV, *C_RET], "jalr a1"),
    "aligned jump": (RET, "jalr a1"),
    "branch back": ([*C_NOP, *BNEZ_A0_BACK], "li a0, 0; TRAPS_AT(FETCH_FAULT, END, END, jr a1)"),
    "running off": (C_NOP, "TRAPS_AT(FETCH_FAULT, END, END, jr a1)"),
    "half an instruction": (RET[:1], "TRAPS_AT(FETCH_FAULT, END - 2, END, jr a1)"),
    "running into half": ([*C_NOP, *RET[:1]], "TRAPS_AT(FETCH_FAULT, END - 2, END, jr a1)"),
    "trap": ([0x9002], "TRAPS_AT(BREAKPOINT, END - 2, END - 2, jr a1)"),
}


def holes():
    """Just past each memory, at the top of its window, and where a short decoder would alias it."""
    banks, clint = REGIONS["banks"], REGIONS["clint"]
    found = [*ENDS, *(REGIONS[name].base + REGIONS[name].window - 4 for name in ("rom", "banks"))]
    found += [base + 2**bit for _, base, _ in MEMORIES[:2] + MEMORIES[-2:] for bit in (24, 26, 31)]
    found += [REGIONS[name].base + 0x10_0000 for name in ("rom", "shared_ram", "ipc_ram")]
    found += [banks.base + 4 * banks.stride, banks.base + banks.stride - 4, 0xA0_0000]
    found += [clint.base + offset for offset in (0x10, 0x50, 0x80, 0x4020, 0x4080, 0xBFF4, 0xC000)]
    found += [clint.base - 4, clint.base + clint.window, 0x1000_F000, REGIONS["user"].base]
    return [*found, REGIONS["unmapped"].base, 0xFFFF_FFFC]


@directed.every_setup
def test_every_kind_of_access_faults_in_every_hole(setup):
    """And no store lands on the first or last word of a RAM, where an index would wrap to."""
    edges = [at for _, base, size in MEMORIES[1:] for at in (base + 8, base + size - 4)]
    edges += [base for name, base, _ in MEMORIES[1:] if name != "shared_ram"]
    lines = [f"PUT({at:#x}, {at:#x})" for at in edges]
    lines += [FAULTS.format(at=at) for at in holes()]
    lines += [f"EXPECT_WORD({at:#x}, {at:#x})" for at in edges]
    directed.check_lines(lines, setup)


@directed.every_setup
def test_devices_hold_no_code(setup):
    bases = [REGIONS[name].base for name in ("clint", "uart", "gpio", "sysctl", "dma")]
    lines = [f"li a1, {at}; TRAPS_AT(FETCH_FAULT, {at}, {at}, jr a1)" for at in bases]
    directed.check_lines(lines, setup)


@pytest.mark.parametrize("setup", ["local-rom", "local-ram-stalls", "shared-ram-stalls"])
@pytest.mark.parametrize("ending", ENDINGS)
def test_code_at_the_end_of_each_memory(ending, setup):
    halves, call = ENDINGS[ending]
    sections = {f".end{end:x}": end - 2 * len(halves) for end in ENDS}
    lines = [
        f"li a1, {at}; " + call.replace("END", str(at + 2 * len(halves)))
        for at in sections.values()
    ]
    code = [f'.section {name}, "aw"\n.2byte {", ".join(map(str, halves))}' for name in sections]
    directed.check_lines(lines, setup, after=code, sections=sections)


@directed.every_setup
def test_a_guessed_jump_out_of_memory_faults_only_if_taken(setup):
    """A backward branch at the start of the IPC RAM sends the fetch into the hole below it."""
    start = REGIONS["ipc_ram"].base
    program = f"""
        #include "support/check.inc"
        li a1, {start}
        li a0, 0
        jalr a1
        li a0, 1
        TRAPS_AT(FETCH_FAULT, {start} - 2, {start} - 2, jr a1)
        PASS
        .section .ipc, "awx"
        .2byte {BNEZ_A0_BACK[0]}
        ret
    """
    directed.check(program, setup)


@pytest.mark.parametrize("memory", ["local", "shared"])
@pytest.mark.parametrize("end", ENDS[1:3] + ENDS[-2:], ids=hex)
def test_other_cores_go_on_while_one_faults(end, memory):
    rounds, adds = 80, 4
    defines = [f"LAST={end - 4}", f"ROUNDS={rounds}", f"ADDS={adds}"]
    program = Path(__file__).with_name("bus_errors.S")
    run = run_bare(program, defines=defines, memory=memory, timeout="1s")
    assert run.exit == 0, run
    assert run.word("faults") == 4 * rounds
    assert run.outcome.memory.word(end - 4) == 3 * adds * rounds
