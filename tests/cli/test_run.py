"""`smartos run`, as a user meets it."""

import os
import signal
import subprocess

import pytest

from smartos.host.paths import ROOT
from support.harness import COMMAND_SECONDS

NEW_OUTPUT = "Hello from core 1\n" + "".join(f"Core 2 got {n} at {n}00 ms\n" for n in (1, 2, 3))
BLINK = """
    for (int count = 0;; count++) {
        printfx("%d\\n", count);
        LEDtoggle(LED_02);
        sleepFor(OS_MS(10));
    }
"""


@pytest.fixture
def source(tmp_path):
    def write(body):
        headers = ("kernel/smartos.h", "drv/gpio.h", "drv/led.h", "libs/printfx.h", "stdio.h")
        (tmp_path / "main.c").write_text(
            "".join(f"#include <{header}>\n" for header in headers)
            + f"OS_TASK(worker, 1, 512, 5);\nOS_TASKENTRY(worker) {{ {body} }}\n"
        )
        return tmp_path / "main.c"

    return write


def test_a_new_application_runs_as_it_is(smartos, tmp_path):
    assert smartos("new", "my app", cwd=tmp_path).returncode == 0
    result = smartos("run", "my app", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (0, NEW_OUTPUT), result.stderr
    assert "warning" not in result.stderr
    result = smartos("run", "my app", "--cores", 1, cwd=tmp_path)
    assert result.stdout == NEW_OUTPUT.replace("Core 2", "Core 1")


def test_each_setting_that_new_offers_is_valid(smartos, tmp_path):
    smartos("new", tmp_path)
    lines = (tmp_path / "smartos.toml").read_text().splitlines()
    (tmp_path / "smartos.toml").write_text("\n".join(line[2:] for line in lines[2:]))
    result = smartos("build", tmp_path)
    assert result.returncode == 0, result.stderr


def test_with_no_application_it_shows_messages(smartos, tmp_path):
    result = smartos("run", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert all(message in result.stdout for message in ("id2_000", "id3_001", "id4_002"))


def test_the_exit_status_and_both_ends_of_the_console(smartos, source):
    body = 'char line[9]; fgets(line, sizeof line, stdin); printf("<%s>", line); os_exit(CODE);'
    result = smartos("run", source(body), "-DCODE=42", stdin="ping\n")
    assert (result.returncode, result.stdout) == (42, "<ping\n>"), result.stderr


@pytest.mark.parametrize(
    ("limits", "status"),
    [
        ("--time 25ms", 0),
        ("--timeout 25ms", 124),
        ("--time 25ms --timeout 1s", 0),
        ("--time 25ms --timeout 25ms", 0),
        ("--time 1s --timeout 25ms", 124),
    ],
)
def test_the_earlier_limit_counts(smartos, source, limits, status):
    result = smartos("run", source(BLINK), *limits.split())
    assert (result.returncode, result.stdout) == (status, "0\n1\n2\n"), result.stderr
    assert ("timeout: not finished after 25ms" in result.stderr) == bool(status)
    assert ("worker" in result.stderr) == bool(status)


def test_being_stuck_is_a_fault_except_with_time(smartos, source):
    path = source("sleepUntil(FOREVER);")
    stuck = smartos("run", path)
    assert stuck.returncode == 70
    assert "fault: stuck" in stuck.stderr
    assert smartos("run", path, "--time", "1d").returncode == 0


def test_the_seed_decides_what_ram_holds(smartos, source):
    path = source('printfx("%x", *(volatile unsigned *)0x630000);')
    first, again, other = (smartos("run", path, "--seed", seed).stdout for seed in (1, 1, 2))
    assert first == again != other


def test_pins_in_and_out(smartos, source, tmp_path):
    body = """waitInputUntil(4, EDGE_RISING, FOREVER); LEDsetState(LED_16, LED_ON);
              printfx("%x", readInputs());"""
    (tmp_path / "in.csv").write_text("time_ns,inputs\n0,0\n5000000,0x0106\n")
    files = ("--gpio-input", "in.csv", "--gpio-log", "out.csv")
    result = smartos("run", source(body), *files, cwd=tmp_path)
    assert (result.returncode, result.stdout) == (0, "106"), result.stderr
    header, first, change = (tmp_path / "out.csv").read_text().splitlines()
    time, leds = change.split(",")
    assert (header, first, leds) == ("time_ns,leds", "0,0x0000", "0x8000")
    assert 5_000_000 < int(time) < 5_100_000


def test_an_elf_file_brings_its_settings(smartos, source, tmp_path):
    path = source('printfx("%d", OS_CORES);')
    assert smartos("build", path, "--cores", 1, "-o", tmp_path / "one.elf").returncode == 0
    path.unlink()
    result = smartos("run", tmp_path / "one.elf")
    assert (result.returncode, result.stdout) == (0, "1"), result.stderr


@pytest.mark.parametrize(("word", "status"), [(1, 0), (7, 1)])
def test_a_bare_program_in_ram_ends_by_tohost(smartos, build_bare, word, status):
    text = f".data\n.globl _start\n_start: lw a0, blank\naddi a0, a0, {word}\nsw a0, tohost, t0\n"
    path = build_bare(text + "j .\n.bss\n.align 2\nblank: .space 4\n")
    result = smartos("run", path, "--cores", 1, "--timeout", "1ms")
    assert (result.returncode, result.stdout) == (status, ""), result.stderr


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGPIPE])
def test_ending_a_run_leaves_nothing_behind(source, tmp_path, ending):
    (tmp_path / "scratch").mkdir()
    with subprocess.Popen(
        [ROOT / "smartos", "run", source(BLINK), "--gpio-log", tmp_path / "log.csv"],
        env=os.environ | {"TMPDIR": str(tmp_path / "scratch")},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as run:
        assert run.stdout.readline() == b"0\n"
        if ending == signal.SIGPIPE:
            run.stdout.close()
        else:
            run.send_signal(ending)
            run.stdout.read()
        assert b"Traceback" not in run.stderr.read()
    assert run.returncode == 128 + ending
    with pytest.raises(ProcessLookupError):
        os.killpg(run.pid, 0)
    assert list((tmp_path / "scratch").iterdir()) == []
    if ending != signal.SIGPIPE:
        assert (tmp_path / "log.csv").read_text().endswith(("0x0000\n", "0x0002\n"))


def test_the_simulator_does_not_outlive_a_command_that_is_killed(source):
    path = source('printfx("up\\n"); for (;;) {}')
    command = [ROOT / "smartos", "run", path, "--time", "1h"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as run:
        assert run.stdout.readline() == b"up\n"
        run.kill()
        # The pipe ends only once the simulator, which holds it too, has gone.
        assert run.communicate(timeout=COMMAND_SECONDS) == (b"", None)


def test_a_bare_program_follows_the_settings_beside_it(run_app, build_bare, tmp_path):
    source = ".globl _start\n_start: li t0, 1\nsw t0, tohost, t1\nj ."
    program = tmp_path / "bare.elf"
    program.write_bytes(build_bare(source, cores=1).read_bytes())
    assert len(run_app(program).outcome.cores) == 4
    (tmp_path / "smartos.toml").write_text('cores = 1\nsources = ["left/behind.S"]\n')
    assert len(run_app(program).outcome.cores) == 1
    assert len(run_app(program, cores=4).outcome.cores) == 4
