"""`smartos test`: installs what the suite needs, then becomes pytest."""

import argparse
import os
import sys
from pathlib import Path

from smartos.host import environment, external, process
from smartos.host.errors import UserError
from smartos.host.paths import INSTALLED, ROOT


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [--soak | --format] [PATH ...] [pytest's options]"
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--soak", action="store_true", help="run the long tests instead")
    which.add_argument("--format", action="store_true", help="reformat these files, or all")
    parser.set_defaults(passed_on=[])


def main(arguments: argparse.Namespace) -> int:
    if INSTALLED:
        raise UserError("the tests are not installed: run `./smartos test` in a checkout")
    words: list[str] = arguments.passed_on
    some = any(Path(word.partition("::")[0]).exists() for word in words)
    if not some:
        os.chdir(ROOT)
    # Under pytest, an installation could neither be seen nor agreed to.
    tools = [name for name, tool in external.TOOLS.items() if tool.for_tests]
    external.require(*(["clang-format"] if arguments.format else tools))
    python = environment.require_extra("test")
    if arguments.format:
        command = [f"{ROOT}/tests/lint/linting.py", *words]
    else:
        workers = [] if some else ["-n", str(process.processors()), "--dist=worksteal"]
        marks = "soak" if arguments.soak else "not soak"
        command = ["-m", "pytest", "-c", f"{ROOT}/pyproject.toml", "-m", marks, *workers, *words]
    sys.stdout.flush()
    os.execve(python, [str(python), *command], os.environ | {"PYTHONPATH": str(ROOT / "tools")})
