"""Today's `smartos load` talks to a board that holds a bitstream of 72c8120."""

import zlib

from release.boot_loader import Board, plugged_in
from release.promises import HERE, check_lines, unpacked

RELEASE = HERE / "72c8120"
RECORDINGS = RELEASE / "loader"
PATIENT = ("--timeout", "300s")  # only so that a hang ends
REPORT = """\
fault: deadlock in task locker on core 2 at /application/elf/board/main.c:11
  #1 lock at /application/elf/board/main.c:11
  #2 entry_locker at /application/elf/board/main.c:18
  locker waits for mutex_twice, held by locker
"""


def test_an_old_elf_file_is_sent_and_its_fault_read_back(smartos, tmp_path):
    board = Board(RECORDINGS, (RECORDINGS / "console.bin").read_bytes())
    program = unpacked(RELEASE / "elf/board.elf.xz", tmp_path)
    with plugged_in(board) as port:
        done = smartos("load", program, "--port", port, *PATIENT)
    assert done.returncode == 70, done.stderr
    assert zlib.crc32(board.started) == 0xDB70CDE8  # of what the release sent
    check_lines("core 2 of 2", done.stdout)
    check_lines(REPORT, done.stderr)


def test_sources_are_built_for_the_board_and_their_exit_code_comes_back(smartos):
    board = Board(RECORDINGS, b"bye\n\xc0\xfeE\x03")
    with plugged_in(board) as port:
        done = smartos("load", RELEASE / "examples/hello", "--port", port, *PATIENT)
    assert (done.returncode, done.stdout) == (3, "bye\n"), done.stderr
    assert b"Hello from core" in board.started
