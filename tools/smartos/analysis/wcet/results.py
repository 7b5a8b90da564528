"""What the analysis says of one task or handler. Addresses of code are those of instructions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from smartos.program import api

STACK, MEMORY, UNKNOWN = "stack", "memory", "unknown"  # as `Access.slave`
MASK, HOLD = "mask", "hold"  # as `Section.kind`; the second is of a kernel lock, in the kernel
TRANSFERS = ("dev/spi.h", "dev/i2c.h", "drv/dma.h")  # the headers whose waits end by themselves


class Entry(NamedTuple):
    """A function that the kernel runs: a task's, a handler's or a callback."""

    address: int
    core: int
    repeats: bool  # called again after it returns, as a periodic task's or a handler is
    is_handler: bool = False  # it starts with interrupts masked
    stack_in_bank: bool = True  # as that of a task from `createTask` need not be
    argument: int | None = None  # of such a task, if it is known
    handle: int = 0  # of a layer's task


class Access(NamedTuple):
    """`slave` is a region of spec/map.toml, "bank N" from 1, or a peripheral's name. It is STACK
    for the caller's stack and the kernel's data beside it, MEMORY if it could be any of the
    memories, and UNKNOWN if it could be a device too."""

    slave: str
    is_write: bool = False
    is_atomic: bool = False


class Place(NamedTuple):
    """Where an access goes: a whole variable, a device's register, or None if that is unknown."""

    addresses: range | None
    is_write: bool = False


@dataclass(frozen=True)
class Work:
    """Code's own time, alone on the chip, with devices that answer at once. It leaves out the
    insides of each `Call`. Each figure is the most over all paths, by itself."""

    cycles: int = 0
    accesses: Mapping[Access, int] = field(default_factory=dict)
    places: Mapping[Place, int] = field(default_factory=dict)  # all but those of the stack
    fetches: int = 0  # bus cycles of the fetch port, on `shared`
    burnt: int = 0  # of `cycles`, those in which `burnFor` spins; the counts above leave them out


class Timeout(Enum):
    """How the time argument of a call was made."""

    TRY = auto()  # it is 0
    FOREVER = auto()  # or the call has no such argument
    AFTER = auto()  # `ns` from a reading of the clock in the same segment, or from the call
    EVERY = auto()  # `ns` later than in the task's last call with an absolute time
    UNKNOWN = auto()


class Listed(NamedTuple):
    """An entry in the list of `waitAnyUntil`. The kind of its object is empty if it is unknown."""

    kind: str
    address: int | None
    key: int | None
    how: int | None


@dataclass(frozen=True)
class Call:
    """A call of the kernel that the analysis counts, and does not enter."""

    api: api.Call
    site: int  # the innermost call in the application's own code
    arguments: tuple[int | None, ...] = ()  # a0 to a7: the known ones that say what it acts on
    timeout: Timeout = Timeout.FOREVER
    ns: int = 0
    objects: tuple[Listed, ...] | None = None  # None if the list is unknown, or it has none
    entry: int = 0  # of the kernel's function
    on_stack: tuple[int, ...] = ()  # a driver's arguments, or a message, in the caller's stack
    meets_timeouts: bool = True  # another waiter of its object may have one, or be a proxy
    records: tuple[tuple[int | None, ...], ...] = ()  # the words at its first arguments, if needed
    refusal: str = ""  # why the analysis cannot model this call of a layer


class Cause(Enum):
    LOOP = auto()
    POLL = auto()  # a loop with no counter that reads a device, the time or a word of others
    RETRY = auto()  # a loop around `sc.w` or `amocas`
    RECURSION = auto()
    POINTER = auto()  # a call or jump whose target is unknown
    HELD = auto()  # a lock that may never be released
    OTHER = auto()


@dataclass(frozen=True)
class Unbounded:
    """Why some code has no bound."""

    cause: Cause
    address: int
    site: int  # the same, or if it is in a library the application's call that led there
    why: str  # such as "a loop has no bound"
    advice: str = ""  # such as "put OS_LOOP_BOUND(n); first in its body"
    iteration: Work | None = field(default=None, compare=False)  # of a loop: once round it


@dataclass(frozen=True)
class Stretch:
    """All the paths between two points. With anything `unbounded`, the figures are no bounds, but
    still name each call and place that the analysis could follow the code to."""

    work: Work
    calls: Mapping[Call, int]  # the most of each
    printed: int  # the most bytes for the console, each a call of `os_console_put`
    unbounded: tuple[Unbounded, ...]
    path: Mapping[int, int]  # the cycles of each instruction on the longest path
    repeated: frozenset[Call]  # those of `calls` that are in a loop with no bound


@dataclass(frozen=True)
class Section(Stretch):
    """From the return of a lock call to the unlock call, or to the last unlock of the locks that
    were taken meanwhile, if that is later. `calls` has the lock calls of those."""

    kind: str  # of lock, from spec/api.toml, or MASK
    lock: int | None  # None if it is unknown, and for MASK
    site: int
    count: int  # the most in one segment
    inside: tuple[tuple[str, int | None], ...]  # the kind and lock of each section around it


@dataclass(frozen=True)
class Segment(Stretch):
    """From the entry, or the return of a call that ends a segment, to the next such call or the
    entry's return. Paths that end in an exit or a fault are left out. `calls` lacks `ends`."""

    after: Call | None  # None for the entry
    timed_out: bool | None  # whether `after` did; None if that is not told apart
    ends: tuple[Call | None, ...]  # None for the return; empty if all its paths exit or never end
    sections: tuple[Section, ...]  # those that begin in it


@dataclass(frozen=True)
class Routine:
    entry: Entry
    segments: tuple[Segment, ...]
    stack_bytes: int | None  # below the entry's own `sp`, kernel calls included
    is_complete: bool  # False if it can run code that the analysis could not follow
    loops: Mapping[int, int | None]  # by head: the most times round, or None
    edges: frozenset[tuple[int, int]]  # each jump, call and return, but in a library with no bound
    stack_escapes: bool = True  # other code may come by an address in its stack
    peaks: tuple[int | None, ...] = ()  # see ledgers.py; None if it can keep ever more blocks


def waits(call: Call) -> bool:
    """Whether a call can wait for anything but a lock. By default, those end a segment."""
    is_lock = call.api.does is api.Action.LOCK
    return call.api.wait is not None and not is_lock and call.timeout is not Timeout.TRY


EndsSegment = Callable[[Entry, Call], bool]
