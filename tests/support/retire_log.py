"""Reads the simulator's `--retire-log`."""

import re
import struct
import tempfile
from collections import namedtuple

from smartos.host import external, process
from smartos.program import decoder

RETIRED, EXCEPTION, INTERRUPT = range(3)
RECORD = struct.Struct("<QIIBBB5x")

# For a trap, `value` is the cause.
Record = namedtuple("Record", "cycle pc value core rd trap")


def records(run, core=1, at=None):
    """One core's, and with `at` only those of the instruction at that address."""
    rows = RECORD.iter_unpack(run.logs["retire"])
    return [Record(*row) for row in rows if row[3] == core and at in (None, row[1])]


def count(run, trap):
    """How many records of this kind all the cores have."""
    return run.logs["retire"][struct.calcsize("<QIIBB") :: RECORD.size].count(trap)


def disassemble(run, addresses):
    """The length, name and operands of the instruction at each address, as the run left it.
    A jump's target is given from the instruction itself."""
    addresses = sorted(set(addresses))
    codes = [run.outcome.memory.read(address, 4) for address in addresses]
    codes = [code if code[0] & 3 == 3 else code[:2] for code in codes]
    objdump = str(external.path("riscv-gcc")).removesuffix("gcc") + "objdump"
    with tempfile.NamedTemporaryFile() as file:
        file.write(b"".join(codes))
        file.flush()
        options = ["-Dz", "-bbinary", "-mriscv:rv32", "-Mnumeric,no-aliases"]
        text = process.run([objdump, *options, file.name])
    lines = re.findall(r"^ *(\w+):\t\w+ +\t(\S+)\t?([^ \n]*)", text, re.M)
    found = {}
    for address, code, (offset, name, operands) in zip(addresses, codes, lines, strict=True):
        if re.fullmatch(r"(c\.)?(b.*|j|jal)", name):
            *registers, target = operands.split(",")
            distance = (int(target, 16) - int(offset, 16) + 2**31) % 2**32 - 2**31
            operands = ",".join([*registers, f"{distance:+}"])
        if name.startswith("."):  # in a plain binary, objdump knows only the older extensions
            op = decoder.decode(int.from_bytes(code, "little"))
            name, operands = op.name or name, f"x{op.rd},x{op.rs1},x{op.rs2}"
        found[address] = len(code), name, operands
    return found
