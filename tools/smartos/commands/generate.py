"""`smartos generate`: the generated files, for a build system of the user's own."""

import argparse
from dataclasses import replace
from pathlib import Path

from smartos.build import application, firmware
from smartos.chip import fusesoc, generate, pico2, svd
from smartos.chip.settings import make_chip
from smartos.commands import options
from smartos.program import reference


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="where to write")
    parser.add_argument("--settings", type=Path, metavar="FILE", help="a smartos.toml to follow")
    parser.add_argument(
        "--manual", action="store_true", help="write only the manual's generated pages"
    )
    parser.add_argument("--debug", action="store_true", help="include the debug hardware")
    parser.add_argument(
        "--fusesoc", choices=fusesoc.PARTS, help="write only this part, as a FuseSoC generator does"
    )
    options.add_board(parser)
    options.add_chip(parser)


def main(arguments: argparse.Namespace) -> int:
    overrides = options.chip_settings(arguments)
    board = arguments.board or "soc"
    chip = pico2.make_chip(overrides, {}) if board == pico2.BOARD else make_chip(**overrides)
    if arguments.settings:
        chip = application.read_settings(arguments.settings, overrides, board=board).chip
    if arguments.manual:
        files = generate.manual() | {"kernel-api.md": reference.page()}
    elif arguments.fusesoc:
        files = fusesoc.part(arguments.fusesoc, replace(chip, debug=arguments.debug))
    elif board == pico2.BOARD:
        firmware.check_paths([arguments.folder.absolute()])
        files = generate.firmware(chip, board)
    else:
        files = generate.hardware(replace(chip, debug=arguments.debug)) | generate.headers(chip)
        files[svd.FILE] = svd.text(chip)
        if generate.boards():
            firmware.check_paths([arguments.folder.absolute()])
            files |= generate.firmware(chip, board)
    generate.write(arguments.folder, files)
    return 0
