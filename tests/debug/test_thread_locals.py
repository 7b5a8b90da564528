"""GDB finds `errno` and the application's thread-local variables, in each task."""

from pathlib import Path

from debug.driving import assert_in_order, debug

APP = Path(__file__).with_name("thread_locals")
VALUES = {
    "errno": "34",
    "mine": "41",
    "text": r'"abcd", .*',
    "pair": r"\{low = 1, high = 3\}",
    "calls": "3",
    "far_one": "11",
    "far_two": "21",
    "'motor::speed'": "80",
    "'motor::gain'": "20",
    "total": "90",
}


def test_each_task_has_its_own():
    prints = [f"print {name}" for name in VALUES]
    run = debug("break here", "continue", *prints, "task second print mine", app=APP)
    values = [*VALUES.values(), "99"]
    assert_in_order(run.stdout, *(rf"^\${n} = {value}$" for n, value in enumerate(values, 1)))
