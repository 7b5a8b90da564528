"""Programs for FreeRTOS, CMSIS-RTOS2 and POSIX threads: each bound holds in a run on the RTL, and a
call that has none is named with the program's own line."""

import pytest
from applications import HERE, analyze, place_of

from smartos.host.paths import ROOT

PROGRAMS = HERE / "layers"
OTHERS = [pytest.param(each, marks=pytest.mark.soak) for each in ("cmsis", "posix")]


@pytest.mark.parametrize("layer", ["freertos", *OTHERS])
def test_an_ordinary_program_is_schedulable(layer):
    result = analyze(PROGRAMS / layer, "--strict", "--time", "18ms")
    tasks = result["tasks"]
    assert result["schedulable"] and tasks.keys() >= {"sampler", "filter", "crunch"}
    for name in ("sampler", "crunch"):  # a run counts only jobs that start with a sleep's end
        assert 0 < tasks[name]["in_run_ns"] <= tasks[name]["response_ns"]
    assert tasks["filter"]["response_ns"] > 1200_000  # it waits for the mutex that crunch holds


@pytest.mark.soak
@pytest.mark.parametrize(
    ("layer", "task", "call"),
    [
        ("freertos", "logger", "vTaskSuspend"),
        ("cmsis", "logger", "osThreadSetPriority"),
        ("posix", "filter", "pthread_cond_wait"),
    ],
)
def test_a_call_with_no_model_is_named(layer, task, call):
    result = analyze(PROGRAMS / layer, "--strict", "--time", "1us", "-DOUTSIDE")
    reasons = " ".join([*result["doubts"], result["tasks"][task]["no_bound_because"] or ""])
    assert not result["schedulable"]
    assert call in reasons and place_of(PROGRAMS / layer / "main.c", "no model") in reasons


@pytest.mark.soak
def test_tasks_that_move_have_no_bounds():
    result = analyze(ROOT / "examples/freertos", "--strict")
    assert any("vTaskCoreAffinitySet" in each for each in result["doubts"])
