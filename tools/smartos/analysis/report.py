"""The findings as a table and sentences, for people."""

import textwrap
from collections.abc import Sequence

from smartos.analysis.findings import MEASURED, Findings, blame, brief, wholes
from smartos.analysis.model import (
    CRITICAL,
    DELAYED,
    KERNEL,
    MUTEX,
    SLEEPING,
    Bound,
    Depth,
    Latency,
    Part,
    Share,
    Task,
    TaskSet,
)

WIDTH = 100
MOST_EXPLAINED = 12  # misses
MOST_STEPS = 4  # lines of a worst path


def _explain(bound: Bound, findings: Findings) -> str:
    task, cause, system = bound.task, blame(bound), findings.analysis.system
    if bound.response is None or not cause:
        return f"{task.owner} has no bound: {bound.why}."
    head = f"{task.owner} can miss its deadline by {brief(bound.response - task.deadline)}."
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
    owners = {each.name: each.owner for each in system.everything}
    code = findings.code.get(owners.get(cause.task, ""))
    first = code.path[0] if code and code.path else None
    where = (
        f", above all in {first.function}" + f" ({first.place})" * bool(first.place)
        if first
        else ""
    )
    return f"{head} {plain[cause.part]}{where}."


def _explain_chain(latency: Latency) -> str:
    chain = latency.chain
    if latency.ns is None:
        return f"The chain {chain.name} has no bound: {latency.why}."
    return f"The chain {chain.name} can miss its deadline by {brief(latency.ns - chain.deadline)}."


def _explain_lock(task: Task, cause: Share, system: TaskSet) -> str:
    lock = next(each for each in system.locks if each.name == cause.lock)
    kinds = {CRITICAL: "section", KERNEL: "kernel's lock of"}
    text = f"the {kinds.get(lock.kind, lock.kind)} {lock.name}"
    holder = next((each for each in system.everything if each.name == cause.task), None)
    if not holder:
        return f"{text}."
    length = max(each.length for each in holder.uses if each.lock == lock.name)
    text += f", which {holder.name} holds for {brief(length)} on core {holder.core}."
    effective = max(holder.priority, task.priority, lock.ceiling)
    above = [
        e for e in system.tasks if e.core == holder.core and e.priority >= effective and e != holder
    ]
    if lock.kind not in SLEEPING or holder.core == task.core or not above:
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


def _table(findings: Findings, title: str, bounds: Sequence[Bound]) -> list[str]:
    growth = findings.growth
    jittery = any(each.task.jitter for each in bounds)
    parts = [each for each in Part if each is not Part.JITTER or jittery]
    rows = []
    for bound in sorted(wholes(bounds), key=lambda each: (each.task.core, -each.task.priority)):
        task, seen = bound.task, findings.seen(bound.task)
        row = {title: task.owner, "core": str(task.core)}
        if not task.is_handler:
            row["prio"] = str(task.priority)
        row["bound"] = brief(bound.response) if bound.response else "none"
        if findings.in_run is not None:
            row["in run"] = brief(findings.in_run.get(task.owner))
        if findings.observed and not task.is_handler:
            row["observed"] = brief(seen)
            row["ratio"] = f"{bound.response / seen:.2f}" if bound.response and seen else "-"
        row["deadline"] = brief(None if task.best_effort else task.deadline)
        row["slack"] = brief(bound.slack, up=False)
        row |= {each.value: brief(bound.total(each)) for each in parts}
        if growth is not None and not task.is_handler:
            row["can grow"] = brief(growth.get(task.owner), up=False)
        rows.append(row | {"": "" if bound.meets_deadline else "MISS"})
    return _rows(rows)


def _rows(rows: Sequence[dict[str, str]]) -> list[str]:
    """A table and a blank line, or with no rows nothing."""
    return [*_columns([list(rows[0]), *(list(each.values()) for each in rows)]), ""] if rows else []


def _chain_row(latency: Latency) -> dict[str, str]:
    chain, ns = latency.chain, latency.ns
    return {
        "chain": chain.name,
        "latency": brief(ns) if ns else "none",
        "deadline": brief(chain.deadline),
        "slack": brief(ns and chain.deadline - ns, up=False),
        "": "" if latency.meets_deadline else "MISS",
    }


def _mailbox_row(depth: Depth) -> dict[str, str]:
    return {
        "mailbox": depth.mailbox.name,
        "most messages": "none" if depth.messages is None else str(depth.messages),
        "capacity": str(depth.mailbox.capacity),
        "": "can fill" if depth.can_fill else "",
    }


def _tables(findings: Findings) -> list[str]:
    analysis = findings.analysis
    has_verdict = bool(analysis.chains) or not all(e.task.best_effort for e in analysis.interrupts)
    return [
        *_table(findings, "task", analysis.bounds),
        *_table(findings, "interrupt", analysis.interrupts * has_verdict),
        *_rows([_chain_row(each) for each in analysis.chains]),
        *_rows([_mailbox_row(each) for each in analysis.mailboxes]),
    ]


def _paths(findings: Findings) -> list[str]:
    """The dearest lines on each one's worst path."""
    rows = []
    for name, code in findings.code.items():
        head = [name, code.basis, "-" if code.stack_words is None else str(code.stack_words)]
        steps = [
            (f"{e.cycles:,}", f"{e.function} at {e.place}" if e.place else e.function)
            for e in code.path[:MOST_STEPS]
        ]
        for number, step in enumerate(steps or [("-", "")]):
            rows.append([*([""] * len(head) if number else head), *step])
    if all(each.basis == MEASURED and not each.path for each in findings.code.values()):
        return []
    rows.insert(0, ["code of", "basis", "stack words", "cycles", "on its worst path"])
    lines = _columns([row[:-1] for row in rows])
    return [*(f"{line}  {row[-1]}".rstrip() for line, row in zip(lines, rows, strict=True)), ""]


def _changes(old: TaskSet, new: TaskSet) -> list[str]:
    lines = []
    for was, now in {a.owner: (a, b) for a, b in zip(old.tasks, new.tasks, strict=True)}.values():
        pairs = (("core", was.core, now.core), ("priority", was.priority, now.priority))
        if changed := [f"{key} {one} -> {two}" for key, one, two in pairs if one != two]:
            lines.append(f"  {was.owner}: {', '.join(changed)}")
    for before, after in zip(old.locks, new.locks, strict=True):
        if before != after:
            lines.append(f"  {before.name}: ceiling {before.ceiling} -> {after.ceiling}")
    return lines


def _verdict(findings: Findings) -> str:
    analysis = findings.analysis
    kinds: dict[str, Sequence[Bound | Latency]] = {
        "task": [each for each in wholes(analysis.bounds) if not each.task.best_effort],
        "interrupt": [each for each in wholes(analysis.interrupts) if not each.task.best_effort],
        "chain": analysis.chains,
    }
    if findings.schedulable:
        *most, last = [kind for kind, found in kinds.items() if found] or ["task"]
        who = f"{', '.join(most)} and {last}" if most else last
        return f"Schedulable: every {who} meets its deadline."
    late = [
        f"{count} of {len(found)} {kind}s" if len(found) > 1 else f"the {kind}"
        for kind, found in kinds.items()
        if (count := sum(not each.meets_deadline for each in found))
    ]
    if late:
        return f"Not shown to be schedulable: {' and '.join(late)} can miss a deadline."
    has_bounds = any(kinds.values())
    return f"Not shown to be schedulable{', so the bounds above promise nothing' * has_bounds}."


def _suggestion(findings: Findings) -> list[str]:
    if not findings.suggestion:
        return [
            "No placement was found that meets all deadlines.",
            "Try more cores, shorter critical sections or other kinds of lock.",
        ]
    changes = _changes(findings.analysis.system, findings.suggestion.system)
    if not changes:
        return ["Suggestion: keep the cores and the priorities as they are."]
    table = _tables(Findings(findings.suggestion))[:-1]
    return ["Suggestion: all deadlines hold with these changes.", *changes, "", *table]


def to_text(findings: Findings) -> str:
    analysis = findings.analysis
    system, chip = analysis.system, analysis.system.chip
    overheads = "with overheads" if system.overheads else "no overheads"
    lines = [f"{chip}, {chip.clock_hz / 1e6:g} MHz, {overheads}", ""]
    lines += [*_tables(findings), *_paths(findings)]
    everyone = wholes((*analysis.bounds, *analysis.interrupts))
    late = [each for each in everyone if not each.meets_deadline]
    # Those with no deadline are explained only where they may be why another has no bound.
    if any(not each.response for each in late) or any(not each.ns for each in analysis.chains):
        named = " ".join([*(each.why for each in late), *(each.why for each in analysis.chains)])
        words = set(named.replace(",", " ").split())
        late += [e for e in everyone if e.meets_deadline and e.why and e.task.owner in words]
    # Causes before their consequences.
    late.sort(key=lambda each: (each.why.startswith(DELAYED), -each.task.priority))
    sentences = [_explain(each, findings) for each in late[:MOST_EXPLAINED]]
    if len(late) > MOST_EXPLAINED:
        sentences.append(f"And {len(late) - MOST_EXPLAINED} more: --json has the cause of each.")
    sentences += [_explain_chain(each) for each in analysis.chains if not each.meets_deadline]
    sentences += [f"Outside the model: {each}." for each in analysis.unmodelled]
    sentences += [f"The model does not hold: {each}." for each in findings.contradictions]
    sentences += [f"Warning: {each}." for each in findings.warnings]
    sentences += [f"Note: {each}." for each in findings.notes]
    for each in sentences:
        lines += textwrap.wrap(each, WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    lines.append(_verdict(findings))
    if findings.searched:
        lines += ["", *_suggestion(findings)]
    return "\n".join(lines)
