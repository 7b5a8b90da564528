"""The arbiters' bounds, under the public name that the manual gives them."""

from smartos.chip.arbiters import (
    ATOMIC_CYCLE,
    BANK_STALL,
    CUT_CLOCKS,
    CYCLE_LIMIT,
    SINGLE_CYCLE,
    TDM_FETCH_SLOT,
    TDM_SLOT,
    Crossbar,
    burst_cycle,
    data_crossbar,
    fetch_crossbar,
    is_work_conserving,
    longest_cycle,
    pass_bound,
    wait_bound,
)

__all__ = [
    "ATOMIC_CYCLE",
    "BANK_STALL",
    "CUT_CLOCKS",
    "CYCLE_LIMIT",
    "SINGLE_CYCLE",
    "TDM_FETCH_SLOT",
    "TDM_SLOT",
    "Crossbar",
    "burst_cycle",
    "data_crossbar",
    "fetch_crossbar",
    "is_work_conserving",
    "longest_cycle",
    "pass_bound",
    "wait_bound",
]
