"""How full a program makes each memory, from the linker's own count."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

LINK_FLAG = "-Wl,--print-memory-usage"

_ROW = r" *(\w+): *(\d+) ([KMG]?B) +(\d+) ([KMG]?B)(?: +[\d.]+%)?\n"
_TABLE = re.compile(rf"^Memory region +Used Size.*\n(?:{_ROW})*", re.MULTILINE)
# The linker uses a larger unit only for a whole number of it, so no size is rounded.
_UNITS = {"B": 1, "KB": 1 << 10, "MB": 1 << 20, "GB": 1 << 30}
_WHAT_IS_LEFT = {"bank": "the rest adds to the handlers' stack", "shared_ram": "the rest is heap"}


@dataclass(frozen=True)
class MemoryUse:
    setting: str  # the key of smartos.toml that gives its size
    core: int | None  # of a bank
    used: int
    size: int


def parse(output: str) -> tuple[MemoryUse, ...]:
    """The table that LINK_FLAG adds to a build's output."""
    table = _TABLE.search(output)
    uses = []
    for region, used, used_unit, size, size_unit in re.findall(_ROW, table[0] if table else ""):
        setting = region.rstrip("0123456789")
        core = int(region.removeprefix(setting)) if region != setting else None
        uses.append(
            MemoryUse(setting, core, int(used) * _UNITS[used_unit], int(size) * _UNITS[size_unit])
        )
    return tuple(uses)


def without_table(output: str) -> str:
    return _TABLE.sub("", output)


def to_text(uses: Sequence[MemoryUse]) -> str:
    """A line for each memory. Neighbouring banks that are equally full share one."""
    lines = []
    for (setting, used, size), alike in itertools.groupby(
        uses, lambda use: (use.setting, use.used, use.size)
    ):
        cores = [use.core for use in alike if use.core]
        name = setting
        if cores:
            name += f" {cores[0]}" if len(cores) == 1 else f" {cores[0]} to {cores[-1]}"
        percent = 100 * used // size  # rounded down, so that 100% means full
        line = f"{name:<14}{used:>9,} of {size:>9,} bytes {percent:>4}%"
        lines.append(f"{line}  {_WHAT_IS_LEFT.get(setting, '')}".rstrip())
    return "".join(f"{line}\n" for line in lines)
