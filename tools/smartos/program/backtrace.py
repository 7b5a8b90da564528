"""Where a task is, in lines of source."""

from collections.abc import Sequence

from smartos.program.kernel import Kernel
from smartos.program.state import Task
from smartos.program.symbols import Line
from smartos.program.unwind import Frame


def calls(kernel: Kernel, task: Task, live: Sequence[int] | None) -> list[Line]:
    """The task's calls, innermost first, without the kernel's own below the application's first.
    `live` are the registers of its core, if they are known."""
    return lines_of(kernel, kernel.frames(task, live))


def lines_of(kernel: Kernel, frames: Sequence[Frame]) -> list[Line]:
    kernel.symbols.look_up(frame.address for frame in frames)
    lines = [line for frame in frames for line in kernel.symbols.lines(frame.address)]
    while in_application(lines) and not lines[-1].in_application:
        lines.pop()
    return lines


def in_application(lines: Sequence[Line]) -> Line | None:
    """The first of the lines that is the application's own."""
    return next((line for line in lines if line.in_application), None)


def best_line(kernel: Kernel, task: Task, lines: Sequence[Line]) -> Line | None:
    """The one of a task's calls to show a user. Where none is the application's, as when the
    entry has returned, it is the entry itself."""
    if own := in_application(lines):
        return own
    entry = kernel.entry(task)
    outermost_first = kernel.symbols.lines(entry)[::-1] if entry else []
    return in_application(outermost_first) or next(iter(lines), None)


def location(kernel: Kernel, task: Task, live: Sequence[int] | None) -> Line | None:
    return best_line(kernel, task, calls(kernel, task, live))
