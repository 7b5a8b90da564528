"""The command line's entry. Only the chosen subcommand is imported, so that it starts quickly."""

import argparse
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from types import ModuleType
from typing import NoReturn

from smartos import __version__
from smartos.host.errors import UserError, guard, suggestion

_REPAIRED = "SMARTOS_REPAIRED"  # in the environment of a second try, so that there is no third

# Each module has `add_arguments(parser)` and `main(arguments) -> int`.
COMMANDS = {
    "run": ("commands.run", "build an application and run it on the simulated chip"),
    "build": ("commands.build", "build an application into an ELF file"),
    "debug": ("commands.debug", "run an application under GDB"),
    "analyze": ("commands.analyze", "bound response times: will all deadlines be met?"),
    "new": ("commands.new", "start an application"),
    "test": ("commands.test", "run an application's tests, or our suite and linters"),
    "doctor": ("commands.doctor", "list what is installed, what is missing and how to get it"),
    "bench": ("commands.bench", "measure the kernel, the bus, the core or the simulator"),
    "prove": ("commands.prove", "prove the arbiters' bounds and the crossbar's protocol"),
    "synth": ("commands.synth", "synthesise the chip for an FPGA board, with an application"),
    "load": ("commands.load", "send an application to a board, and show its console"),
    "board": ("commands.board", "simulate a whole FPGA board, with its boot loader"),
    "generate": ("commands.generate", "write a chip's headers, CMake package and SystemVerilog"),
}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UserError(f"{message} (see `{self.prog} --help`)")

    def options(self) -> list[str]:
        return list(self._option_string_actions)

    def parse(self, words: Sequence[str]) -> argparse.Namespace:
        """Parses all the words, unless the command takes the unknown ones as `passed_on`."""
        arguments, rest = self.parse_known_args(words)
        arguments.as_typed = list(words)
        if "passed_on" in arguments:
            arguments.passed_on = rest
            return arguments
        for word in rest:
            if word.startswith("-"):
                name = word.partition("=")[0]
                hint = _owner_of(name) or suggestion(name, self.options())
                self.error(f"unknown option {name}: {hint}")
        if rest:
            self.error(f"unexpected argument '{rest[0]}'")
        return arguments


def _load(name: str) -> tuple[ModuleType, Parser]:
    module, about = COMMANDS[name]
    command = importlib.import_module(f"smartos.{module}")
    # An abbreviation that works today would stop working when an option is added.
    parser = Parser(f"smartos {name}", description=about, allow_abbrev=False)
    command.add_arguments(parser)
    return command, parser


def _owner_of(option: str) -> str:
    """The end of a message about an option that is spelled right, but is another command's."""
    owners = [f"`smartos {name}`" for name in COMMANDS if option in _load(name)[1].options()]
    return f"it belongs to {', '.join(owners)}" if owners else ""


def _overview() -> str:
    rows = "".join(f"  {name:<10}{about}\n" for name, (_, about) in COMMANDS.items())
    return (
        "usage: smartos COMMAND [OPTIONS]\n\n"
        "A real-time operating system and the multi-core RISC-V chip that it runs on.\n\n"
        f"{rows}\nStart with `smartos run`. `smartos COMMAND --help` lists a command's options."
    )


def _dispatch(words: Sequence[str]) -> int:
    if len(words) > 1 and words[0] == "help":
        words = [words[1], "--help"]
    if not words or words[0] in ("-h", "--help", "help"):
        print(_overview())
        return 0
    if words[0] == "--version":
        print(f"smartos {__version__}")
        return 0
    name = words[0]
    if name not in COMMANDS:
        raise UserError(f"unknown command '{name}': {suggestion(name, COMMANDS)}")
    command, parser = _load(name)
    status: int = command.main(parser.parse(words[1:]))
    return status


def _dispatch_or_repair(words: Sequence[str]) -> int:
    """Starts the command again if it fails because its Python packages in the cache are damaged."""
    try:
        return _dispatch(words)
    except (UserError, OSError):
        raise
    except Exception:
        from smartos.host import environment, paths

        if os.environ.get(_REPAIRED) or not environment.discard_if_damaged():
            raise
    start = [sys.executable, "-m", "smartos"] if paths.INSTALLED else [f"{paths.ROOT}/smartos"]
    sys.stdout.flush()
    return os.execve(start[0], [*start, *words], os.environ | {_REPAIRED: "1"})


def _unwind(number: int, _frame: object) -> NoReturn:
    sys.exit(128 + number)


def main(words: Sequence[str] | None = None) -> int:
    # Being told to end unwinds as Ctrl-C does, so that no child process or scratch file is left.
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, _unwind)
    return guard(lambda: _dispatch_or_repair(sys.argv[1:] if words is None else words))
