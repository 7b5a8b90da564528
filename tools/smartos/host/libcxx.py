"""Finds the headers of libc++, the C++ standard library, and fetches them when first needed.

The distribution's package is unpacked into the cache and not installed: that needs no root, and
installing it would remove any other version. Run as a program, this prints their folder.
"""

import os
import re
import shutil
import sys
from pathlib import Path

from smartos.host import apt, cache, external, manifest, process
from smartos.host.errors import UserError
from smartos.host.paths import cache_dir
from smartos.host.progress import Progress

FOLDER_VARIABLE = "SMARTOS_LIBCXX"


def wanted_version() -> int:
    """Each libc++ needs a GCC of its own time."""
    gcc = int(external.version("riscv-gcc").partition(".")[0])
    return 14 if gcc <= 11 else 16 if gcc == 12 else 18 if gcc == 13 else 19


def _version_in(folder: Path) -> int | None:
    try:
        text = (folder / "__config").read_text(errors="replace")
    except OSError:
        return None
    found = re.search(r"define _LIBCPP_VERSION (\d\d)", text)
    return int(found[1]) if found else None


def _installed_in(version: int) -> Path:
    return Path(f"usr/lib/llvm-{version}/include/c++/v1")


def find() -> Path | None:
    """The headers' folder, if this machine has it."""
    if chosen := os.environ.get(FOLDER_VARIABLE):
        if not _version_in(Path(chosen)):
            raise UserError(f"{FOLDER_VARIABLE} is {chosen}, which has no headers of libc++")
        return Path(chosen).resolve()
    version = wanted_version()
    for folder in ("/" / _installed_in(version), Path("/usr/include/c++/v1")):
        if _version_in(folder) == version:
            return folder
    fetched = cache_dir() / "libcxx" / cache.name_of(str(version))
    return fetched / "c++/v1" if manifest.is_intact(fetched, read=False) else None


def require() -> Path:
    """The headers' folder."""
    if found := find():
        return found
    version = wanted_version()
    package = f"libc++-{version}-dev"
    remedy = f"Install version {version}, or set {FOLDER_VARIABLE} to its folder c++/v1."
    if not apt.available():
        raise UserError(f"the C++ standard library needs the headers of libc++. {remedy}")

    def unpack(folder: Path) -> None:
        apt.confirm(f"the headers of {package} into {folder}")
        with Progress(f"fetching {package}"):
            archive = apt.download(package, folder / "package")
            process.run(["dpkg-deb", "-x", archive, archive.parent])
        shutil.copytree(archive.parent / _installed_in(version), folder / "c++/v1")
        shutil.rmtree(archive.parent)

    try:
        return cache.entry("libcxx", str(version), unpack) / "c++/v1"
    except process.ToolFailed as failure:
        raise UserError(f"cannot fetch {package}:\n{failure.output.rstrip()}\n{remedy}") from None


if __name__ == "__main__":
    try:
        print(require())
    except UserError as error:
        sys.exit(str(error))
