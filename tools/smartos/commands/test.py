"""`smartos test`: installs what the tests need, ours or an application's, and runs pytest."""

import argparse
import importlib
import os
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

from smartos.host import environment, external, libcxx, outputs, process, progress
from smartos.host.errors import UserError
from smartos.host.paths import INSTALLED, ROOT

# Options of pytest whose value may look like the path of a test.
_TAKE_A_VALUE = (
    "-k",
    "-m",
    "-c",
    "--deselect",
    "--ignore",
    "--basetemp",
    "--junitxml",
    "--junit-xml",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [--soak | --format | --coverage F] [PATH ...] [pytest's options]"
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--soak", action="store_true", help="run the long tests instead")
    which.add_argument("--format", action="store_true", help="reformat these files, or all")
    about = "write the coverage of all runs of an application's tests together, for lcov"
    which.add_argument("--coverage", type=Path, metavar="F", help=about)
    parser.set_defaults(passed_on=[])


def _install_tools() -> None:
    """Without what `run` needs, next to no test could run. Any other tool costs only its own."""
    tools = [name for name, tool in external.TOOLS.items() if tool.for_tests]
    problems = external.try_to_get(*tools)
    if any(external.TOOLS[name].needed_for == "run" for name in problems):
        raise external.Unavailable(problems)
    for problem in problems.values():
        progress.note(f"the tests that need this tool will be skipped: {problem}")
    try:
        libcxx.require()
    except UserError as error:
        progress.note(f"the tests of the C++ library will fail: {error}")


def _is_ours(path: Path) -> bool:
    """Whether it has tests of the project's own suite."""
    whole, suite = path.resolve(), ROOT / "tests"
    return whole.is_relative_to(suite) or suite.is_relative_to(whole)


def _test_application(words: list[str], tracefile: Path | None) -> int:
    """In this process, which has the package wherever that is installed."""
    from smartos.run import coverage, lcov

    if tracefile:
        outputs.check_writable(tracefile)
    external.require(*(name for name, tool in external.TOOLS.items() if tool.needed_for == "run"))
    environment.require_extra("pytest")
    pytest = importlib.import_module("pytest")
    if not tracefile:
        return int(pytest.main(words))
    with tempfile.TemporaryDirectory(prefix="smartos-") as folder:
        os.environ[coverage.FOLDER_VARIABLE] = folder
        status = int(pytest.main(words))
        total = lcov.add_up(os.fsdecode(each.read_bytes()) for each in Path(folder).iterdir())
    outputs.write(tracefile, lcov.to_text(total))
    progress.note(f"{lcov.summary(total)}: see {tracefile}")
    return status


def main(arguments: argparse.Namespace) -> int:
    words: list[str] = arguments.passed_on
    named = (word for before, word in pairwise(["", *words]) if before not in _TAKE_A_VALUE)
    some = [path for word in named if (path := Path(word.partition("::")[0])).exists()]
    is_application = INSTALLED or (some and not any(map(_is_ours, some)))
    if is_application and not (arguments.soak or arguments.format):
        return _test_application(words, arguments.coverage)
    if INSTALLED:
        raise UserError("our own tests are not installed: run `./smartos test` in a checkout")
    if arguments.coverage:
        raise UserError("--coverage is for the tests of an application: give its folder")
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
    env = os.environ | {"PYTHONPATH": str(ROOT / "tools")}
    return os.execve(python, [str(python), *command], env)
