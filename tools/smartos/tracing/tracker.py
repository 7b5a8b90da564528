"""Turns the simulator's records of the kernel's calls and stores into events."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from smartos.program import api
from smartos.program.api import Action, WaitKind
from smartos.program.state import DeclaredTask, Phase, TaskField, TaskState
from smartos.program.timing_facts import Source
from smartos.tracing import wire
from smartos.tracing.deadlines import Deadlines
from smartos.tracing.events import Actor, Attempt, Deadlock, Listener, Mark, Priority, Reached, Wait
from smartos.tracing.interrupts import Interrupts
from smartos.tracing.jobs import Jobs
from smartos.tracing.locks import Locks
from smartos.tracing.messages import Messages
from smartos.tracing.names import Names
from smartos.tracing.probes import Probes
from smartos.tracing.scheduler import DEFERRED_WORK, Scheduler
from smartos.tracing.state import Call, Core, Thread
from smartos.tracing.wire import INDEX, LOW_WORD, TRANSFERS, WORDS, Kind, Record

Handler = Callable[[Core, int, Record], None]  # the core, the time and the record

_BLOCKING = (Action.WAIT, Action.USE)  # the calls that can wait for something other than a lock


class Tracker:
    """Mirrors the kernel's state, record by record. Each store that is watched has a method."""

    def __init__(self, probes: Probes, clock_ns: int, emit: Listener) -> None:
        kernel, addresses = probes.kernel, probes.kernel.addresses
        self._kernel, self._calls, self._emit = kernel, probes.calls, emit
        self._names = Names(kernel)
        self.locks, self._messages = Locks(kernel, self._names, emit), Messages(kernel, emit)
        self._jobs = Jobs(emit)
        self._scheduler = Scheduler(self._jobs, emit)
        self._deadlines = Deadlines(probes.facts.deadlines, emit)
        self._interrupts = Interrupts(probes.facts.rates, clock_ns, emit)
        self._with_causes = probes.with_causes
        self.tasks: list[Actor] = []
        self.ended: int | None = None  # when the kernel began to end the run, or the run ended
        self._entries = {each.entry for each in kernel.declared_tasks}
        self._started = False
        self._last_wait: Wait | None = None  # that the core which ended the run was about to begin
        self._routine_names: dict[int, str] = {}
        self._sources: dict[int, Source] = {}  # by the address of a handler's row
        self._text = b""  # the text argument of the call whose record comes next
        self._threads: dict[int, Thread] = {}  # by the task's address
        self._retired: dict[tuple[str, int], list[Actor]] = {}  # created tasks that have ended
        self._reused: set[Actor] = set()  # those that have stood for more than one task
        self._cores = [Core(n, each.idle_task) for n, each in enumerate(addresses.cores, 1)]
        self._deferred_work_tasks = {each.deferred_work_task for each in addresses.cores}
        self._stores: dict[int, Handler] = {
            addresses.phase: self._phase,
            addresses.start_time: partial(self._start_time, 0),
            addresses.start_time + 4: partial(self._start_time, 32),
        }
        for each in addresses.cores:
            self._stores |= {each.wake_list: self._wake_list, each.routine: self._routine}
            for field, address in each.list_fields.items():
                self._stores[address] = partial(self._entry, field, None)
        for variable in kernel.layer_names.handles if kernel.layer_names else ():
            self._stores[variable] = self._handle
        for task in kernel.declared_tasks:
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
            Kind.LINES: self._lines,
        }

    def follow(self, record: Record, now: int) -> None:
        if self.ended is None:
            core = self._cores[record[wire.CORE]]
            core.count = record[TRANSFERS]  # wrong for a TEXT, but its CALL comes next
            self._handlers[record[wire.KIND]](core, now, record)

    def finish(self, now: int) -> None:
        """Emits the intervals that the end of the run cuts short."""
        if self.ended is not None:
            return
        self.ended = now
        for core in self._cores:
            self.locks.end_spin(core.thread, now, finished=False)
            if core.thread.actor.kind == "handler":
                self._deadlines.finish(core.thread, now)
            self._scheduler.finish(core, now)
            for task in core.tasks:
                self._deadlines.finish(task, now)
                self._jobs.finish(task, now)
        self.locks.finish(now)
        self._messages.finish()

    def emit_deadlock(self) -> None:
        """After a run that ended in that fault: emits the wait that closes the cycle. The kernel
        ends the run before the task has left its core, so nothing else has shown it."""
        if wait := self._last_wait:
            if wait.kind != "spinlock" or wait.holder is wait.actor:  # `end_spin` shows the others
                self._emit(wait)
            self._emit(Deadlock(wait.actor, wait.end, wait.target))

    def _wait_begun(self, task: Thread, now: int) -> Wait | None:
        if not (call := task.call) or not call.function.wait:
            return None
        task.wait = None
        wait = self._wait(task, api.load().waits[call.function.wait], now)
        return replace(wait, start=max(call.time, task.core.since), finished=False)

    # Tasks

    def _declare(self, task: DeclaredTask) -> None:
        actor = Actor(task.name, task.core, "task", task.priority, task.periodic, task.stack_words)
        self.tasks.append(actor)
        thread = self._watch(task.address, actor)
        if task.periodic:
            count = self._kernel.addresses.jobs_ended[task.address]
            self._stores[count] = partial(self._job_ended, thread)

    def _create(self, arguments: tuple[int, ...], name: str) -> None:
        address, _, core, _, words, priority = arguments
        old, name = self._threads.get(address), self._names.labels.pop(address, "") or name
        if 1 <= core <= len(self._cores) and not (old and old.alive):  # or the kernel faults
            self._watch(address, Actor(name or "unnamed", core, "task", priority, None, words))

    def _watch(self, address: int, actor: Actor) -> Thread:
        thread = self._threads[address] = Thread(actor, self._cores[actor.core - 1])
        thread.effective_priority = thread.priority = actor.priority
        handlers: dict[TaskField, Callable[..., None]] = {
            TaskField.STATE: self._state,
            TaskField.EFFECTIVE_PRIORITY: self._effective_priority,
            TaskField.PRIORITY: self._priority,
            TaskField.STACK_LIMIT: self._stack_limit,
            TaskField.TIMED_OUT: self._timed_out,
            TaskField.DUE_LOW: partial(self._due, 0),
            TaskField.DUE_HIGH: partial(self._due, 32),
            TaskField.LISTED_OBJECT: partial(self._entry, TaskField.LISTED_OBJECT),
            TaskField.LISTED_KEY: partial(self._entry, TaskField.LISTED_KEY),
            TaskField.MUTEX: self._mutex,
            TaskField.CORE: self._core,
        }
        for field, offset in self._kernel.addresses.task_fields.items():
            self._stores[address + offset] = partial(handlers[field], thread)
        return thread

    def _cast(self, actor: Actor) -> Actor:
        """This new actor, or a retired one of its name and core."""
        if not (retired := self._retired.get((actor.name, actor.core))):
            self.tasks.append(actor)
            return actor
        self._reused.add(old := retired.pop())
        old.stack_words = max(old.stack_words, actor.stack_words)
        return old

    def _retire(self, actor: Actor) -> None:
        self._retired.setdefault((actor.name, actor.core), []).append(actor)

    def _begin_created(self, task: Thread, now: int) -> None:
        task.actor = self._cast(task.actor)
        self._scheduler.admit(task, now)

    def _core(self, task: Thread, _core: Core, now: int, record: Record) -> None:
        """A task that has moved is another actor on its new core."""
        number = self._kernel.core_number(record[WORDS + 1])
        if task.alive and number not in (0, task.core.number):
            self._retire(task.actor)
            actor = self._cast(replace(task.actor, core=number))
            self._scheduler.move(task, actor, self._cores[number - 1], now)

    def _rename(self, task: Thread, name: str) -> None:
        if task.actor in self._reused:  # the earlier tasks keep their name
            self._retire(task.actor)
            task.actor = self._cast(replace(task.actor, name=name))
        else:
            task.actor.name = name

    def _state(self, task: Thread, core: Core, now: int, record: Record) -> None:
        state, kind = self._kernel.decode_state(record[WORDS + 1] & 0xFF)
        # A damaged state falls through: the application has overwritten the task, or reuses it.
        if not task.alive:
            if state is TaskState.STARTING and not task.executed:
                self._begin_created(task, now)
        elif state is TaskState.READY:
            by_timer = task.timed_out or (task.wait and task.wait.kind in ("sleep", "release"))
            task.timed_out = False
            waker = task.waker or (None if by_timer else (core.thread.actor, now))
            if waker:
                self._messages.enqueue(task)
            wait = task.wait
            self._scheduler.make_ready(task, waker, now)
            if wait and self._with_causes:
                self._deadlines.woken(task, wait)
        elif state is TaskState.ENDED:
            self._deadlines.end(task, now)
            self._messages.abandon(task, now)
            self.locks.abandon(task, now)
            self._scheduler.reap(task)
            self._retire(task.actor)
        elif state is TaskState.SUSPENDED:
            self._scheduler.suspend(task, now)
        elif kind:
            if kind.name == "timer":
                self._deadlines.end(task, now)
            self._scheduler.block(task, self._wait(task, kind, now))

    def _wait(self, task: Thread, kind: WaitKind, now: int) -> Wait:
        """Mutexes and resources share a state, as do sleeps and waits for a release."""
        call = task.call
        watched = call.function.watched if call else None
        if kind.object and kind.object.lock and (watched or task.mutex):
            address = call.object if call and watched else task.mutex
            held = self.locks.at(address, watched.name if watched else "mutex")
            holder = held.owner.actor if held.owner else None
            return Wait(task.actor, now, now, held.lock.kind, held.lock.name, held.lock, holder)
        between_jobs = kind.name == "sleep" and task.actor.periodic and not task.job
        name = "release" if between_jobs else kind.name
        target = self._target(call) if call else ""
        return Wait(task.actor, now, now, name, target or self._layer_target(task, kind))

    def _layer_target(self, task: Thread, kind: WaitKind) -> str:
        """The name of what a task waits on outside the kernel's calls."""
        if not self._kernel.layer_names or not (kind.noun or kind.object):
            return ""
        if not kind.object:
            return self._names.of(task.queue, kind.noun)
        address = task.queue - self._kernel.queue_offset(kind.object)
        if kind.object.name != "task":
            return self._names.of(address, kind.object.name)
        return self._threads[address].actor.name if address in self._threads else ""

    def _target(self, call: Call) -> str:
        """The name of what a call waits on, unless that is a lock."""
        if call.function.wait == "any":
            listed = call.entries[: call.arguments[1]]  # the next store is of its own queue
            return ", ".join(dict.fromkeys(self._kernel.object_name(each) for each, _ in listed))
        if call.function.does not in (*_BLOCKING, Action.CONTROL) or not call.function.object:
            return ""
        if call.function.object != "task":
            return self._names.of(call.arguments[0], call.function.object)
        other = self._threads.get(call.arguments[0])
        return other.actor.name if other else ""

    def _entry(
        self, field: TaskField, task: Thread | None, core: Core, _now: int, record: Record
    ) -> None:
        """A call that waits for any of several objects is trying one, or a task joins a queue."""
        if task and field is TaskField.LISTED_OBJECT:
            task.queue = record[WORDS + 1]
        if not (call := core.thread.call) or call.function.wait != "any":
            return
        if field is TaskField.LISTED_KEY:
            call.entries[-1] = call.entries[-1][0], record[WORDS + 1]
        else:
            call.entries.append((record[WORDS + 1], 0))

    def _mutex(self, task: Thread, _core: Core, _now: int, record: Record) -> None:
        task.mutex = record[WORDS + 1]

    def _handle(self, _core: Core, _now: int, record: Record) -> None:
        self._names.set_handle(record[WORDS], record[WORDS + 1])

    def _label(self, address: int, name: str, now: int) -> None:
        if (task := self._threads.get(address)) and task.alive:
            self._rename(task, name or task.actor.name)
        elif name:
            self._names.labels[address] = name
        else:
            self._names.labels.pop(address, None)
            self.locks.forget(address, now)

    def _wake_list(self, core: Core, now: int, record: Record) -> None:
        """One core has put a task on another's wake list."""
        if task := self._threads.get(record[WORDS + 1]):
            task.waker = core.thread.actor, now
            self._messages.enqueue(task)

    def _effective_priority(self, task: Thread, _core: Core, now: int, record: Record) -> None:
        if task.alive and (value := record[WORDS + 1] & 0xFF) != task.effective_priority:
            task.effective_priority = value
            self._emit(Priority(task.actor, now, value, task.priority))

    def _priority(self, task: Thread, _core: Core, _now: int, record: Record) -> None:
        if task.alive:
            task.priority = record[WORDS + 1] & 0xFF

    def _timed_out(self, task: Thread, _core: Core, _now: int, record: Record) -> None:
        task.timed_out = task.alive and bool(record[WORDS + 1] & 0xFF)

    def _due(self, shift: int, task: Thread, _core: Core, _now: int, record: Record) -> None:
        task.due = task.due & ~(LOW_WORD << shift) | record[WORDS + 1] << shift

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

    @property
    def start_time(self) -> int:
        return self._jobs.start_time

    def _phase(self, core: Core, now: int, record: Record) -> None:
        if record[WORDS + 1] == self._kernel.phase_value(Phase.ENDING):
            self._last_wait = self._wait_begun(core.thread, now)
            self.finish(now)
        elif record[WORDS + 1] == self._kernel.phase_value(Phase.RUNNING) and not self._started:
            self._started = True
            for declared in self._kernel.declared_tasks:
                task = self._threads[declared.address]
                self._scheduler.admit(task, now)
                task.ready_since = self._jobs.start_time

    def _routine(self, core: Core, now: int, record: Record) -> None:
        address = record[WORDS + 1]
        if core.interrupt is not None:
            if address:  # the whole interrupt is this handler's
                core.thread = core.other(self._routine_name(address), "handler")
                self._begin_handler(core, address)
        elif not core.task:
            name = self._routine_name(address) if address else "start-up"
            if name != core.thread.actor.name:
                self._scheduler.run(core, core.other(name, "start-up"), now)

    def _begin_handler(self, core: Core, row: int) -> None:
        if self._with_causes and row < self._kernel.ram_start:
            if row not in self._sources:
                self._sources[row] = Source.of(self._kernel.routine(row))
            came = self._interrupts.taken(core.thread.actor, self._sources[row], core.since)
            self._deadlines.begin(core.thread, max(came, self._jobs.start_time), core.since)

    def _lines(self, _core: Core, now: int, record: Record) -> None:
        self._interrupts.lines(record[WORDS], now)

    def _routine_name(self, address: int) -> str:
        if address not in self._routine_names:
            try:
                self._routine_names[address] = self._kernel.routine(address).name
            except LookupError:  # it is not in ROM
                self._routine_names[address] = self._kernel.object_name(address)
        return self._routine_names[address]

    def _interrupt(self, core: Core, now: int, record: Record) -> None:
        # One that was pending is taken in the cycle of the unmasking, which then has no record.
        self.locks.set_owner(self.locks.critical(core.number), None, now)
        self._end_handler(core, now)
        self._scheduler.interrupt(core, record[WORDS], now)

    def _end_handler(self, core: Core, now: int) -> None:
        if core.thread.actor.kind == "handler":
            self._deadlines.end(core.thread, now)

    def _switch(self, core: Core, now: int, record: Record) -> None:
        self._end_handler(core, now)
        task = core.idle if record[WORDS] == core.idle_address else self._threads.get(record[WORDS])
        if task and task.core is core and (task.alive or task is core.idle):
            self._scheduler.switch(core, task, now)
        elif record[WORDS] in self._deferred_work_tasks:
            self._scheduler.interrupt(core, DEFERRED_WORK, now)

    def _unmask(self, core: Core, now: int, record: Record) -> None:
        if core.interrupt is None:
            self.locks.set_owner(self.locks.critical(core.number), None, now)
        else:
            self._switch(core, now, record)

    # Calls

    def _add_text(self, _core: Core, _now: int, record: Record) -> None:
        self._text += wire.text_of(record)

    def _call(self, core: Core, now: int, record: Record) -> None:
        thread, function = core.thread, self._calls[record[INDEX]]
        call = thread.call = Call(function, record[WORDS:], now)
        text, self._text = self._text.decode(errors="replace"), b""
        if self._with_causes:
            self._deadlines.called(thread, call)
        if function.does in _BLOCKING:
            between_jobs = thread.actor.periodic and not thread.job
            if function.wait and not call.is_try and not between_jobs:
                until = call.until if function.wait == "sleep" else 0
                self._emit(Attempt(thread.actor, now, function.wait, self._target(call), until))
        elif function.does is Action.MARK:
            self._emit(Mark(thread.actor, now, text))
        elif function.sets_label and (layers := self._kernel.layer_names):
            self._label(call.arguments[1], layers.function(call.arguments[2]) or text, now)
        elif function.does is Action.CREATE:
            self._create(call.arguments, text)
        elif function.does is Action.RAISE:
            self._interrupts.raised(Source.software(call.arguments[0]), now)
        elif function.does is Action.INIT and function.object == "mailbox":
            self._messages.reset(call.object)

    def _return(self, core: Core, now: int, record: Record) -> None:
        thread = core.thread
        call, thread.call = thread.call, None
        if call and self._with_causes:
            self._deadlines.returned(thread, call, record[WORDS], now)
        if call and call.function.watched and call.function.watched.name == "mailbox":
            self._messages.returned(thread, call, bool(record[WORDS]), now)
        elif call and record[WORDS] < len(call.entries):
            self._messages.taken(thread, *call.entries[record[WORDS]], now)
        elif call and call.function.does is Action.MASK and thread is core.task:
            self.locks.set_owner(self.locks.critical(core.number), thread, now)

    def _object(self, core: Core, now: int, record: Record) -> None:
        thread, value = core.thread, record[WORDS]
        if not (call := thread.call) or not call.function.watched:
            return
        if (kind := call.function.watched.name) == "mailbox":
            self._messages.unlocked(thread, call, now)
            return
        if kind == "spinlock":
            self.locks.end_spin(thread, now)
            new_owner = thread if value else None
        else:
            new_owner = self._threads.get(self._kernel.owner(value))
        self.locks.set_owner(self.locks.at(call.object, kind), new_owner, now)
