"""Runs the command line and real GDBs, as a user does."""

import contextlib
import functools
import re
import shlex
import subprocess
import time
from pathlib import Path

from smartos.host import external
from smartos.host.paths import ROOT
from support import harness

SUBJECT = Path(__file__).with_name("subject.c")
SECONDS = 300  # only so that a hang ends


@functools.cache
def subject():
    return harness.build_app(SUBJECT)


def line(mark):
    lines = SUBJECT.read_text().splitlines()
    return next(number for number, text in enumerate(lines, 1) if f"/* {mark} */" in text)


def each_ex(commands):
    return [word for command in commands for word in ("-ex", command)]


def finished(command):
    """With both streams in `stdout`."""
    with started(command, stdin=subprocess.DEVNULL) as child:
        output = child.communicate(timeout=SECONDS)[0]
    print(output)
    return subprocess.CompletedProcess(command, child.returncode, output)


def debug(*commands, app=None, options=()):
    words = ["debug", app or subject(), *options, "--batch", *each_ex(commands)]
    return finished([ROOT / "smartos", *words])


def plain_gdb(port, *commands):
    """One that knows nothing of this project."""
    commands = [f"target remote 127.0.0.1:{port}", *commands]
    return finished([external.path("gdb"), "-nx", "-batch", subject(), *each_ex(commands)])


def assert_in_order(text, *patterns):
    for pattern in patterns:
        found = re.search(pattern, text, re.M)
        assert found, f"no {pattern!r} in:\n{text}"
        text = text[found.end() :]


@contextlib.contextmanager
def started(command, stdin=subprocess.PIPE):
    """In a process group of its own, as at a terminal."""
    external.require("openocd", "gdb")
    with subprocess.Popen(
        list(map(str, command)),
        stdin=stdin,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
        start_new_session=True,
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def read_until(child, pattern):
    seen = ""
    while not (found := re.search(pattern, seen)):
        text = child.stdout.readline()
        assert text, f"no {pattern!r} in:\n{seen}"
        seen += text
    return found


@contextlib.contextmanager
def waiting(*options, app=None):
    """`run --gdb`, its port, and the words of the line to paste."""
    with started([ROOT / "smartos", "run", app or subject(), "--gdb", "0", *options]) as child:
        found = read_until(child, r"(gdb-multiarch .*127\.0\.0\.1:(\d+).*)\n")
        yield child, int(found[2]), shlex.split(found[1])


def children(pid):
    pids = (path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children"))
    return [int(each) for text in pids for each in text.split()]


def assert_gone(pids):
    def is_alive(pid):
        with contextlib.suppress(OSError):
            return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
        return False

    deadline = time.monotonic() + SECONDS
    while any(map(is_alive, pids)):
        assert time.monotonic() < deadline
        time.sleep(0.01)
