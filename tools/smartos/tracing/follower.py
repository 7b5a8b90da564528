"""Reads the simulator's records of the kernel's calls and stores, and tells what they mean."""

from collections.abc import Callable
from functools import partial

from smartos.tracing import wire
from smartos.tracing.events import Actor, Attempt, Listener, Mark, Priority, Reached, Wait
from smartos.tracing.jobs import Jobs
from smartos.tracing.landmarks import DeclaredTask, Landmarks
from smartos.tracing.locks import Locks
from smartos.tracing.mail import Mail
from smartos.tracing.scheduler import CLERK, Scheduler
from smartos.tracing.state import Call, Core, Thread
from smartos.tracing.wire import INDEX, LOW_WORD, TRANSFERS, WORDS, Kind, Record

Handler = Callable[[Core, int, Record], None]  # the core, the time and the record

_SLOW_BIT = 1  # in a mutex's `owner`
_WITH_OBJECT = ("semaphore", "event", "condition", "send", "receive")
_OTHER_WAITS = ("sleep", "yield", "join", "uart", "input", "device")


class Follower:
    def __init__(self, landmarks: Landmarks, emit: Listener) -> None:
        self._landmarks, self._emit = landmarks, emit
        self.locks, self._mail = Locks(landmarks, emit), Mail(landmarks, emit)
        self._jobs = Jobs(emit)
        self._scheduler = Scheduler(self._jobs, emit)
        self.tasks: list[Actor] = []
        self.ended: int | None = None  # when the kernel began to end the run, or the run ended
        self._entries = {each.entry for each in landmarks.tasks}
        self._started = False
        self._text = b""
        self._states: dict[int, str] = {}
        self._threads: dict[int, Thread] = {}  # by the task's address
        self._retired: dict[tuple[str, int], list[Actor]] = {}  # created tasks that have ended
        self._cores = [Core(n, each.place("idle")) for n, each in enumerate(landmarks.cores, 1)]
        self._clerks = {each.place("clerk") for each in landmarks.cores if each.has("clerk")}
        self._stores: dict[int, Handler] = {
            landmarks.phase: self._phase,
            landmarks.start_time: partial(self._start_time, 0),
            landmarks.start_time + 4: partial(self._start_time, 32),
        }
        for each in landmarks.cores:
            self._stores |= {each.place("inbox"): self._post, each.place("routine"): self._routine}
        for task in landmarks.tasks:
            self._declare(task)
        self._handlers: dict[int, Handler] = {
            Kind.STORE: self._store,
            Kind.CALL: self._call,
            Kind.RETURN: self._return,
            Kind.OBJECT: self._object,
            Kind.SWITCH: self._switch,
            Kind.INTERRUPT: self._interrupt,
            Kind.UNMASK: self._unmask,
            Kind.POINT: self._point,
            Kind.STACK: self._stack,
            Kind.TEXT: self._add_text,
        }

    def follow(self, record: Record, now: int) -> None:
        if self.ended is None:
            core = self._cores[record[wire.CORE]]
            core.count = record[TRANSFERS]  # but for a text, which its call follows at once
            self._handlers[record[wire.KIND]](core, now, record)

    def finish(self, now: int) -> None:
        """Tells what is still open."""
        if self.ended is not None:
            return
        self.ended = now
        for core in self._cores:
            self.locks.end_spin(core.thread, now, finished=False)
            self._scheduler.finish(core, now)
            for task in core.tasks:
                self._jobs.finish(task, now)
        self.locks.finish(now)
        self._mail.finish()

    # Tasks

    def _declare(self, task: DeclaredTask) -> None:
        actor = Actor(task.name, task.core, "task", task.priority, task.periodic, task.words)
        self.tasks.append(actor)
        thread = self._watch(task.address, actor)
        if task.periodic:
            self._stores[task.jobs_ended] = partial(self._job_ended, thread)

    def _create(self, arguments: tuple[int, ...], name: str) -> None:
        address, _, core, _, words, priority = arguments
        old = self._threads.get(address)
        if 1 <= core <= len(self._cores) and not (old and old.alive):  # or else it is a fault
            self._watch(address, Actor(name or "unnamed", core, "task", priority, None, words))

    def _watch(self, address: int, actor: Actor) -> Thread:
        thread = self._threads[address] = Thread(actor, self._cores[actor.core - 1])
        thread.rank = thread.priority = actor.priority
        handlers = {
            "state": self._state,
            "rank": self._rank,
            "priority": self._priority,
            "stack_limit": self._stack_limit,
            "timed_out": self._timed_out,
        }
        for name, offset in self._landmarks.fields.items():
            self._stores[address + offset] = partial(handlers[name], thread)
        return thread

    def _begin_created(self, task: Thread, now: int) -> None:
        if retired := self._retired.get((task.actor.name, task.actor.core)):
            words, task.actor = task.actor.stack_words, retired.pop()
            task.actor.stack_words = max(task.actor.stack_words, words)
        else:
            self.tasks.append(task.actor)
        self._scheduler.admit(task, now)

    def _state(self, task: Thread, core: Core, now: int, record: Record) -> None:
        value = record[WORDS + 1] & 0xFF
        if value not in self._states:
            try:
                self._states[value] = self._landmarks.layouts.enumerator("OsState_t", value)
            except LookupError:  # the application has overwritten the task, or reuses its memory
                return
        state = self._states[value]
        if not task.alive:
            if state == "OS_STARTING" and not task.executed:
                self._begin_created(task, now)
        elif state == "OS_READY":
            by_timer = task.timed_out or (task.wait and task.wait.kind in ("sleep", "release"))
            task.timed_out = False
            waker = task.waker or (None if by_timer else (core.thread.actor, now))
            if waker:
                self._mail.place(task)
            self._scheduler.make_ready(task, waker, now)
        elif state == "OS_ENDED":
            self._scheduler.bury(task)
            self._retired.setdefault((task.actor.name, task.actor.core), []).append(task.actor)
        elif state != "OS_STARTING":
            self._scheduler.block(task, self._wait(task, state, now))

    def _wait(self, task: Thread, state: str, now: int) -> Wait:
        call = task.call
        if state == "OS_ON_MUTEX" and call and call.function.word:
            held = self.locks.at(call.object, call.function.word)
            holder = held.owner.actor if held.owner else None
            return Wait(task.actor, now, now, held.lock.kind, held.lock.name, held.lock, holder)
        if state == "OS_SLEEPING":
            kind = "release" if task.actor.periodic and not task.job else "sleep"
        else:
            kind = state.removeprefix("OS_ON_").lower()
        return Wait(task.actor, now, now, kind, self._target(call) if call else "")

    def _target(self, call: Call) -> str:
        if call.function.action == "join" and (other := self._threads.get(call.arguments[0])):
            return other.actor.name
        named = call.function.action in _WITH_OBJECT
        return self._landmarks.name(call.arguments[0]) if named else ""

    def _post(self, core: Core, now: int, record: Record) -> None:
        if task := self._threads.get(record[WORDS + 1]):
            task.waker = core.thread.actor, now
            self._mail.place(task)

    def _rank(self, task: Thread, _core: Core, now: int, record: Record) -> None:
        if task.alive and (rank := record[WORDS + 1] & 0xFF) != task.rank:
            task.rank = rank
            self._emit(Priority(task.actor, now, rank, task.priority))

    def _priority(self, task: Thread, _core: Core, _now: int, record: Record) -> None:
        if task.alive:
            task.priority = record[WORDS + 1] & 0xFF

    def _timed_out(self, task: Thread, _core: Core, _now: int, record: Record) -> None:
        task.timed_out = task.alive and bool(record[WORDS + 1] & 0xFF)

    def _stack_limit(self, task: Thread, _core: Core, _now: int, record: Record) -> None:
        if not task.alive:
            task.stack_top = record[WORDS + 1] + 4 * task.actor.stack_words

    def _stack(self, _core: Core, _now: int, record: Record) -> None:
        if (task := self._threads.get(record[WORDS])) and task.alive:
            used = min((task.stack_top - record[WORDS + 1]) // 4, task.actor.stack_words)
            task.actor.stack_used_words = max(task.actor.stack_used_words, used)

    def _point(self, core: Core, now: int, record: Record) -> None:
        thread, address = core.thread, record[WORDS]
        if address in self._entries:
            self._jobs.begin(thread, now)
        else:
            execution, transfers = thread.execution(now), thread.all_transfers()
            self._emit(Reached(thread.actor, now, address, execution, transfers))

    def _job_ended(self, task: Thread, _core: Core, now: int, record: Record) -> None:
        self._jobs.end(task, now, record[WORDS + 2])

    # Cores

    def _store(self, core: Core, now: int, record: Record) -> None:
        if handler := self._stores.get(record[WORDS]):
            handler(core, now, record)

    def _start_time(self, shift: int, _core: Core, _now: int, record: Record) -> None:
        kept = self._jobs.start_time & ~(LOW_WORD << shift)
        self._jobs.start_time = kept | record[WORDS + 1] << shift

    def _phase(self, _core: Core, now: int, record: Record) -> None:
        if record[WORDS + 1] == self._landmarks.ending:
            self.finish(now)
        elif record[WORDS + 1] == self._landmarks.running and not self._started:
            self._started = True
            for declared in self._landmarks.tasks:
                task = self._threads[declared.address]
                self._scheduler.admit(task, now)
                task.ready_since = self._jobs.start_time

    def _routine(self, core: Core, now: int, record: Record) -> None:
        address = record[WORDS + 1]
        if core.interrupt is not None:
            if address:  # the whole interrupt is this handler's
                core.thread = core.other(self._landmarks.routine_name(address), "handler")
        elif not core.task:
            name = self._landmarks.routine_name(address) if address else "start-up"
            if name != core.thread.actor.name:
                self._scheduler.give(core, core.other(name, "start-up"), now)

    def _interrupt(self, core: Core, now: int, record: Record) -> None:
        self._scheduler.interrupt(core, record[WORDS], now)

    def _switch(self, core: Core, now: int, record: Record) -> None:
        task = core.idle if record[WORDS] == core.idle_address else self._threads.get(record[WORDS])
        if task and task.core is core and (task.alive or task is core.idle):
            self._scheduler.switch(core, task, now)
        elif record[WORDS] in self._clerks:
            self._scheduler.interrupt(core, CLERK, now)

    def _unmask(self, core: Core, now: int, record: Record) -> None:
        if core.interrupt is None:
            self.locks.hand(self.locks.critical(core.number), None, now)
        else:
            self._switch(core, now, record)

    # Calls

    def _add_text(self, _core: Core, _now: int, record: Record) -> None:
        self._text += wire.text_of(record)

    def _call(self, core: Core, now: int, record: Record) -> None:
        thread, function = core.thread, self._landmarks.functions[record[INDEX]]
        call = thread.call = Call(function, record[WORDS:], now)
        if not (action := function.action):
            return
        text, self._text = self._text.decode(errors="replace"), b""
        if action in _WITH_OBJECT or action in _OTHER_WAITS:
            is_try = function.time_argument is not None and not wire.wide(
                record, function.time_argument
            )
            between_jobs = thread.actor.periodic and not thread.job
            if not is_try and not between_jobs:
                self._emit(Attempt(thread.actor, now, action, self._target(call)))
        elif action == "mark":
            self._emit(Mark(thread.actor, now, text))
        elif action == "create":
            self._create(call.arguments, text)
        elif action == "reset":
            self._mail.reset(call.object)

    def _return(self, core: Core, now: int, record: Record) -> None:
        thread = core.thread
        call, thread.call = thread.call, None
        if call and call.function.word == "mailbox":
            self._mail.returned(thread, call, bool(record[WORDS]), now)
        elif call and call.function.action == "critical" and thread is core.task:
            self.locks.hand(self.locks.critical(core.number), thread, now)

    def _object(self, core: Core, now: int, record: Record) -> None:
        thread, value = core.thread, record[WORDS]
        if not (call := thread.call):
            return
        if (kind := call.function.word) == "mailbox":
            self._mail.unlocked(thread, call, now)
            return
        if kind == "spinlock":
            self.locks.end_spin(thread, now)
            heir = thread if value else None
        else:
            heir = self._threads.get(value & ~_SLOW_BIT)
        self.locks.hand(self.locks.at(call.object, kind), heir, now)
