"""`smartos build`. Standard output is the ELF file's path."""

import argparse
import json
import os
from pathlib import Path

from smartos.build import firmware
from smartos.commands import options
from smartos.host import progress
from smartos.host.errors import UserError
from smartos.host.outputs import check_spares, check_writable
from smartos.program import elf
from smartos.run import runner


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_application(parser)
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="where to put it (default: in the cache)"
    )
    parser.add_argument(
        "--compile-commands",
        action="store_true",
        help="also write compile_commands.json into the application's folder, for editors",
    )


def _replace(path: Path, data: bytes) -> None:
    """Writes a file so that no reader ever sees a part of it."""
    if path.exists() and not path.is_file():
        path.write_bytes(data)
        return
    path = path.resolve()
    draft = path.with_name(f".smartos-{os.getpid()}")
    try:
        draft.write_bytes(data)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def main(arguments: argparse.Namespace) -> int:
    app = arguments.app or options.DEFAULT_APP
    job = runner.load(app, options.chip_settings(arguments), arguments.defines, arguments.board)
    if isinstance(job.subject, elf.Program):
        raise UserError(f"{app} is built already: `smartos run` takes it as it is")
    if arguments.output:
        check_writable(arguments.output)
        check_spares(arguments.output, job.inputs())
    built = firmware.build(job.subject, job.board)
    progress.write(built.warnings)
    output = arguments.output or built.folders[0] / "firmware.elf"
    _replace(output, built.program.image)
    if arguments.compile_commands:
        entries = json.dumps(firmware.compile_commands(built, job.subject), indent=2)
        _replace(job.subject.folder / "compile_commands.json", f"{entries}\n".encode())
    print(output)
    return 0
