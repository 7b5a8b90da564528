"""Puts the kernel's state into words: the report of a fault, of a stuck run and of a timeout.

Any of that state may be damaged. A report then leaves out what it cannot read, and goes on.
"""

import contextlib
import itertools
import re
from collections.abc import Iterator, Sequence

from smartos.program import backtrace, context, damage, elf
from smartos.program.kernel import Kernel
from smartos.program.riscv import PC, Cause
from smartos.program.state import Core, Fault, FaultKind, Task, TaskState
from smartos.program.symbols import Line
from smartos.run.outcome import Outcome

MOST_FRAMES = 40
MOST_DAMAGE = 12
_ACCESSES: dict[int, str] = {
    Cause.FETCH_MISALIGNED: "a jump to",
    Cause.FETCH_FAULT: "a jump to",
    Cause.LOAD_MISALIGNED: "a load from",
    Cause.LOAD_FAULT: "a load from",
    Cause.STORE_MISALIGNED: "a store to",
    Cause.STORE_FAULT: "a store to",
}
# The functions of os/libs/compiler_checks.c.
_COMPILER_CHECKS = {
    "__stack_chk_fail": "stack smashing: the function's frame was overwritten before it returned",
    "__chk_fail": "the call would have overrun its buffer",
    "__cxa_pure_virtual": "it was a call of a pure virtual function",
    "__cxa_deleted_virtual": "it was a call of a deleted virtual function",
}


def describe(program: elf.Program, outcome: Outcome) -> str:
    """The report, as far as the program's debug data allows."""

    def other_set(core: int, number: int) -> int:
        registers = outcome.cores[core - 1].other_set if outcome.cores else ()
        return registers[number] if registers else 0

    lines: list[str] = []
    try:
        # One by one, so that what comes before an error is kept.
        for line in report(Kernel(program, outcome.memory, other_set), outcome):
            lines.append(line)
    except LookupError as error:
        if not lines and outcome.reason != "time":
            lines.append("fault: stuck" if outcome.reason == "stuck" else "fault: unknown")
        lines.append(unreadable(error))
        lines += (f"  core {n} is at {core.pc:#010x}" for n, core in enumerate(outcome.cores, 1))
    return "\n".join(lines) + "\n"


def unreadable(error: LookupError) -> str:
    return f"  the kernel's state cannot be read: {error}"


def report(kernel: Kernel, outcome: Outcome) -> Iterator[str]:
    """The report's lines. Raises LookupError if the debug data lacks something."""
    # A run whose fault hook hangs ends in a timeout, and has a fault too.
    if outcome.reason == "fault" or kernel.has_faulted():
        fault = kernel.fault()
        if fault and fault.kind is not FaultKind.EXIT:
            yield from _fault(kernel, fault, outcome)
        else:
            yield "fault: its record is damaged"
            yield "  a fault hook has overwritten it, or a stray store to a device ended the run"
        yield from _damage(kernel)
        return
    if outcome.reason == "stuck":
        yield "fault: stuck"
    if not kernel.has_booted([(each.pc, *each.regs[1:]) for each in outcome.cores]):
        yield "  the kernel has not started yet"
        return
    tasks = [kernel.task(address) for address in kernel.task_addresses()]
    for core in kernel.cores():
        yield from _core(kernel, core, [e for e in tasks if e.core == core.number], outcome)
    yield from _damage(kernel)


def _damage(kernel: Kernel) -> Iterator[str]:
    found = damage.find(kernel)
    yield from (f"  damaged: {each}" for each in found[:MOST_DAMAGE])
    if len(found) > MOST_DAMAGE:
        yield f"  damaged: {len(found) - MOST_DAMAGE} more"


def _fault(kernel: Kernel, fault: Fault, outcome: Outcome) -> Iterator[str]:
    task = kernel.task(fault.task) if kernel.is_task(fault.task) else None
    name, core = kernel.name(task) if task else "??", fault.core or "??"
    # A task that was not running is found by its saved registers, unless it is damaged.
    if task and damage.task_is_sound(kernel, task.address):
        lines = backtrace.calls(kernel, task, fault.registers)
    else:
        lines = backtrace.lines_of(kernel, kernel.frames_from(fault.registers))
    if task:
        place = backtrace.best_line(kernel, task, lines)
    else:
        place = backtrace.in_application(lines) or next(iter(lines), None)
    if assertion := kernel.assertion(fault):
        # The compiler may give several assertions one call, so the address cannot tell which.
        place = Line("", assertion.file, assertion.line, in_application=True)
    if fault.kind is FaultKind.WATCHDOG and not (place and place.in_application):
        fed_at = kernel.symbols.lines(kernel.watchdog_feeder() - 1)
        place = backtrace.in_application(fed_at) or place
    yield f"fault: {fault.kind.value} in task {name} on core {core} at {place or '??:0'}"
    yield from _frames(lines)
    with contextlib.suppress(LookupError):
        if fault.kind is FaultKind.DEADLOCK:
            yield from _cycle(kernel, fault, outcome)
        if detail := _thrown(fault, lines) or _detail(kernel, fault):
            yield f"  {detail}"


def _frames(lines: Sequence[Line]) -> list[str]:
    rows, number = [], 0
    for line, repeats in itertools.groupby(lines):
        count = len(list(repeats))
        where = f" at {line}" if line.file else ""
        rows.append(f"  #{number} {line.function}{where}" + (f" ({count} times)" * (count > 1)))
        number += count
    if len(rows) > MOST_FRAMES:
        rows[MOST_FRAMES - 8 : -8] = ["  ..."]
    return rows


def _thrown(fault: Fault, lines: Sequence[Line]) -> str:
    """The C++ library aborts in a function that is named after what it would throw."""
    library = itertools.takewhile(lambda line: not line.in_application, lines)
    for line in library if fault.kind is FaultKind.ASSERTION else ():
        if line.function.startswith("std::rethrow_exception"):  # which has only a broken promise
            return "it would throw std::future_error"
        if found := re.match(
            r"(?:void )?std::(?:__1::)?(?:__throw_(\w+)|terminate\b)", line.function
        ):
            return f"it would throw std::{found[1]}" if found[1] else "it called std::terminate"
    return ""


def _detail(kernel: Kernel, fault: Fault) -> str:
    if fault.kind is FaultKind.STACK_OVERFLOW:
        words = kernel.task(fault.task).stack_words
        return f"its stack of {words} words is too small" if words else ""
    if fault.cause in _ACCESSES:
        return f"it was {_ACCESSES[fault.cause]} {fault.detail:#010x}"
    if fault.kind is FaultKind.ACCESS_FAULT and fault.cause == Cause.ECALL:
        return "it was a call through a null pointer"
    if assertion := kernel.assertion(fault):
        return f"this is false: {assertion.text}"
    if fault.kind is FaultKind.ASSERTION:
        return _COMPILER_CHECKS.get(kernel.symbols.function(fault.registers[PC]), "")
    if fault.kind is FaultKind.DEADLINE_MISS:
        jobs = kernel.jobs(kernel.task(fault.task))
        return f"its deadline is {jobs.timing.deadline} ns; {jobs.ended} jobs have ended"
    return ""


def _cycle(kernel: Kernel, fault: Fault, outcome: Outcome) -> Iterator[str]:
    for task, wait in kernel.deadlock(fault):
        # A task that spins has saved no registers, and the headline has the first task's place.
        spins = wait.kind.name == "spinlock"
        live = _registers(outcome, task.core) if spins else None
        has_place = task.address != fault.task and (live or not spins)
        place = _at(kernel, task, live) if has_place else ""
        yield f"  {kernel.name(task)} waits for {wait}{place and ',' + place}"


def _core(kernel: Kernel, core: Core, tasks: Sequence[Task], outcome: Outcome) -> Iterator[str]:
    """What a core and each of its tasks are doing."""
    live = _registers(outcome, core.number)
    running = context.running_task(live) if live else core.first_ready
    if running == core.idle_task:
        yield f"  core {core.number} is idle"
    elif running == core.handler_task:
        handler = kernel.task(running)
        name, place = kernel.name(handler), _at(kernel, handler, live)
        yield f"  core {core.number} runs {name} with interrupts masked{place}"
    else:
        name = kernel.name(kernel.task(running)) if kernel.is_task(running) else "??"
        yield f"  core {core.number} runs {name}"
    for task in tasks:
        doing = "is damaged"
        with contextlib.suppress(LookupError):
            if damage.task_is_sound(kernel, task.address):
                doing = _doing(kernel, core, task, task.address == running, outcome)
        yield f"    task {kernel.name(task)} {doing}"


def _doing(kernel: Kernel, core: Core, task: Task, runs: bool, outcome: Outcome) -> str:
    live = _registers(outcome, core.number)
    if not runs:
        activity = _activity(kernel, task)
    elif core.awaits_kernel_lock:
        activity = "waits for a lock of the kernel's"
    elif live and outcome.cores[core.number - 1].asleep:
        activity = "waits for a spinlock" if task.holds_spinlocks else "has halted its core"
    else:
        activity = "is running"
    place = "" if task.state is TaskState.ENDED else _at(kernel, task, live)
    mark = "" if (text := kernel.mark(task)) is None else f", after the mark '{text}'"
    return f"{activity}{place}{mark}"


def _activity(kernel: Kernel, task: Task) -> str:
    """What a task that is not running does."""
    if task.state is TaskState.SUSPENDED:
        return "is suspended"
    if wait := kernel.wait(task):
        return f"sleeps {wait}" if task.state is TaskState.SLEEPING else f"waits for {wait}"
    return "has ended" if task.state is TaskState.ENDED else "is ready"


def _registers(outcome: Outcome, core: int) -> tuple[int, ...] | None:
    state = outcome.cores[core - 1] if outcome.cores and core else None
    return (state.pc, *state.regs[1:]) if state else None


def _at(kernel: Kernel, task: Task, live: Sequence[int] | None) -> str:
    place = backtrace.location(kernel, task, live)
    return f" at {place}" if place else ""
