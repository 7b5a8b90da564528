"""Names for addresses: of functions and objects, and of lines in the source."""

import bisect
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from smartos.host import external, process
from smartos.program import api, elf, labels, names
from smartos.program.names import Symbol

# Sources that are linked among the application's: headers, and the layers with what they inline.
_LIBRARIES = r"/picolibc/|/c\+\+/v1/|/os/(compat|kernel|arch|boards|libs)/"
_ALLOCATED = 0x2  # in sh_flags


@dataclass(frozen=True)
class Line:
    function: str
    file: str  # empty if it is unknown
    number: int
    in_application: bool

    def __str__(self) -> str:
        return f"{shown(self.file)}:{self.number}" if self.file else "??:0"


def shown(file: str) -> str:
    """A path as short as the working folder allows."""
    path = Path(file)
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


class Symbols:
    def __init__(self, program: elf.Program) -> None:
        self._program = program
        file = program.parsed()
        symbols = list(elf.symbol_table(file))
        # A section that is not loaded, such as that of the timing facts, has no addresses.
        unloaded = {
            n
            for n, each in enumerate(file.iter_sections())
            if n and not each["sh_flags"] & _ALLOCATED
        }
        symbols = [each for each in symbols if each.section not in unloaded]
        self._spans = sorted(
            (each.address, each.size, each.name.removeprefix(names.PLAIN_PREFIX))
            for each in symbols
            if each.size and each.type in (elf.STT_FUNC, elf.STT_OBJECT)
        )
        unsized = labels.functions(file, symbols, lambda address: bool(self._span(address)))
        self._spans = sorted([*self._spans, *unsized])
        self._lines: dict[int, list[Line]] = {}

    def _span(self, address: int) -> tuple[int, int, str] | None:
        index = bisect.bisect_right(self._spans, address, key=lambda span: span[0]) - 1
        span = self._spans[index] if index >= 0 else None
        return span if span and address < span[0] + span[1] else None

    def function(self, address: int) -> str:
        span = self._span(address)
        return span[2] if span else ""

    def extent(self, address: int) -> range:
        """The addresses of the function or object around this one."""
        start, size, _ = self._span(address) or (address, 0, "")
        return range(start, start + size)

    def before(self, address: int) -> Iterator[tuple[int, int, str]]:
        """The start, size and name of all that starts below an address, the nearest first."""
        end = bisect.bisect_left(self._spans, address, key=lambda span: span[0])
        return (self._spans[index] for index in reversed(range(end)))

    def object(self, address: int) -> str:
        """The name of the object around an address, with the offset if there is one."""
        span = self._span(address)
        if not span:
            return f"{address:#010x}"
        name = re.sub(r"\.\d+$|^_ZL\d+", "", span[2])
        return name if address == span[0] else f"{name}+{address - span[0]}"

    def look_up(self, addresses: Iterable[int]) -> None:
        """Asks for many lines at once, which is much quicker than one by one."""
        wanted = sorted(set(addresses) - set(self._lines))
        if not wanted:
            return
        command = [str(external.path("addr2line")), "-aifC", "-e", str(self._program.path)]
        output = process.run([*command, *(f"{each:#x}" for each in wanted)])
        for block in re.split(r"^(?=0x[0-9a-f]+$)", output, flags=re.MULTILINE)[1:]:
            head, *rows = block.splitlines()
            address = int(head, 16)
            pairs = zip(rows[::2], rows[1::2], strict=False)
            self._lines[address] = [self._line(address, *pair) for pair in pairs]

    def lines(self, address: int) -> list[Line]:
        """The line of an instruction, then those of the calls that it was inlined into."""
        self.look_up([address])
        return self._lines.get(address, [])

    def _line(self, address: int, function: str, place: str) -> Line:
        found = re.fullmatch(r"(.+):([1-9]\d*)(?: \(.*\))?", place)
        if not found or not self._span(address):
            return Line(self.function(address) or f"{address:#010x}", "", 0, False)
        # Code from our headers and the C library's is inlined into the application's.
        folders = "|".join({each.header.split("/")[0] for each in api.load().calls.values()})
        ours = re.search(rf"/os/include/({folders})/\w+\.h$|{_LIBRARIES}", found[1])
        start = names.address(self._program, Symbol.APPLICATION_START)
        in_application = address >= start and not ours
        return Line(function, found[1], int(found[2]), in_application)
