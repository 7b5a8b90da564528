"""One call of a layer, in the state before it, and the steps from which its model is made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from smartos.analysis.wcet import arguments
from smartos.analysis.wcet.executor import Executor, Frame
from smartos.analysis.wcet.layers.facts import HEADER, Layers, Made
from smartos.analysis.wcet.ranges import MASK, between
from smartos.analysis.wcet.results import Call, Cause, Timeout, Unbounded
from smartos.analysis.wcet.state import LAST_CLOCK, LAST_WAKE, MADE, State
from smartos.analysis.wcet.values import Value, is_from_stack, subtract, unknown
from smartos.program import api
from smartos.program.api import Action
from smartos.program.riscv import A0

NOT_MODELLED = "which the analysis does not model"
_UNKNOWN_OBJECT = (
    "on an object that the code does not show: keep its handle in a plain variable that is set once"
)
Outcomes = list[tuple[State, bool | None]]  # each with whether its time ran out, if that is known


class Time(NamedTuple):
    timeout: Timeout = Timeout.FOREVER
    ns: int = 0


FOREVER, AT_ONCE, SOMETIME = Time(), Time(Timeout.TRY), Time(Timeout.UNKNOWN)


class RefusedError(Exception):
    """The argument follows "... calls NAME". With none, the call is sure to be a fault."""


@dataclass
class Caller:
    run: Executor
    state: State
    frame: Frame
    layer: str
    layers: Layers
    count: Callable[[Executor, State, Call], Outcomes]

    def __post_init__(self) -> None:
        self.name, self.site = self.run.image.name(self.frame.entry), self.run.site(self.frame.site)
        self.values = self.state.registers[A0 : A0 + 8]

    # Arguments

    def word(self, number: int) -> int | None:
        return self.constant(self.values[number])

    def constant(self, value: Value) -> int | None:
        return self.state.facts.constant(value)

    def known(self, value: Value, what: str) -> int:
        if (word := self.constant(value)) is None:
            raise RefusedError(f"with {what} that is not a constant")
        return word

    def load(self, address: Value, size: int = 4) -> Value:
        return self.run.memory.load(self.state, address, size, is_signed=False)

    def forget(self, number: int, size: int) -> None:
        arguments.forget(self.run, self.state, self.values[number], size)

    def store(self, number: int, value: Value) -> None:
        """Through an argument, unless that is NULL."""
        if self.values[number]:
            self.run.memory.store(self.state, self.values[number], 4, value)

    def gives_away(self, number: int, size: int) -> None:
        """For a message."""
        if arguments.holds_stack_addresses(self.run, self.state, self.values[number], size):
            self.run.memory.escape(self.state)

    def object(self, *kinds: str) -> tuple[int, Made]:
        """Of the first argument. A handle is taken to be set before it is used."""
        choices = self.state.facts.choices(self.values[0])
        if choices == frozenset([0]):
            raise RefusedError
        handles = sorted((choices or set()) - {0})
        made = self.layers.made.get(handles[0]) if len(handles) == 1 else None
        if not made or made.kind not in kinds:
            raise RefusedError(_UNKNOWN_OBJECT)
        return handles[0], made

    def address(self) -> int:
        """Of an object that the first argument points at."""
        if not (address := self.word(0)):
            raise RefusedError("on an object that the code does not show: make that a global")
        return address

    # Times

    def setting(self, name: str) -> int:
        if (value := self.layers.setting(self.layer, name)) is None:
            raise RefusedError("in a program that never starts the scheduler")
        return value

    def ticks(self, number: int) -> Time:
        """A timeout ends as a tick begins. So it lasts no longer than its ticks, and the next one
        of that length ends no sooner than as many after it."""
        if (ticks := self.word(number)) is None:
            return SOMETIME
        if ticks in (0, MASK):
            return FOREVER if ticks else AT_ONCE
        return Time(Timeout.AFTER, ticks * self.setting("tick_ns"))

    def until_tick(self, tick: Value) -> Time:
        """Notes it as the last."""
        registers = self.state.registers
        last, registers[LAST_WAKE] = registers[LAST_WAKE], tick
        registers[LAST_WAKE + 1] = unknown()
        for timeout, earlier in ((Timeout.EVERY, last), (Timeout.AFTER, registers[LAST_CLOCK])):
            if isinstance(ticks := subtract(tick, earlier), int) and ticks <= MASK // 2:
                return Time(timeout, ticks * self.setting("tick_ns"))
        return SOMETIME

    def read_ticks(self) -> list[State]:
        self.wrapper()
        now = unknown()
        self.state.registers[LAST_CLOCK : LAST_CLOCK + 2] = [now, unknown()]
        return self.returns(now)

    # Steps

    def returns(self, result: Value = 0) -> list[State]:
        self.run.skip(self.state).registers[A0] = result
        return [self.state]

    def _own(self, known: api.Call, words: Sequence[int | None], time: Time) -> Call:
        """Its code is the layer's. `records` has its real arguments, and the size of a message."""
        known = replace(known, name=self.name, header=HEADER + self.layer, until=None, after=None)
        real = [self.word(each) for each in range(4)]
        made = self.layers.made.get(words[0] or 0) if words else None
        records = ((None, *real[1:]) if made else (), (made.number, made.size) if made else ())
        padded = (*words, *[None] * (8 - len(words)))
        return Call(known, self.site, padded, *time, entry=self.frame.entry, records=records)

    def wrapper(self, state: State | None = None, kind: str = "") -> None:
        """Charges the layer's code, but for the calls of the kernel's API that it makes."""
        around = api.load().objects.get(kind)
        known = api.Call("", "", api.Context.ANYWHERE, object=around)
        self.count(self.run, state or self.state, self._own(known, (), FOREVER))

    def _ends(self, call: Call, results: tuple[Value, Value] | None) -> list[State]:
        outcomes = self.count(self.run, self.state, call)
        for state, timed_out in outcomes:
            is_sure = timed_out is not None or call.timeout is Timeout.FOREVER
            state.registers[A0] = results[bool(timed_out)] if results and is_sure else unknown()
        return [each for each, _ in outcomes]

    def like(
        self,
        native: str,
        words: Sequence[int | None],
        time: Time = FOREVER,
        results: tuple[Value, Value] | None = None,
    ) -> list[State]:
        """A call that does what a native one would with these arguments, in code of its own.
        `results` are those of a success and of a timeout."""
        return self._ends(self._own(api.load().calls[native], words, time), results)

    def native(self, name: str, words: Sequence[int | None], time: Time = FOREVER) -> Call:
        known, entry = api.load().calls[name], self.run.image.program.symbols.get(name, 0)
        padded = (*words, *[None] * (8 - len(words)))
        return Call(replace(known, name=self.name), self.site, padded, *time, entry=entry)

    def through(
        self,
        native: str,
        words: Sequence[int | None],
        time: Time = FOREVER,
        results: tuple[Value, Value] | None = None,
    ) -> list[State]:
        """A call that makes a native one. A section has the layer's code at both of its ends."""
        call = self.native(native, words, time)
        kind = call.api.object.name if call.api.object else ""
        self.wrapper(kind=kind)
        states = self._ends(call, results)
        for each in states if call.api.does is Action.LOCK else ():
            result = each.registers[A0]
            self.wrapper(each, kind)
            each.registers[A0] = result
        return states

    def sleep(self, time: Time, is_absolute: bool) -> list[State]:
        return self.through("sleepUntil" if is_absolute else "sleepFor", (), time)

    def make(self, kind: str, count: int = 0, size: int = 0) -> int:
        """A handle, which is new for each time that the caller gets here."""
        registers = self.state.registers
        if (number := self.constant(registers[MADE])) is None or self.run.entry.repeats:
            raise RefusedError("again and again: create each object once, at the start")
        registers[MADE] = number + 1
        made = Made(kind, self.site, count, size)
        return self.layers.handle((self.run.entry, number), made)

    def set_up(self, kind: str, count: int = 0, size: int = 0) -> list[State]:
        """Makes an object, which only start-up code may."""
        handle = self.make(kind, count, size)
        self.only_at_the_start()
        return self.returns(handle)

    def only_at_the_start(self) -> None:
        known = api.Call("", "", api.Context.ANYWHERE, does=Action.INIT)
        self.state.recent.count(self._own(known, (), FOREVER))

    def create(
        self, name: int | None, core: int, priority: int, entry: Value, argument: Value
    ) -> int:
        """A task. A priority of 0 stands for the creator's."""
        function, handle = self.known(entry, "a function"), self.make("task")
        if is_from_stack(argument):
            self.run.memory.escape(self.state)
        words = (handle, name, core, None, 0, priority, function, self.constant(argument))
        call = self.native("createTask", words)
        self.state.recent.count(replace(call, api=replace(call.api, header=HEADER + self.layer)))
        return handle

    def start(self) -> list[State]:
        """The caller's start-up ends, and the call does not return."""
        known = api.Call("", "", api.Context.TASK, does=Action.SCHEDULE)
        self.run.meters.wait(self.state, self._own(known, (), FOREVER))
        return []

    def has_no_bound(self) -> None:
        why = f"{self.name} has no bound of its own"
        self.state.recent.count(Unbounded(Cause.POLL, self.site, self.site, why))

    def refuse(self, why: str) -> list[State]:
        known = api.Call(self.name, HEADER + self.layer, api.Context.ANYWHERE, does=Action.CONTROL)
        self.state.recent.count(Call(known, self.site, (None,) * 8, refusal=why))
        reason = f"it calls {self.name}{',' * why.startswith('which')} {why.partition(':')[0]}"
        self.state.recent.count(Unbounded(Cause.POLL, self.site, self.site, reason))
        for number in (n for n, each in enumerate(self.values[:4]) if is_from_stack(each)):
            self.forget(number, 4)
        self.run.lowest = None
        return self.returns(unknown())


Model = Callable[[Caller], list[State]]


def negative() -> Value:
    return unknown(between(-8, -1))


def only_core(call: Caller, mask: int, advice: str) -> int:
    """From 1. A layer that may choose among several decides as the program runs."""
    mask &= (1 << call.run.image.chip.cores) - 1
    if mask.bit_count() != 1:
        raise RefusedError(f"for a thread whose core is chosen at run time: {advice}")
    return mask.bit_length()
