"""Runs a link with placement. os/cmake/placement.cmake puts this before the linker's command.

    python3 link.py SCRIPT COMMAND...

Whether a program links is never decided here: if the trial link fails, or the command does not use
SCRIPT, the command runs with no placement. The record of a link goes beside its output.
Before all that, own_names.py keeps the program's names apart from the kernel's.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parents[3]))

from smartos.build import own_names
from smartos.build.placement.plan import MARK, Entry, Planner
from smartos.build.placement.trial import Elf, NoSymbols, Trial
from smartos.host import errors, outputs

RECORD_SUFFIX = ".placement.json"
NO_SCRIPT = "-"

_TRIAL_FLAGS = "-Wl,--emit-relocs,--strip-debug,--discard-none,--no-demangle"
_OVERFLOW = re.compile(r"region `bank(\d+)' overflowed by (\d+) byte")
_ATTEMPTS = 6

_Result = subprocess.CompletedProcess[bytes]


class _Link:
    def __init__(self, script: str, command: Sequence[str], scratch: Path) -> None:
        self._script, self._command, self._scratch = script, command, scratch
        self.output = Path(command[command.index("-o") + 1])

    def run(self, script: str | None = None, more: Sequence[str] = ()) -> _Result:
        """With the text of another script, and more flags."""
        command = list(self._command)
        if script is not None:
            outputs.write(path := self._scratch / "link.ld", script.encode("latin-1"))
            swaps = {self._script: str(path), f"-T{self._script}": f"-T{path}"}
            command = [swaps.get(word, word) for word in command]
        # The map is read in English, and a pattern's `?` must match one byte.
        environment = os.environ | {"LC_ALL": "C"}
        return subprocess.run([*command, *more], capture_output=True, env=environment)

    def trial(self) -> Trial | None:
        linker_map = self._scratch / "trial.map"
        if self.run(more=[_TRIAL_FLAGS, "-Xlinker", f"-Map={linker_map}"]).returncode:
            return None
        return Trial(self.output.read_bytes(), linker_map.read_text("latin-1"))

    def symbols(self, script: str) -> Elf:
        """Of what was just linked with this script."""
        try:
            return Elf(self.output.read_bytes())
        except NoSymbols:  # the command strips them
            self.run(script, [_TRIAL_FLAGS])
            found = Elf(self.output.read_bytes())
            self.run(script)
            return found


def _place(link: _Link, script: str) -> tuple[_Result, list[Entry]]:
    """Alignment can take more than the plan allowed for. So each link is checked, and one that
    leaves a handler too little, or overflows a memory, is made again with less."""
    if not (trial := link.trial()):
        return link.run(), []
    planner = Planner(trial, script)
    room, zeroed_only = dict(planner.room), False
    for _ in range(_ATTEMPTS):
        if not (chosen := planner.choose(room, zeroed_only)):
            break
        result = link.run(placed := planner.script(chosen))
        if result.returncode:
            said = result.stderr.decode("latin-1")
            lacking = {int(core): int(excess) for core, excess in _OVERFLOW.findall(said)}
            if not lacking and zeroed_only:
                break
            zeroed_only = zeroed_only or not lacking
        else:
            slack = planner.slack(link.symbols(placed))
            lacking = {each.core: -slack[each.core] for each in chosen if each.core}
            if max(lacking.values()) <= 0:
                return result, planner.record(chosen, zeroed_only)
        for core, excess in lacking.items():
            if excess > 0 and (real := planner.room.get(core)):
                planned = sum(each.span for each in chosen if each.core == core)
                room[core] = planned * real // (real + excess)
    return link.run(), planner.record([], zeroed_only)


def _one_a_line(entries: Sequence[Entry]) -> str:
    return "[" + ",".join(f"\n{json.dumps(each)}" for each in entries) + "\n]\n"


def _link_placed(script: str, text: str, command: Sequence[str], scratch: Path) -> int:
    link = _Link(script, command, scratch)
    try:
        result, entries = _place(link, text)
    except Exception as error:  # such as another linker's map: the program still builds
        sys.stderr.write(f"warning: globals stay in shared RAM: placement failed, {error!r}\n")
        result, entries = link.run(), []
    except BaseException:
        link.output.unlink(missing_ok=True)  # or make would take the trial for the program
        raise
    outputs.write(Path(f"{link.output}{RECORD_SUFFIX}"), _one_a_line(entries))
    sys.stdout.buffer.write(result.stdout)
    sys.stderr.buffer.write(result.stderr)
    return result.returncode


def main(script: str, command: Sequence[str]) -> int:
    """`script` is NO_SCRIPT where all globals stay in shared RAM."""
    text = "" if script == NO_SCRIPT else Path(script).read_text("latin-1")
    with tempfile.TemporaryDirectory(prefix="smartos-") as scratch:
        command = own_names.separated(command, Path(scratch))
        if "-o" in command and {script, f"-T{script}"} & {*command} and MARK.search(text):
            return _link_placed(script, text, command, Path(scratch))
        return subprocess.run(command).returncode


if __name__ == "__main__":
    sys.exit(errors.guard(lambda: main(sys.argv[1], sys.argv[2:])))
