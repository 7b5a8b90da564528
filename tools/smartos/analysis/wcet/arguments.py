"""What a call of the kernel is given, and which of its caller's memory it may write."""

from collections.abc import Iterator
from functools import partial

from smartos.analysis.wcet import times
from smartos.analysis.wcet.executor import Executor, Frame
from smartos.analysis.wcet.memory import stack_offsets
from smartos.analysis.wcet.premises import Premises
from smartos.analysis.wcet.ranges import WORD, between
from smartos.analysis.wcet.results import Call, Listed
from smartos.analysis.wcet.state import State, holds_stack_address
from smartos.analysis.wcet.values import Value, add, is_from_stack, scale
from smartos.program import api, internals, roles
from smartos.program.api import Action
from smartos.program.riscv import A0

# Calls on these kinds of object write nothing of the application's, but for a receiver's buffers.
_SELF_CONTAINED = {"mutex", "resource", "spinlock", "semaphore", "event", "condition", "flags"}
_SELF_CONTAINED |= {"barrier", "mailbox", "timer", "pool", "task"}
# How many arguments say what a call acts on, where that is not just its object.
_NAMING = {"sendUntil": 2, "receiveUntil": 2, "waitFlagsUntil": 3, "setFlags": 2, "clearFlags": 2}
_NAMING |= {"waitCondition": 2, "waitConditionUntil": 2, "startTimer": 5, "dmaCopy": 3}
_NAMING |= {"waitAnyUntil": 2, "setTaskPriority": 2, "yield": 0, "sleepUntil": 0, "sleepFor": 0}
_NAMING |= {"initSemaphore": 2, "initResource": 2, "initFlags": 2, "initBarrier": 2}
_NAMING |= {"initMailbox": 4, "initPool": 4, "initRing": 4, "initLatest": 3}
_NAMING |= {"createTask": 8, "createTimer": 8}
_NAMING |= {"spiTransferUntil": 4, "spiTransferPartsUntil": 3, "i2cTransferUntil": 6}
# The arguments that count bytes. Of one that varies, the most stands for all.
LENGTHS = {"spiTransferUntil": (3,), "i2cTransferUntil": (3, 5), "dmaCopy": (2,)}
# The argument that points at what the call fills, and the one that says how many bytes that has.
_FILLS = {"spiTransferUntil": (2, 3), "i2cTransferUntil": (4, 5), "dmaCopy": (0, 2)}
STACKS = {"createTask": 3, "createTimer": 4}  # the next argument counts their words
_LONGEST = 1 << 20  # bytes: more only reflects the width of a type
_MOST_ROWS = 32
# In words: `Wait_t` of <kernel/wait_any.h>, and `SpiTarget_t` and `SpiPart_t` of <dev/spi.h>.
WAIT_WORDS, _TARGET_WORDS, PART_WORDS = 6, 3, 3

_Row = list[Value]


class Arguments:
    """Of one call, in the state before it."""

    def __init__(self, run: Executor, state: State, known: api.Call, premises: Premises) -> None:
        self._run, self._state, self._known, self._premises = run, state, known, premises
        self._forget = partial(forget, run, state)
        self._holds_stack_address = partial(holds_stack_addresses, run, state)
        self._values = state.registers[A0 : A0 + 8]
        self._waits = self._rows(0, WAIT_WORDS) if known.name == "waitAnyUntil" else None
        self._parts = self._rows(1, PART_WORDS) if known.name == "spiTransferPartsUntil" else None

    def _read(self, address: Value, words: int) -> _Row:
        load = self._run.memory.load
        return [load(self._state, add(address, 4 * each), 4) for each in range(words)]

    def _rows(self, number: int, words: int) -> list[_Row] | None:
        """The list at an argument, whose length is the next one."""
        start, count = self._values[number], self._constant(self._values[number + 1])
        if count is None or count > _MOST_ROWS:
            return None
        return [self._read(add(start, 4 * words * each), words) for each in range(count)]

    def _constant(self, value: Value) -> int | None:
        return self._state.facts.constant(value)

    def _most(self, value: Value) -> int | None:
        most = self._state.facts.range(value).view().high
        return most if most <= _LONGEST else self._constant(value)

    def describe(self, frame: Frame, periods: set[int]) -> Call:
        known, state = self._known, self._state
        count, lengths = _NAMING.get(known.name, 1), LENGTHS.get(known.name, ())
        words = (
            self._most(each) if n in lengths else self._constant(each) if n < count else None
            for n, each in enumerate(self._values)
        )
        timeout, ns = times.classify(known, state, periods)
        records = tuple(self._records())
        is_drivers = known.header.startswith("dev/") or known.name == "dmaCopy"
        passed = self._values if is_drivers else self._values[: len(records)]
        on_stack = tuple(n for n, each in enumerate(passed) if stack_offsets(each, state.facts))
        found = [*words]
        if known.name in roles.COPY_A_MESSAGE:
            found[3] = self._constant(self._values[3])
            on_stack = (3,) * bool(stack_offsets(self._values[3], state.facts))
        listed = None if self._waits is None else tuple(map(self._listed, self._waits))
        site = self._run.site(frame.site)
        return Call(
            known, site, tuple(found), timeout, ns, listed, frame.entry, on_stack, records=records
        )

    def _records(self) -> Iterator[tuple[int | None, ...]]:
        if self._waits:
            yield tuple(self._constant(each) for row in self._waits for each in row)
        if self._known.header == "dev/spi.h":
            yield tuple(map(self._constant, self._read(self._values[0], _TARGET_WORDS)))
        if self._parts:
            found = (
                (self._constant(a), self._constant(b), self._most(n)) for a, b, n in self._parts
            )
            yield tuple(each for row in found for each in row)

    def _listed(self, row: _Row) -> Listed:
        kind, address, key, how = map(self._constant, row[:4])
        name = self._run.image.name(kind).removeprefix(internals.KIND_OF_ITEM) if kind else ""
        return Listed(name if name in api.load().objects else "", address, key, how)

    def forget_results(self) -> None:
        """Forgets the memory that the call may write, and notes the addresses that it may keep."""
        known, values, state, memory = self._known, self._values, self._state, self._run.memory
        if known.does is Action.INIT or known.name in STACKS:
            self._forget_set_up()
        elif known.name == "sendUntil":
            if self._holds_stack_address(values[3], self._message_bytes(values[0])):
                memory.escape(state)
        elif (results := self._results()) is not None:
            if known.name == "dmaCopy" and self._holds_stack_address(
                values[1], self._most(values[2])
            ):
                memory.escape(state)
            for address, size in results:
                self._forget(address, size)
        else:
            memory.forget_data(state)
            for each in filter(is_from_stack, values):
                if self._holds_stack_address(each, None):
                    memory.forget_stack(state, -WORD, 0)
                self._forget(each, None)

    def _forget_set_up(self) -> None:
        """The kernel keeps these addresses. It writes there later too, but no application may read
        the words that it has handed over."""
        values = self._values[: _NAMING.get(self._known.name, 1)]
        if any(map(is_from_stack, values)):
            self._run.memory.escape(self._state)
        if stack := STACKS.get(self._known.name):
            self._forget(values[stack], self._most(scale(values[stack + 1], 4)))
        elif self._known.name in ("initRing", "initLatest"):
            self._forget(values[1], None)

    def _results(self) -> list[tuple[Value, int | None]] | None:
        """Each address that it writes, and the most bytes. None if that could be anywhere."""
        known, values = self._known, self._values
        if known.name == "receiveUntil":
            return [(values[2], 1), (values[3], self._message_bytes(values[0]))]
        if known.name in _FILLS:
            return [(values[_FILLS[known.name][0]], self._most(values[_FILLS[known.name][1]]))]
        if self._parts is not None:
            return [(row[1], self._most(row[2])) for row in self._parts]
        if self._waits is not None:
            is_word = [self._listed(row).kind not in ("mailbox", "") for row in self._waits]
            return [
                each
                for row, word in zip(self._waits, is_word, strict=True)
                for each in ((row[4], 4 if word else self._message_bytes(row[1])), (row[5], 1))
            ]
        is_contained = (known.object and known.object.name in _SELF_CONTAINED) or (
            known.does in (Action.RAISE, Action.ENABLE, Action.SET_PRIORITY, Action.SCHEDULE)
            or known.name in ("sleepUntil", "sleepFor", "yield")
            or roles.LOCK_SERVICES.fullmatch(known.name)
        )
        return [] if is_contained else None

    def _message_bytes(self, box: Value) -> int | None:
        address = self._constant(box)
        found = self._premises.mailbox(self._run.image, address, roles.Member.MESSAGE_BYTES)
        return None if address is None else found


def _extent(run: Executor, state: State, address: Value, size: int | None) -> tuple[int, int]:
    """In the stack. With no `size`, it reaches to the end of its frame."""
    start, end = run.stack_extent(state, address)
    offsets = stack_offsets(address, state.facts)
    return start, offsets.high + size if offsets and size is not None else end


def holds_stack_addresses(run: Executor, state: State, address: Value, size: int | None) -> bool:
    if not is_from_stack(address):
        return False
    cells = state.stack.between(*_extent(run, state, address, size))
    return state.stack.is_lossy or any(holds_stack_address(each) for _, each in cells)


def forget(run: Executor, state: State, address: Value, size: int | None) -> None:
    """With no `size`, up to the end of its variable."""
    if is_from_stack(address):
        run.memory.forget_stack(state, *_extent(run, state, address, size))
    if address and not stack_offsets(address, state.facts):
        low, high, _ = state.facts.range(address).view()
        end = run.image.symbols.extent(high).stop if size is None else high + size
        run.memory.forget_data(state, between(low, min(max(high, end - 1), WORD - 1)))
