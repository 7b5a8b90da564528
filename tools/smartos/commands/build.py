"""`smartos build`. Standard output is the ELF file's path; the rest goes to standard error."""

import argparse
import json
from pathlib import Path

from smartos.build import firmware, memory_use
from smartos.build.placement import listing
from smartos.commands import options
from smartos.host import outputs, progress
from smartos.host.errors import UserError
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
    parser.add_argument(
        "--list-globals", action="store_true", help="also say where each global went, and why"
    )


def main(arguments: argparse.Namespace) -> int:
    app = arguments.app or options.DEFAULT_APP
    job = runner.load(app, options.chip_settings(arguments), arguments.defines, arguments.board)
    if isinstance(job.subject, elf.Program):
        raise UserError(f"{app} is built already: `smartos run` takes it as it is")
    if arguments.output:
        outputs.check_writable(arguments.output)
        outputs.check_spares(arguments.output, job.inputs())
    built = firmware.build(job.subject, job.board)
    progress.write(built.warnings)
    output = arguments.output or built.folders[0] / firmware.ELF_NAME
    outputs.write(output, built.program.image)
    if arguments.compile_commands:
        entries = json.dumps(firmware.compile_commands(built, job.subject), indent=2)
        outputs.write(job.subject.folder / "compile_commands.json", f"{entries}\n")
    progress.write(memory_use.to_text(built.memories))
    if not arguments.list_globals:
        progress.write(listing.note(built.globals or ()))
    elif built.globals is None:
        progress.write("this build has no placement: all ordinary globals are in shared RAM\n")
    else:
        progress.write(f"\n{listing.table(built.globals)}")
    print(output)
    return 0
