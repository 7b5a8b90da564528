"""What the programs beside this cannot say: the layer's refusals, its settings and other chips."""

import re
from pathlib import Path

import pytest

from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from support import harness

HERE = Path(__file__).parent
HEADER = (ROOT / "os/compat/cmsis/include/cmsis_os2.h").read_text()
CALLS = set(re.findall(r"\b(os[A-Z]\w+)\((?!n\))", HEADER))
REFUSED = re.findall(r"^OS_NO_ISOLATION_ \w+ (\w+)\((.*)\)", HEADER, re.M)
API = ["cmsis-rtos2"]


def test_no_call_goes_untested():
    tested = set(re.findall(r"\w+", "".join(path.read_text() for path in HERE.glob("*.c"))))
    assert len(CALLS) > 90
    callbacks = {"osWatchdogAlarm_Handler", "osZoneSetup_Callback"}
    assert CALLS - tested == callbacks | {name for name, _ in REFUSED}


def refusal(body):
    with pytest.raises(UserError) as raised:
        harness.build_app(f"#include <cmsis_os2.h>\nint main(void) {{ {body} }}\n", api=API)
    return str(raised.value)


def test_an_unsupported_call_fails_the_build_with_its_name():
    calls = (f"{name}({', '.join('0' * parameters.count('_t '))});" for name, parameters in REFUSED)
    message = refusal("\n".join(calls))
    assert len(REFUSED) == 10
    for name, _ in REFUSED:
        assert re.search(rf"call to .{name}. .* no process isolation", message), message


def test_so_does_an_unsupported_attribute():
    message = refusal("return osSafetyClass(1) | osThreadZone(1);")
    assert "osSafetyClass_is_not_supported" in message
    assert "osThreadZone_is_not_supported" in message


def test_so_does_a_setting_that_only_rtx_config_has(tmp_path):
    (tmp_path / "main.c").write_text("#include <cmsis_os2.h>\nint main(void) {}\n")
    (tmp_path / "RTX_Config.h").write_text("#define OS_TICK_FREQ 100\n#define OS_STACK_SIZE 256\n")
    with pytest.raises(UserError, match="changes OS_TICK_FREQ") as raised:
        harness.build_app(tmp_path, api=API)
    assert "OS_STACK_SIZE" not in str(raised.value)


def test_the_guides_program(run_app):
    text = (ROOT / "docs/guides/cmsis-rtos2.md").read_text()
    run = run_app(re.search(r"```c\n(.*?)```", text, re.S)[1], api=API, timeout="1s")
    assert (run.exit, run.stdout) == (0, "core 2 got 0\ncore 2 got 1\ncore 2 got 4\n"), run


@pytest.mark.soak
def test_the_races_at_every_cycle(run_app):
    run = run_app(HERE / "races.c", defines=["SPAN=150"], timeout="60s")
    assert run.exit == 0, run


@pytest.mark.soak
@pytest.mark.parametrize("program", ["threads.c", "objects.c"])
@pytest.mark.parametrize("setting", ["fpu", "small_kernel", "portable"])
def test_on_other_chips(run_app, setting, program):
    run = run_app(HERE / program, timeout="60s", **{setting: True})
    assert run.exit == 0, run


@pytest.mark.soak
def test_the_settings(run_app):
    source = """
    #include <assert.h>
    #include <cmsis_os2.h>
    #include <kernel/smartos.h>
    static volatile int runs;
    static void count(void *unused) { (void)unused; runs++; }
    static void ring(void *unused) { (void)unused; os_exit(getPriority()); }
    static void test(void *unused) {
        (void)unused;
        assert(osKernelGetTickFreq() == 1024 && osThreadGetStackSize(osThreadGetId()) == 800);
        osDelayUntil(10240);
        assert(getTime() - OS_MS(10000) < OS_US(30));
        osThreadNew(count, NULL, NULL);
        burnFor(OS_MS(7));
        assert(!runs);
        osTimerStart(osTimerNew(ring, osTimerOnce, NULL, NULL), 1);
    }
    int main(void) { osKernelInitialize(); osThreadNew(test, NULL, NULL); osKernelStart(); }
    """
    values = "TICK_FREQ=1024 STACK_SIZE=800 ROBIN_ENABLE=0 TIMER_THREAD_PRIO=9"
    run = run_app(source, api=API, defines=[f"OS_{each}" for each in values.split()], timeout="11s")
    assert run.exit == 9, run
