"""Works out what a run's instructions cost, from the tables of docs/reference/timing.md."""

import re
from collections import namedtuple
from itertools import pairwise

from smartos.host.paths import ROOT
from support import retire_log

Instruction = namedtuple("Instruction", "name length rd sources target text")

LONG_NAMES = {"c.j": "jal", "c.jr": "jalr", "c.mv": "add", "c.li": "addi", "c.nop": "addi"}
LONG_NAMES |= {"c.beqz": "beq", "c.bnez": "bne", "c.addi16sp": "addi", "c.addi4spn": "addi"}
LONG_NAMES |= {"c.lwsp": "lw", "c.swsp": "sw", "fence.tso": "fence"}
READS_FIRST_OPERAND = re.compile(r"b|s[bhw]$|c\.(?!li$|lui|mv|lw|addi4spn)")
LOADS = ("lb", "lbu", "lh", "lhu", "lw", "lr.w")
JUMPS = ("jal", "jalr", "mret", "fence.i")  # their cycles pass after they retire


def table(heading):
    """The rows of the table under a heading, as lists of cells."""
    section = (
        (ROOT / "docs/reference/timing.md")
        .read_text()
        .split(f"## {heading}\n")[1]
        .split("\n## ")[0]
    )
    lines = [line for line in section.splitlines() if line.startswith("|")][2:]
    return [[cell.strip() for cell in line[1:-1].split("|")] for line in lines]


COST = {
    name: int(cycles)
    for names, cycles in table("Instructions")
    for name in re.findall(r"`(.+?)`", names)
}
OTHER_WAY, LOAD_USE, STRADDLE, INSTRET = (int(cycles) for _, cycles in table("Additions"))


def _decode(address, length, name, operands):
    registers = [int(number) for number in re.findall(r"\bx(\d+)", operands)]
    sources = registers if READS_FIRST_OPERAND.match(name) else registers[1:]
    name = re.sub(r"\.(aq|rl|aqrl)$", "", LONG_NAMES.get(name, name.removeprefix("c.")))
    target = address + int(operands.split(",")[-1]) if name[0] == "b" else None
    return Instruction(name, length, registers[0] if registers else 0, sources, target, operands)


def _gap(before, before_pc, this, pc):
    """The cycles from one instruction's retirement to the next one's."""
    cycles = 1 if this.name in JUMPS else COST[this.name]
    fetches_anew = before.name in JUMPS
    if fetches_anew:
        cycles += COST[before.name] - 1
    if before.target is not None:
        is_backward, is_taken = before.target < before_pc, pc == before.target
        cycles += OTHER_WAY * (is_backward != is_taken)
        fetches_anew = is_backward or is_taken
    cycles += LOAD_USE * (before.name in LOADS and before.rd != 0 and before.rd in this.sources)
    cycles += STRADDLE * (fetches_anew and this.length == 4 and pc % 4 == 2)
    return cycles + INSTRET * ("instret" in this.text)


def check(run, records):
    """Holds each record to the tables. Returns the names of the instructions that it timed."""
    listing = retire_log.disassemble(run, (each.pc for each in records))
    code, names = {pc: _decode(pc, *parts) for pc, parts in listing.items()}, set()
    for first, second in pairwise(records):
        before, this = code[first.pc], code[second.pc]
        if before.target == first.pc + before.length:
            continue  # the log cannot say whether it was taken
        gap = second.cycle - first.cycle
        assert gap == _gap(before, first.pc, this, second.pc), f"{before}, {this} at {second.pc:#x}"
        names.add(before.name)
    return names
