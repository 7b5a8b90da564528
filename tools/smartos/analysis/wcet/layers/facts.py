"""Which code is a layer's, how that layer was built, and the objects that its calls have made."""

import bisect
import re
from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

from smartos.analysis.wcet.image import Image
from smartos.program import internals

FREERTOS, CMSIS, POSIX = "freertos", "cmsis", "posix"
HEADER = "compat/"  # starts the `header` of a call whose own code is the layer's
# An address with no memory stands for each handle. A task's notifications follow its own.
FIRST_HANDLE, HANDLE_SPAN = 0x6000_0000, 256
CRITICAL_LOCK, THREADS_LOCK = FIRST_HANDLE - 8, FIRST_HANDLE - 4
_MARKS = re.compile(internals.LAYER_SYMBOLS)
_SOURCE = re.compile(rf"(?:^|/)compat/({FREERTOS}|{CMSIS}|{POSIX})/\w+\.c$")


class Made(NamedTuple):
    """An object behind a handle."""

    kind: str  # of spec/api.toml
    site: int
    number: int = 0  # of the messages that it has room for, or a semaphore's first count
    size: int = 0  # of a message


Origin = tuple[Hashable, int]  # of an object: who makes it, and how many that has made before


class Layers:
    def __init__(self, image: Image) -> None:
        self._image = image
        self._handles: dict[tuple[Origin, Made], int] = {}
        self.made: dict[int, Made] = {}
        self.names: dict[int, str] = {}  # by handle, of the variables that hold them

    @cached_property
    def _units(self) -> tuple[list[int], list[str]]:
        """Where each unit's code starts, and its layer."""
        image = self._image
        if not any(map(_MARKS.match, image.program.symbols)):
            return [], []
        starts = image.kernel.sources()
        found = (_SOURCE.search(file) for _, file in starts)
        return [each for each, _ in starts], [each[1] if each else "" for each in found]

    def at(self, function: int) -> str:
        """The layer that it belongs to, or nothing."""
        starts, layers = self._units
        index = bisect.bisect_left(starts, function)
        return layers[index] if starts[index : index + 1] == [function] else ""

    @cached_property
    def linked(self) -> set[str]:
        return set(filter(None, self._units[1]))

    @cached_property
    def own_tasks(self) -> dict[int, str]:
        """By entry. They are left out, and no bound of a program with one promises anything."""
        return {e.entry: e.name for e in self._image.kernel.declared_tasks if self.at(e.entry)}

    def setting(self, layer: str, name: str) -> int | None:
        """See OS_TELL_THE_ANALYSER in os/compat/common/settings.h."""
        return self._settings.get(internals.LAYER_SETTING.format(layer=layer, name=name))

    @cached_property
    def _settings(self) -> dict[str, int]:
        table = self._image.program.parsed().get_section_by_name(".symtab")
        found = (each for each in table.iter_symbols() if each["st_shndx"] == "SHN_ABS")
        return {each.name: each["st_value"] for each in found}

    def handle(self, key: Origin, made: Made) -> int:
        """The same for the same key, in every run."""
        address = FIRST_HANDLE + HANDLE_SPAN * len(self._handles)
        self.made[address := self._handles.setdefault((key, made), address)] = made
        return address

    def precedes(self, first: int, second: int) -> bool:
        """Whether the same code makes the objects of these two handles, in this order."""
        keys = {address: key for (key, _), address in self._handles.items()}
        one, other = keys.get(first), keys.get(second)
        return bool(one and other and one[0] == other[0] and one[1] < other[1])
