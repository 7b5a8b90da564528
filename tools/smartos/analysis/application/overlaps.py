"""For how long critical sections that overlap keep other tasks out: for their union.

A section that masks interrupts can begin inside another and end after it, as in hand-over-hand
locking. No other task runs until the last of such a chain ends. So all of the chain counts as its
first section.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from smartos.analysis.model import SPINLOCK
from smartos.tracing.events import Actor, Hold, Lock

MASKING = (SPINLOCK, "critical")  # the kinds of lock that mask interrupts


class Extent(NamedTuple):
    execution: int = 0
    transfers: int = 0


@dataclass
class _Chain:
    lock: Lock  # of its first section
    start: int
    end: int
    execution: int
    transfers: int


class Overlaps:
    def __init__(self) -> None:
        # The most of any chain, by its first lock. A section that starts masked starts no chain.
        self.worst: dict[tuple[Actor, Lock], Extent] = {}
        self._chains: dict[Actor, list[_Chain]] = defaultdict(list)  # that may yet grow, by end

    def add(self, hold: Hold) -> None:
        """Holds come in the order of their ends."""
        chains = self._chains[hold.actor]
        for chain in reversed(chains) if hold.lock.kind in MASKING else ():
            if chain.end < hold.start:
                break
            # Interrupts were masked, so all the time since the chain's end is the actor's own.
            chain.execution += hold.end - chain.end
            chain.transfers += hold.transfers
            chain.end = hold.end
            self._note(hold.actor, chain)
        if not hold.outer:
            chains.clear()
        if not hold.outer or hold.outer.kind not in MASKING:
            chains.append(_Chain(hold.lock, hold.start, hold.end, hold.execution, hold.transfers))
            self._note(hold.actor, chains[-1])

    def _note(self, actor: Actor, chain: _Chain) -> None:
        old = self.worst.get((actor, chain.lock), Extent())
        self.worst[actor, chain.lock] = Extent(*map(max, old, (chain.execution, chain.transfers)))
