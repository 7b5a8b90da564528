"""The kernel's tasks on the halted chip, read by the code that reports faults."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from smartos.chip import memory_map
from smartos.chip.settings import Chip
from smartos.debugger.openocd import PC, Target
from smartos.program import elf
from smartos.program.kernel import Kernel
from smartos.program.layout import Record
from smartos.program.memory import Memory
from smartos.program.unwind import GP
from smartos.run import faults

_PAGE = 128
_RUNNING, _ENDING = 1, 2  # values of `os_phase`
_STATES = {"is ready": "ready", "has ended": "ended", "sleeps": "sleeping", "waits for": "waiting"}
_HEADER = ("Id", "Task", "Core", "Priority", "State", "Waits for", "At")


class LiveMemory(Memory):
    """RAM as it is now, and ROM as the program has it. It never touches a device."""

    def __init__(self, target: Target, program: elf.Program, chip: Chip) -> None:
        super().__init__(program.blocks())
        self._target = target
        self._rams = [(base, size) for name, base, size in chip.memories() if name != "rom"]
        self._pages: dict[int, bytes] = {}

    def forget(self) -> None:
        self._pages.clear()

    def read(self, address: int, size: int) -> bytes:
        if not any(base <= address <= base + length - size for base, length in self._rams):
            return super().read(address, size)
        starts = range(address - address % _PAGE, address + size, _PAGE)
        for start in set(starts) - self._pages.keys():
            self._pages[start] = self._target.read(start, _PAGE)
        return b"".join(self._pages[start] for start in starts)[address % _PAGE :][:size]


@dataclass(frozen=True)
class View:
    """A task as GDB is to see it."""

    title: str
    registers: tuple[int, ...] | None  # with the pc first; None if it has no stack to show


class Tasks:
    """Raises LookupError where the memory makes no sense."""

    def __init__(self, target: Target, program: elf.Program, chip: Chip) -> None:
        self._target, self._program = target, program
        self.memory = LiveMemory(target, program, chip)

    @cached_property
    def _kernel(self) -> Kernel:
        if not self._program.board:
            raise LookupError("this program does not use the kernel")
        return Kernel(self._program, self.memory)

    def _have_started(self) -> bool:
        """RAM outlasts a reset, so core 1 is asked too."""
        phase = self.memory.word(self._kernel.addresses["os_phase"])
        return phase in (_RUNNING, _ENDING) and self._target.register(1, PC) != self._program.entry

    def table(self) -> str:
        if self._have_started():
            rows = [self._row(task) for task in self._kernel.tasks()]
        else:
            rows = self._declared()
        cells = [_HEADER, *((str(number), *row) for number, row in enumerate(rows, 1))]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in cells)

    def _declared(self) -> list[tuple[str, ...]]:
        kernel, banks = self._kernel, memory_map.load().regions["banks"]
        size = kernel.layouts.size("OsDeclaredTask_t")
        rows: list[tuple[str, ...]] = []
        start, end = kernel.addresses["os_tasks_start"], kernel.addresses["os_tasks_end"]
        for address in range(start, end, size):
            row = kernel.layouts.at("OsDeclaredTask_t", address)
            core = (row["task"] - banks.base) // (banks.stride or 1) + 1
            priority = self.memory.read(address + size - 1, 1)[0]  # a bit field, the last
            rows.append((row.text("name"), str(core), str(priority), "not started", "", ""))
        return rows

    def _row(self, task: Record) -> tuple[str, ...]:
        kernel = self._kernel
        try:
            core = kernel.core_number(task["core"])
            live = self._target.registers(core)
            state, wait = self._state(task, live)
            place = "" if state == "ended" else faults.whereabouts(kernel, task, live)
            boost = f" (base {task['priority']})" if task["rank"] != task["priority"] else ""
            place = place.removeprefix(" at ")
            return kernel.name(task), str(core), f"{task['rank']}{boost}", state, wait, place
        except LookupError:
            return f"{task.address:#010x}", "?", "?", "damaged", "", ""

    def _state(self, task: Record, live: Sequence[int]) -> tuple[str, str]:
        activity = self._kernel.activity(task)
        opening = next(each for each in _STATES if activity.startswith(each))
        core = self._kernel.core_of(task)
        if live[GP] == task.address and opening == "is ready":
            return "running", ""
        if live[GP] == core.place("handler") and core["interrupted"] == task.address:
            return "interrupted", ""
        return _STATES[opening], activity.removeprefix(opening).strip()

    def find(self, wanted: str) -> list[int]:
        """The ids of the tasks with this name or id, or of `all`."""
        if not self._have_started():
            raise LookupError("no task has started yet")
        names = dict(enumerate((self._kernel.name(task) for task in self._kernel.tasks()), 1))
        found = [number for number, name in names.items() if wanted in (name, str(number), "all")]
        if not found:
            raise LookupError(f"there is no task '{wanted}': `info tasks` lists them")
        return found

    def view(self, number: int) -> View:
        kernel = self._kernel
        task = list(kernel.tasks())[number - 1]
        core = kernel.core_number(task["core"])
        title = f"Task {number}, {kernel.name(task)} on core {core}"
        if kernel.state(task) == "OS_ENDED":
            return View(f"{title}, has ended.", None)
        frame = kernel.frames(task, self._target.registers(core))[0]
        # GDB takes the first frame's pc as exact, so a return address gets its callee above it.
        pc = kernel.addresses["arch_switch"] if frame.is_caller else frame.registers[0]
        return View(f"{title}:", (pc, *frame.registers[1:GP], task.address, *frame.registers[4:]))
