"""The board `soc`: the chip's own RTL under Verilator."""

import json
import signal
import struct
import subprocess
from dataclasses import asdict
from pathlib import Path

from smartos.build import simulator, verilator
from smartos.chip import peripherals_wiring
from smartos.chip.settings import Chip
from smartos.host import outputs, process
from smartos.host.errors import UserError
from smartos.program import elf
from smartos.program.memory import Memory
from smartos.run import world
from smartos.run.outcome import CoreState, Outcome, RunOptions, Streams

TOOLS = verilator.TOOLS
UNSUPPORTED = ()
STOP_SECONDS = 5  # for the simulator to finish its files once it is told to stop
SCRIPT_KEYS, SCRIPT_PINS = "keys", "pins.json"  # in a script's folder
_EDGE = struct.Struct("<IIQ")  # see sim/devices/edges.h


def prepare(chip: Chip) -> Path:
    world.prepare(chip)
    return simulator.prepare(chip)


def command_line(
    executable: Path, program: elf.Program, chip: Chip, options: RunOptions, scratch: Path
) -> list[str]:
    """Writes the simulator's input files into `scratch`, and says how to start it."""
    outputs.write(scratch / "image", Memory(program.blocks()).to_records())
    return [str(executable), *_arguments(program, chip, options, scratch)]


def execute(
    executable: Path,
    program: elf.Program,
    chip: Chip,
    options: RunOptions,
    streams: Streams,
    scratch: Path,
) -> Outcome:
    call(command_line(executable, program, chip, options, scratch), streams, scratch)
    return read_outcome(scratch)


def call(command: list[str], streams: Streams, scratch: Path) -> None:
    with subprocess.Popen(
        command, stdin=streams.stdin, stdout=streams.stdout, preexec_fn=process.end_with_parent
    ) as child:
        try:
            child.wait()
        except BaseException:
            stop(child)
            raise
    check_status(child.returncode, scratch)


def check_status(status: int, scratch: Path | None = None) -> None:
    if status == -signal.SIGPIPE:
        raise BrokenPipeError
    if status == world.FAILED and scratch and (message := world.failure(scratch)):
        raise UserError(message)
    if status:
        how = (
            f"signal {-status} ({signal.strsignal(-status)})" if status < 0 else f"status {status}"
        )
        raise UserError(f"the simulator ended with {how}")


def stop(child: subprocess.Popen[bytes]) -> None:
    child.send_signal(signal.SIGINT)
    try:
        child.wait(STOP_SECONDS)
    except subprocess.TimeoutExpired:
        pass
    finally:
        child.kill()


def _arguments(program: elf.Program, chip: Chip, options: RunOptions, scratch: Path) -> list[str]:
    values: dict[str, object] = {name: scratch / name for name in ("image", "outcome", "dump")}
    if not program.board:
        values |= {"entry": program.entry, "tohost": program.symbols.get("tohost")}
    if chip.peripherals:
        values["data-folder"] = chip.peripherals[0].folder
    if options.coverage:
        values["edges"] = scratch / "edges"
    if options.script:
        values["script"] = scratch / SCRIPT_KEYS
        both = [pin for each in peripherals_wiring.wire(chip.peripherals) for pin in each.pins]
        outputs.write(scratch / SCRIPT_PINS, json.dumps([asdict(pin) for pin in both]))
    return bench_arguments(values, chip, options, scratch)


def bench_arguments(
    own: dict[str, object], chip: Chip, options: RunOptions, scratch: Path
) -> list[str]:
    """A board's `own` options, and those for time, seeds, pins and models."""
    values = own | {"seed": options.seed, "until": options.until_ns, "gpio-log": options.gpio_log}
    pin_input = options.pin_input
    if rest := peripherals_wiring.rest(chip.peripherals):
        pin_input = ((0, rest), *(pin_input or ()))
    for name, rows in (("gpio-input", options.gpio_input), ("pin-input", pin_input)):
        if rows is not None:
            values[name] = changes = scratch / name
            outputs.write(changes, b"".join(struct.pack("<QQ", *row) for row in rows))
    if pins := peripherals_wiring.pins(chip.peripherals, output=True):
        values["pin-names"] = ",".join(f"{pin.name}:{pin.width}" for pin in pins)
        values["pin-log"] = options.pin_log
    values |= world.arguments(chip, scratch, options.curves)
    pairs = [(f"--{name}", str(value)) for name, value in values.items() if value is not None]
    flags = ["--past-stuck"] * (options.time_ns is not None) + ["--jitter"] * options.jitter
    return [*(word for pair in pairs for word in pair), *flags, *options.extra]


def read_outcome(scratch: Path) -> Outcome:
    facts = json.loads((scratch / "outcome").read_text())
    cores = tuple(
        CoreState(
            core["pc"],
            tuple(core["regs"]),
            bool(core["asleep"]),
            core["instructions"],
            tuple(core["other_set"]),
        )
        for core in facts["cores"]
    )
    memory = Memory.from_records((scratch / "dump").read_bytes())
    ending = facts["reason"], facts["code"], facts["cycles"], facts["time_ns"]
    counted = (scratch / "edges").read_bytes() if (scratch / "edges").exists() else b""
    edges = {(start, end): count for start, end, count in _EDGE.iter_unpack(counted)}
    return Outcome(*ending, cores, memory, facts["line_open"], edges)
