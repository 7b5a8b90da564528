"""For how long a transfer by SPI, I2C or DMA can sleep, and how many interrupts it causes.

The caller sleeps once for each piece, and one interrupt ends that. The lengths of the pieces are
those of the drivers in os/drivers.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from smartos.analysis import bus
from smartos.analysis.model import BANKS, HORIZON, PERIPHERALS
from smartos.analysis.static import transfers, waits
from smartos.analysis.static.actors import Actor
from smartos.analysis.wcet.arguments import LENGTHS, PART_WORDS
from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.results import Call, Timeout
from smartos.chip import arbiters

SPI_PIECE, I2C_PIECE, DMA_PIECE = 64, 16, 4096  # bytes, commands and bytes


class Pause(NamedTuple):
    """The most that one call sleeps."""

    cycles: int = 0
    sleeps: int = 1
    no_bound: str = ""  # why not, before the line; and after it, what would help
    advice: str = ""


_NO_LENGTH = Pause(no_bound="nothing limits its length", advice="check that before the call")


def _pieces(length: int, piece: int) -> int:
    return -(-length // piece)


def cycles(image: Image, ns: int) -> int:
    return -(-ns * image.chip.clock_hz // 10**9)


def pause(image: Image, actors: Sequence[Actor], call: Call) -> Pause:
    if call.api.name == "dmaCopy":
        return _dma(image, actors, call)
    found = _spi(image, call) if call.api.header == "dev/spi.h" else _i2c(image, call)
    if found is None:
        return _NO_LENGTH
    sleeps, limit = found
    limits = [limit, cycles(image, call.ns) if call.timeout is Timeout.AFTER else None]
    if (least := min((each for each in limits if each is not None), default=None)) is None:
        return Pause(0, sleeps, "its bus or its clock is unknown", waits.WITH_A_TIMEOUT)
    return Pause(least, sleeps)


def _spi_lengths(call: Call) -> list[int | None]:
    if call.api.name == "spiTransferUntil":
        return [call.arguments[3]]
    return [*call.records[1][PART_WORDS - 1 :: PART_WORDS]] if call.records[1:] else [None]


def _spi(image: Image, call: Call) -> tuple[int, int | None] | None:
    """A bit has two halves. A piece has one of rest at each end, and can find one under way."""
    if None in (lengths := _spi_lengths(call)):
        return None
    pieces, hz = sum(_pieces(each or 0, SPI_PIECE) for each in lengths), call.records[0][2]
    halves = 16 * sum(filter(None, lengths)) + 3 * pieces
    return pieces, hz and halves * _pieces(image.chip.clock_hz, 2 * hz) + 4 * pieces


def _i2c(image: Image, call: Call) -> tuple[int, int | None] | None:
    """The driver gives up on a piece after its bus's `longest`. It first waits for a stop."""
    handle, written, read = (call.arguments[each] for each in (0, 3, 5))
    if written is None or read is None:
        return None
    sleeps = 1 + _pieces(1 + written + 1 + read + 1, I2C_PIECE)
    if handle is None or handle not in image.rom:
        return sleeps, None
    longest = image.read(image.symbols.extent(handle).stop - 8, 8)  # its last member
    return sleeps, longest and sleeps * cycles(image, longest)


def _dma(image: Image, actors: Sequence[Actor], call: Call) -> Pause:
    """Each burst is planned in a clock, then read and written, each after a wait for the bus."""
    users = [e.name for e in actors if any(c.api is call.api for c in waits.calls_of(e))]
    if (length := call.arguments[2]) is None:
        return _NO_LENGTH
    chip, pieces = image.chip, _pieces(length, DMA_PIECE)
    if len(users) > 1:
        why = f"{users[0]} and {users[1]} share the engine"
        return Pause(0, pieces, why, "leave all copies to one task, or use memcpy")
    ends = transfers.of_dma(image, call.arguments[:2])
    slaves, theirs = {each.slave for each in ends}, arbiters.ATOMIC_CYCLE
    if BANKS in slaves:
        theirs = arbiters.longest_cycle(chip, dma=False)
    if PERIPHERALS in slaves:
        theirs = max(theirs, arbiters.peripheral_cycle(chip, dma=False))
    rivals = [bus.Rival(theirs, bus.KERNEL_TAG)] * len({each.core for each in actors})
    if (wait := bus.wait(arbiters.data_crossbar(chip), rivals, 0)) >= HORIZON:
        return Pause(0, pieces, f"the {chip.arbiter} arbiter can starve it", "choose another")
    words = arbiters.burst_cycle(chip.arbiter) - 1
    bursts = _pieces(length, 4 * words - 4) + pieces  # unaligned, one word of each is spent
    return Pause(bursts * (1 + 2 * (wait + max(each.clocks for each in ends) + 2)), pieces)


def shortest(call: Call) -> Call:
    """A transfer of one byte. It masks interrupts for as long as any, since they all move their
    data unmasked."""
    first, second, *_ = call.arguments
    if call.api.name == "spiTransferPartsUntil":
        records = call.records[0], (None, None, 1)
        return replace(call, arguments=(first, second, 1, *[None] * 5), records=records)
    words = (1 if n in LENGTHS[call.api.name] else each for n, each in enumerate(call.arguments))
    return replace(call, arguments=tuple(words))
