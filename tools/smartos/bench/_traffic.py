"""Runs bench/bus/traffic.sv: random masters on the crossbar's RTL, under every arbiter at once."""

from dataclasses import dataclass
from pathlib import Path

from smartos.build import verilator
from smartos.chip import generate, hardware
from smartos.chip.settings import schema
from smartos.host import process
from smartos.host.paths import ROOT

_TOP = "traffic"
_ALWAYS = 1 << 16


@dataclass(frozen=True)
class Mix:
    """The percentage of each kind of bus cycle. The rest are single transfers."""

    atomic: int = 0
    burst: int = 0
    pipelined: int = 0


@dataclass(frozen=True)
class Master:
    """What one master did, with times in clocks."""

    tag: int
    cycles: int
    words: int
    waited: int
    worst_wait: int  # one that had not ended counts too
    longest_cycle: int


def build(masters: int) -> Path:
    patterns = ("hw/lib/*_pkg.sv", "hw/bus/**/[!.]*.sv", "bench/bus/[!.]*.sv")
    paths = [path for pattern in patterns for path in ROOT.glob(pattern)]
    paths += [ROOT / "hw/formal/wb_checker.sv", ROOT / "hw/formal/check_crossbar.sv"]
    main = generate.render("clocked_main.cpp.j2", top=_TOP).encode()
    names = schema()["arbiter"].choices
    packed = b"".join(name.encode().rjust(16, b"\0") for name in reversed(names))
    flags = ["-CFLAGS", "-O1", f"-GMASTERS={masters}", f"-GBUSES={len(names)}"]
    flags += [f"-GARBITERS={8 * len(packed)}'h{packed.hex()}"]
    files = hardware.in_order(hardware.read(paths)) | {"main.cpp": main}
    return verilator.build(f"the bus benchmark ({masters} masters)", _TOP, files, flags)


def run(
    program: Path, clocks: int, mix: Mix, start: float = 1, active: int = -1, seed: int = 0
) -> dict[str, list[Master]]:
    """By arbiter, the masters from the lowest tag up.

    `start` is the chance that a free master starts a bus cycle in a clock. `active` has a bit for
    each master that takes part.
    """
    values = {"clocks": clocks, "start": round(start * _ALWAYS), "active": active, "seed": seed}
    options = [f"+{name}={value}" for name, value in (values | vars(mix)).items()]
    names = schema()["arbiter"].choices
    found: dict[str, list[Master]] = {name: [] for name in names}
    rows = [list(map(int, line.split())) for line in process.run([program, *options]).splitlines()]
    for bus, *figures in sorted(rows):
        found[names[bus]].append(Master(*figures))
    return found
