"""`smartos build`. Standard output is the file's path; the rest goes to standard error."""

import argparse
import json
from pathlib import Path

from smartos.build import firmware, memory_use, uf2
from smartos.build.placement import listing
from smartos.chip import pico2, pico2_pins
from smartos.commands import options
from smartos.host import outputs, progress
from smartos.host.errors import UserError
from smartos.program import elf
from smartos.run import runner


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_application(parser)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="where to put it (default: in the cache); NAME.uf2 is the file to copy to a Pico 2",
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
    as_uf2 = bool(arguments.output) and arguments.output.suffix.lower() == uf2.SUFFIX
    if as_uf2 and job.board != pico2.BOARD:
        raise UserError(f"a {uf2.SUFFIX} file is for the Pico 2: add --board {pico2.BOARD}")
    if arguments.output:
        outputs.check_writable(arguments.output)
        outputs.check_spares(arguments.output, job.inputs())
    built = firmware.build(job.subject, job.board)
    progress.write(built.warnings)
    output = arguments.output or built.folders[0] / firmware.ELF_NAME
    outputs.write(output, uf2.of(built.program) if as_uf2 else built.program.image)
    if arguments.compile_commands:
        entries = json.dumps(firmware.compile_commands(built, job.subject), indent=2)
        outputs.write(job.subject.folder / "compile_commands.json", f"{entries}\n")
    progress.write(memory_use.to_text(built.memories))
    if job.board == pico2.BOARD:
        progress.write(pico2_pins.to_text(pico2.wiring(job.chip)))
    if not arguments.list_globals:
        progress.write(listing.note(built.globals or ()))
    elif built.globals is None:
        progress.write("this build has no placement: all ordinary globals are in shared RAM\n")
    else:
        progress.write(f"\n{listing.table(built.globals)}")
    print(output)
    return 0
