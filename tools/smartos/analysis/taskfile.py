"""Reads and writes the task-set file."""

import json
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from smartos.analysis.model import (
    ANY,
    CRITICAL,
    GROUPS,
    KERNEL,
    KINDS,
    ONCE,
    RESOURCE,
    SLAVES,
    SLEEPING,
    UNBOUNDED,
    Access,
    Accesses,
    Chain,
    Lock,
    Mailbox,
    Task,
    TaskSet,
    Use,
)
from smartos.analysis.overheads import stored
from smartos.analysis.toml_table import Table, about, shown
from smartos.chip import arbiters, settings
from smartos.chip.settings import Chip
from smartos.host.errors import UserError, suggestion
from smartos.host.textfile import read_toml
from smartos.host.units import format_time
from smartos.program.priorities import HANDLER_PRIORITY, HIGHEST_PRIORITY, LOWEST_PRIORITY

MOST_TASKS, MOST_USES = 4096, 16384
MOST_COUNT = 10**12
LONGEST_REASON = 2000
NO_RATE = "nothing limits how often it runs"
_CUT = arbiters.CYCLE_LIMIT + arbiters.CUT_CLOCKS

_CHIP_KEYS = ("cores", "arbiter", "memory", "clock_mhz", "patience", "fpu", "portable")
_WORK_KEYS = ("name", "core", "wcet", "jitter", "bus_accesses", "uses", "deadline")
_CAUSE_KEYS = ("triggered_by", "burst", "sporadic", "part_of", "no_bound")
_KEYS = {
    "system": (*_CHIP_KEYS, "overheads", "longest_bus_cycle", "dma", "unmodelled"),
    "kernel": stored.KEYS,
    "lock": ("name", "kind", "ceiling"),
    "task": (
        *_WORK_KEYS,
        *_CAUSE_KEYS,
        "priority",
        "period",
        "pinned",
        "best_effort",
        "sleeps",
        "includes_wait",
    ),
    "interrupt": (*_WORK_KEYS, *_CAUSE_KEYS, "min_interval", "software"),
    "chain": ("name", "tasks", "deadline"),
    "mailbox": ("name", "capacity", "receivers", "waiting_senders"),
}
_USE_KEYS = ("lock", "count", "length", "bus_accesses", "takes", "sleeps")
_ACCESS_KEYS = ("slave", "count", "clocks", "masked")

_Named = TypeVar("_Named", Lock, Task, Chain, Mailbox)


def load(path: Path, overrides: Mapping[str, Any]) -> TaskSet:
    """The task set in a file, with the command line's chip settings on top."""
    written = read_toml(path)
    with about(path):
        return parse(written, overrides)


def parse(written: Mapping[str, Any], overrides: Mapping[str, Any]) -> TaskSet:
    if misplaced := [key for key in written if key.lower() in _KEYS["system"]]:
        raise UserError(
            f"{misplaced[0]} must come under [system]; to analyse an application, give its folder"
        )
    top = Table(written, tuple(_KEYS))
    with about("[system]"):
        system = _system(Table(top.values.get("system", {}), _KEYS["system"]), overrides)
    with about("[kernel]"):
        costs = stored.read(Table(top.values.get("kernel", {}), stored.KEYS), system.chip)
    if not top.rows("task") and not top.rows("interrupt"):
        raise UserError("there is no [[task]]")
    if len(top.rows("task")) + len(top.rows("interrupt")) > MOST_TASKS:
        raise UserError(f"there are more tasks and interrupts than the limit of {MOST_TASKS:,}")
    locks = _rows(top, "lock", _lock, {})
    tasks = _rows(top, "task", lambda each: _task(each, False, system.chip, locks), {})
    _rows(top, "interrupt", lambda each: _task(each, True, system.chip, locks), tasks)
    _inherit_periods(tasks)
    owners = _owners(tasks)
    if not (top.rows("task") or top.rows("chain")) and all(e.best_effort for e in tasks.values()):
        raise UserError("there is no [[task]], and no other deadline")
    chains = _rows(top, "chain", lambda each: _chain(each, owners), {})
    mailboxes = _rows(top, "mailbox", lambda each: _mailbox(each, tasks, owners), {})
    uses = sum(1 + len(use.takes) for each in tasks.values() for use in each.uses)
    if uses > MOST_USES:
        raise UserError(f"there are more uses of locks than the limit of {MOST_USES:,}")
    return replace(
        system,
        kernel_costs=costs,
        tasks=tuple(each for each in tasks.values() if not each.is_handler),
        interrupts=tuple(each for each in tasks.values() if each.is_handler),
        locks=tuple(locks.values()),
        chains=tuple(chains.values()),
        mailboxes=tuple(mailboxes.values()),
    )


def _rows(
    top: Table, kind: str, read: Callable[[Table], _Named], found: dict[str, _Named]
) -> dict[str, _Named]:
    """Adds each table of one kind to those `found`, by its name."""
    if len(top.rows(kind)) > MOST_USES:
        raise UserError(f"there are more [[{kind}]] tables than the limit of {MOST_USES:,}")
    for number, row in enumerate(top.rows(kind), 1):
        names = [v for k, v in row.items() if k.lower() == "name"] if isinstance(row, dict) else []
        named = names and isinstance(names[0], str) and names[0].strip()
        with about(f"{kind} {shown(names[0])}" if named else f"{kind} number {number}"):
            each = read(Table(row, _KEYS[kind]))
            if found.setdefault(each.name, each) is not each:
                other = "task or interrupt" if isinstance(each, Task) else kind
                raise UserError(f"duplicate name: another {other} has it")
    return found


def _system(table: Table, overrides: Mapping[str, Any]) -> TaskSet:
    given = {key: table.values[key] for key in _CHIP_KEYS if key in table}
    chip = settings.make_chip(**settings.check(given) | dict(overrides))
    overheads = table.choice("overheads", ("measured", "none"), "measured") == "measured"
    longest = table.optional_number("longest_bus_cycle", arbiters.ATOMIC_CYCLE, _CUT)
    unmodelled = tuple(table.rows("unmodelled"))
    if not all(isinstance(each, str) and each.isprintable() for each in unmodelled):
        raise UserError("unmodelled must be a list of texts, each of one line")
    burst = arbiters.longest_cycle(chip, dma=True)
    if isinstance(table.values.get("dma", False), bool):
        dma: tuple[Access, ...] = (Access(ANY, 1, burst),) * table.flag("dma")
    else:
        dma = _listed(table, "dma", burst)
    return TaskSet(chip, (), (), (), overheads, longest, unmodelled, dma=dma)


def _lock(table: Table) -> Lock:
    name, kind = table.text("name"), table.choice("kind", (*KINDS, CRITICAL, KERNEL))
    if kind == RESOURCE:
        return Lock(name, kind, table.number("ceiling", LOWEST_PRIORITY, HIGHEST_PRIORITY))
    if "ceiling" in table:
        raise UserError(f'a {kind} has no ceiling: remove it, or set kind = "resource"')
    return Lock(name, kind)


def _task(table: Table, is_handler: bool, chip: Chip, locks: Mapping[str, Lock]) -> Task:
    """A triggered one gets its period, and its default deadline of 0, from `_inherit_periods`."""
    name, core = table.text("name"), table.number("core", 1, chip.cores)
    rate, trigger = "min_interval" if is_handler else "period", table.optional_text("triggered_by")
    best_effort = "deadline" not in table if is_handler else table.flag("best_effort")
    if trigger and rate in table:
        raise UserError(f"give {rate} or triggered_by, not both")
    if best_effort and "deadline" in table:
        raise UserError("a best-effort task has no deadline: leave one of the two out")
    no_bound = table.optional_text("no_bound", LONGEST_REASON)
    if best_effort and not (is_handler or trigger or rate in table):
        no_bound = no_bound or NO_RATE
    wcet = table.time("wcet", 1 if no_bound else None)
    if is_handler:
        priority = HANDLER_PRIORITY
    else:
        priority = table.number("priority", LOWEST_PRIORITY, HIGHEST_PRIORITY)
    is_open = table.says(rate, "once") or (rate not in table and (trigger or no_bound))
    period = ONCE if is_open else table.time(rate)
    with about("uses"):
        uses = tuple(_use(Table(e, _USE_KEYS), priority, chip, locks) for e in table.rows("uses"))
        _check_uses(uses, None if no_bound else wcet, locks)
    return Task(
        name,
        core,
        priority,
        wcet,
        period,
        table.time("deadline", 0 if trigger else period),
        table.time("jitter", 0, may_be_zero=True),
        _accesses(table, chip),
        uses,
        table.flag("pinned"),
        table.number("burst", 1, MOST_COUNT, 1),
        trigger,
        best_effort,
        no_bound,
        table.flag("sporadic"),
        table.flag("software", is_handler and bool(trigger)),
        table.optional_text("part_of"),
        table.flag("includes_wait"),
        table.number("sleeps", 0, MOST_COUNT, 0),
    )


def _inherit_periods(tasks: dict[str, Task]) -> None:
    """Gives each that is triggered the period of the task or interrupt where its chain starts."""
    done = {name for name, task in tasks.items() if not task.triggered_by}
    for first in tasks:
        chain: dict[str, None] = {}
        name = first
        while name not in done:
            chain[name], trigger = None, tasks[name].triggered_by
            kind = "interrupt" if tasks[name].is_handler else "task"
            with about(f"{kind} {shown(name)}: triggered_by"):
                _check_known(trigger, tasks)
                if trigger in chain:
                    raise UserError(f"'{trigger}' leads back to it, so nothing limits its rate")
            name = trigger
        period = tasks[name].period
        for each in chain:
            tasks[each] = replace(
                tasks[each], period=period, deadline=tasks[each].deadline or period
            )
        done |= chain.keys()


def _check_known(name: str, known: Collection[str]) -> None:
    if name not in known:
        raise UserError(f"unknown name '{name}': {suggestion(name, known):.200}")


def _owners(tasks: Mapping[str, Task]) -> Collection[str]:
    firsts: dict[str, Task] = {}
    for task in tasks.values():
        first = firsts.setdefault(task.owner, task)
        if (first.core, first.priority) != (task.core, task.priority):
            raise UserError(f"the parts of {shown(task.owner)} differ in their core or priority")
        if first is not task and not (first.part_of and task.part_of):
            raise UserError(f"{shown(task.owner)} has parts, so each needs part_of")
    return firsts.keys()


def _chain(table: Table, owners: Collection[str]) -> Chain:
    name, members = table.text("name"), table.texts("tasks")
    if not 0 < len(members) <= MOST_TASKS:
        raise UserError(f"tasks must list 1 to {MOST_TASKS:,} tasks or interrupts, the first first")
    with about("tasks"):
        for each in members:
            _check_known(each, owners)
    return Chain(name, members, table.time("deadline"))


def _mailbox(table: Table, tasks: Mapping[str, Task], owners: Collection[str]) -> Mailbox:
    name, capacity = table.text("name"), table.number("capacity", 1, MOST_COUNT)
    receivers, senders = table.texts("receivers"), table.texts("waiting_senders")
    for each in receivers:
        _check_known(each, tasks)
    for each in senders:
        _check_known(each, owners)
    return Mailbox(name, capacity, receivers, senders)


def _accesses(table: Table, chip: Chip) -> Accesses | None:
    if isinstance(table.values.get("bus_accesses"), list | dict):
        return _listed(table, "bus_accesses", arbiters.longest_cycle(chip, dma=False))
    return table.optional_number("bus_accesses", 0, MOST_COUNT)


def _listed(table: Table, key: str, clocks: int) -> tuple[Access, ...]:
    with about(key):
        return tuple(
            Access(
                row.choice("slave", (*SLAVES, *GROUPS)),
                row.number("count", 0, MOST_COUNT, 1),
                row.number("clocks", arbiters.SINGLE_CYCLE, _CUT, clocks),
                row.flag("masked"),
            )
            for row in (Table(each, _ACCESS_KEYS) for each in table.rows(key))
        )


def _use(table: Table, priority: int, chip: Chip, locks: Mapping[str, Lock]) -> Use:
    name = table.text("lock")
    if name not in locks:
        hint = suggestion(name, locks) if locks else "declare it in a [[lock]]"
        raise UserError(f"unknown lock '{name}': {hint:.200}")
    lock = locks[name]
    if priority == HANDLER_PRIORITY and lock.kind in SLEEPING:
        raise UserError(f"the lock '{name}' is a {lock.kind}, but a handler may use only spinlocks")
    if lock.kind == RESOURCE and priority > lock.ceiling:
        raise UserError(
            f"its priority, {priority}, is above the ceiling of the lock '{name}', {lock.ceiling}, "
            "which is a fault on the chip"
        )
    with about("takes"):
        inner = [Table(each, ("lock", "count")) for each in table.rows("takes")]
        takes = tuple((each.text("lock"), each.number("count", 1, MOST_COUNT, 1)) for each in inner)
    return Use(
        name,
        table.number("count", 1, MOST_COUNT, 1),
        UNBOUNDED if table.says("length", "unbounded") else table.time("length"),
        _accesses(table, chip),
        takes,
        table.number("sleeps", 0, MOST_COUNT, 0),
    )


def _check_uses(uses: Sequence[Use], wcet: int | None, locks: Mapping[str, Lock]) -> None:
    """`wcet` is None for a task with no bound."""
    inner, used = {name for use in uses for name, _ in use.takes}, {each.lock for each in uses}
    if missing := inner - used:
        raise UserError(f"a section takes '{min(missing)}', so that lock needs a use of its own")
    for use in uses:
        can_sleep = use.sleeps or any(locks[name].kind in SLEEPING for name, _ in use.takes)
        if can_sleep and locks[use.lock].kind not in SLEEPING:
            raise UserError(f"'{use.lock}' masks interrupts, so nothing can sleep in its section")
        if use.length == UNBOUNDED and wcet:
            raise UserError("only a task with no_bound can have a section that is unbounded")
    outer = (e for e in uses if e.lock not in inner and locks[e.lock].kind in KINDS)
    if wcet and (locked := sum(each.count * each.length for each in outer)) > wcet:
        raise UserError(
            f"count times length comes to {format_time(locked)}, which is longer than its "
            f"wcet of {format_time(wcet)}; wcet includes the critical sections"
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
        "dma": [{"slave": each.slave, "clocks": each.clocks} for each in system.dma] or None,
        "unmodelled": system.unmodelled or None,
    }
    tables: list[tuple[str, dict[str, Any]]] = [("[system]", head)]
    for lock in system.locks:
        row = {"name": lock.name, "kind": lock.kind, "ceiling": lock.ceiling or None}
        tables.append(("[[lock]]", row))
    for task in system.everything:
        tables.append(("[[interrupt]]" if task.is_handler else "[[task]]", _row(task)))
    for chain in system.chains:
        tables.append(("[[chain]]", vars(chain) | {"deadline": format_time(chain.deadline)}))
    for box in system.mailboxes:
        tables.append(("[[mailbox]]", {key: value or None for key, value in vars(box).items()}))
    if kernel := stored.written(system):
        tables.append(("[kernel]", kernel))
    blocks = ["".join(f"# {line}\n" for line in comments)] if comments else []
    blocks += ["\n".join([title, *_pairs(row), ""]) for title, row in tables]
    return "\n".join(blocks)


def _row(task: Task) -> dict[str, Any]:
    period = "once" if task.period == ONCE else format_time(task.period)
    is_open = task.triggered_by or (task.no_bound and task.period == ONCE)
    is_software = task.is_handler and bool(task.triggered_by)
    return {
        "name": task.name,
        "part_of": task.part_of or None,
        "core": task.core,
        "pinned": task.pinned or None,
        "priority": None if task.is_handler else task.priority,
        "best_effort": (task.best_effort and not task.is_handler) or None,
        "no_bound": task.no_bound or None,
        "wcet": format_time(task.wcet),
        "min_interval" if task.is_handler else "period": None if is_open else period,
        "triggered_by": task.triggered_by or None,
        "burst": task.burst if task.burst > 1 else None,
        "sporadic": task.sporadic or None,
        "software": None if task.software == is_software else task.software,
        "deadline": None if task.best_effort else format_time(task.deadline),
        "jitter": format_time(task.jitter) if task.jitter else None,
        "includes_wait": task.includes_wait or None,
        "sleeps": task.sleeps or None,
        "bus_accesses": _access_rows(task.bus_accesses),
        "uses": [_use_row(each) for each in task.uses] or None,
    }


def _use_row(use: Use) -> dict[str, Any]:
    return vars(use) | {
        "length": "unbounded" if use.length >= UNBOUNDED else format_time(use.length),
        "bus_accesses": _access_rows(use.bus_accesses),
        "takes": [{"lock": name, "count": count} for name, count in use.takes] or None,
        "sleeps": use.sleeps or None,
    }


def _access_rows(accesses: Accesses | None) -> Any:
    if not isinstance(accesses, tuple):
        return accesses
    rows = (zip(_ACCESS_KEYS, (*e[:3], e.masked or None), strict=True) for e in accesses)
    return [dict(each) for each in rows] or 0


def _pairs(row: Mapping[str, Any], is_inline: bool = False) -> list[str]:
    return [f"{key} = {_value(each, is_inline)}" for key, each in row.items() if each is not None]


def _value(value: Any, is_inline: bool) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value, is_inline=True))} }}"
    if isinstance(value, list | tuple):
        items = [_value(each, is_inline) for each in value]
        if is_inline or len(items) == 1:
            return f"[{', '.join(items)}]"
        return "[\n" + "".join(f"    {each},\n" for each in items) + "]"
    return json.dumps(value, ensure_ascii=False)  # TOML agrees with JSON on printable text
