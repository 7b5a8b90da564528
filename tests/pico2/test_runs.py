"""The model itself, and the options of `run` on it."""

from pathlib import Path

import pytest

from smartos.host.paths import ROOT
from support.harness import run_app, smartos

HEAD = "#include <drv/led.h>\n#include <kernel/smartos.h>\n#include <libs/printfx.h>\n"
RACE = f"""{HEAD}#include <stdlib.h>
    static volatile int count;
    static _Atomic int started, ended;
    OS_TASK_EACH_CORE(adder, 200, 5);
    OS_TASKENTRY(adder)
    {{
        for (started++; started < 2;) {{}}
        for (int i = 0; i < 2000; i++)
            count++;
        if (++ended == 2) {{
            printfx("%d", count);
            exit(count != 4000);
        }}
    }}"""


def test_it_behaves_as_the_chip_does():
    run = run_app(Path(__file__).with_name("behaviour.c"), board="pico2", timeout="1s")
    assert run.exit == 0, run


def test_the_cores_interleave_as_the_seed_says():
    first, again, other = (run_app(RACE, board="pico2", seed=seed) for seed in (2, 2, 4))
    assert (first.stdout, first.outcome.cycles) == (again.stdout, again.outcome.cycles)
    assert 2000 <= int(first.stdout) < 4000 and first.stdout != other.stdout


def test_seeds_stop_at_the_first_failure(tmp_path):
    (tmp_path / "main.c").write_text(RACE)
    result = smartos("run", tmp_path, "--board", "pico2", "--seeds", "3..9")
    assert result.returncode == 1 and "seed 3 failed with exit 1" in result.stderr, result


def test_leds_follow_inputs_at_the_programs_own_times():
    source = f"""{HEAD}#include <drv/gpio.h>
        OS_TASK(follower, 2, 200, 5);
        OS_TASKENTRY(follower)
        {{
            for (int led = LED_01; waitInputUntil(2, EDGE_ANY, FOREVER); led++)
                LEDsetState(led, LED_ON);
        }}"""
    day = 86_400 * 10**9
    changes = [(10**6, 2), (2 * 10**6, 3), (day, 0)]
    run = run_app(source, board="pico2", gpio_input=changes, logs=["gpio"])
    assert [leds for _, leds in run.gpio] == [0, 1, 3]  # LED_02 has no pin
    assert 0 < run.gpio[1][0] - 10**6 < 20_000 and 0 < run.gpio[2][0] - day < 20_000
    assert run.stderr.startswith("fault: stuck\n") and "task follower waits" in run.stderr, run


def test_a_pwm_keeps_a_run_alive_only_while_it_can_wake_a_core():
    source = f"""{HEAD}#include <drv/gpio.h>
        #include "{Path(__file__).with_name("raw.h")}"
        OS_CREATE_EVENT(never);
        OS_TASK(watcher, 1, 200, 5);
        OS_TASKENTRY(watcher)
        {{
            restart(RESET_PWM);
            AT(PWM + 0x14 + 12) = 1000;
            AT(PWM + 0x14) = 1;
            connect(2, 4); /* the first input */
            for (int edge = 0; edge < 5; edge++)
                printfx("%d", waitInputUntil(1, EDGE_RISING, FOREVER));
            waitEvent(&event_never);
        }}"""
    run = run_app(source, board="pico2", timeout="1s")
    assert run.stdout == "11111" and run.stderr.startswith("fault: stuck\n"), run


@pytest.mark.parametrize(("limit", "status"), [("time", 0), ("timeout", 124)])
def test_a_limit_ends_the_run_on_time(limit, status):
    run = run_app(ROOT / "examples/blink", board="pico2", **{limit: "1.25s"})
    assert (run.exit, run.outcome.time_ns) == (status, 1_250_000_000), run


def test_an_option_that_cannot_work_is_refused():
    result = smartos("run", ROOT / "examples/hello", "--board", "pico2", "--stats")
    assert result.returncode == 2 and "--stats cannot work with --board pico2" in result.stderr
