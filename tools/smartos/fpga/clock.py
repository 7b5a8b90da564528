"""The clock that a board gets where the application's settings name none."""

from smartos.chip.settings import Chip
from smartos.fpga.boards import Target

# In MHz. The PLL of each FPGA makes them exactly, and each gives 115,200 baud within 0.5%.
CHOICES = (50, 45, 40, 35, 32, 30, 25, 20, 16)
# Another clock gives another netlist and layout, whose speed differs by a few percent.
_MARGIN = 0.93


def _at_most(mhz: float) -> int:
    return next((each for each in CHOICES if each <= mhz), CHOICES[-1])


def default_mhz(chip: Chip, target: Target, grade: int | None) -> int:
    """A chip that fills more of the FPGA has longer wires, and so gets a lower clock."""
    size = chip.cores * (2 if chip.fpu else 1)
    share = next(share for most, share in target.derating if size <= most)
    return _at_most(target.clock_mhz[grade] * share)


def after_miss(fmax_mhz: float) -> int:
    """The clock to try when a layout has reached only `fmax_mhz`."""
    return _at_most(fmax_mhz * _MARGIN)
