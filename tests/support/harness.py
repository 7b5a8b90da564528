"""Builds and runs test programs. A program is a path, or the text of a source file."""

import csv
import io
import os
import subprocess
import tempfile
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from smartos.build import firmware
from smartos.chip import generate, isa
from smartos.chip.settings import make_chip, schema
from smartos.host import cache as build_cache
from smartos.host import external, process
from smartos.host.paths import ROOT
from smartos.host.units import parse_time
from smartos.program import elf
from smartos.run import gpio_input as gpio_csv
from smartos.run import runner
from smartos.run.outcome import Outcome, RunOptions, Streams

TARGET_FLAGS = (*isa.base().gcc_flags(), "--specs=picolibc.specs")
COMMAND_SECONDS = 900  # only so that a hang ends


@dataclass(frozen=True)
class Run:
    exit: int
    output: bytes
    stderr: str
    outcome: Outcome
    program: elf.Program
    logs: dict

    @property
    def stdout(self):
        return self.output.decode(errors="replace")

    def rows(self, log):
        """The rows of a CSV log, as dictionaries of text."""
        return list(csv.DictReader(io.StringIO(self.logs[log].decode())))

    @property
    def gpio(self):
        """The time and the LEDs at each change."""
        return [(int(row["time_ns"]), int(row["leds"], 16)) for row in self.rows("gpio")]

    def word(self, symbol, index=0):
        """A word of the program's memory when the run ended."""
        return self.outcome.memory.word(self.program.symbols[symbol] + 4 * index)

    def __repr__(self):
        return f"exit {self.exit} ({self.outcome.reason}): {self.stdout[-2000:]}{self.stderr}"


@cache
def _scratch():
    """A folder that lasts as long as this process."""
    return tempfile.TemporaryDirectory(prefix="smartos-tests-")


def _as_path(program, name):
    if isinstance(program, Path):
        return program
    path = Path(_scratch().name) / build_cache.digest(program) / name
    generate.write(path.parent, {name: program})
    return path


def _load(program, settings, defines, cflags, board):
    job = runner.load(_as_path(program, "main.c"), settings, defines, board)
    if not cflags:
        return job
    return replace(job, subject=replace(job.subject, cflags=(*job.subject.cflags, *cflags)))


def build_app(program, *, defines=(), cflags=(), board="soc", **settings):
    """The ELF file of an application."""
    job = _load(program, settings, defines, cflags, board)
    return firmware.build(job.subject, board).program.path


def build_bare(program, *, defines=(), cflags=(), **settings):
    """The ELF file of assembly, or of a list of sources, without the kernel: see bare.ld.j2."""
    programs = program if isinstance(program, list | tuple) else [program]
    sources = [_as_path(each, "main.S") for each in programs]
    chip = make_chip(**settings)
    folder = Path(tempfile.mkdtemp(dir=_scratch().name))
    script = generate.render("tests/support/bare.ld.j2", chip=chip)
    generate.write(folder, generate.headers(chip) | {"link.ld": script})
    flags = ["-O2", "-g", "-Wall", "-Wextra", "-Werror", f"-I{folder}/include", f"-I{ROOT}/tests"]
    flags += ["-nostartfiles", f"-T{folder}/link.ld", "-Wl,--no-gc-sections,--undefined=tohost"]
    flags += [*(f"-D{each}" for each in defines), *cflags]
    compiler = external.path("riscv-gcc")
    target = [*isa.of(chip).gcc_flags(), "--specs=picolibc.specs"]
    process.run([compiler, *target, *flags, *sources, "-o", folder / "bare.elf"])
    return folder / "bare.elf"


def run_app(
    program,
    *,
    defines=(),
    cflags=(),
    board=None,
    time=None,
    timeout=None,
    seed=None,
    stdin=b"",
    gpio_input=None,
    fail_on_miss=False,
    sim=(),
    logs=(),
    **settings,
):
    """Runs an application or an ELF file. `logs` names the `--NAME-log` files to keep."""
    job = _load(program, settings, defines, cflags, board)
    if isinstance(gpio_input, Path):
        gpio_input = gpio_csv.load(gpio_input)
    options = RunOptions(
        time_ns=parse_time(time) if isinstance(time, str) else time,
        timeout_ns=parse_time(timeout) if isinstance(timeout, str) else timeout,
        seed=seed,
        fail_on_miss=fail_on_miss,
        gpio_input=None if gpio_input is None else tuple(gpio_input),
    )
    with tempfile.TemporaryDirectory() as name:
        files = {log: Path(name) / f"{log}.log" for log in logs}
        extra = [*sim, *(word for log in logs for word in (f"--{log}-log", files[log]))]
        (Path(name) / "stdin").write_bytes(stdin.encode() if isinstance(stdin, str) else stdin)
        with (Path(name) / "stdin").open("rb") as console:
            options = replace(options, extra=tuple(map(str, extra)))
            result = runner.run(job, options, Streams.captured(console))
        kept = {log: path.read_bytes() for log, path in files.items()}
    return Run(result.exit, result.output, result.message, result.outcome, result.program, kept)


def run_bare(program, *, defines=(), cflags=(), **options):
    """Builds with `build_bare`, and runs as `run_app` does. Every core starts at `_start`."""
    settings = {name: value for name, value in options.items() if name in schema()}
    return run_app(build_bare(program, defines=defines, cflags=cflags, **settings), **options)


def smartos(*words, stdin="", cwd=None, env=None):
    """Runs the command line as a user does, and returns the finished process."""
    result = subprocess.run(
        [ROOT / "smartos", *map(str, words)],
        input=stdin.decode() if isinstance(stdin, bytes) else stdin,
        cwd=cwd,
        env=os.environ | (env or {}),
        capture_output=True,
        errors="replace",
        timeout=COMMAND_SECONDS,
    )
    if external.Unavailable.HEADLINE in result.stderr:
        lacking = [name for name in external.given_up() if external.problem(name) in result.stderr]
        external.require(*lacking)  # which skips the test
    return result
