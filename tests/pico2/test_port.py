"""The Pico 2's board and drivers, on the model."""

import csv
import io
import itertools
from functools import cache
from pathlib import Path

from support import programs
from support.harness import build_app, run_app

HERE = Path(__file__).parent
BOARD = HERE / "port/board.c"


@cache
def built(path):
    return build_app(path, board="pico2")


@programs.each_run(BOARD.parent)
def test_the_board(path, options):
    programs.check(path, options)


def run_drivers(letters, **options):
    run = run_app(built(HERE / "drivers"), stdin=f"{letters}.", timeout="2s", **options)
    assert (run.exit, run.outcome.reason) == (0, "exit"), run
    return run


def test_the_drivers_work_and_leave_the_core_to_a_lower_task():
    """The ADC comes last, since it leaves its trigger running."""
    run_drivers("fgisua", fail_on_miss=True)


def pulses(rows, pin, bit=0, level=1):
    """When each starts and ends, in nanoseconds."""
    runs = itertools.groupby(rows, lambda row: int(row[pin]) >> bit & 1)
    edges = [(int(next(alike)["time_ns"]), value) for value, alike in runs]
    return [(a[0], b[0]) for a, b in itertools.pairwise(edges) if a[1] == level]


def test_the_pwm_keeps_its_duties_and_its_dead_time():
    rows = list(csv.DictReader(io.StringIO(run_drivers("p", logs=["pin"]).logs["pin"].decode())))
    high, low = ([pulses(rows, f"bridge.{pin}", bit) for bit in (0, 1)] for pin in ("out", "out_n"))
    assert [round(end - start, -1) for start, end in high[0][:10]] == [12_000] * 10
    assert [round(end - start, -1) for start, end in low[0][1:10]] == [37_000] * 9
    for channel in (0, 1):
        both = sorted(
            [(*each, "high") for each in high[channel]] + [(*x, "low") for x in low[channel]]
        )
        gaps = [b[0] - a[1] for a, b in itertools.pairwise(both) if a[2] != b[2]]
        assert len(gaps) > 100 and min(gaps) >= 499
    # The channels change together. Their overrides do not, at a trip or a new frequency.
    assert len(high[0]) == len(high[1])
    assert all(abs(a[0] - b[0]) + abs(a[1] - b[1]) < 1000 for a, b in zip(*high, strict=True))

    servo = pulses(rows, "servo.out", level=0)[2:-1]
    assert {round(end - start, -1) for start, end in servo} == {100_000}
    assert {round(b[0] - a[0], -1) for a, b in itertools.pairwise(servo)} == {1_000_000}
    assert [rows[-1][pin] for pin in ("bridge.out", "bridge.out_n", "servo.out")] == ["0", "0", "1"]
