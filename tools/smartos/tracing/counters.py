"""What the simulator has counted in a whole run: busy cycles, bus waits and the profile."""

from collections import Counter
from dataclasses import dataclass, field

from smartos.tracing.wire import CORE, INDEX, KIND, WORDS, Kind, Record, wide

_PORTS = ("core{}.fetch", "core{}.data", "dma")


@dataclass(frozen=True)
class Master:
    """A master on the bus. A wait is the cycles from its strobe until the transfer is taken."""

    name: str
    transfers: int
    waited: int
    worst_wait: int

    @property
    def mean_wait(self) -> float:
        return self.waited / self.transfers if self.transfers else 0.0


@dataclass
class Counters:
    busy: dict[int, int] = field(default_factory=dict)  # by core
    masters: list[Master] = field(default_factory=list)
    profile: Counter[tuple[int, int]] = field(default_factory=Counter)  # cycles, by core and pc

    def add(self, record: Record) -> None:
        core = record[CORE] + 1
        if record[KIND] == Kind.BUSY:
            self.busy[core] = wide(record, 0)
        elif record[KIND] == Kind.PROFILE:
            self.profile[core, record[WORDS + 2]] += wide(record, 0)
        else:
            name = _PORTS[record[INDEX]].format(core)
            master = Master(name, wide(record, 0), wide(record, 2), wide(record, 4))
            if name != "dma" or master.transfers or master.worst_wait:
                self.masters.append(master)
                self.masters.sort(key=lambda each: each.name == "dma")
