"""What one call of the kernel costs its caller, how long it can sleep, and which locks it holds.

Calls on mutexes, resources and spinlocks are left to `rta`. Any other is charged its longest path.
That keeps the core's other tasks out, and has a section for each hold of an object's kernel lock.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from smartos.analysis.model import CRITICAL, UNBOUNDED, Use
from smartos.analysis.overheads import costs
from smartos.analysis.overheads.program_costs import ProgramCosts
from smartos.analysis.static import created, devices, pools, waits
from smartos.analysis.static.actors import Actor
from smartos.analysis.static.devices import Pause
from smartos.analysis.static.objects import DEVICE, TASKS, Key, Objects
from smartos.analysis.static.timeouts import Timeouts
from smartos.analysis.static.transfers import ANYWHERE, Load, Transfers
from smartos.analysis.static.waits import calls_of, can_wait
from smartos.analysis.wcet import results
from smartos.analysis.wcet.analyser import Analyser
from smartos.analysis.wcet.layers.facts import FREERTOS, HEADER
from smartos.analysis.wcet.results import Call, Timeout, Work
from smartos.program import api, roles
from smartos.program.api import Action

MASKED = Key(CRITICAL, 0)
# Kinds of object: those over a plain wait queue, and those whose calls have no unmasked fast path.
_ONE_QUEUE = ("event", "semaphore", "mailbox")
_ALWAYS_MASKED = ("event", "mailbox", "flags", "pool", "timer")
# `waitAnyUntil` is unmasked only while it checks its list and fills or reads its proxies.
_UNMASKED_PER_ENTRY = 64  # accesses


class CallCost(NamedTuple):
    """Of one call of the kernel."""

    whole: Load
    hold: Load  # its longest of a kernel lock
    tickets: int


class Calls:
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
        # Each task's calls that can put it in a queue.
        self._waits_of = {e: [*filter(can_wait, calls_of(e))] for e in actors if e.task}
        self._timers = Counter(each.core for each in actors if _has_timer(each))

    def ns(self, cycles: int) -> int:
        return max(-(-cycles * 10**9 // self._chip.clock_hz), 1)

    def held_cycles(self) -> int:
        """No call that reads a task keeps its lock as long as one that opens a mutex."""
        return costs.table(self._chip)["held"].cycles

    def rivals(self, actor: Actor, keys: Sequence[Key]) -> list[list[Call]]:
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

    def _has_other_takers(self, actor: Actor, call: Call) -> bool:
        others = (e for own in self._actors if own is not actor for e in calls_of(own))
        return any(
            each.api.wait == call.api.wait and each.arguments[0] == call.arguments[0]
            for each in others
            if call.arguments[0]
        )

    def _has_receiver(self, send: Call) -> bool:
        """Whether each message is a job of some task. `rta` then finds whether there is room."""
        (box,) = self._objects.keys(send)
        found = (
            e for actor, own in self._waits_of.items() for e in own if waits.ends_job(actor, e)
        )
        return any(key.meets(box) for each in found for key in self._objects.keys(each))

    def pause(self, actor: Actor, call: Call) -> Pause | None:
        """For a wait inside a job, unless `rta` bounds it or it never happens."""
        kind, timed = waits.kind_of(call), Pause(devices.cycles(self._image, call.ns))
        if not kind or waits.ends_job(actor, call):
            return None
        if waits.is_transfer(call):
            return devices.pause(self._image, self._actors, call)
        if kind == "pool":
            ledgers = self._analyser.premises.ledgers
            if not (why := pools.why_dry(self._actors, self._objects, ledgers, call.arguments[0])):
                return None
            if not waits.is_timed(call):
                return Pause(0, 1, why, f"enlarge the pool, or {waits.WITH_A_TIMEOUT}")
        if kind == "send" and self._has_receiver(call):
            return None
        if call.api.header == HEADER + FREERTOS and self._has_other_takers(actor, call):
            return Pause(
                0, 1, "others can take what it is woken for", "give it an object of its own"
            )
        return timed if waits.is_timed(call) and kind != "control" else None

    def cost(self, actor: Actor, call: Call) -> CallCost | None:
        known = call.api
        if created.creates(call) and known.header.startswith(HEADER):
            return self.cost(actor, created.shortest(call))  # the rest is told to have no bound
        is_refused = call.refusal or (known.does is Action.INIT and not known.object)
        if waits.is_sleep(call) or known.does in (Action.LOCK, Action.UNLOCK) or is_refused:
            return CallCost(Load(), Load(), 0)  # a sleep costs what the end of a periodic job does
        if known.header.startswith(HEADER) and waits.kind_of(call) == "send":
            call = replace(call, timeout=Timeout.TRY) if self._has_receiver(call) else call
        rivals = self.rivals(actor, self._objects.keys(call))
        entry = call.entry or self._image.program.symbols.get(known.name, 0)
        waiters = len(self._waits_of if created.creates(call) else rivals)
        if actor.routine.stack_escapes and known.header.startswith("dev/"):
            call = replace(call, on_stack=())  # another core may meet the driver there
        kind = known.object.name if known.object else ""
        masked = kind in _ALWAYS_MASKED and not known.header.startswith(HEADER)
        masked = masked or known.name == "waitAnyUntil" or not actor.task
        late = sum(
            any(waits.can_time_out(e) or waits.kind_of(e) == "any" for e in own) for own in rivals
        )
        call = replace(call, meets_timeouts=bool(late))
        if not (cost := self.path(actor, entry, call, waiters, masked)):
            return None
        if known.header.startswith(HEADER):
            return cost
        if kind in _ONE_QUEUE:  # a task locks again after each waiter that it drops
            return cost._replace(tickets=min(cost.tickets, 1 + late * bool(actor.task)))
        if known.mutex is not None:  # nothing preempts it while it hands its mutex over
            return cost._replace(whole=cost.whole.plus(self.row("unlock", actor.core)))
        if known.name == "waitAnyUntil":
            # It locks each object to try, to join and to leave, and once for each waiter that it
            # drops. It starts again for each sender whose time is up.
            sending = ([e for e in own if waits.kind_of(e) == "send"] for own in rivals)
            times = 1 + sum(any(map(waits.can_time_out, own)) for own in sending)
            tickets = min(cost.tickets, 3 + late) * times
            accesses = {
                results.Access(results.MEMORY): _UNMASKED_PER_ENTRY * (call.arguments[1] or 0)
            }
            whole = cost.whole.plus(self._transfers.of_kernel(Work(0, accesses), actor.core, False))
            return CallCost(Load().plus(whole, times), cost.hold, tickets)
        return cost

    def path(
        self, actor: Actor, entry: int, call: Call | None, waiters: int, masked: bool = True
    ) -> CallCost | None:
        core, timers = actor.core, self._timers[actor.core]
        found = self._analyser.kernel_stretch(entry, core, call, not actor.task, waiters, timers)
        if found.unbounded:
            return None
        is_plain = call is not None and self._is_plain(call)
        whole = self._transfers.of_kernel(found.work, core, masked, is_plain)
        copy = Load()
        if call and call.api.name in roles.COPY_A_MESSAGE and call.arguments[3]:
            copy = self._transfers.of_message(found.work, actor, call.arguments[3])
        whole = whole.plus(copy)
        for each in found.sections:
            hold = self._transfers.of_kernel(each.work, core, is_plain=is_plain)
            return CallCost(whole, hold.plus(copy), each.count)
        return CallCost(whole, whole, 1)

    def _is_plain(self, call: Call) -> bool:
        """Whether all that it loads and stores in the banks is of tasks, timers and messages. The
        kernel makes atomics there only on a `wake_list`, on objects, and for `waitAnyUntil`."""
        kind, address = call.api.object.name if call.api.object else "", call.arguments[0]
        if kind not in _ONE_QUEUE or address is None or self._transfers.is_in_a_bank(address):
            return False
        return "waitAnyUntil" not in self._image.program.symbols

    def row(self, name: str, core: int) -> Load:
        cycles, transfers = costs.table(self._chip)[name][:2]
        work = Work(cycles, {results.Access(results.MEMORY, True, True): transfers})
        return self._transfers.of_kernel(work, core)

    def sections(self, actor: Actor, call: Call, count: int) -> list[Use]:
        """One that keeps other tasks of its core out, and inside that its holds of kernel locks."""
        cost, keys = self.cost(actor, call), self._objects.keys(call)
        if cost and (not cost.whole.cycles or call.api.does is Action.COMPUTE):
            return []
        if created.creates(call) or waits.kind_of(call) == "join":
            keys = [Key(TASKS, 0)]
        if waits.is_transfer(call) and (short := self.cost(actor, devices.shortest(call))):
            sleeps = devices.pause(self._image, self._actors, call).sleeps
            cost = short._replace(tickets=cost.tickets if cost else 1 + sleeps)
        if created.creates(call) and (short := self.cost(actor, created.shortest(call))):
            cost = short if short.tickets > 1 or short.hold != short.whole else cost
        if call.api.does is Action.INSPECT:
            held = Load(self.held_cycles(), (cost.whole if cost else Load()).accesses)
            cost = CallCost(held, held, len(self._waits_of) if call.api.name == "findTask" else 1)
        if not cost:
            anything = Load(UNBOUNDED, self._transfers.of_kernel(ANYWHERE, actor.core).accesses)
            cost = CallCost(anything, anything, 1)
        is_init = call.api.does is Action.INIT
        every = [each for key in keys for each in self._objects.candidates(key) if not is_init]
        return self.nested(actor, cost, every, count)

    def nested(self, actor: Actor, cost: CallCost, keys: Sequence[Key], count: int) -> list[Use]:
        def use(name: str, times: int, load: Load) -> Use:
            return Use(name, times, min(self.ns(load.cycles), UNBOUNDED), load.accesses)

        names = dict.fromkeys(map(self._objects.lock, keys))
        inner = [use(each, count * cost.tickets, cost.hold) for each in names]
        if actor.handler or (inner and cost.hold == cost.whole):
            return inner
        outer = use(self._objects.lock(MASKED), count, cost.whole)
        return [*inner, replace(outer, takes=tuple((each, cost.tickets) for each in names))]

    def expiry(self, actor: Actor, call: Call) -> tuple[Load, list[Use]]:
        """A timeout takes the task off its queue, in its interrupt or in the deferred-work task."""
        is_list = waits.kind_of(call) == "any"  # whose own path takes it off its queues
        inner = [] if is_list else self.sections(actor, call, 1)
        inner = [each for each in inner if not self._objects.is_mask(each.lock)]
        keys = self._objects.keys(call)
        is_remote = any(self._can_meet(e, keys) for e in self._actors if e.core != actor.core)
        waiters, timers = len(self.rivals(actor, keys)), self._timers[actor.core]
        if call.api.header.startswith(HEADER):  # its queue is a plain one, or one of requests
            like = "waitEventUntil" if call.api.header == HEADER + FREERTOS else "waitFlagsUntil"
            call = replace(call, api=api.load().calls[like])
        whole, masked = self.timeouts.of_a_wait(actor, call, waiters, timers, is_remote)
        takes = tuple((each.lock, 1) for each in inner)
        outer = Use(self._objects.lock(MASKED), 1, self.ns(masked.cycles), (), takes)
        return whole, [*inner, outer] if inner or is_list else []

    def end(self, actor: Actor) -> tuple[Load, list[Use]]:
        """In a program that creates or joins tasks, one that ends takes itself off their lists."""
        entries = [self._image.program.symbols.get(each, 0) for each in roles.FORGETS_A_TASK]
        if not all(entries):
            return Load(), []
        joiners = len(self.rivals(actor, [Key("task", None)]))
        first, last = (self.path(actor, each, None, joiners) for each in entries)
        if not first or not last:
            return Load(UNBOUNDED), [Use(self._objects.lock(MASKED), 1, UNBOUNDED, ())]
        # It outlasts each other core's search for a deadlock, which is a part of a lock call.
        lockers = {e.core for e in self._actors if any(map(_locks, calls_of(e)))} - {actor.core}
        whole = first.whole.plus(last.whole).plus(self.row("lock", actor.core), len(lockers))
        cost = CallCost(whole, first.hold.either(last.hold), first.tickets + last.tickets)
        return whole, self.nested(actor, cost, [Key(TASKS, 0)], 1)


def _has_timer(actor: Actor) -> bool:
    if not actor.task or actor.is_periodic or not actor.routine.is_complete:
        return bool(actor.task)
    is_timer = any(each.api.wait and each.api.wait.name == "timer" for each in calls_of(actor))
    # A driver can sleep inside a call that has no time of its own.
    is_opaque = any(
        can_wait(e) and not e.api.header.startswith(waits.KERNELS) for e in calls_of(actor)
    )
    prints = any(each.printed for each in actor.routine.segments)
    return is_timer or is_opaque or prints or any(map(waits.can_time_out, calls_of(actor)))


def _locks(call: Call) -> bool:
    return call.api.does is Action.LOCK
