"""Reads and writes the task-set file."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from smartos.analysis.model import KINDS, RESOURCE, SPINLOCK, Lock, Task, TaskSet, Use
from smartos.chip import arbiters, settings
from smartos.host.errors import UserError, suggestion
from smartos.host.textfile import read_toml
from smartos.host.units import format_time, parse_time
from smartos.program.priorities import HANDLER_PRIORITY, HIGHEST_PRIORITY, LOWEST_PRIORITY

MOST_TASKS, MOST_USES = 4096, 16384
MOST_COUNT = 10**12
LONGEST_NAME = 200

_CHIP_KEYS = ("cores", "arbiter", "memory", "clock_mhz", "patience", "fpu", "portable")
_WORK_KEYS = ("name", "core", "wcet", "jitter", "bus_accesses", "uses")
_KEYS = {
    "system": (*_CHIP_KEYS, "overheads", "longest_bus_cycle", "unmodelled"),
    "lock": ("name", "kind", "ceiling"),
    "task": (*_WORK_KEYS, "priority", "period", "deadline", "pinned"),
    "interrupt": (*_WORK_KEYS, "min_interval", "triggered_by", "burst"),
}
_USE_KEYS = ("lock", "count", "length", "bus_accesses")


class _Table:
    """A TOML table whose keys are known, in any letter case."""

    def __init__(self, written: Any, known: Sequence[str]) -> None:
        if not isinstance(written, dict):
            raise UserError(f"must be a table with the keys {', '.join(known)}")
        self.values: dict[str, Any] = {}
        for name, value in written.items():
            key = name.strip().lower().replace("-", "_")
            if key not in known:
                raise UserError(f"unknown key {name!r}: {suggestion(key, known)}")
            if key in self.values:
                raise UserError(f"{key} is set twice")
            self.values[key] = value

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def _get(self, key: str, default: Any = None) -> Any:
        if default is None and key not in self.values:
            raise UserError(f"{key} is missing")
        return self.values.get(key, default)

    def text(self, key: str, default: str | None = None) -> str:
        value = self._get(key, default)
        plain = value.strip() if isinstance(value, str) else ""
        unjoined = plain.replace("\N{ZERO WIDTH JOINER}", "").replace("\N{ZWNJ}", "")
        if not unjoined or not unjoined.isprintable() or len(plain) > LONGEST_NAME:
            raise UserError(
                f"{key} must be text in quotes, of 1 to {LONGEST_NAME} printable characters, "
                f"not {_shown(value)}"
            )
        return plain

    def choice(self, key: str, choices: Sequence[str], default: str | None = None) -> str:
        value = self.text(key, default)
        if value.lower() not in choices:
            raise UserError(f"{key} cannot be '{value}': {suggestion(value, choices)}")
        return value.lower()

    def number(self, key: str, least: int, most: int, default: int | None = None) -> int:
        plain = value = self._get(key, default)
        if isinstance(value, str) and value.strip().isdecimal() and len(value) < 30:
            plain = int(value)
        if type(plain) not in (int, float) or not least <= plain <= most or plain % 1:
            raise UserError(
                f"{key} must be a whole number from {least} to {most:,}, not {_shown(value)}"
            )
        return int(plain)

    def optional_number(self, key: str, least: int, most: int) -> int | None:
        return self.number(key, least, most) if key in self else None

    def flag(self, key: str) -> bool:
        value = self._get(key, False)
        if not isinstance(value, bool):
            raise UserError(f"{key} must be true or false, not {_shown(value)}")
        return value

    def time(self, key: str, default: int | None = None, may_be_zero: bool = False) -> int:
        if default is not None and key not in self:
            return default
        value = self._get(key)
        if not isinstance(value, str):
            raise UserError(f'{key} needs a unit, in quotes, as in "100us", not {_shown(value)}')
        with _about(key):
            ns = parse_time(value)
        if not ns and not may_be_zero:
            raise UserError(f"{key} must be above zero")
        return ns

    def rows(self, key: str) -> list[Any]:
        value = self._get(key, [])
        return value if isinstance(value, list) else [value]


def _shown(value: Any) -> str:
    huge = isinstance(value, int) and value.bit_length() > 128
    return "a number of that size" if huge else f"{value!r:.60}"


@contextmanager
def _about(subject: object) -> Iterator[None]:
    try:
        yield
    except UserError as error:
        raise UserError(f"{subject}: {error}") from None


def _title(kind: str, row: Any, number: int) -> str:
    names = [v for k, v in row.items() if k.lower() == "name"] if isinstance(row, dict) else []
    named = names and isinstance(names[0], str) and names[0].strip()
    return f"{kind} {_shown(names[0])}" if named else f"{kind} number {number}"


def load(path: Path, overrides: Mapping[str, Any]) -> TaskSet:
    """The task set in a file, with the command line's chip settings on top."""
    written = read_toml(path)
    with _about(path):
        return parse(written, overrides)


def parse(written: Mapping[str, Any], overrides: Mapping[str, Any]) -> TaskSet:
    if misplaced := [key for key in written if key.lower() in _KEYS["system"]]:
        raise UserError(
            f"{misplaced[0]} must come under [system]; to analyse an application, give its folder"
        )
    top = _Table(written, tuple(_KEYS))
    with _about("[system]"):
        system = _Table(top.values.get("system", {}), _KEYS["system"])
        given = {key: system.values[key] for key in _CHIP_KEYS if key in system}
        chip = settings.make_chip(**settings.check(given) | dict(overrides))
        overheads = system.choice("overheads", ("measured", "none"), "measured") == "measured"
        cut = arbiters.CYCLE_LIMIT + arbiters.CUT_CLOCKS
        longest = system.optional_number("longest_bus_cycle", arbiters.ATOMIC_CYCLE, cut)
        unmodelled = tuple(system.rows("unmodelled"))
        if not all(isinstance(each, str) and each.isprintable() for each in unmodelled):
            raise UserError("unmodelled must be a list of texts, each of one line")
    if not top.rows("task"):
        raise UserError("there is no [[task]]")
    if len(top.rows("task")) + len(top.rows("interrupt")) > MOST_TASKS:
        raise UserError(f"there are more tasks and interrupts than the limit of {MOST_TASKS:,}")

    locks: dict[str, Lock] = {}
    for number, row in enumerate(top.rows("lock"), 1):
        with _about(_title("lock", row, number)):
            lock = _lock(_Table(row, _KEYS["lock"]))
            if locks.setdefault(lock.name, lock) is not lock:
                raise UserError("duplicate name: another lock has it")
    tasks: dict[str, Task] = {}
    for kind in ("task", "interrupt"):
        for number, row in enumerate(top.rows(kind), 1):
            with _about(_title(kind, row, number)):
                task = _task(_Table(row, _KEYS[kind]), kind == "interrupt", chip.cores, locks)
                if tasks.setdefault(task.name, task) is not task:
                    raise UserError("duplicate name: another task or interrupt has it")
    _inherit_periods(tasks)
    if sum(len(each.uses) for each in tasks.values()) > MOST_USES:
        raise UserError(f"there are more uses of locks than the limit of {MOST_USES:,}")
    return TaskSet(
        chip,
        tuple(each for each in tasks.values() if not each.is_handler),
        tuple(each for each in tasks.values() if each.is_handler),
        tuple(locks.values()),
        overheads,
        longest,
        unmodelled,
    )


def _lock(table: _Table) -> Lock:
    name, kind = table.text("name"), table.choice("kind", KINDS)
    if kind == RESOURCE:
        return Lock(name, kind, table.number("ceiling", LOWEST_PRIORITY, HIGHEST_PRIORITY))
    if "ceiling" in table:
        raise UserError(f'a {kind} has no ceiling: remove it, or set kind = "resource"')
    return Lock(name, kind)


def _task(table: _Table, is_handler: bool, cores: int, locks: Mapping[str, Lock]) -> Task:
    name, core, wcet = table.text("name"), table.number("core", 1, cores), table.time("wcet")
    if is_handler:
        if "triggered_by" in table and "min_interval" in table:
            raise UserError("give min_interval or triggered_by, not both")
        # `_inherit_periods` gives it the period of its trigger.
        priority = HANDLER_PRIORITY
        period = table.time("min_interval", 1 if "triggered_by" in table else None)
    else:
        priority = table.number("priority", LOWEST_PRIORITY, HIGHEST_PRIORITY)
        period = table.time("period")
    with _about("uses"):
        uses = tuple(_use(_Table(row, _USE_KEYS), priority, locks) for row in table.rows("uses"))
        if (locked := sum(each.count * each.length for each in uses)) > wcet:
            raise UserError(
                f"count times length comes to {format_time(locked)}, which is longer than its "
                f"wcet of {format_time(wcet)}; wcet includes the critical sections"
            )
    return Task(
        name,
        core,
        priority,
        wcet,
        period,
        table.time("deadline", period),
        table.time("jitter", 0, may_be_zero=True),
        table.optional_number("bus_accesses", 0, MOST_COUNT),
        uses,
        table.flag("pinned"),
        table.number("burst", 1, MOST_COUNT, 1),
        table.text("triggered_by") if "triggered_by" in table else "",
    )


def _inherit_periods(tasks: dict[str, Task]) -> None:
    """Gives each triggered interrupt the period of the task or interrupt where its chain starts."""
    done = {name for name, task in tasks.items() if not task.triggered_by}
    for first in tasks:
        chain: dict[str, None] = {}
        name = first
        while name not in done:
            chain[name], trigger = None, tasks[name].triggered_by
            with _about(f"interrupt {_shown(name)}: triggered_by"):
                if trigger not in tasks:
                    raise UserError(f"unknown name '{trigger}': {suggestion(trigger, tasks):.200}")
                if trigger in chain:
                    raise UserError(f"'{trigger}' leads back to it, so nothing limits its rate")
            name = trigger
        for each in chain:
            tasks[each] = replace(
                tasks[each], period=tasks[name].period, deadline=tasks[name].period
            )
        done |= chain.keys()


def _use(table: _Table, priority: int, locks: Mapping[str, Lock]) -> Use:
    name = table.text("lock")
    if name not in locks:
        hint = suggestion(name, locks) if locks else "declare it in a [[lock]]"
        raise UserError(f"unknown lock '{name}': {hint:.200}")
    lock = locks[name]
    if priority == HANDLER_PRIORITY and lock.kind != SPINLOCK:
        raise UserError(f"the lock '{name}' is a {lock.kind}, but a handler may use only spinlocks")
    if lock.kind == RESOURCE and priority > lock.ceiling:
        raise UserError(
            f"its priority, {priority}, is above the ceiling of the lock '{name}', {lock.ceiling}, "
            "which is a fault on the chip"
        )
    return Use(
        name,
        table.number("count", 1, MOST_COUNT, 1),
        table.time("length"),
        table.optional_number("bus_accesses", 0, MOST_COUNT),
    )


def to_text(system: TaskSet, comments: Sequence[str] = ()) -> str:
    """The file that `load` reads as the same task set."""
    chip = system.chip
    mhz, fraction = divmod(chip.clock_hz, 10**6)
    head = {
        "cores": chip.cores,
        "arbiter": chip.arbiter,
        "memory": chip.memory,
        "clock_mhz": chip.clock_hz / 1e6 if fraction else mhz,
        "patience": chip.patience or None,
        "fpu": chip.fpu or None,
        "portable": chip.portable or "fast_irq" in chip.lacks or None,
        "overheads": "measured" if system.overheads else "none",
        "longest_bus_cycle": system.longest_bus_cycle,
        "unmodelled": list(system.unmodelled) or None,
    }
    tables: list[tuple[str, dict[str, Any]]] = [("[system]", head)]
    for lock in system.locks:
        row = {"name": lock.name, "kind": lock.kind, "ceiling": lock.ceiling or None}
        tables.append(("[[lock]]", row))
    for task in system.everything:
        tables.append(("[[interrupt]]" if task.is_handler else "[[task]]", _row(task)))
    blocks = ["".join(f"# {line}\n" for line in comments)] if comments else []
    blocks += ["\n".join([title, *_pairs(row), ""]) for title, row in tables]
    return "\n".join(blocks)


def _row(task: Task) -> dict[str, Any]:
    uses = [vars(each) | {"length": format_time(each.length)} for each in task.uses]
    period = None if task.triggered_by else format_time(task.period)
    return {
        "name": task.name,
        "core": task.core,
        "pinned": task.pinned or None,
        "priority": None if task.is_handler else task.priority,
        "wcet": format_time(task.wcet),
        "min_interval" if task.is_handler else "period": period,
        "triggered_by": task.triggered_by or None,
        "burst": task.burst if task.burst > 1 else None,
        "deadline": None if task.is_handler else format_time(task.deadline),
        "jitter": format_time(task.jitter) if task.jitter else None,
        "bus_accesses": task.bus_accesses,
        "uses": uses or None,
    }


def _pairs(row: Mapping[str, Any]) -> list[str]:
    return [f"{key} = {_value(value)}" for key, value in row.items() if value is not None]


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list):
        rows = "".join(f"    {_value(each)},\n" for each in value)
        return f"[{_value(value[0])}]" if len(value) == 1 else f"[\n{rows}]"
    return json.dumps(value, ensure_ascii=False)  # TOML agrees with JSON on printable text
