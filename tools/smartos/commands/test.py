"""`smartos test`: installs what the suite needs, then becomes pytest."""

import argparse
import os
import sys
from pathlib import Path

from smartos.host import environment, external, process, progress
from smartos.host.errors import UserError
from smartos.host.paths import INSTALLED, ROOT


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [--soak | --format] [PATH ...] [pytest's options]"
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--soak", action="store_true", help="run the long tests instead")
    which.add_argument("--format", action="store_true", help="reformat these files, or all")
    parser.set_defaults(passed_on=[])


def _install_tools() -> None:
    """Without what `run` needs, next to no test could run. Any other tool costs only its own."""
    tools = [name for name, tool in external.TOOLS.items() if tool.for_tests]
    problems = external.try_to_get(*tools)
    if any(external.TOOLS[name].needed_for == "run" for name in problems):
        raise external.Unavailable(problems)
    for problem in problems.values():
        progress.note(f"the tests that need this tool will be skipped: {problem}")


def main(arguments: argparse.Namespace) -> int:
    if INSTALLED:
        raise UserError("the tests are not installed: run `./smartos test` in a checkout")
    words: list[str] = arguments.passed_on
    some = any(Path(word.partition("::")[0]).exists() for word in words)
    if not some:
        os.chdir(ROOT)
    # Under pytest, an installation could neither be seen nor agreed to.
    if arguments.format:
        external.require("clang-format")
    else:
        _install_tools()
    python = environment.require_extra("test")
    if arguments.format:
        command = [f"{ROOT}/tests/lint/linting.py", *words]
    else:
        workers = [] if some else ["-n", str(process.processors()), "--dist=worksteal"]
        marks = "soak" if arguments.soak else "not soak"
        command = ["-m", "pytest", "-c", f"{ROOT}/pyproject.toml", "-m", marks]
        command += ["-rfEs", *workers, *words]  # -r: say why each test failed or was skipped
    sys.stdout.flush()
    os.execve(python, [str(python), *command], os.environ | {"PYTHONPATH": str(ROOT / "tools")})
