"""Options that several subcommands share."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from smartos.build.application import check_define
from smartos.chip.generate import boards
from smartos.chip.settings import schema
from smartos.host.errors import UserError
from smartos.host.paths import ROOT

T = TypeVar("T")

DEFAULT_APP = ROOT / "examples/messages"


def checked(parse: Callable[[str], T]) -> Callable[[str], T]:
    """Makes an argparse `type` of a function that raises UserError."""

    def convert(text: str) -> T:
        try:
            return parse(text)
        except UserError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def seed(text: str) -> int:
    if re.fullmatch(r"\d{1,20}|0[xX][0-9a-fA-F]{1,16}", text, re.ASCII):
        number = int(text, 16 if "x" in text.lower() else 10)
        if number < 1 << 64:
            return number
    raise UserError(f"a seed is a whole number from 0 to 2^64 - 1, not '{text}'")


def add_chip(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the chip")
    for each in schema().values():
        if each.option:
            group.add_argument(
                f"--{each.name}",
                type=checked(each.check),
                metavar=each.option,
                help=f"{each.about}: {each.allowed} (default: {each.default})",
            )


def chip_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    """The settings given on the command line, for `make_chip`."""
    given = {name: getattr(arguments, name) for name, each in schema().items() if each.option}
    return {name: value for name, value in given.items() if value is not None}


def add_application(parser: argparse.ArgumentParser) -> None:
    """APP, and all that says how to build it."""
    add_sources(parser, default="the message-passing example")
    add_board(parser)
    add_chip(parser)


def add_sources(parser: argparse.ArgumentParser, default: str | None) -> None:
    """APP and -D. `default` says in words what stands in for APP, if it may be left out."""
    parser.add_argument(
        "app",
        nargs="?" if default else None,
        type=Path,
        metavar="APP",
        help="a folder, a source file or an ELF file"
        + (f" (default: {default})" if default else ""),
    )
    add_defines(parser)


def add_defines(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-D",
        dest="defines",
        action="append",
        default=[],
        type=checked(check_define),
        metavar="NAME[=VALUE]",
        help="a definition for the compiler",
    )


def add_board(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--board",
        type=str.lower,
        choices=boards(),
        help="soc, our own chip (default); qemu, QEMU's virt machine; or pico2, the Raspberry Pi "
        "Pico 2",
    )
