"""The names by which the bounds of the kernel's operations know its types, functions and loops.

Those read only today's kernel. A name with `|` or `\\w` in it is a pattern, for `roles.named`.
"""

CORE, TIMER, PERIODIC = "OsCore_t", "OsTimer_t", "OsPeriodic_t"
LOCK, MUTEX = "OsLock_t", "OsMutex_t"
READY, ON_MUTEX = "OS_READY", "OS_ON_MUTEX"
# The debug data has each of these types only if one of its functions is linked.
USERS_OF_TYPES = {
    "Resource_t": ("getResource", "getResourceUntil", "releaseResource"),
    MUTEX: ("os_mutex_acquire", "os_mutex_release"),
    PERIODIC: ("os_periodic_begin",),
}

SWITCH, BLOCK = "arch_(switch|preempt)", "os_sched_block"
TIMER_ADD, TIMER_STOP, TIMER_SORT = "os_timer_add", "os_timer_stop", "sort"
TIMED_WAIT, SLICE_OFFER = "os_timer_suspend", "os_slice_offer"
EXTERNAL_INTERRUPT = "os_irq_handle_external"
PREEMPTED_WAIT, NESTED_SPIN = "preempt_and_retry", "take_nested"
LONG_SEARCH, TASK_CONTROL = "os_list_search_on", r"os_control_\w+|report_unlock"
TIMED_LOCK, SLOW_UNLOCK = "os_mutex_acquire_until", "os_mutex_release"
OPENS_A_MUTEX, UPDATES_A_WAITER = "os_mutex_open|open_and_unlink", "update_waiter"
LOANS, DROPS_A_LENDER = "os_optional_loans", "drop"  # the first is a table of calls

HELD_LOCKS = "held locks"  # the step from one lock that is held to the next
# The step that a function's loops take. With no name, the analysis charges each round as something
# else: a wait or a new start as the rival's section, and a task that an IPI brings as an IPI.
STEPS = {
    r"os_timer_walk|sort": "timer_step",
    r"os_sched_(insert|remove|make_ready|\w+_priority)|move|os_timer_add": "ready_step",
    r"os_list_\w+": "queue_step",
    r"os_board_claim_irq": "irq_step",
    r"os_wait_graph_has_cycle": HELD_LOCKS,
    r"run_jobs": "job",
    r"os_deferred_main": "deferred_work",
    r"finish_unlock": "drop",
    r"arch_await\w+|os_mutex_(open|hand_over|acquire)": "",
    r"os_sched_drain_wakes|os_priority_take_updates": "",
}
# An interrupt goes back once it has paused a wait, and a case limits the rounds of a wait.
FEW_ROUNDS = "arch_interrupt|os_lock_wait"
OF_SLICES = "follow|pause_slice|was_preempted"  # these pass the priorities of the ready list

LAST_SWITCH, HAND_OVER = "arch_exit_task", "os_mutex_hand_over"
KIND_OF_ITEM = "os_wait_"  # starts the name of the function that an item of `waitAnyUntil` names

# The C library's printing of floats.
FORMAT, FORMAT_FLOAT, FORMAT_REPEAT = "OsFormat_t", "os_format_float", "os_format_repeat"
NEXT_DIGIT = "next_digit"
DIGIT_STEPS = (NEXT_DIGIT, "has_more", "restart")

# The layers of os/compat. A program with no symbol that starts like one of the first uses none.
LAYER_SYMBOLS = (
    r"os_(freertos|cmsis|thread|posix)|(pthread|sem|sched|mtx|thrd|cnd)_|[vx](Port|Task)|os[A-Z]"
)
LAYER_SETTING = "os_{layer}_setting_{name}"
# These follow only from calls that have no model, or from a misuse.
NEVER_IN_A_LAYER = (
    r"end_send_in_set|os_freertos_tell_set|await_fill|fill|keep_boost|endTask|os_cmsis_move"
    r"|take_robust|os_robust_\w+|set_owner_alone|os_thread_adopt|read_calendar"
)
OF_FREERTOS_MUTEXES = r"os_freertos_(take|give)_mutex"
OF_FREERTOS_QUEUES = r"(send|receive)_slow|os_freertos_wait|vTaskDelay"
SLEEPS_OR_WAKES = r"os_queue_wait\w*|os_sched_wake_one"
