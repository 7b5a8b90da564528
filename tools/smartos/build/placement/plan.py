"""Chooses where each global goes, and says so to the linker and to the user."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import TypedDict

from smartos.build.placement.handler_stack import HandlerStacks, NoBound
from smartos.build.placement.trial import Elf, Piece, Trial
from smartos.build.placement.users import DEVICE, Users
from smartos.program import sections

# Where sections.ld.j2 takes the chosen input sections of the output section that it names.
MARK = re.compile(r"/\* placed in (\.bank\d+(?:_bss)?) \*/")

_ORDINARY = re.compile(r"\.s?(data|bss)(\.|$)|COMMON$")
_BANK = re.compile(r"^\s*bank(\d+) .*ORIGIN = (\w+), LENGTH = (\d+)", re.MULTILINE)
_LTO_FILE = re.compile(r".*(\.ltrans\d+\.ltrans\.o)|.*(\.lto\.o)")  # named anew in each link


class Entry(TypedDict):
    """One global, in the record of a link."""

    name: str
    file: str
    bytes: int
    core: int | None  # whose bank it is in
    wanted: int | None  # the only core that uses it
    why: str


@dataclass(eq=False)
class Unit:
    """The input sections that one pattern of the linker script matches. Mostly one object."""

    pattern: str
    pieces: list[Piece]
    size: int = 0
    weight: int = 0
    core: int | None = None  # the only one that uses it
    why: str = ""

    @property
    def span(self) -> int:
        """Its size in whole words."""
        return -(-self.size // 4) * 4

    @property
    def is_zeroed(self) -> bool:
        return self.pieces[0].output == ".bss"


def bank_ends(script: str) -> dict[int, int]:
    return {int(core): int(origin, 0) + int(size) for core, origin, size in _BANK.findall(script)}


class Planner:
    def __init__(self, trial: Trial, script: str) -> None:
        self._script, self._ends = script, bank_ends(script)
        users = Users(trial, len(self._ends))
        self.units = _units(trial, users)
        self.needs: dict[int, int] = {}  # the bytes of handler stack, of each core with units
        self._no_bound: dict[int, str] = {}
        stacks = HandlerStacks(trial, users.handed_over)
        for core in sorted({each.core for each in self.units if each.core}):
            least = trial.at(trial.elf.globals[sections.HANDLER_STACK.format(core)])
            try:
                self.needs[core] = max(stacks.bound(core), least.size if least else 0)
            except NoBound as reason:
                self._no_bound[core] = str(reason)
        self.room = self.slack(trial.elf)

    def slack(self, linked: Elf) -> dict[int, int]:
        """The bytes of each bank that are left beyond its handlers' need."""
        return {
            core: self._ends[core] - linked.globals[sections.HANDLER_STACK.format(core)] - need
            for core, need in self.needs.items()
        }

    def choose(self, room: Mapping[int, int], zeroed_only: bool = False) -> list[Unit]:
        """Fills each bank's room, with the most accesses a byte first."""
        left, chosen = dict(room), set()
        for unit in sorted(self.units, key=lambda each: -each.weight / each.size):
            may_move = unit.is_zeroed or not zeroed_only
            if unit.core and may_move and unit.span <= left.get(unit.core, 0):
                left[unit.core] -= unit.span
                chosen.add(unit)
        return [each for each in self.units if each in chosen]

    def script(self, chosen: Sequence[Unit]) -> str:
        lines = defaultdict(list)
        for each in chosen:
            lines[f".bank{each.core}{'_bss' * each.is_zeroed}"].append(each.pattern)
        return MARK.sub(lambda mark: "\n".join(lines[mark[1]]), self._script)

    def record(self, chosen: Sequence[Unit], zeroed_only: bool) -> list[Entry]:
        placed, entries = set(chosen), []
        for unit in self.units:
            why = unit.why
            if unit.core in self._no_bound:
                why += f", but its handler stack has no bound: {self._no_bound[unit.core]}"
            elif unit.core and unit not in placed and zeroed_only and not unit.is_zeroed:
                why += ", but ROM has no room for the padding of its initial value"
            elif unit.core and unit not in placed:
                need = f"{self.needs[unit.core]:,} bytes of handler stack"
                why += f", but its bank has no room beside {need}"
            core = unit.core if unit in placed else None
            entries += [
                Entry(name=name, file=file, bytes=size, core=core, wanted=unit.core, why=why)
                for name, file, size in _objects(unit)
            ]
        return entries


def _units(trial: Trial, users: Users) -> list[Unit]:
    """In link order. The kernel's variables serve every core, and are none of them."""
    units: dict[str, Unit] = {}
    for piece in trial.pieces:
        if (
            piece.output in (".data", ".bss")
            and _ORDINARY.match(piece.name)
            and not piece.is_kernel
        ):
            pattern = f"{_file_pattern(piece.file)}({_escaped(piece.name)})"
            units.setdefault(pattern, Unit(pattern, [])).pieces.append(piece)
    for unit in units.values():
        by: dict[int, str] = {}
        for piece in unit.pieces:
            by |= users.usage[piece].by
            unit.size += piece.size
            unit.weight += users.usage[piece].weight
        if unit.pieces[0].name.startswith(sections.KEPT_SHARED):
            unit.why = "it is declared to be in shared RAM"
        elif DEVICE in by:
            unit.why = "the DMA engine or a device may be given its address"
        elif not by:
            unit.why = "no task or handler refers to it"
        elif len(by) > 1:
            names = [f"{core} ({by[core]})" if by[core] else str(core) for core in sorted(by)]
            names = names if len(by) == 2 else [str(core) for core in sorted(by)]
            unit.why = f"cores {', '.join(names[:-1])} and {names[-1]} use it"
        else:
            [(unit.core, name)] = by.items()
            unit.why = f"only core {unit.core} uses it" + f" ({name})" * bool(name)
    return list(units.values())


def _escaped(text: str) -> str:
    """A pattern for it. The script has no quoting that keeps wildcards out, so `?` stands in."""
    return re.sub(r"[^\w./-]", "?", text, flags=re.ASCII)


def _file_pattern(file: str) -> str:
    if temporary := _LTO_FILE.fullmatch(file):
        return f"*{temporary[1] or temporary[2]}"
    member = re.fullmatch(r"(.+)\(([^/]+)\)", file)
    # Without a wildcard, the linker would open the file that a script names.
    name = f"{_escaped(member[1])}:{_escaped(member[2])}" if member else _escaped(file)
    return f"?{name[1:]}"


def _objects(unit: Unit) -> Iterator[tuple[str, str, int]]:
    """The name, source file and size of each."""
    for piece in unit.pieces:
        file = "" if _LTO_FILE.fullmatch(piece.file) else PurePosixPath(piece.file).name
        file = re.sub(r"\.o(bj)?(?=\)?$)", "", file).encode("latin-1").decode(errors="replace")
        names = {each.address: (each.name, each.size) for each in reversed(piece.objects)}
        for name, size in reversed(names.values()) if names else [(piece.name, piece.size)]:
            yield name.encode("latin-1").decode(errors="replace"), file, size
