"""`smartos analyze`: will every task meet its deadline?"""

import argparse
import gc
import json
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from smartos.analysis import growth, json_report, plot, report, suggest, taskfile
from smartos.analysis.findings import MEASURED, Findings, assumptions, held_against
from smartos.analysis.model import TaskSet
from smartos.analysis.rta import solver
from smartos.chip import pico2
from smartos.chip.generate import boards
from smartos.commands import options
from smartos.host import outputs
from smartos.host.errors import UserError
from smartos.host.progress import Progress, note
from smartos.host.units import parse_time

if TYPE_CHECKING:
    from smartos.analysis.static.choose import Application


def add_arguments(parser: argparse.ArgumentParser) -> None:
    time = options.checked(parse_time)
    add = parser.add_argument
    about = "a task-set file, or an application: a folder, a source file or an ELF file"
    add("subject", nargs="?", type=Path, metavar="FILE.toml|APP", help=about)
    add("--json", action="store_true", help="print the results as JSON")
    add("--plot", type=Path, metavar="F", help="draw the bounds, as PNG or SVG")
    add("--growth", action="store_true", help="find how far each task can grow, even if it is slow")
    add("--suggest", action="store_true", help="search for cores and priorities that would do")
    about = "write the task set, or the suggested one, as a task-set file"
    add("-o", "--write", type=Path, metavar="F", help=about)
    add("--simulate", action="store_true", help="run the task set on the chip, at its worst")
    add("--budget", type=time, metavar="T", help="the most busy time that --simulate simulates")
    add("--seed", type=options.checked(options.seed), metavar="N", help="seed searches and runs")
    add(
        "--calibrate",
        action="store_true",
        help="bound the kernel's costs for task-set files again, and stop",
    )

    group = parser.add_argument_group("an application")
    add = group.add_mutually_exclusive_group().add_argument
    add("--strict", action="store_true", help="measure nothing: take every bound from the code")
    add("--measured", action="store_true", help="measure every execution time, in one run")
    add = group.add_argument
    add("--time", type=time, metavar="T", help="run it for so long (default: 10 periods)")
    add("--gpio-input", type=Path, metavar="F", help="drive the inputs from CSV: time_ns,inputs")
    add("--input", type=Path, metavar="F", help="feed this file to the UART")
    about = "add this percentage to every measured time"
    add("--margin", type=options.checked(_percentage), metavar="PERCENT", help=about)
    options.add_defines(parser)
    about = "the bounds hold only for soc, our own chip (default)"
    parser.add_argument("--board", type=str.lower, choices=boards(), help=about)
    options.add_chip(parser)


def _percentage(text: str) -> int:
    digits = text.strip().removesuffix("%")
    if not (digits.isascii() and digits.isdigit() and len(digits) <= 4):
        raise UserError(f"a margin is a whole percentage from 0 to 9999, not '{text}'")
    return int(digits)


def _is_task_set(path: Path) -> bool:
    from smartos.build.application import SUFFIXES

    if not path.exists():
        raise UserError(f"there is no file or folder {path}")
    if path.is_dir() or path.suffix in SUFFIXES or path.suffix.lower() == ".elf":
        return False
    if not path.is_file():  # a pipe, which can be read only once
        return True
    with path.open("rb") as file:
        return file.read(4) != b"\x7fELF"


def _check_outputs(arguments: argparse.Namespace, inputs: list[Path]) -> None:
    written = [each for each in (arguments.plot, arguments.write) if each]
    if len({each.resolve() for each in written}) < len(written):
        raise UserError(f"--plot and --write cannot both write {written[0]}")
    if arguments.plot:
        plot.check(arguments.plot)
    for each in written:
        outputs.check_writable(each)
        outputs.check_spares(each, inputs)


def _from_file(arguments: argparse.Namespace) -> TaskSet:
    for name in ("strict", "measured", "time", "gpio_input", "input", "margin", "defines"):
        if (value := getattr(arguments, name)) not in (None, []) and value is not False:
            option = "-D" if name == "defines" else f"--{name.replace('_', '-')}"
            hint = "; --budget limits --simulate" * (name == "time")
            raise UserError(f"{option} is for an application, not for a task-set file{hint}")
    _check_outputs(arguments, [arguments.subject])
    return taskfile.load(arguments.subject, options.chip_settings(arguments))


def _from_application(arguments: argparse.Namespace) -> "Application":
    from smartos.analysis.static.choose import Mode, Request, task_set
    from smartos.chip import features
    from smartos.program import elf
    from smartos.run import gpio_input, runner
    from smartos.run.outcome import RunOptions

    job = runner.load(arguments.subject, options.chip_settings(arguments), arguments.defines)
    _check_board(job.board)
    if isinstance(job.subject, elf.Program):
        job = replace(job, chip=features.limited(job.chip, job.subject.features))
    given = [each for each in (arguments.gpio_input, arguments.input) if each]
    _check_outputs(arguments, [*job.inputs(), *given])
    pins = gpio_input.load(arguments.gpio_input) if arguments.gpio_input else None
    run = RunOptions(time_ns=arguments.time, seed=arguments.seed, gpio_input=pins)
    mode = (
        Mode.STRICT if arguments.strict else Mode.MEASURED if arguments.measured else Mode.DEFAULT
    )
    if arguments.strict and arguments.margin is not None:
        raise UserError("--margin adds to measured times, and --strict measures none")
    return task_set(job, Request(mode, run, arguments.input, arguments.margin or 0))


def _simulate(findings: Findings, arguments: argparse.Namespace) -> Findings:
    from smartos.analysis.simulation import worst_case

    with Progress("simulating the task set"):
        seen = worst_case.simulate(findings.analysis, arguments.seed or 0, arguments.budget)
    notes = [f"observed is the worst of {seen.jobs} jobs in {seen.scenarios} scenarios on the RTL"]
    if seen.skipped:
        notes.append(f"{seen.skipped} more scenarios did not fit: see --budget")
    if seen.stretched:
        notes.append(
            f"too short to simulate, and so longer in that run: {', '.join(seen.stretched)}"
        )
    if not findings.analysis.system.overheads:
        notes.append('the chip has overheads, which the bounds leave out: overheads = "none"')
    return replace(findings, observed=seen, notes=[*findings.notes, *notes])


def _analyse(arguments: argparse.Namespace) -> Findings:
    application = None
    notes: list[str] = []
    if _is_task_set(arguments.subject):
        system = _from_file(arguments)
        if arguments.memory == "shared":
            notes.append(
                "wcet and bus_accesses are as the file gives them: figures for local memory are "
                "too low for shared"
            )
    else:
        application = _from_application(arguments)
        system, notes = application.system, [*application.notes]
    in_run = application.in_run if application else None
    notes += assumptions(system)
    with Progress("analysing"):
        analysis = solver.analyse(system)
        grown = None
        if (checked := held_against(analysis, in_run or {})) != analysis:
            analysis = checked
        elif arguments.growth or growth.is_quick(analysis):
            grown = growth.growth(analysis)
        else:
            notes.append("for a set of this size, --growth finds how far each task can grow")
    findings = Findings(analysis, grown, notes=notes)
    if application:
        code, warnings = application.code, application.warnings
        findings = replace(findings, in_run=application.in_run, code=code, warnings=warnings)
    if arguments.suggest and system.tasks:
        with Progress("searching"):
            better = suggest.suggest(analysis, arguments.seed or 0)
        findings = replace(findings, searched=True, suggestion=better)
    return _simulate(findings, arguments) if arguments.simulate and system.tasks else findings


def _write_files(findings: Findings, arguments: argparse.Namespace) -> None:
    if arguments.write:
        chosen = findings.suggestion or findings.analysis
        is_measured = any(each.basis == MEASURED for each in findings.code.values())
        comments = f"Note: {findings.notes[0]}." if is_measured else ""
        outputs.write(arguments.write, taskfile.to_text(chosen.system, textwrap.wrap(comments)))
        note(f"wrote {arguments.write}")
    if arguments.plot:
        plot.draw(findings, arguments.plot)


def _check_board(board: str | None) -> None:
    if board == pico2.BOARD:
        raise UserError(
            f"the analysis's bounds do not hold on the Pico 2. {pico2.NO_BOUNDS} Analyse the "
            "application for our own chip, or measure it on the board"
        )


def main(arguments: argparse.Namespace) -> int:
    _check_board(arguments.board)
    if arguments.board not in (None, "soc"):
        raise UserError(f"the times of {arguments.board} are not the chip's: leave out --board")
    if arguments.calibrate:
        from smartos.analysis.simulation import calibrate

        with Progress("bounding the kernel's costs"):
            print(calibrate.refresh())
        return 0
    if not arguments.subject:
        raise UserError("give a task-set file or an application (see `smartos analyze --help`)")
    if arguments.budget is not None and not (arguments.simulate and arguments.budget):
        raise UserError("--budget needs --simulate, and a time above zero")
    gc.set_threshold(200_000)  # the analysis makes millions of small tuples, and few cycles
    findings = _analyse(arguments)
    if findings.analysis.system.everything:
        _write_files(findings, arguments)
    elif arguments.write or arguments.plot:
        note("with no task measured, there is nothing to write or draw")
    print(
        json.dumps(json_report.to_json(findings), indent=2)
        if arguments.json
        else report.to_text(findings)
    )
    return 0 if findings.schedulable else 1
