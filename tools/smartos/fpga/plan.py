"""What goes onto a board: the chip with the board's defaults, and the application in its ROM."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from smartos.build import application
from smartos.fpga import clock, fit
from smartos.fpga.boards import BAUD, Target
from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from smartos.program import elf
from smartos.run import runner

DEFAULT_APP = ROOT / "examples/blink"  # it runs on any number of cores


@dataclass(frozen=True)
class Plan:
    job: runner.Job
    target: Target
    grade: int | None


def make(
    path: Path,
    target: Target,
    overrides: Mapping[str, Any],
    defines: Sequence[str] = (),
    grade: int | None = None,
    debug: bool = True,
    default_mhz: int | None = None,
) -> Plan:
    """Options win over the application's settings, and those over the board's. `default_mhz`
    stands in for the board's clock."""
    if grade is None:
        grade = next(iter(target.clock_mhz))
    elif grade not in target.clock_mhz:
        raise UserError("--grade is the speed grade of an ECP5: add --target ecp5, or leave it out")
    if runner.is_elf(path):
        job = runner.load(path, overrides, defines)
    else:
        if default_mhz is None:
            wanted = application.load(path, overrides, defines, {"baud": BAUD}).chip
            default_mhz = clock.default_mhz(wanted, target, grade)
        job = _with_defaults(path, target, overrides, defines, default_mhz)
    job = replace(job, chip=replace(job.chip, debug=debug))
    try:
        fit.check(job.chip, target)
    except UserError as error:
        if isinstance(job.subject, elf.Program):
            raise UserError(f"{error}\n{path} fixes its settings: give its sources") from None
        raise
    return Plan(job, target, grade)


def _with_defaults(
    path: Path, target: Target, overrides: Mapping[str, Any], defines: Sequence[str], clock_mhz: int
) -> runner.Job:
    choices = []
    for rom, bank in target.sizes:
        defaults = {"clock_mhz": clock_mhz, "baud": BAUD, "rom": rom, "bank": bank}
        defaults |= {"shared_ram": target.shared_ram, "ipc_ram": target.ipc_ram}
        choices.append(application.load(path, overrides, defines, defaults))
    tests = (fit.surely_fits, fit.memory_fits)
    fitting = (each for fits in tests for each in choices if fits(each.chip, target))
    loaded = next(fitting, choices[-1])
    return runner.Job(loaded, loaded.chip, "soc")
