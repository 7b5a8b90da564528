"""Puts a model's refusal into words: the rule that a program has broken, and where."""

from smartos.program import elf
from smartos.program.symbols import Symbols
from smartos.run.outcome import Refusal

_FLASH_WINDOW = range(0x1000_0000, 0x1100_0000)


def describe(program: elf.Program, refusal: Refusal) -> str:
    lines = [f"refused: {refusal.rule}"]
    if refusal.core:
        # The first code runs from flash, where it is not linked.
        pc = refusal.pc
        pc += program.entry - _FLASH_WINDOW.start if pc in _FLASH_WINDOW else 0
        calls = Symbols(program).lines(pc)
        lines.append(f"  on core {refusal.core} at {calls[0] if calls else '??:0'}")
        lines += (f"    in {each.function} at {each}" for each in calls)
    return "\n".join(lines) + "\n"
