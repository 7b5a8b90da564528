"""Of the 4,096 CSR numbers, exactly those of a machine-mode core exist, and nothing aliases."""

import pytest

from support import directed, retire_log
from support.harness import run_bare

ILLEGAL = 2
COUNTERS = [0, 2, *range(3, 32)]
WRITABLE = {
    *(0x300, 0x301, 0x304, 0x305, 0x310),  # mstatus, misa, mie, mtvec, mstatush
    *range(0x340, 0x345),  # mscratch, mepc, mcause, mtval, mip
    0x320,  # mcountinhibit
    *range(0x323, 0x340),  # mhpmevent3 to 31
    *(base + counter for base in (0xB00, 0xB80) for counter in COUNTERS),
    *(0x7C0, 0x800),  # the stack limit, the tag
    0x7C2,  # shadow
    *range(0x7E0, 0x800),  # the other register set, which ignores writes
}
READ_ONLY = {
    *(0xC00, 0xC01, 0xC02, 0xC80, 0xC81, 0xC82),  # cycle, time, instret
    *range(0xF11, 0xF16),  # mvendorid, marchid, mimpid, mhartid, mconfigptr
    0xFC0,  # irq_vector
}
HANDLER = [".balign 4", "skip: csrr t0, mepc; addi t0, t0, 4; csrw mepc, t0; mret"]


def illegal_among(instructions, before=(), after=()):
    lines = ["la t0, skip; csrw mtvec, t0", *before, "first:", *instructions, *after]
    run = directed.check_lines(lines, after=HANDLER, logs=["retire"])
    traps = [each for each in retire_log.records(run) if each.trap]
    assert {each.value for each in traps} == {ILLEGAL}
    return {(each.pc - run.program.symbols["first"]) // 4 for each in traps}


@pytest.mark.parametrize(
    ("form", "legal"),
    [
        ("csrrs a0, {}, zero", WRITABLE | READ_ONLY),
        ("csrrci a0, {}, 0", WRITABLE | READ_ONLY),
        ("csrrs a0, {}, a1", WRITABLE),
        ("csrrc zero, {}, a1", WRITABLE),
    ],
)
def test_which_numbers_exist(form, legal):
    illegal = illegal_among([form.format(number) for number in range(4096)], ["li a1, 0"])
    assert set(range(4096)) - illegal == legal


def test_an_illegal_write_changes_no_other_csr():
    numbers = sorted(set(range(4096)) - WRITABLE)
    watched = ["mie", "mscratch", "mcycleh", "minstreth", "SOC_CSR_TAG", "SOC_CSR_STACK_LIMIT"]
    before = ["li a0, 7; li a1, -1", *(f"csrw {name}, zero" for name in watched)]
    after = ["EXPECT(a0, 7)", *(f"EXPECT_CSR({name}, 0)" for name in watched)]
    illegal = illegal_among([f"csrrw a0, {number}, a1" for number in numbers], before, after)
    assert len(illegal) == len(numbers)


def test_each_core_knows_its_number():
    source = ".globl _start\n_start: csrr a0, mhartid\n1: wfi\nj 1b\n"
    assert [core.regs[10] for core in run_bare(source, timeout="1ms").outcome.cores] == [0, 1, 2, 3]
