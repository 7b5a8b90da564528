"""Hides from GDB that the kernel switches the f registers lazily: see os/arch/riscv/float.S.

A task that does not own its core's FPU has them in memory, even while it runs. Its next use of them
traps, and so a step would end in the kernel.
"""

from smartos.chip import memory_map
from smartos.debugger.openocd import FIRST_CSR, FIRST_FLOAT, PC, Target
from smartos.program.riscv import REGISTERS, Csr

# For GDB's number of each register: its word in a task's memory, and its lowest bit and mask there.
_SAVED = {FIRST_FLOAT + number: (number, 0, 2**32 - 1) for number in range(REGISTERS)} | {
    FIRST_CSR + Csr.FFLAGS: (REGISTERS, 0, 0x1F),
    FIRST_CSR + Csr.FRM: (REGISTERS, 5, 0x7),
    FIRST_CSR + Csr.FCSR: (REGISTERS, 0, 0xFF),
}
_MOST_STEPS = 200  # twice the trap's instructions


def is_register(number: int) -> bool:
    return number in _SAVED


def read(target: Target, saved: int, number: int) -> int:
    """A register of the task that keeps them at `saved`."""
    index, shift, mask = _SAVED[number]
    return int.from_bytes(target.read(saved + 4 * index, 4), "little") >> shift & mask


def write(target: Target, saved: int, number: int, value: int) -> None:
    index, shift, mask = _SAVED[number]
    word = int.from_bytes(target.read(saved + 4 * index, 4), "little")
    word = word & ~(mask << shift) | (value & mask) << shift
    target.write(saved + 4 * index, word.to_bytes(4, "little"))


def finish_step(target: Target, core: int) -> None:
    """If a step has only trapped for the FPU, goes on through the trap and the instruction."""

    def csr(number: Csr) -> int:
        return target.register(core, FIRST_CSR + number)

    if target.register(core, PC) != csr(Csr.MTVEC) & ~3:
        return
    if csr(Csr.MCAUSE) != memory_map.load().cause["float_owner"]["code"]:
        return
    instruction = csr(Csr.MEPC)
    for _ in range(_MOST_STEPS):
        is_back = target.register(core, PC) == instruction
        target.step(core)
        if is_back:
            return
