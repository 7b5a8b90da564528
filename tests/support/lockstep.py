"""Checks a run of the chip against Unicorn, whose RISC-V model is QEMU's: see follow.c."""

import importlib.util
import re
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from smartos.chip.settings import make_chip
from smartos.host import cache as build_cache
from smartos.host import external, process
from smartos.program.memory import Memory
from support import retire_log

SOURCE = Path(__file__).with_name("follow.c")


@cache
def _follower():
    unicorn = Path(importlib.util.find_spec("unicorn").origin).parent
    library = next((unicorn / "lib").glob("libunicorn.so*"))
    flags = ["-std=c11", "-O2", "-Wall", "-Wextra", "-Werror", "-isystem", unicorn / "include"]
    flags += [SOURCE, library, f"-Wl,-rpath,{library.parent}"]

    def build(folder):
        process.run([external.path("gcc"), *flags, "-o", folder / "follow"])

    key = build_cache.digest(
        SOURCE.read_bytes(), SOURCE.with_name("extensions.h").read_bytes(), flags
    )
    return build_cache.entry("models", key, build) / "follow"


def _memories(program, chip):
    blocks = []
    for _, base, size in chip.memories():
        content = bytearray(size)
        for address, data in program.blocks():
            if base <= address < base + size:
                content[address - base : address - base + len(data)] = data
        blocks.append((base, bytes(content)))
    return Memory(tuple(blocks))


def follow(run, cores, **settings):
    """The number of instructions compared. `cores` gives, for each core, the symbol at which the
    model joins it, and the address and size of each area that must be the same at the end."""
    total = 0
    with tempfile.TemporaryDirectory() as name:
        log, before, after = (Path(name) / each for each in ("log", "before", "after"))
        log.write_bytes(run.logs["retire"])
        chip = make_chip(**settings)
        before.write_bytes(_memories(run.program, chip).to_records())
        for core, (start, areas) in cores.items():
            command = [_follower(), log, str(core), str(run.program.symbols[start]), before, after]
            command += ["fpu"] * chip.fpu
            result = subprocess.run(command, capture_output=True, text=True, check=False)
            assert result.returncode == 0, _explain(run, core, result)
            total += int(result.stdout)
            memory = Memory.from_records(after.read_bytes())
            for address, size in areas:
                same = run.outcome.memory.read(address, size) == memory.read(address, size)
                assert same, f"core {core} leaves other bytes than the model from {address:#x} on"
    return total


def _explain(run, core, result):
    """The follower's complaint, after the instructions that led up to it."""
    if not (place := re.search(r"cycle (\d+)", result.stdout)):
        return f"the model ended with status {result.returncode}: {result.stderr}"
    history = [each for each in retire_log.records(run, core) if each.cycle <= int(place[1])][-12:]
    code = retire_log.disassemble(run, (each.pc for each in history if not each.trap))
    lines = [f"{each.pc:#010x} {' '.join(code.get(each.pc, (0, 'trap'))[1:])}" for each in history]
    return "\n".join([result.stdout, *lines])
