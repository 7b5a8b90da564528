"""Gives each peripheral's pin a pad of a board: the user's choice, its type's, or a free one."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from smartos.chip import device_types, peripherals_wiring, pico2
from smartos.chip.peripherals_wiring import Wired
from smartos.chip.settings import Chip
from smartos.fpga import boards
from smartos.fpga.boards import FLASH_CLOCK, Board, Target
from smartos.host.errors import UserError, suggestion

PORTS = {"output": "user_pins_o", "input": "user_pins_i", "inout": "user_pins_io"}
# The flash must not see these low, so they are pulled up whenever no peripheral has them.
_FLASH_GUARDS = ("flash_wpn", "flash_holdn")


@dataclass(frozen=True)
class Pad:
    signal: str  # the bit of a peripheral's pin; empty if the pad is only there to fill a port
    direction: str
    pull: str = ""
    name: str = ""  # as the board's maker has it
    # The chip's bits: of `user_pins_i`, and the last two of `user_pins_o`.
    input: int | None = None
    output: int | None = None
    enable: int | None = None
    ball: str = ""
    port: str = ""  # the bit of the top level; empty for the flash's clock


def candidates(chip: Chip, target: Target) -> list[Board]:
    """The boards with this FPGA; only those that `pads` names, if it names any of them."""
    named = {board for each in chip.peripherals for board, _, _ in each.pads}
    every = boards.carrying(target)
    return [each for each in every if each.name in named] or every


def blocks(chip: Chip) -> list[Wired]:
    """The peripherals whose far side is a block of the FPGA."""
    wired = peripherals_wiring.wire(chip.peripherals)
    return [each for each in wired if each.far_side and each.far_side.in_fpga]


def assign(chip: Chip, board: Board) -> list[Pad]:
    """Free pads go to the outputs in order, then to the inputs, then to the rest."""
    wanted: list[Pad] = []
    for each in peripherals_wiring.wire(chip.peripherals):
        try:
            wanted += _wishes(each, board)
        except UserError as error:
            raise UserError(f"peripheral '{each.peripheral.name}': {error}") from None
    _check_blocks(blocks(chip), board)
    owners: dict[str, str] = {}
    for pad in wanted:
        if pad.name and owners.setdefault(pad.name, pad.signal) != pad.signal:
            raise UserError(
                f"{owners[pad.name]} and {pad.signal} are both on {pad.name} of the {board.title}: "
                f"give one another pad in pads.{board.name}"
            )
    wanted += [Pad("", "inout", "up", name) for name in _FLASH_GUARDS if name not in owners]
    # A port cannot be empty.
    present = {pad.direction for pad in wanted if pad.name != FLASH_CLOCK}
    wanted += [Pad("", direction) for direction in PORTS if direction not in present]
    wanted.sort(key=lambda pad: list(PORTS).index(pad.direction))

    free = [name for name in board.free_pins if name not in owners]
    if (needed := sum(not pad.name for pad in wanted)) > len(free):
        raise UserError(
            f"the peripherals need {needed} pins, at least one in each direction, but the "
            f"{board.title} has {len(free)} free: shorten their `pins`, or name other `pads`"
        )
    placed, counts = [], Counter[str]()
    for pad in wanted:
        if (name := pad.name or free.pop(0)) == FLASH_CLOCK:
            placed.append(pad)
            continue
        port = f"{PORTS[pad.direction]}[{counts[pad.direction]}]"
        counts[pad.direction] += 1
        placed.append(replace(pad, name=name, ball=board.balls[name], port=port))
    return placed


def _wishes(wired: Wired, board: Board) -> Iterator[Pad]:
    """A pad for each bit of its pins, with a name if one was asked for."""
    peripheral, far = wired.peripheral, wired.far_side
    for name, _, _ in peripheral.pads:
        if name not in (known := [*boards.BOARDS, pico2.BOARD]):
            raise UserError(f"pads: there is no board '{name}': {suggestion(name, known)}")
    given = {pin: names for name, pin, names in peripheral.pads if name == board.name}
    if far and board.name not in far.part_of and (far.in_fpga or not given):
        raise UserError(f"the {board.title} {far.otherwise}")
    pins = _bits(wired)
    if far and far.in_fpga:
        pins = {pin: bits for pin, bits in pins.items() if pin not in far.pins}
    for pin in given.keys() - pins.keys():
        raise UserError(f"pads.{board.name}: it has no pin '{pin}': {suggestion(pin, pins)}")
    usual = device_types.load(peripheral.type).pads.get(board.name, {}) if peripheral.type else {}
    for pin, bits in pins.items():
        names = given.get(pin, usual.get(pin, [""] * len(bits)))
        names = [names] if isinstance(names, str) else names
        if len(names) != len(bits):
            raise UserError(
                f"pads.{board.name}: {pin} has {len(bits)} bits, so it needs as many pads, "
                f"not {len(names)}"
            )
        for pad, name in zip(bits, names, strict=True):
            yield replace(pad, name=_known(name, board, pad)) if name else pad


def _bits(wired: Wired) -> dict[str, list[Pad]]:
    """The bits of each pin, by the pin's name without the peripheral's."""
    outputs = {pin.name: pin for pin in wired.pins if pin.output}
    enables = {pin.enable for pin in wired.pins}
    found: dict[str, list[Pad]] = {}
    for pin in wired.pins:
        if pin.output and (pin.enable is not None or pin.low in enables):
            continue  # a bidirectional pin's input stands for all three
        bits = found[pin.name.partition(".")[2]] = []
        for bit in range(pin.width):
            pad = Pad(f"{pin.name}[{bit}]" if pin.width > 1 else pin.name, "input", pin.pull)
            if pin.output:
                pad = replace(pad, direction="output", output=pin.low + bit)
            else:
                pad = replace(pad, input=pin.low + bit)
            if pin.enable is not None:
                driven = outputs[pin.name].low + bit
                pad = replace(pad, direction="inout", output=driven, enable=pin.enable + bit)
            bits.append(pad)
    return found


def _known(written: str, board: Board, pad: Pad) -> str:
    """The board's own spelling: `gp[14]` is GP14."""

    def plain(name: str) -> str:
        return re.sub(r"[\s_\[\]]", "", name).lower()

    names = [*board.balls, FLASH_CLOCK]
    name = next((each for each in names if plain(each) == plain(written)), None)
    if not name:
        hint = suggestion(written, names)
        raise UserError(f"the {board.title} has no pad '{written}' for peripherals: {hint}")
    if name == FLASH_CLOCK and pad.direction != "output":
        raise UserError(f"{FLASH_CLOCK} can only be an output, and {pad.signal} is none")
    return name


def _check_blocks(users: Sequence[Wired], board: Board) -> None:
    first: dict[object, str] = {}
    for each in users:
        module, name = each.far_side and each.far_side.module, each.peripheral.name
        if first.setdefault(module, name) != name:
            raise UserError(
                f"'{first[module]}' and '{name}' need the same block of the {board.title}'s FPGA, "
                "which has one: join them"
            )
