"""What the follower remembers of cores and of those that run on them."""

from dataclasses import dataclass, field

from smartos.tracing.events import Actor, Arrow, Lock, Wait
from smartos.tracing.landmarks import Function


@dataclass(eq=False, slots=True)
class Call:
    function: Function
    arguments: tuple[int, ...]
    time: int

    @property
    def object(self) -> int:
        return self.arguments[self.function.word_argument]


@dataclass(eq=False)
class Thread:
    """One life of a task, or a handler. The idle task has one with no actor's kind."""

    actor: Actor
    core: "Core"
    executed: int = 0  # up to the end of its last stretch on the core, as are the next two
    transfers: int = 0
    left: int = 0
    call: Call | None = None  # that it is in

    held: list[Lock] = field(default_factory=list)
    last_unlock: int = 0
    spun: int = 0

    # Of a task.
    alive: bool = False
    rank: int = 0
    priority: int = 0
    stack_top: int = 0
    ready_since: int | None = None  # while it is ready, and another has the core
    wait: Wait | None = None
    waker: "tuple[Actor, int] | None" = None  # on another core, and when
    arrow: Arrow | None = None  # that ends when it next runs

    # Of a periodic task.
    jobs_ended: int = 0
    job: tuple[int, int, int, int] | None = None  # time, `executed`, `spun`, transfers at its start

    def execution(self, now: int) -> int:
        """Its time on the core so far."""
        return self.executed + (now - self.core.since if self.core.thread is self else 0)


class Core:
    def __init__(self, number: int, idle_address: int) -> None:
        self.number, self.idle_address = number, idle_address
        self.idle = Thread(Actor("idle", number, "idle"), self)
        self.tasks: list[Thread] = []  # that are alive
        self._others: dict[tuple[str, str], Thread] = {}
        self.thread = self.other("start-up", "start-up")  # has the core
        self.since = self.transfers = 0  # the time, and the core's count, when it got it
        self.task: Thread | None = None  # has the core, or had it until the present interrupt
        self.interrupt: int | None = None  # its cause

    def other(self, name: str, kind: str) -> Thread:
        """A thread that is no task."""
        if (name, kind) not in self._others:
            self._others[name, kind] = Thread(Actor(name, self.number, kind), self)
        return self._others[name, kind]
