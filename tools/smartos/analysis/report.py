"""The findings as a table and sentences, for people."""

import textwrap
from collections.abc import Sequence

from smartos.analysis.findings import Findings, blame, brief
from smartos.analysis.model import DELAYED, MUTEX, SPINLOCK, Bound, Part, Share, Task, TaskSet

WIDTH = 100
MOST_EXPLAINED = 12  # misses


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
    effective = max(holder.priority, task.priority, lock.ceiling)
    above = [
        e for e in system.tasks if e.core == holder.core and e.priority >= effective and e != holder
    ]
    if lock.kind == SPINLOCK or holder.core == task.core or not above:
        return text
    worst = max(above, key=lambda each: each.wcet)
    lent = "inheritance" if lock.kind == MUTEX else "the ceiling or inheritance"
    return (
        f"{text} There {worst.name} (priority {worst.priority}, {brief(worst.wcet)}) can run "
        f"first, since {lent} lifts {holder.name} only to {effective}. A spinlock, or a resource "
        f"with a ceiling above {max(each.priority for each in above)}, would keep it out."
    )


def _columns(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    ]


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
        row |= {"deadline": brief(task.deadline), "slack": brief(bound.slack, up=False)}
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
    sentences = [_explain(each, system) for each in late[:MOST_EXPLAINED]]
    if len(late) > MOST_EXPLAINED:
        sentences.append(f"And {len(late) - MOST_EXPLAINED} more: --json has the cause of each.")
    sentences += [f"Outside the model: {each}." for each in analysis.unmodelled]
    sentences += [f"The model does not hold: {each}." for each in findings.contradictions]
    sentences += [f"Note: {each}." for each in findings.notes]
    for each in sentences:
        lines += textwrap.wrap(each, WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    lines.append(_verdict(findings))
    if findings.searched:
        lines += ["", *_suggestion(findings)]
    return "\n".join(lines)
