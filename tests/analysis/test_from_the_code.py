"""`smartos analyze APP`: bounds from the code that hold in a run, or why there is none."""

import shutil

import pytest
from applications import HERE, analyze, assert_holds_in_its_run, everyone, place_of

from smartos.host.paths import ROOT

WAITS, SLOW_PATH = HERE / "waits.c", HERE / "slow_path.c"
US = 1000


def test_each_way_of_waiting(tmp_path):
    presses = [1000 + 4003 * burst + 20 * each for burst in range(3) for each in range(2)]
    rows = "".join(f"{each}us,1\n{each + 10}us,0\n" for each in presses)
    (tmp_path / "pins.csv").write_text(f"time_ns,inputs\n{rows}")
    run = ("--time", "15ms", "--gpio-input", tmp_path / "pins.csv")
    result = analyze(WAITS, "--strict", *run, "-o", tmp_path / "set.toml")
    assert len(assert_holds_in_its_run(result)) == 8
    assert result["tasks"]["spinner"]["meets_deadline"] is None
    assert [each["meets_deadline"] for each in result["chains"]] == [True, True]
    assert [(each["name"], each["can_fill"]) for each in result["mailboxes"]] == [("work", False)]

    again = analyze(tmp_path / "set.toml")
    assert again["chains"] == result["chains"]
    for name, each in everyone(result).items():
        assert everyone(again)[name]["response_ns"] == each["response_ns"]


@pytest.mark.parametrize(
    ("fault", "task", "why", "others"),
    [
        ("BAD_FLOOD", "source", "it can wait for room in work", "listener looper button"),
        ("BAD_IN_TURN", "worker", "it waits for different things in turn", "looper"),
        ("BAD_BLOCK", "counter", "takeBlockUntil can wait: not every block", "source worker"),
        ("BAD_KEPT", "flagged", "flags that it is not seen to consume", "source worker listener"),
        ("BAD_ABOVE", "looper", "it is delayed by spinner", "source worker flagged counter"),
    ],
)
def test_what_has_no_bound_is_named_and_spares_the_rest(fault, task, why, others):
    result = analyze(WAITS, "--strict", "--time", "1ms", "-D", fault)
    assert not result["schedulable"] and not result["doubts"]
    assert result["tasks"][task]["no_bound_because"].startswith(why)
    assert all(everyone(result)[each]["meets_deadline"] for each in others.split())


def test_a_slow_path_that_no_run_takes_is_caught_with_its_line():
    assert analyze(SLOW_PATH, "--strict")["schedulable"]
    assert analyze(SLOW_PATH, "--measured", "-D", "SLOW")["schedulable"]
    control = analyze(SLOW_PATH, "-D", "SLOW")["tasks"]["control"]
    assert (control["meets_deadline"], control["basis"]) == (False, "static")
    assert f"{control['worst_path'][0]['place']})".endswith(place_of(SLOW_PATH, "planted"))


def test_a_loop_with_no_bound_is_measured_unless_that_is_refused():
    place = place_of(SLOW_PATH, "open")
    result = analyze(SLOW_PATH, "-D", "OPEN_LOOP")
    assert result["schedulable"] and result["tasks"]["control"]["basis"] == "measured"
    assert any(place in each and "OS_LOOP_BOUND" in each for each in result["notes"])
    strict = analyze(SLOW_PATH, "-D", "OPEN_LOOP", "--strict")
    assert not strict["schedulable"]
    assert place in strict["tasks"]["control"]["no_bound_because"]


def test_a_measured_task_is_still_charged_its_slow_path():
    assert not analyze(SLOW_PATH, "-D", "OPEN_LOOP", "-D", "SLOW")["schedulable"]


@pytest.mark.parametrize("loop", ["WAITS", "COUNTS_UP"])
def test_a_loop_that_waits_is_never_measured(loop):
    control = analyze(SLOW_PATH, "-D", loop)["tasks"]["control"]
    assert control["response_ns"] is None
    assert place_of(SLOW_PATH, loop) in control["no_bound_because"]


def test_loops_that_only_compute_are_no_obstacle():
    assert analyze(HERE / "computing.c", "--time", "9ms")["schedulable"]


def test_a_handler_needs_a_rate():
    result = analyze(SLOW_PATH, "-D", "NO_RATE", "--strict")
    assert not result["schedulable"]
    assert "OS_IRQ_RATE(button," in result["interrupts"][0]["no_bound_because"]


def test_a_stack_that_can_overflow_gets_a_warning(run_app):
    result = analyze(SLOW_PATH, "-D", "DEEP")
    words = result["tasks"]["control"]["stack_bound_words"]
    assert result["warnings"] == [f"control can need {words} words of stack, and has 64"]
    assert 80 < words < 110


@pytest.mark.parametrize(
    "baud", [None, pytest.param(115_200, marks=pytest.mark.soak)], ids=["polled", "slow"]
)
def test_printing_is_charged_a_full_uart(tmp_path, baud):
    source = shutil.copy(SLOW_PATH, tmp_path)
    (tmp_path / "smartos.toml").write_text(f"baud = {baud}" if baud else "")
    result = analyze(source, "-D", "PRINTS", "--strict", "--time", "30ms")
    second = assert_holds_in_its_run(result)["second"]
    assert second["response_ns"] < 4 * second["in_run_ns"]


@pytest.mark.parametrize("name", ["overlaps.c", "triggers.c", "retry.c"])
def test_programs_that_one_run_gets_wrong(name):
    result = analyze(HERE / name, "--time", "12ms")
    assert result["schedulable"], result
    assert all(0 < each["in_run_ns"] <= each["response_ns"] for each in result["tasks"].values())


def test_the_pipeline_meets_its_deadlines():
    example = ROOT / "examples/pipeline"
    result = analyze(example, "--strict", "--gpio-input", example / "sensor.csv")
    assert assert_holds_in_its_run(result).keys() == {"sensor", "filter", "actuator"}
    assert result["chains"][0]["meets_deadline"]
    assert not any(each["can_fill"] for each in result["mailboxes"])


def test_the_motor_drive_meets_its_deadlines():
    result = analyze(ROOT / "examples/motor_drive", "--strict")
    assert result["schedulable"], result
    assert result["chains"][0]["meets_deadline"]


def test_the_pwm_meets_its_deadline():
    assert assert_holds_in_its_run(analyze(ROOT / "examples/pwm", "--strict")).keys() == {"pwm"}
