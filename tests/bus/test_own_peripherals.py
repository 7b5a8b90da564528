"""The user's own peripherals, from smartos.toml to the pins."""

import csv
import subprocess
import sys
from pathlib import Path

import pytest

from smartos.build import application, verilator
from smartos.chip import hardware
from smartos.host import external, process
from smartos.host.errors import UserError
from smartos.host.paths import ROOT

OWN, PWM = Path(__file__).parent / "own", ROOT / "examples/pwm"
PERIOD_NS = 50_000


def rows(path):
    header, *body = csv.reader(path.read_text().splitlines())
    return header, [tuple(map(int, row)) for row in body]


def pulses(log):
    """When each pulse starts, and how long it lasts."""
    header, (first, *changes) = rows(log)
    assert (header, first) == (["time_ns", "pwm.out_o"], (0, 0))
    assert [level for _, level in changes] == [1, 0] * (len(changes) // 2)
    return [(up, down - up) for (up, _), (down, _) in zip(changes[::2], changes[1::2], strict=True)]


def test_the_tutorial_works_from_the_installed_package(tmp_path):
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--quiet"]
    home, app = tmp_path / "environment", tmp_path / "my motor"
    process.run([sys.executable, "-m", "venv", "--without-pip", home])
    install = [*pip, "--python", home / "bin/python", "install", "--no-compile", ROOT]
    process.run(install, env={"PYTHONPATH": ""})
    (example,) = home.glob("lib/*/site-packages/smartos/share/examples/pwm")
    example.rename(app)

    command = ["env", "-u", "PYTHONPATH", home / "bin/smartos", "run", app, "--pin-log", "pins.csv"]
    result = subprocess.run(command, cwd=tmp_path, input="", capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (0, (PWM / "expected.txt").read_text()), result
    starts, widths = zip(*pulses(tmp_path / "pins.csv"), strict=True)
    assert widths == (10_000, 20_000, 30_000, 40_000)
    assert [start - starts[0] for start in starts] == [n * PERIOD_NS for n in range(4)]


def test_the_tutorial_quotes_the_example():
    page = (ROOT / "docs/guides/peripherals.md").read_text()
    assert (PWM / "smartos.toml").read_text() in page
    assert (PWM / "expected.txt").read_text() in page


def test_an_input_pin_trips_the_pwm(smartos, tmp_path):
    log, trip = tmp_path / "pins.csv", tmp_path / "trip.csv"
    smartos("run", PWM, "--pin-log", log)
    third, width = pulses(log)[2]
    assert third < 1_120_000 < third + width  # as the tutorial has it
    trip.write_text(f"time_ns,pwm.trip_i\n{third + 1000},1\n")
    result = smartos("run", PWM, "--pin-log", log, "--pin-input", trip)
    assert result.stdout == "Tripped after 3 pulses\n", result.stderr
    assert pulses(log)[-1] == (third, 1000 + 4 * 20)


@pytest.mark.parametrize(
    ("ending", "status"),
    [("os_exit(3)", 3), ("*(volatile int *)0x70000000 = 0", 70), ("watchdogStart(1000)", 70)],
)
def test_the_pwm_goes_low_when_the_chip_halts(smartos, tmp_path, ending, status):
    settings = (PWM / "smartos.toml").read_text().replace('"pwm.sv"', f"'{PWM}/pwm.sv'")
    (tmp_path / "smartos.toml").write_text(settings)
    (tmp_path / "main.c").write_text(f"""
        #include <drv/watchdog.h>
        #include <kernel/smartos.h>
        OS_TASK(drive, 1, 256, 10);
        OS_TASKENTRY(drive) {{
            ((volatile uint32_t *)PWM_BASE)[1] = ((volatile uint32_t *)PWM_BASE)[0] = 1;
            sleepFor(OS_US(100));
            {ending};
            for (;;) {{}}
        }}""")
    result = smartos("run", tmp_path, "--pin-log", tmp_path / "pins.csv")
    assert result.returncode == status, result.stderr
    ((_, width),) = pulses(tmp_path / "pins.csv")
    assert 100_000 < width < 120_000


def test_classic_and_pipelined_modules_work_from_an_elf_file(smartos, tmp_path):
    elf, log, keys = (tmp_path / name for name in ("app.elf", "pins.csv", "keys.csv"))
    assert smartos("build", OWN, "-o", elf).returncode == 0
    keys.write_bytes(b"\xef\xbb\xbfKeys\r\n\r\nPanel.Keys;Time_ns\r\n0x9;30s\r\n6;50s\r\n")
    result = smartos("run", elf, "--arbiter", "round-robin", "--pin-log", log, "--pin-input", keys)
    assert (result.returncode, result.stdout) == (0, "abc9\nabc6\n"), result.stderr
    assert result.stderr.count("panel: lamps\n") == 2
    header, changes = rows(log)
    assert header == ["time_ns", "panel.lamps", "panel.stopped"]
    in_ms = [(time // 10**6, *values) for time, *values in changes]
    assert in_ms == [(0, 0, 0), (30_000, 9 << 36, 0), (50_000, 6 << 36, 0), (110_000, 6 << 36, 1)]


@pytest.mark.parametrize(
    "address",
    ["SLOW_BASE+64", "SLOW_BASE+68", "QUICK_BASE+64", "PANEL_BASE+4096"],
    ids=["err", "silence", "past its size", "past the last"],
)
def test_a_failed_access_is_a_fault(run_app, address):
    result = run_app(OWN, defines=[f"TOUCH={address}"], timeout="1s")
    assert result.stderr.startswith("fault: access fault in task user on core 2"), result


# Each is a change to the example: the file, its text, the new text, and a part of the message.
MISTAKES = [
    ("smartos.toml", "size =", "sise =", "did you mean 'size'"),
    ("smartos.toml", "size = 12", "cores = 2", "above the first [[peripheral]]"),
    ("smartos.toml", "[[peripheral]]", "[[peripherals]]", "did you mean 'peripheral'"),
    ("smartos.toml", "size = 12", "size = 13", "multiple of 4"),
    ("smartos.toml", "size = 12", 'size = "512MiB"', "more than their 256MiB"),
    ("smartos.toml", "irq = true", "irq = 5", "true or false"),
    ("smartos.toml", 'name = "pwm"', 'name = "my pwm"', "letters, digits"),
    ("smartos.toml", 'name = "pwm"', 'name = "Uart"', "IRQ_UART is the chip's own"),
    ("smartos.toml", 'name = "pwm"\n', "", "has no name"),
    ("smartos.toml", 'module = "pwm"', 'module = "pvm"', "no module 'pvm' in pwm.sv"),
    ("smartos.toml", '"pwm.sv"', '"pvm.sv"', "'pvm.sv' matches no"),
    ("smartos.toml", '"out_o"', '"out"', "did you mean 'out_o'"),
    ("smartos.toml", ', "trip_i"', "", "nothing drives port 'trip_i'"),
    ("smartos.toml", "size = 12", "parameters = { DEPTH = 2 }", "DEPTH"),
    ("smartos.toml", "size = 12", "parameters = { A = 'a\"b' }", "texts with no"),
    ("smartos.toml", "size = 12", 'addressing = "half"', 'must be "byte" or "word"'),
    ("smartos.toml", "size = 12", "pipelined = 2", "pipelined must be true or false"),
    ("smartos.toml", "size = 12", "connect = [1]", "a number or a signal"),
    ("smartos.toml", "size = 12", "connect = { halt = 0 }", "did you mean 'halt_i'"),
    ("smartos.toml", "size = 12", "connect = { halt_i = 2 }", "2 does not fit the 1 bits"),
    ("smartos.toml", "size = 12", "connect = { quiet_o = 1 }", "'quiet_o' is no input"),
    ("smartos.toml", "size = 12", "connect = { halt_i = 'open' }", "only an output can be open"),
    ("smartos.toml", "size = 12", "connect = { trip_i = 0 }", "both `pins` and `connect`"),
    ("smartos.toml", "size = 12", "connect = { quiet_o = 'irq' }", "did you mean 'irq_o'"),
    ("smartos.toml", "size = 12", "connect = { quiet_o = 'err_o', irq_o = 'err_o' }", "both be"),
    ("smartos.toml", "cores = 1", '[[peripheral]]\nname = "PWM"\nsources = "pwm.sv"', "earlier"),
    ("pwm.sv", "assign writing", "assign assign", "pwm.sv:34"),
    ("pwm.sv", "module pwm", '`include "gone.svh"\nmodule pwm', "gone.svh"),
    ("pwm.sv", "endmodule", 'endmodule\n`include "main.c"', "main.c:"),
    ("pwm.sv", "wb_ack_o", "done_o", "needs a port ack_o or wb_ack_o"),
    ("pwm.sv", "irq_o", "alarm_o", "no port irq_o"),
    ("pwm.sv", "[31:0] wb_dat_i", "[63:0] wb_dat_i", "has 64 bits, and must have 32 or fewer"),
    ("pwm.sv", "logic        wb_we_i", "logic [3:0] wb_we_i", "has 4 bits, and must have 1"),
    ("pwm.sv", "logic rst_i", "logic rst_i, arst_i", "connect = { arst_i = 0 }"),
    ("pwm.sv", "logic irq_o", "logic irq_o, input logic wb_err_o", "must be a plain output"),
    ("pwm.sv", "input  logic trip_i", "inout wire trip_i", "is an inout"),
    ("pwm.sv", "logic out_o", "logic [64:0] out_o", "more than 64 output pins"),
    ("pwm.sv", "logic out_o", "logic out_o, input logic more_i[2]", "more_i"),
]


def example_with(folder, change):
    for path in PWM.iterdir():
        (folder / path.name).write_bytes(change(path.name, path.read_text()))
    return hardware.design(application.load(folder, {}).chip)


@pytest.mark.parametrize(
    ("file", "right", "wrong", "message"), MISTAKES, ids=[row[3] for row in MISTAKES]
)
def test_a_mistake_is_named(tmp_path, file, right, wrong, message):
    with pytest.raises(UserError) as raised:
        example_with(
            tmp_path,
            lambda name, text: (text.replace(right, wrong) if name == file else text).encode(),
        )
    assert message in str(raised.value)


def test_synthesis_can_read_them_too(tmp_path):
    files = verilator.write(tmp_path, hardware.design(application.load(OWN, {}).chip))
    script = f"read_slang {' '.join(files)} --top user_peripherals; select -assert-any w:*lamps"
    process.run([external.path("yosys"), "-p", script], cwd=tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows_give_the_same_chip(tmp_path, encoding):
    saved = example_with(tmp_path, lambda _, text: text.replace("\n", "\r\n").encode(encoding))
    assert saved == hardware.design(application.load(PWM, {}).chip)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([PWM, "--board", "qemu"], "cannot work with --board qemu"),
        ([ROOT / "examples/hello", "--pin-log", "pins.csv"], "needs a [[peripheral]]"),
        ([PWM, "--pin-log", PWM / "pwm.sv"], "also an input"),
        ([PWM, "--pin-log", "a.csv", "--gpio-log", "a.csv"], "cannot both write"),
        ([PWM, "--pin-input", PWM / "expected.txt"], "time_ns,pwm.trip_i"),
    ],
)
def test_an_option_that_cannot_work_is_refused(smartos, tmp_path, words, message):
    result = smartos("run", *words, cwd=tmp_path)
    assert result.returncode == 2 and message in result.stderr, result.stderr
