"""`smartos load` against a simulated board's top level, through a pseudo-terminal."""

import contextlib
import json
import os
import termios
import zlib
from dataclasses import asdict
from pathlib import Path

import pytest

from fpga import board_bench
from smartos.chip import generate
from smartos.chip.settings import make_chip
from smartos.fpga import identity, images, loader, postmortem
from smartos.host import external, process
from smartos.host.paths import ROOT
from smartos.program import elf
from support.harness import TARGET_FLAGS, build_app, smartos

LONG_TIMEOUT = ("--timeout", f"{board_bench.TIMEOUT}s")
BLINK = ROOT / "examples/blink/main.c"
GREETING = b"smartos-loader"
FIRST_OF_HEADER = 2 + len(loader.BOOT_MAGIC)

# Its constant holds the boot magic, and each byte that the protocol escapes.
PROGRAM = r"""#include <assert.h>
#include <drv/gpio.h>
#include <drv/led.h>
#include <drv/uart.h>
#include <kernel/smartos.h>
#include <libs/printfx.h>
#include <soc/map.h>

const volatile char awkward[] = "\xC0loader!\xDB\xE0\xDB\xFB";

OS_TASK(second, 2, 200, 10);

#ifdef HOOK
OS_FAULT_HOOK(safe)
{
    LEDsetState(LED_16, LED_ON);
}
#endif

static __attribute__((noipa)) void print(const char *text)
{
    printfx("%s", text);
}

OS_IRQ_HANDLER(handler, 1, IRQ_SOFTWARE)
{
    print((const char *)0x70000000);
}

OS_TASKENTRY(second)
{
    char order;
    printfx("%x %x on core %d of %d, inputs %x\n", awkward[0], awkward[10], getCoreId(), OS_CORES,
            readInputs());
    uartReadUntil(&order, 1, FOREVER);
    if (order == 'w')
        *(volatile int *)(SOC_BOOT_BASE + SOC_BOOT_LOAD) = 0; /* the load port */
    if (order == 'r')
        os_exit(*(volatile int *)SOC_BOOT_BASE); /* the boot ROM */
    if (order == 'a')
        assert(order != 'a');
    if (order == 'h') {
        raiseInterrupt(1);
        sleepUntil(FOREVER);
    }
    os_exit(order);
}
"""
BANNER = "c0 db on core 2 of 2, inputs a5c3\n"

# Without the kernel, so that it is sent quickly. It leaves the UART at a rate of its own.
TINY = """
#include <soc/map.h>
    .globl _start
_start:
    csrr t0, mhartid
    bnez t0, 2f
    li t0, SOC_UART_BASE
    li t1, '!'
    sb t1, SOC_UART_DATA(t0)
1:  lbu t1, SOC_UART_LSR(t0)
    andi t1, t1, SOC_UART_LSR_DRAINED
    beqz t1, 1b
    li t1, SOC_UART_LCR_DLAB
    sb t1, SOC_UART_LCR(t0)
    sb t1, SOC_UART_DATA(t0)
    li t0, SOC_SYSCTL_BASE
    li t1, 9
    sw t1, SOC_SYSCTL_EXIT(t0)
2:  wfi
    j 2b
    .fill 100, 4, 0x12345678
"""


@pytest.fixture(scope="module")
def blink(tmp_path_factory):
    return board_bench.application(tmp_path_factory.mktemp("fpga") / "blink", BLINK)


@pytest.fixture
def board(blink):
    with board_bench.powered("ulx3s", blink, "--switches", "0xA5C3") as powered:
        powered.read_until(b"core 2 of 2 blinks\n")
        yield powered


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    return board_bench.application(
        tmp_path_factory.mktemp("fpga") / "my app", PROGRAM, "baud = 2500000"
    )


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tiny")
    generate.write(folder, generate.headers(make_chip()) | {"tiny.S": TINY})
    flags = [each for each in TARGET_FLAGS if "specs" not in each]
    flags += ["-nostdlib", "-Iinclude", "-Wl,-Ttext=0", "-otiny.elf"]
    process.run([external.path("riscv-gcc"), *flags, "tiny.S"], cwd=folder)
    return folder / "tiny.elf"


def load_tiny(tiny, port, *words):
    return smartos("load", tiny, "--port", port, "--baud", 2_500_000, *(words or LONG_TIMEOUT))


def line_of(text):
    return next(n for n, line in enumerate(PROGRAM.splitlines(), 1) if text in line)


def test_an_application_is_built_for_the_board_and_stays_after_reset(board, program):
    done = smartos("load", program, "--port", board.port, *LONG_TIMEOUT, stdin="\x07")
    assert (done.returncode, done.stdout) == (7, BANNER), done.stderr
    board.press_reset()
    assert BANNER.encode() in board.read_until(b"\n")


def test_a_fault_is_given_by_line_and_the_load_port_is_closed_to_applications(board, program):
    done = smartos("load", program, "--port", board.port, *LONG_TIMEOUT, stdin="w")
    place = f"{program / 'main.c'}:{line_of('the load port')}"
    assert done.returncode == 70
    assert f"fault: access fault in task second on core 2 at {place}\n" in done.stderr


def test_a_fault_deep_in_a_library_is_reported_as_in_the_simulator(board, program):
    """Core 1's handler has the stack at the top of bank 1, which the loader must leave alone."""
    done = smartos("load", program, "--port", board.port, *LONG_TIMEOUT, stdin="h")
    simulated = smartos("run", program, "--cores=2", stdin="h").stderr
    report = simulated[simulated.index("fault: ") :]
    assert f"handler on core 1 at {program}/main.c:{line_of('%s')}\n" in report
    assert f"main.c:{line_of('0x70000000')}\n" in report
    assert (done.returncode, done.stderr[-len(report) :]) == (70, report)


def test_no_backtrace_undoes_a_fault_hook_unasked(blink, program, tmp_path):
    log = tmp_path / "leds.csv"
    with board_bench.powered("ulx3s", blink, "--gpio-log", log) as board:
        done = smartos("load", program, "-DHOOK", "--port", board.port, *LONG_TIMEOUT, stdin="w")
    assert f"at {program}/main.c:{line_of('the load port')}\n" in done.stderr
    assert (done.returncode, "--backtrace allows it" in done.stderr) == (70, True)
    assert log.read_text().endswith(",0x8000\n")


@pytest.mark.soak
def test_a_backtrace_can_be_asked_for_and_declined(board, program):
    for words, expected in ((["-DHOOK", "--backtrace"], True), (["--no-backtrace"], False)):
        done = smartos("load", program, *words, "--port", board.port, *LONG_TIMEOUT, stdin="w")
        assert (done.returncode, "it was a store to" in done.stderr) == (70, expected)
        assert "no backtrace" not in done.stderr


@pytest.mark.soak
@pytest.mark.parametrize(
    ("harm", "text"),
    [(b"\x55", "it was a store to"), (None, "no backtrace: no boot loader answers")],
    ids=["one request", "all"],
)
def test_a_fault_is_reported_through_a_bad_line(board, program, harm, text):
    sent = bytearray()

    def damage(_, byte):
        sent.extend(byte)
        if harm is None:
            return byte * (sent.count(loader.BOOT_MAGIC[:-1]) < 2)
        return (
            harm
            if sent.count(loader.BOOT_MAGIC) == 2 and sent[:-1].endswith(loader.BOOT_MAGIC)
            else byte
        )

    with board_bench.cable(board, damage) as port:
        done = smartos("load", program, "--port", port, "--timeout", "5s", stdin="w")
    assert f"at {program}/main.c:{line_of('the load port')}\n" in done.stderr
    assert (done.returncode, text in done.stderr) == (70, True), done.stderr


def test_a_damaged_read_is_noticed_and_can_be_repeated(board):
    rom = images.application_rom(elf.load(build_app(BLINK)), 1 << 20)
    with (
        board_bench.cable(board, flipping(FIRST_OF_HEADER + 4)) as path,
        contextlib.closing(loader.Port(Path(path), 2_500_000)) as port,
    ):
        loader.greet(port, board_bench.TIMEOUT)
        assert loader.read(port, 0, 4, board_bench.TIMEOUT) is None
        loader.greet(port, board_bench.TIMEOUT)
        assert loader.read(port, 0, 4, board_bench.TIMEOUT) == rom[:4]


def test_a_loader_that_cannot_send_its_ram_is_not_asked_to():
    facts = asdict(identity.Identity.of(make_chip()))
    del facts["reads"]
    text = json.dumps(facts).encode()
    line = b"smartos-loader 1 %s %08x\n" % (text, zlib.crc32(text))
    board = identity.parse(identity.PATTERN.search(line))
    program = elf.load(build_app(BLINK))
    entry = program.symbols["entry_blink"]
    console = b"fault: assertion in task blink on core 1 at 0x%08x from 0x00000000\n" % entry
    report = postmortem.report(None, board, program, console, True, 1)
    assert "blink/main.c:" in report.splitlines()[0]
    assert "cannot send its RAM" in report


@pytest.mark.soak
@pytest.mark.parametrize(
    ("order", "kind", "text"), [("r", "access fault", "boot ROM"), ("a", "assertion", "assert(")]
)
def test_other_faults(board, program, order, kind, text):
    done = smartos("load", program, "--port", board.port, *LONG_TIMEOUT, stdin=order)
    assert f"{kind} in task second on core 2 at {program}/main.c:{line_of(text)}\n" in done.stderr


@pytest.mark.soak
def test_the_loader_works_on_the_shared_topology(tmp_path):
    settings = "cores = 2\nbaud = 3_125_000"
    blink = board_bench.application(tmp_path / "blink", BLINK, settings)
    program = board_bench.application(tmp_path / "program", PROGRAM, settings)
    with board_bench.powered(
        "nexys_a7", blink, "--memory", "shared", "--switches", "0xA5C3"
    ) as board:
        done = smartos("load", program, "--port", board.port, *LONG_TIMEOUT, stdin="\x07")
    assert (done.returncode, done.stdout) == (7, BANNER), done.stderr


@pytest.mark.soak
def test_the_loader_works_at_the_default_rate_on_four_cores(tiny):
    with board_bench.powered("nexys4") as board:
        done = smartos("load", tiny, "--port", board.port, *LONG_TIMEOUT)
    assert (done.returncode, done.stdout) == (9, "!"), done.stderr


def flipping(index):
    return lambda count, byte: bytes([byte[0] ^ 4]) if count == index else byte


def test_a_damaged_header_leaves_the_old_application(board, tiny):
    with board_bench.cable(board, flipping(FIRST_OF_HEADER)) as port:
        done = load_tiny(tiny, port)
    assert (done.returncode, done.stdout) == (2, "")
    assert "header arrived damaged" in done.stderr
    board.press_reset()
    assert GREETING not in board.read_until(b"blinks\n")


@pytest.mark.parametrize(
    ("damage", "words", "message"),
    [
        (flipping(300), LONG_TIMEOUT, "checksum is wrong"),
        (lambda count, byte: byte * (1 + (count == 300)), LONG_TIMEOUT, "checksum is wrong"),
        (lambda count, byte: byte * (count < 300), ("--timeout", "2s"), "transfer was cut"),
    ],
    ids=["flipped", "doubled", "cut"],
)
def test_a_bad_transfer_never_runs_and_can_be_repeated(board, tiny, damage, words, message):
    with board_bench.cable(board, damage) as port:
        done = load_tiny(tiny, port, *words)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr

    # The code arrived whole, and would run if the board let it.
    board.press_reset()
    assert b"!" not in board.read_until(GREETING)
    done = load_tiny(tiny, board.port)
    assert (done.returncode, done.stdout) == (9, "!"), done.stderr


def test_the_loader_detects_the_boot_magic_whatever_the_uart_is_set_to(board, tiny):
    assert [load_tiny(tiny, board.port).returncode for _ in range(2)] == [9, 9]


@pytest.mark.parametrize("words", [0, 32 * 256 + 1, 2**30 + 1])
def test_the_loader_refuses_a_size_that_its_rom_cannot_take(board, words):
    os.write(board.line, b"\xc0loa" + loader.BOOT_MAGIC)
    board.read_until(GREETING)
    os.write(board.line, loader.escaped(loader.header(words, 0)))
    board.read_until(b"bad size\n")


def test_firmware_for_another_chip_is_refused(board, tmp_path):
    four = board_bench.application(tmp_path / "four", BLINK, "cores = 4")
    cases = {
        four: "is for 4 cores, but the board has 2",
        board_bench.application(
            tmp_path / "fpu", BLINK, "fpu = true"
        ): "lack: build it without fpu = true",
        build_app(BLINK, cores=1, fpu=True): "lack: build it without fpu = true",
        ROOT / "examples/pwm": "the board lacks the peripherals",
        build_app(BLINK, cores=1): "was built for bank = 98304, but the board has 16384",
    }
    for app, message in cases.items():
        done = smartos("load", app, "--port", board.port, "--baud", 2_500_000, *LONG_TIMEOUT)
        assert (done.returncode, message in done.stderr) == (2, True), done.stderr


def test_a_board_is_found_at_its_usual_rate_when_the_application_has_the_simulators(board):
    with board_bench.cable(board, speed=termios.B115200) as port:
        done = smartos("load", build_app(BLINK, cores=1), "--port", port)
    assert "but the board has 16384" in done.stderr


def test_the_port_is_left_so_that_a_plain_read_waits(board, tiny):
    load_tiny(tiny, board.port)
    assert termios.tcgetattr(board.line)[6][termios.VMIN] == 1


def test_a_port_with_no_board(tiny, tmp_path):
    ours, theirs = os.openpty()
    (tmp_path / "file").touch()
    cases = {
        os.ttyname(theirs): "no boot loader answers",
        tmp_path / "missing": "no such device",
        tmp_path / "file": "not a serial port",
    }
    for port, message in cases.items():
        done = load_tiny(tiny, port, "--timeout", "100ms")
        assert (done.returncode, message in done.stderr) == (2, True), done.stderr
    os.close(ours)
    os.close(theirs)
