"""`smartos load`: new firmware for a running board. Standard output is the board's console."""

import argparse
import contextlib
import tempfile
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from smartos.build import application, firmware, uf2
from smartos.chip import features, pico2, pico2_pins
from smartos.chip.settings import Chip, schema
from smartos.commands import options
from smartos.fpga import boards, images, loader, monitor, postmortem
from smartos.fpga.identity import Identity
from smartos.host import external, outputs, progress
from smartos.host.errors import EXIT_FAULT, UserError
from smartos.host.units import parse_time
from smartos.pico2 import drive
from smartos.pico2 import postmortem as pico2_postmortem
from smartos.program import elf
from smartos.run import runner


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_sources(parser, default="none, with --erase-firmware")
    time, add = options.checked(parse_time), parser.add_argument
    add("--port", type=Path, metavar="DEVICE", help="the serial port, such as /dev/ttyUSB1")
    about = "soc, our own chip on an FPGA board (default), or pico2, a Pico 2 in BOOTSEL mode"
    add("--board", type=str.lower, choices=("soc", pico2.BOARD), help=about)
    add("--drive", type=Path, metavar="DIR", help="where the Pico 2 is mounted (default: search)")
    add(
        "--baud",
        type=options.checked(schema()["baud"].check),
        metavar="N",
        help=f"the board's rate (default: that of the application, then {boards.BAUD})",
    )
    either = parser.add_mutually_exclusive_group().add_argument
    either("--flash", action="store_true", help="also store it, so that it survives a power cycle")
    either(
        "--erase-firmware",
        action="store_true",
        help="erase what --flash stored, so that the bitstream's application starts at power-up",
    )
    add("--time", type=time, metavar="T", help="show the console for this long, then exit 0")
    add(
        "--timeout",
        type=time,
        default=parse_time("3s"),
        metavar="T",
        help="how long the boot loader may be silent, or a Pico 2's drive missing (default: 3s)",
    )
    add(
        "--backtrace",
        action=argparse.BooleanOptionalAction,
        help="whether to read the stack after a fault, which resets our own chip "
        "(default: unless that would undo a fault hook's outputs)",
    )


def _load(path: Path, defines: Sequence[str], cores: int) -> runner.Job:
    if runner.is_elf(path):
        return runner.load(path, {}, defines)
    loaded = application.load(path, {}, defines, {"cores": cores, "baud": boards.BAUD})
    return runner.Job(loaded, loaded.chip, "soc")


def _check(name: Path, chip: Chip, board: Identity, is_built: bool) -> None:
    """Refuses firmware for a chip that the board does not contain."""
    wanted = Identity.of(chip)
    if wanted.cores > board.cores:
        raise UserError(f"{name} is for {wanted.cores} cores, but the board has {board.cores}")
    if wanted.peripherals not in ("", board.peripherals):
        raise UserError(f"the board lacks the peripherals of {name}: run `smartos synth` on it")
    if not is_built:
        return
    # How much of the ROM it fills is checked when its image is made.
    unfit = [
        key for key in ("bank", "shared_ram", "ipc_ram") if chip.sizes()[key] > board.sizes()[key]
    ]
    if wanted.clock_hz != board.clock_hz:
        unfit.append("clock_hz")
    if unfit:
        raise UserError(
            f"{name} was built for {unfit[0]} = {getattr(wanted, unfit[0])}, but the board has "
            f"{getattr(board, unfit[0])}: give its sources, and it is built for the board"
        )


def _check_features(name: Path, needed: Collection[str], board: Identity, remedy: str) -> None:
    """Refuses firmware that would use what the board's cores do not have."""
    missing = set(needed) - set(board.features)
    if asked := [
        each.setting for each in features.known() if each.setting and each.name in missing
    ]:
        remedy = f"build it without {asked[0]} = true"
    if missing:
        raise UserError(
            f"{name} needs {features.describe(missing)}, which the board's cores lack: "
            f"{remedy}, or make a new bitstream with `smartos synth`"
        )


def _program(arguments: argparse.Namespace, board: Identity) -> elf.Program:
    job = _load(arguments.app, arguments.defines, board.cores)
    subject, remedy = job.subject, "take that out of its -march"
    if isinstance(subject, application.Application):
        _check(arguments.app, job.chip, board, is_built=False)
        chip = replace(job.chip, clock_hz=board.clock_hz, baud=board.baud)
        chip = features.limited(chip.resized(board.sizes()), board.features)
        subject = replace(subject, chip=chip)
    elif subject.board == "soc":
        remedy = "give its sources, or build it with portable = true"
        if job.chip.fpu:  # first, since its sources would be refused too
            _check_features(arguments.app, subject.features, board, remedy)
        _check(arguments.app, job.chip, board, is_built=True)
    try:
        program = images.program(subject, progress.write)
    except UserError as error:
        if "too big" not in str(error):
            raise
        raise UserError(f"{error}\nThe board's sizes change only with `smartos synth`.") from None
    _check_features(arguments.app, program.features, board, remedy)
    return program


def _check_flash(board: Identity) -> None:
    if not board.flash:
        raise UserError(
            "the board's bitstream has no flash, or a boot loader from before --flash: add a "
            '[[peripheral]] with type = "flash" to smartos.toml, and run `smartos synth`. '
            "The board's reset button starts its old application again."
        )


def _erase(port: loader.Port, board: Identity, timeout: float) -> None:
    _check_flash(board)
    loader.erase(port, timeout)
    progress.note("erased the stored firmware: the next power-up starts the bitstream's own")


def _private_copy(program: elf.Program, stack: contextlib.ExitStack) -> elf.Program:
    """For the lines of a fault that comes after the next build."""
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="smartos-"))) / "app.elf"
    outputs.write(copy, program.image)
    return replace(program, path=copy)


def _load_pico2(arguments: argparse.Namespace, timeout: float) -> int:
    if arguments.erase_firmware or arguments.app is None:
        raise UserError(
            "a Pico 2 keeps the last APP that it was given: give one, and no --erase-firmware"
        )
    settings = {"baud": arguments.baud} if arguments.baud else {}
    job = runner.load(arguments.app, settings, arguments.defines, pico2.BOARD)
    program = images.program(job.subject, progress.write, pico2.BOARD)
    progress.write(pico2_pins.to_text(pico2.wiring(job.chip)))
    image, place = uf2.of(program), drive.find(arguments.drive, timeout)
    with contextlib.ExitStack() as stack:
        program, port = _private_copy(program, stack), None
        if arguments.port:  # before the board starts, so that its first line is not lost
            port = stack.enter_context(
                contextlib.closing(loader.Port(arguments.port, job.chip.baud))
            )
        drive.copy(place, image)
        then = "Ctrl-C leaves it running" if port else "--port would show its console"
        progress.note(f"copied {len(uf2.flash_image(program)):,} bytes to {place}; {then}")
        if not port:
            return 0
        end = monitor.follow(port, b"", None if arguments.time is None else arguments.time / 1e9)
        if isinstance(end, int):
            return end
        progress.write(
            pico2_postmortem.report(port, program, end.console, arguments.backtrace, timeout)
        )
        return EXIT_FAULT


def main(arguments: argparse.Namespace) -> int:
    timeout = arguments.timeout / 1e9
    if runner.board_of(arguments.app, arguments.board) == pico2.BOARD:
        return _load_pico2(arguments, timeout)
    if arguments.drive:
        raise UserError(f"--drive is for a Pico 2: add --board {pico2.BOARD}")
    if not arguments.port:
        raise UserError("the following arguments are required: --port")
    if arguments.app is None:
        if not arguments.erase_firmware:
            raise UserError("give the APP to load: a folder, a source file or an ELF file")
        with contextlib.closing(loader.Port(arguments.port, arguments.baud or boards.BAUD)) as port:
            _erase(port, loader.greet(port, timeout), timeout)
        return 0

    # What can fail without the board does, before the board's application is stopped.
    job = _load(arguments.app, arguments.defines, schema()["cores"].default)
    external.require(*firmware.TOOLS)
    baud = arguments.baud or job.chip.baud
    if isinstance(job.subject, elf.Program) and not job.subject.board:
        baud = arguments.baud or boards.BAUD

    with contextlib.ExitStack() as stack:
        port = stack.enter_context(contextlib.closing(loader.Port(arguments.port, baud)))
        # The application's rate may be meant for the simulator, as an ELF file's usually is.
        board = loader.greet(port, timeout, [] if arguments.baud else [boards.BAUD])
        if arguments.flash:
            _check_flash(board)
        program = _program(arguments, board)
        copy = _private_copy(program, stack)
        image = images.application_rom(program, board.rom)
        if arguments.erase_firmware:
            _erase(port, board, timeout)
            loader.greet(port, timeout)
        first = loader.send(port, image, timeout, store=arguments.flash)
        done = "stored and started" if arguments.flash else "started"
        progress.note(f"{done} {len(image):,} bytes on {arguments.port}; Ctrl-C leaves it running")
        seconds = None if arguments.time is None else arguments.time / 1e9
        end = monitor.follow(port, first, seconds)
        if isinstance(end, int):
            return end
        wanted = arguments.backtrace
        progress.write(postmortem.report(port, board, copy, end.console, wanted, timeout))
        return EXIT_FAULT
