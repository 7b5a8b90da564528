"""The FreeRTOS layer: each call, its races, its settings, what it refuses and what it costs."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from smartos.bench import _masking
from smartos.bench import kernel as bench
from smartos.build import application, firmware
from smartos.chip import generate
from smartos.chip.settings import make_chip
from smartos.host import external, process
from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from support.harness import TARGET_FLAGS

HERE = Path(__file__).parent
CALLS, LAYER = HERE / "calls", ROOT / "os/compat/freertos"
PARTS = "tasks ticks sections affinity heap queues mutexes notifications groups buffers timers"


def run_parts(run_app, parts, stride=1, **options):
    run = run_app(CALLS, stdin=f"{stride} {parts}\n", timeout="60s", **options)
    assert run.exit == 0, run
    assert run.stdout.replace("printing in a critical section, and ", "").split() == parts.split()
    return run


def test_each_call(run_app):
    assert "printing in a critical section" in run_parts(run_app, PARTS).stdout


@pytest.mark.soak
@pytest.mark.parametrize("setting", ["fpu", "small_kernel", "portable"])
def test_each_call_on_other_chips(run_app, setting):
    run_parts(run_app, PARTS, **{setting: True})


def test_no_function_goes_untested():
    """By its own name, or by that of a macro for it."""
    headers = "".join(path.read_text() for path in LAYER.glob("include/*.h")).replace("\\\n", "")
    tests = "".join(path.read_text() for path in HERE.glob("*/*.c"))
    macros = dict(re.findall(r"^#define (\w+)(.*)", headers, re.M))
    used = set(re.findall(r"\w+", tests))
    while (
        more := {word for name in used for word in re.findall(r"\w+", macros.get(name, ""))} - used
    ):
        used |= more
    sources = "".join(path.read_text() for path in LAYER.glob("*.c"))
    defined = set(re.findall(r"^\w[\w *]*?\b([a-z]{1,2}[A-Z]\w+)\(", sources, re.M))
    assert len(defined) > 120
    assert {name for name in defined - used if not name.startswith("vApplication")} == set()


@pytest.mark.parametrize("stride", [12, pytest.param(1, marks=pytest.mark.soak)])
def test_races(run_app, stride):
    run_parts(run_app, "races storm", stride)


@pytest.mark.soak
@pytest.mark.parametrize(("slices", "most"), [(0, 600), (1, 850)])
def test_masked_time_in_the_storm(run_app, slices, most):
    defines = [f"configUSE_TIME_SLICING={slices}"]
    run = run_parts(run_app, "storm", 24, defines=defines, logs=["retire"])
    worst = max(_masking.stretches(run.logs["retire"], run.outcome.memory))
    print(f"interrupts were masked for up to {worst} cycles")
    assert 200 < worst <= most


@pytest.mark.parametrize(
    ("mark", "fault"),
    [
        ("gives another's", "not the owner"),
        ("takes twice", "deadlock"),
        ("critical section", "wrong context"),
        ("deletes under a waiter", "bad argument"),
        ("frees twice", "bad argument"),
        ("asks for no core", "bad argument"),
    ],
)
def test_misuse_is_a_fault_at_its_line(run_app, mark, fault):
    line = (CALLS / "main.c").read_text().partition(f"{mark} */")[0].count("\n") + 1
    run = run_app(CALLS, stdin=f"!{mark[0]}\n", timeout="1s")
    assert re.match(
        rf"fault: {fault} in task tester on core 1 at \S*main.c:{line}\n", run.stderr
    ), run


def test_with_no_hook_there_is_no_tick(run_app):
    """A tick would keep the run from being found stuck."""
    assert run_app(CALLS, stdin="!s\n", timeout="1s").stderr.startswith("fault: stuck")


def test_hooks_and_settings(run_app):
    run = run_app(HERE / "hooks", timeout="1s")
    assert run.stderr.startswith("fault: stack overflow in task test "), run
    assert run.stdout == "the timer task begins\ntest has overflowed, by its handle\n"


def test_a_generated_project_mixes_it_with_cmsis(run_app):
    run = run_app(HERE / "with_cmsis", timeout="1s")
    assert run.stderr.startswith("fault: stack overflow in task defaultTask "), run
    assert run.stdout == "defaultTask has overflowed\n"


def test_what_is_not_supported_stops_the_build_with_its_name(run_app, tmp_path):
    settings = {
        "configUSE_PREEMPTION": 0,
        "configUSE_CO_ROUTINES": 1,
        "configGENERATE_RUN_TIME_STATS": 1,
        "configENABLE_HEAP_PROTECTOR": 1,
        "configUSE_MINIMAL_IDLE_HOOK": 1,
        "portPRE_TASK_DELETE_HOOK()": "count++",
        "traceENTER_vTaskDelay()": "count++",
        "configNUMBER_OF_CORES": 5,
        "configMAX_PRIORITIES": 300,
        "traceTASK_SWITCHED_IN()": "count++",
    }
    config = "".join(f"#define {name} {value}\n" for name, value in settings.items())
    (tmp_path / "FreeRTOSConfig.h").write_text(config)
    (tmp_path / "main.c").write_text("int main(void) { return 0; }\n")
    with pytest.raises(UserError) as error:
        run_app(tmp_path, api=["freertos"])
    for name in settings:
        assert re.search(rf"error: .*{name.rstrip('()')}", str(error.value))


def test_a_call_that_is_not_supported_is_named(tmp_path):
    calls = ["vTaskGetRunTimeStats(0)", "vTaskStepTick(1)", "vCoRoutineSchedule()"]
    source = tmp_path / "main.c"
    source.write_text(
        f"#include <croutine.h>\n#include <task.h>\nvoid f(void) {{ {'; '.join(calls)}; }}"
    )
    generate.write(tmp_path, generate.headers(make_chip()))
    folders = [f"-I{LAYER}/include", f"-I{tmp_path}/include"]
    with pytest.raises(process.ToolFailed) as error:
        process.run(
            [external.path("riscv-gcc"), *TARGET_FLAGS, *folders, "-c", source], cwd=tmp_path
        )
    for call in calls:
        assert re.search(rf"error: .*{call.partition('(')[0]}", error.value.output)


def test_a_project_keeps_its_tree_and_its_copy_of_freertos(tmp_path):
    kernel = (
        "tasks.c queue.c include/FreeRTOS.h portable/MemMang/heap_4.c examples/a/FreeRTOSConfig.h"
    )
    own = ["Core/Src/main.c", "Core/Src/queue.c", "os/CMSIS_RTOS/cmsis_os2.c"]
    for name in [*own, "Core/Inc/FreeRTOSConfig.h", *(f"os/{each}" for each in kernel.split())]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "smartos.toml").write_text('api = ["freertos"]\nsources = ["**/*.c"]\n')
    app = application.load(tmp_path, {})
    assert sorted(app.sources) == [tmp_path / name for name in own]
    both = application.load(tmp_path, {"api": ["freertos", "cmsis-rtos2"]})
    assert sorted(both.sources) == [tmp_path / name for name in own[:2]]
    assert firmware.compile_flags(app)[-1] == f"-I{tmp_path}/Core/Inc"
    (tmp_path / "Core/FreeRTOSConfig.h").touch()
    with pytest.raises(UserError, match=r"both .* have a FreeRTOSConfig\.h"):
        firmware.compile_flags(app)
    assert firmware.compile_flags(replace(app, cflags=("-I", "Core")))[-1] == f"-I{tmp_path}/Core"


def test_each_row_takes_fewer_instructions_than_freertos():
    for row, figures in bench.freertos_operations({}).items():
        assert 10 < figures["instructions"]["worst"] < bench.ROWS[row][1], row
