"""How often each job can run. A task or handler gets one `Task` for each of its causes.

A job's cause is what ends the wait before it:

    a sleep or a timeout of t   It comes once in t at most.
    a signal of an object       It is triggered by each part of each actor that can make one.
    a device's interrupt        By the driver's handler, if the wait ends only once for each.
    nothing                     The code before the first wait runs once.

A task that always waits for the same objects has served all signals before it waits. Any other can
leave some waiting in an object: a *backlog*. That is one more part, which comes once in any busy
window. But nothing limits how long a signal waits there, so such a task can have no deadline.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import NamedTuple

from smartos.analysis.model import ONCE, Mailbox, Task
from smartos.analysis.static.actors import Actor
from smartos.analysis.static.jobs import ENABLE, RAISE, WRITE, Job, Jobs
from smartos.analysis.static.objects import Key, Objects
from smartos.analysis.static.waits import WITH_A_TIMEOUT, calls_of, is_sleep, kind_of, recurring
from smartos.analysis.taskfile import MOST_COUNT
from smartos.analysis.wcet.results import Call, Segment, Timeout
from smartos.chip import memory_map
from smartos.program.timing_facts import Rate, Source

MOST_PARTS = 100  # of one task
_ALL, _CONSUME = 1, 2  # FLAGS_ALL, FLAGS_CONSUME
# The waits that end once at most for each signal.
_COUNTED = ("event", "semaphore", "receive", "flags", "any", "timer", "condition", "barrier")
_LOSE_SIGNALS = ("notifyEvent", "clearEvent", "clearFlags")
_IN_PLACE_OF = "a semaphore or a mailbox counts each signal, and would have a bound"


class Cause(NamedTuple):
    label: str
    period: int = ONCE
    burst: int = 1
    trigger: str = ""  # a part's name
    sporadic: bool = False
    has_deadline: bool = True
    key: Key | None = None  # of the signal


class Part(NamedTuple):
    task: Task
    job: Job
    key: Key | None = None


class _NoRateError(Exception):
    pass


@dataclass
class Code:
    """All the jobs of one actor, by their segments. A driver's handler has one with none."""

    actor: Actor
    jobs: Sequence[tuple[Segment | None, Job]]
    rate: Rate | None = None  # of a handler: declared, or else measured
    is_declared: bool = False
    in_chain: bool = False
    stands_for: Key | None = None  # if it is one of the kernel's own interrupts: their cause
    parts: list[Part] = field(default_factory=list)

    @cached_property
    def whole(self) -> Job:
        return reduce(Job.either, (job for _, job in self.jobs))


class Causes:
    def __init__(self, codes: Sequence[Code], jobs: Jobs, objects: Objects) -> None:
        self._codes, self._jobs, self._objects = codes, jobs, objects
        self._open: list[Code] = []  # those whose parts wait for the present answer

    def parts(self, code: Code) -> list[Part]:
        if code.parts:
            return code.parts
        if code in self._open:
            first, last = code.actor.name, self._open[-1].actor.name
            who = "it wakes itself" if first == last else f"it and {first} wake each other"
            raise _NoRateError(f"{who}, so nothing limits how often it runs")
        self._open.append(code)
        try:
            if code.actor.task and code.actor.entry.repeats and not code.actor.is_periodic:
                raise _NoRateError("it runs whenever its core is idle")
            if reasons := [each for _, job in code.jobs for each in job.no_bound]:
                raise _NoRateError(self._unchecked_condition(code) or reasons[0])
            found = list(self._of_handler(code) if code.actor.handler else self._of_task(code))
            if len(found) > MOST_PARTS:
                raise _NoRateError(f"it has over {MOST_PARTS} causes")
            code.parts = self._named(code, found)
        except _NoRateError as error:
            task = self._task(code.actor, code.whole, self._nominal(code))
            code.parts = [Part(replace(task, no_bound=str(error)), code.whole)]
        finally:
            self._open.pop()
        return code.parts

    def _unchecked_condition(self, code: Code) -> str:
        """A loop that waits only while a predicate is false can go round with no wait."""
        segments = [each for each, _ in code.jobs if each and each.repeated]
        for call in (e for each in segments for e in each.ends if kind_of(e) == "condition"):
            assert call
            place = self._jobs.place(call.site)
            return f"nothing limits how often it gets past {call.api.name}{place}: {_IN_PLACE_OF}"
        return ""

    @staticmethod
    def _nominal(code: Code) -> Cause:
        timing = code.actor.task and code.actor.task.periodic
        return Cause("", min(timing.period, ONCE) if timing else ONCE)

    def _named(self, code: Code, found: Sequence[tuple[Cause, Job]]) -> list[Part]:
        parts, seen = [], defaultdict[str, int](int)
        for cause, job in found:
            task = self._task(code.actor, job, cause)
            if len(found) > 1:
                seen[cause.label] += 1
                number = f" ({seen[cause.label]})" * (seen[cause.label] > 1)
                task = replace(task, name=f"{task.name} {cause.label}{number}"[:190] + number)
            if len(found) > 1 or job.yields:
                task = replace(task, part_of=code.actor.name)
            parts.append(Part(task, job, cause.key))
        return parts

    def _task(self, actor: Actor, job: Job, cause: Cause) -> Task:
        deadline = actor.deadline if cause.has_deadline else None
        return Task(
            name=actor.name,
            core=actor.core,
            priority=actor.priority,
            wcet=self._jobs.ns(job.load.cycles),
            period=cause.period,
            deadline=min(deadline or cause.period, ONCE),
            bus_accesses=job.load.accesses,
            uses=tuple(job.uses),
            pinned=job.masks,
            burst=min(cause.burst, MOST_COUNT),
            triggered_by=cause.trigger,
            best_effort=not deadline,
            sporadic=cause.sporadic,
            software=actor.source == Source.software(actor.core),
            includes_wait=job.includes_wait,
            sleeps=job.sleeps,
        )

    def _signals(self, key: Key, sporadic: bool = False) -> Iterator[Cause]:
        for other in self._codes:
            if not _signals(other, key):
                continue
            label = f"from {other.actor.name}"
            if not other.actor.is_startup:
                for task, job, _ in self.parts(other):
                    if count := _count(job, key):
                        yield Cause(label, task.period, count, task.name, sporadic, key=key)
            elif other.whole.no_bound:
                raise _NoRateError(f"{other.actor.name} can signal it any number of times")
            else:
                yield Cause(label, burst=_count(other.whole, key), sporadic=True, key=key)

    # Handlers

    def _of_handler(self, code: Code) -> Iterator[tuple[Cause, Job]]:
        actor, job = code.actor, code.whole
        assert actor.handler and actor.source
        if any(segment and segment.after for segment, _ in code.jobs):
            raise _NoRateError("it makes a call that can wait, which is a fault")
        line, causes = actor.handler.source, []
        is_dma = line == memory_map.load().irq["dma"]
        if code.rate:
            causes.append(Cause("at its rate", min(code.rate.interval, ONCE), code.rate.burst))
        if code.stands_for:
            causes += self._signals(code.stands_for, sporadic=True)
        elif actor.source.core and not code.rate:
            causes += self._signals(Key(RAISE, actor.core))
        elif not code.is_declared and (code.rate or actor.is_driver or is_dma):
            causes += self._starts(code, line)
        elif not code.rate:
            name = f"IRQ_{actor.handler.name.upper()}" if actor.is_driver else actor.handler.name
            raise _NoRateError(
                f"nothing limits its rate: declare OS_IRQ_RATE({name}, interval, burst)"
            )
        enablers = (e for e in self._codes if not e.actor.is_startup)
        if name := next((e.actor.name for e in enablers if _signals(e, Key(ENABLE, line))), ""):
            if actor.deadline or code.in_chain:
                raise _NoRateError(f"nothing limits for how long {name} keeps it disabled")
            causes.append(Cause("held back"))
        yield from ((each, job) for each in causes or [Cause("")])

    def _starts(self, code: Code, line: int) -> Iterator[Cause]:
        """A device interrupts some time after the write that starts it. It does one thing at a
        time, so the interrupts in a window are those started in it, and one more. A measured rate
        stands for those of the handler itself, and of tasks with no bound."""
        key, found = Key(WRITE, line), []
        if code.rate:
            others = [each for each in self._codes if each is not code and _signals(each, key)]
            running = (each for each in others if not each.actor.is_startup)
            for task, job, _ in (part for each in running for part in self.parts(each)):
                if job.signals[key] and not task.no_bound:
                    cause = Cause(f"from {task.owner}", task.period, job.signals[key], task.name)
                    found.append(cause._replace(sporadic=True))
        elif not (found := list(self._signals(key, sporadic=True))) and not code.actor.is_driver:
            raise _NoRateError(
                f"nothing limits its rate: declare OS_IRQ_RATE({code.actor.name}, interval, burst)"
            )
        yield from found
        yield from [Cause("under way")] * bool(found)

    # Tasks

    def _of_task(self, code: Code) -> Iterator[tuple[Cause, Job]]:
        segments = [(segment, job) for segment, job in code.jobs if segment]
        waits = list(dict.fromkeys(each.after for each, _ in segments if each.after))
        if code.actor.is_periodic:
            if waits:
                raise _NoRateError(self._inside_its_job(waits[0]))
            yield self._nominal(code), code.whole
            return
        again = recurring([each for each, _ in segments])
        # What has no rate does no harm if the task comes to it only once.
        single = {e for e in waits if e not in again and not is_sleep(e) and not _is_counted(e)}
        yield from self._timed(code.actor, segments, again, single)
        segments = [each for each in segments if each[0].after not in single]
        by_key: dict[Key, Job] = {}
        for segment, job in segments:
            for key in (
                self._awaited(segment.after) if segment.after and not segment.timed_out else ()
            ):
                by_key[key] = job.either(by_key.get(key, job))
        is_steady = not single and len({frozenset(self._awaited(each)) for each in waits}) == 1
        if by_key and not is_steady and (code.actor.deadline or code.in_chain):
            places = "".join(dict.fromkeys(self._jobs.place(each.site) for each in waits[:3]))
            raise _NoRateError(
                f"it waits for different things in turn{places}, so nothing limits how long a "
                f"cause waits for it: wait for all of them in waitAnyUntil, or for the others "
                "with a timeout"
            )
        for key, job in by_key.items():
            causes = list(self._causes(key))
            if not causes:
                raise _NoRateError(
                    f"no code that the analysis has seen signals {self._objects.name(key)}"
                )
            if self._needs_more_bits(key, waits) or (code.in_chain and self._can_miss(code, key)):
                causes = [each._replace(sporadic=True) for each in causes]
            if backlog := self._backlog(key, is_steady):
                causes.append(Cause(f"left in {self._objects.name(key)}", burst=backlog, key=key))
            yield from ((each, job) for each in causes)

    def _needs_more_bits(self, key: Key, waits: Sequence[Call]) -> bool:
        """Whether a set of flags can leave the task waiting for another, however late that is."""
        hows = (how for each in waits for how in _hows(each))
        if key.kind != "flags" or not any(each & _ALL for each in hows):
            return False
        sets = (each for code in self._codes for each in code.whole.signals if each.meets(key))
        return any((key.detail or 0) & ~(each.detail or 0) for each in sets)

    def _can_miss(self, code: Code, key: Key) -> bool:
        """Whether a signal can start no job of this task, which then finds the data only at some
        later one: the signal is not kept or is cleared, another takes it, or the task has ended."""
        running = (e.actor for e in self._codes if not (e.actor.is_driver or e.actor.is_startup))
        for actor, call in ((each, made) for each in running for made in calls_of(each)):
            takes = call.api.wait and not call.api.signals and actor is not code.actor
            loses = call.api.name in _LOSE_SIGNALS or (takes and key.kind != "barrier")
            if loses and any(map(key.meets, self._objects.keys(call))):
                return True
        return key.kind == "condition" or _can_end(code)

    def _inside_its_job(self, call: Call) -> str:
        is_timed = call.timeout is Timeout.AFTER
        advice = "leave that to a task with no deadline" if is_timed else WITH_A_TIMEOUT
        return f"it calls {call.api.name} inside its job{self._jobs.place(call.site)}: {advice}"

    def _awaited(self, call: Call) -> list[Key]:
        """None for a sleep."""
        assert call.api.wait
        kind, keys, place = (
            call.api.wait.name,
            self._objects.keys(call),
            self._jobs.place(call.site),
        )
        if kind == "sleep":
            return []
        if not _is_counted(call) or (call.api.paced and len(keys) != 1):
            advice = "call it with a time of 0 from a periodic task, or give this one no deadline"
            raise _NoRateError(f"nothing limits how often {call.api.name} returns{place}: {advice}")
        if kind == "any" and any(each.kind == "pool" for each in keys):
            advice = "give it a constant list, with no pool"
            raise _NoRateError(f"nothing limits how often {call.api.name} returns{place}: {advice}")
        if not all(each & _CONSUME for each in _hows(call)):
            raise _NoRateError(
                f"flags that it is not seen to consume can end its wait at once{place}"
            )
        if kind != "condition" and not all(each.is_exact for each in keys):
            raise _NoRateError(
                f"what {call.api.name} waits for can differ each time{place}, so nothing limits "
                "how many signals wait for it: make its object, mask and destination constants"
            )
        return keys

    def _causes(self, key: Key) -> Iterator[Cause]:
        if key.kind == "barrier":
            yield from self._rounds(key)
            return
        if key.kind != "timer":
            yield from self._signals(key)
            return
        # Each start brings a call at some time, and one may still be due from before.
        starts = list(self._signals(key, sporadic=True))
        yield from starts
        yield from [Cause("due")] * any(each.trigger for each in starts)
        periods = set()
        for call in (
            each
            for code in self._codes
            if not code.actor.is_driver
            for each in calls_of(code.actor)
        ):
            if call.api.signals and any(each.meets(key) for each in self._objects.keys(call)):
                low, high = call.arguments[3:5]
                if low is None or high is None:
                    place = self._jobs.place(call.site)
                    raise _NoRateError(
                        f"its timer is started with a period that is not constant{place}"
                    )
                periods.add(high << 32 | low)
        if periods := periods - {0}:
            yield Cause("at its period", min(*periods, ONCE), sporadic=True)
            if any(not each.trigger for each in starts):
                yield Cause("behind", burst=-(-self._start_up_ns() // min(periods)), sporadic=True)

    def _start_up_ns(self) -> int:
        """For as long as this, the calls of a timer that start-up code has started can queue."""
        reasons: list[str] = []
        actors = (each.actor for each in self._codes if each.actor.is_startup)
        ns = sum(self._jobs.start_up_ns(each, reasons) for each in actors)
        if reasons:
            raise _NoRateError(f"its calls queue during start-up code, where {reasons[0]}")
        return ns

    def _rounds(self, key: Key) -> Iterator[Cause]:
        """If each round of a barrier needs all of its users, it needs one that comes to it inside a
        job, and ends within that job."""
        own = [each for each in self._codes if not each.actor.is_driver]
        keys = {e.actor: [k for c in calls_of(e.actor) for k in self._objects.keys(c)] for e in own}
        users = [each for each in own if any(map(key.meets, keys[each.actor]))]
        users = [each for each in users if not each.actor.is_startup]
        parties = self._objects.initial(key, "Barrier_t.parties")
        leaders = [e for e in users if _signals(e, key) and not any(map(_ends_at_barrier, e.jobs))]
        if not leaders or None in parties or min(filter(None, parties), default=0) < len(users):
            raise _NoRateError(
                f"nothing limits how often the barrier {self._objects.name(key)} opens: let every "
                "round need all of its users, and one of them be periodic, with a timeout"
            )
        for task, job, _ in self.parts(leaders[0]):
            if count := _count(job, key):
                yield Cause(f"from {task.owner}", task.period, count, task.name, key=key)

    def _backlog(self, key: Key, is_steady: bool) -> int:
        """The signals that can be in an object with no job under way for them."""
        if key.kind == "semaphore":
            counts = self._objects.initial(key, "Semaphore_t.count")
            if None in counts or not is_steady or self._objects.is_set_up_again(key):
                raise _NoRateError(f"nothing limits the count of {self._objects.name(key)}")
            return max(filter(None, counts), default=0)
        if key.kind == "mailbox" and not is_steady:
            if not (capacity := self._objects.capacity(key)):
                raise _NoRateError(f"the capacity of {self._objects.name(key)} is unknown")
            return capacity + len(self._codes)  # a sender that waits has one more
        if key.kind == "flags" and self._objects.is_set_up_again(key):
            raise _NoRateError(f"{self._objects.name(key)} can be set up again with bits set")
        return int(not is_steady or (key.kind == "flags" and self._objects.is_set_up(key)))

    def _timed(
        self,
        actor: Actor,
        segments: Sequence[tuple[Segment, Job]],
        again: set[Call],
        single: set[Call],
    ) -> Iterator[tuple[Cause, Job]]:
        """The jobs that follow a sleep or a timeout, and those that run once."""
        once, waits = [], [each.after for each, _ in segments if each.after]
        by_time: dict[tuple[Timeout, int], Job] = {}
        for segment, job in segments:
            call, following = segment.after, {e and (e.timeout, e.ns) for e in segment.ends}
            if call in single:
                once.append((True, job))
                continue
            if call not in again and (call or actor.creator_core):
                self._check_first_time(segment, again)
            if call and (call.timeout is Timeout.FOREVER or segment.timed_out is False):
                continue
            time = call and (call.timeout, call.ns)
            if call not in again:
                # A first pass that the loop's own wait follows is one of the loop's jobs.
                time = following.pop() if call and len(following) == 1 else None
                if not time or not time[1] or not all(map(is_sleep, segment.ends)):
                    once.append((bool(call), job))
                    continue
            assert call and time
            others = [e for e in again if not is_sleep(e) or (e.timeout, e.ns) != time]
            if time[0] is Timeout.EVERY and (waiting := [e for e in others if not is_sleep(e)]):
                raise _NoRateError(self._inside_its_job(min(waiting, key=lambda each: each.site)))
            if not time[1] or (time[0] is Timeout.EVERY and others):
                place = self._jobs.place(call.site)
                raise _NoRateError(
                    f"nothing limits how soon the time of {call.api.name} comes again{place}: "
                    "add a constant to the last time, or to the clock, in a Time_t"
                )
            by_time[time] = job.either(by_time.get(time, job))
        for (timeout, ns), job in by_time.items():
            yield Cause("on time", min(ns, ONCE), sporadic=timeout is not Timeout.EVERY), job
        for has_cause in (False, True):
            if jobs := [job for kind, job in once if kind == has_cause]:
                label = "once" if has_cause else "at its start"
                cause = Cause(
                    label, burst=len(jobs), sporadic=True, has_deadline=has_cause or not waits
                )
                yield cause, reduce(Job.either, jobs)

    def _check_first_time(self, before: Segment, again: set[Call]) -> None:
        """For code that can start at any time: after a wait, or in a task that another creates."""
        has_fixed_times = any(each.timeout is Timeout.EVERY for each in again)
        follows_on = is_sleep(before.after) and _is_absolute(before.after)
        safe = (Timeout.AFTER, Timeout.EVERY) if follows_on else (Timeout.AFTER,)
        for call in filter(None, filter(is_sleep, before.ends)):
            if has_fixed_times and call.timeout not in safe:
                raise _NoRateError(
                    f"the first time of {call.api.name} can have long passed"
                    f"{self._jobs.place(call.site)}: read the clock just before the loop"
                )

    # Mailboxes

    def mailboxes(self) -> Iterator[Mailbox]:
        """Once all have their parts. One whose capacity is unknown counts as having 1."""
        sent = {key for code in self._codes for key in code.whole.signals if key.kind == "mailbox"}
        boxes = {box for key in sent for box in self._objects.candidates(key)}
        parts = [each for code in self._codes for each in code.parts]
        lasting = [each for code in self._codes if not _can_end(code) for each in code.parts]
        for box in sorted(boxes, key=lambda each: each.address or 0):
            receivers = [each for each in parts if each.key and each.key.meets(box)]
            # Only a receiver that never ends is sure to get a message.
            sure = {each.key for each in lasting if each.key and each.key.is_exact}
            is_served = all(
                key in sure for key in sent if key.meets(box)
            ) and self._objects.capacity(box)
            senders = (
                code.actor.name
                for code in self._codes
                if code.actor.task and any(each.meets(box) for each in code.whole.needs_room)
            )
            names = tuple(each.task.name for each in receivers) if is_served else ()
            yield Mailbox(
                self._objects.name(box), self._objects.capacity(box) or 1, names, tuple(senders)
            )


def _is_absolute(call: Call | None) -> bool:
    return bool(call and call.api.until is not None)


def _is_counted(call: Call) -> bool:
    return kind_of(call) in _COUNTED or call.api.paced


def _hows(call: Call) -> list[int]:
    """Of each of its waits for flags; 0 if that is unknown."""
    hows = [each.how for each in call.objects or () if each.kind == "flags"]
    hows += [call.arguments[2]] if kind_of(call) == "flags" else []
    return [each or 0 for each in hows]


def _can_end(code: Code) -> bool:
    return any(segment and None in segment.ends for segment, _ in code.jobs)


def _ends_at_barrier(job: tuple[Segment | None, Job]) -> bool:
    return bool(job[0]) and any(kind_of(each) == "barrier" for each in job[0].ends)  # type: ignore[union-attr]


def _count(job: Job, key: Key) -> int:
    return sum(count for each, count in job.signals.items() if each.meets(key))


def _signals(code: Code, key: Key) -> bool:
    return bool(_count(code.whole, key))
