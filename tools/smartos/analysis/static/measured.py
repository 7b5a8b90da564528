"""Fills in from a run what the code does not bound: loops that are no waits, and rates.

A measured stretch keeps all that the code says of it, with each figure raised to the run's worst.
So a slow path that the run did not take still counts, with each such loop taken once.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from smartos.analysis.application import task_set, waits
from smartos.analysis.application.run import Run, Subject
from smartos.analysis.static.actors import Actor
from smartos.analysis.static.derive import Measurements, Program
from smartos.analysis.static.waits import kind_of
from smartos.analysis.wcet import results
from smartos.analysis.wcet.results import MASK, Cause, Place, Section, Segment, Stretch, Work
from smartos.program import names
from smartos.program.names import Symbol
from smartos.program.timing_facts import Rate
from smartos.tracing import events

WAIT_NS = 50_000  # more than any wait's call takes


def needs_times(actor: Actor) -> bool:
    found = [each for segment in actor.routine.segments for each in segment.unbounded]
    is_hopeless = any(each.cause is Cause.POLL for each in found)
    repeated = (each for segment in actor.routine.segments for each in segment.repeated)
    is_hopeless |= any(
        each.api.wait and not each.api.wait.in_job and kind_of(each) for each in repeated
    )
    return bool(found) and not is_hopeless and not actor.is_startup and actor.routine.is_complete


def needs_rate(program: Program, actor: Actor) -> bool:
    source = actor.source
    return bool(
        source and not source.core and not actor.tick_ns and source not in program.facts.rates
    )


class Counts:
    """A listener: for each task and handler, the most passes of some instructions in one job, and
    its time outside the jobs that ended."""

    def __init__(self, program: Program, actors: Sequence[Actor]) -> None:
        puts = (names.find(program.image.program, e) for e in (Symbol.STDOUT_PUT, Symbol.UART_PUT))
        self.puts = [each for each in puts if each]
        stretches = [each for actor in actors for each in actor.routine.segments]
        sites = {call.site for each in stretches for call in each.calls}
        sites |= {section.site for each in stretches for section in each.sections}
        self.points = sorted({*sites, *self.puts})
        self.most: dict[events.Actor, Counter[int]] = defaultdict(Counter)
        self.first: Counter[events.Actor] = Counter()  # up to the end of its first job
        self.last: Counter[events.Actor] = Counter()  # since the end of its latest
        self._now: dict[events.Actor, Counter[int]] = defaultdict(Counter)
        self._ends: dict[events.Actor, int] = {}

    def __call__(self, event: events.Event) -> None:
        if isinstance(event, events.Reached):
            self._now[event.actor][event.address] += 1
        elif isinstance(event, events.Job):
            self.first.setdefault(event.actor, self.last[event.actor] + event.end - event.start)
            self._ends[event.actor], self.last[event.actor] = event.end, 0
            self.most[event.actor] |= self._now.pop(event.actor, Counter())
        elif isinstance(event, events.Running):
            self.last[event.actor] += event.end - max(event.start, self._ends.get(event.actor, 0))


def measurements(
    program: Program, actors: Sequence[Actor], run: Run, counts: Counts, margin: int, exact: bool
) -> tuple[Measurements, list[str]]:
    """And notes on them. With `exact`, the code's own figures do not count."""
    builder = task_set.Builder(run, margin)
    builder.build()
    subjects = {(e.entry, e.actor.core): e for e in (*run.tasks, *run.handlers)}
    segments, rates, no_bound, notes = {}, {}, {}, []
    for actor in program.actors:
        subject = subjects.get((actor.entry.address, actor.core))
        if subject and needs_rate(program, actor) and (gap := subject.figures.least_interval):
            rates[actor] = Rate(gap, 1)
            notes.append(
                f"the rate of {actor.name} is measured: OS_IRQ_RATE({actor.name}, interval, burst) "
                "would say what it can be"
            )
        if not subject or actor not in actors:
            continue
        if why := next(_doubts(subject, builder, counts), ""):
            no_bound[actor] = why
        else:
            measurer = _Measurer(subject, builder, counts, exact)
            segments[actor] = [measurer.segment(each) for each in actor.routine.segments]
            notes += _reasons(actor, run)
    return Measurements(segments, rates, no_bound), notes


def _reasons(actor: Actor, run: Run) -> list[str]:
    found = [each for segment in actor.routine.segments for each in segment.unbounded]
    return [
        f"{actor.name} is measured, because {e.why}{run.place(e.site)}"
        + f": {e.advice}" * bool(e.advice)
        for e in found[:1]
    ]


def _doubts(subject: Subject, builder: task_set.Builder, counts: Counts) -> Iterator[str]:
    """Why the run's figures would mislead."""
    run, seen, head = builder.run, subject.figures, f"{subject.name} "
    if run.result.outcome.reason == "fault":
        yield f"the run that was to measure it ended with a {run.result.message.splitlines()[0]}"
    yield from (f"it {e.removeprefix(head)}" for e in builder.unmodelled if e.startswith(head))
    verdict = waits.judge(run, subject)
    yield from (f"it {text}{run.place(site)}" for text, site in verdict.unbounded.items())
    if verdict.retries and subject not in builder.tasks:
        yield f"it retries a loop on the writes of others{run.place(verdict.retries[0].site)}"
    if not seen.jobs:
        yield f"its code has no bound, and no job of it ended in the run{run.place(subject.entry)}"
    is_longest = counts.last[subject.actor] > seen.worst_execution + WAIT_NS
    has_exited = subject.footprint is run.accesses.exited
    if subject in run.cut_short or (is_longest and not has_exited):
        yield f"the run ended in its longest job so far: see --time{run.place(subject.entry)}"


class _Measurer:
    def __init__(self, subject: Subject, builder: task_set.Builder, counts: Counts, exact: bool):
        self._subject, self._builder, self._exact = subject, builder, exact
        self._run, self._most = builder.run, counts.most[subject.actor]
        self._printed = max((self._most[each] for each in counts.puts), default=0)
        self._first = builder.padded(counts.first[subject.actor])
        self._seen = seen = self._run.recorder.summary.actors[subject.actor]
        self._ns = builder.padded(max(seen.worst_execution, seen.worst_run * bool(subject.handler)))
        self._transfers = seen.most_transfers + builder.refusable(subject)
        self._retries = builder.retries.get(subject, (0, 0))

    def _raised(self, stretch: Stretch, ns: int, transfers: int) -> dict[str, object]:
        cycles = -(-(ns + self._retries[0]) * self._run.chip.clock_hz // 10**9)
        old = Work() if self._exact else stretch.work
        # The run does not say where its transfers went, so those beyond the code's go anywhere.
        known = sum(
            n for each, n in old.accesses.items() if each.slave in ("shared_ram", "ipc_ram")
        )
        more = max(transfers + self._retries[1] - known, 0)
        accesses = Counter(old.accesses) + Counter({self._anywhere(stretch): more})
        places = (
            {**stretch.work.places, Place(None, is_write=True): more}
            if more
            else stretch.work.places
        )
        return {
            "work": replace(old, cycles=max(old.cycles, cycles), accesses=accesses, places=places),
            "calls": {call: max(n, self._most[call.site]) for call, n in stretch.calls.items()},
            "printed": max(stretch.printed, self._printed) if stretch.printed else 0,
            "unbounded": (),
        }

    @staticmethod
    def _anywhere(stretch: Stretch) -> results.Access:
        memories = (results.STACK, results.MEMORY, "shared_ram", "ipc_ram", "rom", "bank")
        in_memory = all(each.slave.startswith(memories) for each in stretch.work.accesses)
        is_atomic = any(each.is_atomic for each in stretch.work.accesses)
        return results.Access(results.MEMORY if in_memory else results.UNKNOWN, True, is_atomic)

    def segment(self, segment: Segment) -> Segment:
        if not segment.unbounded and not self._exact:
            return segment
        is_start = not segment.after and self._subject.is_background
        ns = self._first if is_start else self._ns
        sections = tuple(self._section(each, ns) for each in segment.sections)
        unseen = tuple(each for section in sections for each in section.unbounded)
        raised = self._raised(segment, ns, self._transfers) | {"unbounded": unseen}
        return replace(segment, **raised, sections=sections)  # type: ignore[arg-type]

    def _section(self, section: Section, whole: int) -> Section:
        """One that the run did not enter keeps the code's figures, or its lack of them."""
        name = self._run.kernel.object_name(section.lock) if section.lock else None
        seen = [
            (use, self._run.observer.overlaps.worst.get((self._subject.actor, lock)))
            for lock, use in self._seen.uses.items()
            if lock.kind == section.kind and name in (None, lock.name)
        ]
        count = max(section.count, self._most[section.site], *(e.most_per_job for e, _ in seen))
        if section.kind == MASK:  # a run does not show every way of masking
            count = max(count, *(e.most_per_job for e in self._seen.uses.values()), self._printed)
        if not section.unbounded:
            return replace(section, count=count)
        if section.kind != MASK and not seen:
            return section
        times = [max(use.worst_execution, union.execution if union else 0) for use, union in seen]
        ns = self._builder.padded(max(times)) if times else whole
        raised = self._raised(section, ns, self._transfers)
        return replace(section, **raised, count=count)  # type: ignore[arg-type]
