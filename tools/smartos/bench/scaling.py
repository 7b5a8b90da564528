"""Throughput and the cost of handing a lock over, from 1 to 16 cores on both topologies."""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from smartos.bench import _plots
from smartos.chip.settings import schema
from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from smartos.host.progress import Progress
from smartos.host.units import parse_time
from smartos.run import runner
from smartos.run.outcome import RunOptions, Streams

LOCKS = ("spinlock", "mutex")

add_arguments = _plots.add_arguments


def sweep(settings: Mapping[str, Any], fewest: int = 1) -> list[dict[str, Any]]:
    """A row for each number of working cores of one chip, with times in cycles."""
    job = runner.load(ROOT / "bench/scaling", settings, [f"FEWEST={fewest}"])
    with Progress(f"measuring the chip ({job.chip})"):
        result = runner.run(job, RunOptions(timeout_ns=parse_time("4s")), Streams.captured())
    if result.exit:
        raise UserError(f"the benchmark failed on the chip ({job.chip}):\n{result.message}")
    per_ns = job.chip.clock_hz / 1e9
    rows = []
    for line in result.output.decode().splitlines():
        cores, work_ns, *figures = map(int, line.split())
        row = {"memory": job.chip.memory, "cores": cores, "work_cycles": round(work_ns * per_ns)}
        for index, lock in enumerate(LOCKS):
            count, total, worst = figures[3 * index : 3 * index + 3]
            row[f"{lock}_mean"] = round(total * per_ns / count, 1) if count else None
            row[f"{lock}_worst"] = round(worst * per_ns) if count else None
        rows.append(row)
    return rows


def measure(settings: Mapping[str, Any], arguments: argparse.Namespace) -> dict[str, Any]:
    plot = _plots.prepare(arguments, "scaling")
    chosen = {"cores": schema()["cores"].max, "arbiter": schema()["arbiter"].default, **settings}
    memories = [settings["memory"]] if "memory" in settings else schema()["memory"].choices
    rows = []
    for memory in memories:
        series = sweep(chosen | {"memory": memory})
        for row in series:
            jobs = row["cores"] / row["work_cycles"]
            row["throughput"] = round(jobs * 1e6, 1)
            row["speedup"] = round(jobs * series[0]["work_cycles"], 3)
        rows += series
    return {
        "chip_cores": chosen["cores"],
        "arbiter": chosen["arbiter"],
        "rows": rows,
        "plot": _draw(rows, plot),
    }


def format_text(result: Mapping[str, Any]) -> str:
    lines = [
        f"Some of {result['chip_cores']} cores work, under the arbiter {result['arbiter']}.",
        "Throughput is in jobs per million cycles; hand-overs are mean/worst, in cycles.",
        "",
        f"{'memory':<8}{'cores':>6}{'throughput':>12}{'speed-up':>10}{'spinlock':>12}{'mutex':>12}",
    ]
    for row in result["rows"]:
        line = (
            f"{row['memory']:<8}{row['cores']:>6}{row['throughput']:>12.1f}{row['speedup']:>10.2f}"
        )
        for lock in LOCKS:
            mean, worst = row[f"{lock}_mean"], row[f"{lock}_worst"]
            line += f"{'-' if mean is None else f'{mean:.0f}/{worst}':>12}"
        lines.append(line)
    return "\n".join([*lines, "", f"The plot is {result['plot']}"])


def _draw(rows: Sequence[Mapping[str, Any]], path: Path) -> str:
    figure, axes = _plots.grid(1, 3)
    titles = {
        "throughput": ("independent work", "jobs per million cycles"),
        "spinlock_mean": ("spinlock hand-over", "cycles, mean"),
        "mutex_mean": ("mutex hand-over", "cycles, mean"),
    }
    for plot, (key, (title, unit)) in zip(axes[0], titles.items(), strict=True):
        for memory, marker in zip(schema()["memory"].choices, "os", strict=True):
            points = [
                (row["cores"], row[key]) for row in rows if row["memory"] == memory and row[key]
            ]
            if points:
                plot.plot(*zip(*points, strict=True), marker=marker, markersize=4, label=memory)
        plot.set(title=title, ylabel=unit, xlabel="working cores", xlim=(0, None), ylim=(0, None))
        plot.xaxis.get_major_locator().set_params(integer=True, steps=[1, 2, 4])
    axes[0][0].legend(frameon=False)
    return _plots.save(figure, path)
