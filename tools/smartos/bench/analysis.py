"""How long `smartos analyze` takes over 1,000 tasks on 16 cores."""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import smartos
from smartos import process
from smartos.analysis import model, taskfile
from smartos.analysis.model import HIGHEST_PRIORITY, RESOURCE, Lock, Task, TaskSet, Use
from smartos.settings import make_chip

TASKS, CORES, LOCKS = 1000, 16, 100
KINDS = ("none", *model.KINDS)
TARGET_SECONDS = 2


def large(kind: str) -> TaskSet:
    """Periods are 0.5 to 10 s, each core is 40% busy, and each task takes one lock of this kind."""
    chance = random.Random(1)
    periods = sorted((chance.randint(500, 10_000) * 10**6 for _ in range(TASKS)), reverse=True)
    ceiling = HIGHEST_PRIORITY * (kind == RESOURCE)
    locks = tuple(Lock(f"l{n}", kind, ceiling) for n in range(LOCKS) if kind != "none")
    tasks = []
    for n, period in enumerate(periods):
        uses = (Use(chance.choice(locks).name, 1, 2000),) if locks else ()
        core, priority = 1 + n % CORES, 1 + n * (HIGHEST_PRIORITY - 1) // TASKS
        tasks.append(Task(f"t{n}", core, priority, period // 160, period, period, uses=uses))
    return TaskSet(make_chip(cores=CORES), tuple(tasks), locks=locks)


def measure(_settings: Mapping[str, Any], _arguments: argparse.Namespace) -> dict[str, Any]:
    rows = {}
    with tempfile.TemporaryDirectory(prefix="smartos-") as scratch:
        file = Path(scratch, "large.toml")
        for kind in KINDS:
            file.write_text(taskfile.to_text(large(kind)))
            command = [sys.executable, "-m", "smartos", "analyze", str(file), "--json"]
            before = process.children_seconds()
            done = subprocess.run(
                command, capture_output=True, cwd=Path(smartos.__file__).parents[1]
            )
            on_time = sum(each["meets_deadline"] for each in json.loads(done.stdout)["tasks"])
            rows[kind] = {
                "seconds": round(process.children_seconds() - before, 2),
                "on_time": on_time,
            }
    return {"tasks": TASKS, "cores": CORES, "target_seconds": TARGET_SECONDS, "locks": rows}


def format_text(result: Mapping[str, Any]) -> str:
    lines = [f"{'locks':<10}{'CPU seconds':>12}{'target':>8}{'tasks on time':>15}"]
    for kind, row in result["locks"].items():
        lines.append(f"{kind:<10}{row['seconds']:>12.2f}{TARGET_SECONDS:>8}{row['on_time']:>15}")
    return "\n".join(lines)
