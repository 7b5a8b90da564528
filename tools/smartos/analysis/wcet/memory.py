"""Loads and stores: what they read and change, and which slave they go to.

The stack is kept by offset from one symbol, so its place need not be known. A pointer that was not
made from that symbol cannot reach it, until an address in the stack has been stored somewhere else.
The frames of that moment are then no longer followed.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cache, reduce

from smartos.analysis.wcet.image import Image
from smartos.analysis.wcet.operations import extend
from smartos.analysis.wcet.ranges import ALL, MASK, WORD, Range, between, signed
from smartos.analysis.wcet.results import MEMORY, STACK, UNKNOWN, Access, Entry, Place
from smartos.analysis.wcet.sharing import SMALL_BYTES, View, Words, Writes
from smartos.analysis.wcet.state import (
    PAGE_BYTES,
    Cells,
    Page,
    Parts,
    State,
    holds_stack_address,
    part,
    split,
)
from smartos.analysis.wcet.values import (
    MOST_CHOICES,
    Facts,
    Sum,
    Symbol,
    Value,
    add,
    is_from_stack,
    one_of,
    unknown,
)
from smartos.analysis.wcet.variables import Variable, Variables
from smartos.chip import memory_map, timing
from smartos.program.riscv import SP

_REGIONS = memory_map.load().regions
_RAM = _REGIONS["banks"].base, _REGIONS["ipc_ram"].base + _REGIONS["ipc_ram"].window
# The first values of sp, gp and tp. The last two point at the running task's own memory.
STACK_TOP = Symbol(between(*_RAM, 16), from_stack=True)
TASK, THREAD = Symbol(between(*_RAM, 8)), Symbol(between(*_RAM, 8))

NO_POLL = 1 << 62
_MOST_CELLS = 64  # that a load at an unknown index looks at


def stack_offsets(address: Value, facts: Facts) -> Range | None:
    """From the first `sp`, if it is surely an address in the stack."""
    if isinstance(address, int) or address.terms[0] != (STACK_TOP, 1):
        return None
    if len(address.terms) == 1:
        return Range(offset := signed(address.constant), offset, 0)
    rest = Sum(address.terms[1:], address.constant)
    return None if is_from_stack(rest) else facts.range(rest).view(True)


class Memory:
    """For one run of one entry. `fixed` has the kernel's words of which something is known."""

    def __init__(
        self,
        image: Image,
        variables: Variables,
        fixed: Mapping[int, Words],
        entry: Entry,
        view: View,
    ) -> None:
        self._image, self._variables, self._fixed, self._view = image, variables, fixed, view
        self._entry, self.writes = entry, Writes()
        self.read: set[Variable] = set()
        self.stack_escapes = False
        # The lowest number of the newest symbol in an address, of the loads of others' words.
        self.oldest_poll = NO_POLL
        # For the kernel's own paths: the slave that an instruction's unknown pointer leads to, and
        # the words that are taken to be at some addresses.
        self.slave_of_pointer: Callable[[int], str] | None = None
        self.on_store: Callable[[State, int, bool], None] | None = (
            None  # given whether it is atomic
        )
        self.known: dict[Value, Value] = {}
        self.short_lists: dict[Value, list[int]] = {}  # of one element at most: where that has 0
        self._crossbar = timing.load().crossbar[image.chip.memory]
        own = {"rom", f"bank {entry.core}", *([STACK] if entry.stack_in_bank else [])}
        self._local = own if image.chip.memory == "local" else set()
        self._at: Callable[[int], Variable | None] = cache(variables.at)
        self._initial = cache(image.read)
        self._counted = cache(self._count_as)
        self._pointed_at = cache(self._find_pointed_at)
        self._table = cache(self._read_table)

    def blank(self) -> "Memory":
        """One that follows no variable."""
        other = Memory(self._image, Variables([]), self._fixed, self._entry, View({}, frozenset()))
        other.slave_of_pointer = self.slave_of_pointer
        return other

    def begin(self, state: State) -> None:
        state.stack, state.escaped = Cells(lambda _: None, {}, False), 0
        state.data = Cells(lambda address: self._initial(address, 4), {}, False)
        state.data.overwrite(_unknown_pages(self._view.changed.keys() - self._view.shared))

    def string(self, address: Value, room: int) -> Value:
        """The same address, marked so that the string there ends within so many bytes."""
        marked = add(address, Symbol(between(0, 0)).value)
        self.known[add(marked, room - 1)] = 0
        return marked

    # Counting

    def count(
        self, state: State, pc: int, address: Value, size: int, is_write: bool, is_atomic: bool
    ) -> None:
        if self.on_store and is_write:
            self.on_store(state, pc, is_atomic)
        addresses: Range | int | str
        if isinstance(address, int):
            addresses = address
        elif address.terms[0] in ((TASK, 1), (THREAD, 1)) or stack_offsets(address, state.facts):
            addresses = STACK
        else:
            addresses = state.facts.range(address)
            if self.slave_of_pointer and self._image.slave(addresses) in (MEMORY, UNKNOWN):
                addresses = self.slave_of_pointer(pc)
        keys, cycles = self._counted(addresses, size, is_write, is_atomic)
        counts = state.recent.counts
        for key in keys:
            counts[key] = counts.get(key, 0) + 1
        if cycles:
            state.recent.spend(pc, cycles)

    def _count_as(
        self, addresses: Range | int | str, size: int, is_write: bool, is_atomic: bool
    ) -> tuple[tuple[Hashable, ...], int]:
        """The keys that an access adds to, and the cycles that the crossbar adds."""
        if isinstance(addresses, int):
            addresses = Range(addresses, addresses, 0)
        slave = addresses if isinstance(addresses, str) else self._image.slave(addresses)
        keys: list[Hashable] = [Access(slave, is_write, is_atomic)]
        if slave in (MEMORY, UNKNOWN):
            keys.append(Place(None, is_write))
        elif isinstance(addresses, Range) and slave != "rom":
            low, high, _ = addresses.view()
            extent = self._image.symbols.extent(low)
            place = extent if high in extent else range(low, high + size)
            keys.append(Place(place, is_write))
        cycles = self._crossbar.atomic if is_atomic else self._crossbar.access
        return tuple(keys), 0 if slave in self._local else cycles

    # Loads

    def load(self, state: State, address: Value, size: int, is_signed: bool = True) -> Value:
        facts = state.facts
        if self.known and address in self.known:
            value = self.known[address]
        elif self.short_lists and address in self.short_lists:
            value = unknown()
            self.known |= {add(value, each): 0 for each in self.short_lists[address]}
        elif isinstance(address, int):
            value = self._load_data(state, address, size)
        elif offsets := stack_offsets(address, facts):
            value = self._load_stack(state, offsets, size)
        elif is_from_stack(address):
            value = unknown(from_stack=self._may_hold_stack_address(state, -WORD, 0))
        else:
            value = self._load_any(state, address, size, is_signed)
        return extend(value, size, is_signed, facts)

    def _load_stack(self, state: State, offsets: Range, size: int) -> Value:
        low, high, step = offsets
        if high + size > state.escaped:
            self.oldest_poll = -1
        elif not step:
            return self._load_cell(state.stack, low, size, unknown)
        elif offsets.size <= _MOST_CELLS:
            cells = (
                part(state.stack.get(each & -4), each & 3, size)
                for each in range(low, high + 1, step)
            )
            if words := _hull(cells, state.facts):
                return words.fresh(self._may_hold_stack_address(state, low, high + size))
        return unknown(from_stack=self._may_hold_stack_address(state, low, high + size))

    @staticmethod
    def _may_hold_stack_address(state: State, start: int, end: int) -> bool:
        cells = state.stack.between(start, end)
        return state.stack.is_lossy or any(holds_stack_address(each) for _, each in cells)

    @staticmethod
    def _load_cell(cells: Cells, address: int, size: int, otherwise: Callable[[], Value]) -> Value:
        """An unknown word gets a symbol, so that the next load gives the same."""
        cell = cells.get(address & -4)
        value = part(cell, address & 3, size)
        if value is None:
            is_from_stack = cells.is_lossy or holds_stack_address(cell)
            value = unknown(from_stack=True) if is_from_stack else otherwise()
            if size == 4:
                cells.put(address & -4, value)
        return value

    def _load_data(self, state: State, address: int, size: int) -> Value:
        variable = self._at(address)
        if variable and address + size <= variable.end:
            self.read.add(variable)
            if variable not in self._view.shared:
                return self._load_cell(
                    state.data, address, size, lambda: self._ever(variable, address, size)
                )
            self.oldest_poll = -1
            return self._ever(variable, address, size)
        if address in self._fixed:
            return self._fixed[address].fresh()
        if address in self._image.rom and (word := self._initial(address, size)) is not None:
            return word
        self.oldest_poll = -1
        return unknown()

    def _ever(self, variable: Variable, address: int, size: int) -> Value:
        """Any value that a part of a variable ever has."""
        stored = self._view.changed.get(variable)
        if stored is None or any(
            start < address + size
            and address < start + length
            and (start, length) != (address, size)
            for start, length in stored
        ):
            return unknown()
        first = self._initial(address, size) or 0
        words = Words(Range(first, first, 0), frozenset([first]))
        return words.hull(stored.get((address, size), words)).fresh()

    def _load_any(self, state: State, address: Sum, size: int, is_signed: bool) -> Value:
        facts = state.facts
        addresses = facts.range(address).view()
        if not addresses.step:
            return self._load_data(state, addresses.low, size)
        rom = self._image.rom
        if addresses.high in rom and addresses.size <= MOST_CHOICES and not facts.choices(address):
            words = self._table(addresses, size, is_signed)
            return words.fresh() if words else unknown()
        each = facts.choices(address) or (addresses.size <= _MOST_CELLS and addresses.words())
        if (
            each
            and len(each) <= _MOST_CELLS
            and all(e in rom or self._at(e) or e in self._fixed for e in each)
        ):
            oldest = self.oldest_poll
            values = (extend(self._load_data(state, e, size), size, is_signed, facts) for e in each)
            words = _hull(values, facts)
            self.oldest_poll = oldest
            return words.fresh() if words else unknown()
        self.oldest_poll = min(self.oldest_poll, address.terms[-1][0].number)
        return unknown()

    def _read_table(self, addresses: Range, size: int, is_signed: bool) -> Words | None:
        facts = Facts({})
        rows = [self._initial(each, size) for each in addresses.words() if not each % size]
        if not rows or None in rows:
            return None
        value = one_of(facts.range(extend(each or 0, size, is_signed, facts)).low for each in rows)
        return Words.of(value, facts)

    # Stores

    def store(self, state: State, address: Value, size: int, value: Value) -> None:
        facts = state.facts
        offsets = None if isinstance(address, int) else stack_offsets(address, facts)
        if is_from_stack(value) and (not offsets or offsets.high + size > state.escaped):
            self.escape(state)
            value = unknown(facts.range(value))
        if offsets and not offsets.step:
            _store_cell(state.stack, offsets.low, size, value)
        elif offsets:
            self.forget_stack(state, offsets.low, offsets.high + size)
            state.stack.is_lossy |= is_from_stack(value)
        elif (exact := facts.constant(address)) is not None:
            self._store_data(state, exact, size, value)
        elif isinstance(address, Sum) and address.terms[0] not in ((TASK, 1), (THREAD, 1)):
            if is_from_stack(address):
                self.forget_stack(state, -WORD, 0)
            addresses = facts.range(address)
            self.forget_data(state, addresses, size)
            self._note_device_store(state, addresses, value)

    def _store_data(self, state: State, address: int, size: int, value: Value) -> None:
        variable = self._at(address)
        if not variable or address + size > variable.end:
            self.forget_data(state, Range(address, address, 0), size)
            self._note_device_store(state, Range(address, address, 0), value)
            return
        if variable.end - variable.start > SMALL_BYTES:
            self.writes.stored[variable] = None
        else:
            self.writes.note(variable, address, size, Words.of(value, state.facts))
        if variable not in self._view.shared:
            _store_cell(state.data, address, size, value)

    def _note_device_store(self, state: State, addresses: Range, value: Value) -> None:
        """A device that is told an address may write there. The DMA engine is always told one."""
        low, high, _ = state.facts.range(value).view()
        if addresses.view().high < _RAM[1]:
            return
        if self._image.slave(addresses) == "dma" and high >= _RAM[0]:
            self.writes.lent.update(self._pointed_at(low, WORD)[0])
        elif _RAM[0] <= low <= high < _RAM[1]:
            self.writes.lent.update(self._pointed_at(low, high + 1)[0])

    def escape(self, state: State) -> None:
        offsets = stack_offsets(state.registers[SP], state.facts)
        state.escaped = min(state.escaped, offsets.low if offsets else -WORD)
        self.stack_escapes = True

    @staticmethod
    def forget_stack(state: State, start: int, end: int) -> None:
        cells = state.stack.between(start, end)
        state.stack.is_lossy |= any(holds_stack_address(each) for _, each in cells)
        state.stack.drop(start, end)

    def forget_data(self, state: State, addresses: Range = ALL, size: int = 1) -> None:
        """For a store through a pointer, somewhere among these addresses."""
        low, high, _ = addresses.view()
        variables, pages = self._pointed_at(low, high + size)
        self.writes.spoil(variables)
        state.data.overwrite(pages)

    def forget_all(self, state: State) -> None:
        """For code that could not be followed."""
        self.escape(state)
        self.writes.spoil(self._variables.all)
        state.data.overwrite(_unknown_pages(self._variables.all))

    def _find_pointed_at(self, start: int, end: int) -> tuple[list[Variable], dict[int, Page]]:
        found = [each for each in self._variables.within(start, end) if each.is_pointed_at]
        return found, _unknown_pages(found, start, end)


def _hull(values: Iterable[Value | None], facts: Facts) -> Words | None:
    found = []
    for each in values:
        if each is None or (words := Words.of(each, facts)).range.span == MASK:
            return None
        found.append(words)
    return reduce(Words.hull, found)


def _store_cell(cells: Cells, address: int, size: int, value: Value) -> None:
    if size == 4:
        cells.put(address & -4, value)  # any other address is a fault
        return
    before = cells.get(address & -4)
    cells.is_lossy |= holds_stack_address(before)
    values = split(before, size)
    values[(address & 3) // size] = value
    cells.put(address & -4, Parts(tuple(values)))


def _unknown_pages(
    variables: Iterable[Variable], start: int = 0, end: int = WORD
) -> dict[int, Page]:
    pages: dict[int, Page] = {}
    for each in variables:
        for address in range(max(each.start, start) & -4, min(each.end, end), 4):
            pages.setdefault(address // PAGE_BYTES, {})[address] = None
    return pages
