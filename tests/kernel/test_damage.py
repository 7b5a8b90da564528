"""Whatever RAM holds when a run ends, each hook runs once and the report tells what happened.

The parts of RAM come from the ELF file, so state that the kernel gains is swept too.
"""

import json
import random
import re
import struct
import zlib
from functools import cache
from pathlib import Path

import pytest

from smartos.fpga import postmortem
from smartos.program import elf, kernel
from smartos.program.layout import Layouts
from smartos.program.symbols import shown
from support.harness import build_app, run_app, smartos

SOURCE = Path(__file__).with_name("damage.c")
TEXT = SOURCE.read_text()
ENDINGS = re.search(r"enum \{ (.*) \};", TEXT)[1].split(", ")
KINDS = {"ASSERT": "assertion", "WATCHDOG": "watchdog"}
HOOKS = "1 2147483647 range 2 3 on core {}."
# A name stands for a symbol's address: these are the pointers that the kernel could mistake.
PATTERNS = [0xFFFF_FFFF, 0, "random", "os_fault", "os_task_entry_locker_1", "os_core_3", 1, 2]
GLARING = (0xFFFF_FFFF, "random")  # which no task, core or object can hold
# What a report calls a symbol.
CALLED = {
    r"os_core_(\d)": r"the state of core \1",
    r"os_task_entry_(\w+)_\d": r"task \1",
    r"os_jobs_entry_(\w+)": r"the job counts of task \1",
    r"(mutex|spinlock|resource|semaphore|event|condition|mailbox)_\w+": r"\g<0>",
    r"os_(cores_ready|live_tasks|created|feeder)": r"the kernel's variable \g<0>",
    r"made": r"the task at made",
}
LARGEST_GAP = 8192  # a larger one is a guard region
PARSED = {}
each_board = pytest.mark.parametrize("board", ["soc", "qemu"])


@pytest.fixture(autouse=True)
def debug_data_parsed_once(monkeypatch):
    """Parsing it takes most of a run's time, and is the same for every plan."""

    def layouts(dwarf, *rest):
        key = dwarf.debug_info_sec.stream.getvalue()
        return PARSED.get(key) or PARSED.setdefault(key, Layouts(dwarf, *rest))

    monkeypatch.setattr(kernel, "Layouts", layouts)


@cache
def built(board):
    return elf.load(build_app(SOURCE, board=board))


@cache
def parts(board):
    """The name and addresses of each variable in RAM, and of what lies between them: thread-local
    data, the hooks' stack and padding."""
    file, found = built(board).parsed(), []
    symbols = list(file.get_section_by_name(".symtab").iter_symbols())
    for index, section in enumerate(file.iter_sections()):
        if (
            section["sh_flags"] & 0x403 != 3
            or section["sh_addr"] < built(board).symbols["os_core_1"]
        ):
            continue
        at, end = section["sh_addr"], section["sh_addr"] + section["sh_size"]
        own = {(e["st_value"], e["st_size"]): e.name for e in symbols if e["st_shndx"] == index}
        for (first, size), name in [*sorted(e for e in own.items() if e[0][1]), ((end, 0), "")]:
            found += [(f"{section.name} at {at:#x}", range(at, first))]
            found += [(name, range(first, at := first + size))]
    return [(name, span) for name, span in found if 0 < len(span) <= LARGEST_GAP]


def everything(board="soc", but=()):
    return [span for name, span in parts(board) if name not in but]


def planned(folder, ending, spans, pattern, board="soc", delay=0):
    """An ELF file that does this, and that prints its fault as on a board."""
    program, factor = built(board), 1
    value = program.symbols.get(pattern, pattern)
    if pattern == "random":
        value, factor = zlib.crc32(repr((ending, spans)).encode()) | 1, 0x2C92_77B5
    words = [ENDINGS.index(ending), value, factor, delay]
    words += [each for span in spans for each in (span.start, span.stop)]
    assert len(spans) < 200
    image, rom = bytearray(program.patched("os_fault_on_console", 1)), program.segments[0]
    offset = rom.offset + program.symbols["the_plan"] - rom.address
    struct.pack_into(f"<{len(words)}I", image, offset, *words)
    (folder / "damage.elf").write_bytes(image)
    return folder / "damage.elf"


def run_plan(folder, ending, spans, pattern, board="soc", **plan):
    path = planned(folder, ending, spans, pattern, board, **plan)
    if board == "qemu":
        return run_app(path, timeout="20s")
    return run_app(path, timeout="4ms" if ending in ("SPIN", "GO_ON") else "10ms", logs=["gpio"])


def place(mark):
    line = next(
        n for n, text in enumerate(TEXT.splitlines(), 1) if re.search(rf"/\*.* {mark} ", text)
    )
    return f"{shown(str(SOURCE))}:{line}"


def check_hooks(run, core, kind):
    """The line on the console has a name only as far as the damage allows."""
    line = rf"\nfault: {kind} in task [^\n]{{0,100}} on core {core} at 0x\w{{8}} from 0x\w{{8}}\n"
    assert re.fullmatch(re.escape(HOOKS.format(core)) + line, run.stdout), run
    assert run.exit == 70
    assert (run.gpio[-1][1] if run.logs else run.word("leds") & 3) == 0, run


def check(run, ending, kind=None):
    assert not re.search("unknown|cannot be read|not started", run.stderr), run
    if ending == "EXIT":
        assert (run.exit, run.stdout, run.stderr) == (42, "", ""), run
    elif ending in ("STUCK", "SPIN"):
        assert (run.exit, run.stdout) == (70 if ending == "STUCK" else 124, ""), run
        assert run.stderr.startswith("fault: stuck\n" if ending == "STUCK" else "timeout: "), run
        listed = set(re.findall(r"^    task (\w+)", run.stderr, re.M))
        assert listed >= set(re.findall(r"_TASK\((\w+)", TEXT)), run
    elif ending == "GO_ON":  # the kernel runs on its damaged state, so any fault may come, or none
        if fault := re.search(r"^fault: (.*?) in task .* on core (\d) at ", run.stderr, re.M):
            check_hooks(run, fault[2], fault[1])
        else:
            assert run.stderr.startswith(("timeout: ", "fault: stuck")), run
    else:
        kind, task = (
            kind or KINDS.get(ending, "access fault"),
            r"\S+" if ending == "REGISTERS" else "culprit",
        )
        core = 3 if ending == "TWO_CORES" and "on core 3." in run.stdout else 2
        task, at = ("bystander", place("other")) if core == 3 else (task, place(ending))
        assert re.match(
            rf"fault: {kind} in task {task} on core {core} at {re.escape(at)}\n", run.stderr
        ), run
        check_hooks(run, core, kind)


def check_part(folder, ending, name, span, pattern, board="soc"):
    print(ending, name, span, pattern)
    run = run_plan(folder, ending, [span], pattern, board)
    # On QEMU, overwritten guard words are the very sign of an overflow.
    is_guard = (board, name) == ("qemu", "os_stack_entry_culprit_2")
    check(run, ending, "stack overflow" if is_guard else None)
    for symbol, called in CALLED.items():
        if (found := re.fullmatch(symbol, name)) and pattern in GLARING and ending != "EXIT":
            assert re.search(rf"^  damaged: {found.expand(called)}\b", run.stderr, re.M), run


@pytest.mark.parametrize("ending", ENDINGS)
def test_with_no_damage_none_is_reported(ending, tmp_path):
    run = run_plan(tmp_path, ending, [], 0x1234 if ending == "REGISTERS" else 0)
    check(run, ending)
    assert "damaged" not in run.stderr
    if run.stdout and ending != "REGISTERS":
        assert re.search(r"fault: .* in task \w+ on core \d", run.stdout)[0] in run.stderr


@pytest.mark.parametrize("quarter", range(4))
def test_each_part_in_turn(quarter, tmp_path):
    """The soak gives each part every pattern."""
    assert len(parts("soc")) > 40
    for number, (name, span) in list(enumerate(parts("soc")))[quarter::4]:
        check_part(tmp_path, "STORE", name, span, GLARING[number % 2])


@pytest.mark.parametrize(
    ("ending", "pattern", "board"),
    [
        *(("STORE", each, "soc") for each in PATTERNS),
        *(("STORE", each, "qemu") for each in PATTERNS[:4]),
        *((each, "random", "soc") for each in ("ASSERT", "WATCHDOG", "EXIT", "TWO_CORES", "GO_ON")),
        *((each, "random", "qemu") for each in ("EXIT", "TWO_CORES", "REGISTERS")),
        *(
            (each, pattern, "soc")
            for each in ("REGISTERS", "STUCK", "SPIN")
            for pattern in PATTERNS[:4]
        ),
    ],
)
def test_all_of_ram_at_once(ending, pattern, board, tmp_path):
    check(run_plan(tmp_path, ending, everything(board), pattern, board), ending)


@each_board
def test_a_hook_that_does_the_damage_stops_no_other(board, tmp_path):
    spans = everything(board, but=("os_fault", "leds"))
    check(run_plan(tmp_path, "IN_A_HOOK", spans, "random", board), "IN_A_HOOK")


def test_a_hook_that_overwrites_the_record_is_told_of(tmp_path):
    run = run_plan(tmp_path, "IN_A_HOOK", everything(), "random")
    assert (run.exit, run.gpio[-1][1]) == (70, 0)
    assert run.stdout.startswith(HOOKS.format(2))
    assert run.stderr.startswith("fault: its record is damaged\n"), run
    assert "  damaged: task culprit\n" in run.stderr


def race(folder, delays):
    """The core that is reported, as core 3 faults later and later. Core 2 has a delay of 32."""
    record, cores = dict(parts("soc"))["os_fault"], []
    for delay in delays:
        run = run_plan(folder, "TWO_CORES", [record], "os_fault", delay=delay)
        check(run, "TWO_CORES")
        cores.append(int(re.search(r"on core (\d)", run.stderr)[1]))
    return cores


def test_of_two_faults_a_few_cycles_apart_the_first_is_reported(tmp_path):
    cores = race(tmp_path, range(28, 37))
    assert (cores[0], cores[-1], cores) == (3, 2, sorted(cores, reverse=True))


def test_a_watchdog_that_fires_as_a_fault_begins_gives_one_report(tmp_path):
    source = """
        #include <drv/watchdog.h>
        #include <kernel/smartos.h>
        #include <libs/printfx.h>
        const int cycles = 0;
        OS_FAULT_HOOK(once) { printfx("safe"); }
        OS_TASK(one, 1, 64, 1);
        OS_TASKENTRY(one) {
            watchdogStart(OS_US(1));
            __asm__ volatile("la t0, 1f; sub t0, t0, %0; jr t0; .rept 200; c.nop; .endr; 1: unimp"
                             : : "r"(2 * *(const volatile int *)&cycles) : "t0");
        }"""
    program, kinds = elf.load(build_app(source)), {}

    def kind(cycles):
        (tmp_path / "race.elf").write_bytes(program.patched("cycles", cycles))
        run = run_app(tmp_path / "race.elf", timeout="1ms")
        found = re.match(r"fault: (.*) in task one on core 1 ", run.stderr)
        assert (run.exit, run.stdout, bool(found)) == (70, "safe", True), (cycles, run)
        return kinds.setdefault(cycles, found[1])

    # Finds the least delay at which the watchdog gets in before the entry turns it off.
    early, late = 0, 200
    while late - early > 1:
        middle = (early + late) // 2
        early, late = (early, middle) if kind(middle) == "watchdog" else (middle, late)
    assert kinds[early] == "illegal instruction"
    assert {kind(cycles) for cycles in range(late, late + 8)} == {"watchdog"}


def test_the_report_names_the_variable_that_was_overrun():
    source = """
        #include <kernel/smartos.h>
        #include <string.h>
        char samples[64];
        OS_ZEROED_ON_CORE(2) char history[16];
        OS_TASK(one, 1, 64, 1);
        OS_TASKENTRY(one) {
            char *volatile first = samples, *volatile second = history;
            memset(first, 7, 64 + 32);
            memset(second, 7, 16 + 8);
            setPriority(0);
        }
        OS_TASK(two, 2, 64, 1);
        OS_TASKENTRY(two) { sleepUntil(FOREVER); }"""
    run = run_app(source, cflags=["-fno-toplevel-reorder"], placement="shared")
    found = re.findall(r"damaged: (.*)", run.stderr)
    assert found[0] == "task two, just after history"
    assert re.fullmatch(r"the kernel's variable \w+, .*after.* samples", found[1])


def test_a_boards_line_gives_the_place_without_the_name(tmp_path):
    run = run_plan(tmp_path, "STORE", everything(), 0xFFFF_FFFF)
    report = postmortem.report(None, None, run.program, run.output, backtrace=False, timeout=0)
    assert report.startswith(f"fault: access fault in task ?? on core 2 at {place('STORE')}\n")


def test_on_qemu_damage_does_not_hide_that_a_run_is_stuck():
    source = """
        #include <kernel/smartos.h>
        extern uint32_t os_feeder[2], os_phase;
        OS_CREATE_EVENT(begun);
        OS_TASK(one, 1, 64, 1);
        OS_TASK(two, 2, 64, 1);
        OS_TASKENTRY(one) {
            waitEvent(&event_begun);
            os_feeder[0] = 7;
            os_phase = 2; /* at which core 2 must not park */
            raiseInterrupt(2);
            sleepUntil(FOREVER);
        }
        OS_TASKENTRY(two) { setEvent(&event_begun); sleepUntil(FOREVER); }"""
    run = run_app(source, board="qemu", timeout="20s", cores=2)
    assert run.stderr.startswith("fault: stuck\n"), run
    assert "damaged: the kernel's variable os_feeder" in run.stderr


@pytest.mark.parametrize("ending", ["STORE", "STUCK"])
def test_gdb_lists_damaged_tasks(ending, tmp_path):
    spans = everything(but=("os_task_entry_ticker_4", "os_core_4", "os_created"))
    commands = [word for each in ("continue", "info tasks", "task all") for word in ("-ex", each)]
    run = smartos("debug", planned(tmp_path, ending, spans, "random"), "--batch", *commands)
    text = run.stdout + run.stderr
    assert re.search(r"^\d +culprit +2 +\? +damaged$", text, re.M), text
    assert re.search(r"^\d +\?\? +\? +\? +damaged$", text, re.M), text
    assert re.search(r"^\d +ticker +4 +20 +waiting +an input pin ", text, re.M), text
    assert "  damaged: task culprit" in text
    assert "Traceback" not in text


def check_tracing(folder, ending, spans, pattern):
    print(ending, spans, pattern)
    files = ["--trace", folder / "trace.json", "--report", folder / "report.json"]
    path = planned(folder, ending, spans, pattern)
    run = smartos("run", path, "--timeout", "4ms", "--stats", "--profile", *files)
    assert run.returncode in (70, 124), run.stderr
    assert not re.search("Traceback|unknown|cannot be read", run.stderr), run.stderr
    assert "culprit" in [each["name"] for each in json.loads(files[3].read_text())["tasks"]]
    assert json.loads(files[1].read_text())["traceEvents"]


@pytest.mark.parametrize("pattern", PATTERNS[:3])
def test_tracing_survives(pattern, tmp_path):
    check_tracing(tmp_path, "GO_ON", everything(), pattern)


@pytest.mark.soak
@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize(
    ("ending", "board"),
    [
        *((each, "soc") for each in ("STORE", "WATCHDOG", "EXIT", "STUCK", "SPIN")),
        ("STORE", "qemu"),
    ],
)
def test_each_part_with_each_pattern(ending, board, pattern, tmp_path):
    for name, span in parts(board):
        check_part(tmp_path, ending, name, span, pattern, board)


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(8))
def test_single_words_that_the_kernel_then_uses(seed, tmp_path):
    chance = random.Random(seed)
    spans = [span for name, span in parts("soc") if any(re.fullmatch(e, name) for e in CALLED)]
    for _ in range(25):
        word = [range(first := chance.choice(chance.choice(spans)[::4]), first + 4)]
        pattern = chance.choice(PATTERNS)
        print(word, pattern)
        check(run_plan(tmp_path, "GO_ON", word, pattern), "GO_ON")
        check_tracing(tmp_path, "GO_ON", word, pattern)


@pytest.mark.soak
def test_two_faults_at_every_distance(tmp_path):
    cores = race(tmp_path, range(65))
    assert cores == sorted(cores, reverse=True)
