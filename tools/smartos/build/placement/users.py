"""Which cores use each piece of a program, and about how much.

A core uses all that the references lead to from its tasks and handlers. To take a function's
address counts as calling it, and to use a variable as using all that it points at. Start-up code,
constructors and fault hooks run once and alone, so they do not count.
"""

import bisect
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from smartos.build.placement.pointers import Pointers
from smartos.build.placement.trial import Piece, Reference, Trial, Use
from smartos.program import sections

DEVICE = 0  # in place of a core: the DMA engine, or whatever else is given an address
_TABLES = (sections.TASKS, sections.HANDLERS, sections.STARTUPS, sections.HOOKS)

# With no profile, a loop is taken to run 8 times, and loops to nest 4 deep at most.
_LOOP_PASSES, _DEEPEST = 8, 4


@dataclass
class Usage:
    by: dict[int, str] = field(default_factory=dict)  # for each core, a function that leads here
    weight: int = 0  # a guess at the number of accesses


def is_table(piece: Piece) -> bool:
    """Whether it lists what the kernel runs. The kernel refers to all of it, on every core."""
    return piece.name.startswith(_TABLES) or piece.output == ".init_array"


def handlers(trial: Trial) -> Iterator[tuple[int, Reference]]:
    """Each reference in a handler's row, with the handler's core."""
    for piece in trial.pieces:
        if piece.name == sections.HANDLERS:
            for each in piece.references:
                rows = bisect.bisect_right(piece.objects, each.site, key=lambda row: row.address)
                row = piece.objects[rows - 1].address if rows else piece.address
                yield trial.elf.read(row + sections.HANDLER_CORE_OFFSET, 1)[0], each


class Users:
    def __init__(self, trial: Trial, cores: int) -> None:
        self._trial, self._cores, pointers = trial, range(1, cores + 1), Pointers(trial)
        self._heads, self._ends = sorted(trial.loops), sorted(trial.loops.values())
        # For each core: where its walk starts, at what depth of loops, and in whose name.
        self._roots: dict[int, list[tuple[Piece, int, str]]] = defaultdict(list)
        self._links = pointers.held  # beyond the references
        self._callers: dict[Piece, list[Piece]] = defaultdict(list)
        self._widened: dict[int, set[Piece]] = defaultdict(set)
        self.handed_over = pointers.handed_over
        self.usage: dict[Piece, Usage] = defaultdict(Usage)

        self._add_declared()
        self._join_tables()
        self._add_given(pointers)
        for core, roots in sorted(self._roots.items()):
            self._walk(core, roots)

    def _add_root(self, core: int, address: int, depth: int) -> None:
        if (piece := self._trial.at(address)) and (function := self._trial.function(address)):
            self._roots[core].append((piece, depth, function.name if piece.is_code else ""))

    def _add_declared(self) -> None:
        for core, each in handlers(self._trial):
            self._add_root(core, each.address, 1)
        for piece in self._trial.pieces:
            if piece.name.startswith(sections.TASKS):
                for each in piece.references:
                    self._add_root(int(piece.name.rpartition(".")[2]), each.address, 1)
            elif piece.name == sections.VECTORS:  # the kernel, and what it calls by name
                for core in self._cores:
                    self._roots[core].insert(0, (piece, 0, "the kernel"))
            for each in piece.references:
                if each.use is Use.CALL:
                    self._callers[each.target].append(piece)

    def _join_tables(self) -> None:
        """Code walks from one row of a named section to the next, across files."""
        for piece, following in zip(self._trial.pieces, self._trial.pieces[1:], strict=False):
            if piece.output == following.output and "." not in piece.output and not piece.is_code:
                self._links[piece].append(following)

    def _add_given(self, pointers: Pointers) -> None:
        """What gets to a core or a device at run time."""
        self._roots[DEVICE] += [(each, 0, "") for each in pointers.to_devices]
        for each in pointers.unknown_copies:
            self._widen(each, DEVICE, "")
        for core in self._cores:
            self._roots[core] += [(each, 1, "a message") for each in pointers.to_anyone]
        for task in pointers.tasks:
            name = task.entry.name if task.entry else "a task from createTask"
            code = self._trial.at(task.entry.address) if task.entry else None
            parts = ((task.task, 2), (task.stack, _DEEPEST), (task.argument, 2), (code, 1))
            for core in [task.core] if task.core and task.core in self._cores else self._cores:
                self._roots[core] += [(each, depth, name) for each, depth in parts if each]
                if not task.is_known:
                    self._widen(task.creator, core, name)

    def _widen(self, piece: Piece, core: int, name: str) -> None:
        """An unknown argument may be any address that the function, or a caller of it, takes."""
        waiting, seen = [piece], self._widened[core]
        while waiting:
            if (piece := waiting.pop()) not in seen:
                seen.add(piece)
                waiting += self._callers[piece]
                taken = (each.target for each in piece.references if each.use is Use.ADDRESS)
                self._roots[core] += [(each, 1, name) for each in taken if each is not piece]

    def _depth(self, address: int) -> int:
        """The number of loops around an instruction."""
        return bisect.bisect_right(self._heads, address) - bisect.bisect_left(self._ends, address)

    def _edges(self, piece: Piece) -> Iterator[tuple[Piece, int]]:
        """What a piece leads to, and within how many more loops."""
        ends = (piece.address, piece.address + piece.size)
        first, last = (bisect.bisect_left(self._heads, each) for each in ends)
        deepest = max(map(self._depth, self._heads[first:last]), default=0)
        for each in piece.references:
            if each.use is not Use.ADDRESS:
                yield each.target, self._depth(each.site)
            elif piece.output == ".ipc" and each.target.is_code:
                continue  # a timer's callback: the timer's task runs it, whoever starts the timer
            elif (piece, each.target) not in self.handed_over:
                # The compiler takes an address before the loops that use it.
                yield each.target, max(deepest, piece.is_code)
        yield from ((each, 0) for each in self._links.get(piece, ()))

    def _walk(self, core: int, roots: Iterable[tuple[Piece, int, str]]) -> None:
        """A piece is visited again only if it is reached within more loops: 5 times at most."""
        depths: dict[Piece, int] = {}
        waiting = list(roots)
        while waiting:
            piece, depth, name = waiting.pop()
            depth = min(depth, _DEEPEST)
            if depths.get(piece, -1) >= depth or is_table(piece) or piece.output == ".fini_array":
                continue
            depths[piece] = depth
            self.usage[piece].by.setdefault(core, name)
            if core != DEVICE or not piece.is_code:
                waiting += [(each, depth + more, name) for each, more in self._edges(piece)]
        uses = [(piece, depth) for piece, depth, _ in roots]
        for piece, depth in depths.items():
            uses += [(each, depth + more) for each, more in self._edges(piece)]
        for piece, depth in uses:
            self.usage[piece].weight += _LOOP_PASSES ** min(depth, _DEEPEST + 1)
