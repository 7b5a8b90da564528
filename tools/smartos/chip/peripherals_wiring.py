"""Connects each port of the user's modules: to the bus, by its name, or to the chip's pins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from smartos.chip import peripherals_source
from smartos.chip.peripherals import Peripheral
from smartos.chip.peripherals_source import Port
from smartos.host.errors import UserError, suggestion

MOST_PINS = 64  # in each direction

# A port's name, which may have `wb_` before it; its width; and the signal that it gets in
# user_peripherals.sv.j2, where @ stands for the prefix of one peripheral's own signals.
_BUS: Mapping[str, tuple[int, str]] = {
    "clk_i": (1, "clk_i"),
    "rst_i": (1, "rst_i"),
    "cyc_i": (1, "@cyc"),
    "stb_i": (1, "@stb"),
    "we_i": (1, "req_i.we"),
    "adr_i": (0, "@offset"),
    "sel_i": (4, "req_i.sel"),
    "dat_i": (32, "req_i.dat"),
    "dat_o": (32, "@data"),
    "ack_o": (1, "@ack"),
    "err_o": (1, "@err"),
    "stall_o": (1, "@stall"),
    "irq_o": (1, "@irq"),
    "halt_i": (1, "halt_i"),
    "quiet_o": (1, "@quiet"),
}
_NEEDED = ("clk_i", "stb_i", "ack_o")


@dataclass(frozen=True)
class Pin:
    """A port of a module, as a range of the chip's `user_pins_i` or `user_pins_o`."""

    name: str  # peripheral.port
    output: bool
    low: int
    width: int


@dataclass(frozen=True)
class Wired:
    peripheral: Peripheral
    connections: tuple[tuple[str, str], ...]  # each port, and its signal
    pins: tuple[Pin, ...]

    @property
    def roles(self) -> set[str]:
        return {signal[1:] for _, signal in self.connections if signal.startswith("@")}


def wire(peripherals: Sequence[Peripheral]) -> list[Wired]:
    found: list[Wired] = []
    for each in peripherals:
        try:
            taken = [pin for earlier in found for pin in earlier.pins]
            found.append(_wire(each, peripherals_source.ports(each), taken))
        except UserError as error:
            raise UserError(f"peripheral '{each.name}': {error}") from None
    return found


def pins(peripherals: Sequence[Peripheral], output: bool) -> list[Pin]:
    """The pins of one direction, from bit 0 up."""
    return [pin for each in wire(peripherals) for pin in each.pins if pin.output == output]


def _wire(peripheral: Peripheral, ports: Mapping[str, Port], taken: Sequence[Pin]) -> Wired:
    signals: dict[str, str] = {}
    own: list[Pin] = []
    for name in peripheral.pins:
        if name not in ports:
            raise UserError(f"pins: the module has no port '{name}': {suggestion(name, ports)}")
        own.append(pin := _pin(f"{peripheral.name}.{name}", ports[name], [*taken, *own]))
        signals[name] = f"pins_{'o' if pin.output else 'i'}[{pin.low}+:{pin.width}]"
    roles = {}
    for name, port in ports.items():
        if name in signals:
            continue
        role = name.lower().removeprefix("wb_")
        if role in _BUS and role not in roles:
            roles[role], signals[name] = name, _bus_signal(name, role, port)
        elif port.direction == "output":
            signals[name] = ""
        else:
            known = [each if each[:3] in ("clk", "rst", "hal") else f"wb_{each}" for each in _BUS]
            hint = suggestion(name, [each for each in known if each.endswith("_i")])
            raise UserError(
                f"nothing drives port '{name}': list it in `pins`, or rename it; {hint}"
            )
    for role in _NEEDED:
        if role not in roles:
            raise UserError(f"the module needs a port {role} or wb_{role}")
    if peripheral.irq and "irq_o" not in roles:
        raise UserError("irq is true, but the module has no port irq_o")
    return Wired(peripheral, tuple(signals.items()), tuple(own))


def _bus_signal(name: str, role: str, port: Port) -> str:
    width, signal = _BUS[role]
    direction = "input" if role.endswith("_i") else "output"
    if port.direction != direction:
        raise UserError(f"port '{name}' must be a plain {direction}")
    if role == "adr_i":
        if port.low < 0 or port.high > 31:
            raise UserError(f"port '{name}' must be a range within [31:0]")
        return f"{signal}[{port.high}:{port.low}]"
    if port.width != width:
        raise UserError(f"port '{name}' has {port.width} bits, and must have {width}")
    return signal


def _pin(name: str, port: Port, taken: Sequence[Pin]) -> Pin:
    if port.direction == "inout":
        raise UserError(f"pin {name} is an inout: make it an input, an output and an enable")
    if port.direction == "array":
        raise UserError(f"pin {name} is an unpacked array: make it a vector")
    output = port.direction == "output"
    low = sum(pin.width for pin in taken if pin.output == output)
    if low + port.width > MOST_PINS:
        raise UserError(f"with {name} there are more than {MOST_PINS} {port.direction} pins")
    return Pin(name, output, low, port.width)
