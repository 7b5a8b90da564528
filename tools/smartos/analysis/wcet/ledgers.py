"""Counts the blocks of a pool that each task can have.

Take a pool and any set of mailboxes. A task's *balance* is its takes and receipts, less its gives
and sends. Then the blocks that are out are exactly the sum of all balances and of the messages in
those mailboxes, whatever the messages say. So it is enough to know each task's highest balance.

A state has a balance for each of `Premises.ledgers`. Paths whose balances differ are kept apart, so
a take that failed is told from one that did not. At a loop's head the highest stands for all.
"""

from collections.abc import Sequence

from smartos.analysis.wcet.executor import Executor
from smartos.analysis.wcet.results import Call
from smartos.analysis.wcet.state import State

_GAINS = {"takeBlockUntil": 1, "receiveUntil": 1, "giveBlock": -1, "sendUntil": -1}
Change = tuple[int, ...]


def _change(ledgers: Sequence[Sequence[int]], gain: int, address: int | None) -> Change:
    """An unknown object counts where that raises the balance."""
    return tuple(gain * (address in each or (address is None and gain > 0)) for each in ledgers)


def successes(ledgers: Sequence[Sequence[int]], call: Call) -> list[Change]:
    """The change for each way in which a call can succeed, or none if it concerns no ledger."""
    if call.api.name != "waitAnyUntil":
        found = [_change(ledgers, _GAINS.get(call.api.name, 0), call.arguments[0])]
    elif call.objects is None:
        found = [_change(ledgers, 1, None)]
    else:
        found = [
            _change(ledgers, e.kind in ("pool", "mailbox", ""), e.address) for e in call.objects
        ]
    return found if any(map(any, found)) else []


def enter(run: Executor, state: State, change: Change) -> None:
    state.balances = tuple(map(sum, zip(state.balances, change, strict=True)))
    pairs = zip(run.peaks, state.balances, strict=True)
    run.peaks = [None if peak is None else max(peak, now) for peak, now in pairs]
