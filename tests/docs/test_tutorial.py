"""Follows docs/tutorial.md as its reader does, block by block, in an empty folder.

`c file=PATH`     The file's whole text.
`diff file=PATH`  A change to the file, which must fit in exactly one place.
`console`         Commands after `$ ` or `(gdb) `, each with its output. `...` stands for any lines,
                  or within a line for any text. A command that fails is followed by `echo $?`.
"""

import os
import re
import shlex
import subprocess

import pytest
from markdown_it import MarkdownIt

from smartos.host.paths import ROOT
from support.harness import COMMAND_SECONDS

PAGE = ROOT / "docs/tutorial.md"
STATUS = "echo $?"
# What a faster kernel changes, and what stands in its place when outputs are compared.
VARIES = {
    r"\b0x[0-9a-f]+": "ADDRESS",
    r"(?<=/os/)(\S+):\d+": r"\1:LINE",
    r"\b\d+(?=/\d+ )": "STACK",
    r"\b\d+(\.\d+)?[num]s\b|\b\d+\.\d+ s\b": "TIME",
    r"\b\d+\.\d%": "LOAD",
    r"\n  (?=\w)": " ",  # where a sentence wraps
    r"[ \t]+": " ",
}
# Whether these appear depends on the cache and the host's speed.
PROGRESS = r"^smartos: (installing .*|.* \[.*\d+ s\])\n"


def steady(text):
    text = re.sub(PROGRESS, "", text, flags=re.M)
    for pattern, placeholder in VARIES.items():
        text = re.sub(pattern, placeholder, text)
    return text


def agrees(shown, output):
    def pattern(line):
        if line == "...":
            return r"(?:.*\n)*?"
        return ".*".join(map(re.escape, line.split("..."))) + r"\n"

    return bool(re.fullmatch("".join(map(pattern, steady(shown).splitlines())), steady(output)))


def patch(path, diff):
    lines = diff.splitlines(keepends=True)
    old, new = ("".join(line[1:] for line in lines if line[0] != other) for other in "+-")
    text = path.read_text()
    assert text.count(old) == 1, f"this does not fit {path.name} in one place:\n{diff}"
    path.write_text(text.replace(old, new))


def typed_into_gdb(shown):
    """GDB's options that run the commands of a session, and echo each as a terminal would."""
    commands = re.findall(r"^\(gdb\) (.*)", shown, re.M)
    words = [word for each in commands for word in ("-ex", rf"echo (gdb) {each}\n", "-ex", each)]
    return " " + shlex.join(["--batch", *words]) if commands else ""


def run_session(folder, session):
    status = 0
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", session, re.M):
        assert status == 0 or command == STATUS, f"the page hides exit {status} before `{command}`"
        done = subprocess.run(
            f"(exit {status}); {command}{typed_into_gdb(shown)}",
            shell=True,
            cwd=folder,
            env=os.environ | {"PATH": f"{ROOT}:{os.environ['PATH']}"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=COMMAND_SECONDS,
        )
        print(f"$ {command}\n{done.stdout}", end="")
        assert agrees(shown, done.stdout), f"`{command}` printed:\n{done.stdout}\nnot:\n{shown}"
        status = 0 if typed_into_gdb(shown) else done.returncode  # a session shows its own end
    assert status == 0, f"the page hides exit {status} of `{command}`"


def test_each_step_does_what_the_page_shows(tmp_path):
    blocks = [each for each in MarkdownIt().parse(PAGE.read_text()) if each.type == "fence"]
    assert blocks[0].info == "sh"  # sets the path and the folder, as run_session does
    for block in blocks[1:]:
        language, _, name = block.info.partition(" file=")
        if language == "c":
            (tmp_path / name).write_text(block.content)
        elif language == "diff":
            patch(tmp_path / name, block.content)
        else:
            assert language == "console"
            run_session(tmp_path, block.content)
    assert (tmp_path / "miss.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("shown", "output", "same"),
    [
        ("took  1.5us at 0x1f\n", "took 12ms at 0x4000\n", True),
        ("a\n...\nd at .../x.c\n", "a\nb\nc\nd at /y/x.c\n", True),
        ("a\n", "a\nb\n", False),
        ("6 misses\n", "0 misses\n", False),
        ("slack 1us\n", "slack -1us\n", False),
        ("at 17% power\n", "at 18% power\n", False),
        ("heater/main.c:32\n", "heater/main.c:33\n", False),
    ],
)
def test_only_addresses_and_times_may_differ(shown, output, same):
    assert agrees(shown, output) == same
