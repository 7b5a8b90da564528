"""The files of each FuseSoC core in hw/fusesoc, so that no list of them is kept by hand."""

import json

from smartos.chip import hardware
from smartos.chip.settings import Chip

PARTS = ("common", "core", "crossbar", "chip")


def _part_of(path: str) -> str:
    if path.startswith("hw/lib/") or path.endswith("/map_pkg.sv"):
        return "common"
    if path.startswith("hw/core/"):
        return "core"
    return "crossbar" if path.startswith("hw/bus/") else "chip"


def part(name: str, chip: Chip) -> dict[str, str]:
    """The sources of one part, in order, and the core file that lists them."""
    design = hardware.design(chip).items()
    files = {path: data.decode() for path, data in design if _part_of(path) == name}
    core = {
        "name": f"smartos:generated:{name}:0",
        "filesets": {"rtl": {"files": list(files), "file_type": "systemVerilogSource"}},
        "targets": {"default": {"filesets": ["rtl"]}},
    }
    return files | {f"{name}.core": f"CAPI=2:\n{json.dumps(core, indent=2)}\n"}  # JSON is YAML
