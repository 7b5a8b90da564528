"""Whether an FPGA can hold a chip and make its clock, judged before any tool runs."""

from collections.abc import Iterator
from dataclasses import replace

from smartos.build.application import SETTINGS_FILE
from smartos.chip.settings import Chip
from smartos.fpga.boards import Target
from smartos.host.errors import UserError
from smartos.host.units import KIB, format_size

# Block RAM with two ports of 32 bits comes in this size on both FPGAs. The boot loader takes one.
BLOCK = 4 * KIB
SHORTEST_BIT = 16  # in clocks: the boot loader keeps up with this
_LARGEST_DIVIDER = 128


def copies(chip: Chip) -> dict[str, int]:
    """How many of each memory the chip has."""
    roms = chip.cores if chip.memory == "local" else 1
    return dict.fromkeys(chip.sizes(), 1) | {"rom": roms, "bank": chip.cores}


def _blocks(chip: Chip) -> dict[str, int]:
    return {name: copies(chip)[name] * -(-size // BLOCK) for name, size in chip.sizes().items()}


def block_ram(chip: Chip) -> int:
    """The bytes of block RAM that the chip takes on a board."""
    return (sum(_blocks(chip).values()) + 1) * BLOCK


def memory_fits(chip: Chip, target: Target) -> bool:
    return block_ram(chip) <= target.brams * target.bram_bytes


def surely_fits(chip: Chip, target: Target) -> bool:
    """Whether the memories fit even if the vendor's tool rounds their sizes up."""
    if not target.rounds_up:
        return memory_fits(chip, target)
    sizes = chip.sizes()
    if chip.memory == "shared":  # the banks are then part of one memory with the shared RAM
        sizes["shared_ram"] += chip.cores * sizes.pop("bank")
    rounded = {name: max(BLOCK, 1 << (size - 1).bit_length()) for name, size in sizes.items()}
    needed = BLOCK + sum(copies(chip)[name] * size for name, size in rounded.items())
    return needed <= target.brams * target.bram_bytes


def _remedies(chip: Chip, target: Target) -> Iterator[str]:
    """Each setting's largest value that would do, with the others as they are."""
    for name, present in chip.sizes().items():
        for size in range(present // BLOCK * BLOCK, 0, -BLOCK):
            if surely_fits(chip.resized({name: size}), target):
                yield f'{name} = "{format_size(size)}"'
                break
    if fewer := [n for n in range(1, chip.cores) if surely_fits(replace(chip, cores=n), target)]:
        yield f"cores = {fewer[-1]}"
    if surely_fits(replace(chip, memory="shared"), target):
        yield 'memory = "shared"'


def _remedy(chip: Chip, target: Target) -> str:
    if remedies := list(_remedies(chip, target)):
        return f"shrink one of them in {SETTINGS_FILE}: {', or '.join(remedies)}"
    return "shrink several of these sizes, or leave them to the board's defaults"


def warning(chip: Chip, target: Target) -> str | None:
    """A warning for a chip that passes `check`, but may not fit."""
    if surely_fits(chip, target):
        return None
    return (
        "Vivado may round each memory up to a power of two, and the memories would then not fit "
        f"the block RAM;\n    {_remedy(chip, target)}"
    )


def check(chip: Chip, target: Target) -> None:
    """Refuses a chip that cannot fit, and says what to shrink."""
    if chip.cores > (most := target.luts // target.luts_per_core):
        raise UserError(
            f"{chip.cores} cores cannot fit the {target.luts:,} LUTs of the {target.part}: "
            f"use fewer cores, {most} at the very most"
        )
    if not memory_fits(chip, target):
        uses = ", ".join(f"{name} {n * BLOCK // KIB}" for name, n in _blocks(chip).items())
        raise UserError(
            f"the chip ({chip}) cannot fit the {target.part}: it needs "
            f"{block_ram(chip) // KIB} KiB of block RAM ({uses}, boot loader {BLOCK // KIB}), "
            f"and there are {target.brams * target.bram_bytes // KIB} KiB;\n"
            f"    {_remedy(chip, target)}"
        )
    if chip.clock_hz < SHORTEST_BIT * chip.baud:
        raise UserError(
            f"the boot loader cannot keep up with {chip.baud} baud: "
            f"set baud = {chip.clock_hz // SHORTEST_BIT} or less"
        )
    pll_ratio(chip, target)


def pll_ratio(chip: Chip, target: Target) -> tuple[int, int]:
    """What to multiply and divide the board's clock by. Time would drift if it were not exact."""
    low, high = (each // target.reference_mhz for each in target.oscillator_mhz)
    clocks = {
        (target.reference_mhz * 10**6 * multiply + divide // 2) // divide: (multiply, divide)
        # The last entry for a clock stays: the one nearest the middle of the oscillator's range.
        for multiply in sorted(range(low, high + 1), key=lambda each: -abs(2 * each - low - high))
        for divide in range(2, _LARGEST_DIVIDER + 1)
    }
    if chip.clock_hz in clocks:
        return clocks[chip.clock_hz]
    plain = sorted(each for each in clocks if each % 1000 == 0)
    near = [each for each in plain if each < chip.clock_hz][-1:]
    near += [each for each in plain if each > chip.clock_hz][:1]
    raise UserError(
        f"the {target.part} cannot make {chip.clock_hz / 1e6:.9g} MHz from the board's "
        f"{target.reference_mhz} MHz: set clock_mhz = {' or '.join(f'{n / 1e6:g}' for n in near)}"
    )
