"""The instruction decoder, against objdump."""

import itertools
import random
import re

from smartos.chip import isa
from smartos.host import external, process
from smartos.program.decoder import Instruction, decode

SEED = 1
# The operands in objdump's order: d, s and t are rd, rs1 and rs2, and b is both rd and rs1; i is
# the immediate, u its upper part and j a target; c is the CSR; f is the f register
# that it writes, and p, q and r are those that it reads.
FORMATS = {
    "dst": "add sub sll slt sltu xor srl sra or and mul mulh mulhsu mulhu div divu rem remu "
    "sh1add sh2add sh3add andn orn xnor min max minu maxu rol ror",
    "dsi": "addi slti sltiu xori ori andi slli srli srai rori c.addi4spn",
    "dis": "lb lh lw lbu lhu jalr c.lw c.lwsp",
    "tis": "sb sh sw c.sw c.swsp",
    "fis": "flw c.flw c.flwsp",
    "pis": "fsw c.fsw c.fswsp",
    "fpqr": "fmadd.s fmsub.s fnmadd.s fnmsub.s",
    "fpq": "fadd.s fsub.s fmul.s fdiv.s fmin.s fmax.s fsgnj.s fsgnjn.s fsgnjx.s",
    "fp": "fsqrt.s",
    "dpq": "feq.s flt.s fle.s",
    "dp": "fcvt.w.s fcvt.wu.s fmv.x.w fclass.s",
    "fs": "fcvt.s.w fcvt.s.wu fmv.w.x",
    "stj": "beq bne blt bge bltu bgeu",
    "dts": "sc.w amoswap.w amoadd.w amoxor.w amoand.w amoor.w "
    "amomin.w amomax.w amominu.w amomaxu.w",
    "dcs": "csrrw csrrs csrrc",
    "dci": "csrrwi csrrsi csrrci",
    "du": "lui auipc c.lui",
    "dj": "jal",
    "ds": "lr.w clz ctz cpop sext.b sext.h zext.h orc.b rev8",
    "bi": "c.addi c.addi16sp c.andi c.slli c.srli c.srai",
    "b": "c.slli64 c.srli64 c.srai64",
    "bt": "c.add c.sub c.xor c.or c.and",
    "di": "c.li",
    "dt": "c.mv",
    "sj": "c.beqz c.bnez",
    "j": "c.j c.jal",
    "s": "c.jr c.jalr",
    "": "ecall ebreak mret wfi c.ebreak",
}
OPERANDS = {name: roles for roles, names in FORMATS.items() for name in names.split()}
EXPANDED = {"c.li": "addi", "c.mv": "add", "c.j": "jal", "c.jr": "jalr"}


def expected(address, size, name, operands):
    name = re.sub(r"\.(aq|rl|aqrl)$", "", name)
    operands = re.sub(r",(rne|rtz|rdn|rup|rmm|dyn)$", "", operands)
    if name not in OPERANDS or operands.endswith("unknown"):  # a reserved rounding mode
        return Instruction("", size=size)
    numbers = [int(re.sub("^[xf]", "", each), 0) for each in re.findall(r"-?\w+", operands)]
    found = dict(zip(OPERANDS[name], numbers, strict=True))
    found = dict.fromkeys("ds", found.get("b", 0)) | {"t": 0, "i": 0} | found
    for role, value in {"u": found.get("u", 0) << 12, "j": found.get("j", 0) - address}.items():
        found["i"] = (value + 2**31) % 2**32 - 2**31 if role in found else found["i"]
    rd = 1 if name in ("c.jal", "c.jalr") else found["d"]
    base = EXPANDED.get(name) or re.sub(r"^c\.|4spn$|(16)?sp$|64$|(?<=[qe])z$", "", name)
    # objdump shows these, which RV32 reserves.
    long_shift = base in ("slli", "srli", "srai", "rori") and found["i"] > 31
    if long_shift or (name, found["i"]) == ("c.addi16sp", 0):
        return Instruction("", size=size)
    floats = found.get("f"), tuple(found[role] for role in "pqr" if role in found)
    return Instruction(base, rd, found["s"], found["t"], found["i"], found.get("c"), size, *floats)


def test_every_compressed_instruction_and_random_full_ones(tmp_path):
    chance = random.Random(SEED)
    words = [word for word in range(1 << 16) if word & 3 != 3]
    for opcode in (0x03, 0x07, 0x13, 0x17, 0x23, 0x27, 0x2F, 0x33, 0x37, 0x63, 0x67, 0x6F):
        for funct7 in (0, 1, 0x20, *range(128)):
            words += [funct7 << 25 | chance.getrandbits(18) << 7 | opcode for _ in range(16)]
    # The F extension's funct7, funct3 and low values of rs2, in each combination.
    for opcode, funct7s in {0x53: 128, 0x43: 8, 0x47: 8, 0x4B: 8, 0x4F: 8}.items():
        for funct7, rs2, funct3 in itertools.product(range(funct7s), range(3), range(8)):
            registers = chance.getrandbits(5) << 15 | chance.getrandbits(5) << 7
            words.append(funct7 << 25 | rs2 << 20 | funct3 << 12 | registers | opcode)
    # Each atomic once with no ordering bits, and with the rs2 of 0 that `lr.w` needs.
    words += [funct5 << 27 | 11 << 15 | 2 << 12 | 10 << 7 | 0x2F for funct5 in range(32)]
    # With a CSR that has no name, so that objdump gives its number.
    words += [0x8C5 << 20 | 21 << 15 | funct3 << 12 | 9 << 7 | 0x73 for funct3 in range(8)]
    words += [0x73, 0x10_0073, 0x1050_0073, 0x3020_0073]
    words += [0x30 << 25 | 12 << 20 | funct3 << 12 | 10 << 7 | 0x33 for funct3 in range(8)]
    for base in (0x0800_4033, 0x2800_5013, 0x6000_1013, 0x6800_5013):  # Zbb's with one operand
        words += [base | rs2 << 20 | 11 << 15 | 10 << 7 for rs2 in range(32)]
    words = [word for word in words if word & 0x607F != 0x2F]  # Zabha has a test of its own
    # Through an object file, for that is how objdump learns of Zba and Zbb.
    lines = ['.attribute arch, "rv32imafc_zba_zbb"', *(f".insn {word:#x}" for word in words), ""]
    (tmp_path / "code.s").write_text("\n".join(lines))
    flags = ["-c", *isa.base().gcc_flags(), "code.s"]
    process.run([external.path("riscv-gcc"), *flags], cwd=tmp_path)
    options = ["-dz", "-Mnumeric,no-aliases", tmp_path / "code.o"]
    listing = process.run([external.path("objdump"), *options])
    listing = re.sub(r"^([^#\n]*[\t,])(\w+) <.*", r"\g<1>0x\2", listing, flags=re.MULTILINE)
    lines = re.findall(r"^ *(\w+):\t(\w+) +\t(\S+)\t?([^ \n]*)", listing, re.MULTILINE)
    for word, (address, code, name, operands) in zip(words, lines, strict=True):
        wanted = expected(int(address, 16), len(code) // 2, name, operands)
        assert decode(word) == wanted, f"seed {SEED}: {code} is {name} {operands}"
        is_relative = "j" in OPERANDS.get(name, "")
        target = int(operands.split(",")[-1], 16) % 2**32 if is_relative else None
        assert wanted.target(int(address, 16)) == target
    assert {name for _, _, name, _ in lines} >= set(OPERANDS)


def test_a_small_atomic_is_that_of_a_word_but_for_its_width():
    for funct5, (funct3, width) in itertools.product(range(32), enumerate("bh")):
        word = funct5 << 27 | 12 << 20 | 11 << 15 | 10 << 7 | 0x2F
        stem = "amocas." if funct5 == 5 else decode(word | 2 << 12).name[:-1]
        small = decode(word | funct3 << 12)
        if stem.startswith("amo"):
            assert (small, small.access_bytes) == (
                Instruction(stem + width, 10, 11, 12),
                1 << funct3,
            )
        else:
            assert not small.name


def test_fences_and_zawrs_which_objdump_may_not_know():
    words = {0x0FF0_000F: "fence", 0x100F: "fence.i", 0xD0_0073: "wrs.nto", 0x1D0_0073: "wrs.sto"}
    assert {word: decode(word).name for word in words} == words
