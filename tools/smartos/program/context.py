"""Finds a task's registers, by the conventions of the RISC-V port, which debug data cannot tell.

- gp points at the running task, or at the core's handler task.
- A task's saved context has the registers by number, with the pc in the place of x0.
- A switch saves ra, sp and the callee-saved registers. An interrupt saves the pc, gp and the
  caller-saved ones, so a saved gp marks a task that was preempted. It saves the callee-saved
  registers only if it goes on to another task.
- With a shadow register set, an interrupt saves nothing unless it goes on to another task, or its
  handler faults. Until then the task is in the set that is not in use.
"""

from collections.abc import Callable, Sequence

from smartos.program.riscv import CALLEE_SAVED, GP, PC, RA
from smartos.program.unwind import Frame, Unwinder

SHADOW_SET = "fast_irq"  # the feature that has it


def running_task(registers: Sequence[int]) -> int:
    """The address of the task that a core with these registers runs."""
    return registers[GP]


def as_running(registers: Sequence[int], task: int, pc: int) -> tuple[int, ...]:
    """A task's saved registers as they would be if it ran at `pc`."""
    return tuple({PC: pc, GP: task}.get(number, each) for number, each in enumerate(registers))


def frames(
    unwinder: Unwinder,
    task: int,
    saved: list[int],
    live: Sequence[int] | None,
    interrupted: Callable[[], int],
    is_interrupt_entry: Callable[[int], bool],
) -> list[Frame]:
    """A task's stack, innermost first. `live` are its core's registers, if they are known, and
    `interrupted` gives the task that this core's handler last interrupted."""
    if live:
        stack = list(unwinder.walk(Frame(tuple(live), is_caller=False)))
        in_interrupt = is_interrupt_entry(stack[-1].address)
        if running_task(live) == task and not (in_interrupt and len(stack) == 1):
            return stack
        if task in (running_task(live), interrupted()) and in_interrupt:
            # The task's callee-saved registers are as the handler's outermost frame has them.
            for number in CALLEE_SAVED:
                saved[number] = stack[-1].registers[number]
            return list(unwinder.walk(Frame(tuple(saved), is_caller=False)))
    preempted = saved[GP] != 0
    if not preempted:
        saved[PC] = saved[RA]
    return list(unwinder.walk(Frame(tuple(saved), is_caller=not preempted)))
