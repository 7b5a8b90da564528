"""What the kernel's internal functions and words are for, as the analysis of its code must know.

The patterns match a function's whole name. The compiler may add a suffix after a dot.
"""

import re
from enum import Enum

from smartos.program.kernel import Kernel


def named(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?:{pattern})(?:\..*)?")


# The services of os/kernel/driver.h, which drivers, wide atomics and timers' tasks call.
SERVICES = named(r"os_(lock|sched|queue|list|timer|soft_timer|irq|requests?|mutex)_\w+|arch_switch")
SERVICE_WAITS = named(r"os_queue_wait\w*")
LOCK_SERVICES = named(r"os_lock_\w+")

COPY_A_MESSAGE = ("sendUntil", "receiveUntil")  # from or to their fourth argument
SWITCHES = named("arch_(switch|preempt)")
AFTER_A_LOST_TICKET = named("preempt_and_retry")
# The inline functions whose store takes a ticket of a kernel lock, or releases that lock.
LOCK_STEPS = {"os_lock_take_ticket": "take", "os_lock_try_acquire": "take"}
LOCK_STEPS |= {"os_lock_release": "release"}
MUTEX_CALLS = named("mutex_(lock|lock_until|unlock)")
WAITS_FOR_ONE = named("wait_for_one")  # of `waitAnyUntil`, which may have to call it again
SORTS_TIMERS = named("sort")  # only if two have one priority
# These two keep to the timers, or to the ready list, of the core that runs them.
ON_OWN_TIMERS = named(r"os_timer_\w+|sort|follow_priority")
ON_OWN_READY_LIST = named(
    r"arch_(switch|preempt|resume_preempted)|os_irq_open_window"
    r"|os_sched_(insert|remove|make_ready|update_level|block|suspend|reschedule)"
)
# Or a core's borrowers, which are no more than its tasks.
WALKS_A_READY_LIST = named(r"os_sched_\w+|move|return_priority|notice|unlist|update_priority")
FOR_SEVERAL_REQUESTS = named("pause_walk|os_crowd_wake")  # never for a queue's only one
WALKS_RESOURCES = named(r"os_(plain_os_)?crowd_borrow")
WALKS_MESSAGES = named(r"receive\w*|os_receive_untimed|is_ready")
CALLS_THE_APPLICATION = named(r"run_jobs|arch_interrupt|os_irq_handle_(ipi|external)")

# A function that the kernel keeps in a member has that member's name within its own, or is here.
EXPIRIES = named(r"\w*expire|wake_sleeper|look_again|time_out|miss|end_slice")
# Those that name the `expire` of a wait, by its kind of queue.
STARTS_A_TIMEOUT = {
    "any": named("wait_for_one"),
    "waiters": named(r"os_requests_\w+"),
    "": named("os_queue_suspend"),
}
_KEPT_IN = {
    "expire": EXPIRIES,
    "wake": named("wake"),
    "take": named("take"),
    "waker": named("os_sched_wake|os_crowd_wake_waiter"),
}
OF_EACH_KIND = named("match|grant|may_leave")  # each kind of object has these in its own file
# A call through a pointer, in the source: the optional table and its member, or another member.
# A crowd's `waker` is a parameter, which counts as a member.
POINTER_CALL = re.compile(r"os_optional_(\w+)(?:\.(\w+))?\(|(?:->|^ +(?=waker\())(\w+)\(")
OPTIONAL_TABLE = ("os_optional_{}_start", "os_optional_{}_end")
TABLE_SECTIONS = (".os_tables", ".init_array", ".fini_array")
# The functions whose frames are below a task's entry, the second only if it is periodic; and for a
# task that is not periodic and for one that is, what they call once that entry has returned.
TASK_FRAMES = ("os_task_main", "run_jobs")
AFTER_AN_ENTRY = (("os_task_wind_up",), ("sleepUntil", "os_lock_wait"))
# What `forget_task` calls to outlast a search for a deadlock, and an update that an IPI would make.
BEFORE_THE_END = named("os_wait_graph_await_readers|os_priority_take_updates")
FORGETS_A_TASK = ("forget_task", "os_task_reap")  # at its end, if tasks are created or joined
PAUSED_CORES = "os_lock_paused_cores"
HANDLER_ROW = "OsCallback_t"  # the type in which a driver describes its handler


def is_kept_in(function: str, member: str) -> bool:
    if member in _KEPT_IN:
        return bool(_KEPT_IN[member].fullmatch(function))
    return f"_{member}_" in f"_{function.partition('.')[0]}_"


class Member(Enum):
    CORE = "Task_t.core"
    NEXT = "Task_t.next"
    TIMEOUT = "Task_t.timer.when"
    TIMED = "Task_t.timed"
    BUFFER = "Task_t.buffer"
    SERVING = "OsLock_t.serving"
    AWAITED_LOCK = "OsCore_t.awaited_lock"
    FIRST_WAITER = "OsQueue_t.first"
    MESSAGE_BYTES = "Mailbox_t.bytes"
    MAILBOX_CAPACITY = "Mailbox_t.fresh_slots"  # until its first message
    TIMER_CALLBACK = "SoftTimer_t.callback"
    RING_SLOTS = "Ring_t.slots"
    RING_BYTES = "Ring_t.bytes"
    RING_CAPACITY = "Ring_t.capacity"
    RING_WRITER = "Ring_t.writer.slot"
    RING_READER = "Ring_t.reader.slot"
    RING_WRITING = "Ring_t.writer.user"
    RING_READING = "Ring_t.reader.user"
    LATEST_WRITING = "Latest_t.writer.user"
    LATEST_READING = "Latest_t.reader.user"
    LATEST_SLOTS = "Latest_t.slots"
    LATEST_BYTES = "Latest_t.bytes"

    def offset(self, kernel: Kernel) -> int:
        return kernel.layouts.member(self.value).offset
