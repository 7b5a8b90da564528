"""Reads the tables of docs/timing.md, and works out from them what a run's instructions cost."""

import re
from collections import namedtuple
from itertools import pairwise

from core import model
from smartos.paths import ROOT

Instruction = namedtuple("Instruction", "name length rd sources is_backward")

LONG_NAMES = {"c.j": "jal", "c.jr": "jalr", "c.mv": "add", "c.li": "addi", "c.nop": "addi"}
LONG_NAMES |= {"c.beqz": "beq", "c.bnez": "bne", "c.addi16sp": "addi", "c.addi4spn": "addi"}
LONG_NAMES |= {"c.lwsp": "lw", "c.swsp": "sw", "fence.tso": "fence"}
READS_FIRST_OPERAND = re.compile(r"b|s[bhw]$|c\.(?!li$|lui|mv|lw|addi4spn)")
LOADS = ("lb", "lbu", "lh", "lhu", "lw", "lr.w")


def table(heading):
    """The rows of the table under a heading: the first cell, then the other cells."""
    section = (ROOT / "docs/timing.md").read_text().split(f"## {heading}\n")[1].split("\n## ")[0]
    lines = [line for line in section.splitlines() if line.startswith("|")][2:]
    rows = [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]
    return {first: rest for first, *rest in rows}


def figure(heading, words):
    """The number in the one row that has these words."""
    (row,) = [row for first, row in table(heading).items() if words in first]
    return int(row[0])


def listing(program):
    found = {}
    pattern = r"^ *(\w+):\t(\w+) +\t([a-z][\w.]*)\t?([^#<\n]*)"
    for address, code, name, operands in re.findall(pattern, model.disassemble(program), re.M):
        registers = [int(number) for number in re.findall(r"\bx(\d+)", operands)]
        sources = registers if READS_FIRST_OPERAND.match(name) else registers[1:]
        name = re.sub(r"\.(aq|rl|aqrl)$", "", LONG_NAMES.get(name, name.removeprefix("c.")))
        is_backward = name[0] == "b" and int(operands.split(",")[-1], 16) < int(address, 16)
        rd = registers[0] if registers else 0
        found[int(address, 16)] = Instruction(name, len(code) // 2, rd, set(sources), is_backward)
    return found
