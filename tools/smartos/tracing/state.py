"""What the tracker remembers of cores and of those that run on them."""

from dataclasses import dataclass, field

from smartos.tracing.events import Actor, Arrow, Lock, Wait
from smartos.tracing.probes import TracedCall
from smartos.tracing.wire import LOW_WORD


@dataclass(eq=False, slots=True)
class Call:
    function: TracedCall
    arguments: tuple[int, ...]
    time: int

    @property
    def object(self) -> int:
        return self.arguments[self.function.watched_argument]


@dataclass(eq=False)
class Thread:
    """One life of a task, a handler, or the idle task, of which no event tells."""

    actor: Actor
    core: "Core"
    executed: int = 0  # up to the end of its last stretch on the core, as is the next
    transfers: int = 0
    left: int = 0  # that end
    call: Call | None = None  # that it is in

    held: list[Lock] = field(default_factory=list)
    last_unlock: int = 0
    spun: int = 0

    # Of a task.
    alive: bool = False
    effective_priority: int = 0
    priority: int = 0
    stack_top: int = 0
    ready_since: int | None = None  # while it is ready, and another has the core
    wait: Wait | None = None
    timed_out: bool = False  # until it is ready
    waker: "tuple[Actor, int] | None" = None  # on another core, and when
    arrow: Arrow | None = None  # that ends when it next runs

    # Of a periodic task.
    jobs_ended: int = 0
    job: tuple[int, int, int, int] | None = None  # time, `executed`, `spun`, transfers at its start

    def execution(self, now: int) -> int:
        """Its time on the core so far."""
        return self.executed + (now - self.core.since if self.core.thread is self else 0)

    def all_transfers(self) -> int:
        """Over the crossbar, so far."""
        core = self.core
        return self.transfers + (
            core.count - core.transfers & LOW_WORD if core.thread is self else 0
        )


class Core:
    def __init__(self, number: int, idle_address: int) -> None:
        self.number, self.idle_address = number, idle_address
        self.idle = Thread(Actor("idle", number, "idle"), self)
        self.tasks: list[Thread] = []  # that are alive
        self._others: dict[tuple[str, str], Thread] = {}
        self.thread = self.other("start-up", "start-up")  # has the core
        self.count = 0  # of the core's transfers, in its latest record
        self.since = self.transfers = 0  # the time, and that count, when the thread got the core
        self.task: Thread | None = None  # has the core, or had it until the present interrupt
        self.interrupt: int | None = None  # its cause

    def other(self, name: str, kind: str) -> Thread:
        """A thread that is no task."""
        if (name, kind) not in self._others:
            self._others[name, kind] = Thread(Actor(name, self.number, kind), self)
        return self._others[name, kind]
