"""The findings as JSON. Its keys are public: docs/guides/analysis.md lists them."""

from typing import Any

from smartos.analysis.findings import Findings, blame
from smartos.analysis.model import Bound, Part


def _task(bound: Bound, findings: Findings) -> dict[str, Any]:
    task = bound.task
    cause = None if bound.meets_deadline else blame(bound)
    row: dict[str, Any] = {"name": task.name, "core": task.core, "priority": task.priority}
    row |= {"wcet_ns": task.wcet, "period_ns": task.period, "deadline_ns": task.deadline}
    row |= {"response_ns": bound.response, "meets_deadline": bound.meets_deadline}
    row |= {"slack_ns": bound.slack} | {f"{each.value}_ns": bound.total(each) for each in Part}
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
        "doubts": [*analysis.unmodelled, *findings.contradictions],
        "notes": list(findings.notes),
    }
    if findings.searched:
        result["suggestion"] = findings.suggestion and {
            "tasks": to_json(Findings(findings.suggestion))["tasks"],
            "locks": [vars(each) for each in findings.suggestion.system.locks if each.ceiling],
        }
    return result
