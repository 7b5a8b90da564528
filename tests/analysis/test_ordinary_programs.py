"""Waits inside jobs, transfers, tasks that are created at run time, and C++: each bound holds in a
run on the RTL, and what has none is named with its line."""

import lzma
import shutil

import pytest
from applications import HERE, analyze, assert_holds_in_its_run, place_of

from smartos.host.paths import ROOT
from support.harness import smartos

INNER, CREATED, CLASSES = (HERE / each for each in ("inner_waits.c", "created.c", "classes.cpp"))
US = 1000


def why(result, task):
    return result["tasks"][task]["no_bound_because"]


def test_waits_inside_jobs_lists_pools_conditions_and_barriers():
    hard = assert_holds_in_its_run(analyze(INNER, "--strict", "--time", "19ms"))
    assert hard.keys() == {"client", "server", "looper", "helper", "watcher"}
    assert hard["client"]["in_run_ns"] > 2000 * US  # its timeout ran out
    assert hard["looper"]["response_ns"] > (900 + 300) * US


@pytest.mark.soak
def test_waits_that_nothing_limits_are_named_with_their_lines():
    result = analyze(INNER, "--strict", "--time", "1us", "-DBAD_WAITS", "-DBAD_NESTING")
    for task, marker, words in (
        ("client", "block", "frames has 3 blocks, and 4 can be wanted at once"),
        ("looper", "forever", "give it a timeout"),
        ("watcher", "predicate", "a semaphore or a mailbox"),
        ("nester", "nested", "make the inner a spinlock"),
    ):
        assert place_of(INNER, marker) in why(result, task) and words in why(result, task)


@pytest.fixture
def on_devices(tmp_path):
    bench = ROOT / "tests/transfers"
    settings = (bench / "programs/smartos.toml").read_text()
    (tmp_path / "smartos.toml").write_text(settings)
    return shutil.copy(HERE / "device_waits.c", tmp_path)


@pytest.mark.soak
def test_transfers_inside_jobs(on_devices):
    hard = assert_holds_in_its_run(analyze(on_devices, "--strict", "--time", "10ms"))
    assert hard.keys() == {"control", "display", "sensor", "copier"}
    assert hard["control"]["in_run_ns"] > 70 * 8 * US  # its bits, at 1 MHz
    assert hard["control"]["response_ns"] < 8 * hard["control"]["in_run_ns"]


@pytest.mark.soak
def test_a_transfer_of_any_length_has_no_bound(on_devices):
    result = analyze(on_devices, "--strict", "--time", "1us", "-DANY_LENGTH")
    assert place_of(HERE / "device_waits.c", "length") in why(result, "copier")


@pytest.mark.soak
def test_tasks_timers_and_objects_that_are_made_at_run_time():
    result = analyze(CREATED, "--strict", "--time", "7ms")
    assert result["tasks"].pop("brief")["meets_deadline"]  # a run counts no job with no cause
    assert assert_holds_in_its_run(result).keys() == {"slow", "quick", "sink", "blink"}
    assert [each["can_fill"] for each in result["mailboxes"]] == [False]


@pytest.mark.soak
@pytest.mark.parametrize(
    ("marker", "words"), [("again", "again and again"), ("varying", "not a const")]
)
def test_a_task_that_the_code_does_not_show_voids_every_bound(marker, words):
    doubt = analyze(CREATED, "--strict", "-D", marker.upper())["doubts"][0]
    assert place_of(CREATED, marker) in doubt and words in doubt


def test_classes_templates_and_lambdas():
    hard = assert_holds_in_its_run(analyze(CLASSES, "--strict", "--time", "3ms"))
    dearest = hard["control"]["worst_path"][0]
    assert dearest["function"] == "dsp::Average<64>::step(int)"
    assert f"{dearest['place']})".endswith(place_of(CLASSES, "taps"))


@pytest.mark.soak
def test_a_member_that_a_constructor_takes_from_outside_limits_no_loop():
    result = analyze(CLASSES, "--strict", "--time", "1us", "-DOPEN_LOOP")
    assert place_of(CLASSES, "times") in why(result, "control")


def test_a_program_of_the_release_can_only_be_measured(tmp_path):
    packed = (ROOT / "tests/release/72c8120/elf/motor.elf.xz").read_bytes()
    (tmp_path / "motor.elf").write_bytes(lzma.decompress(packed))
    result = smartos("analyze", tmp_path / "motor.elf", "--strict")
    assert result.returncode == 2 and "leave out --strict" in result.stderr
