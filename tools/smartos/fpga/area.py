"""Counts a netlist's cells as LUTs, flip-flops, block RAMs and multipliers."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from smartos.fpga.boards import Target
from smartos.host.errors import UserError

# `luts` are those for logic, as comparisons of cores count them. The last three take LUTs too.
FIGURES = ("luts", "flip_flops", "brams", "dsps")
OTHER_LUTS = ("memory", "carry", "inverters")
PER_CORE = ("core", "tile")
_CROWDED = 0.9  # of the LUTs

_CELLS = {
    r"LUT[1-6]": ("luts", 1),
    r"FD[RSCP]E(_1)?|TRELLIS_FF": ("flip_flops", 1),
    r"RAMB36E1|DP16KD": ("brams", 1),
    r"RAMB18E1": ("brams", 0.5),
    r"DSP48E1|MULT18X18D": ("dsps", 1),
    r"RAM(32M|64M|128X1D|256X1S)": ("memory", 4),
    r"RAM(32X1D|64X1D|128X1S)": ("memory", 2),
    r"RAM(32|64)X1S|SRL\w+": ("memory", 1),
    r"TRELLIS_DPR16X4": ("memory", 6),
    r"CCU2C": ("carry", 2),
    r"INV": ("inverters", 1),
}

Tally = Mapping[str, Mapping[str, int]]  # by module, how many cells of each type


def tally(cells: Iterable[tuple[str, str]]) -> Tally:
    found: dict[str, Counter[str]] = defaultdict(Counter)
    for module, kind in cells:
        found[module][kind] += 1
    return found


@dataclass(frozen=True)
class Share:
    name: str
    instances: int
    counts: Mapping[str, float]  # of all instances together


@dataclass(frozen=True)
class Area:
    modules: tuple[Share, ...]

    @staticmethod
    def of(cells: Tally, cores: int) -> "Area":
        shares = [
            Share(n, cores if n in PER_CORE else 1, _count(each)) for n, each in cells.items()
        ]
        return Area(tuple(sorted(shares, key=lambda each: -each.counts["luts"])))

    def __getitem__(self, name: str) -> float:
        return _plain(sum(each.counts[name] for each in self.modules))

    @property
    def all_luts(self) -> float:
        return sum(self[name] for name in ("luts", *OTHER_LUTS))

    def check_fits(self, target: Target) -> None:
        limits = [
            (
                self.all_luts,
                target.luts,
                "LUTs",
                "use fewer cores, --no-debug or smaller peripherals",
            ),
            (self["brams"], target.brams, "block RAMs", "shrink rom, bank, shared_ram or ipc_ram"),
            (self["dsps"], target.dsps, "multipliers", "use fewer cores or smaller peripherals"),
        ]
        for used, present, what, remedy in limits:
            if used > present:
                has = f"the {target.part} has {present:,}"
                raise UserError(f"the chip needs {used:,} {what}, but {has}: {remedy}")

    def fit_warning(self, target: Target) -> str | None:
        """A warning for a chip that passes `check_fits` with little to spare."""
        if (share := self.all_luts / target.luts) <= _CROWDED:
            return None
        return (
            f"the chip takes {share:.0%} of the LUTs, so placing and routing it may fail: "
            "use fewer cores, or --no-debug"
        )


def _plain(number: float) -> float:
    return int(number) if number == int(number) else number


def _count(cells: Mapping[str, int]) -> dict[str, float]:
    counts: dict[str, float] = dict.fromkeys((*FIGURES, *OTHER_LUTS), 0)
    for kind, number in cells.items():
        for pattern, (name, weight) in _CELLS.items():
            if re.fullmatch(pattern, kind):
                counts[name] = _plain(counts[name] + weight * number)
    return counts
