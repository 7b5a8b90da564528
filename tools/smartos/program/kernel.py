"""Reads the kernel's state from a program's memory, into the dataclasses of state.py.

Fault reports, the tracer, the debugger and the analyser all see the kernel through this class.
docs/internals/kernel-internals.md explains the structures that it reads.
"""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property

from smartos.program import api, context, decoder, elf, names
from smartos.program.layer_names import LayerNames
from smartos.program.layout import Layouts, Record, code_ranges, name_of
from smartos.program.memory import Memory
from smartos.program.names import Symbol
from smartos.program.riscv import GP, PC, REGISTERS, TP, Csr
from smartos.program.state import (
    Addresses,
    Assertion,
    Core,
    CoreAddresses,
    DeclaredTask,
    Fault,
    FaultKind,
    Jobs,
    Period,
    Phase,
    Routine,
    RoutineKind,
    Task,
    TaskField,
    TaskState,
    Wait,
)
from smartos.program.symbols import Symbols
from smartos.program.unwind import Frame, Unwinder

_PHASES = {Phase.BOOTING: "OS_BOOTING", Phase.RUNNING: "OS_RUNNING", Phase.ENDING: "OS_ENDING"}
_FAULT_KINDS = {f"OS_{each.name}": each for each in FaultKind}
# spec/api.toml has the other states, which are waits.
_STATES = {
    "OS_STARTING": TaskState.STARTING,
    "OS_READY": TaskState.READY,
    "OS_SLEEPING": TaskState.SLEEPING,
    "OS_SUSPENDED": TaskState.SUSPENDED,
    "OS_ENDED": TaskState.ENDED,
}
_TASK_FIELDS = {
    TaskField.STATE: "state",
    TaskField.EFFECTIVE_PRIORITY: "effective_priority",
    TaskField.PRIORITY: "base_priority",
    TaskField.STACK_LIMIT: "stack_limit",
    TaskField.TIMED_OUT: "timed_out",
    TaskField.DUE_LOW: "timer.when",
    TaskField.DUE_HIGH: "timer.when",
}
# Only a program that waits for any of several objects needs these followed.
_LIST_FIELDS = {TaskField.LISTED_OBJECT: "queue", TaskField.LISTED_KEY: "key"}
# And only one with a layer, these.
_LAYER_FIELDS = {
    TaskField.LISTED_OBJECT: "queue",
    TaskField.MUTEX: "blocked_on",
    TaskField.CORE: "core",
}
_NEVER = 2**64 - 2  # a layer's timeout for a wait that only an abort is to end
_LONGEST_LIST = 32
_ROUTINE_TABLES = {
    RoutineKind.HANDLER: (Symbol.HANDLERS_START, Symbol.HANDLERS_END),
    RoutineKind.STARTUP: (Symbol.STARTUPS_START, Symbol.STARTUPS_END),
    RoutineKind.FAULT_HOOK: (Symbol.HOOKS_START, Symbol.HOOKS_END),
}
# The tasks in a core's state, and their names.
_OWN_TASKS = {"handler": "start-up", "idle": "idle", "deferred": "kernel"}
# What traces and reports call the locks of the kernel's own.
_TRACE_NAMES = {
    Symbol.CONSOLE_MUTEX: "console",
    Symbol.CONSOLE_SPINLOCK: "console at boot",
    Symbol.INPUT_MUTEX: "stdin",
    Symbol.HEAP_MUTEX: "heap",
}
_REPORT_NAMES = {
    Symbol.CONSOLE_MUTEX: "the console",
    Symbol.INPUT_MUTEX: "stdin",
    Symbol.HEAP_MUTEX: "the heap",
}


class Kernel:
    """Raises LookupError if the program lacks the kernel or its debug data, and wherever the
    memory makes no sense. Without `memory` it has only the ROM, and so what was declared.
    `other_set` reads a register of a core, from the set that is not in use: see `context`."""

    def __init__(
        self,
        program: elf.Program,
        memory: Memory | None = None,
        other_set: Callable[[int, int], int] | None = None,
    ) -> None:
        if not program.board:
            raise LookupError("the program is bare, without the kernel")
        parsed = program.parsed()
        if not parsed.get_section_by_name(".debug_info"):
            raise LookupError("the program has no debug data")
        self.program, self.memory = program, memory or Memory(program.blocks())
        self.symbols = Symbols(program)
        self._has_shadow_set = context.SHADOW_SET in program.features
        self._other_set = other_set if self._has_shadow_set else None
        self._dwarf = parsed.get_dwarf_info()
        self.code = range(program.entry, self._address(Symbol.LIBRARIES_START))
        # The calls that are linked. An application's own function of such a name is none.
        self.calls = {
            program.symbols[name]: call
            for call in api.load().calls.values()
            for name in (call.name, call.untimed)
            if name and program.symbols.get(name, -1) in self.code
        }
        likely = [entry for entry, call in self.calls.items() if call.object]
        self.layouts = Layouts(self._dwarf, self.code, [self._address(Symbol.EXIT), *likely])
        self.layouts_at = cache(self._layouts_at)
        self._core_numbers = {
            self._address(Symbol.CORE, number): number
            for number in range(1, program.settings["cores"] + 1)
        }
        self.ram_start = self._address(Symbol.CORE, 1)
        self._object_names: dict[int, str] = {}
        self.layer_names = (
            LayerNames(program, self.symbols) if program.settings.get("api") else None
        )

    def _layouts_at(self, function: int) -> Layouts:
        """The types that a library's function knows. Raises LookupError if it has no debug data."""
        code = range(self.code.start, self._address(Symbol.APPLICATION_START))
        return Layouts(self._dwarf, code, [function])

    def sources(self) -> list[tuple[int, str]]:
        """Where each piece of the kernel's code starts, in order, and its source file."""
        starts = sorted(each for each in code_ranges(self._dwarf) if each[0] in self.code)
        files = {unit: name_of(self._dwarf.get_CU_at(unit).get_top_DIE()) for _, unit in starts}
        return [(start, files[unit]) for start, unit in starts]

    def _address(self, symbol: Symbol, core: int = 0) -> int:
        return names.address(self.program, symbol, core)

    def record(self, kind: str, address: int) -> Record:
        return Record(self.layouts, self.memory, kind, address)

    def _table(self, kind: str, start: int, end: int) -> list[Record]:
        return [self.record(kind, each) for each in range(start, end, self.layouts.size(kind))]

    def _task(self, task: Task) -> Record:
        return self.record("Task_t", task.address)

    def _core(self, number: int) -> Record:
        if not number:
            raise LookupError("a task's core is damaged")
        return self.record("OsCore_t", self._address(Symbol.CORE, number))

    # What the application declares

    @cached_property
    def _declarations(self) -> list[tuple[int, Record]]:
        """The core and the row of each declared task."""
        return [
            (core, row)
            for core in self._core_numbers.values()
            for row in self._table(
                "OsDeclaredTask_t",
                self._address(Symbol.CORE_TASKS_START, core),
                self._address(Symbol.CORE_TASKS_START, core + 1),
            )
        ]

    @cached_property
    def declared_tasks(self) -> list[DeclaredTask]:
        """Core by core."""
        return [
            DeclaredTask(
                address=row["task"],
                name=row.text("name"),
                core=core,
                priority=row["priority"],
                stack_words=row["words"],
                entry=row["entry"],
                periodic=self._period(row["periodic"]) if row["periodic"] else None,
            )
            for core, row in self._declarations
        ]

    @cached_property
    def _declared(self) -> dict[int, tuple[DeclaredTask, Record]]:
        rows = zip(self.declared_tasks, self._declarations, strict=True)
        return {task.address: (task, row) for task, (_, row) in rows}

    def declared_task(self, address: int) -> DeclaredTask | None:
        return self._declared[address][0] if address in self._declared else None

    def _period(self, address: int) -> Period:
        periodic = self.record("OsPeriodic_t", address)
        return Period(periodic["period"], periodic["deadline"], periodic["offset"])

    def _jobs(self, periodic: int) -> Record:
        return self.record("OsJobs_t", self.record("OsPeriodic_t", periodic)["jobs"])

    def routines(self, *kinds: RoutineKind) -> list[Routine]:
        tables = (map(self._address, _ROUTINE_TABLES[kind]) for kind in kinds)
        rows = (row for start, end in tables for row in self._table("OsCallback_t", start, end))
        return [self.routine(row.address) for row in rows]

    def routine(self, address: int) -> Routine:
        row = self.record("OsCallback_t", address)
        return Routine(row.text("name"), row["run"], row["core"], row["source"])

    # Objects

    def _name_of(self, address: int, own: dict[Symbol, str]) -> str:
        known = {names.find(self.program, symbol): name for symbol, name in own.items()}
        return known.get(address) or self.symbols.object(address)

    def object_name(self, address: int) -> str:
        """What traces and the analyser call the object at this address."""
        if address not in self._object_names:
            self._object_names[address] = self._name_of(address, _TRACE_NAMES)
        return self._object_names[address]

    def is_own_lock(self, address: int) -> bool:
        return any(names.find(self.program, symbol) == address for symbol in _TRACE_NAMES)

    def _report_name(self, address: int, noun: str = "") -> str:
        """An object of a layer may have only its address, which `noun` then comes before."""
        if not self.layer_names or self.is_own_lock(address):
            return self._name_of(address, _REPORT_NAMES)
        return self.layer_names.of_object(self.memory, address) or f"{noun}at {address:#010x}"

    def queue_offset(self, kind: api.ObjectKind) -> int:
        """A request queue comes first, in an object whose type a layer may not have linked."""
        if kind.queue == "waiters":
            return 0
        return self.layouts.member(f"{kind.type}.{kind.queue}").offset

    @staticmethod
    def owner(word: int) -> int:
        """The task in a lock's owner word. Tasks are aligned, so its low bits can be flags."""
        return word & ~3

    def ceiling(self, resource: int, memory: Memory) -> int:
        return Record(self.layouts, memory, "Resource_t", resource)["ceiling"]

    # Cores and tasks

    def phase(self) -> Phase | None:
        """None for a value that the kernel never stores, as in RAM that is not yet cleared."""
        value = self.memory.word(self._address(Symbol.PHASE))
        found = next((each for each in Phase if self.phase_value(each) == value), None)
        with contextlib.suppress(LookupError):  # release 1 has no such phase
            if found is None and value == self.layouts.constant("OS_EXITING"):
                return Phase.RUNNING  # an `exit` still runs the application's functions
        return found

    def has_booted(self, live: Sequence[Sequence[int]]) -> bool:
        """Whether every core has set up its state. Any one sign may be damaged. `live` are the
        registers of the cores, as far as they are known."""
        tasks = {*self._declared, *(core.idle_task for core in self.cores())}
        return (
            self.memory.word(self._address(Symbol.CORES_READY)) == len(self._core_numbers)
            or self.phase() is Phase.RUNNING
            or any(context.running_task(each) in tasks for each in live)
        )

    def core_number(self, address: int) -> int:
        """Of the core whose state is at this address, or 0."""
        return self._core_numbers.get(address, 0)

    @cached_property
    def _own_tasks(self) -> dict[int, tuple[int, str]]:
        """The core and the name of each task of the kernel's own."""
        return {
            core.address_of(member): (number, name)
            for number in self._core_numbers.values()
            for member, name in _OWN_TASKS.items()
            if (core := self._core(number)).has(member)
        }

    def own_tasks(self, core: int) -> list[int]:
        return [address for address, (number, _) in self._own_tasks.items() if number == core]

    def cores(self) -> list[Core]:
        return [self.core(number) for number in self._core_numbers.values()]

    def core(self, number: int) -> Core:
        core = self._core(number)
        return Core(
            number=number,
            first_ready=core["ready"],
            idle_task=core.address_of("idle"),
            handler_task=core.address_of("handler"),
            interrupted=self._in_main_set(number) or core["interrupted"],
            awaits_kernel_lock=bool(core.get("awaited_lock")),
        )

    def _in_main_set(self, core: int) -> int:
        """The task that a handler in the shadow set has interrupted, or 0."""
        task = self._other_set(core, GP) if self._other_set else 0
        return 0 if task == self._core(core).address_of("handler") else task

    def task_addresses(self) -> Iterator[int]:
        """The declared tasks, then those from `createTask` that have not ended, as far as their
        list can be followed."""
        yield from (row["task"] for _, row in self._declarations)
        created, seen = names.find(self.program, Symbol.CREATED_TASKS), set()
        address = self.memory.word(created) if created is not None else 0
        while self._could_be_created(address) and address not in seen:
            seen.add(address)
            yield address
            address = self.record("Task_t", address)["next_created"] if self.is_task(address) else 0

    def _could_be_created(self, address: int) -> bool:
        known = address in self._declared or address in self._own_tasks
        try:
            self.memory.read(address, self.layouts.member("Task_t.context").offset)
        except LookupError:
            return False
        return address >= self.ram_start and address % 4 == 0 and not known

    def is_task(self, address: int) -> bool:
        """Whether a pointer, which may be wild, is that of a task."""
        if self._could_be_created(address):
            return self.core_number(self.record("Task_t", address)["core"]) != 0
        return address in self._declared or address in self._own_tasks

    def task(self, address: int) -> Task:
        task = self.record("Task_t", address)
        core, words = self.core_number(task["core"]), task["stack_words"]
        if declared := self.declared_task(address):
            may_move = names.find(self.program, Symbol.MOVE_SELF) is not None
            core, words = core if core and may_move else declared.core, declared.stack_words
        elif address in self._own_tasks:
            core, words = self._own_tasks[address][0], 0
        return Task(
            address=address,
            core=core,
            state=self.decode_state(task[_TASK_FIELDS[TaskField.STATE]])[0],
            priority=task[_TASK_FIELDS[TaskField.PRIORITY]],
            effective_priority=task[_TASK_FIELDS[TaskField.EFFECTIVE_PRIORITY]],
            stack_words=words,
            holds_spinlocks=bool(task["spinlocks"]),
        )

    def _running_routine(self, task: Task) -> Routine | None:
        """What a core's handler task is running. Every routine's row is in ROM."""
        if not task.core or task.address != self.core(task.core).handler_task:
            return None
        row = self._core(task.core)["callback"]
        whole = range(row, row + self.layouts.size("OsCallback_t"))
        is_in_rom = any(0 <= row - start < len(data) for start, data in self.program.blocks())
        with contextlib.suppress(LookupError):
            if is_in_rom and self.symbols.extent(row) == whole:
                return self.routine(row)
        return None

    def name(self, task: Task) -> str:
        """It is ?? if only damaged memory could tell."""
        if declared := self.declared_task(task.address):
            return declared.name
        if routine := self._running_routine(task):
            return routine.name
        known = self._own_tasks[task.address][1] if task.address in self._own_tasks else ""
        if known and task.address != self.core(task.core).handler_task:
            return known
        if known and self.core(task.core).interrupted:
            return "kernel"
        record = self._task(task)
        with contextlib.suppress(LookupError):
            if self.core_number(record["core"]) and record["name"] >= self.code.stop:
                return self._label(task) or record.text("name")
        return known or "??"

    def _label(self, task: Task) -> str:
        size = self.layouts.size("Task_t")
        return self.layer_names.label(self.memory, task.address, size) if self.layer_names else ""

    def entry(self, task: Task) -> int:
        """The application's function that the task started in, or 0."""
        if origin := self.declared_task(task.address) or self._running_routine(task):
            return origin.entry
        return 0 if task.address in self._own_tasks else self._task(task)["entry"]

    def mark(self, task: Task) -> str | None:
        """The text of its last `traceMark`."""
        record = self._task(task)
        return record.text("mark") if record["mark"] else None

    def _periodic(self, task: int) -> int:
        return self._declared[task][1]["periodic"]

    def jobs_record(self, task: int) -> Record:
        return self._jobs(self._periodic(task))

    def jobs(self, task: Task) -> Jobs:
        period, jobs = self._period(self._periodic(task.address)), self.jobs_record(task.address)
        return Jobs(period, jobs["ended"], jobs["late"], jobs["worst_response"])

    # Waits

    def wait(self, task: Task) -> Wait | None:
        """None for a task that is ready or has ended."""
        wait = self._wait(task)
        if wait and task.state is not TaskState.SUSPENDED and self._is_suspended(task):
            return replace(wait, suspended=True)
        return wait

    def _is_suspended(self, task: Task) -> bool:
        """That is in its thread-local data, which only a program that controls tasks has."""
        with contextlib.suppress(LookupError):
            base = self._task(task).words("context", REGISTERS)[TP]
            control = self.record("OsControl_t", base + self._address(Symbol.CONTROL))
            return bool(control["is_stopped"])
        return False

    def _wait(self, task: Task) -> Wait | None:
        record = self._task(task)
        state, kind = self.decode_state(record[_TASK_FIELDS[TaskField.STATE]])
        if state is TaskState.DAMAGED:
            raise LookupError(f"the state of the task at {task.address:#010x} is damaged")
        if not kind:
            return None
        until = self._timeout(record)
        if kind.name == "any":
            return Wait(kind, self._listed_objects(record["queue"]), until=until)
        if not kind.object:
            return Wait(kind, self._report_name(record["queue"]) if kind.noun else "", until=until)
        if kind.object.lock:
            # A task that was handed the lock keeps this state until its core makes it ready.
            return (
                self._lock_wait(kind, record["blocked_on"], until) if record["blocked_on"] else None
            )
        address = record["queue"] - self.queue_offset(kind.object)
        if kind.object.name == "task":
            return replace(self._join_wait(address, until), kind=kind)
        return Wait(kind, self._report_name(address), key=record["key"], until=until)

    def _timeout(self, task: Record) -> int | None:
        """A layer may park the timer of a wait with no timeout, by linking it to itself."""
        link, when = task["timer.link"], task["timer.when"]
        if self.layer_names and (link == task.address_of("timer.next") or when >= _NEVER):
            return None
        return when if link else None

    def _listed_objects(self, address: int) -> str:
        """Those of the `waitAnyUntil` whose record is at this address."""
        wait = self.record("OsAnyWait_t", address)
        end = wait["list"] + min(wait["count"], _LONGEST_LIST) * self.layouts.size("Wait_t")
        entries = self._table("Wait_t", wait["list"], end)
        return ", ".join(dict.fromkeys(self.symbols.object(each["object"]) for each in entries))

    def _lock_wait(self, kind: api.WaitKind, lock: int, until: int | None = None) -> Wait:
        word = lock + (self.watched_offset(kind.object) if kind.object else 0)
        name, address = self._report_name(lock, "the mutex "), self.owner(self.memory.word(word))
        owner = self.task(address) if self.is_task(address) else None
        if self.layer_names and kind.name == "mutex" and address in self._own_tasks:
            return Wait(kind, name, None, "no living task", until=until)
        return Wait(kind, name, owner, self.name(owner) if owner else "??", until=until)

    def _join_wait(self, address: int, until: int | None = None) -> Wait:
        name = self.name(other := self.task(address))
        return Wait(api.load().waits["join"], name, other, name, until=until)

    def deadlock(self, fault: Fault) -> Iterator[tuple[Task, Wait]]:
        """The cycle of waits, from the task that closed it. The record has the lock that this task
        wanted, or 0 if it wanted a task's end. It is read as a mutex even if it is a spinlock,
        since both have their owner first."""
        waits, seen = api.load().waits, set()
        task, kind, lock = self.task(fault.task), waits["mutex"], fault.detail
        while task.address not in seen and (lock or self._task(task).get("joining")):
            seen.add(task.address)
            if lock:
                wait = self._lock_wait(kind, lock)
            else:
                wait = self._join_wait(self._task(task)["joining"])
            yield task, wait
            task = wait.blocker or task
            core = self._core(task.core)
            if core.get("spinlock_waiter") == task.address and core["awaited_spinlock"]:
                kind, lock = waits["spinlock"], core["awaited_spinlock"]
            else:
                kind, lock = waits["mutex"], self._task(task)["blocked_on"]

    # The end of a run

    def _fault(self) -> Record:
        return self.record("OsFault_t", self._address(Symbol.FAULT))

    def has_faulted(self) -> bool:
        """Whether the record is that of a fault. It starts with its own address, and names a core
        and a kind: neither RAM's garbage nor damage is likely to do all that."""
        record, fault = self._fault(), self.fault()
        if not fault or record["claimed"] != record.address:
            return False
        return fault.core != 0 and fault.kind is not FaultKind.EXIT

    def fault(self) -> Fault | None:
        """None if the record was never written, or a hook has written over it."""
        record = self._fault()
        registers = tuple(record.words("registers", REGISTERS))
        kind = _FAULT_KINDS.get(self.layouts.enumerators("OsKind_t").get(record["kind"], ""))
        core, running = self.core_number(record["core"]), context.running_task(registers)
        if not kind or not (core or record["claimed"] == record.address):
            return None
        task = next(filter(self.is_task, (record["task"], running)), running)
        if not core and self.is_task(task):  # release 1 took the core from the handler's memory
            core = self.task(task).core
        return Fault(kind, core, task, registers, record["cause"], record["detail"])

    def assertion(self, fault: Fault) -> Assertion | None:
        if fault.kind is not FaultKind.ASSERTION or not fault.detail:
            return None
        record = self.record("OsAssertion_t", fault.detail)
        with contextlib.suppress(LookupError):  # it is on a stack, which may be damaged
            if self.code.stop <= record["file"] and 0 < record["line"] < 1 << 20:
                return Assertion(record.text("file"), record["line"], record.text("text"))
        return None

    def watchdog_feeder(self) -> int:
        """The address that the last call to feed the watchdog returned to."""
        return self.record("OsFeeder_t", self._address(Symbol.WATCHDOG_FEEDER))["caller"]

    # Stacks

    @cached_property
    def _unwinder(self) -> Unwinder:
        return Unwinder(self._dwarf, self.memory)

    def frames(self, task: Task, live: Sequence[int] | None) -> list[Frame]:
        """A task's stack. `live` are its core's registers, with the pc first, if they are known."""
        if self._other_set and task.core and self._in_main_set(task.core) == task.address:
            return self.frames_from([self._other_set(task.core, n) for n in range(REGISTERS)])
        entry = names.spelling(self.program, Symbol.INTERRUPT_ENTRY)
        return context.frames(
            self._unwinder,
            task.address,
            self._task(task).words("context", REGISTERS),
            live,
            lambda: self.core(task.core).interrupted,
            lambda address: not self._has_shadow_set and self.symbols.function(address) == entry,
        )

    def frames_from(self, registers: Sequence[int]) -> list[Frame]:
        """The stack of a core with these registers, whichever task it runs."""
        return list(self._unwinder.walk(Frame(tuple(registers), is_caller=False)))

    def registers(self, task: Task, live: Sequence[int]) -> tuple[int, ...]:
        """For a debugger, which takes the first frame's pc as exact. So a task that has given up
        its core is shown at the start of the switch, called from where it will go on."""
        frame = self.frames(task, live)[0]
        pc = self._address(Symbol.SWITCH) if frame.is_caller else frame.registers[PC]
        return context.as_running(frame.registers, task.address, pc)

    def saved_floats(self, task: Task) -> int | None:
        """The address of its f registers and fcsr, unless they are in the FPU or it has none."""
        handler = self.record("Task_t", self.core(task.core).handler_task)
        if not handler.has("float_context"):
            return None
        is_elsewhere = task.address in (handler.address, handler["float_context.owner"])
        return None if is_elsewhere else self._task(task).address_of("float_context")

    # For a tracer, which sees stores and not memory

    @cached_property
    def addresses(self) -> Addresses:
        cores = map(self._core, self._core_numbers.values())
        has_lists = any(call.wait and call.wait.name == "any" for call in self.calls.values())
        fields = _TASK_FIELDS | (_LIST_FIELDS if has_lists else {})
        fields |= _LAYER_FIELDS if self.layer_names else {}
        return Addresses(
            phase=self._address(Symbol.PHASE),
            start_time=self._address(Symbol.START_TIME),
            cores=tuple(
                CoreAddresses(
                    idle_task=core.address_of("idle"),
                    deferred_work_task=core.address_of("deferred")
                    if core.has("deferred")
                    else None,
                    wake_list=core.address_of("wake_list"),
                    routine=core.address_of("callback"),
                    list_fields={
                        field: core.address_of(f"handler.{name}")
                        for field, name in _LIST_FIELDS.items()
                        if has_lists
                    },
                )
                for core in cores
            ),
            task_fields={
                field: self.layouts.member(f"Task_t.{name}").offset
                + 4 * (field is TaskField.DUE_HIGH)
                for field, name in fields.items()
            },
            jobs_ended={
                row["task"]: self._jobs(row["periodic"]).address_of("ended")
                for _, row in self._declarations
                if row["periodic"]
            },
        )

    def clock_reads(self) -> Iterator[int]:
        """The addresses of the kernel's instructions that read the time. It tries every halfword,
        and a match that is no instruction is never executed."""
        code = self.memory.read(self.code.start, len(self.code))
        for offset in range(0, len(code) - 2, 2):
            if decoder.reads_csr(int.from_bytes(code[offset : offset + 4], "little"), Csr.TIME):
                yield self.code.start + offset

    def watched_offset(self, kind: api.ObjectKind) -> int:
        """Of the object's `word` in spec/api.toml."""
        return self.layouts.member(kind.word).offset if kind.word else 0

    def phase_value(self, phase: Phase) -> int:
        return self.layouts.constant(_PHASES[phase])

    @cached_property
    def _states(self) -> dict[int, tuple[TaskState, api.WaitKind | None]]:
        waits = {each.state: each for each in reversed(list(api.load().waits.values()))}
        return {
            value: (_STATES.get(name, TaskState.WAITING), waits.get(name))
            for value, name in self.layouts.enumerators("OsState_t").items()
            if name in _STATES or name in waits
        }

    def decode_state(self, value: int) -> tuple[TaskState, api.WaitKind | None]:
        """A task's state, and the first kind of wait in spec/api.toml that has it."""
        return self._states.get(value, (TaskState.DAMAGED, None))
