"""The data files of the user's modules, for a design that is read in a folder of its own.

The chip's simulator needs none of this: it opens them in the application's folder as it runs.
"""

import codecs
import contextlib
import re
from collections.abc import Mapping
from pathlib import Path

from smartos.chip import hardware, peripherals_text
from smartos.chip.settings import Chip
from smartos.host.errors import UserError

DATA_LIMIT = 64 << 20

_READS = re.compile(r"\$(?:readmem[hb]|fopen)\b")
_INSTANCES = "generated/hw/user_peripherals.sv"  # has the parameters from smartos.toml
_FORMAT = re.compile(r"%\d*[a-zA-Z]|^(?=\.\w+$)")  # where a module fills in a part of a name
_PLAIN_PATH = re.compile(r"(?:\w[\w.-]*/)*\w[\w.-]*", re.ASCII)


def with_copies(chip: Chip) -> tuple[dict[str, bytes], dict[str, bytes]]:
    """The chip's design, and the data files that must lie where a tool reads it.

    Every string that names a file in the application's folder becomes the name of a copy, which
    ends in .mem as Vivado wants it. A name that is put together, from "bank%0d.hex" or ".hex", has
    to stay, so the files that it could mean keep theirs.
    """
    design = hardware.design(chip)
    names = [name for name in design if name.startswith(hardware.USER_FOLDER)]
    if not any(_READS.search(peripherals_text.code(design[name].decode())) for name in names):
        return design, {}
    folder = chip.peripherals[0].folder
    copies: dict[Path, str] = {}
    kept: dict[str, Path] = {}

    def relocate(text: str) -> str:
        with contextlib.suppress(OSError, ValueError):  # most strings are no path at all
            if (folder / text).is_file():
                return copies.setdefault(folder / text, f"d{len(copies)}.mem")
            kept.update(_matches(folder, text))
        return text

    for name in (*names, _INSTANCES):
        design[name] = peripherals_text.with_strings(design[name].decode(), relocate).encode()
    data = {name: _contents(path) for name, path in kept.items()}
    data |= {name: _contents(path).removeprefix(codecs.BOM_UTF8) for path, name in copies.items()}
    return design, data


def _matches(folder: Path, text: str) -> Mapping[str, Path]:
    pattern = re.sub(r"\*+", "*", _FORMAT.sub("*", text))
    if "*" not in pattern or not _PLAIN_PATH.fullmatch(pattern.replace("*", "x")):
        return {}
    if not re.search(r"\.\w+$", pattern):
        return {}  # a message, such as "%0d"
    found = {path.relative_to(folder).as_posix(): path for path in sorted(folder.glob(pattern))}
    return {name: path for name, path in found.items() if _PLAIN_PATH.fullmatch(name)}


def _contents(path: Path) -> bytes:
    if path.stat().st_size > DATA_LIMIT:
        raise UserError(f"{path} is larger than the limit of {DATA_LIMIT >> 20} MiB")
    return path.read_bytes()
