"""Each command that a release recorded under cases/ still gives what it gave."""

import json
import re
import shlex
import subprocess

import pytest

from release.promises import check_lines, check_whole, each_table, lost, unpacked

CHECKS = {"exit", "stdout", "lines", "words", "stderr", "files", "json"}
KEYS = CHECKS | {"command", "stdin", "any_order", "gcc", "soak"}


def prepared(word, release, out):
    if word.endswith(".elf.xz"):
        return unpacked(release / word, out)
    return word.replace("{out}", str(out))


def gcc_version():
    command = ["riscv64-unknown-elf-gcc", "-dumpfullversion"]
    return subprocess.check_output(command, text=True).strip()


def in_order(text):
    return "\n".join(sorted(text.split("\n")))


@each_table("cases/*.toml")
def test_case(smartos, release, table, tmp_path):
    assert set(table) <= KEYS
    words = [prepared(word, release, tmp_path) for word in shlex.split(table["command"])]
    done = smartos(*words, stdin=table.get("stdin", ""), cwd=release)
    # Only now is the compiler sure to be installed.
    if "gcc" in table and gcc_version() != table["gcc"]:
        pytest.skip(f"the release's sizes were measured with GCC {table['gcc']}")
    assert done.returncode == table.get("exit", 0), done.stdout + done.stderr
    if "stdout" in table:
        arrange = in_order if table.get("any_order") else str
        check_whole(arrange(table["stdout"]), arrange(done.stdout))
    check_lines(table.get("lines", ""), done.stdout)
    assert not set(table.get("words", "").split()) - set(re.findall(r"[\w-]+", done.stdout))
    check_lines(table.get("stderr", ""), done.stderr)
    for name, promised in table.get("files", {}).items():
        check_lines(promised, (tmp_path / name).read_text(errors="replace"))
    for name, frozen in table.get("json", {}).items():
        text = done.stdout if name == "stdout" else (tmp_path / name).read_text()
        losses = list(lost(json.loads((release / frozen).read_text()), json.loads(text)))
        assert not losses, "\n".join(losses)
