"""The files that `smartos run` writes, however the run ends, and what it refuses."""

import gzip
import json
import os
import signal
import subprocess

import pytest
from traces import BUSY, FOREVER, ns, read_trace, texts_of

from smartos import cli
from smartos.host.paths import ROOT

MARK = 'a "quoted" </text> & $x_$ \\ \n\x01 \ufffd café'
TASK_KEYS = {"name", "core", "stack_words", "stack_used_words", "jobs", "deadline_misses"}
TASK_KEYS |= {"worst_response_ns", "worst_blocked_ns"}


def outputs(folder, pictures=False):
    words = ["--trace", folder / "t.json", "--report", folder / "r.json"]
    return words + ["--timeline", folder / "t.svg", "--scope", folder / "s.svg"] * pictures


def read(folder):
    return read_trace((folder / "t.json").read_text()), json.loads((folder / "r.json").read_text())


@pytest.fixture(scope="module")
def busy(smartos, tmp_path_factory):
    folder = tmp_path_factory.mktemp("with space")
    done = smartos("run", BUSY, *outputs(folder, pictures=True), "--stats", "--profile")
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    return folder, done.stderr


def test_the_trace_has_everything(busy):
    events, _ = read(busy[0])
    assert {
        ("X", "core 1", "holder"),
        ("X", "core 4", "doorbell"),
        ("X", "core 3", "timer interrupt"),
        ("X", "waiter", "waits for mutex_map"),
        ("X", "waiter", "spins for spinlock_log"),
        ("X", "mutex_map", "holder"),
        ("X", "ceiling_victim: inversions", "blocked by holder"),
        ("C", "core 1", "holder"),
        ("s", "doorbell", "wake"),
        ("f", "reader", "message"),
        ("i", "control: jobs", "deadline miss"),
        ("i", "holder", MARK),
    } <= {(each["ph"], each["track"], each["name"]) for each in events}


def test_the_report_and_its_tables(busy):
    (_, report), tables = read(busy[0]), busy[1]
    assert (report["exit"], report["reason"]) == (0, "exit")
    assert report["time_ns"] == 20 * report["cycles"]
    assert [each["id"] for each in report["cores"]] == [1, 2, 3, 4]
    assert all(0 < e["instructions"] < e["busy_cycles"] < report["cycles"] for e in report["cores"])
    assert [each["name"] for each in report["masters"][:2]] == ["core1.fetch", "core1.data"]
    assert all(0 <= each["mean_wait"] <= each["worst_wait"] for each in report["masters"])
    assert len(report["tasks"]) == 7 and all(set(each) >= TASK_KEYS for each in report["tasks"])
    rows = {line.split()[0]: line.split() for line in tables.splitlines() if line}
    assert rows["control"][5] == "6" and rows["control"][7] == "1"
    assert rows["mutex_map"][1:4] == ["mutex", "2", "1"]
    assert rows["burnFor"][2] == f"{sum(report['profile'][0]['cycles']):,}"


def test_users_text_stays_text_in_a_picture(busy):
    texts = texts_of(busy[0] / "t.svg")
    assert {"helper <1> (9)", "mutex_map", "priority 40", "deadline miss"} <= set(texts)
    assert any(each.startswith('a "quoted" </text> & $x_$') for each in texts)
    assert [each for each in texts_of(busy[0] / "s.svg") if "LED" in each] == ["LED_03"]


def test_a_window_cuts_the_trace_and_the_scope_reads_the_uart(smartos, tmp_path):
    files = "--trace", tmp_path / "t.json.gz", "--scope", tmp_path / "s.svg"
    done = smartos("run", ROOT / "examples/hello", *files, "--window", "10us..")
    events = read_trace(gzip.decompress((tmp_path / "t.json.gz").read_bytes()))
    assert min(ns(each["ts"]) for each in events) == 10_000
    assert done.stdout.replace("\n", "\\n") in "".join(texts_of(tmp_path / "s.svg"))


@pytest.mark.parametrize(
    ("words", "status", "reason"),
    [
        (["-DFAULT"], 70, "fault"),
        (["-DSTUCK"], 70, "stuck"),
        (["--timeout", "1ms"], 124, "timeout"),
        (["--time", "1us"], 0, "time"),
    ],
)
def test_a_run_that_ends_badly_leaves_whole_files(smartos, tmp_path, words, status, reason):
    done = smartos("run", FOREVER, *words, *outputs(tmp_path))
    events, report = read(tmp_path)
    assert (done.returncode, report["exit"], report["reason"]) == (status, status, reason)
    assert events[-1]["name"] in (done.stderr if status else "end: time").splitlines()
    assert [each["stack_words"] for each in report["tasks"]] == [200] * 4
    assert all(each["worst_blocked_ns"] for each in report["tasks"]) == bool(status)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGPIPE])
def test_a_run_that_is_stopped_leaves_whole_files(tmp_path, number):
    pictures = number == signal.SIGINT
    with subprocess.Popen(
        [ROOT / "smartos", "run", FOREVER, *outputs(tmp_path, pictures)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        start_new_session=True,
    ) as child:
        assert child.stdout.read(1) == b"."
        if number == signal.SIGPIPE:
            child.stdout.close()
        else:
            os.killpg(child.pid, number)  # as a terminal does
            child.send_signal(number)
        assert child.wait() == 128 + number
    events, report = read(tmp_path)
    assert (report["exit"], report["reason"]) == (128 + number, "interrupted")
    assert ns(events[-1]["ts"]) == report["time_ns"] and report["locks"][0]["holds"] > 10
    if pictures:
        assert "mutex_shared" in texts_of(tmp_path / "t.svg")
        assert "LED_04" in texts_of(tmp_path / "s.svg")


BARE = ".globl _start\n_start: li t0, 1\nla t1, tohost\nsw t0, 0(t1)\n1: j 1b\n"


def test_a_bare_program_has_a_report_but_no_trace(smartos, build_bare, tmp_path):
    program = build_bare(BARE)
    assert smartos("run", program, "--report", tmp_path / "r.json", "--profile").returncode == 0
    report = json.loads((tmp_path / "r.json").read_text())
    assert (report["reason"], report["tasks"], len(report["masters"])) == ("tohost", [], 8)
    done = smartos("run", program, "--trace", tmp_path / "t.json")
    assert done.returncode == 2 and "without the kernel" in done.stderr
    assert not (tmp_path / "t.json").exists()


FILES = {"--trace": "a.json", "--report": "a.json", "--wave": "a.vcd"}
FILES |= {"--timeline": "a.png", "--scope": "a.svg"}
OTHERS = ("--stats", "--profile", "--jitter", "--seeds 1..2")
REFUSED = {
    **{f"{option} missing/{name}": "there is no folder" for option, name in FILES.items()},
    **{f"{o} {name} --board qemu": f"{o} cannot work with --board" for o, name in FILES.items()},
    **{f"{words} --board qemu": "cannot work with --board qemu" for words in OTHERS},
    "--trace .": "it is a folder",
    "--trace a.json --report ./a.json": "--trace and --report cannot both write",
    f"--report {BUSY}": "it is also an input",
    "--timeline a.jpg": "must end in .png or .svg",
    "--wave a": "must end in .fst or .vcd",
    "--window 1ms..2ms": "--window needs",
    "--window 2ms..1ms --trace a.json": "a time and a later one",
    "--window 1..2 --trace a.json": "is not a time",
    "--window 2ms.. --time 1ms --trace a.json": "after the run ends",
    "--seeds 200": "as in 1..200",
    "--seeds 9..1": "as in 1..200",
    "--seeds 1..2 --seed 1": "--seed cannot work with --seeds",
    "--seeds 1..2 --trace a.json": "--trace cannot work with --seeds",
    "--gdb 0 --stats": "--stats cannot work with --gdb",
}


@pytest.mark.parametrize("words", REFUSED)
def test_refused_before_the_run(words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("smartos.run.runner.run", lambda *_: pytest.fail("it ran"))
    monkeypatch.setattr("signal.signal", lambda *_: None)
    assert cli.main(["run", str(BUSY), *words.split(" ", 1 if str(BUSY) in words else -1)]) == 2
    assert REFUSED[words] in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_critical_section_ends_when_an_interrupt_comes_as_it_unmasks(smartos, tmp_path):
    (tmp_path / "main.c").write_text("""
        #include <kernel/smartos.h>
        OS_TASK(work, 1, 128, 10);
        OS_IRQ_HANDLER(waiting, 1, IRQ_SOFTWARE) {}
        OS_TASKENTRY(work)
        {
            uint32_t saved = enterCritical();
            raiseInterrupt(1);
            exitCritical(saved);
            burnFor(OS_MS(1));
        }
    """)
    assert smartos("run", tmp_path, "--trace", tmp_path / "t.json").returncode == 0
    events = read_trace((tmp_path / "t.json").read_text())
    (hold,) = [each for each in events if "enterCritical" in each["track"]]
    assert ns(hold["dur"]) < 5000
