"""The kernel's cores and tasks, as a run left them: see docs/internals/kernel-internals.md."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

from elftools.elf.elffile import ELFFile

from smartos.program import elf
from smartos.program.layout import Layouts, Record
from smartos.program.memory import Memory
from smartos.program.symbols import Symbols
from smartos.program.unwind import GP, PC, RA, Frame, Unwinder

_CALLEE_SAVED = (8, 9, *range(18, 28))
_INTERRUPT_ENTRY = "arch_interrupt"
# For a task in a queue: what it does, and where in the object the queue is.
_QUEUES = {
    "OS_ON_SEMAPHORE": ("waits for the semaphore {}", 4),
    "OS_ON_EVENT": ("waits for the event {}", 0),
    "OS_ON_CONDITION": ("waits for the condition {}", 0),
    "OS_ON_SEND": ("waits for room in the mailbox {}", 0),
    "OS_ON_RECEIVE": ("waits for a message to {key} in the mailbox {}", 0),
    "OS_ON_UART": ("waits for the UART", 0),
    "OS_ON_INPUT": ("waits for an input pin", 0),
    "OS_ON_DEVICE": ("waits for a device", 0),
}


class Kernel:
    """Raises LookupError where the memory makes no sense."""

    def __init__(self, program: elf.Program, memory: Memory) -> None:
        parsed: Any = ELFFile(io.BytesIO(program.image))
        if not parsed.get_section_by_name(".debug_info"):
            raise LookupError("the program has no debug data")
        dwarf = parsed.get_dwarf_info()
        self.addresses, self.memory = program.symbols, memory
        self.layouts = Layouts(dwarf, memory)
        self.symbols = Symbols(program, parsed)
        self._unwinder = Unwinder(dwarf, memory)
        self.cores = [
            self.layouts.at("OsCore_t", self.addresses[f"os_core_{number}"])
            for number in range(1, program.settings["cores"] + 1)
        ]

    def task(self, address: int) -> Record:
        return self.layouts.at("Task_t", address)

    def tasks(self) -> Iterator[Record]:
        start, end = self.addresses["os_tasks_start"], self.addresses["os_tasks_end"]
        for row in range(start, end, self.layouts.size("OsDeclaredTask_t")):
            yield self.task(self.layouts.at("OsDeclaredTask_t", row)["task"])
        if "os_created" in self.addresses:
            first = self.task(self.memory.word(self.addresses["os_created"]))
            yield from first.chain("next_created")

    def core_number(self, address: int) -> int:
        return {core.address: number for number, core in enumerate(self.cores, 1)}[address]

    def core_of(self, task: Record) -> Record:
        return self.cores[self.core_number(task["core"]) - 1]

    def state(self, task: Record) -> str:
        return self.layouts.enumerator("OsState_t", task["state"])

    def routine(self, task: Record) -> Record | None:
        """What a core's handler is running."""
        core = self.core_of(task)
        if task.address != core.place("handler") or not core["routine"]:
            return None
        return self.layouts.at("OsRoutine_t", core["routine"])

    def name(self, task: Record) -> str:
        core = self.core_of(task)
        if task.address == core.place("handler") and core["interrupted"] and not core["routine"]:
            return "kernel"
        return (self.routine(task) or task).text("name")

    def entry(self, task: Record) -> int:
        """The application's function that it started in, or 0."""
        if routine := self.routine(task):
            return routine["run"]
        return task["entry"] if task["created_link"] else task["argument"]

    def owner(self, mutex: int) -> Record:
        return self.task(self.memory.word(mutex) & ~1)

    def lock_name(self, mutex: int) -> str:
        name = self.symbols.object(mutex)
        known = {"mutex_os_console": "the console", "__lock___libc_recursive_mutex": "the heap"}
        return known.get(name, name)

    def activity(self, task: Record) -> str:
        """What a task that is not running does."""
        state = self.state(task)
        if state in ("OS_READY", "OS_STARTING"):
            return "is ready"
        if state == "OS_ENDED":
            return "has ended"
        timer = self.layouts.at("OsTimer_t", task.place("timer"))
        until = f" until {timer['when'] / 1e9:.9f} s" if timer["link"] else ""
        if state == "OS_SLEEPING":
            return f"sleeps{until or ' for ever'}"
        if state == "OS_ON_MUTEX":
            return self.lock_wait(task["wanted"]) + until if task["wanted"] else "is ready"
        if state == "OS_ON_JOIN":
            other = self.task(task["queue"] - self.layouts.member("Task_t", "joiners")[0])
            return self.join_wait(other) + until
        text, offset = _QUEUES[state]
        return text.format(self.symbols.object(task["queue"], offset), key=task["key"]) + until

    def lock_wait(self, mutex: int) -> str:
        return f"waits for {self.lock_name(mutex)}, held by {self.name(self.owner(mutex))}"

    def join_wait(self, other: Record) -> str:
        return f"waits for the end of {self.name(other)}"

    def spinlock_wanted(self, task: Record) -> int:
        """The spinlock that it waits for while it holds others, or 0."""
        core = self.core_of(task)
        return core["spinning"] if core.get("spinner") == task.address else 0

    def frames(self, task: Record, registers: Sequence[int] | None) -> list[Frame]:
        """A task's stack. `registers` are its core's, with the pc first, if they are known."""
        saved = task.words("context", 32)
        if registers:
            live = list(self._unwinder.walk(Frame(tuple(registers), is_caller=False)))
            in_interrupt = self.symbols.function(live[-1].address) == _INTERRUPT_ENTRY
            if registers[GP] == task.address and not (in_interrupt and len(live) == 1):
                return live
            interrupted = task.address in (registers[GP], self.core_of(task)["interrupted"])
            if in_interrupt and interrupted:
                # An interrupt leaves these to the handler's own frames.
                for number in _CALLEE_SAVED:
                    saved[number] = live[-1].registers[number]
                return list(self._unwinder.walk(Frame(tuple(saved), is_caller=False)))
        preempted = saved[GP] != 0
        if not preempted:
            saved[PC] = saved[RA]
        return list(self._unwinder.walk(Frame(tuple(saved), is_caller=not preempted)))
