"""What the tracker remembers of each core, and of the tasks and handlers that run on it."""

from dataclasses import dataclass, field

from smartos.tracing.events import Actor, Arrow, Lock, Wait
from smartos.tracing.probes import TracedCall
from smartos.tracing.wire import LOW_WORD


@dataclass(eq=False, slots=True)
class Call:
    """A call of the API that has not returned yet."""

    function: TracedCall
    arguments: tuple[int, ...]
    time: int
    entries: list[tuple[int, int]] = field(default_factory=list)  # of a list: each object and key

    @property
    def is_try(self) -> bool:
        """Whether its time is 0, so that it cannot wait."""
        place = self.function.time_argument
        return place is not None and not any(self.arguments[place : place + 2])

    @property
    def until(self) -> int:
        """Its time, if that is absolute."""
        if (place := self.function.time_argument) is None or self.function.is_relative:
            return 0
        low, high = self.arguments[place : place + 2]
        return high << 32 | low

    @property
    def object(self) -> int:
        """The address of the object whose stores are watched."""
        return self.arguments[self.function.watched_argument]


@dataclass(eq=False)
class Thread:
    """A task from its start to its end, a handler, or the idle task, which gets no events."""

    actor: Actor
    core: "Core"
    left: int = 0  # when it last left the core
    executed: int = 0  # its time on the core until then
    transfers: int = 0  # and its transfers over the crossbar
    call: Call | None = None  # the call that it is in

    held: list[Lock] = field(default_factory=list)
    last_unlock: int = 0
    spun: int = 0  # its time spent waiting for spinlocks

    # Of a task.
    alive: bool = False
    effective_priority: int = 0
    priority: int = 0
    stack_top: int = 0
    ready_since: int | None = None  # while it is ready, and another has the core
    wait: Wait | None = None
    queue: int = 0  # that it joined last, and the mutex that it waits for: only with a layer
    mutex: int = 0
    due: int = 0  # what its timer was last set to
    timed_out: bool = False  # its timer has ended its wait, and it is not yet ready
    waker: "tuple[Actor, int] | None" = None  # who has woken it from another core, and when
    arrow: Arrow | None = None  # of its wake-up, which ends when it next runs

    # Of a periodic task.
    jobs_ended: int = 0
    job: tuple[int, int, int, int] | None = None  # time, `executed`, `spun`, transfers at its start

    def execution(self, now: int) -> int:
        """Its time on the core so far."""
        return self.executed + (now - self.core.since if self.core.thread is self else 0)

    def all_transfers(self) -> int:
        """Its transfers over the crossbar so far."""
        core = self.core
        return self.transfers + (
            core.count - core.transfers & LOW_WORD if core.thread is self else 0
        )


class Core:
    def __init__(self, number: int, idle_address: int) -> None:
        self.number, self.idle_address = number, idle_address
        self.idle = Thread(Actor("idle", number, "idle"), self)
        self.tasks: list[Thread] = []  # its tasks that have not ended
        self._others: dict[tuple[str, str], Thread] = {}
        self.thread = self.other("start-up", "start-up")  # the one that is running
        self.count = 0  # the core's transfers so far, by its latest record
        self.since = self.transfers = 0  # the time, and that count, when the thread got the core
        self.task: Thread | None = None  # the running task, or the interrupted one
        self.interrupt: int | None = None  # the cause of the interrupt that it is in

    def other(self, name: str, kind: str) -> Thread:
        """The thread of a handler, of start-up code or of the kernel's own work."""
        if (name, kind) not in self._others:
            self._others[name, kind] = Thread(Actor(name, self.number, kind), self)
        return self._others[name, kind]
