"""What a function does with the addresses that it knows, by constant propagation over its code.

A value is a constant, an address in the stack, or the function's own argument. An address in a
variable stays one when an unknown index is added to it, so a value is only a guess.
"""

from dataclasses import dataclass, field

from smartos.build.placement.trial import Symbol, Trial
from smartos.program import decoder
from smartos.program.decoder import Instruction
from smartos.program.riscv import A0, CALLEE_SAVED, RA, SP

WORD = (1 << 32) - 1
ARGUMENTS = range(A0, A0 + 8)
_STACK = -(1 << 40)  # the value of sp. That of the argument in register n is -n.

_Registers = dict[int, int]


@dataclass
class Effects:
    calls: list[tuple[int, list[int | None]]] = field(default_factory=list)  # to, and arguments
    stores: list[tuple[int, int]] = field(default_factory=list)  # of words: where, and what
    touched: set[int] = field(default_factory=set)  # addresses that it accesses, or stores anywhere


def is_on_stack(value: int) -> bool:
    return value < _STACK // 2


def is_argument(value: int) -> bool:
    return -value in ARGUMENTS


def instructions(trial: Trial, function: Symbol) -> dict[int, tuple[Instruction, int | None]]:
    """By address, each with the target of its jump, unless that is only known at run time."""
    code, found = trial.elf.read(function.address, function.size), {}
    offset, last = 0, Instruction("")
    while offset + 2 <= len(code):
        pc, size = function.address + offset, decoder.size_of(code[offset])
        op = decoder.decode(int.from_bytes(code[offset : offset + size], "little"))
        target = op.target(pc)
        if op.name == "jalr" and not op.rs1:
            target = op.immediate & WORD
        elif op.name == "jalr" and last.name == "auipc" and last.rd == op.rs1:
            target = pc - 4 + last.immediate + op.immediate & WORD
        found[pc], last = (op, target), op
        offset += size
    return found


def _plus(value: int, offset: int) -> int:
    if is_argument(value):
        return value
    return value + offset if is_on_stack(value) else value + offset & WORD


class Values:
    def __init__(self, trial: Trial) -> None:
        self._trial = trial

    def effects(self, function: Symbol) -> Effects:
        code = instructions(self._trial, function)
        heads = {target for op, target in code.values() if target in code and not op.rd}
        entry = {0: 0, SP: _STACK} | {each: -each for each in ARGUMENTS}
        states: dict[int, _Registers] = {}
        blocks: dict[int, Effects] = {}
        waiting: dict[int, None] = {}
        seen: set[int] = set()

        def reach(pc: int, known: _Registers) -> None:
            old = states.get(pc)
            new = dict(known) if old is None else self._joined(old, known)
            if new != old:
                states[pc], waiting[pc] = new, None

        for start in code:
            if start not in seen:  # after the first, a case of a `switch`
                reach(start, {0: 0, SP: _STACK} if seen else entry)
            while waiting:
                pc = waiting.popitem()[0]
                known, effects = dict(states[pc]), Effects()
                blocks[pc] = effects
                while pc in code:
                    seen.add(pc)
                    op, target = code[pc]
                    self._step(pc, op, target, known, effects)
                    if target in heads and not op.rd:
                        reach(target, known)
                    if op.name in ("jal", "jalr") and not op.rd:
                        break
                    if (pc := pc + op.size) in heads:
                        reach(pc, known)
                        break
        total = Effects()
        for each in blocks.values():
            total.calls += [call for call in each.calls if call[0] not in heads]
            total.stores += each.stores
            total.touched |= each.touched
        return total

    def _joined(self, old: _Registers, new: _Registers) -> _Registers:
        return {
            register: value
            for register, value in old.items()
            if (other := new.get(register)) is not None
            and (value == other or (self._is_variable(value) and self._is_same(value, other)))
        }

    def _is_variable(self, value: int) -> bool:
        return is_on_stack(value) or bool((piece := self._trial.at(value)) and piece.is_writable)

    def _is_same(self, value: int, other: int) -> bool:
        """Whether two addresses are in one object. A pointer that walks may end just past it."""
        if is_on_stack(value):
            return is_on_stack(other)
        return self._trial.at(value) in map(self._trial.at, (other, other - 1))

    def _step(
        self, pc: int, op: Instruction, target: int | None, known: _Registers, effects: Effects
    ) -> None:
        name, first, value = op.name, known.get(op.rs1), None
        if name in ("jal", "jalr"):
            if target is not None or op.rd:
                effects.calls.append((target or 0, [known.get(each) for each in ARGUMENTS]))
            if op.rd == RA:  # millicode, which links through t0, keeps the arguments
                for register in known.keys() - {0, SP, *CALLEE_SAVED}:
                    del known[register]
        elif name in ("lui", "auipc"):
            value = op.immediate + pc * (name == "auipc") & WORD
        elif name == "addi" and first is not None:
            value = _plus(first, op.immediate)
        elif name == "add":
            value = self._sum(first, known.get(op.rs2))
        elif op.access_bytes:
            stored = known.get(op.rs2) if name == "sw" else None
            if first is not None:
                effects.touched.add(where := _plus(first, op.immediate))
                if stored:
                    effects.stores.append((where, stored))
            if stored and op.rs1 != SP:
                effects.touched.add(stored)
        if op.rd not in (0, SP):
            known.pop(op.rd, None)
            if value is not None:
                known[op.rd] = value

    def _sum(self, first: int | None, second: int | None) -> int | None:
        if first is not None and second is not None and (not first or min(first, second) >= 0):
            return _plus(second, first)
        known = [each for each in (first, second) if each is not None]
        return next(filter(self._is_variable, known), None) or next(
            filter(is_argument, known), None
        )
