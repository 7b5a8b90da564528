"""Lets a program for another interface keep its own `getTime`, `yield` or `startTimer`.

Such a program has never heard of the kernel's calls, but its layer makes them. Its own function of
the same name would fail the link or, if the kernel's is weak, be called by the layer. So the link
takes copies of the program's objects, in which each such name has a suffix. Their DWARF keeps the
name as it was written. Each link imports this, with only the standard library.
"""

import os
import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

from smartos.host.paths import ROOT

SUFFIX = "__own"

_INPUT = re.compile(r"[^-@].*\.(o|obj|a)")
_COMPILER = re.compile(r"(gcc|g\+\+)(-[\d.]+)?$")
_OURS = "libsmartos_"
_UNLISTED = {"exception"}  # the kernel's globals that are no calls and have no prefix


def kernel_names() -> set[str]:
    calls = re.findall(r"^(\w+) = \{ context", (ROOT / "spec/api.toml").read_text("utf-8"), re.M)
    return {*calls, *_UNLISTED}


def _output_of(*command: str) -> str:
    return os.fsdecode(subprocess.run(command, capture_output=True).stdout)


def separated(command: Sequence[str], scratch: Path) -> list[str]:
    """The linker's command, with copies in `scratch` for the inputs that need them."""
    compiler = next(filter(_COMPILER.search, command), None)  # a launcher may come before it
    if not compiler or not any(f"{_OURS}api_" in word for word in command):
        return list(command)
    inputs = [
        word
        for word in dict.fromkeys(command)
        if _INPUT.fullmatch(word) and not Path(word).name.startswith(_OURS) and Path(word).is_file()
    ]
    nm = _output_of(compiler, "-print-prog-name=nm").strip()
    defined = _output_of(nm, "--extern-only", "--defined-only", *inputs) if inputs else ""
    names = kernel_names() & {*re.findall(r"^\w+ \w (\w+)$", defined, re.M)}
    if not names:
        return list(command)
    objcopy = _output_of(compiler, "-print-prog-name=objcopy").strip()
    renames = [f"--redefine-sym={name}={name}{SUFFIX}" for name in sorted(names)]
    copies = {}
    for index, word in enumerate(inputs):
        copy = scratch / f"own_names_{index}" / Path(word).name
        copy.parent.mkdir()
        # objcopy refuses the objects of link-time optimisation, which then clash as they are.
        if not subprocess.run([objcopy, *renames, word, copy], capture_output=True).returncode:
            copies[word] = str(copy)
    return [copies.get(word, word) for word in command]
