"""`smartos debug`: `run --gdb` and GDB in one step. The keyboard is GDB's."""

import argparse
from pathlib import Path

from smartos.chip import pico2
from smartos.commands import options, run
from smartos.debugger import session
from smartos.fpga import boards, images, plan
from smartos.host import external, progress
from smartos.host.errors import UserError
from smartos.pico2 import probe
from smartos.run import runner
from smartos.run.outcome import RunOptions


def _file(text: str) -> Path:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"there is no file {text}")
    return Path(text).absolute()


def _script(text: str) -> str:
    return f"--command={_file(text)}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    run.add_run(parser)
    add = parser.add_argument_group("the debugger").add_argument
    command = "--eval-command={}".format
    add("-ex", dest="words", action="append", type=command, metavar="COMMAND", help="run it first")
    add("-x", dest="words", action="append", type=_script, metavar="F", help="run this file first")
    add("--batch", "-batch", action="store_true", help="quit after those")
    about = "debug a board, through the adapter that this OpenOCD script chooses"
    add("--adapter", type=Path, metavar="F", help=about)
    about = "with --adapter: build APP as `synth` does for this target (default: xc7)"
    add("--target", type=str.lower, choices=list(boards.TARGETS), help=about)
    add("--grade", type=int, choices=(6, 7, 8), help="and for this speed grade of the ECP5")


def _attach(debugger: session.Session, arguments: argparse.Namespace) -> None:
    target = boards.TARGETS[arguments.target or boards.XC7.name]
    settings = options.chip_settings(arguments)
    if runner.is_elf(arguments.app):
        job = runner.load(arguments.app, settings, arguments.defines)
    else:
        job = plan.make(arguments.app, target, settings, arguments.defines, arguments.grade).job
    external.require("openocd", "gdb")
    debugger.attach(images.program(job.subject, progress.write), job.chip, arguments.adapter)


def _attach_pico2(arguments: argparse.Namespace, words: list[str]) -> int:
    if not arguments.app:
        raise UserError("give the application that the Pico 2 runs")
    if arguments.target or arguments.grade:
        raise UserError("--target and --grade describe an FPGA board: leave them out")
    job, run_options = run.plan(arguments)
    if run_options != RunOptions():
        raise UserError("the options of a simulated run cannot work on a real Pico 2")
    program = images.program(job.subject, progress.write, pico2.BOARD)
    return probe.debug(program, job.chip, arguments.adapter, words)


def main(arguments: argparse.Namespace) -> int:
    words = (arguments.words or []) + ["--batch"] * arguments.batch
    if runner.board_of(arguments.app, arguments.board) == pico2.BOARD:
        return _attach_pico2(arguments, words)
    if arguments.adapter and not arguments.app:
        raise UserError("--adapter needs the application that the board runs, or is to run")
    if not arguments.adapter and (arguments.target or arguments.grade):
        raise UserError("--target and --grade describe a board: add --adapter, or leave them out")
    job, run_options = run.plan(arguments)
    if job.board != "soc":
        raise UserError(f"`smartos debug` needs the chip's JTAG port, which {job.board} lacks")
    if arguments.adapter and run_options != RunOptions():
        raise UserError("the options of a simulated run cannot work with --adapter")
    with session.listen(0) as listener:
        debugger = session.Session(listener, words)
        if arguments.adapter:
            _attach(debugger, arguments)
            return debugger.gdb_status
        result = debugger.run(job, run_options)
    return debugger.gdb_status or result.exit
