"""What happened in a run. Times are nanoseconds since reset.

An interval is emitted when it ends, so events do not come in the order of their starts. One that
the end of the run cuts short is emitted then, and is not `finished`.
"""

from collections.abc import Callable
from dataclasses import dataclass

from smartos.program.state import Period


@dataclass(eq=False)
class Actor:
    """Anything that runs on a core. Tasks made one after another with one name and core are one."""

    name: str
    core: int  # from 1
    kind: str  # task, handler (an interrupt's), kernel (its own interrupts) or start-up
    priority: int = 0  # that a task starts with
    periodic: Period | None = None
    stack_words: int = 0
    stack_used_words: int = 0  # down to the lowest stack pointer so far


@dataclass(eq=False)
class Lock:
    name: str
    kind: str  # a kind of lock in spec/api.toml, or critical: each core's `enterCritical`
    ceiling: int = 0  # of a resource, once the run has ended


@dataclass(slots=True)
class Running:
    """An actor runs without a break. For an interrupt, that is from the trap to the unmasking."""

    actor: Actor
    start: int
    end: int
    transfers: int  # over the crossbar


@dataclass(slots=True)
class Ready:
    """A task could run, but another has its core."""

    actor: Actor
    start: int
    end: int


@dataclass(slots=True)
class Inversion:
    """A task is ready or released, but one of lower priority has its core and holds a lock."""

    actor: Actor
    start: int
    end: int
    holder: Actor


@dataclass(slots=True)
class Wait:
    """From leaving the core to being ready again. For a spinlock, from the call to having it."""

    actor: Actor
    start: int
    end: int
    kind: str  # a kind of wait in spec/api.toml
    target: str  # the object's name, if there is one
    lock: Lock | None = None
    holder: Actor | None = None  # of the lock, when the wait began
    timed_out: bool = False
    finished: bool = True


@dataclass(slots=True)
class Deadlock:
    """The kernel has ended the run, because this wait closes a cycle."""

    actor: Actor
    time: int
    target: str


@dataclass(slots=True)
class Attempt:
    """A call that can block, whether or not it did: not for a lock, nor with a time of 0."""

    actor: Actor
    time: int
    kind: str  # a kind of wait in spec/api.toml
    target: str
    until: int = 0  # of `sleepUntil`


@dataclass(slots=True)
class Hold:
    """An actor holds a lock."""

    actor: Actor
    start: int
    end: int
    lock: Lock
    execution: int  # the holder's own time on its core meanwhile
    transfers: int  # and its own transfers
    outer: Lock | None  # the latest other lock that it held when it took this one
    finished: bool = True


@dataclass(slots=True)
class Priority:
    """A task starts, or its effective priority changes."""

    actor: Actor
    time: int
    effective_priority: int  # with ceilings and inheritance
    base: int  # without them


@dataclass(slots=True)
class Arrow:
    """From a wake-up to the task running again, or from a send to the receive's return."""

    kind: str  # wake or message
    source: Actor
    start: int
    actor: Actor
    end: int
    target: str


@dataclass(slots=True)
class Job:
    """A job has ended: of a periodic task, or of a task or handler with an `OS_DEADLINE`."""

    actor: Actor
    number: int  # from 0
    release: int
    start: int
    end: int  # the same time from which the kernel computes the response
    execution: int  # on its core, without interrupts
    spinning: int  # the part of that spent waiting for spinlocks
    transfers: int  # over the crossbar


@dataclass(slots=True)
class Miss:
    """A job has missed its deadline."""

    actor: Actor
    time: int  # the deadline
    number: int  # of the job
    count: int = 1  # above 1 for the rest of a long backlog at the end of the run


@dataclass(slots=True)
class Exceeded:
    """The run has broken a bound that the program declares."""

    actor: Actor
    time: int
    text: str


@dataclass(slots=True)
class Mark:
    """A call of `traceMark`."""

    actor: Actor
    time: int
    text: str


@dataclass(slots=True)
class Reached:
    """An actor executes an instruction that the recorder was asked about."""

    actor: Actor
    time: int
    address: int
    execution: int  # its own time on the core so far
    transfers: int  # and its own transfers


@dataclass(slots=True)
class Pins:
    """All of the chip's pins, when one has changed."""

    time: int
    leds: int
    inputs: int
    tx: int
    rx: int
    bit_ns: float  # the UART's
    user_outputs: int
    user_inputs: int


Event = (
    Running
    | Ready
    | Inversion
    | Wait
    | Deadlock
    | Attempt
    | Hold
    | Priority
    | Arrow
    | Job
    | Miss
    | Exceeded
    | Mark
    | Reached
    | Pins
)
Listener = Callable[[Event], object]


@dataclass(frozen=True)
class Window:
    """The part of a run to trace or draw."""

    start: int = 0
    end: int = 1 << 63

    def has(self, time: int) -> bool:
        return self.start <= time <= self.end

    def clip(self, start: int, end: int) -> tuple[int, int] | None:
        start, end = max(start, self.start), min(end, self.end)
        return (start, end) if start < end else None
