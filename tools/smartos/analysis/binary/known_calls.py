"""What the analysis makes of a call of the kernel, from spec/api.toml, or of the C library."""

import re
from functools import cache

from smartos.program import api, names
from smartos.program.api import Action

# What a modelled call can take or do, besides taking a kind of lock.
CONSOLE, HEAP, CRITICAL, TASK_LOCK, RAISE = "console", "heap", "critical", "task", "raise"

_LIBC_READERS = (
    *("getchar", "fgetc", "fgets", "scanf", "fread"),
    *("getc", "gets", "fscanf", "vscanf", "vfscanf", "getline", "getdelim"),
    *("flockfile", "ftrylockfile"),  # no readers, but they can wait for one
)
_LIBC_WRITERS = ("putc", "fputc", "putchar")
_LIBC_LOCK = re.compile(r"__retarget_lock_(try_)?acquire\w*")
_LIBC_NO_WAIT = re.compile(r"__retarget_lock_release\w*|__cxa_guard_\w+|_?exit|quick_exit|abort")
WIDE_ATOMIC = re.compile(r"__atomic_(\w+_8|load|store|exchange|compare_exchange)")
TO_STRING = re.compile(r"v?(s|sn|as)printf")
# libgcc's arithmetic: the operation, and the machine mode of its operands.
_ARITHMETIC = re.compile(
    r"__(?:(add|sub|mul|u?div|u?mod|eq|ne|lt|le|gt|ge|unord)|neg|extend|trunc|fix|fixuns|float|floatun)"
    r"([sdt])[if](?:[sdt][if])?\d?"
)

CONTROLS = "which controls a task: the analysis does not model that"
_REASONS = {
    Action.WAIT: "which waits",
    Action.USE: "which can wait for the object or for its lock",
    Action.PRINT: "which waits for room in the UART",
    Action.CREATE: "which adds a task",
    Action.SET_PRIORITY: "which changes its priority",
    Action.CONTROL: CONTROLS,
    Action.SCHEDULE: "which changes how its core is scheduled",
}
_TAKES = {
    Action.LOCK_CONSOLE: CONSOLE,
    Action.MASK: CRITICAL,
    Action.INSPECT: TASK_LOCK,
    Action.RAISE: RAISE,
    **dict.fromkeys((Action.UNLOCK, Action.UNLOCK_CONSOLE, Action.BURN, Action.EXIT), ""),
}


@cache
def unmodelled() -> dict[str, str]:
    """Why each of these calls is outside the model. The list only gives a better message: a
    function that it lacks is searched for a wait."""
    reasons = dict.fromkeys((*_LIBC_READERS, names.Symbol.UART_GET.value), _REASONS[Action.WAIT])
    for call in api.load().calls.values():
        if call.does in _REASONS:
            reasons[call.name] = _REASONS[call.does]
        elif call.does is Action.LOCK and call.time is not None:
            reasons[call.name] = "a wait with a timeout"
        elif call.does is Action.INIT and call.object and call.object.name == "resource":
            reasons[call.name] = "which changes a ceiling"
    return reasons


@cache
def _locks() -> dict[str, str]:
    """The calls that take their first argument with no timeout, and the kind of that lock."""
    calls = api.load().doing(Action.LOCK)
    return {each.name: each.object.name for each in calls if each.object and each.time is None}


def writes_a_stream(name: str) -> bool:
    return name in _LIBC_WRITERS or any(name in names.spellings(e) for e in names.STREAM_WRITERS)


def takes(name: str) -> str | None:
    """For a call whose waits are all modelled, what it takes, or "" for nothing. Otherwise None."""
    if call := api.load().calls.get(name):
        return _locks().get(name) or _TAKES.get(call.does)
    if writes_a_stream(name):
        return CONSOLE
    if _LIBC_LOCK.fullmatch(name):
        return HEAP
    return "" if _LIBC_NO_WAIT.fullmatch(name) else None


def has_target(name: str) -> bool:
    """Whether its first argument says which lock it takes, or which core it interrupts."""
    return name in _locks() or takes(name) == RAISE


def is_accounted_for(name: str) -> bool:
    """Whether the analysis models a call by its name, or else refuses it by its name."""
    return takes(name) is not None or name in unmodelled() or bool(WIDE_ATOMIC.fullmatch(name))


def exits(name: str) -> bool:
    call = api.load().calls.get(name)
    return call.does is Action.EXIT if call else name in ("exit", "_exit", "abort")


def arithmetic_words(name: str) -> int | None:
    """For one of libgcc's functions that only compute on registers, the words of its arguments."""
    found = _ARITHMETIC.fullmatch(name)
    if not found or "tf" in name:  # a `long double` is passed in memory
        return None
    return (2 if found[1] else 1) * (1 if found[2] == "s" else 2)
