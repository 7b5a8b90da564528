"""spec/api.toml, typed: the kernel's kinds of object, kinds of wait and public calls.

The comments in that file say what each field means.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from typing import Any

from smartos.host.paths import ROOT
from smartos.host.textfile import read_toml


class _Word(str, Enum):
    """A member is its name in lower case, as in the `StrEnum` that Python 3.10 lacks."""

    @staticmethod
    def _generate_next_value_(name: str, *_: Any, **__: Any) -> str:
        return name.lower()

    def __str__(self) -> str:
        return str(self.value)


class Context(_Word):
    """Where a call may be made."""

    ANYWHERE = auto()
    TASK = auto()
    BLOCKING = auto()  # in a task, with interrupts unmasked


class Action(_Word):
    """What a call does that bears on timing."""

    COMPUTE = auto()
    LOCK = auto()
    UNLOCK = auto()
    LOCK_CONSOLE = auto()
    UNLOCK_CONSOLE = auto()
    MASK = auto()
    UNMASK = auto()
    RAISE = auto()
    ENABLE = auto()
    WAIT = auto()
    USE = auto()
    INIT = auto()
    CREATE = auto()
    SET_PRIORITY = auto()
    CONTROL = auto()
    SCHEDULE = auto()
    INSPECT = auto()
    PRINT = auto()
    READ_PINS = auto()
    BURN = auto()
    MARK = auto()
    EXIT = auto()


@dataclass(frozen=True)
class ObjectKind:
    name: str
    type: str
    prefixes: tuple[str, ...] = ()
    lock: bool = False
    queue: str | None = None
    word: str | None = None


@dataclass(frozen=True)
class WaitKind:
    name: str
    trace: str
    awaits: str = ""
    in_job: bool = False
    state: str | None = None
    object: ObjectKind | None = None
    noun: str = ""


@dataclass(frozen=True)
class Call:
    name: str
    header: str  # as an application includes it
    context: Context
    tries: Context | None = None
    does: Action = Action.COMPUTE
    object: ObjectKind | None = None
    wait: WaitKind | None = None
    signals: bool = False
    paced: bool = False
    # These four are places among its arguments, from 0.
    until: int | None = None
    after: int | None = None
    mutex: int | None = None
    text: int | None = None
    inline: str | None = None
    untimed: str | None = None

    @property
    def time(self) -> int | None:
        """The argument that limits its wait, whether as a time or as a length of time."""
        return self.after if self.until is None else self.until


@dataclass(frozen=True)
class Api:
    """Each table is by name, in the file's order."""

    objects: Mapping[str, ObjectKind]
    waits: Mapping[str, WaitKind]
    calls: Mapping[str, Call]

    @property
    def locks(self) -> tuple[str, ...]:
        """The names of the kinds of object that a task can hold."""
        return tuple(each.name for each in self.objects.values() if each.lock)

    def doing(self, *actions: Action) -> list[Call]:
        return [each for each in self.calls.values() if each.does in actions]


@cache
def load() -> Api:
    spec = read_toml(ROOT / "spec" / "api.toml")
    objects = {
        name: ObjectKind(name, **row | {"prefixes": tuple(row.get("prefixes", ()))})
        for name, row in spec["object"].items()
    }
    waits: dict[str, WaitKind] = {}
    readers: dict[str, Any] = {
        "context": Context,
        "tries": Context,
        "does": Action,
        "object": objects.__getitem__,
        "wait": waits.__getitem__,
    }

    def typed(row: Mapping[str, Any]) -> dict[str, Any]:
        return {key: readers[key](value) if key in readers else value for key, value in row.items()}

    for name, row in spec["wait"].items():
        waits[name] = WaitKind(name, **typed(row))
    calls = {
        name: Call(name, header, **typed(row))
        for header, rows in spec["call"].items()
        for name, row in rows.items()
    }
    return Api(objects, waits, calls)
