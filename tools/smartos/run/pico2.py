"""The board `pico2`: the model of the Raspberry Pi Pico 2 in sim/rp2350, which boots a UF2 file."""

import json
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from smartos.build import pico2_model, uf2
from smartos.chip import models_wiring, peripherals_wiring, pico2, pico2_pins
from smartos.chip.settings import Chip
from smartos.host import outputs, progress
from smartos.program import elf, names
from smartos.run import simulation, world
from smartos.run.outcome import Outcome, Refusal, RunOptions, Streams

TOOLS = pico2_model.TOOLS
UNSUPPORTED = (
    "--arbiter",
    "--memory",
    "--gdb",
    "--trace",
    "--timeline",
    "--report",
    "--stats",
    "--check-bounds",
    "--profile",
    "--wave",
    "--scope",
    "--window",
    "--coverage",
)

_ENABLES = 32  # added to a GP's number for its output enable: see sim/rp2350/board.h


def _with_wired_models(chip: Chip) -> Chip:
    """Without those of the flash, which is the board's own, and has no pins to wire them to."""
    flashes = {each.name for each in chip.peripherals if each.type == "flash"}
    return replace(chip, models=tuple(each for each in chip.models if each.bus not in flashes))


def prepare(chip: Chip) -> Path:
    wired = _with_wired_models(chip)
    for each in chip.models:
        if each not in wired.models:
            progress.note(f"model '{each.name}' is not used: the Pico 2's own flash starts erased")
    world.prepare(wired)
    return pico2_model.prepare()


def _port(chip: Chip, output: bool) -> list[int | None]:
    """The GP of each bit of the peripherals' pins, as our own chip numbers them."""
    pads, pins = pico2.wiring(chip).pads, peripherals_wiring.pins(chip.peripherals, output)
    port: list[int | None] = [None] * max((pin.low + pin.width for pin in pins), default=0)
    for pin in pins:
        owner, _, name = pin.name.partition(".")
        plain = name.removesuffix("_oe")
        for index, pad in enumerate(pads[owner].get(plain, ())):
            port[pin.low + index] = pad + _ENABLES * (name != plain)
    return port


def _driven(chip: Chip, options: RunOptions) -> int:
    """The GPs that a file or a model holds. The others are left to their pads' pulls."""
    pins, inputs = _port(chip, output=False), pico2.wiring(chip).inputs
    pads = dict(enumerate(pins)) | dict(enumerate(inputs, models_wiring.GPIO_BIT))
    ends = (each.end for model in chip.models for each in models_wiring.connections(model, chip))
    driven = [pads.get(net.input) for end in ends if isinstance(end, tuple) for net in end]
    driven += pins if options.pin_input is not None else ()
    driven += inputs if options.gpio_input is not None else ()
    return pico2_pins.mask(set(driven))


def _listed(pads: Iterable[int | None]) -> str:
    return ",".join("-" if pad is None else str(pad) for pad in pads)


def command_line(
    executable: Path, program: elf.Program, chip: Chip, options: RunOptions, scratch: Path
) -> list[str]:
    """Writes the model's input files into `scratch`, and says how to start it."""
    outputs.write(scratch / "uf2", uf2.of(program, prints_faults=False))
    chip, wiring = _with_wired_models(chip), pico2.wiring(chip)
    values: dict[str, object] = {name: scratch / name for name in ("uf2", "outcome", "dump")}
    values |= {
        "baud": chip.baud,
        "leds": _listed(wiring.leds),
        "inputs": _listed(wiring.inputs),
        "pin-outputs": _listed(_port(chip, output=True)),
        "pin-inputs": _listed(_port(chip, output=False)),
        "analog": _listed(pico2_pins.FIRST_ANALOG + each for each in wiring.analog),
        "driven": _driven(chip, options),
        "led-word": names.find(program, names.Symbol.PICO2_LEDS),
    }
    return [str(executable), *simulation.bench_arguments(values, chip, options, scratch)]


def read_outcome(scratch: Path) -> Outcome:
    refusal = json.loads((scratch / "outcome").read_text()).get("refusal")
    return replace(simulation.read_outcome(scratch), refusal=refusal and Refusal(**refusal))


def execute(
    executable: Path,
    program: elf.Program,
    chip: Chip,
    options: RunOptions,
    streams: Streams,
    scratch: Path,
) -> Outcome:
    simulation.call(command_line(executable, program, chip, options, scratch), streams, scratch)
    return read_outcome(scratch)
