"""Each example prints its expected.txt, and the three experiments keep their timing on the pins."""

import re
from collections import Counter
from itertools import pairwise

import pytest

from smartos.paths import ROOT

EXAMPLES = ROOT / "examples"
MS, SECOND = 10**6, 10**9
SLACK = 3 * MS  # for boot, and for waiting to print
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
}
PERIODS = (5, 6, 2, 3, 2, 3, 2, 3)


def comparable(name, text):
    """Without what turns on a cycle or two: which core wins a tie, and stack use."""
    lines = re.sub(r"[ \d]{3}/", "/", text).splitlines()
    return sorted(lines) if name in ("blink", "console", "led_mutex") else lines


def leds_at(log, time):
    return [leds for when, leds in log if when <= time][-1]


def test_every_example_is_run():
    assert {each.name for each in EXAMPLES.iterdir() if each.is_dir()} - {"pwm"} <= set(RUNS)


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


def is_whole(line):
    return re.fullmatch(r"Task \d (starts on core \d, every \d s|on core \d is alive)", line)


@pytest.mark.parametrize("memory", ["local", "shared"])
def test_console_tasks_keep_their_periods(run_app, memory):
    run = run_app(EXAMPLES / "console", time="12.5s", memory=memory, logs=["gpio"])
    lines = run.stdout.splitlines()
    assert all(map(is_whole, lines)), run
    for led, period in enumerate(PERIODS):
        toggles = [t for (_, old), (t, new) in pairwise(run.gpio) if (old ^ new) >> led & 1]
        assert len(toggles) == 12 // period + 1
        assert all(0 < time - n * period * SECOND < SLACK for n, time in enumerate(toggles))
        assert lines.count(f"Task {led + 1} on core {led // 2 + 1} is alive") == len(toggles)


def test_console_lines_garble_without_the_lock(run_app):
    run = run_app(EXAMPLES / "console", defines=["NO_LOCK"], **RUNS["console"])
    assert not all(map(is_whole, run.stdout.splitlines()))
    assert Counter(run.stdout) == Counter((EXAMPLES / "console/expected.txt").read_text())


def test_console_boot_dumps_come_out_whole(run_app):
    run = run_app(EXAMPLES / "console", defines=["OS_BOOT_INFO"], time="1s")
    task = r"  task task\d: priority \d+, stack of 200 words at 0x\w+\n"
    dump = (
        rf"core (\d) of 4\n{task}{task}  handlers: .*\n  ready queue: (.*)\n  timer queue: empty\n"
    )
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
    assert all(time % SECOND < SLACK for time, _ in run.gpio)
    shown = [leds_at(run.gpio, turn * SECOND + SLACK) for turn in range(12)]
    assert sorted(shown[:4]) == [0, 1, 2, 3]
    assert shown == shown[:4] * 3
    assert run.stdout == "".join(f"Core {number + 1} has the LEDs\n" for number in shown)


def frames(log):
    """The id and number in each frame, sampled in the middle of each bit."""
    end = 0
    for start, leds in log:
        if start < end or leds != 0b01:
            continue
        near = [each for each in log if start <= each[0] < start + 300 * MS]
        for marker in (start, start + 237_500_000):
            levels = [leds_at(near, marker + n * 12_500_000 + 6_250_000) for n in range(3)]
            assert levels == [0b01, 0b10, 0b01]
        bits = [leds_at(near, start + (50 + 25 * n) * MS) for n in range(8)]
        # Both rest on, if only until the next frame takes over.
        end = next(t for t, leds in near if t > start + 274 * MS and leds == 0b11)
        assert abs(end - start - 275 * MS) < MS / 10
        yield tuple(sum((bit >> led & 1) << 7 - n for n, bit in enumerate(bits)) for led in (0, 1))


@pytest.mark.parametrize(
    ("options", "least"),
    [
        ({"time": "10s", "memory": "shared"}, 6),
        ({"time": "10s", "cores": 1}, 6),
        pytest.param({"time": "400s"}, 256, marks=pytest.mark.soak),
        ({"time": "20s"}, 13),
    ],
    ids=str,
)
def test_messages_arrive_in_order_and_show_on_the_pins(run_app, options, least):
    run = run_app(EXAMPLES / "messages", logs=["gpio"], **options)
    got = re.findall(r"Consumer (\d) on core \d got id(\d)_(\d{3}) from 1\n", run.stdout)
    assert len(got) >= least
    assert got == [(str(2 + n % 3),) * 2 + (f"{n % 254:03}",) for n in range(len(got))]
    rests = [
        index
        for index, (time, _) in enumerate(run.gpio[1:])
        if time - run.gpio[index][0] > 210 * MS
    ]
    seen = list(frames(run.gpio[: rests[-1] + 1]))
    sent = [number for sender, number in seen if sender == 1]
    received = [frame for frame in seen if frame[0] != 1]
    assert len(received) >= least - 1
    assert sent == [n % 254 for n in range(len(sent))]
    assert received == [(2 + n % 3, n % 254) for n in range(len(received))]
