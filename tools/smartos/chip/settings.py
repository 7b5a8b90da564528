"""The chip's settings: what spec/settings.toml allows, and one chip's checked values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from smartos.chip import memory_map
from smartos.chip.models import Model
from smartos.chip.peripherals import Peripheral
from smartos.chip.setting import Setting
from smartos.host.errors import UserError, suggestion
from smartos.host.paths import ROOT
from smartos.host.textfile import read_toml
from smartos.host.units import KIB

BAUD_TOLERANCE = 0.02
SHORTEST_BIT, LONGEST_BIT = 4, 2**20 - 1  # in clocks, as hw/periph/uart.sv counts them


@dataclass(frozen=True)
class Chip:
    """One chip, with sizes in bytes. `make_chip` checks the values and fills in the defaults."""

    cores: int
    arbiter: str
    memory: str
    patience: int  # 0 stands for the number of masters
    clock_hz: int
    baud: int
    rom: int
    bank: int
    shared_ram: int
    ipc_ram: int
    printf_float: bool
    fpu: bool = False
    portable: bool = False
    small_kernel: bool = False
    placement: str = "auto"
    api: tuple[str, ...] = ()  # the layers for other interfaces
    peripherals: tuple[Peripheral, ...] = ()  # ours by their `type`, and the user's own
    models: tuple[Model, ...] = ()  # what is wired to it in simulation
    debug: bool = False  # the debug hardware, which costs a program no cycle
    lacks: tuple[str, ...] = ()  # the features that a board's older bitstream does not have
    board_settings: tuple[tuple[str, Any], ...] = ()  # the Pico 2's own, from its table

    def __str__(self) -> str:
        parts = [f"{self.cores} core{'s' * (self.cores > 1)}", self.memory, self.arbiter]
        parts += ["fpu"] * self.fpu + [each.name for each in self.peripherals]
        return ", ".join(parts + ["debug"] * self.debug)

    def firmware_settings(self) -> dict[str, Any]:
        """The settings that firmware depends on, as `make_chip` takes them. An ELF records them."""
        names = ["cores", "baud", "rom", "bank", "shared_ram", "ipc_ram", "printf_float"]
        # Only if set, so that older tools still read a program that has neither.
        names += ["fpu"] * self.fpu + ["small_kernel"] * self.small_kernel
        names += ["api"] * bool(self.api)
        return {name: getattr(self, name) for name in names} | {"clock_mhz": self.clock_hz / 1e6}

    @property
    def layers(self) -> list[str]:
        """The folders of os/compat that `api` names."""
        return [name.partition("-")[0] for name in self.api]

    def sizes(self) -> dict[str, int]:
        """The size of each kind of memory, by its setting."""
        return {name: size for name, _, size in self.memories()}

    def resized(self, sizes: Mapping[str, Any]) -> "Chip":
        return replace(self, **sizes)

    def memories(self) -> list[tuple[str, int, int]]:
        """The setting, first address and size of each memory."""
        return [
            (region.size, region.base + index * (region.stride or 0), getattr(self, region.size))
            for region in memory_map.load().regions.values()
            if region.size
            for index in range(self.cores if region.stride else 1)
        ]


@cache
def schema() -> Mapping[str, Setting]:
    tables = read_toml(ROOT / "spec/settings.toml")
    for region in memory_map.load().regions.values():
        if region.size:
            tables[region.size] |= {"min": KIB, "max": region.stride or region.window}
    for table in tables.values():
        if pattern := table.pop("files", None):
            before, after = pattern.rpartition("/")[2].split("*")
            names = (path.name[len(before) : -len(after)] for path in ROOT.glob(pattern))
            table["choices"] = sorted(name.replace("_", "-") for name in names)
    return {name: Setting(name, **table) for name, table in tables.items()}


def check(values: Mapping[str, Any]) -> dict[str, Any]:
    """Settings in their plain form, each checked by itself."""
    for name in values:
        if name not in schema():
            raise UserError(f"unknown setting '{name}': {suggestion(name, schema())}")
    return {name: schema()[name].check(value) for name, value in values.items()}


def make_chip(**values: Any) -> Chip:
    """The chip with these settings, named and written as in `smartos.toml`."""
    defaults = {name: each.default for name, each in schema().items() if not each.derived}
    plain = check(defaults | values)
    clock_hz = round(plain.pop("clock_mhz") * 1e6)
    chip = Chip(**{"clock_hz": clock_hz, "baud": clock_hz // 16, "patience": 0} | plain)
    _check_baud(chip)
    return chip


def _check_baud(chip: Chip) -> None:
    bit_clocks = max(round(chip.clock_hz / chip.baud), SHORTEST_BIT)
    nearest = chip.clock_hz // min(bit_clocks, LONGEST_BIT)
    if abs(nearest - chip.baud) > BAUD_TOLERANCE * chip.baud:
        raise UserError(
            f"the UART cannot make {chip.baud} baud from {chip.clock_hz / 1e6:g} MHz: "
            f"set baud = {nearest}, the nearest rate, or change clock_mhz"
        )
