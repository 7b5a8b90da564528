"""An upper bound on each core's handler stack, from the machine code.

That stack runs the core's handlers, one at a time, and on core 1 also constructors and start-up
code. The bound is the deepest chain of frames from any of those, plus `KERNEL_BYTES`.

- A frame is the sum of all the constants that a function takes from `sp`. A function that sets `sp`
  in any other way, as `alloca` makes it, has no bound. Nor has recursion.
- A call through a pointer may reach any function whose address the application takes.
- So may one in a driver or the C library, as for a stream or at `exit`. But such a callback is
  taken not to be on the stack twice, or every `printf` in one would count as recursion.
- Those of the kernel proper, and of `printfx`, stay within the kernel: it runs the application's
  functions only as tasks and from its tables.
"""

import graphlib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache

from smartos.build.placement import users, values
from smartos.build.placement.trial import Piece, Symbol, Trial, Use
from smartos.host.paths import ROOT
from smartos.program import sections
from smartos.program.riscv import RA, SP

# For the kernel's own work, below and above the application's: all that it has in a full bank.
KERNEL_BYTES = 1024

_T0 = 5
_MILLICODE = re.compile(r"__riscv_(save|restore)_\d+")
_MILLICODE_BYTES = 64  # the most that -msave-restore's prologue takes, for its caller's frame
_SEARCHES = re.compile(r"sort|search|find|t(walk|delete|destroy)")  # these may well be nested
_TO_THE_CONSOLE = ("printfx", "vprintfx")
_POINTER = Symbol(-1, 0, "a pointer")  # calls each function whose address is taken


class NoBound(Exception):
    """Says why."""


@dataclass
class _Frame:
    size: int = 0
    callees: set[Symbol] = field(default_factory=set)
    calls_back: bool = False  # through a pointer, in a driver or the C library
    is_kernel: bool = False


class HandlerStacks:
    def __init__(self, trial: Trial, handed_over: set[tuple[Piece, Piece]]) -> None:
        self._trial = trial
        self._frame = cache(self._read_frame)
        self._depths: dict[Symbol, tuple[int, bool]] = {}  # and whether it can call back
        self._taken: set[Symbol] = set()
        self._callbacks: set[Symbol] = set()  # the same, less tasks and virtual functions
        self._called_by_kernel = set(self._find_called_by_kernel())
        for piece in trial.pieces:
            for each in () if users.is_table(piece) else piece.references:
                is_wanted = each.use is not Use.CALL and each.target.is_code
                if not is_wanted or (piece.is_kernel and each.target.is_kernel):
                    continue
                function = trial.function(each.address)
                # The inside of a function is a case of a `switch`. Assembly may have no symbol.
                if function and (
                    each.address == function.address or function.name == each.target.name
                ):
                    self._taken.add(function)
                    is_task = (piece, each.target) in handed_over and len(each.target.functions) < 2
                    if not is_task and "._ZTV" not in piece.name:
                        self._callbacks.add(function)

    def _find_called_by_kernel(self) -> Iterator[Symbol]:
        """The application's functions that boot and interrupts call by name, such as a `memcpy`."""
        waiting = [e for e in self._trial.pieces if e.name in (sections.RESET, sections.VECTORS)]
        seen = set(waiting)
        while waiting:
            for each in waiting.pop().references:
                if not each.target.is_kernel and not each.target.is_library:
                    if each.use is Use.CALL and (found := self._trial.function(each.address)):
                        yield found
                elif each.target not in seen:
                    seen.add(each.target)
                    waiting.append(each.target)

    def bound(self, core: int) -> int:
        """In bytes. Raises NoBound."""
        entries = sorted(set(self._entries(core)))
        self._measure([*entries, *self._called_by_kernel])
        chains = [self._depths[each] for each in entries]
        chains += [self._depths[each] for each in self._called_by_kernel]
        deepest = max((depth for depth, _ in chains), default=0)
        if any(calls_back for _, calls_back in chains):
            self._measure(self._callbacks)
            callbacks = [self._depths[each] for each in self._callbacks]
            deepest += sum(depth for depth, calls_back in callbacks if calls_back)
            deepest += max((depth for depth, calls_back in callbacks if not calls_back), default=0)
        return KERNEL_BYTES + deepest

    def _entries(self, core: int) -> Iterator[Symbol]:
        trial = self._trial
        references = [each for owner, each in users.handlers(trial) if owner == core]
        for piece in trial.pieces if core == 1 else ():
            if piece.name == sections.STARTUPS or piece.output == ".init_array":
                references += piece.references
        addresses = [e.address for e in references if e.target.is_code and not e.target.is_kernel]
        if core == 1 and "_init" in trial.elf.globals:
            addresses.append(trial.elf.globals["_init"])
        return filter(None, map(trial.function, addresses))

    def _measure(self, roots: Iterable[Symbol]) -> None:
        """Finds the depth of each function that these lead to."""
        graph: dict[Symbol, list[Symbol]] = {}
        waiting = sorted(roots)
        while waiting:
            if (function := waiting.pop()) not in graph and function not in self._depths:
                graph[function] = sorted(self._frame(function).callees)
                waiting += graph[function]
        while True:
            try:
                order = list(graphlib.TopologicalSorter(graph).static_order())
                break
            except graphlib.CycleError as error:
                cycle: list[Symbol] = error.args[1]  # each is called by the next
                own = [e for e in cycle if e != _POINTER and not self._frame(e).is_kernel]
                if own or _POINTER in cycle:
                    how = " through a pointer" if _POINTER in cycle else ""
                    raise NoBound(f"{min(own or cycle).name} can call itself{how}") from None
                graph[cycle[1]].remove(cycle[0])  # the kernel's recursion is in KERNEL_BYTES
        for function in filter(graph.__contains__, order):
            frame, below = self._frame(function), [self._depths[e] for e in graph[function]]
            calls_back = frame.calls_back or any(calls_back for _, calls_back in below)
            self._depths[function] = (
                frame.size + max((depth for depth, _ in below), default=0),
                calls_back and not (frame.is_kernel and function.name in _TO_THE_CONSOLE),
            )

    def _read_frame(self, function: Symbol) -> _Frame:
        if not (piece := self._trial.at(function.address)):
            return _Frame(callees=self._taken)
        frame, jumps, pointer_calls = _Frame(is_kernel=piece.is_kernel), 0, 0
        constants: dict[int, int] = {}
        code = values.instructions(self._trial, function)
        for op, target in code.values():
            if target is not None and (op.rd or target not in code):
                self._note_call(function, target, frame)
            elif op.name == "jalr" and target is None:
                pointer_calls += op.rd != 0
                jumps += not op.rd and op.rs1 not in (RA, _T0)
            elif op.rd == SP:
                step = {"addi": op.immediate, "add": constants.get(op.rs2)}.get(op.name)
                if op.rs1 == SP and step is not None:
                    frame.size += max(-step, 0)
                elif not piece.is_kernel:  # which switches stacks
                    raise NoBound(f"{function.name} has a frame of variable size")
            # A large frame's size is in a register, from `lui` and `addi`.
            before = constants.get(op.rs1) if op.rs1 else 0
            constants.pop(op.rd, None)
            if op.name == "lui" or (op.name == "addi" and before is not None):
                constants[op.rd] = (before or 0) + op.immediate
        if pointer_calls or (jumps and jumps > self._count_switches(piece, function)):
            if piece.is_kernel or (piece.is_library and not _SEARCHES.search(function.name)):
                frame.calls_back = not (piece.is_kernel and _is_kernel_proper(piece))
            else:
                frame.callees.add(_POINTER)
        return frame

    def _note_call(self, function: Symbol, target: int, frame: _Frame) -> None:
        if not target:  # an undefined weak function
            return
        if not (callee := self._trial.function(target)):
            raise NoBound(f"{function.name} calls code at {target:#x}, outside the program")
        if millicode := _MILLICODE.fullmatch(callee.name):
            frame.size += _MILLICODE_BYTES * (millicode[1] == "save")
        else:
            frame.callees.add(callee)

    def _count_switches(self, piece: Piece, function: Symbol) -> int:
        """The jump tables that it uses: each explains one jump through a register."""
        inside = range(function.address + 1, function.address + function.size)
        tables = {e.address: e.target for e in piece.references if e.site + 1 in inside}
        rows = {
            each.site
            for table in set(tables.values())
            for each in table.references
            if each.address in inside and not table.is_code
        }
        return len(rows & tables.keys())


def _is_kernel_proper(piece: Piece) -> bool:
    """Whether a piece of the kernel's library is from os/kernel. It is known by its file's name."""
    name = piece.file.rpartition("(")[2].removesuffix(")").rpartition(".")[0]
    return _folders_of(name) == ["kernel"]


@cache
def _folders_of(name: str) -> list[str]:
    """The layers have libraries of their own, and files named as the kernel's."""
    folders = (each.parent for each in (ROOT / "os").rglob(name))
    return [each.name for each in folders if each.parent.name != "compat"]
