"""The Raspberry Pi Pico 2: which settings it can follow, its memory, and its clock."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from smartos.chip import pico2_pins, settings
from smartos.chip.pico2_pins import wiring
from smartos.chip.setting import Setting
from smartos.chip.settings import Chip
from smartos.host.errors import UserError, suggestion
from smartos.host.units import KIB, format_size

__all__ = ["BOARD", "NO_BOUNDS", "check", "header", "layout", "make_chip", "memories", "wiring"]

BOARD = pico2_pins.BOARD
CORES, FASTEST_MHZ, BAUD = 2, 150, 115_200
CRYSTAL_MHZ, SLOWEST_VCO_MHZ, FASTEST_VCO_MHZ = 12, 750, 1600

SRAM, HALF_BYTES, SRAM_BYTES = 0x2000_0000, 256 * KIB, 520 * KIB
GUARD_BYTES = KIB
# In these steps, three regions of the PMP cover any bank: see os/boards/pico2/set_up.c.
BANK_STEP = 16 * KIB

NO_BOUNDS = (
    "They rest on our own chip's cycle counts, and on its bus, which serves every master in a "
    "bounded time. The RP2350 does not promise that an atomic operation ever succeeds, and its two "
    "bus priorities let one core starve the other."
)

_OWN = {
    "input_pull": Setting("input_pull", "choice", "", "down", choices=("none", "up", "down")),
    "urgent_priority": Setting("urgent_priority", "integer", "", 128, min=1, max=254),
}
_PIN_LISTS = ("leds", "inputs")
_ONLY_OURS = {
    "arbiter": "a choice of bus arbiters",
    "memory": "a choice of where memory lies",
    "patience": "the bounded arbiter",
    "fpu": "an FPU in its RISC-V cores",
}


@dataclass(frozen=True)
class Layout:
    """Where each memory starts."""

    banks: tuple[int, ...]
    rom: int
    ipc_ram: int
    shared_ram: int


def split(table: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """The table `[pico2]`, checked: the general settings that it overrides, and the board's own."""
    if not isinstance(table, dict):
        raise UserError(f"{BOARD} is a table: start it with the line [{BOARD}]")
    general: dict[str, Any] = {}
    own: dict[str, Any] = {}
    known = [*_PIN_LISTS, *_OWN, *settings.schema()]
    try:
        for written, value in table.items():
            key = written.strip().lower().replace("-", "_")
            if key in general or key in own:
                raise UserError(f"{key} is set twice")
            if key in _PIN_LISTS:
                own[key] = pico2_pins.check_list(key, value)
            elif key in _OWN:
                own[key] = _OWN[key].check(value)
            elif key in known:
                general |= settings.check({key: value})
            else:
                raise UserError(f"unknown key '{written}': {suggestion(key, known)}")
    except UserError as error:
        raise UserError(f"[{BOARD}]: {error}") from None
    return general, own


def make_chip(values: Mapping[str, Any], own: Mapping[str, Any]) -> Chip:
    """The board with these general settings and its `own`. The memories share what is left."""
    given = settings.check(values)
    for name, what in _ONLY_OURS.items():
        if given.get(name, usual := settings.schema()[name].default) != usual:
            raise UserError(
                f"only our own chip has {what}, so {name} cannot work on the Pico 2: "
                + _remedy(name, usual)
            )
    if given.get("cores", CORES) > CORES:
        raise UserError(
            f"the Pico 2 has {CORES} cores, not {given['cores']}: {_remedy('cores', CORES)}"
        )
    plain = {"cores": CORES, "clock_mhz": FASTEST_MHZ, "baud": BAUD} | given
    plain |= _sizes(given)
    pll(plain["clock_mhz"])
    pico2_pins.check_baud(plain["baud"], round(plain["clock_mhz"] * 1e6))
    # Our own UART's rule for the rate does not apply.
    chip = settings.make_chip(**{key: value for key, value in plain.items() if key != "baud"})
    return replace(chip, baud=plain["baud"], board_settings=tuple(sorted(own.items())))


def _remedy(name: str, value: Any) -> str:
    if value is None:
        return "leave it out"
    written = f'"{value}"' if isinstance(value, str) else str(value).lower()
    return f"leave it out, or set {name} = {written} under [{BOARD}] in smartos.toml"


def _below_rom(bank: int) -> int:
    return -(-bank // BANK_STEP) * BANK_STEP


def _sizes(given: Mapping[str, Any]) -> dict[str, int]:
    sizes = {"bank": given.get("bank", 64 * KIB), "ipc_ram": given.get("ipc_ram", 32 * KIB)}
    upper = SRAM_BYTES - HALF_BYTES - GUARD_BYTES - sizes["bank"]
    most = {
        "rom": HALF_BYTES - _below_rom(sizes["bank"]),
        "ipc_ram": upper - KIB,
        "shared_ram": upper - sizes["ipc_ram"],
    }
    for name, limit in most.items():
        if (size := sizes.setdefault(name, given.get(name, limit))) > limit:
            raise UserError(
                f"the Pico 2 has room for {format_size(limit)} of {name}, not "
                f"{format_size(size)}: {_remedy(name, format_size(limit))}, or lower bank"
            )
    return sizes


def check(chip: Chip) -> None:
    """Refuses peripherals that the board lacks, and pins that cannot serve them."""
    wiring(chip)


def layout(chip: Chip) -> Layout:
    """Core 1's bank shares a group of SRAM banks with the code, and core 2's with shared data."""
    ipc_ram = SRAM + HALF_BYTES + chip.bank
    banks = tuple(SRAM + index * HALF_BYTES for index in range(chip.cores))
    return Layout(
        banks, SRAM + _below_rom(chip.bank), ipc_ram, ipc_ram + chip.ipc_ram + GUARD_BYTES
    )


def memories(chip: Chip) -> list[tuple[str, int, int]]:
    """As `Chip.memories`."""
    at = layout(chip)
    return [
        ("rom", at.rom, chip.rom),
        *(("bank", base, chip.bank) for base in at.banks),
        ("shared_ram", at.shared_ram, chip.shared_ram),
        ("ipc_ram", at.ipc_ram, chip.ipc_ram),
    ]


def pll(clock_mhz: float) -> tuple[int, int, int]:
    """The multiplier of the crystal and the two divisors, the larger first. The fastest VCO has the
    least jitter (data sheet 8.6.3)."""
    ways = {
        vco // (first * second): (vco // CRYSTAL_MHZ, first, second)
        for vco in range(0, FASTEST_VCO_MHZ + 1, CRYSTAL_MHZ)
        for first in range(1, 8)
        for second in range(1, first + 1)
        if SLOWEST_VCO_MHZ <= vco <= FASTEST_MHZ * first * second and vco % (first * second) == 0
    }
    nearest = min(ways, key=lambda each: abs(each - clock_mhz))
    if nearest != clock_mhz:
        raise UserError(
            f"the Pico 2 cannot run at {clock_mhz:g} MHz: {_remedy('clock_mhz', nearest)}"
        )
    return ways[nearest]


def header(chip: Chip) -> dict[str, Any]:
    """What templates/pico2.h.j2 is filled in with."""
    own = {name: each.default for name, each in _OWN.items()} | dict(chip.board_settings)
    common, wired = math.gcd(10**9, chip.clock_hz), wiring(chip)
    return {
        "chip": chip,
        "own": own,
        "pll": pll(chip.clock_hz // 10**6),
        "ns": 10**9 // common,
        "ticks": chip.clock_hz // common,
        "wiring": wired,
        "masks": pico2_pins.masks(chip, wired, own["input_pull"]),
        "mask": pico2_pins.mask,
    }
