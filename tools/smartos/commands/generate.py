"""`smartos generate`: the generated files, for a build system of the user's own."""

import argparse
from pathlib import Path

from smartos import generate
from smartos.commands import options
from smartos.settings import make_chip


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="where to write")
    parser.add_argument("--board", default="soc")
    options.add_chip(parser)


def main(arguments: argparse.Namespace) -> int:
    chip = make_chip(**options.chip_settings(arguments))
    generate.write(arguments.folder, generate.hardware(chip) | generate.headers(chip))
    if arguments.board in generate.boards():
        generate.write(arguments.folder, generate.firmware(chip, arguments.board))
    return 0
