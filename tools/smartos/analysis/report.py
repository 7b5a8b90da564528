"""An analysis as a table for people, and as JSON."""

import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from smartos.analysis import costs
from smartos.analysis.model import (
    DELAYED,
    MUTEX,
    SPINLOCK,
    Analysis,
    Bound,
    Part,
    Share,
    Task,
    TaskSet,
)

if TYPE_CHECKING:
    from smartos.analysis.rehearsal import Observed

WIDTH = 100
MOST_EXPLAINED = 12  # misses
MOST_NAMED = 6  # tasks, in a note


@dataclass(frozen=True)
class Findings:
    analysis: Analysis
    growth: Mapping[str, int | None] | None = None
    observed: "Observed | None" = None
    in_run: Mapping[str, int] | None = None  # an application's own worst responses
    searched: bool = False
    suggestion: Analysis | None = None
    notes: Sequence[str] = ()

    def seen(self, task: Task) -> int | None:
        return self.observed.worst.get(task.name) if self.observed else None

    @property
    def contradictions(self) -> list[str]:
        """Responses on the chip that are longer than their bounds."""
        system = self.analysis.system
        stretched = self.observed and self.observed.stretched
        sources = [
            ("the rehearsal", self.observed.worst if self.observed and not stretched else {}),
            ("the application's run", self.in_run if not system.unmodelled else {}),
        ]
        return [
            f"in {where} {each.task.name} took {brief(seen)}, which is longer than its bound"
            for where, worst in (sources if system.overheads else ())
            for each in self.analysis.bounds
            if each.response and (seen := (worst or {}).get(each.task.name, 0)) > each.response
        ]

    @property
    def schedulable(self) -> bool:
        missed = any((self.seen(each) or 0) > each.deadline for each in self.analysis.system.tasks)
        return self.analysis.schedulable and not self.contradictions and not missed


def brief(ns: int | None, up: bool = True) -> str:
    """A time to four digits, rounded the safe way."""
    if ns is None:
        return "-"
    step = 10 ** max(len(str(abs(ns))) - 4, 0)
    ns = -(-ns // step) * step if up else ns // step * step
    units = ((10**9, "s"), (10**6, "ms"), (10**3, "us"))
    scale, unit = next((each for each in units if abs(ns) >= each[0]), (1, "ns" if ns else ""))
    whole, part = divmod(abs(ns), scale)
    decimals = str(scale + part)[1:].rstrip("0")
    return f"{'-' * (ns < 0)}{whole}{'.' * bool(decimals)}{decimals}{unit}"


def assumptions(system: TaskSet) -> list[str]:
    """Notes on what the bounds take for granted, where the set does not say."""
    chip = system.chip
    if not system.overheads:
        return []
    if chip.memory == "shared":
        return [
            "on the shared topology every fetch is charged the arbiter's longest wait, and so is "
            "every third cycle of a task that gives no bus_accesses"
        ]
    silent = [each.name for each in system.everything if each.bus_accesses is None]
    if not silent or not costs.tariff(system).data_wait:
        return []
    more = f" and {len(silent) - MOST_NAMED} more" * (len(silent) > MOST_NAMED)
    return [
        f"bus_accesses is taken as 0 for {', '.join(silent[:MOST_NAMED])}{more}, apart from any "
        "that their uses give. That holds for code that keeps to its stack and its own OS_ON_CORE "
        "data: ordinary globals, the heap and devices are over the bus"
    ]


def blame(bound: Bound) -> Share | None:
    """The lock or the other task that takes the most of a response. If the deadline would be missed
    even without them all, the largest part of any kind."""
    task = bound.task
    if bound.response is None:
        return bound.culprit
    causes: Counter[tuple[Part, str]] = Counter()
    for each in bound.shares:
        causes[each.part, each.lock or each.task] += each.ns
    others = {key: ns for key, ns in causes.items() if key[1] and key[0] is not Part.OWN}
    if sum(others.values()) < bound.response - task.deadline or not others:
        others = causes
    (part, name), ns = max(others.items(), key=lambda pair: pair[1])
    if part is not Part.BLOCKING:
        return Share(ns, part, name, "")
    holders: Counter[str] = Counter()
    for each in bound.shares:
        if each.lock == name and each.task:
            holders[each.task] += each.ns
    return Share(ns, part, max(holders, key=holders.__getitem__, default=""), name)


def _explain(bound: Bound, system: TaskSet) -> str:
    task, cause = bound.task, blame(bound)
    if bound.response is None or not cause:
        return f"{task.name} has no bound: {bound.why}."
    head = f"{task.name} can miss its deadline by {brief(bound.response - task.deadline)}."
    head += f" Most to blame, with {brief(cause.ns)}:"
    if cause.lock:
        return f"{head} {_explain_lock(task, cause, system)}"
    plain = {
        Part.OWN: "its own work",
        Part.PREEMPTION: "its own earlier jobs"
        if cause.task == task.name
        else f"preemption by {cause.task}",
        Part.BLOCKING: "blocking",
        Part.OVERHEAD: "the kernel's and the bus's overheads",
        Part.JITTER: "its release jitter",
    }
    return f"{head} {plain[cause.part]}."


def _explain_lock(task: Task, cause: Share, system: TaskSet) -> str:
    lock = next(each for each in system.locks if each.name == cause.lock)
    text = f"the {lock.kind} {lock.name}"
    holder = next((each for each in system.everything if each.name == cause.task), None)
    if not holder:
        return f"{text}."
    length = max(each.length for each in holder.uses if each.lock == lock.name)
    text += f", which {holder.name} holds for {brief(length)} on core {holder.core}."
    rank = max(holder.priority, task.priority, lock.ceiling)
    above = [
        e for e in system.tasks if e.core == holder.core and e.priority >= rank and e != holder
    ]
    if lock.kind == SPINLOCK or holder.core == task.core or not above:
        return text
    worst = max(above, key=lambda each: each.wcet)
    lent = "inheritance" if lock.kind == MUTEX else "the ceiling or inheritance"
    return (
        f"{text} There {worst.name} (priority {worst.priority}, {brief(worst.wcet)}) can run "
        f"first, since {lent} lifts {holder.name} only to {rank}. A spinlock, or a resource with a "
        f"ceiling above {max(each.priority for each in above)}, would keep it out."
    )


def _columns(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    ]


def _slack(bound: Bound) -> int | None:
    return None if bound.response is None else bound.task.deadline - bound.response


def _table(findings: Findings) -> list[str]:
    analysis, growth = findings.analysis, findings.growth
    jittery = any(each.jitter for each in analysis.system.tasks)
    parts = [each for each in Part if each is not Part.JITTER or jittery]
    rows = []
    for bound in sorted(analysis.bounds, key=lambda each: (each.task.core, -each.task.priority)):
        task, seen = bound.task, findings.seen(bound.task)
        row = {"task": task.name, "core": str(task.core), "prio": str(task.priority)}
        row["bound"] = brief(bound.response) if bound.response else "none"
        if findings.in_run is not None:
            row["in run"] = brief(findings.in_run.get(task.name))
        if findings.observed:
            row["observed"] = brief(seen)
            row["ratio"] = f"{bound.response / seen:.2f}" if bound.response and seen else "-"
        row |= {"deadline": brief(task.deadline), "slack": brief(_slack(bound), up=False)}
        row |= {each.value: brief(bound.total(each)) for each in parts}
        if growth is not None:
            row["can grow"] = brief(growth[task.name], up=False)
        rows.append(row | {"": "" if bound.meets_deadline else "MISS"})
    return _columns([list(rows[0]), *(list(each.values()) for each in rows)])


def _changes(old: TaskSet, new: TaskSet) -> list[str]:
    lines = []
    for was, now in zip(old.tasks, new.tasks, strict=True):
        pairs = (("core", was.core, now.core), ("priority", was.priority, now.priority))
        if changed := [f"{key} {one} -> {two}" for key, one, two in pairs if one != two]:
            lines.append(f"  {was.name}: {', '.join(changed)}")
    for before, after in zip(old.locks, new.locks, strict=True):
        if before != after:
            lines.append(f"  {before.name}: ceiling {before.ceiling} -> {after.ceiling}")
    return lines


def _verdict(findings: Findings) -> str:
    bounds = findings.analysis.bounds
    if findings.schedulable:
        return "Schedulable: every task meets its deadline."
    if late := sum(not each.meets_deadline for each in bounds):
        who = f"{late} of {len(bounds)} tasks" if len(bounds) > 1 else "the task"
        return f"Not shown to be schedulable: {who} can miss a deadline."
    return f"Not shown to be schedulable{', so the bounds above promise nothing' * bool(bounds)}."


def _suggestion(findings: Findings) -> list[str]:
    if not findings.suggestion:
        return [
            "No placement was found that meets all deadlines.",
            "Try more cores, shorter critical sections or other kinds of lock.",
        ]
    changes = _changes(findings.analysis.system, findings.suggestion.system)
    if not changes:
        return ["Suggestion: keep the cores and the priorities as they are."]
    table = _table(Findings(findings.suggestion))
    return ["Suggestion: all deadlines hold with these changes.", *changes, "", *table]


def to_text(findings: Findings) -> str:
    analysis = findings.analysis
    system, chip = analysis.system, analysis.system.chip
    overheads = "measured overheads" if system.overheads else "no overheads"
    lines = [f"{chip}, {chip.clock_hz / 1e6:g} MHz, {overheads}", ""]
    if analysis.bounds:
        lines += [*_table(findings), ""]
    late = [each for each in analysis.bounds if not each.meets_deadline]
    # Causes before their consequences.
    late.sort(key=lambda each: (each.why.startswith(DELAYED), -each.task.priority))
    talk = [_explain(each, system) for each in late[:MOST_EXPLAINED]]
    if len(late) > MOST_EXPLAINED:
        talk.append(f"And {len(late) - MOST_EXPLAINED} more: --json has the cause of each.")
    talk += [f"Outside the model: {each}." for each in analysis.doubts]
    talk += [f"The model does not hold: {each}." for each in findings.contradictions]
    talk += [f"Note: {each}." for each in findings.notes]
    for each in talk:
        lines += textwrap.wrap(each, WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    lines.append(_verdict(findings))
    if findings.searched:
        lines += ["", *_suggestion(findings)]
    return "\n".join(lines)


def _task(bound: Bound, findings: Findings) -> dict[str, Any]:
    task = bound.task
    cause = None if bound.meets_deadline else blame(bound)
    row: dict[str, Any] = {"name": task.name, "core": task.core, "priority": task.priority}
    row |= {"wcet_ns": task.wcet, "period_ns": task.period, "deadline_ns": task.deadline}
    row |= {"response_ns": bound.response, "meets_deadline": bound.meets_deadline}
    row |= {"slack_ns": _slack(bound)} | {f"{each.value}_ns": bound.total(each) for each in Part}
    row["growth_ns"] = findings.growth[task.name] if findings.growth else None
    row["no_bound_because"] = bound.why or None
    row["blame"] = cause and {
        "part": cause.part.value,
        "task": cause.task or None,
        "lock": cause.lock or None,
        "ns": cause.ns or None,
    }
    if findings.observed:
        row["observed_ns"] = findings.seen(task)
    if findings.in_run is not None:
        row["in_run_ns"] = findings.in_run.get(task.name)
    return row


def to_json(findings: Findings) -> dict[str, Any]:
    analysis = findings.analysis
    result: dict[str, Any] = {
        "schedulable": findings.schedulable,
        "tasks": [_task(each, findings) for each in analysis.bounds],
        "doubts": [*analysis.doubts, *findings.contradictions],
        "notes": list(findings.notes),
    }
    if findings.searched:
        result["suggestion"] = findings.suggestion and {
            "tasks": to_json(Findings(findings.suggestion))["tasks"],
            "locks": [vars(each) for each in findings.suggestion.system.locks if each.ceiling],
        }
    return result
