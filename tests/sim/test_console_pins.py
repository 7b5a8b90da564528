"""The console's two pins, between the UART and the standard streams."""

import contextlib
import itertools
import os
import pty
import random
import select
import subprocess
import tty
from pathlib import Path

import pytest

from smartos.host.paths import ROOT
from support.harness import COMMAND_SECONDS, build_bare, run_bare

ECHO = Path(__file__).parent / "echo.c"
END = b"\4"
FRAME_CYCLES = 160


@contextlib.contextmanager
def conversation(stdin, *words):
    command = [ROOT / "smartos", "run", build_bare(ECHO), *words]
    with subprocess.Popen(command, stdin=stdin, stdout=subprocess.PIPE, bufsize=0) as child:
        try:
            yield child
            assert child.wait(COMMAND_SECONDS) == 0
        finally:
            child.terminate()


def hear(child, expected):
    for byte in expected:
        assert select.select([child.stdout], [], [], COMMAND_SECONDS)[0], "it went silent"
        assert child.stdout.read(1) == bytes([byte])


def test_every_byte_passes_both_ways_however_slow_the_reader():
    data = bytes(random.Random(1).sample([byte for byte in range(256) if byte != END[0]], 255))
    run = run_bare(ECHO, defines=["SLOW"], stdin=data + END)
    assert (run.exit, run.output) == (0, b">" + data)


def test_a_line_arrives_at_line_rate():
    run = run_bare(ECHO, stdin=b"x" * 40 + END)
    arrived = [run.word("arrived", i) for i in range(40)]
    assert {later - earlier for earlier, later in itertools.pairwise(arrived)} == {FRAME_CYCLES}


def test_a_reader_is_stuck_once_its_input_has_ended():
    run = run_bare(ECHO, stdin=b"no end")
    assert (run.exit, run.output) == (70, b">no end")


def test_a_pipe_hears_each_answer_before_it_has_to_go_on():
    # The limit is in simulated time, which stands still while the pipe is waited for.
    with conversation(subprocess.PIPE, "--timeout", "200us") as child:
        hear(child, b">")
        for line in (b"one\n", b"two\n"):
            child.stdin.write(line)
            hear(child, line)
        child.stdin.write(END)
        child.stdin.close()


@pytest.mark.parametrize(("last", "status"), [(b"exit 0\n", 0), (b"", 124)])
def test_a_pipe_hears_an_answer_that_takes_time_and_can_time_out(last, status):
    limit = "1h" if last else "100ms"
    command = [ROOT / "smartos", "run", ROOT / "examples/shell", "--timeout", limit]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(command, **pipes) as child:
        try:
            child.stdin.write(b"sleep 30\n")
            hear(child, b"> > ")
            child.stdin.write(last)
            assert child.wait(COMMAND_SECONDS) == status
        finally:
            child.terminate()


def test_a_terminal_is_awaited_and_never_counts_as_stuck():
    keys, terminal = pty.openpty()
    tty.setraw(terminal)
    with conversation(terminal) as child:
        hear(child, b">")
        os.write(keys, b"k")
        hear(child, b"k")
        os.write(keys, END)
    os.close(keys)
    os.close(terminal)
