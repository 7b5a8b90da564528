"""From a path to a result: load, build, run on a board, and say what the outcome means."""

import contextlib
import importlib
import subprocess
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol, cast

from smartos.build import application, firmware
from smartos.chip import features, models, peripherals, pico2
from smartos.chip.settings import Chip, check, make_chip
from smartos.host import external, outputs, process, progress
from smartos.host.errors import EXIT_FAULT, EXIT_INTERRUPTED, EXIT_TIMEOUT, UserError
from smartos.host.units import format_time
from smartos.program import elf, names
from smartos.run.outcome import Outcome, RunOptions, Streams

BOARDS = {"soc": "simulation", "qemu": "qemu", "pico2": "pico2"}
PROGRAM_COPY = "program.elf"  # in the folder of a run


class Board(Protocol):
    """What the module of each board in BOARDS provides."""

    TOOLS: Sequence[str]
    UNSUPPORTED: Sequence[str]  # options of `run` that cannot work on it

    def prepare(self, chip: Chip) -> Path: ...

    def execute(
        self,
        executable: Path,
        program: elf.Program,
        chip: Chip,
        options: RunOptions,
        streams: Streams,
        scratch: Path,
    ) -> Outcome: ...


@dataclass(frozen=True)
class Job:
    """Something to run, and what to run it on."""

    subject: application.Application | elf.Program
    chip: Chip
    board: str

    def inputs(self) -> list[Path]:
        """The user's files that it is made from."""
        rtl = [path for each in self.chip.peripherals for path in each.sources]
        rtl += [path for each in self.chip.models for path in each.files()]
        if isinstance(self.subject, elf.Program):
            return [*rtl, self.subject.path, self.subject.path.with_name(application.SETTINGS_FILE)]
        return [*rtl, *self.subject.sources, self.subject.folder / application.SETTINGS_FILE]


@dataclass(frozen=True)
class Result:
    exit: int
    output: bytes  # the console's, if it was captured
    message: str  # for standard error
    outcome: Outcome
    program: elf.Program


def board_module(name: str) -> Board:
    return cast(Board, importlib.import_module(f"smartos.run.{BOARDS[name]}"))


def load(
    path: Path, settings: Mapping[str, Any], defines: Sequence[str] = (), board: str | None = None
) -> Job:
    """The job of running a folder, a source file or an ELF file, with these settings on top."""
    if not is_elf(path):
        loaded = application.load(path, settings, defines, board=board)
        return Job(loaded, loaded.chip, board or "soc")
    program = elf.load(path)
    if defines:
        raise UserError(f"-D cannot change {path}, which is built already: give its sources")
    if program.board and "placement" in settings:
        raise UserError(
            f"--placement cannot change {path}, which is built already: give its sources"
        )
    recorded = {**program.settings, "board": program.board or "soc"}
    for name, wanted in {**check(settings), "board": board}.items():
        if wanted is not None and recorded.get(name, wanted) != wanted:
            raise UserError(
                f"{path} was built for {name} = {recorded[name]}, but --{name} asks for {wanted}: "
                "leave the option out, or build it again"
            )
    if recorded["board"] not in BOARDS:
        raise UserError(f"{path} was built for the unknown board '{program.board}'")
    if unknown := program.features - {each.name for each in features.known()}:
        raise UserError(
            f"{path} needs {features.describe(unknown)}, which this release's core lacks: "
            "build it again"
        )
    chip = _chip_of(program, settings)
    if recorded["board"] == "soc":
        elf.check_fits(program, chip)
    return Job(program, chip, recorded["board"])


def _chip_of(program: elf.Program, settings: Mapping[str, Any]) -> Chip:
    """The chip that a program records. A bare one records none: it follows its folder's file."""
    folder = program.path.parent
    if not program.board and (file := application.settings_file(folder)):
        return application.read_settings(file, settings, chip_only=True).chip
    if program.board == pico2.BOARD:
        _, own = pico2.split(program.board_settings or {})
        chip = pico2.make_chip({**program.settings, **settings}, own)
    else:
        chip = make_chip(**{**program.settings, **settings})
    try:
        chip = replace(chip, peripherals=peripherals.recorded(program.peripherals, folder))
        return replace(chip, models=models.recorded(program.models, folder))
    except UserError as error:
        message = f"{program.path} was built for a chip with {error}; build it again"
        raise UserError(message) from None


def board_of(path: Path | None, asked: str | None) -> str:
    """The board that was asked for, or else the one that an ELF file was built for."""
    return asked or (path and is_elf(path) and elf.load(path).board) or "soc"


def is_elf(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return path.suffix.lower() == ".elf" or file.read(len(elf.MAGIC)) == elf.MAGIC


def run(
    job: Job,
    options: RunOptions,
    streams: Streams,
    warn: Callable[[str], object] = len,
    execute: Callable[..., Outcome] | None = None,
    prepare: Callable[[Chip], Path] | None = None,
) -> Result:
    """Builds the firmware and the board side by side, and runs. `warn` gets compiler warnings, and
    `execute` and `prepare` take the place of the board's."""
    board = board_module(job.board)
    execute, prepare = execute or board.execute, prepare or board.prepare
    program = job.subject
    external.require(*board.TOOLS, *(() if isinstance(program, elf.Program) else firmware.TOOLS))
    with process.background(lambda: prepare(job.chip)) as executable:
        if isinstance(program, application.Application):
            built = firmware.build(program, job.board)
            warn(built.warnings)
            program = built.program

    with contextlib.ExitStack() as stack:
        scratch = options.script or Path(
            stack.enter_context(tempfile.TemporaryDirectory(prefix="smartos-"))
        )
        copy, console = _private_copy(program, options, scratch), scratch / "console"
        if streams.stdout == subprocess.PIPE:
            streams = replace(streams, stdout=stack.enter_context(outputs.create(console)))
        outcome = execute(executable.result(), copy, job.chip, options, streams, scratch)
        outcome = replace(outcome, memory=outcome.memory.over(copy.blocks()))
        if outcome.is_line_open and streams.stdout is None:
            progress.after_open_line()
        if options.coverage:
            from smartos.run import coverage, lcov

            covered = coverage.measure(program, outcome.edges)
            outputs.write(options.coverage, lcov.to_text(covered))
            if not covered:
                progress.note(
                    f"{options.coverage} is empty: the program has no line information, or its "
                    "sources are no longer where it was built"
                )
        status, message = conclude(copy, outcome, options)
        output = console.read_bytes() if console.exists() else b""
        return Result(status, output, message, outcome, program)


def _private_copy(program: elf.Program, options: RunOptions, scratch: Path) -> elf.Program:
    """A copy of the program that no other build can change during the run."""
    path = scratch / PROGRAM_COPY
    # A program with no periodic task may have lost the constant to the linker.
    flag = names.spelling(program, names.Symbol.FAIL_ON_MISS)
    if options.fail_on_miss and flag in program.symbols:
        outputs.write(path, program.patched(flag, 1))
        return elf.load(path)
    outputs.write(path, program.image)
    return replace(program, path=path)


def conclude(program: elf.Program, outcome: Outcome, options: RunOptions) -> tuple[int, str]:
    """The exit status, and the lines for standard error."""
    if outcome.reason == "exit":
        return outcome.code & 0xFF, ""
    if outcome.reason == "tohost":
        failure = f"failed: the program wrote {outcome.code:#x} to tohost\n"
        return (0, "") if outcome.code == 1 else (1, failure)
    if outcome.reason == "interrupted":
        return EXIT_INTERRUPTED, ""
    if outcome.refusal:
        from smartos.run import refusals

        return EXIT_FAULT, refusals.describe(program, outcome.refusal)
    if outcome.reason != "time":
        return EXIT_FAULT, _describe(program, outcome)
    if options.timeout_ns is None or options.until_ns == options.time_ns:
        return 0, ""
    if options.script and outcome.time_ns < options.timeout_ns:  # the script has ended the run
        return 0, ""
    headline = f"timeout: not finished after {format_time(options.timeout_ns)}\n"
    return EXIT_TIMEOUT, headline + _describe(program, outcome)


def _describe(program: elf.Program, outcome: Outcome) -> str:
    """The kernel's report or, for a program without one, where each core is."""
    damage = ""
    if program.board:
        from smartos.run import faults

        try:
            return faults.describe(program, outcome).rstrip("\n") + "\n"
        except Exception as error:  # the parser lets out errors of many types on a broken file
            damage = f"the program's debug data cannot be read ({error!r}): build it again\n"
    headlines = {"stuck": "fault: stuck\n", "fault": f"fault: code {outcome.code:#x}\n"}
    cores = "".join(
        f"core {number}: {'asleep' if core.asleep else 'running'} at {core.pc:#010x}\n"
        for number, core in enumerate(outcome.cores, 1)
    )
    return headlines.get(outcome.reason, "") + cores + damage
