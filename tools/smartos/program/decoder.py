"""Decodes the chip's instructions: RV32IMAFC, Zicsr, Zifencei, Zawrs, Zba, Zbb, Zabha with its
two forms of `amocas`, and those of machine mode.

Encodings are from the RISC-V Instruction Set Manual. A compressed instruction is decoded as the
one that it stands for, so only its `size` tells them apart.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

from smartos.program import float_decoder
from smartos.program.riscv import RA, SP

_LOADS = {0: "lb", 1: "lh", 2: "lw", 4: "lbu", 5: "lhu"}
_STORES = {0: "sb", 1: "sh", 2: "sw"}
_BRANCHES = {0: "beq", 1: "bne", 4: "blt", 5: "bge", 6: "bltu", 7: "bgeu"}
_WITH_IMMEDIATE = {0: "addi", 2: "slti", 3: "sltiu", 4: "xori", 6: "ori", 7: "andi"}
_CSRS = {1: "csrrw", 2: "csrrs", 3: "csrrc", 5: "csrrwi", 6: "csrrsi", 7: "csrrci"}
_FENCES = {0: "fence", 1: "fence.i"}
# These two are by funct7, then funct3.
_SHIFTS = {0: {1: "slli", 5: "srli"}, 0x20: {5: "srai"}, 0x30: {5: "rori"}}
_WITH_REGISTERS = {
    0: dict(enumerate(("add", "sll", "slt", "sltu", "xor", "srl", "or", "and"))),
    1: dict(enumerate(("mul", "mulh", "mulhsu", "mulhu", "div", "divu", "rem", "remu"))),
    0x05: {4: "min", 5: "minu", 6: "max", 7: "maxu"},
    0x10: {2: "sh1add", 4: "sh2add", 6: "sh3add"},
    0x20: {0: "sub", 4: "xnor", 5: "sra", 6: "orn", 7: "andn"},
    0x30: {1: "rol", 5: "ror"},
}
# By all bits but those of rd and rs1.
_WITH_ONE_REGISTER = {
    0x0800_4033: "zext.h",
    0x2870_5013: "orc.b",
    0x6000_1013: "clz",
    0x6010_1013: "ctz",
    0x6020_1013: "cpop",
    0x6040_1013: "sext.b",
    0x6050_1013: "sext.h",
    0x6980_5013: "rev8",
}
# By funct5 and funct3.
_AMOS = {0: "add", 1: "swap", 4: "xor", 8: "or", 12: "and"}
_AMOS |= {16: "min", 20: "max", 24: "minu", 28: "maxu"}
_ATOMICS = {(2, 2): "lr.w", (3, 2): "sc.w", (5, 0): "amocas.b", (5, 1): "amocas.h"}
_ATOMICS |= {
    (funct5, funct3): f"amo{name}.{width}"
    for funct5, name in _AMOS.items()
    for funct3, width in enumerate("bhw")
}
_WITHOUT_OPERANDS = {
    0x0000_0073: "ecall",
    0x0010_0073: "ebreak",
    0x00D0_0073: "wrs.nto",
    0x01D0_0073: "wrs.sto",
    0x1050_0073: "wfi",
    0x3020_0073: "mret",
}
_ACCESS_BYTES = {"lb": 1, "lbu": 1, "sb": 1, "lh": 2, "lhu": 2, "sh": 2, "lw": 4, "sw": 4}
_ACCESS_BYTES |= {"flw": 4, "fsw": 4}
_ACCESS_BYTES |= {name: 1 << funct3 for (_, funct3), name in _ATOMICS.items()}


@dataclass(frozen=True)
class Instruction:
    """An operand that it lacks is 0. `amocas` reads its `rd` too."""

    name: str  # the manual's, never an assembler's alias; empty if it is no instruction
    rd: int = 0
    rs1: int = 0
    rs2: int = 0
    immediate: int = 0  # signed, and shifted into place; a jump's or branch's counts from the pc
    csr: int | None = None
    size: int = 4  # bytes
    float_rd: int | None = None  # the f register that it writes
    float_sources: tuple[int, ...] = ()  # those that it reads

    @property
    def loads(self) -> bool:
        return self.name in (*_LOADS.values(), "flw") or self.name.startswith(("lr.", "amo"))

    @property
    def stores(self) -> bool:
        return self.name in (*_STORES.values(), "fsw") or self.name.startswith(("sc.", "amo"))

    @property
    def access_bytes(self) -> int:
        """How much memory it loads or stores, at `rs1` plus `immediate`."""
        return _ACCESS_BYTES.get(self.name, 0)

    def target(self, pc: int) -> int | None:
        """Where it jumps or branches to, unless that is in a register."""
        is_relative = self.name == "jal" or self.name in _BRANCHES.values()
        return (pc + self.immediate) % 2**32 if is_relative else None


def size_of(word: int) -> int:
    """The bytes of the instruction whose low bits these are."""
    return 4 if word & 3 == 3 else 2


@lru_cache(1 << 16)
def decode(word: int) -> Instruction:
    """The instruction at the low end of a little-endian word."""
    size = size_of(word)
    found = _full(word) if size == 4 else _compressed(word & 0xFFFF)
    return replace(found, size=size) if found and found.name else Instruction("", size=size)


def reads_csr(word: int, csr: int) -> bool:
    """Quick enough to try on all of a program's code."""
    return word >> 20 == csr and decode(word).csr == csr


def _bits(word: int, high: int, low: int) -> int:
    return word >> low & (1 << high - low + 1) - 1


def _gather(word: int, *pieces: tuple[int, int, int], sign: int | None = None) -> int:
    """An immediate. A piece is the word's bits `high` to `low`, and the place that they go to.
    `sign` is the place of the sign bit."""
    value = sum(_bits(word, high, low) << place for high, low, place in pieces)
    return value if sign is None else value - (value >> sign << sign + 1)


def _as_float(access: Instruction | None, data: int) -> Instruction | None:
    """`flw` and `fsw` differ from `lw` and `sw` in one bit, and in that `data` is an f register."""
    if access and access.loads:
        return replace(access, name="flw", rd=0, float_rd=data)
    return access and replace(access, name="fsw", rs2=0, float_sources=(data,))


def _full(word: int) -> Instruction | None:
    rd, rs1, rs2 = _bits(word, 11, 7), _bits(word, 19, 15), _bits(word, 24, 20)
    funct3, funct7 = _bits(word, 14, 12), _bits(word, 31, 25)
    immediate = _gather(word, (31, 20, 0), sign=11)
    if name := _WITH_ONE_REGISTER.get(word & 0xFFF0_707F):
        return Instruction(name, rd, rs1)
    match opcode := _bits(word, 6, 0):
        case 0x03:
            return Instruction(_LOADS.get(funct3, ""), rd, rs1, 0, immediate)
        case 0x07 | 0x27 if funct3 == 2:
            return _as_float(_full(word & ~4), rd if opcode == 0x07 else rs2)
        case 0x0F:
            return Instruction(_FENCES.get(funct3, ""))
        case 0x13 if funct3 in _WITH_IMMEDIATE:
            return Instruction(_WITH_IMMEDIATE[funct3], rd, rs1, 0, immediate)
        case 0x13:
            return Instruction(_SHIFTS.get(funct7, {}).get(funct3, ""), rd, rs1, 0, rs2)
        case 0x17 | 0x37:
            upper = _gather(word, (31, 12, 12), sign=31)
            return Instruction("lui" if opcode == 0x37 else "auipc", rd, 0, 0, upper)
        case 0x23:
            offset = _gather(word, (31, 25, 5), (11, 7, 0), sign=11)
            return Instruction(_STORES.get(funct3, ""), 0, rs1, rs2, offset)
        case 0x2F:
            name = _ATOMICS.get((_bits(word, 31, 27), funct3), "")
            return None if name == "lr.w" and rs2 else Instruction(name, rd, rs1, rs2)
        case 0x33:
            return Instruction(_WITH_REGISTERS.get(funct7, {}).get(funct3, ""), rd, rs1, rs2)
        case 0x63:
            offset = _gather(word, (31, 31, 12), (7, 7, 11), (30, 25, 5), (11, 8, 1), sign=12)
            return Instruction(_BRANCHES.get(funct3, ""), 0, rs1, rs2, offset)
        case 0x67 if funct3 == 0:
            return Instruction("jalr", rd, rs1, 0, immediate)
        case 0x6F:
            offset = _gather(word, (31, 31, 20), (19, 12, 12), (20, 20, 11), (30, 21, 1), sign=20)
            return Instruction("jal", rd, 0, 0, offset)
        case 0x73 if funct3 in _CSRS:
            register, value = (0, rs1) if funct3 & 4 else (rs1, 0)
            return Instruction(_CSRS[funct3], rd, register, 0, value, csr=_bits(word, 31, 20))
        case _ if opcode in float_decoder.OPCODES:
            operation = float_decoder.decode(word)
            return Instruction(**operation._asdict()) if operation else None
        case _:
            return Instruction(_WITHOUT_OPERANDS.get(word, ""))


def _compressed(word: int) -> Instruction | None:
    rd, rs2 = _bits(word, 11, 7), _bits(word, 6, 2)
    # The three-bit register fields, which name x8 to x15.
    short1, short2 = 8 + _bits(word, 9, 7), 8 + _bits(word, 4, 2)
    immediate = _gather(word, (12, 12, 5), (6, 2, 0), sign=5)
    word_offset = _gather(word, (12, 10, 3), (6, 6, 2), (5, 5, 6))
    funct3 = _bits(word, 15, 13)
    match _bits(word, 1, 0), funct3:
        case 0, 0:  # c.addi4spn
            offset = _gather(word, (12, 11, 4), (10, 7, 6), (6, 6, 2), (5, 5, 3))
            return Instruction("addi", short2, SP, 0, offset) if offset else None
        case 0, 2:
            return Instruction("lw", short2, short1, 0, word_offset)
        case 0, 6:
            return Instruction("sw", 0, short1, short2, word_offset)
        case 0, 3 | 7:  # c.flw and c.fsw
            return _as_float(_compressed(word & ~(1 << 13)), short2)
        case 1, 0 | 2:  # c.addi and c.li
            return Instruction("addi", rd, 0 if funct3 else rd, 0, immediate)
        case 1, 1 | 5:  # c.jal and c.j
            upper = (12, 12, 11), (8, 8, 10), (10, 9, 8), (6, 6, 7), (7, 7, 6)
            offset = _gather(word, *upper, (2, 2, 5), (11, 11, 4), (5, 3, 1), sign=11)
            return Instruction("jal", RA if funct3 == 1 else 0, 0, 0, offset)
        case 1, 3 if rd == SP:  # c.addi16sp
            step = _gather(word, (12, 12, 9), (4, 3, 7), (5, 5, 6), (2, 2, 5), (6, 6, 4), sign=9)
            return Instruction("addi", SP, SP, 0, step) if step else None
        case 1, 3:
            return Instruction("lui", rd, 0, 0, immediate << 12) if immediate else None
        case 1, 4:
            return _compressed_arithmetic(word, short1, short2, immediate)
        case 1, 6 | 7:
            offset = _gather(
                word, (12, 12, 8), (6, 5, 6), (2, 2, 5), (11, 10, 3), (4, 3, 1), sign=8
            )
            return Instruction("beq" if funct3 == 6 else "bne", 0, short1, 0, offset)
        case 2, 0 if immediate >= 0:
            return Instruction("slli", rd, rd, 0, immediate)
        case 2, 2 if rd:  # c.lwsp
            return Instruction("lw", rd, SP, 0, _gather(word, (12, 12, 5), (6, 4, 2), (3, 2, 6)))
        case 2, 3:  # c.flwsp, which unlike c.lwsp may name register 0
            return _as_float(_compressed(word & ~(1 << 13) | 1 << 7), rd)
        case 2, 7:  # c.fswsp
            return _as_float(_compressed(word & ~(1 << 13)), rs2)
        case 2, 4 if rs2:  # c.add and c.mv
            return Instruction("add", rd, rd if _bits(word, 12, 12) else 0, rs2)
        case 2, 4 if rd:  # c.jalr and c.jr
            return Instruction("jalr", RA if _bits(word, 12, 12) else 0, rd)
        case 2, 4 if _bits(word, 12, 12):
            return Instruction("ebreak")
        case 2, 6:  # c.swsp
            return Instruction("sw", 0, SP, rs2, _gather(word, (12, 9, 2), (8, 7, 6)))
        case _:
            return None


def _compressed_arithmetic(word: int, rd: int, rs2: int, immediate: int) -> Instruction | None:
    funct2 = _bits(word, 11, 10)
    if funct2 == 2:
        return Instruction("andi", rd, rd, 0, immediate)
    if _bits(word, 12, 12):  # a shift by 32 or more, or an instruction of RV64
        return None
    if funct2 == 3:
        return Instruction(("sub", "xor", "or", "and")[_bits(word, 6, 5)], rd, rd, rs2)
    return Instruction("srai" if funct2 else "srli", rd, rd, 0, immediate)
