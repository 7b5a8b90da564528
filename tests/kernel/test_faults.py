"""Each kind of fault: its line, its backtrace, its hook and its exit status."""

import re
from functools import cache
from pathlib import Path

import pytest

from smartos.program import elf
from smartos.program.symbols import shown
from support.harness import build_app, run_app, smartos

SOURCE = Path(__file__).with_name("faults.c")
TEXT = SOURCE.read_text()
CASES = {
    name: (kind, task or "on_four")
    for name, kind, task in re.findall(r'^\w*CASE\((\w+), "(.+?)"(?:, (\w+))?\)', TEXT, re.M)
}
MARKS = [number for number, line in enumerate(TEXT.splitlines(), 1) if "/* here */" in line]
# The others go the same way through the same code, or need our own core.
ON_QEMU = """recursion large_frame handler_recursion cycle load store_to_rom null_call bad_opcode
             join_cycle spinlock_cycle masked_take second_assertion hangs stops_feeding""".split()  # noqa: SIM905
HEAD = "#include <kernel/smartos.h>\n#include <libs/printfx.h>\n"


@cache
def built(board):
    return elf.load(build_app(SOURCE, board=board))


def run_case(name, folder, board="soc", **options):
    order = re.findall(r"\w+", re.search(r"cases\[\]\)\(void\) = \{(.*?)\}", TEXT, re.S)[1])
    assert order == list(CASES)
    (folder / "case.elf").write_bytes(built(board).patched("chosen", order.index(name)))
    return run_app(folder / "case.elf", timeout="20s", **options)


@pytest.mark.parametrize(
    ("name", "board"), [*((name, "soc") for name in CASES), *((name, "qemu") for name in ON_QEMU)]
)
def test_the_line(name, board, tmp_path):
    run = run_case(name, tmp_path, board)
    (kind, task), line = CASES[name], MARKS[list(CASES).index(name)]
    core = 4 if task == "on_four" else 2
    expected = f"fault: {kind} in task {task} on core {core} at {shown(str(SOURCE))}:{line}"
    assert (run.exit, run.stderr.splitlines()[0]) == (70, expected), run
    assert run.stdout == f"hook on core {core}\n"
    assert "  #0 " in run.stderr
    assert "damaged" not in run.stderr


def test_the_backtrace_reaches_the_entry_and_folds_recursion(tmp_path):
    lines = run_case("recursion", tmp_path).stderr.splitlines()
    assert re.fullmatch(r"  #0 recursion at .* \(\d\d times\)", lines[1])
    assert re.fullmatch(r"  #\d\d entry_victim at .*faults.c:\d+", lines[2])
    assert lines[3:] == ["  its stack of 200 words is too small"]


def test_a_deadlock_shows_its_cycle(tmp_path):
    waits = re.findall(r"(\w+) waits for (\w+), held by (\w+)", run_case("cycle", tmp_path).stderr)
    assert waits == [
        ("victim", "resource_it", "helper"),
        ("helper", "mutex_b", "helper"),
        ("helper", "mutex_a", "victim"),
    ]


@pytest.mark.parametrize(
    ("name", "waits"),
    [
        (
            "join_cycle",
            [
                "victim waits for the end of helper",
                "helper waits for the end of helper, at static void join(",
                "helper waits for mutex_a, held by victim, at static void lock_a(",
            ],
        ),
        (
            "spinlock_cycle",
            [
                "victim waits for spinlock_other, held by helper",
                "helper waits for spinlock_it, held by victim, at static void other_then_it(",
            ],
        ),
    ],
)
def test_a_cycle_of_joins_or_spinlocks_is_shown_too(name, waits, tmp_path):
    def source(place):
        return TEXT.splitlines()[int(place[1]) - 1].partition("(")[0] + "("

    report = re.sub(r"\S*faults.c:(\d+)", source, run_case(name, tmp_path).stderr)
    assert re.findall(r"^  (\w+ waits .*)", report, re.M) == waits


def test_outputs_stay_as_the_hook_left_them(tmp_path):
    assert [leds for _, leds in run_case("load", tmp_path, logs=["gpio"]).gpio] == [0, 1, 0]


def test_an_overflow_writes_nothing_below_the_stack():
    source = """
        struct { uint32_t below[64], stack[100]; } memory;
        static Task_t task;
        __attribute__((noipa))
        static void dive(void *p) { volatile int x[5] = {1}; dive((int *)x); }
        OS_STARTUP(make) { createTask(&task, "diver", 1, memory.stack, 100, 1, dive, NULL); }
    """
    run = run_app(HEAD + source)
    assert run.stderr.startswith("fault: stack overflow in task diver on core 1 at "), run
    assert [run.word("memory", index) for index in range(64)] == [0] * 64


def test_on_qemu_runaway_recursion_in_a_created_task_stops_short_of_the_banks():
    source = """
        struct { uint32_t stack[100]; Task_t task; } memory;
        OS_ZEROED_ON_CORE(4) volatile uint32_t witness[64];
        __attribute__((noipa))
        static void dive(void *p) { volatile int x[5] = {1}; dive((int *)x); }
        OS_STARTUP(make) { createTask(&memory.task, "diver", 1, memory.stack, 100, 1, dive, NULL); }
    """
    run = run_app(HEAD + source, board="qemu", timeout="60s")
    assert run.stderr.startswith("fault: stack overflow in task diver on core 1 at "), run
    assert [run.word("witness", index) for index in range(64)] == [0] * 64


@pytest.mark.parametrize(
    "body",
    [
        "*(volatile int *)0x70000000 = 1;",
        "spinlock_lock(&held);",
        "os_exit(0);",
        "static void (*volatile null)(void); null();",
    ],
)
def test_a_hook_that_fails_or_hangs_leaves_the_first_fault(body):
    source = f"""Lock_var_t held; OS_FAULT_HOOK(bad) {{ {body} }}
        OS_FAULT_HOOK(next) {{ mutex_lock_printfx(); printfx("next"); mutex_unlock_printfx(); }}
        OS_TASK(one, 1, 64, 1); OS_TASKENTRY(one) {{ spinlock_lock(&held); setPriority(0); }}"""
    run = run_app(HEAD + source, time="1d")
    assert (run.exit, run.stdout) == (70, "next")
    assert re.match(r"fault: bad argument in task one on core 1 at .*main.c:5\n", run.stderr), run


def test_of_faults_on_all_cores_at_once_one_is_reported():
    source = """OS_FAULT_HOOK(once) { printfx("%d", getCoreId()); }
        OS_TASK_EACH_CORE(all, 64, 1);
        OS_TASKENTRY(all) { sleepUntil(OS_MS(1)); setPriority(0); }"""
    run = run_app(HEAD + source)
    assert re.match(rf"fault: bad argument in task all on core {run.stdout} at ", run.stderr), run


@pytest.mark.parametrize(
    ("source", "line"),
    [
        (
            "OS_STARTUP(early) {\nsleepFor(5); }",
            "wrong context in task early on core 1 at main.c:4",
        ),
        (
            "OS_IRQ_HANDLER(one, 1, IRQ_GPIO) {}\nOS_IRQ_HANDLER(two, 2, IRQ_GPIO) { yield(); }",
            "bad argument in task two on core 1 at main.c:4",
        ),
        (
            "#include <drv/watchdog.h>\nOS_STARTUP(early) { watchdogStart(OS_MS(1)); }\n"
            "OS_TASK(one, 2, 64, 1); OS_TASKENTRY(one) { sleepUntil(FOREVER); }",
            "watchdog in task idle on core 1 at main.c:4",
        ),
    ],
)
def test_faults_of_start_up(source, line):
    run = run_app(HEAD + source)
    assert re.sub(r" at \S*/", " at ", run.stderr.splitlines()[0]) == f"fault: {line}", run


MISSES = {
    "runs on": ("for (;;)\n;", ""),
    "ends late": ("burnFor(OS_US(600));", ""),
    "waits": ("sleepUntil(FOREVER);", ""),
    "never starts": ("yield();", "OS_TASK(hog, 2, 64, 9); OS_TASKENTRY(hog) { for (;;); }"),
}


@pytest.mark.parametrize("name", MISSES)
def test_a_deadline_miss_is_a_fault_only_when_asked(name):
    body, more = MISSES[name]
    task = "OS_PERIODIC_TASK(job, 2, 64, 5, OS_MS(1), OS_US(500));\n"
    source = HEAD + task + f"OS_TASKENTRY(job) {{ {body} }}\n{more}"
    run = run_app(source, time="1ms", fail_on_miss=True)
    assert run.exit == 70
    assert re.match(r"fault: deadline miss in task job on core 2 at .*main.c:4\n", run.stderr), run
    assert run_app(source, time="1ms").exit == 0


STUCK = """
OS_CREATE_MUTEX(m); OS_CREATE_SEMAPHORE(s, 0); OS_CREATE_EVENT(e);
OS_TASK(one, 1, 128, 1); OS_TASK(two, 2, 128, 1); OS_TASK(three, 2, 128, 1);
OS_TASKENTRY(one) { mutex_lock(&mutex_m); setEvent(&event_e); takeSemaphore(&semaphore_s); }
OS_TASKENTRY(two) { waitEvent(&event_e); traceMark("halfway"); mutex_lock(&mutex_m); }
OS_TASKENTRY(three) {}
"""


@pytest.mark.parametrize("board", ["soc", "qemu"])
def test_stuck_lists_each_wait(board):
    run = run_app(HEAD + STUCK, board=board)
    assert run.exit == 70
    assert re.sub(r" at \S*/", " at ", run.stderr).splitlines()[:6] == [
        "fault: stuck",
        "  core 1 is idle",
        "    task one waits for the semaphore semaphore_s at main.c:6",
        "  core 2 is idle",
        "    task two waits for mutex_m, held by one at main.c:7, after the mark 'halfway'",
        "    task three has ended",
    ]


def test_a_timeout_shows_where_start_up_code_and_tasks_are():
    source = HEAD + "OS_STARTUP(slow) { burnFor(OS_MS(1)); }\nOS_TASK(one, 2, 64, 1);\n"
    program = build_app(source + "OS_TASKENTRY(one) { burnFor(OS_MS(9)); }")
    for limit, line in {
        "1us": "the kernel has not started yet",
        "500us": r"core 1 runs slow with interrupts masked at .*main.c:3",
        "1.5ms": r"task one is running at .*main.c:5",
    }.items():
        assert re.search(line, run_app(program, timeout=limit).stderr)


def test_a_board_prints_the_fault_itself():
    source = "OS_TASK(one, 3, 64, 1); OS_TASKENTRY(one) { mutex_unlock_printfx(); }"
    program = elf.load(build_app(HEAD + source))
    path = program.path.with_name("board.elf")
    path.write_bytes(program.patched("os_fault_on_console", 1))
    pattern = r"\nfault: not the owner in task one on core 3 at 0x\w{8} from 0x(\w{8})\n"
    caller = int(re.fullmatch(pattern, run_app(path).stdout)[1], 16)
    assert 0 < caller - program.symbols["entry_one"] < 16


def test_the_printed_core_may_have_two_digits():
    source = "OS_TASK(one, 12, 64, 1); OS_TASKENTRY(one) { setPriority(0); }"
    run = run_app(HEAD + source, defines=["OS_FAULT_ON_UART"], board="qemu", cores=12)
    assert run.stdout.startswith("\nfault: bad argument in task one on core 12 at 0x"), run


def test_a_program_whose_kernel_lacks_the_newer_fields_is_reported_and_traced(tmp_path):
    source = """OS_CREATE_MUTEX(a); OS_CREATE_MUTEX(b);
        static void take(Lock_var_t *first, Lock_var_t *second, Time_t ns)
        { mutex_lock(first); burnFor(ns); mutex_lock(second); }
        OS_TASK(one, 1, 64, 1); OS_TASKENTRY(one) { take(&mutex_a, &mutex_b, OS_MS(1)); }
        OS_TASK(two, 2, 64, 1); OS_TASKENTRY(two) { take(&mutex_b, &mutex_a, OS_MS(2)); }"""
    image = build_app(HEAD + source).read_bytes()
    for field in (b"awaited_lock", b"deferred", b"joining", b"spinlock_waiter"):
        assert field + b"\0" in image
        image = image.replace(field + b"\0", field.upper() + b"\0")
    older = tmp_path / "older.elf"
    older.write_bytes(image)
    assert "task two is running" in run_app(older, timeout="1.5ms").stderr
    run = smartos("run", older, "--trace", tmp_path / "trace.json")
    assert "one waits for mutex_b, held by two" in run.stderr
    assert "mutex_b" in (tmp_path / "trace.json").read_text()
