"""What an application does, in a run or in its code, that a task set has no place for."""

from collections.abc import Iterator

from smartos.analysis.application import interrupts
from smartos.analysis.application.overlaps import MASKING
from smartos.analysis.application.run import Run, Subject
from smartos.analysis.binary.known_calls import CONTROLS, CRITICAL, RAISE, TASK_LOCK
from smartos.analysis.model import KINDS, MUTEX, RESOURCE
from smartos.chip import memory_map
from smartos.program import api
from smartos.program.api import Action
from smartos.program.riscv import Interrupt
from smartos.tracing.scheduler import KERNEL_WORK


class Checks:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.notes: list[str] = []  # on what `find` has allowed, and the user should know

    def find(self) -> Iterator[str]:
        """Each unmodelled behaviour, as a sentence."""
        run = self.run
        if run.result.outcome.reason == "fault":
            yield f"the run ended with a {run.result.message.splitlines()[0]}"
        for task in run.tasks:
            yield from (
                self._about_background(task) if task.is_background else self._about_jobs(task)
            )
        for each in run.cut_short:
            if each.figures.jobs or each.handler:
                work = "run" if each.handler else "job"
                yield (
                    f"the run ended in the longest {work} of {each.name} so far, "
                    f"so its time is unknown: see --time{run.place(each.entry)}"
                )
        for each in (*run.periodic, *run.handlers):
            yield from self._about_nesting(each)
        for actor, texts in run.observer.unmodelled.items():
            yield from (f"{actor.name} {each}" for each in sorted(texts))
        yield from self._about_interrupts()
        for each in (*run.tasks, *run.handlers):
            yield from self._about_code(each)
        yield from self._about_control()
        yield from self._about_untaken_locks()

    def _about_jobs(self, task: Subject) -> Iterator[str]:
        seen, place = task.figures, self.run.place
        for kind, target in sorted(seen.waits):
            if kind not in (*KINDS, "release"):
                yield f"{task.name} has a wait of the kind {kind}" + f", on {target}" * bool(target)
        if len(seen.priorities) > 1:
            yield f"{task.name} changes its priority"
        if not seen.jobs:
            text = f"no job of {task.name} ended in the run, so its time is unknown: see --time"
            yield text + place(task.entry)
        elif task.actor.periodic and seen.worst_response <= task.actor.periodic.deadline:
            if seen.deadline_misses:
                text = (
                    f"a job of {task.name} was still running past its deadline when the run ended"
                )
                yield text + place(task.entry)

    def _about_background(self, task: Subject) -> Iterator[str]:
        """A task with no period does no harm if it only computes, below all that have one."""
        seen, core, head = task.figures, task.actor.core, f"{task.name} is not periodic, and"
        highest = max([task.actor.priority, *seen.priorities])
        others = (each.actor for each in self.run.periodic)
        below = [each.name for each in others if each.core == core and each.priority <= highest]
        if below:
            yield f"{head} nothing limits how long it keeps {below[0]} from core {core}"
        elif seen.uses:
            yield f"{head} nothing limits how often it takes {next(iter(seen.uses)).name}"
        elif seen.waits:
            yield f"{head} has a wait of the kind {min(seen.waits)[0]}"
        else:
            self.notes.append(
                f"{head} has no deadline or bound: it must stay below every periodic task of core "
                f"{core}"
            )

    def _about_nesting(self, subject: Subject) -> Iterator[str]:
        """An inner lock does no harm if nobody can ever wait for it: `overlaps` has its time."""
        run = self.run
        for lock, use in subject.figures.uses.items():
            users = [each for each in (*run.periodic, *run.handlers) if lock in each.figures.uses]
            masks = lock.kind in MASKING and len({each.actor.core for each in users}) == 1
            if use.inside and not masks and not (lock.kind == MUTEX and len(users) == 1):
                outer = min(each.name for each in use.inside)
                sites = [
                    e.site for e in subject.reach.takes if self._lock_of(e.argument) == lock.name
                ]
                yield (
                    f"{subject.name} takes {lock.name} while it holds {outer}: locks may not nest"
                    + run.place(sites[0] if sites else subject.entry)
                )

    def _lock_of(self, address: int | None) -> str:
        return self.run.kernel.object_name(address) if address else ""

    def _about_interrupts(self) -> Iterator[str]:
        """Those that the task set lacks: of drivers, of the timer, and IPIs of unknown cause."""
        run, clint = self.run, memory_map.load().regions["clint"]
        for actor in run.observer.summary.actors:
            if actor.kind == "handler" and all(each.actor is not actor for each in run.handlers):
                yield f"the driver {actor.name} interrupts core {actor.core} at no known rate"
        routines = [each.handler for each in run.handlers if each.handler]
        served = {each.core for each in routines if each.source == interrupts.software_source()}
        unserved: dict[int, int | None] = dict.fromkeys(self._cores_with_stray_ipis())
        for footprint, subject in run.footprints.items():
            for cause, site in footprint.sites.items():
                if isinstance(cause, tuple):
                    if (
                        cause[0] is Action.RAISE
                        and cause in footprint.causes
                        and cause[1] not in served
                    ):
                        unserved[cause[1]] = site
                elif 0 <= cause - clint.base < clint.window and cause in footprint.writes:
                    who = subject.name if subject else "a task"
                    yield f"{who} writes the kernel's timer registers{run.place(site)}"
        for core in sorted(unserved.keys() & {each.actor.core for each in run.periodic}):
            if where := unserved[core]:
                why = f"raiseInterrupt is called for core {core}, which has no handler for it"
            else:
                why = f"other cores wake or interrupt core {core}, and no lock accounts for that"
            yield f"{why}, so it takes inter-core interrupts at no known rate{run.place(where)}"

    def _cores_with_stray_ipis(self) -> set[int]:
        """Those that took IPIs, though they have no handler and no mutex or resource."""
        run = self.run
        expecting = {each.actor.core for each in run.handlers}
        for task in run.periodic:
            if any(each.kind in (MUTEX, RESOURCE) for each in task.figures.uses):
                expecting.add(task.actor.core)
        background = [each.actor.core for each in run.tasks if each.is_background]
        return {
            actor.core
            for actor, seen in run.observer.summary.actors.items()
            if (actor.kind, actor.name) == ("kernel", KERNEL_WORK[Interrupt.SOFTWARE])
            and seen.runs > background.count(actor.core)  # one to create each
        } - expecting

    def _about_code(self, subject: Subject) -> Iterator[str]:
        """What the ELF file has, whether or not the run came to it."""
        run, name, uses = self.run, subject.name, subject.figures.uses
        for text, site in subject.reach.unmodelled.items():
            yield f"{name} {text}{run.place(site)}"
        taken = {*(each.name for each in uses), *(each.kind for each in uses)}
        if subject.handler:
            taken.add(CRITICAL)
        if run.observer.unmodelled.get(subject.actor):
            taken.add(TASK_LOCK)
        if any(action is Action.RAISE for action, _ in subject.footprint.causes):
            taken.add(RAISE)
        missed: dict[str, None] = {}
        for call, what, argument, by_pointer, site in subject.reach.takes:
            lock = self._lock_of(argument) if what in KINDS else ""
            if (lock or what) in taken or (what == RAISE and not by_pointer):  # see `interrupts`
                continue
            if what in KINDS and not by_pointer:
                yield (
                    f"{name} can take {lock or 'a ' + what}, but did not in the run, so that "
                    f"section is unknown: see --time{run.place(site)}"
                )
            else:
                missed[call] = None
        if missed:
            *most, last = missed
            calls = f"{', '.join(most)} and {last}" if most else last
            self.notes.append(
                f"{name} can call {calls}, which no bound counts, since no job that ended in that "
                "run did"
            )

    def _about_control(self) -> Iterator[str]:
        """Calls that no task or handler is seen to make, such as those of start-up code."""
        run = self.run
        told = [text for each in (*run.tasks, *run.handlers) for text in each.reach.unmodelled]
        for call in run.kernel.calls.values():
            said = f"{call.name}, {CONTROLS}"
            if call.does is Action.CONTROL and not any(said in each for each in told):
                yield f"the program calls {said}"

    def _about_untaken_locks(self) -> Iterator[str]:
        """The application's. The kernel's own have other names in a trace than in the ELF file."""
        run, ipc = self.run, memory_map.load().regions["ipc_ram"]
        taken = {each.name for each in run.observer.summary.locks}
        prefixes = tuple(each for kind in KINDS for each in api.load().objects[kind].prefixes)
        for name, address in run.kernel.program.symbols.items():
            is_lock = name.startswith(prefixes) and run.kernel.object_name(address) == name
            if is_lock and 0 <= address - ipc.base < ipc.window and name not in taken:
                yield f"{name} was never taken in the run, so its sections are unknown: see --time"
