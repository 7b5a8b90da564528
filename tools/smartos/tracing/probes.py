"""The rules that tell the simulator which of the kernel's calls and stores to report."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from smartos.program import api, names
from smartos.program.api import Action
from smartos.program.kernel import Kernel
from smartos.program.names import Symbol
from smartos.program.riscv import A0
from smartos.program.state import Phase
from smartos.program.timing_facts import TimingFacts
from smartos.tracing.wire import Rule


@dataclass(frozen=True)
class TracedCall:
    """A call of the API, with what the tracker asks of it for every record."""

    does: Action
    wait: str  # the kind of wait that it can come to, or nothing
    object: str  # the kind of object in its first argument, or nothing
    watched: api.ObjectKind | None  # the object whose stores are reported while it runs
    watched_argument: int
    time_argument: int | None
    is_relative: bool  # that time is a duration
    signals: bool
    ends_job: bool
    sets_label: bool = False


def _traced(call: api.Call, with_causes: bool) -> TracedCall | None:
    """None for a call that can neither wait, nor change anything that a trace shows."""
    watched = call.object if call.object and call.object.word else None
    if call.does is Action.USE and not call.wait:  # it only looks at a mailbox
        watched = None
    if call.mutex is not None:
        watched = api.load().objects["mutex"]
    if call.does is Action.INIT:
        # Only a mailbox has a past to forget: the messages that were not received.
        shows, watched = bool(watched and watched.name == "mailbox"), None
    else:
        shows = call.does in (Action.MARK, Action.CREATE, Action.MASK)
    shows |= with_causes and (call.signals or call.does in (Action.RAISE, Action.INIT))
    if not (shows or watched or call.wait):
        return None
    wait, kind = call.wait.name if call.wait else "", call.object.name if call.object else ""
    ends_job = bool(call.wait and not call.wait.in_job and call.does is not Action.CONTROL)
    timing = (call.time, call.after is not None, call.signals, ends_job)
    return TracedCall(call.does, wait, kind, watched, call.mutex or 0, *timing)


class Probes:
    def __init__(self, kernel: Kernel, facts: TimingFacts) -> None:
        self.kernel, self.facts = kernel, facts
        self.with_causes = bool(facts.deadlines or facts.rates)  # of jobs and of interrupts
        self.calls: list[TracedCall] = []  # a record names one by its index here
        self.rules = b"".join([*self._store_rules(), *self._job_rules(), *self._call_rules()])
        self.rules += b"".join(self._layer_rules())
        self.rules += Rule.LINES.pack() * self.with_causes

    def _store_rules(self) -> Iterator[bytes]:
        addresses = self.kernel.addresses
        yield Rule.PHASE.pack(addresses.phase, self.kernel.phase_value(Phase.RUNNING))
        watched = [addresses.phase, addresses.start_time, addresses.start_time + 4]
        watched += [each for core in addresses.cores for each in (core.wake_list, core.routine)]
        watched += [each for core in addresses.cores for each in core.list_fields.values()]
        for offset in addresses.task_fields.values():
            yield Rule.TASK_FIELD.pack(offset)
            watched += [task.address + offset for task in self.kernel.declared_tasks]
        yield from map(Rule.BYTE.pack, watched)

    def _job_rules(self) -> Iterator[bytes]:
        """A job starts at its task's entry, and ends at the time that the kernel last read before
        it counts the job."""
        for task in self.kernel.declared_tasks:
            if task.periodic:
                yield Rule.POINT.pack(task.entry)
                yield Rule.STAMPED.pack(self.kernel.addresses.jobs_ended[task.address])
        yield from map(Rule.CLOCK.pack, self.kernel.clock_reads())

    def _call_rules(self) -> Iterator[bytes]:
        for entry, call in self.kernel.calls.items():
            if traced := _traced(call, self.with_causes):
                self.calls.append(traced)
                yield Rule.CALL.pack(
                    entry,
                    self.kernel.watched_offset(traced.watched) if traced.watched else 0,
                    target=A0 + traced.watched_argument if traced.watched else 0,
                    text=0 if call.text is None else A0 + call.text,
                    new_task=A0 if call.does is Action.CREATE else 0,
                    masks=call.does is Action.MASK,
                )

    def _layer_rules(self) -> Iterator[bytes]:
        if not (layers := self.kernel.layer_names):
            return
        yield from map(Rule.BYTE.pack, layers.handles)
        plain = TracedCall(Action.COMPUTE, "", "", None, 0, None, False, False, False)
        if entry := names.find(self.kernel.program, Symbol.SET_LABEL):
            self.calls.append(replace(plain, sets_label=True))
            yield Rule.CALL.pack(entry, text=A0 + 2)
        mutex = api.load().objects["mutex"]
        for entry, argument in layers.owner_changers.items():
            self.calls.append(
                replace(plain, wait="mutex", watched=mutex, watched_argument=argument)
            )
            yield Rule.CALL.pack(entry, self.kernel.watched_offset(mutex), target=A0 + argument)
