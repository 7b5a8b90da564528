"""How long `smartos analyze` takes over 1,000 tasks on 16 cores, and over 4,096 on one."""

import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import smartos
from smartos.analysis import model, taskfile
from smartos.analysis.model import RESOURCE, Lock, Task, TaskSet, Use
from smartos.chip.settings import make_chip
from smartos.host import outputs, process
from smartos.program.priorities import HIGHEST_PRIORITY

TASKS, CORES = 1000, 16
KINDS = ("none", *model.KINDS)
TARGET_SECONDS, ONE_CORE_TARGET_SECONDS = 2, 20


class Shape(NamedTuple):
    periods_ms: tuple[int, int]
    percent_busy: int  # each core
    locks: int
    overheads: bool


SHAPES = {
    "slow": Shape((500, 10_000), 40, 100, overheads=True),
    "fast": Shape((1, 1000), 40, 100, overheads=True),
    "crowded": Shape((10, 1000), 50, 8, overheads=False),
    "overloaded": Shape((10, 1000), 120, 100, overheads=False),
}


def large(kind: str, shape: Shape = SHAPES["slow"]) -> TaskSet:
    """A seeded set of TASKS tasks, each of which takes one lock of this kind once."""
    rng = random.Random(1)
    periods = sorted((rng.randint(*shape.periods_ms) * 10**6 for _ in range(TASKS)), reverse=True)
    ceiling = HIGHEST_PRIORITY * (kind == RESOURCE)
    locks = tuple(Lock(f"l{n}", kind, ceiling) for n in range(shape.locks) if kind != "none")
    tasks = []
    for n, period in enumerate(periods):
        uses = (Use(rng.choice(locks).name, 1, 2000),) if locks else ()
        core, priority = 1 + n % CORES, 1 + n * (HIGHEST_PRIORITY - 1) // TASKS
        wcet = period * shape.percent_busy * CORES // (100 * TASKS)
        tasks.append(Task(f"t{n}", core, priority, wcet, period, period, uses=uses))
    return TaskSet(make_chip(cores=CORES), tuple(tasks), locks=locks, overheads=shape.overheads)


class Crowd(NamedTuple):
    """The shape of a set on one core, with periods of 10 to 200 s and overheads."""

    percent_busy: int
    priorities: int = HIGHEST_PRIORITY
    lock: str = "none"  # the kind of which each task takes one of 20
    periods_to_deadline: int = 1


CROWDS = {
    "light": Crowd(40),
    "equal": Crowd(5, priorities=1),
    "full": Crowd(90, periods_to_deadline=3),
    "overloaded": Crowd(130),
    "spinlocks": Crowd(40, lock=model.SPINLOCK),
    "mutexes": Crowd(40, lock=model.MUTEX),
}


def crowded(shape: Crowd, count: int = taskfile.MOST_TASKS) -> TaskSet:
    rng = random.Random(1)
    periods = sorted((rng.randint(10_000, 200_000) * 10**6 for _ in range(count)), reverse=True)
    locks = tuple(Lock(f"l{n}", shape.lock) for n in range(20) if shape.lock != "none")
    tasks = []
    for n, period in enumerate(periods):
        uses = (Use(rng.choice(locks).name, 1, 2000),) if locks else ()
        priority, wcet = (
            1 + n * shape.priorities // count,
            period * shape.percent_busy // 100 // count,
        )
        deadline = period * shape.periods_to_deadline
        tasks.append(Task(f"t{n}", 1, priority, wcet, period, deadline, uses=uses))
    return TaskSet(make_chip(cores=1), tuple(tasks), locks=locks)


def _time(system: TaskSet, file: Path) -> dict[str, Any]:
    outputs.write(file, taskfile.to_text(system))
    command = [sys.executable, "-m", "smartos", "analyze", str(file), "--json"]
    before = process.children_seconds()
    done = subprocess.run(command, capture_output=True, cwd=Path(smartos.__file__).parents[1])
    on_time = sum(each["meets_deadline"] for each in json.loads(done.stdout)["tasks"])
    return {"seconds": round(process.children_seconds() - before, 2), "on_time": on_time}


def measure(_settings: Mapping[str, Any], _arguments: argparse.Namespace) -> dict[str, Any]:
    with tempfile.TemporaryDirectory(prefix="smartos-") as scratch:
        file = Path(scratch, "large.toml")
        sets = {
            name: {kind: _time(large(kind, shape), file) for kind in KINDS}
            for name, shape in SHAPES.items()
        }
        one_core = {name: _time(crowded(shape), file) for name, shape in CROWDS.items()}
    head = {"tasks": TASKS, "cores": CORES, "target_seconds": TARGET_SECONDS}
    return head | {"locks": sets.pop("slow"), "other_sets": sets, "one_core": one_core}


def format_text(result: Mapping[str, Any]) -> str:
    lines = [f"{'set':<12}{'locks':<10}{'CPU seconds':>12}{'target':>8}{'tasks on time':>15}"]
    for name, rows in {"slow": result["locks"], **result["other_sets"]}.items():
        for kind, row in rows.items():
            figures = f"{row['seconds']:>12.2f}{TARGET_SECONDS:>8}{row['on_time']:>15}"
            lines.append(f"{name:<12}{kind:<10}{figures}")
    lines += ["", f"{taskfile.MOST_TASKS:,} tasks on one core"]
    for name, row in result["one_core"].items():
        lines.append(
            f"{name:<22}{row['seconds']:>12.2f}{ONE_CORE_TARGET_SECONDS:>8}{row['on_time']:>15}"
        )
    return "\n".join(lines)
