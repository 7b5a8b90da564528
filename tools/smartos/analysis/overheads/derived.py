"""A cost that no path through the kernel's code shows, since the hardware adds it.

Cycles are those of docs/reference/timing.md.
"""

from smartos.analysis.overheads.costs import Cost
from smartos.chip import arbiters

# An IPI's handler reads and swaps its core's `wake_list` and `priority_updates`, which on `local`
# are in its own bank. The bank refuses such an access if another core is at the same word in that
# cycle (hw/soc/bank.sv), and the access then goes over the bus. A remote access causes one refusal
# at most, and a request makes two at most: a wake-up swaps the list, and a priority update swaps it
# and stores it. So each request's IPI is charged two refusals of the dearer kind, a swap, which
# lasts an atomic's bus cycle in place of its own 3 clocks.
_REFUSED_SWAP = Cost(arbiters.ATOMIC_CYCLE - 3, transfers=1, exclusive=arbiters.ATOMIC_CYCLE + 1)
IPI_LISTS_OVER_THE_BUS = Cost().plus(_REFUSED_SWAP, 2)
