"""The programs that we run: finds each, and installs it when it is first needed.

The system's own copy is preferred. Failing that, apt supplies it, or conda-forge does, into the
cache, where the distribution has none of a version that will do.
"""

import os
import platform
import re
import shutil
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from smartos.host import apt, cache, environment, manifest
from smartos.host.errors import UserError
from smartos.host.paths import cache_dir
from smartos.host.progress import Progress, note


@dataclass(frozen=True)
class Tool:
    program: str
    needed_for: str
    apt: str = ""  # its packages on Debian and Ubuntu; of `a|b`, the first that the system has
    conda: str = ""  # its package on conda-forge
    conda_program: str = ""  # what to run from that package, if not `program`
    oldest: str = "0"
    newest: str = ""  # the last major version that will do, if later ones will not
    # Arguments that make it print its version; they fail if a part of it is missing.
    probe: tuple[str, ...] = ("--version",)
    for_tests: bool = True  # whether `smartos test` installs it before it starts


@dataclass(frozen=True)
class Found:
    path: Path
    version: str


class Unavailable(UserError):
    """Some tools are missing or unfit, and could not be installed."""

    HEADLINE = "some tools are needed first:"

    def __init__(self, problems: Mapping[str, str]) -> None:
        super().__init__("\n    ".join([self.HEADLINE, *problems.values()]))


_GIVEN_UP = "SMARTOS_UNAVAILABLE"  # in the environment, so that no child process tries again
_CROSS = "riscv64-unknown-elf"
TOOLS = {
    "gcc": Tool("gcc", "run", apt="gcc libc6-dev"),
    "g++": Tool("g++", "run", apt="g++", oldest="10"),
    "verilator": Tool(
        "verilator",
        "run",
        apt="verilator",
        conda="verilator=5.020",
        conda_program="verilator_bin",  # the script in front of it fails on a space in its path
        oldest="5.006",
    ),
    "cmake": Tool("cmake", "run", apt="cmake", oldest="3.20"),
    "ninja": Tool("ninja", "run", apt="ninja-build", oldest="1.10"),
    "riscv-gcc": Tool(
        f"{_CROSS}-gcc",
        "run",
        apt=f"gcc-{_CROSS} picolibc-{_CROSS}",
        oldest="10",
        probe=("--specs=picolibc.specs", "-dumpfullversion"),
    ),
    "addr2line": Tool(f"{_CROSS}-addr2line", "run", apt=f"binutils-{_CROSS}"),
    "objdump": Tool(f"{_CROSS}-objdump", "test", apt=f"binutils-{_CROSS}"),
    "qemu": Tool(
        "qemu-system-riscv32",
        "run --board qemu",
        apt="qemu-system-riscv32|qemu-system-misc",
        oldest="6.2",
    ),
    "gdb": Tool("gdb-multiarch", "debugging", apt="gdb-multiarch", oldest="12"),
    "openocd": Tool("openocd", "debugging", apt="openocd", oldest="0.12"),
    "lcov": Tool("lcov", "test", apt="lcov"),
    "git": Tool("git", "test", apt="git"),
    # Each major version lays some code out differently.
    "clang-format": Tool(
        "clang-format",
        "test",
        apt="clang-format",
        conda="clang-format=14",
        oldest="14",
        newest="14",
    ),
    "clang-tidy": Tool("clang-tidy", "test", apt="clang-tidy", oldest="14"),
    "sigrok": Tool("sigrok-cli", "test --soak", apt="sigrok-cli", for_tests=False),
    "yosys": Tool("yosys", "prove, synth", conda="yosys=0.69", oldest="0.69"),
}

_usable: dict[str, Found] = {}


def _numbers(version: str) -> list[int]:
    return [int(part) for part in version.split(".")]


def _probe(tool: Tool, path: Path) -> Found | None:
    try:
        result = subprocess.run(
            [path, *tool.probe], stdin=subprocess.DEVNULL, capture_output=True, errors="replace"
        )
    except OSError:
        return None
    version = re.search(r"\d+(\.\d+)+", re.sub(r"\(.*?\)", "", result.stdout or result.stderr))
    return Found(path, version[0]) if version and not result.returncode else None


def _conda_key(tool: Tool) -> str:
    return re.sub(r"\W", "-", tool.conda)


def _conda_home(tool: Tool) -> Path:
    return cache_dir() / "conda" / cache.name_of(_conda_key(tool))


def _mismatch(tool: Tool, found: Found) -> str | None:
    version = _numbers(found.version)
    if version < _numbers(tool.oldest):
        return f"is {found.version}, too old: {tool.oldest} is needed"
    if tool.newest and version[0] > int(tool.newest):
        return f"is {found.version}, too new: {tool.newest} is needed"
    return None


def _places(tool: Tool) -> Iterator[Path]:
    if on_path := shutil.which(tool.program):
        yield Path(on_path).absolute()
    if tool.conda and manifest.is_intact(_conda_home(tool), read=False):
        yield _conda_home(tool) / "bin" / (tool.conda_program or tool.program)


def find(name: str) -> Found | None:
    """The best copy of a tool on this machine, whose version may not do. Installs nothing."""
    if name in _usable:
        return _usable[name]
    tool, found = TOOLS[name], None
    for found in filter(None, (_probe(tool, place) for place in _places(tool))):
        if not _mismatch(tool, found):
            _usable[name] = found
            break
    return found


def problem(name: str) -> str | None:
    """Why a tool cannot be used, and how to get it."""
    tool, found = TOOLS[name], find(name)
    state = _mismatch(tool, found) if found else "is missing"
    if not state:
        return None
    if not found and shutil.which(tool.program):
        state = "does not work, or lacks a part"
    if tool.apt and not found:
        remedy = apt.how_to_install(tool.apt.split())
        remedy = remedy if apt.available() else f"on Debian it is: {apt.names(tool.apt.split())}"
    elif tool.conda and not manifest.is_intact(_conda_home(tool)):
        remedy = "it comes from conda-forge when first needed"
    else:
        remedy = f"put version {tool.oldest} on PATH"
    return f"{tool.program} {state}; {remedy}"


def _install_from_conda(tool: Tool) -> None:
    apt.confirm(f"from conda-forge into {_conda_home(tool)}: {tool.conda}")
    environment.require_extra("conda")
    import asyncio

    import rattler

    async def install(home: Path) -> None:
        downloads = home / "downloads"
        records = await rattler.solve(
            ["conda-forge"],
            [tool.conda],
            gateway=rattler.Gateway(cache_dir=downloads),
            virtual_packages=rattler.VirtualPackage.detect(),
        )
        await rattler.install(records, target_prefix=home, cache_dir=downloads, show_progress=False)
        shutil.rmtree(downloads)

    try:
        with Progress(f"installing {tool.conda}"):
            cache.entry("conda", _conda_key(tool), lambda home: asyncio.run(install(home)))
    except Exception as error:  # rattler's errors share no narrower base
        raise UserError(
            f"cannot install {tool.conda} for {platform.machine()} from conda-forge: {error}\n"
            f"Put {tool.program} {tool.oldest} on PATH instead."
        ) from None


def _install(names: Sequence[str]) -> None:
    """Gets what the system's packages and conda-forge have, asking once for all that apt has."""
    packages = [each for name in names if not find(name) for each in TOOLS[name].apt.split()]
    if packages and apt.available():
        apt.install(list(dict.fromkeys(packages)))
    for name in names:
        tool = TOOLS[name]
        if problem(name) and tool.conda and (find(name) or not tool.apt):
            _install_from_conda(tool)


def given_up() -> list[str]:
    """The tools that this process, or one that started it, has tried to get and could not."""
    return os.environ.get(_GIVEN_UP, "").split()


def require(*names: str) -> None:
    """Makes sure of these tools, or raises Unavailable."""
    _install([name for name in names if name not in given_up()])
    if problems := {name: text for name in names if (text := problem(name))}:
        raise Unavailable(problems)


def try_to_get(*names: str) -> dict[str, str]:
    """Gets as many of these tools as can be had. Returns why each of the others cannot."""
    for group in (names, *([name] for name in names)):  # one failure stops all of a group
        try:
            _install(group)
        except apt.Declined:
            break
        except UserError as error:
            if group is not names:
                note(str(error))
    problems = {name: text for name in names if (text := problem(name))}
    os.environ[_GIVEN_UP] = " ".join(problems)
    return problems


def path(name: str) -> Path:
    require(name)
    return _usable[name].path


def version(name: str) -> str:
    require(name)
    return _usable[name].version
