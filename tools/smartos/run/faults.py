"""The text of a fault, of a stuck run and of a timeout."""

import itertools
from collections.abc import Iterator, Sequence

from smartos.program import elf
from smartos.program.kernel import Kernel
from smartos.program.layout import Record
from smartos.program.symbols import Line
from smartos.program.unwind import GP, PC, Frame
from smartos.run.outcome import Outcome

MOST_FRAMES = 40
_ECALL = 11
_ACCESSES = {0: "a jump to", 1: "a jump to", 4: "a load from", 5: "a load from"}
_ACCESSES |= {6: "a store to", 7: "a store to"}


def describe(program: elf.Program, outcome: Outcome) -> str:
    """Never fails: a fault may have destroyed what it would read."""
    lines: list[str] = []
    try:
        kernel = Kernel(program, outcome.memory)
        # One by one, so that what comes before an error is kept.
        for line in _report(kernel, outcome):
            lines.append(line)
    except LookupError as error:
        if not lines and outcome.reason != "time":
            lines.append("fault: stuck" if outcome.reason == "stuck" else "fault: unknown")
        lines.append(f"  the kernel's state cannot be read: {error}")
        lines += (f"  core {n} is at {core.pc:#010x}" for n, core in enumerate(outcome.cores, 1))
    return "\n".join(lines) + "\n"


def _report(kernel: Kernel, outcome: Outcome) -> Iterator[str]:
    fault = kernel.layouts.at("OsFault_t", kernel.addresses["os_fault"])
    # A hook that hangs leaves a fault too. Before RAM is cleared, the record is garbage.
    if outcome.reason == "fault" or (fault["claimed"] == fault.address and _kind(fault) != "exit"):
        yield from _fault(kernel, fault, outcome)
        return
    if outcome.reason == "stuck":
        yield "fault: stuck"
    if kernel.memory.word(kernel.addresses["os_cores_ready"]) != len(kernel.cores):
        yield "  the kernel has not started yet"
        return
    yield from _activities(kernel, outcome)


def _kind(fault: Record) -> str:
    name = fault.layouts.enumerator("OsKind_t", fault["kind"])
    return name.removeprefix("OS_").replace("_", " ").lower()


def _fault(kernel: Kernel, fault: Record, outcome: Outcome) -> Iterator[str]:
    kind, registers = _kind(fault), fault.words("registers", 32)
    task = kernel.task(fault["task"] or registers[GP])
    try:
        name, core = kernel.name(task), kernel.core_number(task["core"])
        lines = _lines(kernel, kernel.frames(task, registers))
    except LookupError:
        name, core, lines = "??", kernel.core_number(fault["core"]), []
        lines = kernel.symbols.lines(registers[PC])
    place = _place(kernel, task, lines) if name != "??" else next(iter(lines), None)
    if kind == "assertion" and fault["detail"]:
        # The compiler may give several assertions one call, so the address cannot tell which.
        assertion = kernel.layouts.at("OsAssertion_t", fault["detail"])
        place = Line("", assertion.text("file"), assertion["line"], in_application=True)
    if kind == "watchdog" and not (place and place.in_application):
        place = _own(kernel.symbols.lines(_feeder(kernel)["caller"] - 1)) or place
    yield f"fault: {kind} in task {name} on core {core} at {place or '??:0'}"
    yield from _backtrace(lines)
    if kind == "deadlock":
        yield from (f"  {text}" for text in _cycle(kernel, task, fault["detail"], outcome))
    yield from (f"  {text}" for text in _details(kernel, fault, task, kind))


def _feeder(kernel: Kernel) -> Record:
    return kernel.layouts.at("OsFeeder_t", kernel.addresses["os_feeder"])


def _lines(kernel: Kernel, frames: Sequence[Frame]) -> list[Line]:
    """The calls, innermost first, without the kernel's own below the first of the application's."""
    kernel.symbols.look_up(frame.address for frame in frames)
    lines = [line for frame in frames for line in kernel.symbols.lines(frame.address)]
    while _own(lines) and not lines[-1].in_application:
        lines.pop()
    return lines


def _own(lines: Sequence[Line]) -> Line | None:
    return next((line for line in lines if line.in_application), None)


def _place(kernel: Kernel, task: Record, lines: Sequence[Line]) -> Line | None:
    """Where no frame is the application's, as when the entry has returned, the entry itself."""
    if own := _own(lines):
        return own
    entry = kernel.entry(task)
    return _own(kernel.symbols.lines(entry)[::-1] if entry else []) or next(iter(lines), None)


def _backtrace(lines: Sequence[Line]) -> Iterator[str]:
    rows, number = [], 0
    for line, repeats in itertools.groupby(lines):
        count = len(list(repeats))
        where = f" at {line}" if line.file else ""
        rows.append(f"  #{number} {line.function}{where}" + (f" ({count} times)" * (count > 1)))
        number += count
    if len(rows) > MOST_FRAMES:
        rows[MOST_FRAMES - 8 : -8] = ["  ..."]
    yield from rows


def _details(kernel: Kernel, fault: Record, task: Record, kind: str) -> Iterator[str]:
    cause, detail = fault["cause"], fault["detail"]
    if kind == "stack overflow":
        if task["stack_words"]:
            yield f"its stack of {task['stack_words']} words is too small"
    elif cause in _ACCESSES:
        yield f"it was {_ACCESSES[cause]} {detail:#010x}"
    elif kind == "access fault" and cause == _ECALL:
        yield "it was a call through a null pointer"
    elif kind == "assertion" and detail:
        yield f"this is false: {kernel.layouts.at('OsAssertion_t', detail).text('text')}"
    elif kind == "deadline miss":
        periodic = kernel.layouts.at("OsPeriodic_t", task["periodic"])
        jobs = kernel.layouts.at("OsJobs_t", periodic["jobs"])
        yield f"its deadline is {periodic['deadline']} ns; {jobs['ended']} jobs have ended"


def _registers(outcome: Outcome, core: int) -> tuple[int, ...] | None:
    state = outcome.cores[core - 1] if outcome.cores else None
    return (state.pc, *state.regs[1:]) if state else None


def _cycle(kernel: Kernel, task: Record, lock: int, outcome: Outcome) -> Iterator[str]:
    """From the task that has closed it, which wants `lock` or, if that is 0, a task's end."""
    seen: set[int] = set()
    place = ""
    while task.address not in seen and (lock or task.get("joined")):
        seen.add(task.address)
        other = kernel.owner(lock) if lock else kernel.task(task["joined"])
        wait = kernel.lock_wait(lock) if lock else kernel.join_wait(other)
        yield f"{kernel.name(task)} {wait}{place and ',' + place}"
        task, spinlock = other, kernel.spinlock_wanted(other)
        lock = spinlock or task["wanted"]
        # One that spins has saved no registers.
        live = _registers(outcome, kernel.core_number(task["core"])) if spinlock else None
        place = whereabouts(kernel, task, live) if live or not spinlock else ""


def _activities(kernel: Kernel, outcome: Outcome) -> Iterator[str]:
    tasks = list(kernel.tasks())
    for number, core in enumerate(kernel.cores, 1):
        live = _registers(outcome, number)
        running = live[GP] if live else core["ready"]
        if running == core.place("idle"):
            yield f"  core {number} is idle"
        elif running == core.place("handler"):
            handler = kernel.task(running)
            name, place = kernel.name(handler), whereabouts(kernel, handler, live)
            yield f"  core {number} runs {name} with interrupts masked{place}"
        else:
            yield f"  core {number} runs {kernel.name(kernel.task(running))}"
        for task in (each for each in tasks if each["core"] == core.address):
            if task.address != running:
                activity = kernel.activity(task)
            elif core.get("awaited"):
                activity = "waits for a lock of the kernel's"
            elif live and outcome.cores[number - 1].asleep:
                activity = "waits for a spinlock" if task["spinlocks"] else "has halted its core"
            else:
                activity = "is running"
            place = "" if kernel.state(task) == "OS_ENDED" else whereabouts(kernel, task, live)
            mark = f", after the mark '{task.text('mark')}'" if task["mark"] else ""
            yield f"    task {kernel.name(task)} {activity}{place}{mark}"


def whereabouts(kernel: Kernel, task: Record, registers: Sequence[int] | None) -> str:
    place = _place(kernel, task, _lines(kernel, kernel.frames(task, registers)))
    return f" at {place}" if place else ""
