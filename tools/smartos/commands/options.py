"""Options that several subcommands share."""

import argparse
from collections.abc import Callable
from typing import Any, TypeVar

from smartos.errors import UserError
from smartos.settings import schema

T = TypeVar("T")


def checked(parse: Callable[[str], T]) -> Callable[[str], T]:
    """Makes an argparse `type` of a function that raises UserError."""

    def convert(text: str) -> T:
        try:
            return parse(text)
        except UserError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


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
