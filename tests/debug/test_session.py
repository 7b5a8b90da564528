"""Starting and ending: ports, Ctrl-C, boards, and that nothing is left running."""

import os
import re
import signal
import socket
from pathlib import Path

import pytest

from debug import driving, jtag
from debug.driving import SECONDS, assert_in_order, subject
from smartos.debugger import openocd
from smartos.host import external
from smartos.host.paths import ROOT
from support import harness


def listening(pids):
    """The addresses that these processes listen on, as Linux writes them."""
    links = {str(path.readlink()) for pid in pids for path in Path(f"/proc/{pid}/fd").iterdir()}
    tables = (path.read_text() for path in Path("/proc/net").glob("tcp*"))
    rows = [row.split() for table in tables for row in table.splitlines()[1:]]
    return [row[1] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in links]


def test_the_line_to_paste_replays_a_run_to_the_nanosecond(run_app):
    with driving.waiting("--seed", "7") as (child, port, words):
        helpers = driving.children(child.pid)
        assert [each[:9] for each in listening([child.pid, *helpers])] == ["0100007F:"] * 3
        socket.create_connection((openocd.LOOPBACK, port)).close()
        gdb = driving.finished([*words, "-batch", "-ex", "info tasks", "-ex", "continue"])
        assert_in_order(gdb.stdout, "worker +3 +20 +not started", "exited with code 03")
        assert child.communicate(timeout=SECONDS)[0] == run_app(subject(), seed=7).stdout
        assert (child.returncode, len(helpers)) == (3, 2)
    driving.assert_gone(helpers)


def test_a_plain_gdb_comes_and_goes():
    with driving.waiting() as (child, port, _):
        first = driving.plain_gdb(port, "break put", "continue", "next", "set var ending = SPINS")
        assert "hit Breakpoint 1" in first.stdout
        driving.read_until(child, "done at")
        second = driving.plain_gdb(port, "monitor tasks", "set var ending = EXITS", "detach")
        assert re.search("worker +3 +20 +running", second.stdout)
        assert child.wait(SECONDS) == 3


def test_gdb_gets_through_while_the_program_waits_for_input():
    source = "#include <kernel/smartos.h>\n#include <stdio.h>\nOS_TASK(reader, 1, 256, 1);\n"
    source += 'OS_TASKENTRY(reader) { puts("ready"); os_exit(getchar()); }'
    with driving.waiting(app=harness.build_app(source)) as (child, _, words):
        driving.finished([*words, "-batch"])
        driving.read_until(child, "ready")
        gdb = driving.finished([*words, "-batch", "-ex", "info tasks"])
        assert re.search("reader +1 +1 +waiting +the UART", gdb.stdout)
        child.communicate("A", timeout=SECONDS)
        assert child.returncode == ord("A")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "killed"])
def test_nothing_is_left_running(number):
    with driving.waiting() as (child, _, _):
        helpers = driving.children(child.pid)
        os.killpg(child.pid, number)
        assert child.wait(SECONDS) == (130 if number == signal.SIGINT else -number)
    assert len(helpers) == 2
    driving.assert_gone(helpers)


def test_ctrl_c_stops_the_program_and_not_the_debugger():
    commands = ["tbreak entry_worker", "continue", "set var ending = SPINS", "continue"]
    words = ["debug", subject(), *driving.each_ex(commands)]
    with driving.started([ROOT / "smartos", *words]) as child:
        driving.read_until(child, "done at")
        helpers = driving.children(child.pid)
        os.killpg(child.pid, signal.SIGINT)
        output = child.communicate("print cells\nquit\n", timeout=SECONDS)[0]
    assert_in_order(output, "received signal SIGINT", r"\{10, 12, 11\}")
    assert (child.returncode, len(helpers)) == (0, 3)
    driving.assert_gone(helpers)


def test_a_timeout_stops_in_the_debugger():
    run = driving.debug("continue", "print cells[0]", options=["--timeout", "50us"])
    assert_in_order(run.stdout, "timeout: not finished after 50us", "SIGXCPU", r"^\$1 = ")
    assert run.returncode == 124


def test_a_board_is_loaded_and_debugged_through_an_adapter(run_app, tmp_path):
    """The board is a simulator whose ROM has another program."""
    outputs = []

    def drive(port, *_):
        adapter = tmp_path / "my adapter.cfg"
        adapter.write_text(openocd.simulator_adapter(port)[1])
        commands = ["load", "tbreak entry_worker", "run", "set var ending = FAULTS", "continue"]
        outputs.append(driving.debug(*commands, "bt", options=["--adapter", adapter]).stdout)

    with jtag.debug_hardware(drive):
        assert run_app(ROOT / "examples/hello").stdout.startswith("done at")
    assert_in_order(outputs[0], "fault: access fault in task worker", "SIGSEGV", "#0 +put ")


def test_openocd_alone_serves_gdb(run_app):
    outputs = []

    def drive(port, _program, chip, scratch):
        with openocd.started(openocd.simulator_adapter(port), chip.cores, scratch) as gdb_port:
            commands = ["monitor poll on", "hbreak entry_worker", "continue", "thread 3", "bt 1"]
            outputs.append(driving.plain_gdb(gdb_port, *commands).stdout)

    with jtag.debug_hardware(drive):
        run_app(subject())
    assert_in_order(outputs[0], "#0 +entry_worker")


def test_a_busy_port_is_refused_before_anything_is_built(smartos, tmp_path):
    (tmp_path / "main.c").write_text("this does not compile")
    with socket.create_server((openocd.LOOPBACK, 0)) as taken:
        port = taken.getsockname()[1]
        run = smartos("run", tmp_path, "--gdb", port)
    assert run.returncode == 2
    assert run.stderr.startswith(f"smartos: error: cannot listen on port {port}: it is in use")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "--gdb", "65536"], "a port is a whole number"),
        (["run", "--gdb", "0", "--board", "qemu"], "--gdb cannot work with --board qemu"),
        (["debug", "--board", "qemu"], "needs the chip's JTAG port"),
        (["debug", "-x", "missing.gdb"], "there is no file missing.gdb"),
        (["debug", "--target", "ecp5"], "add --adapter"),
        (["debug", "--adapter", "a.cfg", "--seed", "1"], "cannot work with --adapter"),
    ],
)
def test_usage_errors(smartos, words, message):
    run = smartos(*words, driving.SUBJECT)
    assert run.returncode == 2
    assert message in run.stderr


def test_an_adapter_that_fails_is_reported(smartos, tmp_path):
    external.require("openocd")
    (tmp_path / "a.cfg").write_text("adapter driver none-such")
    run = smartos("debug", driving.SUBJECT, "--adapter", tmp_path / "a.cfg")
    assert run.returncode == 2
    assert_in_order(run.stderr, "OpenOCD cannot reach the chip", "none-such")


def test_a_race_is_replayed_by_every_run(smartos):
    race = ROOT / "examples/race"
    seed = re.search(r"--seed (\d+) --jitter", smartos("run", race, "--seeds", "1..200").stderr)[1]
    run = driving.debug("continue", "run", "run", app=race, options=["--seed", seed, "--jitter"])
    assert run.stdout.count("fault: assertion in task reader") == 3, run.stdout
