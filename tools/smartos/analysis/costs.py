"""What the kernel's operations cost on one chip: the measured table, and the arbiter's wait."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from smartos.analysis.model import TaskSet
from smartos.analysis.window import ENDLESS
from smartos.chip import arbiters

TABLE = Path(__file__).with_name("kernel_costs.json")
MARGIN_PERCENT = 10  # on measured costs, for mixes of branches that the measurement did not meet

# From docs/reference/timing.md: an interrupt waits for a clock edge, for `mip` and for the
# pipeline, and makes a division start again.
INTERRUPT_CYCLES = 1 + 1 + 7 + 34
# The least from one crossbar transfer of a port to the next.
FETCH_CYCLES, ACCESS_CYCLES = 2, {"local": 2, "shared": 3}


class Cost(NamedTuple):
    """The most that an operation took, with every wait and every turn of a loop left out."""

    cycles: int = 0
    transfers: int = 0  # bus cycles of the data port
    fetches: int = 0  # and of the fetch port
    exclusive: int = 0  # cycles in which it has a slave or the inheritance lock to itself

    def plus(self, other: "Cost", times: int = 1) -> "Cost":
        return Cost(*(one + times * two for one, two in zip(self, other, strict=True)))


@cache
def table(memory: str) -> Mapping[str, Cost]:
    return {name: Cost(**row) for name, row in json.loads(TABLE.read_text())[memory].items()}


@dataclass(frozen=True)
class Tariff:
    """Turns costs into time. Waits are in clocks, and ENDLESS where the arbiter has no bound."""

    clock_hz: int
    costs: Mapping[str, Cost]
    data_wait: int
    fetch_wait: int
    longest_cycle: int  # for which one access of a core can have its slave
    # Whether each of the kernel's transfers is charged its longest wait, and each of its turns at
    # the inheritance lock. If not, the analysis charges all that the cores can keep from each other
    # in a window.
    waits_in_full: bool = True
    turns_in_full: bool = True

    def ns(self, cycles: int) -> int:
        return -(-cycles * 10**9 // self.clock_hz)

    def cycles(self, ns: int) -> int:
        return -(-ns * self.clock_hz // 10**9)

    def time(self, cost: Cost) -> int:
        waits = cost.transfers * self.data_wait + cost.fetches * self.fetch_wait
        return self.padded(cost.cycles + waits * self.waits_in_full)

    def padded(self, cycles: int) -> int:
        return self.ns(cycles - (-cycles * MARGIN_PERCENT // 100))


def tariff(system: TaskSet) -> Tariff:
    chip = system.chip
    longest = arbiters.longest_cycle(chip, dma=False)
    data = arbiters.wait_bound(
        arbiters.data_crossbar(chip), max(longest, system.longest_bus_cycle or 0)
    )
    if data is not None:
        data += longest - arbiters.ATOMIC_CYCLE  # its own cycle can stall at a bank too
    fetch = arbiters.wait_bound(arbiters.fetch_crossbar(chip), arbiters.SINGLE_CYCLE)
    if chip.cores == 1 and chip.arbiter != "tdm" and not system.longest_bus_cycle:
        data = 0  # the only other master is the DMA engine, which is idle
    if chip.memory == "local":
        fetch = 0
    data, fetch = (ENDLESS if each is None else each for each in (data, fetch))
    return Tariff(chip.clock_hz, table(chip.memory), data, fetch, longest)
