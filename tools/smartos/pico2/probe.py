"""GDB on a Pico 2, through OpenOCD and a debug probe on its SWD pins."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from smartos.chip.settings import Chip
from smartos.debugger import openocd, session
from smartos.host import external
from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from smartos.program import elf

TARGET_FILE = ROOT / "os/boards/pico2/openocd.cfg"
# Raspberry Pi's Debug Probe, or any other of CMSIS-DAP.
_USUAL_ADAPTER = ("-c", "adapter driver cmsis-dap; adapter speed 5000")


def debug(program: elf.Program, chip: Chip, adapter: Path | None, words: Sequence[str]) -> int:
    """Attaches to the program that the board runs. Returns GDB's exit status."""
    external.require("openocd", "gdb")
    arguments = ("-f", str(adapter)) if adapter else _USUAL_ADAPTER
    with tempfile.TemporaryDirectory(prefix="smartos-") as scratch:
        try:
            with openocd.started(arguments, chip.cores, Path(scratch), TARGET_FILE, "init") as port:
                file = session.file_for_gdb(program, Path(scratch))
                target = f"target extended-remote {openocd.LOOPBACK}:{port}"
                # Otherwise GDB takes the target for Linux, and steps by setting breakpoints.
                first = ["-q", str(file), "-ex", "set osabi none", "-ex", target]
                with session.gdb_process([*first, *words]) as gdb:
                    return gdb.wait()
        except UserError as error:
            if "-dap" not in str(error):
                raise
            raise UserError(
                f"{error}\nThis OpenOCD cannot reach a RISC-V core through SWD, as release 0.12 "
                "cannot: put Raspberry Pi's build of it first on PATH."
            ) from None
