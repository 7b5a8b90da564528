"""Reads the kernel's state from a program's memory, into the dataclasses of state.py.

Fault reports, the tracer, the debugger and the analyser all see the kernel through this class.
docs/internals/kernel-internals.md explains the structures that it reads.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

from smartos.program import api, context, decoder, elf, names
from smartos.program.layout import Layouts, Record
from smartos.program.memory import Memory
from smartos.program.names import Symbol
from smartos.program.riscv import PC, REGISTERS, Csr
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
    "OS_ENDED": TaskState.ENDED,
}
_TASK_FIELDS = {
    TaskField.STATE: "state",
    TaskField.EFFECTIVE_PRIORITY: "effective_priority",
    TaskField.PRIORITY: "base_priority",
    TaskField.STACK_LIMIT: "stack_limit",
    TaskField.TIMED_OUT: "timed_out",
}
_ROUTINE_TABLES = {
    RoutineKind.HANDLER: (Symbol.HANDLERS_START, Symbol.HANDLERS_END),
    RoutineKind.STARTUP: (Symbol.STARTUPS_START, Symbol.STARTUPS_END),
    RoutineKind.FAULT_HOOK: (Symbol.HOOKS_START, Symbol.HOOKS_END),
}
# What traces and reports call the locks of the kernel's own.
_TRACE_NAMES = {
    Symbol.CONSOLE_MUTEX: "console",
    Symbol.CONSOLE_SPINLOCK: "console at boot",
    Symbol.HEAP_MUTEX: "heap",
}
_REPORT_NAMES = {Symbol.CONSOLE_MUTEX: "the console", Symbol.HEAP_MUTEX: "the heap"}


class Kernel:
    """Raises LookupError if the program lacks the kernel or its debug data, and wherever the
    memory makes no sense. Without `memory` it has only the ROM, and so what was declared."""

    def __init__(self, program: elf.Program, memory: Memory | None = None) -> None:
        if not program.board:
            raise LookupError("the program is bare, without the kernel")
        parsed = program.parsed()
        if not parsed.get_section_by_name(".debug_info"):
            raise LookupError("the program has no debug data")
        self.program, self.memory = program, memory or Memory(program.blocks())
        self.symbols = Symbols(program)
        self._dwarf = parsed.get_dwarf_info()
        self.code = range(program.entry, self._address(Symbol.LIBRARIES_START))
        # The calls that are linked. An application's own function of such a name is none.
        self.calls = {
            program.symbols[name]: call
            for name, call in api.load().calls.items()
            if program.symbols.get(name, -1) in self.code
        }
        likely = [entry for entry, call in self.calls.items() if call.object]
        self._layouts = Layouts(self._dwarf, self.code, [self._address(Symbol.EXIT), *likely])
        self._core_numbers = {
            self._address(Symbol.CORE, number): number
            for number in range(1, program.settings["cores"] + 1)
        }
        self._object_names: dict[int, str] = {}

    def _address(self, symbol: Symbol, core: int = 0) -> int:
        return names.address(self.program, symbol, core)

    def _at(self, kind: str, address: int) -> Record:
        return Record(self._layouts, self.memory, kind, address)

    def _table(self, kind: str, start: int, end: int) -> list[Record]:
        return [self._at(kind, each) for each in range(start, end, self._layouts.size(kind))]

    def _task(self, task: Task) -> Record:
        return self._at("Task_t", task.address)

    def _core(self, number: int) -> Record:
        if not number:
            raise LookupError("a task's core is damaged")
        return self._at("OsCore_t", self._address(Symbol.CORE, number))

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

    def _period(self, address: int) -> Period:
        periodic = self._at("OsPeriodic_t", address)
        return Period(periodic["period"], periodic["deadline"], periodic["offset"])

    def _jobs(self, periodic: int) -> Record:
        return self._at("OsJobs_t", self._at("OsPeriodic_t", periodic)["jobs"])

    def routines(self, *kinds: RoutineKind) -> list[Routine]:
        tables = (map(self._address, _ROUTINE_TABLES[kind]) for kind in kinds)
        rows = (row for start, end in tables for row in self._table("OsCallback_t", start, end))
        return [self.routine(row.address) for row in rows]

    def routine(self, address: int) -> Routine:
        row = self._at("OsCallback_t", address)
        return Routine(row.text("name"), row["run"])

    # Objects

    def _name_of(self, address: int, own: dict[Symbol, str]) -> str:
        known = {names.find(self.program, symbol): name for symbol, name in own.items()}
        return known.get(address) or self.symbols.object(address)

    def object_name(self, address: int) -> str:
        """What traces and the analyser call the object at this address."""
        if address not in self._object_names:
            self._object_names[address] = self._name_of(address, _TRACE_NAMES)
        return self._object_names[address]

    @staticmethod
    def owner(word: int) -> int:
        """The task in a lock's owner word. Tasks are aligned, so its low bits can be flags."""
        return word & ~3

    def ceiling(self, resource: int, memory: Memory) -> int:
        return Record(self._layouts, memory, "Resource_t", resource)["ceiling"]

    # Cores and tasks

    def phase(self) -> Phase | None:
        """None for a value that the kernel never stores, as in RAM that is not yet cleared."""
        value = self.memory.word(self._address(Symbol.PHASE))
        return next((each for each in Phase if self.phase_value(each) == value), None)

    def all_cores_have_booted(self) -> bool:
        return self.memory.word(self._address(Symbol.CORES_READY)) == len(self._core_numbers)

    def cores(self) -> list[Core]:
        return [self.core(number) for number in self._core_numbers.values()]

    def core(self, number: int) -> Core:
        core = self._core(number)
        return Core(
            number=number,
            first_ready=core["ready"],
            idle_task=core.address_of("idle"),
            handler_task=core.address_of("handler"),
            interrupted=core["interrupted"],
            awaits_kernel_lock=bool(core.get("awaited_lock")),
        )

    def task_addresses(self) -> Iterator[int]:
        """The declared tasks, then those from `createTask` that have not ended."""
        yield from (row["task"] for _, row in self._declarations)
        if (created := names.find(self.program, Symbol.CREATED_TASKS)) is not None:
            yield from self._at("Task_t", self.memory.word(created)).chain("next_created")

    def task(self, address: int) -> Task:
        task = self._at("Task_t", address)
        return Task(
            address=address,
            core=self._core_numbers.get(task["core"], 0),
            state=self.decode_state(task[_TASK_FIELDS[TaskField.STATE]])[0],
            priority=task[_TASK_FIELDS[TaskField.PRIORITY]],
            effective_priority=task[_TASK_FIELDS[TaskField.EFFECTIVE_PRIORITY]],
            stack_words=task["stack_words"],
            holds_spinlocks=bool(task["spinlocks"]),
        )

    def _running_routine(self, task: Task) -> Routine | None:
        """What a core's handler task is running."""
        core = self._core(task.core)
        is_handler = task.address == core.address_of("handler")
        return self.routine(core["callback"]) if is_handler and core["callback"] else None

    def name(self, task: Task) -> str:
        if routine := self._running_routine(task):
            return routine.name
        core = self.core(task.core)
        if task.address == core.handler_task and core.interrupted:
            return "kernel"
        return self._task(task).text("name")

    def entry(self, task: Task) -> int:
        """The application's function that the task started in, or 0."""
        if routine := self._running_routine(task):
            return routine.entry
        record = self._task(task)
        # A declared task starts in the kernel, with the application's function as its argument.
        return record["entry"] if record["created_link"] else record["argument"]

    def mark(self, task: Task) -> str | None:
        """The text of its last `traceMark`."""
        record = self._task(task)
        return record.text("mark") if record["mark"] else None

    def jobs(self, task: Task) -> Jobs:
        periodic = self._task(task)["periodic"]
        jobs = self._jobs(periodic)
        return Jobs(self._period(periodic), jobs["ended"], jobs["late"], jobs["worst_response"])

    # Waits

    def wait(self, task: Task) -> Wait | None:
        """None for a task that is ready or has ended."""
        record = self._task(task)
        state, kind = self.decode_state(record[_TASK_FIELDS[TaskField.STATE]])
        if state is TaskState.DAMAGED:
            raise LookupError(f"the state of the task at {task.address:#010x} is damaged")
        if not kind:
            return None
        until = record["timer.when"] if record["timer.link"] else None
        if not kind.object:
            return Wait(kind, until=until)
        if kind.object.lock:
            # A task that was handed the lock keeps this state until its core makes it ready.
            return (
                self._lock_wait(kind, record["blocked_on"], until) if record["blocked_on"] else None
            )
        queue = self._layouts.member(f"{kind.object.type}.{kind.object.queue}")
        address = record["queue"] - queue.offset
        if kind.object.name == "task":
            return self._join_wait(address, until)
        return Wait(kind, self.symbols.object(address), key=record["key"], until=until)

    def _lock_wait(self, kind: api.WaitKind, lock: int, until: int | None = None) -> Wait:
        word = lock + (self.watched_offset(kind.object) if kind.object else 0)
        owner = self.task(self.owner(self.memory.word(word)))
        return Wait(kind, self._name_of(lock, _REPORT_NAMES), owner, self.name(owner), until=until)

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
        return self._at("OsFault_t", self._address(Symbol.FAULT))

    def has_faulted(self) -> bool:
        """A core claims the record by storing its address, which RAM's garbage hardly matches."""
        record = self._fault()
        return record["claimed"] == record.address and self.fault().kind is not FaultKind.EXIT

    def fault(self) -> Fault:
        record = self._fault()
        registers = tuple(record.words("registers", REGISTERS))
        return Fault(
            kind=_FAULT_KINDS[self._layouts.enumerators("OsKind_t")[record["kind"]]],
            core=self._core_numbers.get(record["core"], 0),
            task=record["task"] or context.running_task(registers),
            registers=registers,
            cause=record["cause"],
            detail=record["detail"],
        )

    def assertion(self, fault: Fault) -> Assertion | None:
        if fault.kind is not FaultKind.ASSERTION or not fault.detail:
            return None
        record = self._at("OsAssertion_t", fault.detail)
        return Assertion(record.text("file"), record["line"], record.text("text"))

    def watchdog_feeder(self) -> int:
        """The address that the last call to feed the watchdog returned to."""
        return self._at("OsFeeder_t", self._address(Symbol.WATCHDOG_FEEDER))["caller"]

    # Stacks

    @cached_property
    def _unwinder(self) -> Unwinder:
        return Unwinder(self._dwarf, self.memory)

    def frames(self, task: Task, live: Sequence[int] | None) -> list[Frame]:
        """A task's stack. `live` are its core's registers, with the pc first, if they are known."""
        entry = names.spelling(self.program, Symbol.INTERRUPT_ENTRY)
        return context.frames(
            self._unwinder,
            task.address,
            self._task(task).words("context", REGISTERS),
            live,
            lambda: self.core(task.core).interrupted,
            lambda address: self.symbols.function(address) == entry,
        )

    def registers(self, task: Task, live: Sequence[int]) -> tuple[int, ...]:
        """For a debugger, which takes the first frame's pc as exact. So a task that has given up
        its core is shown at the start of the switch, called from where it will go on."""
        frame = self.frames(task, live)[0]
        pc = self._address(Symbol.SWITCH) if frame.is_caller else frame.registers[PC]
        return context.as_running(frame.registers, task.address, pc)

    # For a tracer, which sees stores and not memory

    @cached_property
    def addresses(self) -> Addresses:
        cores = map(self._core, self._core_numbers.values())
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
                )
                for core in cores
            ),
            task_fields={
                field: self._layouts.member(f"Task_t.{name}").offset
                for field, name in _TASK_FIELDS.items()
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
        return self._layouts.member(kind.word).offset if kind.word else 0

    def inheritance_lock_word(self) -> int:
        """The address that a core reads to see if it has that lock, and writes to give it up."""
        return self._at("OsLock_t", self._address(Symbol.INHERITANCE_LOCK)).address_of("serving")

    def phase_value(self, phase: Phase) -> int:
        return self._layouts.constant(_PHASES[phase])

    @cached_property
    def _states(self) -> dict[int, tuple[TaskState, api.WaitKind | None]]:
        waits = {each.state: each for each in reversed(list(api.load().waits.values()))}
        return {
            value: (_STATES.get(name, TaskState.WAITING), waits.get(name))
            for value, name in self._layouts.enumerators("OsState_t").items()
            if name in _STATES or name in waits
        }

    def decode_state(self, value: int) -> tuple[TaskState, api.WaitKind | None]:
        """A task's state, and the first kind of wait in spec/api.toml that has it."""
        return self._states.get(value, (TaskState.DAMAGED, None))
