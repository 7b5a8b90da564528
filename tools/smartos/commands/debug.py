"""`smartos debug`: `run --gdb` and GDB in one step. The keyboard is GDB's."""

import argparse
from pathlib import Path

from smartos import elf, external, firmware, progress, runner
from smartos.commands import run
from smartos.debugger import session
from smartos.errors import UserError
from smartos.outcome import RunOptions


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
    about = "debug a board, through the JTAG adapter that this OpenOCD script chooses"
    add("--adapter", type=Path, metavar="F", help=about)


def _program(job: runner.Job) -> elf.Program:
    if isinstance(job.subject, elf.Program):
        return job.subject
    built = firmware.build(job.subject, job.board)
    progress.write(built.warnings)
    return built.program


def main(arguments: argparse.Namespace) -> int:
    if arguments.adapter and not arguments.app:
        raise UserError("--adapter needs the application that the board runs, or is to run")
    job, options = run.plan(arguments)
    if job.board != "soc":
        raise UserError(f"`smartos debug` needs the chip's JTAG port, which {job.board} lacks")
    if arguments.adapter and options != RunOptions():
        raise UserError("the options of a simulated run cannot work with --adapter")
    with session.listen(0) as listener:
        words = (arguments.words or []) + ["--batch"] * arguments.batch
        debugger = session.Session(listener, words)
        if arguments.adapter:
            external.require("openocd", "gdb")
            debugger.attach(_program(job), job.chip, arguments.adapter)
            return debugger.gdb_status
        result = debugger.run(job, options)
    return debugger.gdb_status or result.exit
