"""Tracks what runs on each core, and what each task waits for."""

from smartos.program.riscv import Interrupt
from smartos.tracing.events import (
    Actor,
    Arrow,
    Inversion,
    Listener,
    Priority,
    Ready,
    Running,
    Wait,
)
from smartos.tracing.jobs import Jobs
from smartos.tracing.state import Core, Thread

# In the place of an interrupt's cause, where the deferred-work task follows a task directly.
DEFERRED_WORK = -1
# What traces call the kernel's own time on a core.
KERNEL_WORK = {
    Interrupt.SOFTWARE: "inter-core interrupt",
    Interrupt.DOORBELL: "inter-core interrupt",
    Interrupt.TIMER: "timer interrupt",
    DEFERRED_WORK: "kernel clerk",
}


class Scheduler:
    def __init__(self, jobs: Jobs, emit: Listener) -> None:
        self._jobs, self._emit = jobs, emit

    def run(self, core: Core, thread: Thread, now: int) -> None:
        """Ends the running thread's interval on the core, and starts this thread's."""
        old, start = core.thread, core.since
        old.executed += now - start
        made = old.all_transfers() - old.transfers
        old.transfers += made
        old.left = now
        if old is not core.idle and now > start:
            self._emit(Running(old.actor, start, now, made))
            if old is core.task and (old.held or old.last_unlock > start):
                self._find_inversions(old, start, now if old.held else old.last_unlock)
        core.thread, core.since, core.transfers = thread, now, core.count

    def _due(self, task: Thread) -> int | None:
        """When its timer should end its wait. That timer waits for any higher task, and for masked
        code. But the task could have run from then on, and so is shown as ready."""
        if not (wait := task.wait) or wait.lock or wait.kind == "suspended":
            return None
        due = self._jobs.release(task) if wait.kind == "release" else task.due
        return None if due is None else max(due, wait.start)

    def _find_inversions(self, holder: Thread, start: int, end: int) -> None:
        """Emits one for each higher task that could have run while `holder` held a lock."""
        for task in holder.core.tasks:
            if task.priority > holder.priority:
                since = self._due(task) if task.wait else task.ready_since
                if since is not None and since < end:
                    self._emit(Inversion(task.actor, max(start, since), end, holder.actor))

    def interrupt(self, core: Core, cause: int, now: int) -> None:
        core.interrupt = cause
        self.run(core, core.other(KERNEL_WORK.get(cause, "interrupt"), "kernel"), now)

    def switch(self, core: Core, task: Thread, now: int) -> None:
        core.interrupt = None
        self.run(core, task, now)
        old, core.task = core.task, task
        if old is not task:
            if old and old.wait:
                old.wait.start = old.left
            elif old and old.alive:
                old.ready_since = old.left
            self._end_readiness(task, now)
        if task.arrow:
            task.arrow.end = now
            self._emit(task.arrow)
            task.arrow = None

    def _end_readiness(self, task: Thread, now: int) -> None:
        if task.ready_since is not None and now > task.ready_since:
            self._emit(Ready(task.actor, task.ready_since, now))
        task.ready_since = None

    def admit(self, task: Thread, now: int) -> None:
        task.alive = True
        task.core.tasks.append(task)
        self._emit(Priority(task.actor, now, task.effective_priority, task.priority))

    def move(self, task: Thread, actor: Actor, core: Core, now: int) -> None:
        """The task has left its core, and is not yet ready on the other."""
        if task.wait and task.wait.kind == "suspended" and task.core.task is not task:
            task.wait.end = now
            self._emit(task.wait)
        if task.core.task is task:
            task.core.task = task.core.idle
        self.reap(task)
        task.actor, task.core, task.wait, task.arrow = actor, core, None, None
        self.admit(task, now)

    def block(self, task: Thread, wait: Wait) -> None:
        task.wait, task.ready_since, task.waker = wait, None, None

    def suspend(self, task: Thread, now: int) -> None:
        """The task was running, or ready to."""
        self._end_readiness(task, now)
        self.block(task, Wait(task.actor, now, now, "suspended", ""))

    def make_ready(self, task: Thread, waker: tuple[Actor, int] | None, now: int) -> None:
        """Ends a task's wait. With no waker, its own timer has woken it."""
        has_left = task.core.task is not task
        if has_left and not waker and (due := self._due(task)) is not None:
            now = min(now, due)
        wait, task.wait, task.waker = task.wait, None, None
        if wait:
            wait.start = min(wait.start, now) if has_left else now
            wait.end = now
            wait.timed_out = not waker and wait.kind not in ("sleep", "release")
            self._emit(wait)
        # A message has an arrow of its own.
        if waker and not (wait and wait.kind == "receive"):
            task.arrow = Arrow("wake", *waker, task.actor, now, wait.target if wait else "")
        if has_left:
            task.ready_since = now

    def reap(self, task: Thread) -> None:
        task.alive = False
        task.core.tasks.remove(task)

    def finish(self, core: Core, now: int) -> None:
        running = core.task
        self.run(core, core.idle, now)
        for task in core.tasks:
            if task is not running and (due := self._due(task)) is not None and due < now:
                self.make_ready(task, None, now)
            self._end_readiness(task, now)
            if task.wait:
                task.wait.start = task.left if task is running else min(task.wait.start, now)
                task.wait.end, task.wait.finished = now, False
                self._emit(task.wait)
