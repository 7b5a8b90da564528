"""The USB drive that a Pico 2 is in BOOTSEL mode (RP2350 data sheet 5.5)."""

import contextlib
import os
import re
import time
from collections.abc import Iterator
from pathlib import Path

from smartos.host import outputs
from smartos.host.errors import UserError

MOUNTS = Path("/proc/self/mounts")
INFO = "INFO_UF2.TXT"
_POLL_SECONDS = 0.1
_HOW = "hold its BOOTSEL button while you plug it in"


def _board_id(folder: Path) -> str | None:
    with contextlib.suppress(OSError), (folder / INFO).open("rb") as file:
        found = re.search(rb"Board-ID: *([ -~]*)", file.read(1024))
        return found[1].decode().strip() if found else ""
    return None


def _mounted() -> Iterator[Path]:
    """The FAT file systems. Linux writes a space in a path as \\040."""
    if not MOUNTS.exists():
        yield from Path("/Volumes").glob("*")
        return
    for line in MOUNTS.read_bytes().splitlines():
        _, place, kind, *_ = line.split()
        if kind in (b"vfat", b"msdos"):
            yield Path(
                os.fsdecode(re.sub(rb"\\([0-7]{3})", lambda x: bytes([int(x[1], 8)]), place))
            )


def find(given: Path | None, timeout: float) -> Path:
    """The drive, which may take `timeout` seconds to appear."""
    end = time.monotonic() + timeout
    while True:
        named = {each: _board_id(each) for each in ([given] if given else _mounted())}
        # A maker may have changed the name, so the user's own choice is believed.
        found = [
            each
            for each, name in named.items()
            if name == "RP2350" or (given and name not in (None, "RPI-RP2"))
        ]
        if len(found) > 1:
            raise UserError(f"{found[0]} and {found[1]} are both a Pico 2: choose one with --drive")
        if found:
            return found[0]
        if "RPI-RP2" in named.values():
            raise UserError("the board in BOOTSEL mode has an RP2040, which has no RISC-V cores")
        if time.monotonic() >= end:
            break
        time.sleep(_POLL_SECONDS)
    if given:
        raise UserError(f"{given} is no Pico 2's drive, since it has no {INFO}: {_HOW}")
    raise UserError(
        f"no Pico 2 is in BOOTSEL mode: {_HOW}, and mount the drive RP2350 or name it with --drive"
    )


def copy(drive: Path, uf2: bytes) -> None:
    """The board starts with the last block, and its drive goes, so the last steps may fail."""
    is_written = False
    try:
        with outputs.create(drive / "firmware.uf2") as file:
            file.write(uf2)
            file.flush()
            is_written = True
            os.fsync(file.fileno())
    except OSError as error:
        if not is_written:
            raise UserError(f"cannot write to {drive}: {error.strerror}") from None
