"""The baud rates of the FTDI chip between a board's UART and USB.

FTDI's chips divide their highest rate by a number in eighths. Below 2, only 1 and 1.5 exist.
Linux's `ftdi_sio` driver takes the nearest eighth, whether it exists or not.
"""

from dataclasses import dataclass

from smartos.chip.settings import BAUD_TOLERANCE, Chip

TOLERANCE = 0.03  # between the two ends of a line
_MOST_EIGHTHS = 2**17 - 1


@dataclass(frozen=True)
class Bridge:
    name: str
    highest_baud: int

    def rate(self, baud: int) -> float | None:
        """What the chip makes when it is asked for this, or None if it has no such divisor."""
        # The FT2232H's fast clock cannot be divided down this far, so it takes the others' clock.
        highest = self.highest_baud if baud >= 1200 else 3_000_000
        eighths = (16 * highest + baud) // (2 * baud)
        exists = eighths in (8, 12) or 16 <= eighths <= _MOST_EIGHTHS
        return 8 * highest / eighths if exists and baud <= highest else None

    def agrees(self, clock_hz: int, baud: int) -> bool:
        """Whether this and a UART with that clock understand each other, both set to `baud`."""
        ours, theirs = clock_hz / round(clock_hz / baud), self.rate(baud)
        return (
            theirs is not None
            and abs(ours - baud) <= BAUD_TOLERANCE * baud
            and abs(ours - theirs) <= TOLERANCE * theirs
        )

    def warning(self, chip: Chip) -> str | None:
        """For a chip whose rate it cannot make. The advice is the next lower rate that works."""
        if self.agrees(chip.clock_hz, chip.baud):
            return None
        rates = (8 * self.highest_baud // eighths for eighths in range(8, _MOST_EIGHTHS))
        lower = (each for each in rates if each < chip.baud and self.agrees(chip.clock_hz, each))
        return (
            f"the board's USB chip, an {self.name}, cannot make {chip.baud} baud, so loading "
            f"and the console would not work through it: set baud = {next(lower, 115_200)}"
        )


FT231X = Bridge("FT231X", 3_000_000)
FT2232H = Bridge("FT2232H", 12_000_000)
