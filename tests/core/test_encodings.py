"""Every compressed encoding, and every opcode and function code of the long ones: each is illegal
exactly if the specification says so, and otherwise does what the model does."""

from random import Random

import pytest

from smartos.chip import memory_map
from smartos.chip.settings import make_chip
from support import directed, lockstep, random_code, retire_log
from support.harness import run_bare

ILLEGAL, C_EBREAK = 2, 0x9002
BANK = memory_map.load().regions["banks"].base
FIELD, DATA, DATA_BYTES = BANK, BANK + 0x4000, 0x2000
ROWS = 16  # of each kind
PARTS = 4

LOAD, MISC_MEM, OP_IMM, AUIPC, STORE, AMO = 0x03, 0x0F, 0x13, 0x17, 0x23, 0x2F
OP, LUI, BRANCH, JALR, JAL, SYSTEM = 0x33, 0x37, 0x63, 0x67, 0x6F, 0x73
ECALL, EBREAK, MRET, WFI, WRS_NTO, WRS_STO = (
    n << 20 | SYSTEM for n in (0, 1, 0x302, 0x105, 13, 29)
)
# Zba and Zbb: the funct3 of each funct7 under OP, and those that have only rd and rs1.
BIT_FUNCTIONS = {0x05: (4, 5, 6, 7), 0x10: (2, 4, 6), 0x20: (4, 6, 7), 0x30: (1, 5)}
UNARY = (0x08004033, 0x28705013, 0x69805013, *(0x60001013 | n << 20 for n in (0, 1, 2, 4, 5)))


def bits(word, high, low):
    return word >> low & (1 << high - low + 1) - 1


def is_legal_compressed(half):
    """Zca for RV32. Hints are legal; reserved, custom and floating-point code points are not."""
    top, rd, rs2 = bits(half, 12, 12), bits(half, 11, 7), bits(half, 6, 2)
    match half & 3, half >> 13:
        case 0, 0:  # c.addi4spn
            return bits(half, 12, 5) != 0
        case 0, funct3:  # c.lw, c.sw
            return funct3 in (2, 6)
        case 1, 3:  # c.lui, c.addi16sp
            return bool(top or rs2)
        case 1, 4:  # only c.andi uses bit 12
            return not top or bits(half, 11, 10) == 2
        case 1, _:
            return True
        case 2, 0:  # c.slli
            return not top
        case 2, 2:  # c.lwsp
            return rd != 0
        case 2, 4:  # c.jr x0 is reserved
            return bool(top or rd or rs2)
        case _, funct3:  # c.swsp
            return funct3 == 6


def is_legal_long(word):
    """RV32IMA with Zifencei, Zawrs, Zba, Zbb and Zabha, but for the CSR instructions."""
    opcode, funct3, funct7 = word & 0x7F, bits(word, 14, 12), word >> 25
    is_base = funct7 == 0 or (funct7 == 0x20 and funct3 in (0, 5))
    is_lr = funct7 >> 2 == 2 and bits(word, 24, 20) == 0
    is_amo = funct7 >> 2 in (0, 1, 4, 8, 12, 16, 20, 24, 28)
    is_small = funct3 in (0, 1) and (is_amo or funct7 >> 2 == 5)
    is_bits = funct3 in BIT_FUNCTIONS.get(funct7, ())
    if word & 0xFFF0707F in UNARY or (opcode, funct3, funct7) == (OP_IMM, 5, 0x30):  # or rori
        return True
    return {
        LOAD: funct3 in (0, 1, 2, 4, 5),
        MISC_MEM: funct3 in (0, 1),  # their reserved fields are to be ignored
        OP_IMM: funct3 not in (1, 5) or is_base,
        AUIPC: True,
        STORE: funct3 in (0, 1, 2),
        AMO: is_small or (funct3 == 2 and (is_lr or is_amo or funct7 >> 2 == 3)),
        OP: is_base or is_bits or funct7 == 1,
        LUI: True,
        BRANCH: funct3 not in (2, 3),
        JALR: funct3 == 0,
        JAL: True,
        SYSTEM: word in (ECALL, EBREAK, MRET, WFI, WRS_NTO, WRS_STO),
    }.get(opcode, False)


def is_legal(code):
    return is_legal_long(code) if code & 3 == 3 else is_legal_compressed(code)


def operands(code):
    """What its registers must hold: addresses of data, addresses of code, or anything."""
    if code & 3 == 3:
        return {LOAD: "data", STORE: "data", AMO: "data", JALR: "code"}.get(code & 0x7F, "any")
    if code & 3 != 1 and code >> 13 in (2, 6):
        return "data"
    return "code" if code & 0xE07F == 0x8002 else "any"


def jumps_to_itself(code):
    if code & 3 == 3:
        return code & 0x7F == BRANCH and code & 0xFE000E80 == 0  # or to its own second half
    offset_bits = {1: 0x1FFC, 5: 0x1FFC, 6: 0x1C7C, 7: 0x1C7C}.get(code >> 13)
    return code & 3 == 1 and offset_bits is not None and code & offset_bits == 0


def run_all(codes, seed):
    """Runs each, and checks whether it is illegal. An odd seed starts them in mid-word."""
    random = Random(seed)
    values = {
        "any": lambda: random_code.value(random) * (random.random() < 0.8),
        "data": lambda: DATA + random.randrange(0x800, DATA_BYTES - 0x800, 4),
        "code": lambda: FIELD + random.randrange(0x1C00, 0x2400),
    }
    lines = [f"#define HALF {seed % 2}", '#include "core/encodings.S"', ".text", ".balign 4"]
    for kind, value in values.items():
        lines.append(f"{kind}: .word " + ",".join(str(value()) for _ in range(32 * ROWS)))
    lines.append("table:")
    for code in codes:
        word = code if code & 3 == 3 else C_EBREAK << 16 | code
        lines.append(f".word {word}, {operands(code)} + {128 * random.randrange(ROWS)}")
    lines += [".word 0, 0", '.section .operands, "aw"']
    lines.append(".byte " + ",".join(map(str, random.randbytes(DATA_BYTES))))
    flags = directed.link_at({".field": FIELD, ".operands": DATA})
    run = run_bare("\n".join([*lines, ""]), cflags=flags, logs=["retire"], timeout="100ms")

    tried = retire_log.records(run, at=run.program.symbols["slot"])
    assert len(tried) == len(codes), run
    wrong = [
        hex(code)
        for code, record in zip(codes, tried, strict=True)
        if is_legal(code) == (record.trap == retire_log.EXCEPTION and record.value == ILLEGAL)
    ]
    assert not wrong
    return run


def check(codes, seed):
    """Unicorn lets some reserved encodings pass, so it sees only the legal ones."""
    run_all([code for code in codes if not is_legal(code)], seed)
    run = run_all([code for code in codes if is_legal(code)], seed)
    lockstep.follow(run, {1: ("start", [(DATA, DATA_BYTES)])})


@pytest.mark.parametrize("part", range(PARTS))
def test_every_compressed_encoding(part):
    codes = [half for half in range(2**16) if half & 3 != 3 and not jumps_to_itself(half)]
    Random(0).shuffle(codes)
    check(codes[part::PARTS], part)


def test_a_compressed_jump_to_itself_stays():
    codes = [half for half in range(2**16) if half & 3 != 3 and jumps_to_itself(half)]
    assert len(codes) == 18
    lines = []
    for code in codes:
        registers = "; ".join(f"li x{n}, {int(code >> 13 == 7)}" for n in range(8, 16))
        lines.append(f"SET_TIMER(100); li a0, TIMER; csrw mie, a0; {registers}; csrsi mstatus, MIE")
        lines.append(f"TRAPS(TIMER_IRQ, 0, .2byte {code})")
    directed.check_lines(lines)


@pytest.mark.parametrize("part", range(PARTS))
def test_every_opcode_and_function_code(part):
    random = Random(part)
    codes = []
    for index in range(part, 2**15, PARTS):
        opcode, funct3, funct7 = index >> 10 << 2 | 3, bits(index, 9, 7), bits(index, 6, 0)
        code = funct7 << 25 | funct3 << 12 | opcode | random.getrandbits(32) & 0x01FF8F80
        if opcode == AMO:  # rs2 at 0 too, for lr.w; rs1 never, for the model's sc.w does not fault
            code |= 1 << 15
            codes.append(code & ~(31 << 20))
        # Tests of their own: CSRs and the rest of SYSTEM, and jal, which would leave the field.
        is_odd = opcode in (SYSTEM, JAL) or (opcode == JALR and bits(code, 19, 15) == 0)
        if not is_odd and not jumps_to_itself(code):
            codes.append(code)
    check(codes, part)


def test_every_rs2_field_beside_an_instruction_with_one_operand():
    random = Random(0)
    codes = [code & ~(31 << 20) | rs2 << 20 for code in UNARY for rs2 in range(32)]
    codes += UNARY * 200
    check([code | random.getrandbits(32) & 0x000F8F80 for code in codes], 0)


def test_every_system_encoding_but_the_csr_instructions():
    """The model has more privilege modes, so here the specification's table alone decides."""
    codes = [number << 20 | funct3 << 12 | SYSTEM for number in range(4096) for funct3 in (0, 4)]
    codes += [code | 1 << bit for code in codes if is_legal(code) for bit in range(7, 12)]
    codes += [code | 1 << bit for code in codes if is_legal(code) for bit in range(15, 20)]
    run_all([code for code in codes if code not in (MRET, WFI)], 0)


def test_jal_uses_every_bit_of_its_offset():
    """From the shared RAM, into a `c.ebreak` or a hole."""
    ram = memory_map.load().regions["shared_ram"].base
    origin = ram + 0x2_8000
    lines = [f"li a1, {origin}", "li a2, 0x9002"]
    for offset in [sign * 2**bit for bit in range(2, 20) for sign in (1, -1)] + [6, -2, -(2**20)]:
        target = origin + offset
        fields = bits(offset, 20, 20) << 31 | bits(offset, 10, 1) << 21 | bits(offset, 11, 11) << 20
        lines.append(f"PUT({origin}, {fields | offset & 0xFF000 | 10 << 7 | JAL}); li a3, {target}")
        is_mapped = 0 <= target - ram < make_chip().shared_ram
        lines.append(f"{'sh a2, (a3); ' * is_mapped}fence.i")
        cause = "BREAKPOINT" if is_mapped else "FETCH_FAULT"
        lines.append(f"TRAPS_AT({cause}, {target}, {target}, jr a1); EXPECT(a0, {origin + 4})")
    directed.check_lines(lines)
