"""Where the kernel's own calls through pointers go.

The kernel names each function that it keeps in a member after that member, and the line of a call
says which member it is. tests/analysis/wcet holds the kernel to this.
"""

from functools import cache, cached_property
from pathlib import Path

from smartos.analysis.wcet.image import Image
from smartos.host.paths import ROOT
from smartos.program import roles


@cache
def _source(name: str) -> list[str]:
    path = ROOT / "os" / "kernel" / name
    return path.read_text().splitlines() if path.is_file() else []


class KernelPointers:
    def __init__(self, image: Image) -> None:
        self._image = image
        self.targets = cache(self._targets)

    def file(self, address: int) -> str:
        """The file in os/kernel that an instruction comes from, or nothing."""
        lines = self._lines(address)
        return lines[0][0] if lines else ""

    @cached_property
    def _is_loaded(self) -> bool:
        """Looks up every line that can be asked for, at once."""
        image = self._image
        own = [each for each in image.functions if each.start in image.kernel.code]
        calls = (pc for each in own for pc, op in image.code(each) if op.name == "jalr")
        image.symbols.look_up([*calls, *(each.start for each in own)])
        return True

    def _lines(self, address: int) -> list[tuple[str, int]]:
        lines = self._image.symbols.lines(address) if self._is_loaded else []
        paths = [(Path(each.file), each.number) for each in lines]
        is_kernels = paths and paths[-1][0].parent.name == "kernel"
        return [(path.name, number) for path, number in paths] if is_kernels else []

    def _sources(self, site: int) -> list[int]:
        """The call, and the loads of its pointer if the compiler has merged several calls in it."""
        code = dict(self._image.code(self._image.symbols.extent(site)))
        register = self._image.instruction(site).rs1
        last = max((pc for pc, op in code.items() if pc < site and op.rd == register), default=0)
        if not any(last < (op.target(pc) or 0) <= site for pc, op in code.items()):
            return [site]
        loads = [pc for pc, op in code.items() if op.name == "lw" and op.rd == register]
        self._image.symbols.look_up(loads)
        return [site, *loads]

    def _calls(self, site: int) -> list[tuple[str, str, str]]:
        places = (each for pc in self._sources(site) for each in self._lines(pc)[:1])
        lines = ("".join(_source(name)[number - 1 : number]) for name, number in places)
        return [each for line in lines for each in roles.POINTER_CALL.findall(line)]

    def members(self, site: int) -> list[str]:
        return [member for _, _, member in self._calls(site) if member]

    def _targets(self, site: int) -> frozenset[int] | None:
        """None if the call is not one of those."""
        image, calls = self._image, self._calls(site)
        found: set[int] = set()
        for table, field, member in calls:
            candidates = set(image.kernel_callbacks)
            if table:
                start, end = (image.program.symbols[e.format(table)] for e in roles.OPTIONAL_TABLE)
                candidates &= {image.read(each, 4) for each in range(start, end, 4)}
            else:  # the tables of optional calls are reached only by their own names
                candidates = {e for e in candidates if not image.is_only_in_tables(e)}
            wanted = field or member
            found |= {
                e for e in candidates if not wanted or roles.is_kept_in(image.name(e), wanted)
            }
        return frozenset(found) if calls else None
