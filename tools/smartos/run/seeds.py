"""Runs one program under many seeds, on all processors, and finds the first that fails."""

import contextlib
import os
import select
import subprocess
import tempfile
import time
from collections import Counter, deque
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import IO

from smartos.chip.pico2 import BOARD as PICO2
from smartos.chip.settings import Chip
from smartos.host import outputs, process
from smartos.host.progress import Progress
from smartos.program import elf
from smartos.run import pico2, runner, simulation
from smartos.run.outcome import Outcome, RunOptions, Streams

_CHUNK_BYTES = 1 << 16
_POLL_SECONDS = 0.005


@dataclass
class _Run:
    seed: int
    folder: tempfile.TemporaryDirectory[str]
    child: subprocess.Popen[bytes]
    fed: int = 0  # bytes of the input

    def close(self) -> None:
        with self.folder, self.child:
            self.child.kill()


class _Input:
    """Gives every run the same bytes, and reads them only as far as some run's pipe takes them."""

    def __init__(self, source: int, copy: IO[bytes]) -> None:
        self._source, self._copy, self._copied = source, copy.fileno(), 0
        self._ended = os.isatty(source)

    def feed(self, run: _Run) -> None:
        """Never waits."""
        pipe = run.child.stdin
        if not pipe or pipe.closed:
            return
        if (
            run.fed == self._copied
            and not self._ended
            and select.select([self._source], [], [], 0)[0]
        ):
            count = os.write(self._copy, os.read(self._source, _CHUNK_BYTES))
            self._copied, self._ended = self._copied + count, not count
        with contextlib.suppress(BlockingIOError, BrokenPipeError):
            run.fed += os.write(pipe.fileno(), os.pread(self._copy, _CHUNK_BYTES, run.fed))
        if run.fed == self._copied and self._ended:
            pipe.close()


@dataclass
class Sweep:
    """Its `execute` stands in for the simulator's, and gives the first failure or the last run."""

    seeds: range
    seed: int = 0  # of that run
    console: bytes = b""  # and its output, if it has failed

    def execute(
        self,
        executable: Path,
        program: elf.Program,
        chip: Chip,
        options: RunOptions,
        streams: Streams,
        scratch: Path,
    ) -> Outcome:
        board = pico2 if program.board == PICO2 else simulation

        def start(seed: int) -> _Run:
            folder = tempfile.TemporaryDirectory(dir=scratch)
            own, here = replace(options, seed=seed, jitter=True), Path(folder.name)
            with outputs.create(here / "console") as console:
                child = subprocess.Popen(
                    board.command_line(executable, program, chip, own, here),
                    stdin=subprocess.PIPE,
                    stdout=console,
                    preexec_fn=process.end_with_parent,
                )
            if child.stdin:
                os.set_blocking(child.stdin.fileno(), False)
            return _Run(seed, folder, child)

        def close_all() -> None:
            for run in runs:
                run.close()

        runs: deque[_Run] = deque()
        edges: Counter[tuple[int, int]] = Counter()  # of all seeds so far
        waiting, width = iter(self.seeds), process.processors()
        with contextlib.ExitStack() as stack:
            console_input = _Input(0, stack.enter_context(outputs.create(scratch / "input")))
            progress = stack.enter_context(Progress("running"))
            stack.callback(close_all)
            while True:
                runs.extend(map(start, islice(waiting, width - len(runs))))
                self.seed, here = runs[0].seed, Path(runs[0].folder.name)
                progress.detail = f"seed {self.seed}"
                while runs[0].child.poll() is None:
                    for run in runs:
                        console_input.feed(run)
                    time.sleep(_POLL_SECONDS)
                simulation.check_status(runs[0].child.returncode, here)
                outcome: Outcome = board.read_outcome(here)
                edges.update(outcome.edges)
                outcome = replace(outcome, edges=edges)
                whole = replace(outcome, memory=outcome.memory.over(program.blocks()))
                if runner.conclude(program, whole, options)[0]:
                    self.console = (here / "console").read_bytes()
                    return outcome
                if self.seed == self.seeds[-1]:
                    return outcome
                runs.popleft().close()
