"""`smartos doctor`. It installs nothing, and exits 0 if `smartos run` has all that it needs."""

import argparse
import platform

from smartos import __version__
from smartos.host import external
from smartos.host.paths import ROOT, cache_dir


def add_arguments(_parser: argparse.ArgumentParser) -> None:
    pass


def main(_arguments: argparse.Namespace) -> int:
    print(f"smartos {__version__} in {ROOT}, on Python {platform.python_version()}")
    print(f"The cache is {cache_dir()}; it is safe to delete.")
    for purpose in dict.fromkeys(tool.needed_for for tool in external.TOOLS.values()):
        print(f"\nFor {purpose}:")
        for name, tool in external.TOOLS.items():
            if tool.needed_for == purpose:
                print(f"  {_state(name)}")
    lacking = [tool for name, tool in external.TOOLS.items() if external.problem(name)]
    ready = all(tool.needed_for != "run" for tool in lacking)
    print("\nReady to run." if ready else "\nNot ready to run.", end=" " if lacking else "\n")
    if lacking:
        print("On Debian and Ubuntu, each command installs what it needs.")
    return 0 if ready else 1


def _state(name: str) -> str:
    found, problem = external.find(name), external.problem(name)
    if problem or not found:
        return f"{'unfit' if found else 'missing':<9}{problem}"
    return f"{'ok':<9}{found.path.name} {found.version} in {found.path.parent}"
