"""The kernel's operations in instructions and cycles, its masked time and its size."""

import argparse
import bisect
import itertools
import re
import statistics
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from smartos.bench import _masking
from smartos.build import firmware
from smartos.chip import generate
from smartos.chip.settings import Chip, make_chip
from smartos.host import external, process
from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from smartos.host.progress import Progress
from smartos.program import elf, names
from smartos.run import runner
from smartos.run.outcome import RunOptions, Streams

SOURCES = ROOT / "bench/kernel"
PEERS = ("FreeRTOS", "FreeRTOS SMP", "ThreadX")
# Our target, then the peers' instructions, taken as docs/reference/kernel-performance.md says.
ROWS = {
    "yield": (65, 110, 276, 84),
    "sem_pair": (25, 105, 228, 26),
    "sem_wake": (100, 245, 634, 130),
    "mutex_pair": (38, 136, 267, 112),
    "mutex_handoff": (170, 315, 711, 308),
    "queue_pair": (95, 160, 280, 96),
    "queue_wake": (125, 298, 686, 151),
    "irq_to_task": (135, 235, 581, 176),
}
# The rows of objects.c, each with the most instructions that it may take.
OBJECT_ROWS = {
    "flags_pair": 90,
    "flags_wake": 225,
    "pool_pair": 115,
    "pool_wake": 250,
    "barrier_wake": 225,
    "timer_restart": 100,
    "timer_call": 290,
    "any_ready": 110,
    "any_wake": 340,
    "latest_pair": 100,
    "ring_pair": 100,
    "queue_depth": 90,
}
# Likewise, of control.c. The last needs a second core, and counts only the caller's.
CONTROL_ROWS = {
    "find_task": 105,
    "suspend_resume": 320,
    "resume_wake": 165,
    "abort_wake": 400,
    "set_priority": 290,
    "end_task": 1600,
    "scheduler_lock": 145,
    "suspend_remote": 770,
}
TEXT_BYTES = (6000, 5068, 7382, 5142)
IDLE_WAKE_TARGET, WAKE_TARGET, MASKED_TARGET = 140, 250, 400
LOADS = {"with_100_tasks": "CROWD", "with_busy_cores": "BUSY"}
MASKED_CYCLES = 1_000_000
EDGE_GAP, PIN_TO_LINE = 499, 3  # in cycles

Figures = dict[str, Any]

_SHARED_PROLOGUES = "save-restore"  # libgcc's, which lie among the libraries
_SMALL_PROJECT = """\
cmake_minimum_required(VERSION 3.20)
include(toolchain.cmake)
project(small C)
find_package(SmartOS REQUIRED)
foreach(name small timed)
  add_executable(${{name}}.elf {sources})
  target_link_options(${{name}}.elf PRIVATE LINKER:-Map=${{name}}.map)
  target_link_libraries(${{name}}.elf PRIVATE SmartOS::kernel)
endforeach()
target_link_options(timed.elf PRIVATE LINKER:-u,takeSemaphoreUntil)
"""


def _run(
    name: str,
    settings: Mapping[str, Any],
    defines: Sequence[str] = (),
    options: RunOptions | None = None,
) -> runner.Result:
    job = runner.load(SOURCES / name, settings, defines)
    result = runner.run(job, options or RunOptions(timeout_ns=10**9), Streams.captured())
    if result.exit:
        raise UserError(f"the benchmark {name} failed:\n{result.message.rstrip()}")
    return result


def _tally(result: runner.Result, symbol: str, index: int = 0) -> Figures:
    """The figures in one Tally_t of bench/kernel/tally.h, as the run left it."""
    start = result.program.symbols[symbol] + 16 * index
    samples, best, total, worst = (result.outcome.memory.word(start + 4 * n) for n in range(4))
    return {"best": best, "mean": round(total / samples, 1), "worst": worst}


def _rows(result: runner.Result, rows: Iterable[str]) -> dict[str, Figures]:
    return {
        row: {
            unit: _tally(result, f"row_{row}", n)
            for n, unit in enumerate(("instructions", "cycles"))
        }
        for row in rows
    }


def operations(settings: Mapping[str, Any], defines: Sequence[str] = ()) -> dict[str, Figures]:
    return _rows(_run("rows.c", settings, defines), ROWS)


def freertos_operations(settings: Mapping[str, Any]) -> dict[str, Figures]:
    return _rows(_run("freertos/rows.c", settings), ROWS)


def object_operations(settings: Mapping[str, Any]) -> dict[str, Figures]:
    return _rows(_run("objects.c", settings), OBJECT_ROWS)


def control_operations(settings: Mapping[str, Any]) -> dict[str, Figures]:
    rows = [*CONTROL_ROWS] if make_chip(**settings).cores > 1 else [*CONTROL_ROWS][:-1]
    return _rows(_run("control.c", settings), rows)


def cross_core_wake(settings: Mapping[str, Any]) -> Figures:
    result = _run("wake.c", settings)
    return {load: _tally(result, f"wake_{load}") for load in ("idle", "busy")}


def masked_cycles(
    settings: Mapping[str, Any], defines: Sequence[str] = (), program: str = "masked.c"
) -> Figures:
    span = MASKED_CYCLES * 10**9 // make_chip(**settings).clock_hz
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "retired"
        options = RunOptions(time_ns=span, extra=("--retire-log", str(log)))
        result = _run(program, settings, defines, options)
        stretches = list(_masking.stretches(log.read_bytes(), result.outcome.memory))
    mean = round(statistics.mean(stretches), 1)
    return {
        "best": min(stretches),
        "mean": mean,
        "worst": max(stretches),
        "sections": len(stretches),
    }


def irq_latency(settings: Mapping[str, Any], defines: Sequence[str] = ()) -> Figures:
    """Cycles from a pin's line to its handler's first instruction, under the load of masked.c."""
    clock_hz = make_chip(**settings).clock_hz
    edges = range(MASKED_CYCLES // 4, MASKED_CYCLES, EDGE_GAP)  # once it has booted
    pins = tuple((cycle * 10**9 // clock_hz, ~index & 1) for index, cycle in enumerate(edges))
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "retired"
        span = MASKED_CYCLES * 10**9 // clock_hz
        options = RunOptions(time_ns=span, gpio_input=pins, extra=("--retire-log", str(log)))
        result = _run("masked.c", settings, [*defines, "EDGES"], options)
        starts = _masking.executions(log.read_bytes(), result.program.symbols["handler_edge"])
    # Edges that come before their handler has started count as one, from the first of them.
    rises, samples = [edge + PIN_TO_LINE for edge in edges], []
    for before, start in itertools.pairwise([0, *starts]):
        first = bisect.bisect_left(rises, before)
        if first < len(rises) and rises[first] < start:
            samples.append(start - rises[first])
    return {"best": min(samples), "mean": round(statistics.mean(samples), 1), "worst": max(samples)}


def build_for_size(chip: Chip, sources: Sequence[Path], folder: Path) -> Path:
    """A program with the small kernel. Beside it is timed.elf, which has timeouts too."""
    chip = replace(chip, small_kernel=True)
    external.require(*firmware.TOOLS)
    project = _SMALL_PROJECT.format(sources=" ".join(map(generate.cmake_literal, sources)))
    with Progress("building the small kernel") as progress:
        generate.write(folder, generate.firmware(chip, "soc") | {"CMakeLists.txt": project})
        firmware.configure(folder)
        process.ninja(folder, progress)
    return folder / "small.elf"


def _text_without(path: Path, *files: str) -> int:
    """The kernel's code in a program, from the reset vector on, less that of some object files."""
    program = elf.load(path)
    placed = path.with_suffix(".map").read_text().partition("Linker script and memory map")[2]
    text = placed.partition("\n.rodata")[0]
    end = names.address(program, names.Symbol.LIBRARIES_START)
    total = end - program.entry
    for start, size, file in re.findall(r"^ \.\S+\s+(0x\w+) +(0x\w+) \S+\(([\w-]+)\.", text, re.M):
        if file == _SHARED_PROLOGUES:
            total += int(size, 16)
        elif file in files and int(start, 16) < end:
            total -= int(size, 16)
    return total


def text_bytes(chip: Chip) -> Figures:
    """The size of the small kernel's code, as rows.c links it."""
    with tempfile.TemporaryDirectory() as name:
        path = build_for_size(chip, [SOURCES / "rows.c"], Path(name))
        support = names.SUPPORT_FILES
        return {
            "whole": _text_without(path),
            "like_the_peers": _text_without(path, *support),
            "with_timeouts": _text_without(path.with_stem("timed"), *support),
            "without_boot_and_faults": _text_without(path, *support, *names.BOOT_FILES),
        }


def measure(settings: Mapping[str, Any], arguments: argparse.Namespace) -> Figures:
    chip = make_chip(**settings)
    plain = operations(settings)
    loaded = {name: operations(settings, [define]) for name, define in LOADS.items()}
    layer = freertos_operations(settings)
    rows = {
        row: {
            "instructions": plain[row]["instructions"]["mean"],
            "cycles": plain[row]["cycles"]["mean"],
            "target": target,
            "peers": dict(zip(PEERS, peers, strict=True)),
            "alone": plain[row],
            "freertos_calls": layer[row],
            **{name: figures[row] for name, figures in loaded.items()},
        }
        for row, (target, *peers) in ROWS.items()
    }
    targets = {"target": WAKE_TARGET, "idle_target": IDLE_WAKE_TARGET}
    wake = cross_core_wake(settings) | targets if chip.cores > 1 else None
    return {
        "chip": str(chip),
        "rows": rows,
        "object_rows": {
            row: {unit: tally["mean"] for unit, tally in figures.items()}
            for row, figures in (object_operations(settings) | control_operations(settings)).items()
        },
        "text_bytes": {
            **text_bytes(chip),
            "target": TEXT_BYTES[0],
            "peers": dict(zip(PEERS, TEXT_BYTES[1:], strict=True)),
        },
        "cross_core_wake_cycles": wake,
        "irq_latency_cycles": {
            "own_objects": irq_latency(settings),
            "shared_objects": irq_latency(settings, ["CONTEND"]),
        },
        "masked_cycles": {
            "own_objects": masked_cycles(settings),
            "shared_objects": masked_cycles(settings, ["CONTEND"]),
            "many_waiters": masked_cycles(settings, program="crowd.c"),
            "task_control": masked_cycles(settings, ["FOR_EVER"], "control.c"),
            "target": MASKED_TARGET,
        },
    }


def _table(rows: Sequence[Sequence[object]]) -> str:
    cells = [
        [f"{each:g}" if isinstance(each, float) else str(each) for each in row] for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "".join(
        "  ".join([name.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip() + "\n"
        for name, *rest in cells
    )


def _spread(figures: Figures) -> str:
    best, mean, worst = figures["best"], figures["mean"], figures["worst"]
    return str(best) if best == worst else f"{best}/{mean:.0f}/{worst}"


def format_text(result: Figures) -> str:
    rows, size, masked = result["rows"], result["text_bytes"], result["masked_cycles"]
    costs: list[list[object]] = [["Instructions", "ours", "target", *PEERS, "our cycles"]]
    for name, row in rows.items():
        costs.append(
            [name, row["instructions"], row["target"], *row["peers"].values(), row["cycles"]]
        )
    costs.append(["text at -Os, bytes", size["whole"], size["target"], *size["peers"].values(), ""])
    costs.append(["  counted like the peers", size["like_the_peers"], *[""] * 5])
    costs.append(["  the same, with timeouts", size["with_timeouts"], *[""] * 5])
    costs.append(["  less boot and faults", size["without_boot_and_faults"], *[""] * 5])

    layer: list[list[object]] = [["Through the FreeRTOS calls", "ours", PEERS[0], "our cycles"]]
    for name, row in rows.items():
        instructions, cycles = (each["mean"] for each in row["freertos_calls"].values())
        layer.append([name, instructions, row["peers"][PEERS[0]], cycles])

    objects: list[list[object]] = [["Other calls", "instructions", "cycles"]]
    objects += [[name, *row.values()] for name, row in result["object_rows"].items()]

    loads: list[list[object]] = [
        ["Best/mean/worst", "100 more tasks", "cycles", "other cores busy", "cycles"]
    ]
    for name, row in rows.items():
        loads.append([name, *(_spread(each) for load in LOADS for each in row[load].values())])

    latency = result["irq_latency_cycles"]
    named = [
        ("interrupts masked, each core with its own objects", masked, "own_objects"),
        ("interrupts masked, all cores on the same objects", masked, "shared_objects"),
        ("interrupts masked, 64 tasks on one object at a time", masked, "many_waiters"),
        ("interrupts masked, tasks under control", masked, "task_control"),
        ("from a line to its handler, under the first of those loads", latency, "own_objects"),
        ("under the second", latency, "shared_objects"),
    ]
    if wake := result["cross_core_wake_cycles"]:
        named[:0] = [
            ("waking a task on an idle core", wake, "idle"),
            ("on a busy core", wake, "busy"),
        ]
    times: list[list[object]] = [["Cycles", "best", "mean", "worst", "target"]]
    for title, group, key in named:
        target = group.get(f"{key}_target", group.get("target", ""))
        times.append([title, *(group[key][each] for each in ("best", "mean", "worst")), target])
    tables = map(_table, (costs, layer, objects, loads, times))
    return "\n".join([f"{result['chip']}\n", *tables])
