"""Names for the objects and tasks that the layers of os/compat make at run time.

os/compat/common/name.h has the rules, and spec/layers.toml the types.
"""

import contextlib
import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from smartos.host.textfile import read_toml
from smartos.program import elf, names, variables
from smartos.program.memory import Memory
from smartos.program.names import Symbol
from smartos.program.symbols import Symbols
from smartos.program.values import Type, typedefs_of

_LABEL_REACH = 128  # OS_LABEL_REACH
_MOST_PLACES = 1024  # of one variable


@dataclass(frozen=True)
class _Place:
    """A variable, or a member or element of one, that is an object or a handle."""

    offset: int
    name: str
    is_handle: bool


class LayerNames:
    """For a program with the setting `api`. Each name is "" where there is none."""

    def __init__(self, program: elf.Program, symbols: Symbols) -> None:
        self._program, self._symbols = program, symbols
        self._spec = read_toml(ROOT / "spec" / "layers.toml")
        self._code_end = names.address(program, Symbol.CORE_TASKS_START, 1)

    @property
    def owner_changers(self) -> dict[int, int]:
        """By its address, each linked function's argument that is a mutex."""
        known = self._program.symbols
        return {
            known[name]: at for name, at in self._spec["changes_owner"].items() if name in known
        }

    # Labels

    def function(self, address: int) -> str:
        """The name in a label that points at a function, and not at text."""
        name = self._symbols.function(address) if 0 < address < self._code_end else ""
        if "__thread_proxy" in name:
            return "std::thread"
        if name.startswith("_Z") and (lines := self._symbols.lines(address)):
            return re.sub(r"(?<=\w)\(.*", "", lines[-1].function)
        return name

    def label(self, memory: Memory, address: int, skipped: int = 0) -> str:
        """`skipped` are the bytes that come before the label's reach: those of a task."""
        with contextlib.suppress(LookupError):
            for place in range(address + skipped, address + skipped + _LABEL_REACH, 4):
                if memory.word(place) == address ^ 0xFFFFFFFF:
                    name = memory.word(place + 4)
                    return self.function(name) or memory.text(name) if name else ""
        return ""

    # Variables

    @cached_property
    def _places(self) -> list[_Place]:
        """With addresses for offsets."""
        try:
            found = list(variables.Table(self._program).fixed())
        except UserError:  # there is no debug data
            return []
        return [
            _Place(address + each.offset, name + each.name, each.is_handle)
            for name, address, entry in found
            for each in self._within(entry, Type.of(entry))
        ]

    def _within(self, holder: Any, kind: Type) -> list[_Place]:
        """`holder` is the entry of the debug data that has this type."""
        typedefs = set(typedefs_of(holder))
        if typedefs.intersection(self._spec["objects"]):
            return [_Place(0, "", is_handle=False)]
        targets = set(typedefs_of(kind.entry)) if kind.is_pointer else set()
        if typedefs.intersection(self._spec["handles"]) or targets & set(self._spec["objects"]):
            return [_Place(0, "", is_handle=True)]
        return list(itertools.islice(self._parts(kind), _MOST_PLACES))

    def _parts(self, kind: Type) -> Iterator[_Place]:
        if kind.is_array and kind.lengths:
            element, step = kind.element, kind.element.bits // 8
            is_row = len(kind.lengths) > 1  # which has no entry of its own
            inner = list(self._parts(element)) if is_row else self._within(kind.entry, element)
            for index in range(kind.lengths[0] if inner else 0):
                for each in inner:
                    yield _Place(
                        index * step + each.offset, f"[{index}]{each.name}", each.is_handle
                    )
        elif kind.is_aggregate:
            for name, offset, entry in kind.member_entries():
                # Members of the C++ library's own, as in a std::mutex, are no help to a reader.
                step_name = f".{name}" if name and not name.startswith("__") else ""
                for each in self._within(entry, Type.of(entry)):
                    yield _Place(offset + each.offset, step_name + each.name, each.is_handle)

    @cached_property
    def handles(self) -> dict[int, str]:
        """The names of the variables that hold handles, by their addresses."""
        return {each.offset: each.name for each in self._places if each.is_handle}

    @cached_property
    def _objects(self) -> dict[int, str]:
        return {each.offset: each.name for each in self._places if not each.is_handle}

    def variable(self, address: int, word: Callable[[int], int]) -> str:
        """Of the object at an address. `word` reads one of `handles`."""
        if address in self._objects:
            return self._objects[address]
        held = (name for place, name in self.handles.items() if word(place) == address)
        return next(held, "") or self._symbol(address)

    def _symbol(self, address: int) -> str:
        """For a variable of any other type. Of a mangled name it gives the last part."""
        around = self._symbols.function(address)
        if not around or around.startswith(tuple(self._spec["anonymous"])):
            return ""
        mangled = re.compile(r"^_Z\w*\D\d+([A-Za-z_]+?)E?(?=\+|$)")
        return mangled.sub(r"\1", self._symbols.object(address))

    def of_object(self, memory: Memory, address: int) -> str:
        def word(place: int) -> int:
            with contextlib.suppress(LookupError):
                return memory.word(place)
            return 0

        return self.label(memory, address) or self.variable(address, word)
