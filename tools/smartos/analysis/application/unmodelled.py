"""What an application does, in a run or in its code, that a task set has no place for."""

from collections.abc import Iterator, Sequence

from smartos.analysis.application.observer import Observer
from smartos.analysis.binary.call_graph import CallGraph
from smartos.analysis.binary.known_calls import CRITICAL, TASK_LOCK
from smartos.analysis.model import KINDS, MUTEX, RESOURCE, SPINLOCK
from smartos.chip import memory_map
from smartos.program import api
from smartos.program.kernel import Kernel
from smartos.program.state import RoutineKind
from smartos.run import runner
from smartos.tracing.events import Actor

IPI = "inter-core interrupt"  # as the recorder names it


class Checks:
    def __init__(
        self,
        result: runner.Result,
        kernel: Kernel,
        graph: CallGraph,
        observer: Observer,
        tasks: Sequence[Actor],
    ) -> None:
        self.result, self.kernel, self.graph, self.observer = result, kernel, graph, observer
        self.figures = observer.summary.actors
        self.periodic = [each for each in tasks if each.periodic]
        self.others = [each for each in tasks if not each.periodic]
        self.handlers = [each for each in self.figures if each.kind == "handler"]
        rows = kernel.routines(RoutineKind.HANDLER)
        self.declared: dict[str, int] = {each.name: each.entry for each in rows}
        self.notes: list[str] = []  # on what `find` has allowed, and the user should know

    def find(self) -> Iterator[str]:
        """Each unmodelled behaviour, as a sentence."""
        if self.result.outcome.reason == "fault":
            yield f"the run ended with a {self.result.message.splitlines()[0]}"
        for actor in self.periodic:
            yield from self._about_periodic(actor)
        for actor in self.others:
            yield from self._about_background(actor)
        for actor in (*self.periodic, *self.handlers):
            yield from self._about_nesting(actor)
        for actor, unmodelled in self.observer.unmodelled.items():
            yield from (f"{actor.name} {each}" for each in sorted(unmodelled))
        yield from self._about_interrupts()
        yield from self._about_code()
        yield from self._about_untaken_locks()

    def _about_periodic(self, actor: Actor) -> Iterator[str]:
        seen = self.figures[actor]
        for kind, target in sorted(seen.waits):
            if kind not in (*KINDS, "release"):
                yield f"{actor.name} has a wait of the kind {kind}" + f", on {target}" * bool(
                    target
                )
        if len(seen.priorities) > 1:
            yield f"{actor.name} changes its priority"
        late = (
            seen.deadline_misses
            and actor.periodic
            and seen.worst_response <= actor.periodic.deadline
        )
        if not seen.jobs:
            yield f"no job of {actor.name} ended in the run, so its time is unknown: see --time"
        elif late and self.result.outcome.reason != "exit":
            yield f"a job of {actor.name} was still running past its deadline when the run ended"
        elif self.result.outcome.reason != "exit":
            for lock, use in seen.uses.items():
                if not use.most_per_job:
                    yield f"{actor.name} took {lock.name} only in a job that did not end"

    def _about_background(self, actor: Actor) -> Iterator[str]:
        """A task with no period does no harm if it only computes, below all that have one."""
        seen, head = self.figures[actor], f"{actor.name} is not periodic, and"
        highest = max([actor.priority, *seen.priorities])
        below = [e.name for e in self.periodic if e.core == actor.core and e.priority <= highest]
        if below:
            yield f"{head} nothing limits how long it keeps {below[0]} from core {actor.core}"
        elif seen.uses:
            yield f"{head} nothing limits how often it takes {next(iter(seen.uses)).name}"
        elif seen.waits:
            yield f"{head} has a wait of the kind {min(seen.waits)[0]}"
        else:
            self.notes.append(
                f"{head} has no deadline or bound: it must stay below every periodic task of core "
                f"{actor.core}"
            )

    def _about_nesting(self, actor: Actor) -> Iterator[str]:
        """An inner lock does no harm if nobody can ever wait for it."""
        for lock, use in self.figures[actor].uses.items():
            users = [e for e in (*self.periodic, *self.handlers) if lock in self.figures[e].uses]
            masks = lock.kind in (SPINLOCK, "critical") and len({e.core for e in users}) == 1
            if use.inside and not masks and not (lock.kind == MUTEX and len(users) == 1):
                outer = min(each.name for each in use.inside)
                yield f"{actor.name} takes {lock.name} while it holds {outer}: locks may not nest"

    def _about_interrupts(self) -> Iterator[str]:
        timed = {each.name for each in self.handlers if self.figures[each].least_interval}
        for name in [*self.declared, *(each.name for each in self.handlers)]:
            if name not in timed:
                yield f"the handler {name} did not run twice, so its rate is unknown"
        expecting = {each.core for each in self.handlers}
        for actor in self.periodic:
            if any(each.kind in (MUTEX, RESOURCE) for each in self.figures[actor].uses):
                expecting.add(actor.core)
        interrupted = {
            actor.core
            for actor, seen in self.figures.items()
            if (actor.kind, actor.name) == ("kernel", IPI)
            and seen.runs > sum(e.core == actor.core for e in self.others)  # one to create each
        }
        for core in sorted(interrupted & {each.core for each in self.periodic} - expecting):
            yield f"core {core} takes interrupts that no handler serves, so their rate is unknown"

    def _about_code(self) -> Iterator[str]:
        """What the ELF file has, whether or not the run came to it."""
        entries = {(each.name, each.core): each.entry for each in self.kernel.declared_tasks}
        for actor in (*self.periodic, *self.others):
            yield from self._about_entry(actor, entries.get((actor.name, actor.core)))
        for name, entry in self.declared.items():
            ran = (each for each in self.handlers if each.name == name)
            yield from self._about_entry(next(ran, Actor(name, 0, "handler")), entry)

    def _about_entry(self, actor: Actor, entry: int | None) -> Iterator[str]:
        reach = self.graph.reach(entry)
        yield from (f"{actor.name} {each}" for each in reach.waits)
        if actor not in self.others:
            yield from (f"{actor.name} waits in a loop that polls, in {e}" for e in reach.polls)
        uses = self.figures[actor].uses
        taken = {*(each.name for each in uses), *(each.kind for each in uses)}
        if actor.kind == "handler":
            taken.add(CRITICAL)
        if self.observer.unmodelled.get(actor):
            taken.add(TASK_LOCK)
        missed: dict[str, None] = {}
        for call, what, address, by_pointer in reach.takes:
            name = self.kernel.object_name(address) if address else ""
            if (name or what) in taken:
                continue
            if what in KINDS and not by_pointer:
                yield (
                    f"{actor.name} can take {name or 'a ' + what}, but did not in the run, so that "
                    "section is unknown: see --time"
                )
            else:
                missed[call] = None
        if missed:
            *most, last = missed
            calls = f"{', '.join(most)} and {last}" if most else last
            self.notes.append(
                f"{actor.name} can call {calls}, which no bound counts, since no "
                "job that ended in that run did"
            )

    def _about_untaken_locks(self) -> Iterator[str]:
        ipc = memory_map.load().regions["ipc_ram"]
        taken = {each.name for each in self.observer.summary.locks}
        prefixes = tuple(each for kind in KINDS for each in api.load().objects[kind].prefixes)
        for name, address in self.result.program.symbols.items():
            is_lock = name.startswith(prefixes) and self.kernel.object_name(address) == name
            if is_lock and 0 <= address - ipc.base < ipc.window and name not in taken:
                yield f"{name} was never taken in the run, so its sections are unknown: see --time"
