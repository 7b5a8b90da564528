"""The F extension's part of the instruction decoder."""

from typing import NamedTuple

_FUSED = {0x43: "fmadd.s", 0x47: "fmsub.s", 0x4B: "fnmsub.s", 0x4F: "fnmadd.s"}
_OP_FP = 0x53
_ROUNDING_MODES = (0, 1, 2, 3, 4, 7)
# By funct7, then by the field that tells a group apart. After the name come the kinds of the
# destination and the sources: f or x registers.
_ROUNDED = {0x00: "fadd.s fff", 0x04: "fsub.s fff", 0x08: "fmul.s fff", 0x0C: "fdiv.s fff"}
_ROUNDED_BY_RS2 = {
    0x2C: {0: "fsqrt.s ff"},
    0x60: {0: "fcvt.w.s xf", 1: "fcvt.wu.s xf"},
    0x68: {0: "fcvt.s.w fx", 1: "fcvt.s.wu fx"},
}
_BY_FUNCT3 = {
    0x10: {0: "fsgnj.s fff", 1: "fsgnjn.s fff", 2: "fsgnjx.s fff"},
    0x14: {0: "fmin.s fff", 1: "fmax.s fff"},
    0x50: {0: "fle.s xff", 1: "flt.s xff", 2: "feq.s xff"},
}
_BY_FUNCT3_WITHOUT_RS2 = {0x70: {0: "fmv.x.w xf", 1: "fclass.s xf"}, 0x78: {0: "fmv.w.x fx"}}

OPCODES = (*_FUSED, _OP_FP)


class Operation(NamedTuple):
    """Its fields are those of `decoder.Instruction`."""

    name: str
    rd: int
    rs1: int
    float_rd: int | None
    float_sources: tuple[int, ...]


def decode(word: int) -> Operation | None:
    """An instruction with one of `OPCODES`, which leaves out the loads and stores."""
    rd, *sources = (word >> low & 31 for low in (7, 15, 20, 27))
    entry = _entry(word & 0x7F, word >> 25 & 0x7F, word >> 12 & 7, sources[1])
    if not entry:
        return None
    name, kinds = entry.split()
    to_float, from_float = kinds[0] == "f", kinds[1] == "f"
    return Operation(
        name,
        rd=0 if to_float else rd,
        rs1=0 if from_float else sources[0],
        float_rd=rd if to_float else None,
        float_sources=tuple(sources[: kinds.count("f", 1)]),
    )


def _entry(opcode: int, funct7: int, funct3: int, rs2: int) -> str | None:
    rounds = funct3 in _ROUNDING_MODES
    if opcode != _OP_FP:
        return f"{_FUSED[opcode]} ffff" if rounds and funct7 & 3 == 0 else None
    if funct7 in _BY_FUNCT3:
        return _BY_FUNCT3[funct7].get(funct3)
    if funct7 in _BY_FUNCT3_WITHOUT_RS2:
        return None if rs2 else _BY_FUNCT3_WITHOUT_RS2[funct7].get(funct3)
    return (_ROUNDED.get(funct7) or _ROUNDED_BY_RS2.get(funct7, {}).get(rs2)) if rounds else None
