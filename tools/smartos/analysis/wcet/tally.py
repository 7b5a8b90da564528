"""Counting along paths: cycles, and how often each thing happens."""

from collections import Counter
from collections.abc import Hashable
from typing import Any, NamedTuple

from smartos.analysis.wcet.results import Access, Call, Place, Work

# None, or the path before, then a part and how often that runs. A part is a path, or a dictionary
# of cycles by address. Paths share their beginnings, so a fork copies nothing.
Path = tuple[Any, Any, int] | None

FETCHES, PRINTED, BURNT = "fetches", "printed", "burnt"


class Tally:
    """For a set of paths, the most of each figure. `path` is the one with the most cycles.

    A key of `counts` is one of the three above, an `Access`, `Place` or `Call`, the `Opening` of a
    section, or an `Unbounded` that the paths pass."""

    __slots__ = ("counts", "cycles", "path")

    def __init__(
        self, cycles: int = 0, counts: dict[Hashable, int] | None = None, path: Path = None
    ) -> None:
        self.cycles, self.counts, self.path = cycles, counts or {}, path

    def copy(self) -> "Tally":
        return Tally(self.cycles, self.counts.copy(), self.path)

    def count(self, key: Hashable, times: int = 1) -> None:
        self.counts[key] = self.counts.get(key, 0) + times

    def spend(self, address: int, cycles: int) -> None:
        self.cycles += cycles
        self.path = (self.path, {address: cycles}, 1)

    def then(self, other: "Tally", times: int = 1) -> "Tally":
        """These paths, each followed by so many of the other's."""
        both = Tally(self.cycles + times * other.cycles, self.counts.copy(), self.path)
        if times:
            both.path = (self.path, other.path, times)
            for key, count in other.counts.items():
                both.count(key, times * count)
        return both

    def either(self, other: "Tally | None") -> "Tally":
        if other is None or other is self:
            return self
        counts = self.counts.copy()
        if counts != other.counts:
            counts.update(each for each in other.counts.items() if each[1] > counts.get(each[0], 0))
        longer = self if self.cycles >= other.cycles else other
        return Tally(longer.cycles, counts, longer.path)

    def work(self) -> Work:
        counts = self.counts
        accesses = {key: each for key, each in counts.items() if isinstance(key, Access)}
        places = {key: each for key, each in counts.items() if isinstance(key, Place)}
        return Work(self.cycles, accesses, places, counts.get(FETCHES, 0), counts.get(BURNT, 0))

    def profile(self) -> dict[int, int]:
        """The cycles of `path`, by address. A part that many calls share is walked once."""
        runs = Counter({id(self.path): 1})
        cycles: Counter[int] = Counter()
        for path in reversed(_parts_first(self.path)):
            outer = runs[id(path)]
            while path:
                path, part, times = path
                if isinstance(part, dict):
                    for address, each in part.items():
                        cycles[address] += outer * times * each
                else:
                    runs[id(part)] += outer * times
        return {address: each for address, each in cycles.items() if each}


def _parts_first(whole: Path) -> list[Path]:
    """A path and the paths among its parts, each once, and after all that it has as parts."""
    order: list[Path] = []
    seen: set[int] = set()
    waiting = [(whole, False)]
    while waiting:
        path, is_done = waiting.pop()
        if is_done:
            order.append(path)
        elif id(path) not in seen:
            seen.add(id(path))
            waiting.append((path, True))
            while path:
                path, part, _ = path
                if not isinstance(part, dict):
                    waiting.append((part, False))
    return order


class Start(NamedTuple):
    """The meter of a segment."""

    after: Call | None
    timed_out: bool | None = None


class Opening(NamedTuple):
    """The meter of a section."""

    kind: str
    lock: int | None
    site: int
    inside: tuple[tuple[str, int | None], ...]


class Repeated(NamedTuple):
    """As a key of `counts`: this call is in a loop with no bound."""

    call: Call


class Carried(NamedTuple):
    """A meter that was running at a loop's head, and has been set to 0 there."""

    meter: "Meter"


Meter = Start | Opening | Carried


def plain(meter: Meter) -> Start | Opening:
    while isinstance(meter, Carried):
        meter = meter.meter
    return meter
