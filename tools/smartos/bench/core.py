"""Cycles per instruction of one core, on the workloads in bench/core."""

import argparse
from collections.abc import Mapping
from statistics import geometric_mean
from typing import Any

from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from smartos.run import runner
from smartos.run.outcome import RunOptions, Streams


def measure(settings: Mapping[str, Any], arguments: argparse.Namespace) -> dict[str, Any]:
    job = runner.load(ROOT / "bench/core", settings)
    result = runner.run(job, RunOptions(), Streams.captured())
    if result.exit:
        raise UserError(f"the core's benchmark ended with status {result.exit}\n{result.message}")
    workloads = {}
    for name, *figures in map(str.split, result.output.decode().splitlines()):
        instructions, cycles, value = map(int, figures)
        workloads[name] = {
            "instructions": instructions,
            "cycles": cycles,
            "cycles_per_instruction": round(cycles / instructions, 3),
            "result": value,
        }
    mean = geometric_mean(each["cycles"] / each["instructions"] for each in workloads.values())
    return {"chip": str(job.chip), "workloads": workloads, "cycles_per_instruction": round(mean, 3)}


def format_text(result: Mapping[str, Any]) -> str:
    lines = [
        f"Core 1 of the chip with {result['chip']}; the others sleep.",
        f"{'workload':<14}{'instructions':>14}{'cycles':>10}{'cycles each':>13}",
    ]
    lines += [
        f"{name:<14}{each['instructions']:>14,}{each['cycles']:>10,}"
        f"{each['cycles_per_instruction']:>13.2f}"
        for name, each in result["workloads"].items()
    ]
    return "\n".join([*lines, f"{'geometric mean':<38}{result['cycles_per_instruction']:>13.2f}"])
