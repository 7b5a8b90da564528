"""The kernel's tasks on the halted chip, for GDB's `info tasks` and `task`."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from smartos.chip.settings import Chip
from smartos.debugger.openocd import PC, Target
from smartos.program import backtrace, context, damage, elf
from smartos.program.kernel import Kernel
from smartos.program.memory import Memory
from smartos.program.riscv import GP
from smartos.program.state import Phase, Task, TaskState

_PAGE = 128
_HEADER = ("Id", "Task", "Core", "Priority", "State", "Waits for", "At")


class LiveMemory(Memory):
    """RAM as it is now, and ROM as the program has it. It never touches a device.
    With it go the registers of interrupted tasks, in `other_set`."""

    def __init__(self, target: Target, program: elf.Program, chip: Chip) -> None:
        super().__init__(program.blocks())
        self._target = target
        self._rams = [(base, size) for name, base, size in chip.memories() if name != "rom"]
        self._pages: dict[int, bytes] = {}
        self.other_set = cache(target.other_set)

    def forget(self) -> None:
        """Drops the cached pages, since the chip may have run."""
        self._pages.clear()
        self.other_set.cache_clear()

    def read(self, address: int, size: int) -> bytes:
        if not any(base <= address <= base + length - size for base, length in self._rams):
            return super().read(address, size)
        starts = range(address - address % _PAGE, address + size, _PAGE)
        for start in set(starts) - self._pages.keys():
            self._pages[start] = self._target.read(start, _PAGE)
        return b"".join(self._pages[start] for start in starts)[address % _PAGE :][:size]


@dataclass(frozen=True)
class View:
    """What GDB shows of a task under the command `task`."""

    title: str
    registers: tuple[int, ...] | None  # with the pc first; None if it has no stack to show
    task: int = 0  # its address


class Tasks:
    """Raises LookupError where the memory makes no sense."""

    def __init__(self, target: Target, program: elf.Program, chip: Chip) -> None:
        self._target, self._program = target, program
        self.share_an_fpu = bool(program.board) and chip.fpu
        self.memory = LiveMemory(target, program, chip)

    @cached_property
    def _kernel(self) -> Kernel:
        if not self._program.board:
            raise LookupError("this program does not use the kernel")
        return Kernel(self._program, self.memory, self.memory.other_set)

    def _have_started(self) -> bool:
        """RAM keeps the kernel's phase through a reset, so core 1 must have left reset too."""
        if self._target.register(1, PC) == self._program.entry:
            return False
        if phase := self._kernel.phase():
            return phase is not Phase.BOOTING
        return self._kernel.has_booted([self._target.registers(1)])

    def table(self) -> str:
        """The text of `info tasks`."""
        if self._have_started():
            rows = [self._row(address) for address in self._kernel.task_addresses()]
        else:
            rows = [
                (each.name, str(each.core), str(each.priority), "not started", "", "")
                for each in self._kernel.declared_tasks
            ]
        cells = [_HEADER, *((str(number), *row) for number, row in enumerate(rows, 1))]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in cells)

    def _row(self, address: int) -> tuple[str, ...]:
        kernel = self._kernel
        name = kernel.name(task := kernel.task(address))
        damaged = name, str(task.core or "?"), "?", "damaged", "", ""
        if not damage.task_is_sound(kernel, address):
            return damaged
        try:
            live = self._target.registers(task.core)
            state, wait = self._state(task, live)
            place = None if state == "ended" else backtrace.location(kernel, task, live)
        except LookupError:
            return damaged
        priority = str(task.effective_priority)
        if task.effective_priority != task.priority:
            priority += f" (base {task.priority})"
        return name, str(task.core), priority, state, wait, str(place or "")

    def _state(self, task: Task, live: Sequence[int]) -> tuple[str, str]:
        """The columns `State` and `Waits for`."""
        wait, core = self._kernel.wait(task), self._kernel.core(task.core)
        running = context.running_task(live)
        if running == core.handler_task and core.interrupted == task.address:
            return "interrupted", ""
        if task.state is TaskState.SUSPENDED:
            return "suspended", ""
        if wait:
            return "sleeping" if task.state is TaskState.SLEEPING else "waiting", str(wait)
        if task.state is TaskState.ENDED:
            return "ended", ""
        return "running" if running == task.address else "ready", ""

    def find(self, wanted: str) -> list[int]:
        """The ids of the tasks with this name or id, or of `all`."""
        if not self._have_started():
            raise LookupError("no task has started yet")
        tasks = map(self._kernel.task, self._kernel.task_addresses())
        names = dict(enumerate(map(self._kernel.name, tasks), 1))
        found = [number for number, name in names.items() if wanted in (name, str(number), "all")]
        if not found:
            raise LookupError(f"there is no task '{wanted}': `info tasks` lists them")
        return found

    def view(self, number: int) -> View:
        kernel = self._kernel
        task = kernel.task(list(kernel.task_addresses())[number - 1])
        title = f"Task {number}, {kernel.name(task)} on core {task.core}"
        if not task.core:
            return View(f"Task {number} is damaged.", None)
        if task.state is TaskState.ENDED:
            return View(f"{title}, has ended.", None)
        registers = kernel.registers(task, self._target.registers(task.core))
        return View(f"{title}:", registers, task.address)

    def saved_floats(self, core: int, view: View | None) -> tuple[int, int | None]:
        """For the task in view, or else the core's running one: its core, and the address of its
        f registers unless they are in that core."""
        self.memory.forget()
        with contextlib.suppress(LookupError):  # as when there is no task yet
            if self.share_an_fpu and self._have_started():
                task = self._kernel.task(view.task if view else self._target.register(core, GP))
                return task.core, self._kernel.saved_floats(task)
        return core, None
