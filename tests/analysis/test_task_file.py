"""The task-set file, and the command that reads it."""

import json
from xml.etree import ElementTree

import pytest
from task_sets import analyse, task

from smartos import cli
from smartos.analysis.rta import solver
from smartos.bench import analysis as speed

SAMPLE = """\
[system]
cores = 2
overheads = "none"

[[lock]]
name = "map"
kind = "spinlock"

[[task]]
name = "control"
core = 1
priority = 20
wcet = "100us"
period = "1ms"
deadline = "1ms"
jitter = "0us"
uses = [{ lock = "map", count = 1, length = "10us" }]

[[task]]
name = "planner"
core = 2
priority = 5
wcet = "2ms"
period = "10ms"
uses = [{ lock = "map", count = 2, length = "30us" }]

[[interrupt]]
name = "encoder"
core = 1
wcet = "2us"
min_interval = "50us"
"""


@pytest.fixture
def analyze(tmp_path, capsys):
    def run(text, *words):
        file = tmp_path / "my set.toml"
        file.write_bytes(text if isinstance(text, bytes) else text.encode())
        status = cli.main(["analyze", str(file), *map(str, words)])
        return status, *capsys.readouterr()

    return run


def test_json(analyze):
    status, out, _ = analyze(SAMPLE, "--json")
    result = json.loads(out)
    assert (status, result["schedulable"]) == (0, True)
    keys = ("name", "blocking_ns", "response_ns", "meets_deadline", "preemption_ns", "slack_ns")
    assert [[each[key] for key in keys] for each in result["tasks"]] == [
        ["control", 30_000, 136_000, True, 6000, 864_000],
        ["planner", 20_000, 2_020_000, True, 0, 7_980_000],
    ]


def test_a_miss_is_exit_1_and_names_the_cause(analyze):
    status, out, _ = analyze(SAMPLE.replace('deadline = "1ms"', 'deadline = "130us"'))
    assert status == 1
    assert "control 1 20 136us 130us -6us 100us 6us 30us 0 -6us MISS" in " ".join(out.split())
    assert "the spinlock map, which planner holds for 30us on core 2" in " ".join(out.split())


def test_an_overload_has_no_bound(analyze):
    status, out, _ = analyze(SAMPLE.replace('"2ms"', '"10.000001ms"'), "--json")
    planner = json.loads(out)["tasks"][1]
    assert (status, planner["response_ns"], planner["meets_deadline"]) == (1, None, False)
    assert "core 2 is overloaded" in planner["no_bound_because"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('wcet = "100us"', 'wcet = "100"', ("control", "wcet", "unit")),
        ('wcet = "100us"', "wcet = 100", ("control", "wcet", "unit")),
        ('wcet = "100us"', "wcet = 100us", ("line 13", 'wcet = "100us"')),
        ('wcet = "100us"', 'wcet = "-1us"', ("control", "wcet")),
        ('wcet = "100us"', 'wcet = "0.5ns"', ("control", "wcet", "whole")),
        ('wcet = "100us"', "", ("control", "wcet is missing")),
        ('period = "1ms"', 'period = "0ms"', ("control", "period", "above zero")),
        ('period = "1ms"', 'peroid = "1ms"', ("control", "did you mean 'period'")),
        ('deadline = "1ms"', 'deadline = "0s"', ("control", "deadline")),
        ('"50us"', '"0us"', ("encoder", "min_interval")),
        (
            '"map", count = 2',
            '"mop", count = 2',
            ("planner", "uses", "unknown lock 'mop'", "'map'"),
        ),
        ("count = 1,", "count = 11,", ("control", "uses", "length", "110us", "wcet")),
        ("count = 1,", "count = 0,", ("control", "count")),
        ('[{ lock = "map", count = 1, length = "10us" }]', '["map"]', ("control", "uses", "table")),
        ('"planner"', '"control"', ("control", "duplicate name")),
        ('"encoder"', '"control"', ("control", "duplicate name")),
        ('name = "planner"', "", ("task number 2", "name is missing")),
        ('"planner"', '"a\\u001b[2J"', ("name", "printable")),
        ("core = 2", "core = 3", ("planner", "core", "1 to 2")),
        ("core = 2", "core = true", ("planner", "core")),
        ("core = 2", "core = nan", ("planner", "core")),
        ("priority = 5", "priority = 254", ("planner", "priority", "253")),
        ("priority = 5", f"priority = 0x{'f' * 9000}", ("planner", "priority")),
        ('"spinlock"', '"spinlok"', ("map", "kind", "'spinlock'")),
        ('"spinlock"', '"resource"', ("map", "ceiling is missing")),
        ('"spinlock"', '"resource"\nceiling = 19', ("control", "above the ceiling")),
        ('"spinlock"', '"mutex"\nceiling = 20', ("map", "no ceiling")),
        ("[[lock]]", '[[lock]]\nname = "map"\nkind = "mutex"\n[[lock]]', ("map", "duplicate name")),
        ("cores = 2", "cores = 17", ("[system]", "cores")),
        ('"none"', '"some"', ("overheads",)),
        ("[system]\n", "", ("cores", "[system]")),
        ("[[interrupt]]", "[[interrupts]]", ("did you mean 'interrupt'",)),
        (SAMPLE, "", ("no [[task]]",)),
        (SAMPLE, "[[task]]\n" * 5000, ("limit of 4,096",)),
    ],
    ids=lambda each: str(each)[:20],
)
def test_bad_input(analyze, old, new, words):
    assert old in SAMPLE
    status, out, err = analyze(SAMPLE.replace(old, new))
    assert (status, out) == (2, "")
    assert all(each in err for each in ("my set.toml", *words)), err


def test_a_handler_may_not_sleep(analyze):
    text = SAMPLE.replace('"spinlock"', '"mutex"') + 'uses = [{ lock = "map", length = "1us" }]'
    status, _, err = analyze(text)
    assert status == 2
    assert "interrupt 'encoder': uses" in err


@pytest.mark.parametrize(
    "text",
    [
        ("\ufeff" + SAMPLE.replace("\n", "\r\n")).encode(),
        SAMPLE.encode("utf-16"),
        SAMPLE.replace("[[task]]", "[[Task]]").replace("wcet", "WCET").replace("spinl", "Spinl"),
        SAMPLE.replace('"100us"', '"0.1 MS"').replace('"10us"', '"10 \N{MICRO SIGN}s"'),
        SAMPLE.replace("core = 1", 'core = "1"').replace("min_interval", "min-interval"),
        SAMPLE.replace("[[lock]]", "[lock]").replace("count = 1, ", ""),
    ],
    ids=range(6),
)
def test_as_people_save_it(analyze, text):
    assert analyze(text, "--json") == analyze(SAMPLE, "--json")


def test_what_is_written_reads_back(analyze, tmp_path):
    text = SAMPLE.replace('"planner"', "'a \"b\" \\ $x$ <\N{SNOWMAN}>'")
    first = analyze(text, "--json", "--write", tmp_path / "out.toml", "--plot", tmp_path / "p.svg")
    assert analyze((tmp_path / "out.toml").read_bytes(), "--json")[:2] == first[:2]
    labels = "".join(ElementTree.parse(tmp_path / "p.svg").getroot().itertext())
    assert 'a "b" \\ $x$ <\N{SNOWMAN}> (core 2)' in labels
    assert "136us of 1ms" in labels


def test_no_output_overwrites_the_input(analyze, tmp_path):
    status, _, err = analyze(SAMPLE, "--write", tmp_path / "my set.toml")
    assert status == 2
    assert "also an input" in err


def test_what_was_unmodelled_stays_so(analyze):
    status, out, _ = analyze(SAMPLE.replace("cores = 2", 'cores = 2\nunmodelled = ["a sleeps"]'))
    assert status == 1
    assert "a sleeps" in out


def test_options_change_the_chip(analyze):
    text = SAMPLE.replace('overheads = "none"', "")
    assert analyze(text)[0] == 0
    assert analyze(text, "--arbiter", "priority")[0] == 1
    assert "too low for shared" in " ".join(analyze(text, "--memory", "shared")[1].split())


def test_it_says_when_it_takes_bus_accesses_as_zero(analyze):
    def notes(text, *words):
        return " ".join(json.loads(analyze(text, "--json", *words)[1])["notes"])

    text = SAMPLE.replace('overheads = "none"', "").replace('"2ms"', '"2ms"\nbus_accesses = 0')
    assert "bus_accesses is taken as 0 for control, encoder," in notes(text)
    assert "taken as 0 for control" in analyze(text)[1]
    assert "taken as 0" not in notes(SAMPLE) + notes(text, "--memory", "shared")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('triggered_by = "contrl"', "unknown name 'contrl'"),
        ('triggered_by = "encoder"', "leads back to it"),
        ('triggered_by = "control"\nmin_interval = "1ms"', "not both"),
        ('triggered_by = "control"\nburst = 0', "burst must be a whole number from 1"),
    ],
)
def test_a_bad_trigger_is_refused(analyze, keys, message):
    status, _, err = analyze(SAMPLE.replace('min_interval = "50us"', keys))
    assert status == 2
    assert message in err


def test_simulate_prints_what_it_saw_beside_each_bound(analyze):
    text = SAMPLE.replace('overheads = "none"', "").replace('"2us"', '"4us"')
    status, out, _ = analyze(text, "--simulate", "--json", "--cores", 4)
    assert status == 0
    for each in json.loads(out)["tasks"]:
        assert each["wcet_ns"] + 10_000 < each["observed_ns"] <= each["response_ns"]


def test_simulate_refuses_what_would_take_too_long(analyze):
    status, _, err = analyze(SAMPLE, "--simulate", "--budget", "1ms")
    assert status == 2
    assert "--budget" in err


def test_an_overloaded_set_with_long_queues_takes_little_work():
    periods = [round(10**7 * 1.035**n) for n in range(100)]
    tasks = [
        task(f"t{n}", 1 + n % 2, 100 - n, period // 45, period, (f"m{n % 3}", 1, 5000))
        for n, period in enumerate(periods)
    ]
    analysis = analyse(*tasks, locks=dict.fromkeys(("m0", "m1", "m2"), "mutex"))
    assert not analysis.schedulable
    assert analysis.effort < 4 * solver.EFFORT_LIMIT


@pytest.mark.parametrize("kind", speed.KINDS)
def test_a_thousand_tasks_take_little_work(kind):
    analysis = solver.analyse(speed.large(kind))
    assert len(analysis.bounds) == 1000
    assert analysis.schedulable or kind == "mutex"
    assert analysis.effort < 4_000_000


def test_a_thousand_tasks_that_overload_their_cores_take_little_work():
    analysis = solver.analyse(speed.large("resource", speed.SHAPES["overloaded"]))
    assert "is overloaded" in analysis.bounds[0].why
    assert analysis.bounds[-1].meets_deadline
    assert analysis.effort < 4_000_000


@pytest.mark.parametrize("name", ["light", "equal"])
def test_a_crowded_core_takes_work_in_proportion_to_its_tasks(name):
    few, many = (solver.analyse(speed.crowded(speed.CROWDS[name], n)) for n in (300, 900))
    assert many.schedulable
    assert many.effort < 4 * few.effort
    assert max(len(each.shares) for each in many.bounds) < 16
