"""The test programs of the kernel, the run time and the layers, on the model of the Pico 2.

A new program there runs here too, as a soak, unless LEFT_OUT says why it cannot.
"""

import re
from functools import cache

import pytest

from smartos.host.paths import ROOT
from smartos.program import elf
from smartos.program.symbols import shown
from support import programs
from support.harness import build_app, run_app

TESTS = ROOT / "tests"
SOAK = pytest.mark.soak
IN_CI = """
    channels clock created_tasks exclusion inheritance mailbox registers reservation scheduling
    stale_edge uart_input heap start_and_end posix/cancel cmsis/objects
""".split()  # noqa: SIM905
LEFT_OUT = {
    "need more than two cores": """
        control_races driver first_release handlers lock_storm lock_waiter memory object_races
        own_handlers periodic readers spinlock_holder wakes_arrive cmsis/races posix/races""",
    "read our own chip's registers": "pins",
    "count our own chip's cycles, or its console's": "long_printf slices",
    "need more memory": "posix/textbook",
}
SETTINGS = {"posix/threads": {"bank": "96KiB"}}
OUR_CHIPS_RUNS = {"arbiter", "board", "cores", "fpu", "memory", "portable"}


def each_run():
    left_out = " ".join(LEFT_OUT.values()).split()
    folders = [(TESTS / "kernel/programs",), (TESTS / "runtime/programs",)]
    found, seen = [], set()
    for run in (
        x for each in (*folders, (TESTS / "compat", "*/*.c*")) for x in programs.runs(*each)
    ):
        name, (path, options) = run.id.partition(" ")[0], run.values
        if name in left_out or options.get("fpu") or "BESIDE" in options.get("defines", ""):
            continue  # BESIDE counts cycles too
        options = {key: value for key, value in options.items() if key not in OUR_CHIPS_RUNS}
        options |= SETTINGS.get(name, {})
        if (key := (path, repr(options))) not in seen:
            is_sample = name in IN_CI and not any(path == each for each, _ in seen)
            found.append(pytest.param(path, options, id=run.id, marks=() if is_sample else SOAK))
            seen.add(key)
    return pytest.mark.parametrize(("path", "options"), found)


@each_run()
def test_program(path, options):
    programs.check(path, {**options, "board": "pico2"})


@SOAK
def test_the_freertos_layer():
    """Its parts `affinity` and `races` need more cores."""
    parts = "tasks ticks sections heap queues mutexes notifications groups buffers timers storm"
    calls = TESTS / "compat/freertos/calls"
    run = run_app(calls, board="pico2", stdin=f"12 {parts}\n", timeout="5s")
    assert run.exit == 0 and run.stdout.endswith("storm\n"), run


@pytest.mark.parametrize(
    ("seed", "calls"), [(1, 8000), *(pytest.param(n, 60_000, marks=SOAK) for n in range(2, 6))]
)
def test_stress(seed, calls):
    """The application's own setting, printf_float, would cost a kernel's build."""
    options = {"stdin": f"{seed} {calls}\n", "seed": seed, "sim": ["--jitter"] * (seed % 2)}
    run = run_app(TESTS / "stress", board="pico2", printf_float=True, timeout="2s", **options)
    assert run.exit == 0, f"seed {seed}: {run}"
    counts = {name: int(count) for name, count in map(str.split, run.stdout.splitlines())}
    assert counts["calls"] >= calls and counts["audits"] > 0
    assert min(counts["by_handlers"], counts["timeouts"]) >= calls // 100


FAULTS = TESTS / "kernel/faults.c"
CASES = re.findall(r'^\w*CASE\((\w+), "(.+?)"(?:, (\w+))?\)', FAULTS.read_text(), re.M)
FAULTS_IN_CI = "recursion cycle null_call store_to_rom odd_load handler_store hangs hangs_masked"


@cache
def faults():
    return elf.load(build_app(FAULTS, board="pico2"))


@pytest.mark.parametrize(
    "number",
    [
        pytest.param(number, id=name, marks=() if name in FAULTS_IN_CI.split() else SOAK)
        for number, (name, _, _) in enumerate(CASES)
        if name != "negative_frame"  # only our own core checks the stack pointer
    ],
)
def test_a_fault_is_reported_at_its_line(number, tmp_path):
    (tmp_path / "case.elf").write_bytes(faults().patched("chosen", number))
    run = run_app(tmp_path / "case.elf", timeout="20s")
    _, kind, task = CASES[number]
    lines = enumerate(FAULTS.read_text().splitlines(), 1)
    line = [each for each, text in lines if "/* here */" in text][number]
    if CASES[number][0] == "hangs_masked":  # the chip is reset, which loses the line
        assert run.stderr.startswith("fault: watchdog in task victim on core 2 "), run
        return
    expected = f"fault: {kind} in task {task or 'on_four'} on core 2 at {shown(str(FAULTS))}:{line}"
    assert (run.exit, run.stderr.splitlines()[0]) == (70, expected), run
    assert run.stdout == "hook on core 2\n"
