"""The cycles of floating point, with and without the FPU, on the workloads in bench/float."""

import argparse
from collections.abc import Mapping
from typing import Any

from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from smartos.run import runner
from smartos.run.outcome import RunOptions, Streams

_COLUMNS = {"software": False, "fpu": True}


def run(settings: Mapping[str, Any]) -> dict[str, list[int]]:
    """The numbers on each line that the program prints, by the line's name."""
    result = runner.run(
        runner.load(ROOT / "bench/float", settings), RunOptions(), Streams.captured()
    )
    if result.exit:
        raise UserError(f"the benchmark ended with status {result.exit}\n{result.message}")
    lines = (line.partition(": ") for line in result.output.decode().splitlines())
    return {name: [int(each) for each in numbers.split()] for name, _, numbers in lines}


def measure(settings: Mapping[str, Any], arguments: argparse.Namespace) -> dict[str, Any]:
    rows: dict[str, dict[str, dict[str, int]]] = {}
    for column, fpu in _COLUMNS.items():
        lines = run({"cores": 1, **settings, "fpu": fpu})
        del lines["duty"]
        for name, (least, most) in lines.items():
            rows.setdefault(name, {})[column] = {"least": least, "most": most}
    return {"cycles": rows}


def format_text(result: Mapping[str, Any]) -> str:
    lines = [f"{'cycles':<18}{'without the FPU':>20}{'with it':>20}"]
    for name, columns in result["cycles"].items():
        cells = [
            f"{each['least']:,} to " * (each["least"] < each["most"]) + f"{each['most']:,}"
            for each in columns.values()
        ]
        lines.append(f"{name:<18}" + "".join(f"{cell:>20}" for cell in cells))
    return "\n".join(lines)
