"""Reads the user's SystemVerilog, and asks Verilator what ports a module of it has."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from smartos.chip.peripherals import Peripheral
from smartos.host import cache, external, process
from smartos.host.errors import UserError
from smartos.host.paths import PACKAGE, ROOT
from smartos.host.textfile import read_text

FOLDER = "peripherals"  # of these files in a design
SOURCE_LIMIT = 16 << 20
MOST_INCLUDES, INCLUDE_DEPTH = 10_000, 32
# The user's code is held to no style of ours, and its delays are ignored.
LENIENT = ("-Wno-fatal", "-Wno-lint", "-Wno-style", "--no-timing")

_COMMENT = r"//[^\n]*|/\*.*?\*/"
_INCLUDE = re.compile(rf'{_COMMENT}|`include\s*"([^"\n]+)"', re.S)
_TIME_SCALE = re.compile(
    r"`timescale\s+\d+\s*\w*s\s*/\s*\d+\s*\w*s|\btime(unit|precision)\s[^;\n]*;"
)
_DECLARATION = re.compile(r"^\s*(?:module|package|interface)\s+(?:automatic\s+)?(\w+)", re.M)
_PORT = re.compile(r"VL_(INOUT|IN|OUT)(?:8|16|64|W)?\(\(?&(\w+)\)?(\[.*\])?,(-?\d+),(-?\d+)")


@dataclass(frozen=True)
class Port:
    direction: str  # "input", "output", "inout", or "array" of any direction
    high: int
    low: int

    @property
    def width(self) -> int:
        return self.high - self.low + 1


def texts(peripherals: Iterable[Peripheral]) -> dict[str, str]:
    """Each source once, with its includes in place, by its path in a design."""
    paths = dict.fromkeys(path for each in peripherals for path in each.sources)
    found: dict[str, str] = {}
    owners = _our_names() if paths else {}
    for index, path in enumerate(paths):
        stem = re.sub(r"\W", "_", path.stem, flags=re.ASCII)
        found[f"{FOLDER}/{index}/{stem}.sv"] = text = _whole_text(path)
        for name in _declared(text):
            if owners.setdefault(name, path) != path:
                raise UserError(f"{path} and {owners[name]} both define '{name}': rename yours")
    return found


def _declared(text: str) -> list[str]:
    return _DECLARATION.findall(re.sub(_COMMENT, "", text, flags=re.S))


def _our_names() -> dict[str, Path]:
    """Each of our modules and packages is named as its file."""
    places = [ROOT / "hw", ROOT / "sim", PACKAGE / "templates"]
    return {path.name.split(".")[0]: path for each in places for path in each.rglob("*.sv*")}


def _whole_text(source: Path) -> str:
    """With its includes in place, and no time scale: the tools want one in all files or in none."""
    includes = size = 0

    def read(path: Path, outer: Sequence[Path]) -> str:
        def expand(match: re.Match[str]) -> str:
            places = [(base.parent / match[1]).resolve() for base in (path, *outer) if match[1]]
            included = next(filter(Path.is_file, places), None)
            if not included:
                return match[0]  # a comment; or an error, unless an `ifdef skips it
            # A file that comes round to itself has a guard, which would skip it.
            return "" if included in (path, *outer) else read(included, [path, *outer])

        nonlocal includes, size
        text = read_text(path, SOURCE_LIMIT)
        includes, size = includes + bool(outer), size + len(text)
        if includes > MOST_INCLUDES or len(outer) > INCLUDE_DEPTH or size > SOURCE_LIMIT:
            raise UserError(
                f"{source} includes too much: the limits are {MOST_INCLUDES:,} files, "
                f"{INCLUDE_DEPTH} levels and {SOURCE_LIMIT >> 20} MiB"
            )
        return _INCLUDE.sub(expand, text)

    return _TIME_SCALE.sub("", read(source, [])) + "\n"


def ports(peripheral: Peripheral) -> Mapping[str, Port]:
    """The module's ports. Its errors are reported here, before the chip is built around it."""
    files = texts([peripheral])
    flags = [*LENIENT, "--top-module", peripheral.module]
    flags += [f"-G{name}={value}" for name, value in peripheral.parameters]
    if not any(peripheral.module in _declared(text) for text in files.values()):
        names = ", ".join(path.name for path in peripheral.sources)
        raise UserError(f"there is no module '{peripheral.module}' in {names}: set `module`")

    def verilate(folder: Path) -> None:
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True)
            (folder / name).write_bytes(text.encode())
        command: process.Command = [
            external.path("verilator"),
            "--cc",
            "--prefix",
            "Vtop",
            *flags,
            *files,
        ]
        try:
            process.run(command, cwd=folder)
        except process.ToolFailed as failure:
            output = failure.output.rstrip()
            for name, path in zip(files, peripheral.sources, strict=True):
                output = output.replace(name, str(path))
            raise UserError(f"its sources did not build:\n{output}") from None

    key = cache.digest(external.version("verilator"), flags, files)
    header = (cache.entry("peripherals", key, verilate) / "obj_dir/Vtop.h").read_text()
    directions = {"IN": "input", "OUT": "output", "INOUT": "inout"}
    return {
        _unmangled(name): Port("array" if array else directions[kind], int(high), int(low))
        for kind, name, array, high, low in _PORT.findall(header)
    }


def _unmangled(name: str) -> str:
    """Verilator marks a name that is a keyword of C++, and encodes a second underscore."""
    return name.removeprefix("__SYM__").replace("__05F", "_")
