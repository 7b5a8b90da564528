"""Tracks the jobs of periodic tasks: from the task's entry to the kernel's count of their ends."""

from smartos.tracing.events import Job, Listener, Miss
from smartos.tracing.state import Thread
from smartos.tracing.wire import LOW_WORD

MOST_MISSES = 100  # events for one task's backlog at the end; the last one counts the rest


class Jobs:
    def __init__(self, emit: Listener) -> None:
        self._emit = emit
        self.start_time = 0

    def release(self, thread: Thread) -> int | None:
        """The release time of the task's oldest job that has not ended."""
        timing = thread.actor.periodic
        if not timing:
            return None
        return self.start_time + timing.offset + thread.jobs_ended * timing.period

    def begin(self, thread: Thread, now: int) -> None:
        if thread.actor.periodic and not thread.job:
            thread.job = now, thread.execution(now), thread.spun, thread.all_transfers()

    def end(self, thread: Thread, now: int, clock: int) -> None:
        """`clock` is the low word of the time that the kernel has just read."""
        timing, release = thread.actor.periodic, self.release(thread)
        if not thread.job or not timing or release is None:
            return
        start, executed, spun, earlier = thread.job
        if (since_read := now - clock & LOW_WORD) <= now - start:  # unless `mtime` was written
            now -= since_read
        number, own = thread.jobs_ended, thread.execution(now) - executed
        made = thread.all_transfers() - earlier
        self._emit(Job(thread.actor, number, release, start, now, own, thread.spun - spun, made))
        if now - release > timing.deadline:
            self._emit(Miss(thread.actor, release + timing.deadline, number))
        thread.jobs_ended += 1
        thread.job = None

    def finish(self, thread: Thread, now: int) -> None:
        """Jobs that have not ended have missed once their deadlines have passed."""
        timing, release = thread.actor.periodic, self.release(thread)
        if not timing or release is None or now <= release + timing.deadline:
            return
        overdue = (now - release - timing.deadline - 1) // timing.period + 1
        emitted = min(overdue, MOST_MISSES)
        for index in range(emitted):
            count = overdue - index if index == emitted - 1 else 1
            deadline = release + index * timing.period + timing.deadline
            self._emit(Miss(thread.actor, deadline, thread.jobs_ended + index, count))
