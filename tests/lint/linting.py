"""The project's files, and how to check them. `smartos test --format` runs this as a script."""

import subprocess
import sys
from pathlib import Path

import pytest

from smartos.host import external
from smartos.host.paths import ROOT

C_SUFFIXES = (".c", ".h", ".cpp", ".hpp")
FOLDERS = ("bench", "examples", "hw", "os", "sim", "tests", "tools")
# The folders in here hold what each release's users wrote, which no later style may change.
RELEASES = ROOT / "tests/release"


def files(*suffixes, under=None):
    """The files with these suffixes, in the given places or else in the whole project."""
    places = under or [ROOT / folder for folder in FOLDERS]
    found = [path for place in places for path in (place, *place.rglob("[!.]*"))]
    found = [path for path in found if RELEASES not in path.parent.parents]
    return sorted(path for path in found if path.suffix in suffixes and path.is_file())


def each(paths):
    """A test for each file, named by its path, so that `-k os/kernel` picks a folder."""
    return pytest.mark.parametrize("path", paths, ids=lambda path: str(path.relative_to(ROOT)))


def check(*command, cwd=ROOT):
    """Fails the test with the tool's own words."""
    result = subprocess.run(command, cwd=cwd, input="", capture_output=True, errors="replace")
    if result.returncode:
        pytest.fail(result.stdout + result.stderr, pytrace=False)


def ruff(*words):
    return [sys.executable, "-m", "ruff", *words]


def reformat(places):
    if sources := files(*C_SUFFIXES, under=places):
        subprocess.run([external.path("clang-format"), "-i", *sources], check=True)
    if sources := files(".py", under=places):
        subprocess.run(ruff("check", "--quiet", "--fix-only", *sources), check=True)
        subprocess.run(ruff("format", "--quiet", *sources), check=True)


if __name__ == "__main__":
    reformat([Path(word).resolve() for word in sys.argv[1:]])
