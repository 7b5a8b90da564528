"""The kernel's memory, as one of its operations finds it.

A few objects stand for all that there can be. Each has a made-up address, so a pointer is one of a
short list of words, and says what it points at and whether that is over the bus. An object that
stands for several has two addresses, so that two pointers to it need not be equal.

A load gives any value that the kernel's invariants allow its member. Only the members that nobody
else can change meanwhile are followed from a store to a load.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.memory import STACK_TOP, THREAD, Memory, stack_offsets
from smartos.analysis.wcet.operations import extend
from smartos.analysis.wcet.results import Entry
from smartos.analysis.wcet.sharing import View, Words
from smartos.analysis.wcet.state import Cells, State
from smartos.analysis.wcet.values import Facts, Value, one_of, unknown
from smartos.analysis.wcet.variables import Variables
from smartos.chip import memory_map
from smartos.chip.arbiters import ATOMIC_CYCLE, SINGLE_CYCLE
from smartos.program import internals

_ROOM = 0x200  # for each made-up object
_SIZES = (1, 2, 4)
_CLINT = memory_map.load().regions["clint"]
_OWN_TIMER = {  # core 1 reaches these without the crossbar
    _CLINT.base + each.offset + word
    for each in _CLINT.registers
    if each.name in ("msip", "mtimecmp")
    for word in range(0, each.stride or 4, 4)
}
# In a tally: bus cycles of the data port, and the cycles with a slave to itself.
TRANSFERS, EXCLUSIVE = "transfers", "exclusive"
UNMASKED = "unmasked"  # those of the bus cycles that may be made with interrupts unmasked
STATUS = -4  # where a state keeps `mstatus.MIE`, among the words of memory

Pointer = tuple[int, ...]  # the words that it can be
Invariants = Mapping[int, Iterable[int]]  # those of the member at each address


class NullPointerError(Exception):
    """No run takes this path: the kernel's lists are never so."""


class Objects(NamedTuple):
    """As core 1 sees them. All cores run the same code."""

    core: Pointer
    other_cores: Pointer
    handler: Pointer
    idle: Pointer
    deferred: Pointer
    caller: Pointer  # the task that makes a call
    local: Pointer  # the one other task that the operation is about, if that is on this core
    remote: Pointer  # and if it is not
    neighbours: Pointer  # the rest of this core's tasks
    waiters: Pointer  # tasks of any core, in the queue of a mutex
    own_data: Pointer  # in ROM or the core's bank, such as a task's period
    callback: Pointer  # a handler's row in ROM, which is below every lock
    lock: Pointer  # the one that the operation is about
    other_locks: Pointer


def objects(image: Image) -> Objects:
    banks = memory_map.load().regions["banks"]
    stride = banks.stride or 0
    free = iter(range(banks.base + stride // 2, banks.base + stride, _ROOM))
    own = ("handler", "idle", "deferred")
    offsets = (image.kernel.layouts.member(f"{internals.CORE}.{each}").offset for each in own)
    return Objects(
        (banks.base,),
        (banks.base + stride, banks.base + 2 * stride),
        *((banks.base + each,) for each in offsets),
        *(tuple(next(free) for _ in range(count)) for count in (1, 1, 1, 2, 2, 2, 1, 1, 2)),
    )


def has_far_tasks(image: Image) -> bool:
    """Whether it can make tasks at run time, whose memory need not be in their cores' banks."""
    return not image.program.symbols.keys().isdisjoint(("createTask", "createTimer"))


class Knowledge(NamedTuple):
    invariants: Invariants
    followed: frozenset[int]  # members that only this core changes, while interrupts are masked
    private: frozenset[int]  # those of them that no interrupt changes either
    at_first: Invariants  # what some of them hold at the start
    swapped: Invariants  # what an atomic update finds, where more is known than of a load


class KernelMemory(Memory):
    def __init__(
        self, image: Image, fixed: Mapping[int, Words], made: Objects, known: Knowledge
    ) -> None:
        super().__init__(image, Variables([]), fixed, Entry(0, 1, True), View({}, frozenset()))
        self._knowledge, self._is_atomic = known, False
        self._span = range(made.core[0], made.other_locks[-1] + _ROOM)
        far = made.remote + made.waiters + made.lock + made.other_locks
        self._has_far_stacks = has_far_tasks(image)
        far += (made.caller + made.local + made.neighbours) * self._has_far_stacks
        self._far = {each // _ROOM for each in far}
        self.loaded: dict[int, set[int]] = {}  # by instruction: the addresses of members
        self._pc, self._members = 0, list[int]()

    def begin(self, state: State) -> None:
        super().begin(state)
        state.data = Cells(lambda _: None, {}, False)
        for address, words in self._knowledge.at_first.items():
            self.set_word(state, address, one_of(words))

    @staticmethod
    def word(state: State, address: int) -> Value | None:
        cell = state.data.get(_cell(address, 4))
        return cell if isinstance(cell, Value) else None

    @staticmethod
    def set_word(state: State, address: int, value: Value | None, size: int = 4) -> None:
        state.data.put(_cell(address, size), value)

    def forget_shared(self, state: State) -> None:
        """What an interrupt or another task may have changed."""
        for cell, value in state.data.between(0, _cell(self._span.stop, 4)):
            if value is not None and cell // 32 not in self._knowledge.private:
                state.data.put(cell, None)

    def count(
        self, state: State, pc: int, address: Value, size: int, is_write: bool, is_atomic: bool
    ) -> None:
        """It comes first in each access, and so notes what `load` and `store` need."""
        choices = (address,) if isinstance(address, int) else state.facts.choices(address) or ()
        found = [each for each in choices if each >= _ROOM]  # to follow NULL would be a fault
        is_known = any(each in self._span or each in self._knowledge.invariants for each in found)
        self._pc, self._is_atomic, self._members = pc, is_atomic, found * is_known
        exact = min(choices) if len(choices) == 1 else None
        if exact is not None and exact < _ROOM:
            raise NullPointerError
        if exact not in _OWN_TIMER and self._is_over_the_bus(address, state.facts):
            state.recent.spend(pc, self._crossbar.atomic if is_atomic else self._crossbar.access)
            state.recent.count(TRANSFERS)
            state.recent.count(UNMASKED, self.word(state, STATUS) != 0)
            # A slave is held for a clock after a bus cycle.
            state.recent.count(EXCLUSIVE, 1 + (ATOMIC_CYCLE if is_atomic else SINGLE_CYCLE))

    def _is_over_the_bus(self, address: Value, facts: Facts) -> bool:
        if not self._local:
            return True
        if members := self._members:
            return any(e not in self._span or e // _ROOM in self._far for e in members)
        if not isinstance(address, int) and address.terms[0] in ((STACK_TOP, 1), (THREAD, 1)):
            return self._has_far_stacks
        return self._image.slave(facts.range(address)) not in self._local

    def load(self, state: State, address: Value, size: int, is_signed: bool = True) -> Value:
        if not (members := self._members):
            if not isinstance(address, int) and address.terms[0] == (THREAD, 1):
                return 0  # the flags of task control, which the analysis does not model
            if isinstance(address, int) or stack_offsets(address, state.facts):
                return super().load(state, address, size, is_signed)
            return extend(unknown(), size, is_signed, state.facts)
        self.loaded.setdefault(self._pc, set()).update(members)
        if len(members) == 1:
            return extend(self._load_member(state, members[0], size), size, is_signed, state.facts)
        words: set[int] = set()
        for member in members:
            value = state.data.get(_cell(member, size))
            known: Iterable[int] | None = self._knowledge.invariants.get(member)
            if not (known := state.facts.choices(value) if isinstance(value, Value) else known):
                return extend(unknown(), size, is_signed, state.facts)
            words.update(known)
        return extend(one_of(words), size, is_signed, state.facts)

    def _load_member(self, state: State, address: int, size: int) -> Value:
        known = self._knowledge
        if self._is_atomic and address in known.swapped:
            return one_of(known.swapped[address])
        value = state.data.get(_cell(address, size))
        if not isinstance(value, Value):
            words = known.invariants.get(address)
            value = one_of(words) if words else extend(unknown(), size, False, state.facts)
            if address in known.followed:
                state.data.put(_cell(address, size), value)
        return value

    def store(self, state: State, address: Value, size: int, value: Value) -> None:
        if stack_offsets(address, state.facts):
            super().store(state, address, size, value)
            return
        if not (members := self._members):
            low, high, _ = state.facts.range(address).view()
            if low < self._span.stop and high >= self._span.start:
                self.forget_shared(state)
        for member in members:
            for other in _SIZES:
                for start in range(member & -other, member + size, other):
                    if state.data.get(_cell(start, other)) is not None:
                        state.data.put(_cell(start, other), None)
        if len(members) == 1 and members[0] in self._knowledge.followed:
            state.data.put(_cell(members[0], size), value)


def _cell(address: int, size: int) -> int:
    """Each member has a cell of its own, however small it is."""
    return 32 * address + 4 * size
