"""Gives the LEDs, the inputs and each peripheral the Pico 2's pins, and each peripheral a unit.

A pad is the number of a GP. Which functions it has is in the data sheet's section 9.4.
"""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from smartos.chip.peripherals import Peripheral
from smartos.chip.settings import BAUD_TOLERANCE, Chip
from smartos.host.errors import UserError, suggestion

BOARD = "pico2"
PADS, LINES = 30, 16
CONSOLE = (0, 1)
BOARD_LED, FIRST_INPUT, FIRST_ANALOG = 25, 2, 26
THERMOMETER = 4  # the ADC's input that has no pad
CONVERSION_NS, SLOWEST_PWM_CLOCKS = 2000, 256 * 65534
# The others, GP23 to GP25 and GP29, are wired to parts on the board.
ON_THE_HEADER = (*range(2, 23), 26, 27, 28)


@dataclass(frozen=True)
class _Type:
    title: str
    units: Sequence[int]
    # For each pin that needs a function of its own: the unit that a pad serves, or None.
    unit_of: Mapping[str, Callable[[int], int | None]] = field(default_factory=dict)
    usual: Sequence[int] = ()  # the pads to try first


def _every(step: int, at: int, unit: Callable[[int], int]) -> Callable[[int], int | None]:
    return lambda pad: unit(pad) % 2 if pad % step == at else None


# In the order in which they get free pads: those with the least choice first.
_TYPES = {
    "flash": _Type("flash", (0,)),
    "adc": _Type("ADC", (0,), {"in": lambda pad: 0 if pad >= FIRST_ANALOG else None}),
    "spi": _Type(
        "SPI",
        (0, 1),
        {
            pin: _every(4, at, lambda pad: pad // 8)
            for pin, at in (("miso", 0), ("sck", 2), ("mosi", 3))
        },
        (16, 17, 18, 19, 10, 11, 12, 13),
    ),
    "i2c": _Type(
        "I2C",
        (0, 1),
        {pin: _every(2, at, lambda pad: pad // 2) for pin, at in (("sda", 0), ("scl", 1))},
        (4, 5, 6, 7),
    ),
    "uart": _Type(
        "UART",
        (1,),  # UART0 is the console
        {pin: _every(2, at, lambda pad: (pad + 4) // 8) for pin, at in (("tx", 0), ("rx", 1))},
        (8, 9),
    ),
    "pwm": _Type("PWM", (0, 1)),  # a unit is an interrupt, and two slices that have no pads
    "gpio": _Type("GPIO", range(LINES)),
}


@dataclass(frozen=True)
class Wiring:
    leds: tuple[int | None, ...]  # the pad of each of the 16
    inputs: tuple[int | None, ...]
    pads: Mapping[str, Mapping[str, tuple[int, ...]]]  # by peripheral and pin, one for each bit
    units: Mapping[str, int]
    analog: tuple[int, ...]  # the ADC's input for each channel

    def all_pads(self, name: str) -> list[int]:
        return [pad for pads in self.pads[name].values() for pad in pads]


def _number(name: Any) -> int:
    found = re.fullmatch(r"GP(?:IO)?(\d{1,2})", str(name).strip(), re.ASCII | re.IGNORECASE)
    if not found or int(found[1]) >= PADS:
        raise UserError(f'the Pico 2 has no pad {name!r}: write one from "GP2" to "GP29"')
    return int(found[1])


def check_list(key: str, value: Any) -> tuple[str, ...]:
    """The setting `leds` or `inputs`, in its plain form."""
    names = [value] if isinstance(value, str) else value
    if not isinstance(names, list | tuple) or len(names) > LINES:
        raise UserError(
            f'{key} must be a list of up to {LINES} pads, as in {key} = ["GP14", "GP15"]'
        )
    return tuple("" if each == "" else f"GP{_number(each)}" for each in names)


def check_baud(baud: int, clock_hz: int) -> None:
    """The UARTs divide a sixteenth of the clock by 1 to 65,535, in 64ths (12.1.7.1)."""
    if not clock_hz / 16 / 65535 <= baud <= clock_hz / 16 * (1 + BAUD_TOLERANCE):
        raise UserError(
            f"the Pico 2's UARTs cannot make {baud} baud from {clock_hz / 1e6:g} MHz: "
            f"lower baud to {clock_hz // 16} or less"
        )


def _check(peripheral: Peripheral, chip: Chip) -> None:
    """Refuses what the RP2350's block cannot do."""
    if peripheral.type not in _TYPES:
        what = f'type = "{peripheral.type}"' if peripheral.type else "RTL of your own"
        raise UserError(f"only our own chip can have {what}; the Pico 2 has {', '.join(_TYPES)}")
    values: dict[str, Any] = dict(peripheral.settings)
    for key, usual, what in (
        ("trip", "none", "a pin that turns a PWM off with no software"),
        ("rs485", False, "a UART that drives a transceiver's enable"),
        ("filter", 0, "a filter on its pins"),
    ):
        if values.get(key, usual) != usual:
            raise UserError(f"only our own chip has {what}: leave out {key}")
    if peripheral.type == "uart":
        check_baud(values["baud"], chip.clock_hz)
    if peripheral.type == "i2c" and not 2000 <= values["frequency"] <= chip.clock_hz // 48:
        raise UserError(
            f"frequency must be 2000 to {min(chip.clock_hz // 48, 10**6)} on the Pico 2"
        )
    if peripheral.type == "pwm":
        _check_pwm(values, chip.clock_hz)
    if peripheral.type == "adc" and values["trigger"]:
        (pwm,) = (each for each in chip.peripherals if each.name == values["trigger"])
        most = 10**9 // (CONVERSION_NS * (values["channels"] + 2))
        if dict(pwm.settings)["frequency"] > most:
            raise UserError(
                f"the Pico 2's ADC can scan these channels {most} times a second at most"
            )


def _check_pwm(values: Mapping[str, Any], clock_hz: int) -> None:
    slowest, fastest = -(-clock_hz // SLOWEST_PWM_CLOCKS), clock_hz // 4
    if not slowest <= values["frequency"] <= fastest:
        raise UserError(f"frequency must be {slowest} to {fastest} on the Pico 2")
    if values["dead_time"] and not (values["complementary"] and values["align"] == "center"):
        raise UserError(
            f"on the Pico 2, a dead_time of {values['dead_time']} ns needs complementary = true "
            'and align = "center"'
        )
    if 2 * values["dead_time"] * values["frequency"] >= 10**9:
        raise UserError("two dead times fill the whole period: lower dead_time or frequency")


def _widths(peripheral: Peripheral) -> dict[str, int]:
    values: dict[str, Any] = dict(peripheral.settings)
    widths = dict.fromkeys(_TYPES[peripheral.type].unit_of, 1)
    for pin, key in (("cs_n", "selects"), ("io", "width")):
        if key in values:
            widths[pin] = values[key]
    if "channels" in values:
        pins = (
            ["in"] if peripheral.type == "adc" else ["out", "out_n"][: 1 + values["complementary"]]
        )
        widths = dict.fromkeys(pins, values["channels"])
    return widths


def _given(peripheral: Peripheral) -> dict[str, tuple[int, ...]]:
    widths, given = _widths(peripheral), {}
    for board, pin, names in peripheral.pads:
        if board != BOARD:
            # Free pads in place of those that the user has wired could drive another output.
            if difflib.get_close_matches(board, (BOARD, "rp2350"), cutoff=0.5):
                raise UserError(f"pads: there is no board '{board}': did you mean '{BOARD}'?")
            continue
        if pin not in widths:
            hint = suggestion(pin, widths) if widths else "its pads are fixed"
            raise UserError(f"pads.{BOARD}: it has no pin '{pin}': {hint}")
        if len(names) != widths[pin]:
            raise UserError(f"pads.{BOARD}: {pin} needs {widths[pin]} pads, not {len(names)}")
        given[pin] = tuple(map(_number, names))
    if peripheral.type == "adc" and not given:
        given["in"] = tuple(FIRST_ANALOG + each for each in _analog(peripheral, ()) if each < 4)
    return given


def _analog(adc: Peripheral, pads: Sequence[int]) -> tuple[int, ...]:
    """Its inputs: those of its pads if it has one for each channel, or else its setting."""
    values: dict[str, Any] = dict(adc.settings)
    if len(pads) == values["channels"]:
        return tuple(pad - FIRST_ANALOG for pad in pads)
    inputs: tuple[int, ...] = values["inputs"]
    if len(set(inputs)) != len(inputs) or len(inputs) != values["channels"]:
        raise UserError(f"inputs must have {values['channels']} different numbers")
    if max(inputs) > THERMOMETER:
        raise UserError(
            f"the Pico 2's ADC has the inputs 0 to {THERMOMETER}, not {max(inputs)}: lower "
            f'channels, or name pads, as in pads.{BOARD} = {{ in = ["GP26"] }}'
        )
    return inputs


class _Board:
    """The pads, the units and the PWM's slices, as they are given out."""

    def __init__(self) -> None:
        self.owners = dict.fromkeys(CONSOLE, "the console")
        self.units: dict[tuple[str, int], str] = {}
        self.slices: dict[int, str] = {}

    def take(self, pad: int, owner: str) -> int:
        if self.owners.get(pad) == owner:
            raise UserError(f"{owner} has GP{pad} twice: move one")
        if pad in self.owners:
            raise UserError(f"{self.owners[pad]} and {owner} are both on GP{pad}: move one")
        self.owners[pad] = owner
        return pad

    def take_free(self, owner: str, usual: Sequence[int], suits: Callable[[int], bool]) -> int:
        for pad in (*usual, *ON_THE_HEADER):
            if pad not in self.owners and suits(pad):
                return self.take(pad, owner)
        raise UserError(f"no free pad of the Pico 2 can be {owner}: choose them in pads.{BOARD}")

    def take_unit(self, peripheral: Peripheral, given: Mapping[str, Sequence[int]]) -> int:
        kind = _TYPES[peripheral.type]
        units = [each for each in kind.units if (peripheral.type, each) not in self.units]
        if not units:
            count = len(kind.units)
            raise UserError(
                f"the Pico 2 has {count} {kind.title}{'s' * (count > 1)} to give, no more"
            )
        for pin, unit_of in kind.unit_of.items():
            for pad in given.get(pin, ()):
                if (unit := unit_of(pad)) not in units:
                    fit = ", ".join(f"GP{each}" for each in ON_THE_HEADER if unit_of(each) in units)
                    raise UserError(f"GP{pad} cannot be its {pin}: choose one of {fit}")
                units = [unit or 0]
        self.units[peripheral.type, units[0]] = peripheral.name
        return units[0]

    def complete(self, peripheral: Peripheral, unit: int, pads: dict[str, tuple[int, ...]]) -> None:
        """Gives free pads to the pins that have none."""
        kind = _TYPES[peripheral.type]
        for pin, width in _widths(peripheral).items():
            if pin not in pads:
                unit_of = kind.unit_of.get(pin)
                fit = [pad for pad in range(PADS) if not unit_of or unit_of(pad) == unit]
                pads[pin] = tuple(
                    self.take_free(f"{peripheral.name}.{pin}", kind.usual, fit.__contains__)
                    for _ in range(width)
                )

    def complete_pwm(self, pwm: Peripheral, pads: dict[str, tuple[int, ...]]) -> None:
        """A slice drives an even pad and the next, and the two that are 16 higher (12.5.2)."""
        widths = _widths(pwm)
        paired, outputs = "out_n" in widths, []

        def is_free(pad: int) -> bool:
            is_ours = self.slices.get(pad // 2 % 8, pwm.name) == pwm.name
            return is_ours and pad % 16 not in outputs

        def suits(pad: int) -> bool:
            has_pair = pad ^ 1 in ON_THE_HEADER and pad ^ 1 not in self.owners
            return is_free(pad) and (has_pair or not paired)

        if "out" not in pads and "out_n" in pads:
            pads["out"] = tuple(self.take(pad ^ 1, f"{pwm.name}.out") for pad in pads["out_n"])
        chosen = []
        for channel in range(widths["out"]):
            pad = (
                pads["out"][channel]
                if "out" in pads
                else self.take_free(f"{pwm.name}.out", (), suits)
            )
            if not is_free(pad):
                raise UserError(f"GP{pad} is on a slice of the PWM that is in use: choose another")
            if paired and "out_n" not in pads:
                self.take(pad ^ 1, f"{pwm.name}.out_n")
            elif paired and pads["out_n"][channel] % 16 != (pad ^ 1) % 16:
                raise UserError(f"out is on GP{pad}, so its out_n must be on GP{pad ^ 1}")
            self.slices[pad // 2 % 8] = pwm.name
            outputs += [pad % 16, (pad ^ 1) % 16][: 1 + paired]
            chosen.append(pad)
        pads["out"] = tuple(chosen)
        if paired:
            pads.setdefault("out_n", tuple(pad ^ 1 for pad in chosen))


def wiring(chip: Chip) -> Wiring:
    """What the user has chosen comes first. The usual LED and inputs get what is left."""
    board, own = _Board(), dict(chip.board_settings)
    lists: dict[str, list[int | None]] = {
        key: [board.take(_number(each), key) if each else None for each in own[key]]
        for key in ("leds", "inputs")
        if key in own
    }
    pads: dict[str, dict[str, tuple[int, ...]]] = {}
    units: dict[str, int] = {}
    analog: tuple[int, ...] = ()
    try:
        for each in chip.peripherals:
            _check(each, chip)
            pads[each.name] = _given(each)
            for pin, given in pads[each.name].items():
                for pad in given:
                    board.take(pad, f"{each.name}.{pin}")
        order = list(_TYPES)
        for each in sorted(chip.peripherals, key=lambda x: (order.index(x.type), not pads[x.name])):
            units[each.name] = board.take_unit(each, pads[each.name])
            if each.type == "pwm":
                board.complete_pwm(each, pads[each.name])
            elif each.type == "adc":
                analog = _analog(each, pads[each.name]["in"])
            else:
                board.complete(each, units[each.name], pads[each.name])
    except UserError as error:
        raise UserError(f"peripheral '{each.name}': {error}") from None
    for key, usual in (("leds", [BOARD_LED]), ("inputs", range(FIRST_INPUT, FIRST_INPUT + LINES))):
        lists.setdefault(key, [None if pad in board.owners else pad for pad in usual])
    leds, inputs = (tuple((lists[key] + [None] * LINES)[:LINES]) for key in ("leds", "inputs"))
    return Wiring(leds, inputs, pads, units, analog)


def mask(pads: Iterable[int | None]) -> int:
    return sum(1 << pad for pad in pads if pad is not None)


def masks(chip: Chip, wired: Wiring, input_pull: str) -> dict[str, int]:
    """The pads that the board treats alike, whichever peripheral has them."""

    def where(key: str, value: str) -> int:
        found = (each.name for each in chip.peripherals if (key, value) in each.settings)
        return mask(pad for name in found for pad in wired.all_pads(name))

    return {
        "LED_PINS": mask(wired.leds),
        "INPUT_PINS": mask(wired.inputs),
        "PULLED_DOWN_PINS": where("pull", "down") | mask(wired.inputs) * (input_pull == "down"),
        "LOW_AT_END": where("active", "high"),
        "HIGH_AT_END": where("active", "low"),
        "RELEASED_AT_END": where("on_halt", "release"),
    }


def to_text(wired: Wiring) -> str:
    """A line for each peripheral, so that the user can wire it."""
    lines = []
    for name, pins in wired.pads.items():
        parts = (
            f"{pin} {' '.join(f'GP{pad}' for pad in pads)}" for pin, pads in pins.items() if pads
        )
        lines.append(f"{name:<14}{', '.join(parts) or 'on the board'}\n")
    return "".join(lines)
