"""`smartos debug`: `run --gdb` and GDB in one step. The keyboard is GDB's."""

import argparse
from pathlib import Path

from smartos.commands import run
from smartos.debugger import session
from smartos.errors import UserError


def _script(text: str) -> str:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"there is no file {text}")
    return f"--command={text}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    run.add_run(parser)
    add = parser.add_argument_group("for GDB").add_argument
    command = "--eval-command={}".format
    add("-ex", dest="words", action="append", type=command, metavar="COMMAND", help="run it first")
    add(
        "-x", dest="words", action="append", type=_script, metavar="F", help="run this script first"
    )
    add("--batch", "-batch", action="store_true", help="quit after those")


def main(arguments: argparse.Namespace) -> int:
    job, options = run.plan(arguments)
    if job.board != "soc":
        raise UserError(f"`smartos debug` needs the chip's JTAG port, which {job.board} lacks")
    with session.listen(0) as listener:
        debugger = session.Session(
            listener, (arguments.words or []) + ["--batch"] * arguments.batch
        )
        result = debugger.run(job, options)
    return debugger.gdb_status or result.exit
