"""What a board is asked to do, and what it gives back. Every board speaks in these."""

import subprocess
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from smartos.program.memory import Memory


@dataclass(frozen=True)
class RunOptions:
    time_ns: int | None = None
    timeout_ns: int | None = None
    seed: int | None = None
    jitter: bool = False
    fail_on_miss: bool = False
    gpio_log: Path | None = None
    gpio_input: tuple[tuple[int, int], ...] | None = None  # times and inputs, in order
    pin_log: Path | None = None  # these two are for the pins of the user's peripherals
    pin_input: tuple[tuple[int, int], ...] | None = None
    curves: tuple[int, int] | None = None  # the span of time in which to record models' variables
    coverage: Path | None = None
    script: Path | None = None  # the folder of a script that steers the run, for all its files
    extra: tuple[str, ...] = ()  # more arguments for the simulator

    @property
    def until_ns(self) -> int | None:
        return min((ns for ns in (self.time_ns, self.timeout_ns) if ns is not None), default=None)


@dataclass(frozen=True)
class Streams:
    """The console's two ends, as `subprocess` takes them. None is this process's own."""

    stdin: int | IO[bytes] | None = None
    stdout: int | IO[bytes] | None = None

    @staticmethod
    def captured(stdin: int | IO[bytes] = subprocess.DEVNULL) -> "Streams":
        """Output goes to the run's `Result`. A board never sees this: it gets a file."""
        return Streams(stdin, subprocess.PIPE)


@dataclass(frozen=True)
class CoreState:
    pc: int
    regs: tuple[int, ...]
    asleep: bool
    instructions: int
    other_set: tuple[int, ...] = ()  # the registers that are not in use, with a pc first


@dataclass(frozen=True)
class Refusal:
    """A rule of its chip that a model has seen broken."""

    rule: str
    core: int  # 0 if no instruction is to blame
    pc: int


@dataclass(frozen=True)
class Outcome:
    reason: str  # exit, fault, tohost, time, stuck, interrupted or refused
    code: int  # what was written to exit, fault or tohost
    cycles: int
    time_ns: int
    cores: tuple[CoreState, ...]
    memory: Memory
    is_line_open: bool = False  # the console's last byte ended no line
    edges: Mapping[tuple[int, int], int] = field(default_factory=dict, repr=False)  # for coverage
    refusal: Refusal | None = None
