"""`--seeds` finds the planted race, and the command that it prints replays it."""

import re
import subprocess

from smartos.host.paths import ROOT

RACE = ROOT / "examples/race"
READS = """
#include <kernel/smartos.h>
#include <stdio.h>
OS_TASK(reader, 1, 300, 1);
OS_TASKENTRY(reader)
{
    char line[9];
    os_exit(!fgets(line, sizeof line, stdin) || line[0] != 'y');
}
"""


def test_the_race_is_found_and_replayed(smartos):
    assert smartos("run", RACE).returncode == 0
    found = smartos("run", "--seeds=1..200", RACE, "-D", "NOTE=a b")
    assert found.returncode == 70, found.stderr
    fault = re.search(r"^fault: assertion in task reader on core 2 .*", found.stderr, re.M)[0]
    command = found.stderr.splitlines()[-1]
    again = subprocess.run(command, shell=True, input="", capture_output=True, text=True)
    assert again.returncode == 70 and fault in again.stderr
    if (seed := int(re.search(r"--seed (\d+) --jitter$", command)[1])) > 1:
        assert smartos("run", RACE, "--seeds", f"1..{seed - 1}").returncode == 0


def test_the_cure_passes(smartos):
    done = smartos("run", RACE, "-DFIXED", "--seeds", "1..20")
    assert (done.returncode, done.stdout) == (0, "") and "all 20 seeds passed" in done.stderr


def test_every_run_gets_the_same_input(smartos, tmp_path):
    (tmp_path / "main.c").write_text(READS)
    assert smartos("run", tmp_path, "--seeds", "1..5", stdin="yes\n").returncode == 0
    assert smartos("run", tmp_path, "--seeds", "1..5", stdin="no\n").returncode == 1
