"""Standard streams that are closed, full or no longer read."""

import os
import subprocess

import pytest

from smartos.host.paths import ROOT
from support.harness import COMMAND_SECONDS

SAY_A = """
.globl _start
_start: li t0, 0x10000000
    li t1, 'A'
    sb t1, 0(t0)
    li t1, 1
    sw t1, tohost, t0
    j .
"""


def shell(line, *arguments, **options):
    command = ["sh", "-c", f'"$0" {line}', ROOT / "smartos", *arguments]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run(command, stdin=subprocess.DEVNULL, timeout=COMMAND_SECONDS, **options)


@pytest.mark.parametrize(("closed", "output"), [("<&-", b"A"), (">&-", b""), ("2>&-", b"A")])
def test_a_closed_stream_is_as_good_as_an_empty_one(build_bare, tmp_path, closed, output):
    log = tmp_path / "log.csv"
    result = shell(f'run "$1" --cores 1 --gpio-log "$2" {closed}', build_bare(SAY_A), log)
    assert (result.returncode, result.stdout) == (0, output), result.stderr
    assert log.read_text() == "time_ns,leds\n0,0x0000\n"


@pytest.mark.parametrize("line", ["doctor", 'run "$1" --cores 1'])
def test_a_full_disk_is_named_once(build_bare, line):
    result = shell(f"{line} >/dev/full", build_bare(SAY_A))
    assert (result.returncode, result.stderr.count(b"No space left")) == (2, 1), result.stderr
    assert b"standard output: No space left" in result.stderr


@pytest.mark.parametrize(("line", "status"), [("doctor", 141), ("--help", 141), ("run lost", 2)])
def test_a_pipe_that_nobody_reads(line, status):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        assert shell(line, stdout=pipe, stderr=pipe).returncode == status


HALF_A_LINE = """
#include <kernel/smartos.h>
#include <libs/printfx.h>
OS_TASK(talker, 1, 128, 5);
OS_TASKENTRY(talker) { printfx(TEXT); __builtin_trap(); }
"""


@pytest.mark.parametrize("options", ["", "--board qemu", "--seeds 1..1"])
def test_a_report_starts_on_a_line_of_its_own(tmp_path, options):
    (source := tmp_path / "main.c").write_text(HALF_A_LINE.replace("TEXT", '"working..."'))
    assert b"working...\nfault: " in shell(f'run "$1" {options} 2>&1', source).stdout


def test_no_line_is_added_where_none_is_open(tmp_path):
    (source := tmp_path / "main.c").write_text(HALF_A_LINE.replace("TEXT", '"working..."'))
    apart = shell('run "$1"', source)
    assert (apart.stdout, b"\n\nfault: " in b"\n" + apart.stderr) == (b"working...", False)
    source.write_text(HALF_A_LINE.replace("TEXT", '"done\\n"'))
    assert b"done\nfault: " in shell('run "$1" 2>&1', source).stdout
