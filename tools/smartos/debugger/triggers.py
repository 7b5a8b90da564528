"""GDB's watchpoints and hardware breakpoints, on the cores' triggers.

OpenOCD 0.12 watches only an object's first byte, overlooks a watchpoint while it steps, and cannot
tell which one a compressed or atomic instruction has hit. So the triggers are set from here, and a
hit is recognised by decoding the instruction that a core is about to run.
"""

from collections.abc import Callable
from dataclasses import dataclass

from smartos.debugger.openocd import PC, TDATA1, TDATA2, TSELECT, Target
from smartos.program import decoder

TRIGGERS = 4
LOAD, STORE, EXECUTE = 1, 2, 4  # as in `tdata1`
_ENABLED = 0x6800_1040  # an address trigger of the debugger's, which halts a core in machine mode
_BLOCK = 0x80  # it matches an aligned block, whose size `tdata2` gives in its low bits
# By the type in GDB's Z packet: what it catches, and its name in a stop reply.
KINDS = {1: (EXECUTE, ""), 2: (STORE, "watch"), 3: (LOAD, "rwatch"), 4: (LOAD | STORE, "awatch")}


@dataclass(frozen=True)
class Access:
    kinds: int  # LOAD, STORE and EXECUTE, or-ed together
    address: int
    size: int


@dataclass(frozen=True)
class Point:
    """A watchpoint or a hardware breakpoint."""

    kind: int  # in KINDS
    address: int
    size: int

    def is_hit_by(self, access: Access) -> bool:
        overlaps = -access.size < access.address - self.address < self.size
        return overlaps and bool(access.kinds & KINDS[self.kind][0])

    def settings(self) -> list[tuple[int, int]]:
        """`tdata1` and `tdata2` for the one or two aligned blocks that cover it."""
        last = self.address + self.size - 1
        span = 1 << (self.address ^ last).bit_length()
        blocks = [(self.address, span)]
        if span != self.size:
            middle = last - last % (span // 2)
            below, above = _rounded(middle - self.address), _rounded(last + 1 - middle)
            blocks = [(middle - below, below), (middle, above)]
        control = _ENABLED | KINDS[self.kind][0]
        return [
            (control | _BLOCK, start + size // 2 - 1) if size > 1 else (control, start)
            for start, size in blocks
        ]


def _rounded(size: int) -> int:
    """Up to a power of two."""
    return 1 << (size - 1).bit_length()


def data_access(word: int, register: Callable[[int], int]) -> Access | None:
    """What an instruction does to memory, given a way to read a register."""
    instruction = decoder.decode(word)
    if not instruction.access_bytes:
        return None
    address = (register(instruction.rs1) + instruction.immediate) % 2**32
    kinds = LOAD * instruction.loads | STORE * instruction.stores
    return Access(kinds, address, instruction.access_bytes)


class Triggers:
    """GDB removes and inserts its points at every stop, so they are written to the cores only
    when those resume, and only where they have changed."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self.points: list[Point] = []
        self._set: list[tuple[int, int] | None] = []  # what each trigger holds; None if unknown

    def add(self, point: Point) -> bool:
        fits = len(self._wanted()) + len(point.settings()) <= TRIGGERS
        if fits:
            self.points.append(point)
        return fits

    def remove(self, point: Point) -> None:
        if point in self.points:
            self.points.remove(point)

    def _wanted(self) -> list[tuple[int, int]]:
        return [each for point in self.points for each in point.settings()]

    def clear(self) -> None:
        self.points.clear()
        self.apply()

    def invalidate(self) -> None:
        """Forgets what the triggers hold, since the chip may have been reset."""
        self._set = [None] * len(self._set)

    def apply(self) -> None:
        wanted = self._wanted()
        padded = wanted + [(0, 0)] * (len(self._set) - len(wanted))
        for index, setting in enumerate(padded):
            if self._set[index : index + 1] != [setting]:
                for core in self._target.cores:
                    self._target.set_register(core, TSELECT, index)
                    self._target.set_register(core, TDATA2, setting[1])
                    self._target.set_register(core, TDATA1, setting[0])
        self._set = list(wanted)

    def hit(self, core: int, breakpoints: bool) -> bytes | None:
        """If the core's next instruction hits a point, what the stop reply says of that."""
        if not self.points:
            return None
        pc = self._target.register(core, PC)
        if breakpoints and any(each.is_hit_by(Access(EXECUTE, pc, 1)) for each in self.points):
            return b""
        try:
            code = self._target.read(pc, 2)
            code += self._target.read(pc + 2, 2) if decoder.size_of(code[0]) == 4 else b""
        except LookupError:
            return None
        instruction = int.from_bytes(code, "little")
        if access := data_access(instruction, lambda base: self._target.register(core, base)):
            for point in self.points:
                if point.is_hit_by(access):
                    place = max(point.address, access.address)
                    return f"{KINDS[point.kind][1]}:{place:x};".encode()
        return None
