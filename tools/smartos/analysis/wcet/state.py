"""The machine at one point of the code, for a set of paths, and how two such states become one."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from smartos.analysis.wcet import floats
from smartos.analysis.wcet.floats import Floats
from smartos.analysis.wcet.sharing import Words
from smartos.analysis.wcet.tally import Meter, Start, Tally
from smartos.analysis.wcet.values import (
    Facts,
    Sum,
    Symbol,
    Terms,
    Value,
    add,
    is_from_stack,
    subtract,
    terms_of,
)
from smartos.program.riscv import REGISTERS

PAGE_BYTES = 64
# Beyond x31: the last time of `sleepUntil` and the last reading of the clock, in two words each.
# Then how many handles the layers have given out so far.
LAST_WAKE, LAST_CLOCK, MADE = REGISTERS, REGISTERS + 2, REGISTERS + 4
ALL_REGISTERS = MADE + 1
# A register that the ABI lets no code use: one that is saved for the caller, or lost in a call.
UNUSABLE = Symbol().value
_MOST_COMMON_TERMS = 2


class Parts(NamedTuple):
    """A word of memory that was written as bytes or halves. Only each value's low bytes count."""

    values: tuple[Value | None, ...]


Cell = Value | Parts | None  # None if nothing is known
Page = dict[int, Cell]
Merge = Callable[[Value, Value], Value]


def part(cell: Cell, offset: int, size: int) -> Value | None:
    """A value whose low `size` bytes are those at `offset`."""
    if not isinstance(cell, Parts):
        return cell >> 8 * offset if isinstance(cell, int) else None if offset else cell
    own = 4 // len(cell.values)
    if own >= size:
        return part(cell.values[offset // own], offset % own, size)
    pieces = cell.values[offset // own : (offset + size) // own]
    words = [each % (1 << 8 * own) for each in pieces if isinstance(each, int)]
    return (
        sum(each << 8 * own * n for n, each in enumerate(words))
        if len(words) == len(pieces)
        else None
    )


def split(cell: Cell, size: int) -> list[Value | None]:
    return [part(cell, offset, size) for offset in range(0, 4, size)]


def holds_stack_address(cell: Cell) -> bool:
    values = cell.values if isinstance(cell, Parts) else (cell,)
    return any(is_from_stack(each) for each in values if each is not None)


class Cells:
    """Words by address. Copies share pages until one writes."""

    __slots__ = ("_owned", "background", "is_lossy", "pages")

    def __init__(
        self, background: Callable[[int], Cell], pages: dict[int, Page], is_lossy: bool
    ) -> None:
        self.background = background  # a word that has not been written
        self.pages = pages
        self.is_lossy = is_lossy  # an unknown word may be an address in the stack
        self._owned: set[int] = set()

    def copy(self) -> "Cells":
        self._owned.clear()
        return Cells(self.background, self.pages.copy(), self.is_lossy)

    def get(self, address: int) -> Cell:
        page = self.pages.get(address // PAGE_BYTES)
        return page[address] if page and address in page else self.background(address)

    def put(self, address: int, cell: Cell) -> None:
        number = address // PAGE_BYTES
        if number not in self._owned:
            self._owned.add(number)
            self.pages[number] = dict(self.pages.get(number, ()))
        self.pages[number][address] = cell

    def overwrite(self, pages: Mapping[int, Page]) -> None:
        for number, new in pages.items():
            if (old := self.pages.get(number)) is not new:
                is_whole = not old or old.keys() <= new.keys()
                self.pages[number] = new if is_whole or not old else old | new
                self._owned.discard(number)

    def between(self, start: int, end: int) -> list[tuple[int, Cell]]:
        """The words that have been written."""
        numbers = range(start // PAGE_BYTES, end // PAGE_BYTES + 1)
        pages = (page for number, page in self.pages.items() if number in numbers)
        return [each for page in pages for each in page.items() if start - 3 <= each[0] < end]

    def drop(self, start: int, end: int) -> None:
        """Gives these words back to the background."""
        for address, _ in self.between(start, end):
            self.put(address, None)
            del self.pages[address // PAGE_BYTES][address]

    def merged(self, other: "Cells", merge: Merge, visited: set[int] | None) -> "Cells":
        """A page that both share is left alone, unless its number is in `visited`, which gains
        those of the others."""
        result = self.copy()
        result.is_lossy |= other.is_lossy
        mine, theirs = self.pages, other.pages
        numbers = [number for number, page in theirs.items() if page is not mine.get(number)]
        if len(mine) != len(theirs) or numbers:
            numbers += mine.keys() - theirs.keys()
        if visited is not None:
            visited.update(numbers)
        for number in numbers if visited is None else sorted(visited):
            page = result.pages[number] = {}
            for address in mine.get(number, {}).keys() | theirs.get(number, {}).keys():
                first, second = self.get(address), other.get(address)
                if first is second and visited is None:
                    page[address] = first
                    continue
                page[address] = cell = _merged_cell(first, second, merge)
                if not isinstance(cell, int | Sum):
                    result.is_lossy |= holds_stack_address(first) or holds_stack_address(second)
        return result


def _merged_cell(first: Cell, second: Cell, merge: Merge) -> Cell:
    if first is None or second is None:
        return None
    if not isinstance(first, Parts) and not isinstance(second, Parts):
        return merge(first, second)
    size = min(4 // len(each.values) for each in (first, second) if isinstance(each, Parts))
    pairs = zip(split(first, size), split(second, size), strict=True)
    return Parts(tuple(None if a is None or b is None else merge(a, b) for a, b in pairs))


class Held(NamedTuple):
    kind: str
    lock: int | None
    is_released: bool = False  # but its section lasts while a later lock is held


class State:
    __slots__ = (
        "balances",
        "data",
        "escaped",
        "facts",
        "floats",
        "held",
        "meters",
        "recent",
        "registers",
        "stack",
        "start",
    )

    registers: list[Value]
    facts: Facts
    floats: Floats
    stack: Cells  # by the offset from the first `sp`
    data: Cells  # the variables that only this task writes
    escaped: int  # other code may write the stack from this offset up
    held: tuple[Held, ...]
    balances: tuple[int, ...]  # of blocks: see ledgers.py
    start: Start | None  # of the segment, if all the paths agree
    # For the segment and each open section, the cost since it began: its meter's, then `recent`.
    meters: Mapping[Meter, Tally]
    recent: Tally

    def copy(self) -> "State":
        other = State()
        other.registers, other.facts = self.registers.copy(), self.facts.copy()
        other.stack, other.data, other.escaped = self.stack.copy(), self.data.copy(), self.escaped
        other.floats, other.held, other.start = self.floats, self.held, self.start
        other.meters, other.recent, other.balances = self.meters, self.recent.copy(), self.balances
        return other

    def read_meters(self) -> dict[Meter, Tally]:
        return {meter: tally.then(self.recent) for meter, tally in self.meters.items()}

    def set_meters(self, meters: Mapping[Meter, Tally]) -> None:
        self.meters, self.recent = meters, Tally()

    def merged(
        self, other: "State", merge: Merge, visited: tuple[set[int], set[int]] | None = None
    ) -> "State":
        """A copy in which `merge` has made each value from this state's and the other's. With
        `visited`, it is also given the values that are the same in both."""
        result = self.copy()
        pairs = zip(self.registers, other.registers, strict=True)
        result.registers = [a if a is b and not visited else merge(a, b) for a, b in pairs]
        result.stack = self.stack.merged(other.stack, merge, visited and visited[0])
        result.data = self.data.merged(other.data, merge, visited and visited[1])
        result.escaped = min(self.escaped, other.escaped)
        return result

    def join(self, other: "State") -> "State":
        """A state for the paths of both."""
        facts = self.facts.join(other.facts)
        result = self.merged(other, Join(self.facts, other.facts, facts))
        result.facts, result.floats = facts, floats.hull(self.floats, other.floats)
        result.start = self.start if self.start == other.start else None
        if self.balances != other.balances:
            result.balances = tuple(map(max, self.balances, other.balances))
        if self.meters is other.meters:
            result.recent = result.recent.either(other.recent)
        else:
            meters = self.read_meters()
            for meter, tally in other.read_meters().items():
                meters[meter] = tally.either(meters.get(meter))
            result.set_meters(meters)
        return result


class Join:
    """Two values keep the terms that they share, and a new symbol stands for the rest. Values that
    differ in the same way get the same symbol, and so stay related."""

    def __init__(self, first: Facts, second: Facts, joined: Facts) -> None:
        self._first, self._second, self._joined = first, second, joined
        self._symbols: dict[tuple[Terms, Value], Value] = {}

    def __call__(self, left: Value, right: Value) -> Value:
        if left == right:
            return left
        if left is UNUSABLE or right is UNUSABLE:
            return Symbol(from_stack=is_from_stack(left) or is_from_stack(right)).value
        terms = tuple(each for each in terms_of(left) if each in terms_of(right))
        constant = left if isinstance(left, int) else left.constant
        common = Sum(terms[:_MOST_COMMON_TERMS], constant) if terms else constant
        first, second = subtract(left, common), subtract(right, common)
        rest = self._symbols.get(key := (terms_of(first), second))
        if rest is None:
            words = Words.of(first, self._first).hull(Words.of(second, self._second))
            rest = self._symbols[key] = words.fresh(is_from_stack(first) or is_from_stack(second))
        value = add(common, rest)
        if terms:
            self._joined.narrow(value, *self._first.range(left).hull(self._second.range(right))[:2])
        return value


class Frontier:
    """States that wait at addresses. Those at one address are joined, unless they hold different
    locks or blocks, or are in different segments: a later branch may well tell those apart."""

    def __init__(self) -> None:
        self.waiting: dict[int, list[State]] = {}

    def add(self, address: int, state: State) -> None:
        states = self.waiting.setdefault(address, [])
        for index, other in enumerate(states):
            is_alike = other.held == state.held and other.balances == state.balances
            if is_alike and other.start == state.start:
                states[index] = other.join(state)
                return
        states.append(state)

    def extend(self, other: "Frontier") -> None:
        for address, states in other.waiting.items():
            for each in states:
                self.add(address, each)
