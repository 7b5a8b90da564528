"""The FPGAs and the boards that carry them, from their makers' data sheets and pin lists."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf

from smartos.fpga.usb_serial import FT231X, FT2232H, Bridge
from smartos.host.units import KIB

BAUD = 115_200


@dataclass(frozen=True)
class Target:
    """One FPGA, and the chip's default settings on it."""

    name: str
    part: str
    luts: int
    brams: int
    bram_bytes: int
    dsps: int
    # A little under what synthesis gives, so that only a hopeless chip is refused unseen.
    luts_per_core: int
    reference_mhz: int
    oscillator_mhz: tuple[int, int]  # the range of its PLL
    clock_mhz: Mapping[int | None, int]  # by speed grade, the board's own first
    # Pairs of a size in cores, where an FPU counts as one more, and the share of that clock that a
    # chip up to this size gets.
    derating: tuple[tuple[float, float], ...]
    sizes: tuple[tuple[int, int], ...]  # choices of ROM and bank; the first that fits is taken
    shared_ram: int
    ipc_ram: int
    rounds_up: bool = False  # its vendor's tool may give a memory a power of two of words


@dataclass(frozen=True)
class Board:
    name: str  # of its folder in hw/boards, and of its top module
    title: str
    target: Target
    free_pins: Mapping[str, str]  # header pins for the user's peripherals, and the FPGA's balls
    usb_serial: Bridge


_SMALL_SIZES = ((32 * KIB, 16 * KIB), (16 * KIB, 8 * KIB))
XC7 = Target(
    "xc7",
    "xc7a100tcsg324-1",
    luts=63_400,
    brams=135,
    bram_bytes=4 * KIB,
    dsps=240,
    luts_per_core=2_500,
    reference_mhz=100,
    oscillator_mhz=(800, 1600),
    clock_mhz={None: 50},
    derating=((inf, 1.0),),
    sizes=((64 * KIB, 32 * KIB), *_SMALL_SIZES),
    shared_ram=64 * KIB,
    ipc_ram=8 * KIB,
    rounds_up=True,
)
ECP5 = Target(
    "ecp5",
    "LFE5U-85F",
    luts=83_640,
    brams=208,
    bram_bytes=2 * KIB,
    dsps=156,
    luts_per_core=5_500,
    reference_mhz=25,
    oscillator_mhz=(400, 800),
    clock_mhz={6: 40, 7: 45, 8: 50},
    derating=((4, 1.0), (8, 0.8), (inf, 0.625)),
    sizes=_SMALL_SIZES,  # deeper memories lengthen the critical path
    shared_ram=32 * KIB,
    ipc_ram=4 * KIB,
)
TARGETS = {each.name: each for each in (XC7, ECP5)}


def _pmods(**balls: str) -> dict[str, str]:
    return {
        f"{header}{pin}": ball
        for header, row in balls.items()
        for pin, ball in zip((1, 2, 3, 4, 7, 8, 9, 10), row.split(), strict=True)
    }


def _row(name: str, first: int, balls: str) -> dict[str, str]:
    return {f"{name}{number}": ball for number, ball in enumerate(balls.split(), first)}


_JD = "H4 H1 G1 G3 H2 G4 G2 F3"
_ULX3S_PINS = (
    _row("GN", 4, "A8 B8 C7 B6 A5 B1 B4")
    | _row("GP", 18, "H18 F17 D18 C18")
    | _row("GN", 18, "H17 G18 E17 D17 C15 C17 D16 E14 C13 E13")
)
BOARDS = {
    each.name: each
    for each in (
        Board("nexys4", "Nexys 4", XC7, _pmods(JC="K2 E7 J3 J4 K1 E6 J2 G6", JD=_JD), FT2232H),
        Board("nexys_a7", "Nexys A7", XC7, _pmods(JC="K1 F6 J2 G6 E7 J3 J4 E6", JD=_JD), FT2232H),
        Board("ulx3s", "ULX3S", ECP5, _ULX3S_PINS, FT231X),
    )
}


def carrying(target: Target) -> list[Board]:
    return [each for each in BOARDS.values() if each.target is target]
