"""What one stretch of code between two waits asks of its core, its locks and other tasks.

`wcet` gives the application's own work and counts the kernel's calls, and `calls` what each of
those costs.
"""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from smartos.analysis.model import PERIPHERALS, SLEEPING, UNBOUNDED, Access, Use
from smartos.analysis.static import printing, waits
from smartos.analysis.static.actors import Actor
from smartos.analysis.static.calls import MASKED, Calls
from smartos.analysis.static.objects import DEVICE, TASKS, Key, Objects
from smartos.analysis.static.transfers import ANYWHERE, Load, Transfers
from smartos.analysis.static.waits import calls_of
from smartos.analysis.wcet import results
from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.results import MASK, Call, Section, Segment, Stretch, Timeout, Work
from smartos.chip import memory_map
from smartos.chip.arbiters import SINGLE_CYCLE
from smartos.program.api import Action

RAISE, ENABLE, WRITE = "raise", "enable", "write"  # as `Key.kind`
TIMEOUT = "timeout"  # likewise, with the address of a task
_ONE_ATOMIC = Work(0, {results.Access(results.MEMORY, True, True): 1})
_FIRST_STEPS = 3  # a wait for the start, and setting up time slices: as so many contended locks
_ALTERS_ITS_CORE = (Action.SET_PRIORITY, Action.SCHEDULE)


@dataclass
class Job:
    load: Load = field(default_factory=Load)
    uses: list[Use] = field(default_factory=list)
    sleeps: int = 0
    signals: Counter[Key] = field(default_factory=Counter)
    needs_room: set[Key] = field(default_factory=set)  # the mailboxes where a send can wait
    yields: bool = False
    masks: bool = False  # its own code does, which only works within one core
    includes_wait: bool = False
    no_bound: list[str] = field(default_factory=list)
    voids_core: str = ""  # why no task of its core has a bound
    path: Mapping[int, int] = field(default_factory=dict)  # the cycles of each instruction

    def either(self, other: "Job") -> "Job":
        """One that asks no less than each."""
        uses = {(each.lock, n): each for job in (self, other) for n, each in _numbered(job.uses)}
        for number, each in _numbered(self.uses):
            uses[each.lock, number] = _merged([each, uses[each.lock, number]], at_once=False)
        longer = max(self, other, key=lambda each: each.load.cycles)
        return Job(
            self.load.either(other.load),
            list(uses.values()),
            max(self.sleeps, other.sleeps),
            self.signals | other.signals,
            self.needs_room | other.needs_room,
            self.yields or other.yields,
            self.masks or other.masks,
            self.includes_wait and other.includes_wait,
            list(dict.fromkeys(self.no_bound + other.no_bound)),
            self.voids_core or other.voids_core,
            longer.path,
        )


def _numbered(uses: Iterable[Use]) -> Iterator[tuple[int, Use]]:
    """Each with its place among those of its lock, the longest first."""
    seen: Counter[str] = Counter()
    for each in sorted(uses, key=lambda each: -each.length):
        yield seen[each.lock], each
        seen[each.lock] += 1


def _merged(uses: Sequence[Use], at_once: bool = True) -> Use:
    """Of one lock: all in one job if `at_once`, and otherwise any one of them."""
    counts, takes, accesses = [each.count for each in uses], Counter[str](), Load()
    for each in uses:
        takes |= dict(each.takes)
        assert isinstance(each.bus_accesses, tuple)
        accesses = accesses.either(Load(0, each.bus_accesses))
    return Use(
        uses[0].lock,
        sum(counts) if at_once else max(counts),
        max(each.length for each in uses),
        accesses.accesses,
        tuple(takes.items()),
        max(each.sleeps for each in uses),
    )


class Jobs:
    def __init__(
        self,
        image: Image,
        actors: Sequence[Actor],
        objects: Objects,
        transfers: Transfers,
        calls: Calls,
        sliced: Container[int],
    ) -> None:
        """`sliced` has the cores on which equals take turns."""
        self._sliced = sliced
        self._image, self._chip, self._calls = image, image.chip, calls
        self._objects, self._transfers, self.ns = objects, transfers, calls.ns
        self._printing = printing.Printing(image, actors)
        self._is_inspected = any(e.api.does is Action.INSPECT for a in actors for e in calls_of(a))
        self._all_calls = {call: None for actor in actors for call in calls_of(actor)}

    def place(self, address: int) -> str:
        """The line of an instruction, to put at the end of a sentence."""
        known = [each for each in self._image.symbols.lines(address) if each.file]
        best = next((each for each in known if each.in_application), known[0] if known else None)
        return f" ({best})" if best else ""

    def of_segment(self, actor: Actor, segment: Segment) -> Job:
        if actor.is_startup:
            return self._of_start_up(actor, segment)
        job = Job(path=segment.path, yields=actor.core in self._sliced)
        job.load, job.sleeps = self._stretch(actor, segment, job.no_bound)
        job.no_bound[:0] = self._reasons(segment)
        if not actor.entry.stack_in_bank:  # so the kernel's work for it is a rival on the bus
            job.load = job.load.plus(self._transfers.of_kernel(_ONE_ATOMIC, actor.core))
        kernel = [e for call, n in segment.calls.items() for e in self._call(actor, call, n, job)]
        kernel += self._waits(actor, segment, job)
        if self._is_inspected and actor.is_periodic:  # the end of a job counts it under that lock
            kernel.append(
                Use(self._objects.lock(Key(TASKS, 0)), 1, self.ns(self._calls.held_cycles()), ())
            )
        if actor.layer and not segment.after:  # the layer's own steps before its function
            job.load = job.load.plus(self._calls.row("lock", actor.core), _FIRST_STEPS)
        if actor.tick_ns:  # a timer's interrupt runs it, and starts that timer again
            job.load = job.load.plus(self._calls.row("release", actor.core), 2)
        if None in segment.ends and actor.task and not actor.entry.repeats:
            kernel += self._add(job, self._calls.end(actor))
        for section in segment.sections:
            if section.kind != MASK:
                job.uses += self._section(actor, section, job)
            elif not actor.handler:
                kernel += self._section(actor, section, job)
                job.masks = True
        if not actor.routine.is_complete:
            kernel += self._anything(actor, job)
        job.uses += self._by_lock(kernel)
        self._note_writes(segment.work, job)
        used = {each.lock for each in job.uses}
        job.uses = [replace(e, takes=tuple(t for t in e.takes if t[0] in used)) for e in job.uses]
        return job

    def start_up_ns(self, actor: Actor, no_bound: list[str]) -> int:
        """Of one start-up function, which runs alone."""
        segments = actor.routine.segments
        no_bound += (why for each in segments for why in self._reasons(each))
        return self.ns(sum(self._stretch(actor, each, no_bound)[0].cycles for each in segments))

    def _of_start_up(self, actor: Actor, segment: Segment) -> Job:
        """Only its signals matter."""
        job = Job()
        for call, count in segment.calls.items():
            self._note_signals(call, count * len(actor.routine.segments), job)
        for call in () if actor.routine.is_complete else self._all_calls:
            self._note_signals(call, 1, job)
        signals = job.signals.total()
        self._note_writes(segment.work, job)
        is_endless = any(e.api.signals or e.api.does is Action.RAISE for e in segment.repeated)
        is_endless |= bool(segment.unbounded) and job.signals.total() > signals
        if is_endless or not actor.routine.is_complete or waits.recurring(actor.routine.segments):
            job.no_bound.append("it can signal any number of times")
        return job

    def _note_signals(self, call: Call, count: int, job: Job) -> None:
        known = call.api
        if known.signals or (known.wait and known.wait.name == "barrier"):
            job.signals.update(dict.fromkeys(self._objects.keys(call), count))
        if known.does in (Action.RAISE, Action.ENABLE):
            kind = RAISE if known.does is Action.RAISE else ENABLE
            job.signals[Key(kind, call.arguments[0])] += count

    @staticmethod
    def _add(job: Job, work: tuple[Load, list[Use]], count: int = 1) -> list[Use]:
        """Returns its sections."""
        job.load = job.load.plus(work[0], count)
        return [replace(each, count=count * each.count) for each in work[1]]

    def _reasons(self, stretch: Stretch) -> list[str]:
        return [
            f"{each.why}{self.place(each.site)}" + f": {each.advice}" * bool(each.advice)
            for each in stretch.unbounded
        ]

    def of_driver(self, actor: Actor) -> Job:
        assert actor.handler
        key = Key(DEVICE, actor.handler.source)
        waiters = len(self._calls.rivals(actor, [key]))
        if cost := self._calls.path(actor, actor.entry.address, None, waiters):
            job = Job(cost.whole, self._calls.nested(actor, cost, [key], 1))
        else:
            job = Job(self._transfers.of_kernel(ANYWHERE, actor.core))
            job.uses = [Use(self._objects.lock(key), 1, UNBOUNDED, job.load.accesses)]
            job.no_bound = ["its code has no bound"]
        job.signals[key] = 1
        return job

    def _by_lock(self, uses: Sequence[Use]) -> list[Use]:
        names = dict.fromkeys(each.lock for each in uses)
        return [_merged([each for each in uses if each.lock == name]) for name in names]

    def _stretch(self, actor: Actor, stretch: Stretch, no_bound: list[str]) -> tuple[Load, int]:
        """Its work with that of its calls and the time of its sleeps, and the number of those."""
        is_masked = isinstance(stretch, Section) and stretch.kind not in SLEEPING
        load, sleeps = self._transfers.of_code(stretch.work, actor, is_masked), 0
        for call, count in stretch.calls.items():
            pause, place = self._calls.pause(actor, call), self.place(call.site)
            if pause and pause.no_bound:
                no_bound.append(
                    f"{call.api.name} can wait: {pause.no_bound}{place}: {pause.advice}"
                )
            elif pause:
                load, sleeps = load.plus(Load(pause.cycles), count), sleeps + count * pause.sleeps
            if cost := self._calls.cost(actor, call):
                load = load.plus(cost.whole, count)
            else:
                no_bound.append(self._lacks_a_bound(call))
        if stretch.printed:
            waiting = self._printing.wait(actor, stretch)
            polls = Access(PERIPHERALS, waiting.polls, SINGLE_CYCLE)
            load, sleeps = load.plus(Load(waiting.cycles, (polls,))), sleeps + waiting.sleeps
            no_bound += [waiting.no_bound] * bool(waiting.no_bound)
        return load, sleeps

    def _lacks_a_bound(self, call: Call) -> str:
        is_open = call.api.name == "waitAnyUntil" and not call.arguments[1]
        advice = ": give it a list of constant length" * is_open
        return f"{call.api.name} has no bound of its own{self.place(call.site)}{advice}"

    def _call(self, actor: Actor, call: Call, count: int, job: Job) -> list[Use]:
        """Notes what a call does to others. Returns its sections."""
        known, keys, place = call.api, self._objects.keys(call), self.place(call.site)
        wait, pause = waits.kind_of(call), self._calls.pause(actor, call)
        self._note_signals(call, count, job)
        if known.does in _ALTERS_ITS_CORE:
            job.voids_core = (
                f"{actor.name} calls {known.name}, which the analysis does not model{place}"
            )
        if known.does is Action.LOCK and call.timeout not in (Timeout.TRY, Timeout.FOREVER):
            job.signals[Key(TIMEOUT, actor.address)] += count
        if wait == "send" and not pause:
            job.needs_room.update(keys)
        job.yields |= wait == "yield"
        uses = self._calls.sections(actor, call, count)
        if pause and waits.is_transfer(call):
            job.signals.update({Key(WRITE, each.address): count * pause.sleeps for each in keys})
        elif pause and call.api.header.startswith(waits.KERNELS) and wait != "sleep":
            job.load = job.load.plus(self._calls.row("ipi", actor.core), count)  # that ends it
        if pause and wait != "sleep" and known.name != "dmaCopy":
            uses += self._add(job, self._calls.expiry(actor, call), count)
        job.uses += self._claims(actor, call, count, job)
        return uses

    def _claims(self, actor: Actor, call: Call, count: int, job: Job) -> list[Use]:
        """A driver's mutex is held for the whole call."""
        keys = self._objects.claims(call)
        if not keys or not actor.task or call.timeout is Timeout.TRY:
            return []
        pause, cost = self._calls.pause(actor, call), self._calls.cost(actor, call)
        if not pause or pause.no_bound or not cost:
            return [Use(self._objects.lock(each), count, UNBOUNDED, ()) for each in keys]
        if waits.can_time_out(call) and self._calls.rivals(actor, self._objects.keys(call)):
            job.signals[Key(TIMEOUT, actor.address)] += count
        length = self.ns(cost.whole.cycles + pause.cycles)
        takes = tuple((each.lock, each.count) for each in self._calls.sections(actor, call, 1))
        names = map(self._objects.lock, keys)
        return [
            Use(each, count, length, cost.whole.accesses, takes, pause.sleeps) for each in names
        ]

    def _waits(self, actor: Actor, segment: Segment, job: Job) -> list[Use]:
        """A job has the second half of one wait and the first of the next, which are one whole call
        if they are of the same function."""
        uses, costs_by_name = [], dict[str, Load]()
        for call in dict.fromkeys(filter(None, (segment.after, *segment.ends))):
            if cost := self._calls.cost(actor, call):
                costs_by_name[call.api.name] = cost.whole.either(
                    costs_by_name.get(call.api.name, Load())
                )
            else:
                job.no_bound.append(self._lacks_a_bound(call))
            if call in segment.ends:
                uses += self._calls.sections(actor, call, 1)
                job.uses += self._claims(actor, call, 1, job)
        job.includes_wait = bool(segment.ends) and all(
            e and not waits.is_sleep(e) for e in segment.ends
        )
        for each in costs_by_name.values():
            job.load = job.load.plus(each)
        uses = [
            _merged([e for e in uses if e.lock == use.lock], at_once=False)
            for use in self._by_lock(uses)
        ]
        if segment.after and segment.timed_out is not False and waits.can_time_out(segment.after):
            uses += self._add(job, self._calls.expiry(actor, segment.after))
        return uses

    def _section(self, actor: Actor, section: Section, job: Job) -> list[Use]:
        reasons: list[str] = []
        load, sleeps = self._stretch(actor, section, reasons)
        takes: Counter[str] = Counter()
        for call, count in section.calls.items():
            if call.api.does is Action.LOCK:
                keys = (
                    e for key in self._objects.keys(call) for e in self._objects.candidates(key)
                )
                takes.update(dict.fromkeys(map(self._objects.lock, keys), count))
            else:
                takes.update({e.lock: e.count for e in self._calls.sections(actor, call, count)})
            if self._objects.claims(call):
                takes.update(
                    dict.fromkeys(map(self._objects.lock, self._objects.claims(call)), count)
                )
            is_short = call.api.does is Action.LOCK or waits.kind_of(call) == "pool"
            is_short = is_short or bool(self._calls.pause(actor, call))
            if waits.can_wait(call) and not is_short:
                reasons.append(f"it can wait while it holds a lock{self.place(call.site)}")
        reasons += self._reasons(section)
        job.no_bound += reasons
        length = UNBOUNDED if reasons else self.ns(load.cycles)
        key = MASKED if section.kind == MASK else Key(section.kind, section.lock)
        names = map(self._objects.lock, self._objects.candidates(key))
        sleeps *= section.kind in SLEEPING
        takes.pop(self._objects.lock(MASKED), 0) if key == MASKED else None
        return [
            Use(e, section.count, length, load.accesses, tuple(takes.items()), sleeps)
            for e in names
        ]

    def _anything(self, actor: Actor, job: Job) -> list[Use]:
        """Code that could not be followed may do all that any other does, to any object."""
        job.load = job.load.plus(self._transfers.of_code(ANYWHERE, actor))
        job.masks = not actor.handler
        uses = [Use(self._objects.lock(MASKED), 1, UNBOUNDED, ())] * job.masks
        for key in self._objects.all_locks():
            if key.kind not in SLEEPING or not actor.handler:
                found = self._objects.candidates(key)[1:]
                uses += [Use(self._objects.lock(each), 1, UNBOUNDED, ()) for each in found]
        for call in self._all_calls:
            if call.api.does not in (Action.LOCK, Action.UNLOCK):
                uses += self._call(actor, call, 1, job)
        return uses

    def _note_writes(self, work: Work, job: Job) -> None:
        """Those that can start a device. Each start of DMA and each write of the UART's `ier` is
        one. Which of a peripheral's registers start anything is unknown, so all its writes are."""
        spec = memory_map.load()
        for (place, is_write), count in work.places.items():
            if not place or not is_write:
                continue
            for device, name in (("dma", "start"), ("uart", "ier")):
                region = spec.regions[device]
                if (
                    region.base + next(e.offset for e in region.registers if e.name == name)
                    in place
                ):
                    job.signals[Key(WRITE, spec.irq[device])] += count
            for each in self._chip.peripherals:
                if each.irq and 0 <= place.start - each.base < each.window:
                    job.signals |= {Key(WRITE, each.line): 1}
