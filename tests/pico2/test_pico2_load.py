"""`smartos load` and `debug`, with a folder for the drive and a pseudo-terminal for the board."""

import contextlib
import itertools
import os
import re
import select
import threading
import tty

import pytest

from pico2.test_port import BOARD, built
from smartos.build import uf2
from smartos.host.errors import UserError
from smartos.pico2 import drive
from smartos.program import elf
from support.harness import run_app, smartos


def make_drive(folder, board_id="RP2350"):
    folder.mkdir(exist_ok=True)
    (folder / "INFO_UF2.TXT").write_text(f"UF2 Bootloader v1.0\r\nBoard-ID: {board_id}\r\n")
    return folder


@contextlib.contextmanager
def board(folder, output, memory=None):
    """Sends `output` once it has its file, and then pages of `memory`, the first one damaged."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    is_over = threading.Event()

    def serve():
        while not list(folder.glob("*.uf2")) and not is_over.wait(0.01):
            pass
        os.write(ours, output)
        heard, damage = b"", 1
        while not is_over.is_set():
            heard += os.read(ours, 5) if select.select([ours], [], [], 0.01)[0] else b""
            if len(heard) == 5 and memory:
                page = memory.read(int.from_bytes(heard[1:], "little"), 128)
                sums = [sum(page) % 256, sum(itertools.accumulate(page)) % 256]
                os.write(ours, bytes([page[0] ^ damage]) + page[1:] + bytes(sums))
                heard, damage = b"", 0

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield os.ttyname(theirs)
    finally:
        is_over.set()
        thread.join()
        os.close(ours)
        os.close(theirs)


def load(folder, port, timeout="9s"):
    return smartos("load", built(BOARD), "--drive", folder, "--port", port, "--timeout", timeout)


def test_it_copies_the_file_and_gives_the_console_and_the_status(tmp_path):
    with board(make_drive(tmp_path), b"hello\n\xc0\xfeE\x03") as port:
        done = load(tmp_path, port)
    assert (done.returncode, done.stdout) == (3, "hello\n"), done.stderr
    assert (tmp_path / "firmware.uf2").read_bytes() == uf2.of(elf.load(built(BOARD)))


def test_a_fault_gets_the_report_that_a_run_gives(tmp_path):
    run = run_app(built(BOARD), stdin="r")
    with board(make_drive(tmp_path), b"\xc0\xfeF\x00", run.outcome.memory) as port:
        done = load(tmp_path, port)
    frames = [line.rpartition(" at ")[0] for line in run.stderr.splitlines() if "#" in line]
    assert done.returncode == 70 and len(frames) > 2
    assert all(each in done.stderr for each in frames), done.stderr


@pytest.mark.soak
def test_without_the_wire_to_the_board_it_reports_the_printed_line(tmp_path):
    pc = elf.load(built(BOARD)).symbols["recurse"]
    line = f"fault: stack overflow in task second on core 2 at {pc:#x} from 0x00000000\n"
    with board(make_drive(tmp_path), line.encode() + b"\xc0\xfeF\x00") as port:
        done = load(tmp_path, port, "30ms")
    assert "#0 recurse" in done.stderr and "TX wired to GP1" in done.stderr, done.stderr


def test_the_drive_is_found_among_the_mounts(tmp_path, monkeypatch):
    def mount(*folders):
        places = (str(each).replace(" ", r"\040") for each in folders)
        (tmp_path / "mounts").write_text("".join(f"/dev/x {each} vfat rw 0 0\n" for each in places))

    monkeypatch.setattr(drive, "MOUNTS", tmp_path / "mounts")
    one, two = make_drive(tmp_path / "my RP2350"), make_drive(tmp_path / "two")
    mount(tmp_path, one)
    assert drive.find(None, 0) == one
    old = make_drive(tmp_path / "old", "RPI-RP2")
    for folders, message in [((one, two), "both"), ((old,), "RP2040"), ((), "hold its BOOTSEL")]:
        mount(*folders)
        with pytest.raises(UserError, match=message):
            drive.find(None, 0)


def test_debug_names_the_openocd_that_it_needs(tmp_path):
    """The adapter's file ends OpenOCD where it would look for a probe."""
    (tmp_path / "probe.cfg").write_text(
        "adapter driver cmsis-dap\nrename init old\nproc init {} { error {the file is good} }\n"
    )
    done = smartos("debug", built(BOARD), "--adapter", tmp_path / "probe.cfg", "--batch")
    assert done.returncode == 2 and re.search("Raspberry Pi's build|file is good", done.stderr), (
        done
    )
