"""Where code puts the addresses of variables and functions, and so who else may get them.

An address that is stored in a variable goes to that variable's users, one in a message to the
mailbox's, and one that is written to a device or given to `dmaCopy` to a device. A function that
does so with an argument has a summary, which each of its calls completes.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from smartos.build.placement.trial import Piece, Symbol, Trial, Use
from smartos.build.placement.values import WORD, Effects, Values, is_argument, is_on_stack
from smartos.program import names
from smartos.program.riscv import A0

# Calls that copy a message into an object, their first argument: which argument points at it.
_SENDERS = {"sendUntil": 3, names.Symbol.UNTIMED_SEND.value: 3, "putRing": 1, "writeLatest": 1}
_A_DEVICE, _ANYWHERE = WORD, WORD - 1  # as the place of a store
# These keep the work linear. Past them, an address is followed no further.
_DEEPEST_CALL, _LONGEST_SUMMARY = 8, 32

_Store = tuple[int, int]  # where, and what


@dataclass(frozen=True)
class CreatedTask:
    """A call of `createTask`. What the code does not show is None."""

    creator: Piece
    core: int | None
    entry: Symbol | None
    task: Piece | None
    stack: Piece | None
    argument: Piece | None
    is_known: bool  # whether its entry and its stack are


class Pointers:
    def __init__(self, trial: Trial) -> None:
        self._trial, self._values = trial, Values(trial)
        named = trial.elf.globals
        self._create, self._copy = named.get("createTask"), named.get("dmaCopy")
        self._senders = {named[name]: index for name, index in _SENDERS.items() if name in named}
        self._summaries: dict[Symbol, list[_Store]] = {}

        self.held: dict[Piece, list[Piece]] = defaultdict(list)  # what a variable may point at
        self.to_devices: list[Piece] = []
        self.to_anyone: list[Piece] = []
        self.unknown_copies: list[Piece] = []  # functions that give `dmaCopy` an unknown address
        self.tasks: list[CreatedTask] = []
        # Functions, and the addresses that they take only to give them to `createTask`.
        self.handed_over: set[tuple[Piece, Piece]] = set()
        for function in self._sources():
            self._summary(function, 0)

    def _sources(self) -> Iterator[Symbol]:
        """The functions that take an address which matters, or make a call that does."""
        calls = {self._create, self._copy, *self._senders}
        for piece in self._trial.pieces:
            for each in piece.references if piece.is_code else ():
                target = each.target
                matters = target is not piece and (target.is_code or target.is_writable)
                takes = each.use is Use.ADDRESS and matters and not piece.is_kernel
                if (takes or each.address in calls) and (found := self._trial.function(each.site)):
                    yield found

    def _pointee(self, value: int | None) -> Piece | None:
        """What a value points at. ROM starts at 0, so a number may look like an address there."""
        if not value or not (piece := self._trial.at(value)):
            return None
        function = self._trial.function(value)
        is_entry = piece.is_code and function is not None and function.address == value
        return piece if piece.is_writable or is_entry else None

    def _matters(self, value: int | None) -> bool:
        return value is not None and (is_argument(value) or self._pointee(value) is not None)

    def _summary(self, function: Symbol, depth: int) -> list[_Store]:
        """Notes the function's stores of addresses, and returns those that involve an argument."""
        if function not in self._summaries and (piece := self._trial.at(function.address)):
            self._summaries[function] = []  # for a recursive call
            waiting: dict[_Store, None] = {}
            for where, what in self._stores(piece, self._values.effects(function), depth):
                if is_on_stack(where) or not self._matters(what):
                    continue
                if is_argument(where) or is_argument(what):
                    waiting[where, what] = None
                elif target := self._pointee(what):
                    self._note_store(where, target)
            self._summaries[function] = list(waiting)[:_LONGEST_SUMMARY]
        return self._summaries.get(function, [])

    def _note_store(self, where: int, target: Piece) -> None:
        if holder := self._trial.at(where):
            self.held[holder].append(target)
        elif where == _ANYWHERE:
            self.to_anyone.append(target)
        elif target.is_writable:
            self.to_devices.append(target)

    def _stores(self, piece: Piece, effects: Effects, depth: int) -> Iterator[_Store]:
        yield from effects.stores
        self._note_tasks(piece, effects)
        for target, arguments in effects.calls:
            if target == self._copy:
                yield from ((_A_DEVICE, each) for each in arguments[:2] if each)
                self.unknown_copies += [piece] * (None in arguments[:2])
            elif target in self._senders:
                message = self._held_by(arguments[self._senders[target]], effects)
                yield from ((arguments[0] or _ANYWHERE, each) for each in message)
            elif depth < _DEEPEST_CALL and any(map(self._matters, arguments)):
                yield from self._stores_of_call(target, arguments, depth + 1)

    def _stores_of_call(
        self, target: int, arguments: Sequence[int | None], depth: int
    ) -> Iterator[_Store]:
        piece, callee = self._trial.at(target), self._trial.function(target)
        if piece and callee and not piece.is_kernel and not piece.is_library:
            for store in self._summary(callee, depth):
                where, what = (arguments[-e - A0] if is_argument(e) else e for e in store)
                if where and what:
                    yield where, what

    def _held_by(self, message: int | None, effects: Effects) -> list[int]:
        if message and is_on_stack(message):  # the compiler's spills lie below the variables
            return [what for at, what in effects.stores if is_on_stack(at) and at >= message]
        if not message or not (holder := self._trial.at(message)):
            return []
        stored = [what for at, what in effects.stores if self._trial.at(at) is holder]
        return stored + [each.address for each in holder.references]

    def _note_tasks(self, piece: Piece, effects: Effects) -> None:
        calls = [arguments for target, arguments in effects.calls if target == self._create]
        passed = (each for target, some in effects.calls if target != self._create for each in some)
        kept = set(map(self._pointee, (*effects.touched, *passed))) if calls else set()
        for task_at, _, core, stack_at, _, _, entry_at, argument_at in calls:
            task, stack, code, argument = map(
                self._pointee, (task_at, stack_at, entry_at, argument_at)
            )
            entry = self._trial.function(entry_at) if entry_at and code else None
            is_known = bool(entry and stack_at and (stack or is_on_stack(stack_at)))
            self.tasks.append(CreatedTask(piece, core, entry, task, stack, argument, is_known))
            # To join a task, or to clear its stack, is no use worth counting.
            given = [task, stack, *({code, argument} - kept)]
            self.handed_over |= {(piece, each) for each in given if each}
