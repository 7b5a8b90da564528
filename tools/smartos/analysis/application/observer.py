"""A run's worst cases, as they would be if every byte that it printed had found the UART full."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from smartos.analysis.application.overlaps import Overlaps
from smartos.analysis.application.unfinished import Unfinished
from smartos.analysis.binary.call_graph import CallGraph
from smartos.chip.settings import Chip
from smartos.host.errors import UserError
from smartos.program.api import Action
from smartos.program.names import Symbol
from smartos.tracing.events import Actor, Event, Hold, Job, Reached
from smartos.tracing.summary import Summary

FRAME_BITS = 10
# A byte that waits polls for room three times more. Its other polls only pass the time, and keep
# to the peripherals' port, where another core's access is charged its full wait in any case.
MORE_TRANSFERS, MOST_TRANSFERS = 3, 8

_INSPECTS = "which can wait for the lock of the task that it reads"
_LONG_TEXT = "prints so much in one call that it sleeps whenever the UART is full"


class _Byte(NamedTuple):
    """A byte that was printed, and what a full UART would have added to its job."""

    time: int
    execution: int
    transfers: int


class Observer:
    """A listener. The holder of the console lock is the UART's only writer, so there is room for
    each of its bytes within one frame, whatever was printed before."""

    def __init__(self, graph: CallGraph, chip: Chip) -> None:
        self.summary = Summary()
        self.overlaps, self.unfinished = Overlaps(), Unfinished()
        self.has_printed = False
        self.unmodelled: dict[Actor, set[str]] = defaultdict(set)  # in jobs that ended
        self._frame = -(-FRAME_BITS * -(-chip.clock_hz // chip.baud) * 10**9 // chip.clock_hz)
        stdout = graph.internal(Symbol.STDOUT_PUT)
        calls = [call for each in stdout for call in graph.code.calls(each)]
        puts = [e for e in calls if e.callee in graph.internal(Symbol.UART_PUT) and e.returns_to]
        if graph.internal(Symbol.VFPRINTF) and stdout and not puts:
            raise UserError(f"the kernel has changed, so that {__name__} cannot find its output")
        self._starts = {each.address for each in puts}
        self._ends = {each.returns_to for each in puts}
        # What it means for the model that a task comes to each of these addresses.
        self._outside = {
            each.address: f"calls {each.name}, {_INSPECTS}" for each in graph.doing(Action.INSPECT)
        }
        tries = graph.internal(Symbol.UART_TRY_PUT)
        self._outside |= {each.address: _LONG_TEXT for each in calls if each.callee in tries}
        self._began: dict[Actor, Reached] = {}
        self._bytes: dict[Actor, list[_Byte]] = defaultdict(list)  # in the present job
        self._pending: dict[Actor, set[str]] = defaultdict(set)

    @property
    def points(self) -> list[int]:
        """The instructions that it must hear of."""
        return sorted({*self._starts, *self._ends, *self._outside})

    def __call__(self, event: Event) -> None:
        if isinstance(event, Reached):
            self._reached(event)
            return
        if isinstance(event, Hold | Job) and (printed := self._bytes.get(event.actor)):
            execution, transfers = event.execution, event.transfers
            for each in reversed(printed):
                if each.time < event.start:
                    break
                execution, transfers = execution + each.execution, transfers + each.transfers
            event = replace(event, execution=execution, transfers=transfers)
        if isinstance(event, Job):
            self.has_printed |= bool(self._bytes.pop(event.actor, None))
            self.unmodelled[event.actor] |= self._pending.pop(event.actor, set())
        if isinstance(event, Hold):
            self.overlaps.add(event)
        self.unfinished.add(event, self.summary.actors)
        self.summary(event)

    def _reached(self, event: Reached) -> None:
        actor = event.actor
        if event.address in self._outside and actor.kind != "start-up":
            unmodelled = self._pending if actor.periodic else self.unmodelled
            unmodelled[actor].add(self._outside[event.address])
        if event.address in self._ends and (began := self._began.pop(actor, None)):
            spent, made = event.execution - began.execution, event.transfers - began.transfers
            transfers = min(made + MORE_TRANSFERS, MOST_TRANSFERS) - made
            self._bytes[actor].append(_Byte(event.time, max(self._frame - spent, 0), transfers))
        if event.address in self._starts and actor.periodic:
            self._began[actor] = event
