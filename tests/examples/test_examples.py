"""Each example prints its expected.txt, and the three experiments keep their timing on the pins."""

import re
from collections import Counter

import pytest

from smartos.host.paths import ROOT
from support.experiments import check_console, check_led_mutex, check_messages, is_whole

EXAMPLES = ROOT / "examples"
RUNS = {
    "hello": {},
    "blink": {"time": "1s"},
    "console": {"time": "6.5s"},
    "led_mutex": {"time": "7.5s"},
    "messages": {"time": "8s"},
    "inversion": {},
    "pipeline": {"gpio_input": EXAMPLES / "pipeline/sensor.csv"},
    "shell": {"stdin": (EXAMPLES / "shell/input.txt").read_text()},
    "parallel_filter": {},
    "race": {},
    "gateway": {},
    "freertos": {},
}


def comparable(name, text):
    """Without what turns on a cycle or two: which core wins a tie, and stack use."""
    lines = re.sub(r"[ \d]{3}/", "/", text).splitlines()
    return sorted(lines) if name in ("blink", "console", "led_mutex") else lines


def test_every_example_is_run():
    elsewhere = {"pwm", "overrun", "motor", "motor_drive"}
    assert {each.name for each in EXAMPLES.iterdir() if each.is_dir()} - elsewhere <= set(RUNS)


@pytest.mark.parametrize("name", RUNS)
def test_output(run_app, name):
    run = run_app(EXAMPLES / name, **{"timeout": "10s", **RUNS[name]})
    assert run.exit == 0, run
    expected = (EXAMPLES / name / "expected.txt").read_text()
    assert comparable(name, run.stdout) == comparable(name, expected)


@pytest.mark.parametrize("name", ["hello", "shell", "parallel_filter"])
def test_on_qemu(run_app, name):
    run = run_app(EXAMPLES / name, board="qemu", timeout="60s", **RUNS[name])
    assert run.exit == 0, run
    assert run.stdout[:30] == (EXAMPLES / name / "expected.txt").read_text()[:30]


@pytest.mark.parametrize("memory", ["local", "shared"])
def test_console_tasks_keep_their_periods(run_app, memory):
    run = run_app(EXAMPLES / "console", time="12.5s", memory=memory, logs=["gpio"])
    check_console(run.stdout, run.gpio, seconds=12)


def test_console_lines_garble_without_the_lock(run_app):
    run = run_app(EXAMPLES / "console", defines=["NO_LOCK"], **RUNS["console"])
    assert not all(map(is_whole, run.stdout.splitlines()))
    assert Counter(run.stdout) == Counter((EXAMPLES / "console/expected.txt").read_text())


def test_console_boot_dumps_come_out_whole(run_app):
    run = run_app(EXAMPLES / "console", defines=["OS_BOOT_INFO"], time="1s")
    tasks = r"  task task\d: priority \d+, stack of 200 words at 0x\w+\n" * 2
    dump = rf"core (\d) of 4\n{tasks}  handlers: .*\n  ready queue: (.*)\n  timer queue: empty\n"
    assert dict(re.findall(dump, run.stdout)) == {
        "1": "task1 task2 idle",
        "2": "task3 task4 idle",
        "3": "task6 task5 idle",
        "4": "task8 task7 idle",
    }
    assert all(map(is_whole, re.sub(dump, "", run.stdout).splitlines()))


@pytest.mark.parametrize("memory", ["local", "shared"])
def test_led_mutex_gives_whole_and_equal_turns(run_app, memory):
    run = run_app(EXAMPLES / "led_mutex", time="12s", memory=memory, logs=["gpio"])
    check_led_mutex(run.stdout, run.gpio, seconds=12)


@pytest.mark.parametrize(
    ("options", "least"),
    [
        ({"time": "20s"}, 13),
        ({"time": "10s", "memory": "shared"}, 6),
        ({"time": "10s", "cores": 1}, 6),
        pytest.param({"time": "340s"}, 258, marks=pytest.mark.soak),
    ],
    ids=str,
)
def test_messages_arrive_in_order_and_show_on_the_pins(run_app, options, least):
    run = run_app(EXAMPLES / "messages", logs=["gpio"], **options)
    check_messages(run.stdout, run.gpio, least)


def test_messages_wrap_and_wait_for_room(run_app):
    source = (EXAMPLES / "messages/main.c").read_text()
    late = {
        "int number = 0;": "int number = 252;",
        "id)\n{\n": "id)\n{\n    sleepFor(OS_MS(9000));\n",
    }
    for old, new in late.items():
        assert source.count(old) == 1
        source = source.replace(old, new)
    received = re.findall(r"got (id\d_\d+)", run_app(source, time="16s").stdout)
    sent = ["id2_252", "id3_253", "id4_000", "id2_001", "id3_002", "id4_003", "id2_004"]
    assert sorted(received[:3]) == sent[:3]
    assert set(sent) <= set(received)
    assert len(set(received)) == len(received)
