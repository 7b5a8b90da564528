"""Turns spec/ and a chip's settings into SystemVerilog, C, a linker script and a CMake package.

Each function returns texts by relative path, so that a caller can hash them before it writes them.
"""

import json
import sys
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from smartos.chip import (
    device_types,
    devices,
    features,
    isa,
    memory_map,
    peripherals_source,
    peripherals_wiring,
    pico2,
)
from smartos.chip.settings import Chip, schema
from smartos.host import outputs
from smartos.host.errors import UserError
from smartos.host.paths import PACKAGE, ROOT
from smartos.host.units import format_size

SETTINGS_SECTION = ".smartos"


def cmake_literal(value: object) -> str:
    """A quoted CMake argument that stands for exactly this text."""
    return '"' + "".join("\\" + each if each in '\\"$;' else each for each in str(value)) + '"'


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader([PACKAGE / "templates", ROOT, ROOT / "os/boards"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters["hex"] = lambda value, digits=8: f"0x{value:0{digits}X}"
    templates.filters["size"] = format_size
    templates.filters["cmake"] = cmake_literal
    return templates


def render(template: str, **values: Any) -> str:
    """Fills in a template of ours, or one named by its path from the project's root."""
    spec = memory_map.load()
    return _templates().get_template(template).render(spec=spec, map=spec.regions, **values)


def hardware(chip: Chip) -> dict[str, str]:
    devices.check(chip)
    wired = peripherals_wiring.wire(chip.peripherals)
    pins = [pin for each in wired for pin in each.pins]
    own = peripherals_source.design(chip.peripherals)
    user = {
        "peripherals": chip.peripherals,
        "wired": wired,
        "spell": own.spell,
        "inputs": [pin for pin in pins if not pin.output],
        "outputs": [pin for pin in pins if pin.output],
    }
    return {
        "hw/map_pkg.sv": render("map_pkg.sv.j2"),
        "hw/settings_pkg.sv": render("settings_pkg.sv.j2", chip=chip),
        "hw/user_pkg.sv": render("user_pkg.sv.j2", **user),
        "hw/user_peripherals.sv": render("user_peripherals.sv.j2", **user),
        **{
            f"hw/{each.name}_regs_pkg.sv": render("devices/regs_pkg.sv.j2", type=each)
            for each in devices.types(chip)
        },
        **{f"hw/{name}": text for name, text in own.files.items()},
    }


def simulation(chip: Chip) -> dict[str, str]:
    """What the simulator has between the chip's pins and the world."""
    wired = peripherals_wiring.wire(chip.peripherals)
    return {"hw/sim_pads.sv": render("devices/sim_pads.sv.j2", wired=wired)}


def headers(chip: Chip, board: str = "soc") -> dict[str, str]:
    own = {}
    if board == pico2.BOARD:
        own["include/soc/pico2.h"] = render("pico2.h.j2", **pico2.header(chip))
    else:
        devices.check(chip)
    usable = features.usable(chip, board)
    # The compiler says by itself which of its extensions it has been given.
    has = {each.name: each in usable for each in features.known() if not each.gcc}
    return own | {
        "include/soc/map.h": render("map.h.j2"),
        "include/soc/settings.h": render("settings.h.j2", chip=chip, has=has, board=board),
        "include/soc/devices.h": render(
            "devices/devices.h.j2", chip=chip, types=device_types.names(), load=device_types.load
        ),
        **{
            f"include/soc/{each.name}_registers.h": render("devices/registers.h.j2", type=each)
            for each in devices.types(chip)
        },
    }


def firmware(chip: Chip, board: str) -> dict[str, str]:
    if chip.peripherals and board not in ("soc", pico2.BOARD):
        name = chip.peripherals[0].name
        raise UserError(f"the peripheral '{name}' cannot work with --board {board}: leave that out")
    tables = [each.table() for each in chip.peripherals]
    usable = features.usable(chip, board)
    facts: dict[str, Any] = {"board": board, "settings": chip.firmware_settings()}
    facts["peripherals"] = tables
    if chip.board_settings:
        facts["board_settings"] = dict(chip.board_settings)
    if chip.models:
        facts["models"] = [each.table() for each in chip.models]
    record = json.dumps(facts | {"features": [each.name for each in usable if not each.gcc]})
    extensions = [each for each in usable if each.gcc]
    places = {"root": ROOT, "tools": PACKAGE, "python": Path(sys.executable).resolve()}
    return headers(chip, board) | {
        "link.ld": render(f"os/boards/{board}/link.ld.j2", chip=chip, pico2=pico2),
        "settings.S": render("settings.S.j2", section=SETTINGS_SECTION, record=json.dumps(record)),
        "SmartOSConfig.cmake": render(
            "SmartOSConfig.cmake.j2", chip=chip, board=board, types=devices.types(chip), **places
        ),
        "toolchain.cmake": render(
            "toolchain.cmake.j2", root=ROOT, isa=isa.of(chip), extensions=extensions
        ),
    }


def manual() -> dict[str, str]:
    return {
        "memory-map.md": render("memory-map.md.j2", settings=schema(), features=features.known()),
        "devices.md": render(
            "devices/devices.md.j2", types=device_types.needed(device_types.names())
        ),
    }


def boards() -> list[str]:
    return sorted(script.parent.name for script in ROOT.glob("os/boards/*/link.ld.j2"))


def write(folder: Path, files: Mapping[str, str]) -> None:
    """Writes the files that differ, so that what was built from the others stays fresh."""
    for name, text in files.items():
        path = folder / name
        data = text.encode(errors="surrogateescape")
        if not path.exists() or path.read_bytes() != data:
            path.parent.mkdir(parents=True, exist_ok=True)
            outputs.write(path, data)
