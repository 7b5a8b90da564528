"""Installs Debian and Ubuntu packages: says what, asks on a terminal, and uses sudo if need be."""

import contextlib
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from smartos.host import cache, process
from smartos.host.errors import UserError
from smartos.host.progress import Progress, note

LOCK_WAIT_SECONDS = 600  # for another package manager, such as the automatic upgrades


class Declined(UserError):
    """The user does not want anything installed, or lacks the right to install."""


def available() -> bool:
    return shutil.which("apt-get") is not None


def names(packages: Sequence[str]) -> str:
    """For a message. Of alternatives, written `a|b`, it names the first."""
    return " ".join(each.partition("|")[0] for each in packages)


def how_to_install(packages: Sequence[str]) -> str:
    return f"sudo apt-get install {names(packages)}"


def confirm(what: str) -> None:
    """Says what is about to be installed. On a terminal, the user may refuse."""
    note(f"installing {what}")
    if sys.stdin and sys.stdin.isatty() and sys.stderr.isatty():
        print("Go on? [Y/n] ", end="", file=sys.stderr, flush=True)
        if sys.stdin.readline().lower().strip(" \t") not in ("\n", "y\n", "yes\n"):
            raise Declined("nothing was installed; `smartos doctor` lists what is missing")


def _as_root(packages: Sequence[str]) -> list[str]:
    if os.geteuid() == 0:
        return []
    # On a terminal, sudo asks for the password here, before the progress line is drawn.
    ask = [] if sys.stderr.isatty() else ["-n"]
    if not shutil.which("sudo") or subprocess.call(["sudo", *ask, "true"], stdout=sys.stderr):
        raise Declined(f"installing needs root; run: {how_to_install(packages)}")
    return ["sudo", *ask]


def _apt_get(prefix: Sequence[str], words: Sequence[str], progress: Progress) -> str | None:
    """The output, if it fails. Ctrl-C waits for it: a package must not be left half set up."""
    command = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-y", "-q"]
    with subprocess.Popen(
        [*command, "-o", f"DPkg::Lock::Timeout={LOCK_WAIT_SECONDS}", *words],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    ) as child:
        lines = []
        try:
            for line in child.stdout or ():
                lines.append(line)
                if line.startswith("Get:"):
                    progress.detail = "downloading"
                elif line.startswith(("Unpacking", "Setting up")):
                    progress.detail = line.partition(" (")[0].lower()
        finally:
            child.communicate()
    return "".join(lines[-15:]) if child.returncode else None


def _choose(alternatives: str, progress: Progress) -> str:
    """The first of `a|b` that this release of the system has, as a package or a virtual one."""
    *preferred, last = alternatives.split("|")
    known = (each for each in preferred if _apt_get([], ["install", "-s", each], progress) is None)
    return next(known, last)


def install(packages: Sequence[str]) -> None:
    confirm(f"with apt: {names(packages)}")
    prefix = _as_root(packages)
    with cache.locked(cache.folder(".") / "apt"), Progress("apt") as progress:
        # One broken source fails the update, though the others may have all that we need.
        _apt_get(prefix, ["update"], progress)
        chosen = [_choose(each, progress) for each in packages]
        failure = _apt_get(prefix, ["install", "--no-install-recommends", *chosen], progress)
    if failure is not None:
        raise UserError(f"apt could not install {' '.join(chosen)}:\n{failure.rstrip()}")


def download(package: str, folder: Path) -> Path:
    """A package's file, in a new folder. If the system's lists of packages are missing or old, it
    fetches lists of its own there, which needs no root."""
    (folder / "lists/partial").mkdir(parents=True)
    try:
        process.run(["apt-get", "-q", "download", package], cwd=folder)
    except process.ToolFailed:
        own = [
            "apt-get",
            "-q",
            "-o",
            f"Dir::State::Lists={folder}/lists",
            "-o",
            "Dir::Cache=" + str(folder),
        ]
        # One broken source fails the update, though the others may have the package.
        with contextlib.suppress(process.ToolFailed):
            process.run([*own, "update"])
        process.run([*own, "download", package], cwd=folder)
    return next(folder.glob("*.deb"))
