"""The cycles of blocks and of the edges between them, from spec/timing.toml.

A block is timed as if nothing came before it. Its edges have the rest: a branch that goes the other
way, a target that straddles two words, and a wait for a result from the block before.

On `shared` a fetch takes two cycles, which overlap the work of the instructions before it.
`SharedCycles` follows the pipeline for that.
"""

from collections.abc import Sequence
from typing import NamedTuple

from smartos.analysis.wcet.graph import TRAPS, Block
from smartos.analysis.wcet.image import Image
from smartos.chip import timing
from smartos.program.decoder import Instruction
from smartos.program.riscv import Csr

_FLAGS = 32  # stands for `fflags` among the f registers
_INSTRET_BITS = 0x802
_JUMPS = ("jal", "jalr", "mret", "fence.i")
# On `shared`, the words that are fetched and then dropped: the one after a jump or a backward
# branch, and those that enter the pipeline before a `jalr` or a branch redirects it.
_PREFETCHED, _WRONG_PATH = 1, 3
_LOOKAHEAD = 8  # instructions, within which the way into a block has ceased to matter


class Cost(NamedTuple):
    cycles: int
    fetches: int
    parts: dict[int, int]  # the cycles, by the address of the instruction that they are charged to


def _uses_load(before: Instruction, op: Instruction) -> bool:
    is_load = before.loads and not before.stores and before.rd
    return bool(is_load) and before.rd in (op.rs1, op.rs2, op.rd * op.name.startswith("amocas"))


def _is_late(before: Instruction, op: Instruction) -> bool:
    """Whether it is a `beqz` or `bnez` on the load before it, which is checked a stage later."""
    return op.name in ("beq", "bne") and not op.rs2 and _uses_load(before, op)


def _is_atomic(op: Instruction) -> bool:
    return op.name.startswith(("amo", "sc."))


def _is_predicted(op: Instruction) -> bool:
    """Whether the fetch stage follows it to its target."""
    return op.name == "jal" or (op.target(0) is not None and op.immediate < 0)


def of_image(image: Image) -> "Cycles":
    return SharedCycles(image) if image.chip.memory == "shared" else Cycles(image)


class Cycles:
    def __init__(self, image: Image) -> None:
        self._image, self._table = image, timing.load()
        self._own = {**self._table.integer, **self._table.floating}

    def block(self, block: Block) -> Cost:
        addresses, code = zip(*block.code, strict=True)
        parts = dict(zip(addresses, self._run(code), strict=True))
        for pc, op in block.code:
            parts[pc] += self._table.straddle * (op.name == "fence.i")
        return Cost(sum(parts.values()), 0, parts)

    def edge(self, block: Block, target: int, is_taken: bool) -> Cost:
        """From a block to the instruction at `target`."""
        pc, last = block.code[-1]
        is_branch = last.name not in _JUMPS and last.target(pc) is not None
        is_backward = is_branch and last.immediate < 0
        is_other_way = is_branch and is_backward != is_taken
        more = self._table.other_way * is_other_way
        if is_other_way and len(block.code) > 1 and _is_late(block.code[-2][1], last):
            more += self._table.load_use
        if last.name in _JUMPS or is_backward or (is_branch and is_taken):
            more += self._straddle(target)
        more += self._stall(block, target, more)
        return Cost(more, 0, {pc: more})

    def arrival(self, call: int, target: int) -> Cost:
        """From any return to `target`. The return's two cycles cover each wait for a result."""
        return Cost(more := self._straddle(target), 0, {call: more})

    def _straddle(self, target: int) -> int:
        return self._table.straddle * (
            target % 4 == 2 and self._image.instruction(target).size == 4
        )

    def _stall(self, block: Block, target: int, gap: int) -> int:
        """For how long the two instructions at `target` wait for the two before them."""
        before, first = [op for _, op in block.code[-2:]], self._image.instruction(target)
        after = [first]
        if first.target(target) is None and first.name not in _JUMPS:
            after.append(self._image.instruction(target + first.size))
        if len(before) < 2 and first.float_sources:  # at worst, the one before wrote its operand
            before.insert(0, Instruction("fsgnj.s", float_rd=first.float_sources[0]))
        elif len(before) < 2 and first.csr in (Csr.FFLAGS, Csr.FCSR):
            before.insert(0, Instruction("fsgnj.s", float_rd=0))
        bubbles = [Instruction("addi")] * gap
        together = sum(self._run([*before, *bubbles, *after]))
        apart = sum(self._run(before)) + gap + sum(self._run(after))
        return max(together - apart, 0) + self._table.load_use * _is_late(before[-1], first)

    def _run(self, code: Sequence[Instruction]) -> list[int]:
        """The cycles of each of a straight run of instructions."""
        table, now, cycles = self._table, 0, []
        written: dict[int, int] = {}  # when each f register's writer ended
        before = Instruction("")
        for op in code:
            own = self._own.get(op.name, 1)
            start = now + table.load_use * (_uses_load(before, op) and not _is_late(before, op))
            sources = (_FLAGS,) if op.csr in (Csr.FFLAGS, Csr.FCSR) else op.float_sources
            start = max([start, *(written[e] + table.float_delay for e in sources if e in written)])
            end = start + own + table.instret * ((op.csr or 0) & _INSTRET_BITS == _INSTRET_BITS)
            if op.float_rd is not None:
                written[op.float_rd] = written[_FLAGS] = end
            cycles.append(end - now)
            now, before = end, op
        return cycles


class _Stages(NamedTuple):
    """The latest cycles in which things happen to one instruction. The defaults are the worst in
    which a jump can leave the pipeline, if it retires in cycle 0."""

    decoded: int = -2
    executed: int = -1  # its last cycle in that stage
    retired: int = 0
    word: int = 2  # when the next word of code comes
    has_jumped: bool = True  # so that the fetch stage has no half word in hand
    op: Instruction = Instruction("")


class SharedCycles(Cycles):
    """Follows hw/core/core_fetch.sv and core_execute.sv. No step is sooner for a later start, so
    upper bounds carry through, and a wait for the bus adds no more than its length.

    A block is timed from the default `_Stages`. An edge has the most by which the real way in is
    later than that, a few instructions on: often less than nothing."""

    def __init__(self, image: Image) -> None:
        super().__init__(image)
        self._crossbar = self._table.crossbar[image.chip.memory]
        self._latency = 1 + self._crossbar.fetch  # of any bus cycle with one transfer

    def block(self, block: Block) -> Cost:
        stages, parts, before = self._follow(block.code, _Stages()), {}, 0
        words = (block.end + 3) // 4 - (block.start + 3) // 4  # an edge has a first half word
        for (pc, op), each in zip(block.code, stages, strict=True):
            # `memory` adds the crossbar's cycles to each access.
            added = self._crossbar.atomic if _is_atomic(op) else self._crossbar.access
            parts[pc], before = each.retired - before - added * bool(op.access_bytes), each.retired
            words += (_WRONG_PATH + 1) * (op.name == "fence.i")
        return Cost(sum(parts.values()), words, parts)

    def edge(self, block: Block, target: int, is_taken: bool) -> Cost:
        pc, last = block.code[-1]
        if last.name in ("jalr", "mret"):
            return self.arrival(pc, target)
        stages = self._follow(block.code, _Stages())
        now, words = stages[-1], 0
        if _is_predicted(last):
            words = target % 4 // 2 + _PREFETCHED
        if last.name != "jal" and last.target(pc) is not None and _is_predicted(last) != is_taken:
            words = target % 4 // 2 + _WRONG_PATH
            # The wrong way can ask for one more word, in the last cycle before it is left.
            is_late = self._can_be_late(block)
            now = self._redirected(now, 2 * is_late or self._straddle(pc + last.immediate))
        ahead = self._ahead(target)
        real, usual = self._follow(ahead, now)[-1], self._follow(ahead, _Stages())[-1]
        later = max(real.executed - usual.executed, real.retired - usual.retired)
        later = max(later, real.word - usual.word)
        more = later - stages[-1].retired
        kernel = self._image.kernel.code
        if last.csr == Csr.MSTATUS or (target in kernel and pc not in kernel):
            more = max(more, 0)  # a section or a job may start or end here
        if any(op.float_sources or op.csr in (Csr.FFLAGS, Csr.FCSR) for _, op in ahead[:2]):
            more += self._stall(block, target, 0)
        return Cost(more, words, {target if block.successors and not last.rd else pc: more})

    def arrival(self, call: int, target: int) -> Cost:
        return Cost(0, target % 4 // 2 + _WRONG_PATH, {call: 0})

    def _can_be_late(self, block: Block) -> bool:
        last = block.code[-1][1]
        if len(block.code) > 1:
            return _is_late(block.code[-2][1], last)
        return last.name in ("beq", "bne") and not last.rs2

    def _ahead(self, pc: int) -> list[tuple[int, Instruction]]:
        """The instructions that surely follow one another from here."""
        code = []
        for _ in range(_LOOKAHEAD):
            code.append((pc, op := self._image.instruction(pc)))
            if op.name in (*_JUMPS, *TRAPS) or op.target(pc) is not None or op.csr == Csr.MSTATUS:
                break
            pc += op.size
        return code

    def _redirected(self, now: _Stages, later: int = 0) -> _Stages:
        """The execute stage sends the fetch stage elsewhere, which first awaits its word."""
        word = max(now.executed + later, now.word) + self._latency
        return now._replace(word=word, has_jumped=True)

    def _follow(self, code: Sequence[tuple[int, Instruction]], now: _Stages) -> list[_Stages]:
        found, latency, before = [], self._latency, Instruction("")
        for (pc, op), cycles in zip(code, self._run([op for _, op in code]), strict=True):
            # The table's cycles have the waits for floats, and some that the pipeline has here.
            cycles -= self._table.load_use * (_uses_load(before, op) and not _is_late(before, op))
            cycles = 1 if op.name in _JUMPS else cycles + _is_atomic(op) * (latency - 1)
            word, decoded = now.word + latency * now.has_jumped * self._straddle(pc), now.executed
            if needs_word := now.has_jumped or pc % 4 == 0 or op.size == 4:
                # A word that misses the cycle in which an access starts must wait for its end.
                missed = min(word + 1, now.retired) if now.op.access_bytes else word
                decoded = max(decoded, word, missed)
            waits = _uses_load(now.op, op) and not _is_late(now.op, op)
            executed = max(decoded + 1, now.retired + self._table.load_use * waits) + cycles - 1
            if needs_word or _is_predicted(op):
                word = max(decoded, word) + latency
            retired = executed + (latency if op.access_bytes else 1)
            now = _Stages(decoded, executed, retired, word, _is_predicted(op), before := op)
            found.append(now := self._redirected(now) if op.name == "fence.i" else now)
        return found
