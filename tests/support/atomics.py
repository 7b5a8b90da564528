"""Checks of reservations and atomic counting, for any chip: `options` are those of `run_bare`."""

from pathlib import Path

from smartos.chip import memory_map
from support.harness import run_bare

# For `litmus.check`, which needs three cores or more.
RESERVATIONS = {
    "sc without lr": ("lr x; pause; sc x 1", "sc x 2"),
    "store": ("lr x; pause; sc x 1", "sw x 2"),
    "store, no pause": ("lr x; sc x 1", "sw x 2"),
    "store by core 1": ("sw x 2", "lr x; sc x 1"),
    "store of the same value": ("lr x; pause; sc x 1", "sw x 0"),
    "byte store": ("lr x; pause; sc x 1", "sb x 2"),
    "amo": ("lr x; pause; sc x 1", "add x 2"),
    "load": ("lr x; pause; sc x 1", "lw x"),
    "rival pair": ("lr x; sc x 1", "lr x; sc x 2"),
    "store elsewhere": ("lr x; pause; sc x 1", "sw y 2"),
    "sc elsewhere": ("lr x; sc y 1", "lr y; sc y 2"),
    "sc on another's reservation": ("lr x; pause; sc x 1", "lr y; sc x 2"),
    "wake by store": ("await x", "sw x 1"),
    "wake by the owner's amo": ("swap x 1", "await x"),
}

MEMORIES = ("banks", "shared_ram", "ipc_ram")
METHODS = {"amo": 0x0000, "lr/sc": 0xFFFF, "mixed": 0x5555}  # the cores that use LR/SC


def check_counting(region, method, adds=10_000, interrupts=False, **options):
    """Every core adds 1 to one word `adds` times, each with a different priority tag."""
    address = memory_map.load().regions[region].base + 0x100
    defines = [f"COUNTER={address}", f"ADDS={adds}", f"RESERVING={METHODS[method]}"]
    defines.append(f"ENABLED={0x80 * interrupts}")
    run = run_bare(Path(__file__).with_name("counting.S"), defines=defines, timeout="4s", **options)
    assert run.exit == 0, run
    total = adds * len(run.outcome.cores)
    assert run.outcome.memory.word(address) == total
    assert run.word("sum_of_old_values") == sum(range(total)) % 2**32
