"""The transport, the Debug Module, Debug Mode and the triggers, against their specification."""

import functools
import random
from pathlib import Path

import pytest

from debug import jtag as j
from support import harness

MSIP, STOP, UNMAPPED = 0x0200_0000, 0x1000_2008, 0x7000_0000
A1, A2, MIE, MTVEC = j.X + 11, j.X + 12, 0x304, 0x305


@functools.cache
def program():
    return harness.build_bare(Path(__file__).with_name("places.S"))


def on_the_chip(steps):
    """Makes a test of `steps(debugger, symbols)`."""

    def test():
        with j.debugged(steps):
            harness.run_app(program())

    return test


def refusal(action, *arguments):
    with pytest.raises(j.Refused) as caught:
        action(*arguments)
    return caught.value.args[0]


def go(d, address):
    d.set(j.DPC, address)
    d.control(j.RESUMEREQ)


def is_running(d):
    d.clock([0] * 50)
    return not d.read(j.HALTSUM0) >> d.hart & 1


@pytest.mark.parametrize("timeout", ["10us", "10.02us"])
def test_a_run_that_ends_during_a_scan_loses_no_bit(timeout):
    def steps(d, at):
        value = random.Random(1).getrandbits(900)
        assert d.resume_and_shift(value, 900) == value
        assert d.outcome.exists()

    with j.debugged(steps):
        harness.run_app(program(), timeout=timeout)


@on_the_chip
def test_the_tap(d, at):
    d.clock([1, 1, 1, 1, 1, 0])
    assert d.scan(0xAB, 40) == 0xAB << 32 | 0x15305001
    assert d.instruction(j.DTMCS) == 1
    d.clock([1, 0, 0])
    low = d.shift(0, 6)
    d.clock([0, 0, 1, 0])  # through Pause-DR
    assert d.shift(0, 26) << 6 | low == 7 << 4 | 1
    d.clock([1, 0])
    for code in (j.BYPASS, 0, 0x12):
        d.instruction(code)
        assert d.scan(0b1011, 5) == 0b10110


@on_the_chip
def test_status_and_selection(d, at):
    assert d.read(j.DMSTATUS) == 0x004C_0383
    d.control(j.ACKHAVERESET)
    d.control(j.RESUMEREQ)
    assert d.read(j.DMSTATUS) == 0x0043_0C83
    d.control_all(0)
    assert d.read(j.DMSTATUS) == 0x0045_0583  # some of each, and all of none
    assert d.read(j.HALTSUM0) == 0b1110
    d.control(hart=4)
    assert d.read(j.DMSTATUS) == 0x0040_C083
    assert refusal(d.get, j.S0) == j.NOT_HALTED
    d.write(j.DMCONTROL, 0)
    assert (d.read(j.DMCONTROL), d.read(j.HAWINDOW), d.read(j.HALTSUM0)) == (0, 0, 0b1110)


@on_the_chip
def test_registers(d, at):
    for hart in range(4):
        d.control(hart=hart)
        assert (d.get(j.MHARTID), d.get(j.DPC), d.get(j.DCSR)) == (hart, at["_start"], 0x400006C3)
        d.set(j.S0, hart)
    for number in range(32):
        d.set(j.X + number, 0x80000001 + number)
    d.set(j.MSCRATCH, 0xDEADBEEF)
    assert d.get(j.MSCRATCH) == 0xDEADBEEF
    assert refusal(d.get, 0x123) == refusal(d.set, j.MHARTID, 1) == j.EXCEPTION
    assert [d.get(j.X + number) for number in range(32)] == [0, *range(0x80000002, 0x80000021)]
    d.control(hart=1)
    assert (d.get(j.S0), d.get(j.MCAUSE)) == (1, 0)


@on_the_chip
def test_commands_that_fail(d, at):
    read = j.TRANSFER | j.S0
    for command in (3 << 20 | read, j.WORD | 1 << 19 | read, j.WORD | 1 << 23 | read, 2 << 24):
        assert refusal(d.command, command) == j.NOT_SUPPORTED
    assert refusal(d.get, j.X + 32) == j.EXCEPTION
    d.set(j.S0, 1)
    d.write(j.COMMAND, 1 << 24)
    d.write(j.DATA0, 2)
    assert refusal(d.command, j.WORD | j.WRITE | read) == j.NOT_SUPPORTED
    assert d.get(j.S0) == 1
    d.control(j.RESUMEREQ)
    assert refusal(d.get, j.S0) == j.NOT_HALTED


@on_the_chip
def test_a_command_that_is_disturbed(d, at):
    d.write(j.PROGBUF0, 0x02944433)  # div s0, s0, s1: slower than a short scan
    d.write(j.PROGBUF1, 0x02944433)
    d.write(j.DATA0, 0x47)
    assert d.read(j.DATA0) == 0x47  # which makes that scan a write
    d.writes((j.COMMAND, j.WORD | j.POSTEXEC | j.TRANSFER | j.WRITE | j.MSCRATCH), (j.DATA0, None))
    assert (d.error(), d.read(j.DATA0)) == (j.BUSY, 0x47)


@on_the_chip
def test_the_program_buffer(d, at):
    add_1, add_16 = 0x0405, 0x01040413  # c.addi and addi, on s0
    for first, second, added in [
        (add_16, add_16, 32),
        (add_1 << 16 | add_1, add_1 << 16 | add_1, 4),
        (add_16 % 0x10000 << 16 | add_1, add_1 << 16 | add_16 >> 16, 18),
        (0x9002 << 16 | add_1, add_16, 1),  # c.ebreak
        (0x10500073, add_16, 16),  # wfi
        (0x0000100F, add_16, 16),  # fence.i
    ]:
        d.set(j.S0, 0)
        d.execute(first, second)
        assert d.get(j.S0) == added
    # Nothing, j, beq, jr, auipc, c.j, c.beqz, c.jr and ecall.
    for word in (0, 0x6F, 0x63, 0x40067, 0x417, 0x1A001, 0x1C001, 0x18402, 0x73):
        assert refusal(d.execute, word, add_16) == j.EXCEPTION
    assert refusal(d.load, UNMAPPED) == refusal(d.load, at["words"] + 1) == j.EXCEPTION
    assert [d.get(each) for each in (j.S0, j.DPC, j.MCAUSE, j.MINSTRET)] == [16, at["_start"], 0, 0]


@on_the_chip
def test_a_burst_of_reads(d, at):
    d.set(j.S0, at["words"])
    d.execute(0x00042483, 0x00440413)  # lw s1, (s0); addi s0, s0, 4
    d.command(j.WORD | j.POSTEXEC | j.TRANSFER | j.S1)
    d.write(j.ABSTRACTAUTO, 0xFFFFFFFF)
    assert d.read(j.ABSTRACTAUTO) == 0x30001
    assert [d.read(j.DATA0) for _ in range(4)] == [5, 6, 7, 8]


@on_the_chip
def test_rom_is_written_only_while_all_are_halted(d, at):
    d.store(at["constant"] + 1, 0xAA, size=1)
    d.store(at["constant"] + 2, 0xCCBB, size=2)
    for hart in (3, 2, 1, 0):
        d.control(hart=hart)
        assert d.load(at["constant"]) == 0xCCBBAA44
    assert refusal(d.store, at["constant"] + 1, 0) == j.EXCEPTION
    assert refusal(d.store, at["constant"] + 0x100000, 0) == j.EXCEPTION
    d.set(j.S0, at["constant"])
    assert refusal(d.execute, 0x0804202F) == j.EXCEPTION  # amoswap.w zero, zero, (s0)
    d.control(j.RESUMEREQ, hart=1)
    d.control(hart=0)
    assert refusal(d.store, at["constant"], 0) == j.EXCEPTION
    assert d.load(at["constant"]) == 0xCCBBAA44


@on_the_chip
def test_time_stands_still_only_while_all_are_halted(d, at):
    assert (d.get(j.TIME), d.get(j.MCYCLE)) == (0, 0)
    d.control(j.RESUMEREQ, hart=1)
    d.control(hart=0)
    assert d.get(j.TIME) < d.get(j.TIME)
    assert d.get(j.MCYCLE) == 0
    d.halt(1)
    assert d.get(j.TIME) == d.get(j.TIME) == 20 * d.get(j.MCYCLE) + 20


@on_the_chip
def test_a_group_halts_together(d, at):
    for hart in (0, 1, 2):
        d.control(hart=hart)
        d.write(j.DMCS2, 1 << 2 | 2)
        assert d.read(j.DMCS2) == 1 << 2
    d.trigger(0, j.EXECUTE, at["spin"])
    d.control_all(j.RESUMEREQ)
    assert d.read(j.HALTSUM0) == 0b0111
    assert d.cause() == j.BY_TRIGGER
    first = d.get(j.MCYCLE)
    for hart in (0, 1):
        d.control(hart=hart)
        assert (d.cause(), d.get(j.MCYCLE) - first) == (j.BY_GROUP, 3)


@on_the_chip
def test_ebreak_halts_only_if_asked_to(d, at):
    d.set(MTVEC, at["handler"])
    d.set(j.DCSR, j.EBREAKM)
    go(d, at["trap"])
    assert (d.cause(), d.get(j.DPC), d.get(j.MCAUSE)) == (j.BY_EBREAK, at["trap"], 0)
    d.set(j.DCSR, 0)
    go(d, at["trap"])
    d.halt()
    assert (d.cause(), d.get(j.DPC), d.get(j.MCAUSE)) == (j.BY_REQUEST, at["handler"], 3)


@on_the_chip
def test_steps(d, at):
    def step(start):
        d.set(j.DPC, start)
        d.step()
        assert d.cause() == j.BY_STEP
        return d.get(j.DPC)

    d.set(MTVEC, at["handler"])
    assert step(at["sleep"]) == at["after_sleep"]
    assert step(at["after_sleep"]) == at["sleep"]
    assert d.get(j.MINSTRET) == 2
    assert (step(at["call"]), d.get(j.MEPC)) == (at["handler"], at["call"])
    d.set(j.A0, UNMAPPED)
    assert (step(at["jump"]), d.get(j.MCAUSE)) == (UNMAPPED, 11)
    assert (step(at["load"]), d.get(j.MCAUSE)) == (at["handler"], 5)

    d.store(MSIP, 1)  # an interrupt waits while the core steps
    d.set(MIE, 8)
    d.set(j.MSTATUS, 8)
    assert step(at["spin"]) == at["spin"] + 4
    d.control(j.RESUMEREQ)
    d.halt()
    assert (d.get(j.MEPC), d.get(j.MCAUSE)) == (at["spin"] + 4, 0x80000003)


@on_the_chip
def test_a_sleeping_or_stopped_core_halts(d, at):
    d.control(j.RESUMEREQ, hart=1)  # or the run would be stuck
    d.control(hart=0)
    go(d, at["sleep"])
    d.halt()
    assert d.get(j.DPC) == at["after_sleep"]
    d.store(STOP, 1)
    d.set(j.A0, 0)
    go(d, at["spin"])
    d.halt()
    d.step()
    assert (d.get(j.DPC), d.get(j.A0)) == (at["spin"], 0)


@on_the_chip
def test_a_reservation_outlasts_a_halt(d, at):
    d.set(j.A0, at["words"])
    for written in (False, True):
        d.set(j.DPC, at["reserve"])
        d.step()
        if written:
            d.store(at["words"], 0)
        d.step()
        assert d.get(A2) == written


@on_the_chip
def test_each_trigger_halts_before_its_instruction(d, at):
    for index, place in enumerate(("spin", "sleep", "after_sleep", "call")):
        d.trigger(index, j.EXECUTE, at[place])
    d.set(j.TSELECT, 4)
    assert d.get(j.TSELECT) != 4
    for place in ("spin", "sleep", "after_sleep", "call"):
        go(d, at[place])
        assert (d.cause(), d.get(j.DPC), d.get(j.MINSTRET)) == (j.BY_TRIGGER, at[place], 0)


@on_the_chip
def test_triggers_halt_before_an_access(d, at):
    word = at["words"] + 4
    for place, kinds, watched, address, fires in [
        ("load", j.LOAD, word + 3, word, True),
        ("load", j.LOAD, word + 4, word, False),
        ("load", j.STORE | j.EXECUTE, word, word, False),
        ("store", j.STORE, word + 1, word + 1, True),
        ("store", j.STORE, word, word + 1, False),
        ("store", j.LOAD, word, word, False),
        ("store", j.STORE | j.BLOCK, at["words"] + 3, word + 3, True),
        ("store", j.STORE | j.BLOCK, at["words"] + 3, word + 4, False),
        ("atomic", j.LOAD, word, word, True),
        ("atomic", j.STORE, word, word, True),
        ("conditional", j.STORE, word, word, True),
    ]:
        d.store(word, 0)
        d.trigger(2, kinds, watched)
        d.set(j.A0, address)
        d.set(A1, 9)
        go(d, at[place])
        assert is_running(d) != fires, (place, kinds, watched, address)
        d.halt()
        if fires:
            assert (d.cause(), d.get(j.DPC)) == (j.BY_TRIGGER, at[place])
            assert (d.get(A1), d.load(word)) == (9, 0)


@on_the_chip
def test_a_program_cannot_reach_the_debuggers_registers(d, at):
    d.set(MTVEC, at["handler"])
    d.trigger(0, j.EXECUTE, at["handler"])
    go(d, at["disarm"])
    assert d.get(j.A0) == j.ENABLED | j.EXECUTE
    go(d, at["peek"])
    assert (d.get(j.MEPC), d.get(j.MCAUSE)) == (at["peek"], 2)


@on_the_chip
def test_reset(d, at):
    d.control_all(j.ACKHAVERESET)
    d.control_all(j.RESUMEREQ)
    d.control(j.HALTREQ | j.NDMRESET, hart=2)
    assert d.read(j.DMSTATUS) >> 8 & 0x1003F == 0x10030  # pending, and unavailable
    d.control(j.HALTREQ)
    assert d.read(j.HALTSUM0) == 0b0100
    assert d.read(j.DMSTATUS) >> 18 & 3 == 3
    assert (d.get(j.DPC), d.get(MTVEC), d.get(j.MCYCLE)) == (at["_start"], 0, 0)
