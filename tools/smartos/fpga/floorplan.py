"""Where each core's ROM and bank lie on the LFE5U-85F.

The chip's longest paths start at these memories. Left to itself, the placer scatters their blocks
over rows that are several nanoseconds apart. With the blocks fixed side by side, it draws the core
around them.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple


class Site(NamedTuple):
    x: int
    y: int
    name: str


# Block RAMs come in fours, along four rows of the grid.
_GROUPS = (*range(4, 59, 9), *range(69, 115, 9))
SITES = tuple(
    Site(x + 2 * index, y, f"X{x + 2 * index}/Y{y}/EBR{index}")
    for y in (22, 46, 70, 82)
    for x in _GROUPS
    for index in range(4)
)

# The cores stand in two rows, each between two rows of block RAM, which lets their blocks cluster.
_ROWS = (34, 76)
_MIDDLE, _WIDTH, _WIDEST_PITCH = 62, 118, 40
_BLOCK = re.compile(r"\.g_tile\[(\d+)\]\.tile\.g_local\.(rom|bank)\.")


def _centre(core: int, cores: int) -> tuple[int, int]:
    columns = -(-cores // len(_ROWS))
    pitch = min(_WIDEST_PITCH, _WIDTH // columns)
    row, column = divmod(core, columns)
    return _MIDDLE + pitch * (2 * column + 1 - columns) // 2, _ROWS[row]


def place(blocks: Iterable[str], cores: int) -> dict[str, str]:
    """The site of each of these block RAMs that is in a tile. The others are the placer's."""
    wanted: dict[str, dict[int, list[str]]] = {"rom": {}, "bank": {}}
    for block in sorted(blocks):
        if found := _BLOCK.search(block):
            wanted[found[2]].setdefault(int(found[1]), []).append(block)

    free, placed = set(SITES), {}
    for waiting in wanted.values():  # the ROMs choose first
        pairs = sorted(
            (abs(site.x - x) + abs(site.y - y), core, site)
            for core in waiting
            for x, y in [_centre(core, cores)]
            for site in free
        )
        for _, core, site in pairs:
            if waiting[core] and site in free:
                free.remove(site)
                placed[waiting[core].pop()] = site.name
    return placed


def apply(cells: Mapping[str, Any], cores: int) -> None:
    """Fixes the places of these cells of a Yosys netlist, for nextpnr."""
    sites = place((name for name, cell in cells.items() if cell["type"] == "DP16KD"), cores)
    for name, site in sites.items():
        cells[name]["attributes"]["BEL"] = site
