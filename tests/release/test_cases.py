"""Each command that a release recorded under cases/ still gives what it gave."""

import json
import lzma
import shlex
from pathlib import Path

from release.promises import check_lines, check_whole, each_table, lost

KEYS = {"command", "stdin", "exit", "stdout", "any_order", "lines", "stderr", "files", "json"}


def prepared(word, release, out):
    """A word of a command, with `{out}` filled in and a compressed ELF file unpacked."""
    if not word.endswith(".elf.xz"):
        return word.replace("{out}", str(out))
    path = out / Path(word).stem
    path.write_bytes(lzma.decompress((release / word).read_bytes()))
    return path


def in_order(text):
    return "\n".join(sorted(text.split("\n")))


@each_table("cases/*.toml")
def test_case(smartos, release, table, tmp_path):
    assert set(table) <= KEYS
    words = [prepared(word, release, tmp_path) for word in shlex.split(table["command"])]
    done = smartos(*words, stdin=table.get("stdin", ""), cwd=release)
    assert done.returncode == table.get("exit", 0), done.stdout + done.stderr
    if "stdout" in table:
        arrange = in_order if table.get("any_order") else str
        check_whole(arrange(table["stdout"]), arrange(done.stdout))
    check_lines(table.get("lines", ""), done.stdout)
    check_lines(table.get("stderr", ""), done.stderr)
    for name, promised in table.get("files", {}).items():
        check_lines(promised, (tmp_path / name).read_text(errors="replace"))
    for name, frozen in table.get("json", {}).items():
        text = done.stdout if name == "stdout" else (tmp_path / name).read_text()
        losses = list(lost(json.loads((release / frozen).read_text()), json.loads(text)))
        assert not losses, "\n".join(losses)
