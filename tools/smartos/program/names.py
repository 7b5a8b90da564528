"""The kernel's internal names, as today's source spells them and as release 1 did.

This package alone spells them: symbols here; types, members and enumerators in kernel.py,
context.py and spec/api.toml. To rename one in the kernel, change it there, and add a line to
RELEASE_1, so that the ELF files which users built with that release still get their reports.
"""

from __future__ import annotations

from enum import Enum
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # each link imports this, with only the standard library
    from smartos.program import elf


class Symbol(Enum):
    """`{}` stands for the number of a core."""

    # From the linker script. ROM has the kernel's code, then the libraries', then the
    # application's, then the kernel's tables, then the constants.
    LIBRARIES_START = "os_libraries_start"
    APPLICATION_START = "os_application_start"
    CORE_TASKS_START = "os_tasks_{}"  # each core's table ends where the next one's starts
    HANDLERS_START = "os_handlers_start"
    HANDLERS_END = "os_handlers_end"
    STARTUPS_START = "os_startups_start"
    STARTUPS_END = "os_startups_end"
    HOOKS_START = "os_hooks_start"
    HOOKS_END = "os_hooks_end"
    BANKS = "os_banks"  # the first table after those that point at the application's functions

    # Variables.
    CORE = "os_core_{}"
    CORES_READY = "os_cores_ready"
    PHASE = "os_phase"
    START_TIME = "os_start_time"
    LIVE_TASKS = "os_live_tasks"
    CREATED_TASKS = "os_created"
    CONTROL = "os_control"  # thread-local, so its value is an offset
    FAULT = "os_fault"
    WATCHDOG_FEEDER = "os_feeder"
    QEMU_OUTCOME = "os_board_outcome"
    PICO2_LEDS = "os_board_led_states"
    CONSOLE_MUTEX = "mutex_os_console"
    CONSOLE_SPINLOCK = "spinlock_os_console"
    INPUT_MUTEX = "mutex_os_input"
    HEAP_MUTEX = "__lock___libc_recursive_mutex"

    # Constants that the tools set in a copy of the program.
    FAIL_ON_MISS = "os_fail_on_miss"
    FAULT_ON_UART = "os_fault_on_console"

    # Functions.
    EXIT = "os_exit"  # its source file has most of the types that a report reads
    SET_LABEL = "os_label_set"
    SWITCH = "arch_switch"
    INTERRUPT_ENTRY = "arch_interrupt"
    IDLE_LOOP = "arch_idle"
    MOVE_SELF = "os_move_to"  # with it, a declared task may be on another core than ROM says
    UNTIMED_SEND = "os_send_untimed"  # the small kernel's other entry to `sendUntil`

    # The standard streams, for the analyser.
    VFPRINTF = "__wrap_vfprintf"
    PUTS = "__wrap_puts"
    FPUTS = "__wrap_fputs"
    FWRITE = "__wrap_fwrite"
    STDOUT_PUT = "put"
    STDIN_GET = "get"
    UART_GET = "os_console_get"  # waits for a byte
    UART_PUT = "os_console_put"  # polls until the UART has room
    UART_TRY_PUT = (
        "os_console_try_put"  # STDOUT_PUT calls it only in a text so long that it may sleep
    )

    CONSOLE_STREAM = "os_console_output"
    CONSOLE_NEEDS_LOCK = "os_console_needs_lock"  # false if the caller has the lock
    TIMER_AWAIT = "os_soft_timer_await"

    # For the bounds of the kernel's operations, and the test that measures them. Those read only
    # today's kernel, so these need no line in RELEASE_1.
    VECTORS = "arch_vectors"
    SLICES = "slices"
    RESUME = "resume"  # the second half of a switch
    PREEMPT = "arch_preempt"
    JOB_LOOP = "run_jobs"
    DEFERRED_WORK_LOOP = "os_deferred_main"
    MUTEX_SLOW_LOCK = "os_mutex_acquire"
    PRIORITY_MOVE = "os_sched_update_priority"
    PRIORITY_APPLY = "os_sched_update_own_priority"
    MUTEX_OPEN = "os_mutex_open"
    MUTEX_CLOSE = "os_mutex_close"
    MUTEX_SLOW_UNLOCK = "os_mutex_hand_over"
    LOCK_WAIT = "os_lock_wait"
    LOCK_WAIT_PAUSE = "os_lock_pause_wait"
    AWAIT_PREFIX = "arch_await"  # of the functions that sleep until a word changes
    TIMER_WAKE = "wake_sleeper"
    PRIORITY_UPDATE = "os_priority_apply_update"
    PRIORITY_TAKE_UPDATES = "os_priority_take_updates"
    TIMER_SCAN = "os_timer_scan"
    TIMER_WALK = "os_timer_walk"
    QUEUE_INSERT = "os_list_search_place"
    IRQ_CLAIM = "os_board_claim_irq"
    WAKE_LIST_DRAIN = "os_sched_drain_wakes"


# The functions that take the console lock, and write to a stream.
STREAM_WRITERS = (Symbol.VFPRINTF, Symbol.PUTS, Symbol.FPUTS, Symbol.FWRITE)
# How the global names of the kernel's internals begin.
INTERNAL_PREFIXES = ("os_", "arch_")
# How the second name of a replaceable function begins: see os/kernel/optional.h.
PLAIN_PREFIX = "os_plain_"


# Release 1 is 72c8120. Each line is `"today's name": "its name there"`, for a symbol, a type, an
# enumerator, or a whole path of members such as `Task_t.timer.when`.
RELEASE_1: dict[str, str] = {
    "os_fault_on_console": "os_fault_on_uart",
    "os_console_put": "os_uart_put",
    "os_console_try_put": "os_uart_try_put",
    "OS_ON_CONSOLE": "OS_ON_UART",
    "OsCallback_t": "OsRoutine_t",
    "OsCallback_t.name": "OsRoutine_t.name",
    "OsCallback_t.run": "OsRoutine_t.run",
    "OsCallback_t.core": "OsRoutine_t.core",
    "OsCallback_t.source": "OsRoutine_t.source",
    "Task_t.effective_priority": "Task_t.rank",
    "Task_t.base_priority": "Task_t.priority",
    "Task_t.blocked_on": "Task_t.wanted",
    "Task_t.joining": "Task_t.joined",
    "OsCore_t.awaited_lock": "OsCore_t.awaited",
    "OsCore_t.callback": "OsCore_t.routine",
    "OsCore_t.spinlock_waiter": "OsCore_t.spinner",
    "OsCore_t.awaited_spinlock": "OsCore_t.spinning",
    "OsCore_t.deferred": "OsCore_t.clerk",
    "OsCore_t.wake_list": "OsCore_t.inbox",
}
# The member by which its debug data is known. No later kernel may use this name.
RELEASE_1_MARK = "Task_t.rank"

# The object files, less their suffix, that `bench kernel` leaves out of the kernel's size: what
# other kernels leave to the application (the reset code, faults and exit, the board and its UART,
# `memcpy` and `memset`), and the code that boots.
SUPPORT_FILES = ("start", "exception", "end", "board", "console_output", "string")
BOOT_FILES = ("boot",)


def spelling(program: elf.Program, symbol: Symbol, core: int = 0) -> str:
    """What this program calls the symbol, if it has it."""
    name: str = symbol.value.format(core)
    return name if name in program.symbols else RELEASE_1.get(symbol.value, name).format(core)


def spellings(symbol: Symbol) -> set[str]:
    """What any release calls it. A static function needs this: another can have its name."""
    return {symbol.value, RELEASE_1.get(symbol.value, symbol.value)}


def address(program: elf.Program, symbol: Symbol, core: int = 0) -> int:
    """Raises LookupError if the program lacks the symbol."""
    return program.symbols[spelling(program, symbol, core)]


def find(program: elf.Program, symbol: Symbol) -> int | None:
    """The address of a symbol that the linker drops unless it is used."""
    return program.symbols.get(spelling(program, symbol))
