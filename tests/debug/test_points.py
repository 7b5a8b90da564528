"""How watchpoints map onto triggers, and how a hit is recognised."""

from smartos.debugger.triggers import LOAD, STORE, Access, Point, data_access
from smartos.program import elf

BLOCK = 0x80


def test_a_point_is_covered_by_blocks_less_than_twice_its_size():
    for address in range(0x100, 0x140):
        for size in range(1, 70):
            covered = set()
            for control, value in Point(2, address, size).settings():
                ignored = value ^ (value + 1) if control & BLOCK else 0
                covered |= set(range(value & ~ignored, (value | ignored) + 1))
            assert covered >= set(range(address, address + size))
            assert len(covered) < 2 * size


def test_accesses_are_decoded_as_the_assembler_encodes_them(build_bare):
    wide = [-2048, -1, *(1 << bit for bit in range(11))]
    forms = [("lbu", LOAD, 1, 5, wide), ("lh", LOAD, 2, 31, wide), ("sw", STORE, 4, 16, wide)]
    forms += [("c.lw", LOAD, 4, 13, wide[4:9]), ("c.sw", STORE, 4, 10, wide[4:9])]
    forms += [("c.lwsp", LOAD, 4, 2, wide[4:10]), ("c.swsp", STORE, 4, 2, wide[4:10])]
    forms += [("lr.w", LOAD, 4, 7, [0]), ("sc.w a0,", STORE, 4, 7, [0])]
    forms += [("amomaxu.w a0,", LOAD | STORE, 4, 7, [0])]
    cases = {
        f"{name} a1, {offset}(x{base})": Access(kinds, 0x10000 * base + offset, size)
        for name, kinds, size, base, offsets in forms
        for offset in offsets
    }
    cases |= dict.fromkeys(["c.li a0, 1", "c.lui a0, 1", "c.beqz a0, .", "c.mv a0, a1", "ecall"])
    lines = (f".option {'' if each[:2] == 'c.' else 'no'}rvc\n{each}\n" for each in cases)
    text = ".globl _start\n_start:\n" + ".option rvc\n.balign 4\n".join(lines)
    code = elf.load(build_bare(text, cflags=["-mno-relax"])).segments[0].data
    for index, (assembly, access) in enumerate(cases.items()):
        word = int.from_bytes(code[4 * index : 4 * index + 4], "little")
        assert data_access(word, lambda base: 0x10000 * base) == access, assembly
