"""What one stretch of code between two waits asks of its core, its locks and other tasks.

`wcet` gives the application's own work, and counts the kernel's calls. Those on mutexes, resources
and spinlocks are left to `rta`. Any other is charged its longest path. One that takes an object's
kernel lock is also a section on that lock, for its whole length.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from smartos.analysis.model import CRITICAL, PERIPHERALS, SLEEPING, UNBOUNDED, Access, Use
from smartos.analysis.overheads import costs
from smartos.analysis.overheads.program_costs import ProgramCosts
from smartos.analysis.static import printing
from smartos.analysis.static.actors import Actor
from smartos.analysis.static.objects import DEVICE, TASKS, Key, Objects
from smartos.analysis.static.timeouts import Timeouts
from smartos.analysis.static.transfers import ANYWHERE, Load, Transfers
from smartos.analysis.wcet.analyser import Analyser
from smartos.analysis.wcet.results import MASK, Call, Section, Segment, Stretch, Timeout, Work
from smartos.chip import memory_map
from smartos.chip.arbiters import SINGLE_CYCLE
from smartos.program.api import Action

RAISE, ENABLE, TIMEOUT, WRITE = "raise", "enable", "timeout", "write"  # as `Key.kind`
_MASKED = Key(CRITICAL, 0)
# Kinds of object: those over a plain wait queue, and those whose calls have no unmasked fast path.
_ONE_QUEUE = ("event", "semaphore", "mailbox")
_ALWAYS_MASKED = ("event", "mailbox", "flags", "pool", "timer")
_KERNELS = ("kernel/", "arch/")  # the folders of its headers
_ALTERS_ITS_CORE = (Action.SET_PRIORITY, Action.SCHEDULE)


def ends_job(actor: Actor, call: Call) -> bool:
    """A periodic task's sleep for a known time is part of its job."""
    wait = call.api.wait
    if not wait or wait.in_job or call.api.does is Action.CONTROL or call.timeout is Timeout.TRY:
        return False
    return not (actor.is_periodic and _is_nap(call))


def _is_nap(call: Call) -> bool:
    return is_sleep(call) and call.timeout is Timeout.AFTER


def is_sleep(call: Call | None) -> bool:
    return bool(call and call.api.wait and call.api.wait.name == "sleep")


@dataclass
class Job:
    load: Load = field(default_factory=Load)
    uses: list[Use] = field(default_factory=list)
    sleeps: int = 0
    signals: Counter[Key] = field(default_factory=Counter)
    needs_room: set[Key] = field(default_factory=set)  # the mailboxes where a send can wait
    yields: bool = False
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
        analyser: Analyser,
        actors: Sequence[Actor],
        objects: Objects,
        transfers: Transfers,
        kernel: ProgramCosts,
    ) -> None:
        self._analyser, self._objects, self._transfers = analyser, objects, transfers
        self._image, self._chip = analyser.image, analyser.image.chip
        self._actors, self.timeouts = actors, Timeouts(analyser, transfers, kernel)
        self._printing = printing.Printing(analyser.image, actors)
        # Each task's calls that can put it in a queue.
        self._waits_of = {e: [*filter(_can_wait, calls_of(e))] for e in actors if e.task}
        self._timers = Counter(each.core for each in actors if _has_timer(each))
        self._is_inspected = any(e.api.does is Action.INSPECT for a in actors for e in calls_of(a))
        self._all_calls = {call: None for actor in actors for call in calls_of(actor)}

    def ns(self, cycles: int) -> int:
        return max(-(-cycles * 10**9 // self._chip.clock_hz), 1)

    def place(self, address: int) -> str:
        """The line of an instruction, to put at the end of a sentence."""
        known = [each for each in self._image.symbols.lines(address) if each.file]
        best = next((each for each in known if each.in_application), known[0] if known else None)
        return f" ({best})" if best else ""

    def of_segment(self, actor: Actor, segment: Segment) -> Job:
        job = Job(path=segment.path)
        job.load, job.sleeps = self._stretch(actor, segment, job.no_bound)
        job.no_bound[:0] = self._reasons(segment)
        kernel = [e for call, n in segment.calls.items() for e in self._call(actor, call, n, job)]
        kernel += self._waits(actor, segment, job)
        if self._is_inspected and actor.is_periodic:  # the end of a job counts it under that lock
            kernel.append(Use(self._objects.lock(Key(TASKS, 0)), 1, self._held(), ()))
        for section in segment.sections:
            if section.kind != MASK:
                job.uses += self._section(actor, section, job)
            elif not actor.handler:
                kernel += self._section(actor, section, job)
        if not actor.routine.is_complete:
            kernel += self._anything(actor, job)
        job.uses += self._by_lock(kernel)
        self._note_writes(segment.work, job)
        used = {each.lock for each in job.uses}
        job.uses = [replace(e, takes=tuple(t for t in e.takes if t[0] in used)) for e in job.uses]
        return job

    def _reasons(self, stretch: Stretch) -> list[str]:
        return [
            f"{each.why}{self.place(each.site)}" + f": {each.advice}" * bool(each.advice)
            for each in stretch.unbounded
        ]

    def of_driver(self, actor: Actor) -> Job:
        assert actor.handler
        key, timers = Key(DEVICE, actor.handler.source), self._timers[actor.core]
        waiters = len(self._rivals(actor, [key]))
        found = self._analyser.kernel_stretch(
            actor.entry.address, actor.core, None, True, waiters, timers
        )
        job = Job(self._transfers.of_kernel(found.work, actor.core), path=found.path)
        job.no_bound = [f"in its code, {each.why}" for each in found.unbounded[:1]]
        length = UNBOUNDED if found.unbounded else self.ns(job.load.cycles)
        job.uses = [Use(self._objects.lock(key), 1, length, job.load.accesses)]
        job.signals[key] = 1
        return job

    def _held(self) -> int:
        """No call that reads a task keeps its lock as long as one that opens a mutex."""
        return self.ns(costs.table(self._chip)["held"].cycles)

    def _by_lock(self, uses: Sequence[Use]) -> list[Use]:
        names = dict.fromkeys(each.lock for each in uses)
        return [_merged([each for each in uses if each.lock == name]) for name in names]

    def _stretch(self, actor: Actor, stretch: Stretch, no_bound: list[str]) -> tuple[Load, int]:
        """Its work with that of its calls and the time of its sleeps, and the number of those."""
        is_masked = isinstance(stretch, Section) and stretch.kind not in SLEEPING
        load, sleeps = self._transfers.of_code(stretch.work, actor, is_masked), 0
        for call, count in stretch.calls.items():
            if _is_nap(call):
                cycles = -(-call.ns * self._chip.clock_hz // 10**9)
                load, sleeps = load.plus(Load(cycles), count), sleeps + count
            elif (cost := self._cost(actor, call)) is None:
                no_bound.append(f"{call.api.name} has no bound of its own{self.place(call.site)}")
            else:
                load = load.plus(cost[0], count)
        if stretch.printed:
            waiting = self._printing.wait(actor, stretch)
            polls = Access(PERIPHERALS, waiting.polls, SINGLE_CYCLE)
            load, sleeps = load.plus(Load(waiting.cycles, (polls,))), sleeps + waiting.sleeps
            no_bound += [waiting.no_bound] * bool(waiting.no_bound)
        return load, sleeps

    def _rivals(self, actor: Actor, keys: Sequence[Key]) -> list[list[Call]]:
        """For each other task that can be in the queue of one of these objects, its waits there."""

        def is_there(call: Call) -> bool:
            return any(
                e._replace(detail=None).meets(k) for e in keys for k in self._objects.keys(call)
            )

        others = (calls for other, calls in self._waits_of.items() if other is not actor)
        return [found for calls in others if (found := [*filter(is_there, calls)])]

    def _can_meet(self, actor: Actor, keys: Sequence[Key]) -> bool:
        """Whether it, or a driver's handler there, can have the lock of one of these objects."""
        own = [each for call in calls_of(actor) for each in self._objects.keys(call)]
        is_there = any(e._replace(detail=None).meets(key) for e in own for key in keys)
        return is_there or not actor.routine.is_complete or any(e.kind == DEVICE for e in keys)

    def _cost(self, actor: Actor, call: Call) -> tuple[Load, int] | None:
        """A call's longest path, and the most tickets that it takes: each is an atomic."""
        known = call.api
        if is_sleep(call) or known.does in (Action.LOCK, Action.UNLOCK):
            return Load(), 0  # a sleep costs what the end of a periodic job does
        rivals = self._rivals(actor, self._objects.keys(call))
        entry = call.entry or self._image.program.symbols.get(known.name, 0)
        timers = self._timers[actor.core]
        if actor.routine.stack_escapes:  # another core may meet the driver there
            call = replace(call, on_stack=())
        dropped = sum(any(_can_time_out(e) or e.objects for e in own) for own in rivals)
        call = replace(call, meets_timeouts=bool(dropped))
        work = self._analyser.kernel_path(
            entry, actor.core, call, not actor.task, len(rivals), timers
        )
        if not work:
            return None
        kind = known.object.name if known.object else ""
        tickets = sum(count for each, count in work.accesses.items() if each.is_atomic)
        if kind in _ONE_QUEUE:  # a task locks again after each waiter that it drops
            tickets = min(tickets, 1 + dropped * bool(actor.task))
        masked = kind in _ALWAYS_MASKED or not actor.task
        load = self._transfers.of_kernel(work, actor.core, masked)
        if kind == "mailbox" and (message := call.arguments[3]):
            load = load.plus(self._transfers.of_message(work, actor, message))
        return load, max(tickets, 1)

    def _call(self, actor: Actor, call: Call, count: int, job: Job) -> list[Use]:
        """Notes what a call does to others. Returns its sections."""
        known, keys, place = call.api, self._objects.keys(call), self.place(call.site)
        wait = known.wait.name if known.wait and call.timeout is not Timeout.TRY else ""
        if known.signals:
            job.signals.update(dict.fromkeys(keys, count))
        if known.does in (Action.RAISE, Action.ENABLE):
            job.signals[
                Key(RAISE if known.does is Action.RAISE else ENABLE, call.arguments[0])
            ] += count
        if known.does in _ALTERS_ITS_CORE:
            job.voids_core = (
                f"{actor.name} calls {known.name}, which the analysis does not model{place}"
            )
        if known.does is Action.LOCK and call.timeout not in (Timeout.TRY, Timeout.FOREVER):
            job.signals[Key(TIMEOUT, actor.entry.address)] += count
        if wait == "send":
            job.needs_room.update(keys)
        if wait == "pool":
            job.no_bound.append(f"it can wait for a block{place}: take it with a time of 0")
        job.yields |= wait == "yield"
        return self._sections_of(actor, call, count)

    def _sections_of(self, actor: Actor, call: Call, count: int) -> list[Use]:
        cost = self._cost(actor, call)
        if cost and not cost[0].cycles:
            return []
        load, tickets = cost or (self._transfers.of_kernel(ANYWHERE, actor.core), 1)
        length = self.ns(load.cycles) if cost else UNBOUNDED
        keys = self._objects.keys(call)
        if call.api.does is Action.INSPECT:
            length, tickets = (
                self._held(),
                len(self._waits_of) if call.api.name == "findTask" else 1,
            )
        if call.api.does is Action.INIT:
            keys = []
        every = [each for key in keys for each in self._objects.candidates(key)]
        if not every and actor.handler:
            return []
        names = [self._objects.lock(each) for each in every or [_MASKED]]
        return [Use(name, count * tickets, length, load.accesses) for name in names]

    def _waits(self, actor: Actor, segment: Segment, job: Job) -> list[Use]:
        """A job has the second half of one wait and the first of the next, which are one whole call
        if they are of the same function."""
        uses, costs_by_name = [], dict[str, Load]()
        for call in dict.fromkeys(filter(None, (segment.after, *segment.ends))):
            if cost := self._cost(actor, call):
                costs_by_name[call.api.name] = cost[0].either(
                    costs_by_name.get(call.api.name, Load())
                )
            else:
                job.no_bound.append(
                    f"{call.api.name} has no bound of its own{self.place(call.site)}"
                )
            if call in segment.ends:
                uses += self._sections_of(actor, call, 1)
        job.includes_wait = bool(segment.ends) and all(e and not is_sleep(e) for e in segment.ends)
        for each in costs_by_name.values():
            job.load = job.load.plus(each)
        uses = [
            _merged([e for e in uses if e.lock == use.lock], at_once=False)
            for use in self._by_lock(uses)
        ]
        if segment.after and segment.timed_out is not False and _can_time_out(segment.after):
            uses += self._expiry(actor, segment.after, job)
        return uses

    def _expiry(self, actor: Actor, call: Call, job: Job) -> list[Use]:
        """A timeout takes the task off its queue, in its interrupt or in the deferred-work task."""
        inner = self._sections_of(actor, call, 1)
        keys = self._objects.keys(call)
        is_remote = any(self._can_meet(e, keys) for e in self._actors if e.core != actor.core)
        waiters, timers = len(self._rivals(actor, keys)), self._timers[actor.core]
        whole, masked = self.timeouts.of_a_wait(actor, call, waiters, timers, is_remote)
        job.load = job.load.plus(whole)
        length = self.ns(masked.cycles)
        takes = tuple((each.lock, 1) for each in inner)
        return [*inner, Use(self._objects.lock(_MASKED), 1, length, (), takes)] if inner else []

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
                takes.update({e.lock: e.count for e in self._sections_of(actor, call, count)})
            is_short = call.api.does is Action.LOCK or (_is_nap(call) and actor.is_periodic)
            if _can_wait(call) and not is_short:
                reasons.append(f"it can wait while it holds a lock{self.place(call.site)}")
        reasons += self._reasons(section)
        job.no_bound += reasons
        length = UNBOUNDED if reasons else self.ns(load.cycles)
        key = _MASKED if section.kind == MASK else Key(section.kind, section.lock)
        names = map(self._objects.lock, self._objects.candidates(key))
        sleeps *= section.kind in SLEEPING
        takes.pop(self._objects.lock(_MASKED), 0) if key == _MASKED else None
        return [
            Use(e, section.count, length, load.accesses, tuple(takes.items()), sleeps)
            for e in names
        ]

    def _anything(self, actor: Actor, job: Job) -> list[Use]:
        """Code that could not be followed may do all that any other does, to any object."""
        job.load = job.load.plus(self._transfers.of_code(ANYWHERE, actor))
        uses = [Use(self._objects.lock(_MASKED), 1, UNBOUNDED, ())] * (not actor.handler)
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
                    job.signals[Key(WRITE, each.line)] = 1


def calls_of(actor: Actor) -> Iterator[Call]:
    for segment in actor.routine.segments:
        yield from segment.calls
        yield from filter(None, segment.ends)


def _has_timer(actor: Actor) -> bool:
    if not actor.task or actor.is_periodic or not actor.routine.is_complete:
        return bool(actor.task)
    is_timer = any(each.api.wait and each.api.wait.name == "timer" for each in calls_of(actor))
    # A driver can sleep inside a call that has no time of its own.
    is_opaque = any(_can_wait(e) and not e.api.header.startswith(_KERNELS) for e in calls_of(actor))
    prints = any(each.printed for each in actor.routine.segments)
    return is_timer or is_opaque or prints or any(map(_can_time_out, calls_of(actor)))


def _can_wait(call: Call) -> bool:
    return bool(call.api.wait) and call.timeout is not Timeout.TRY


def _can_time_out(call: Call) -> bool:
    return call.timeout not in (Timeout.TRY, Timeout.FOREVER)
