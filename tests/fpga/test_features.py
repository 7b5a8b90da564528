"""Firmware uses the features that the board and the compiler have, and says which it needs."""

import json
import subprocess
import zlib
from dataclasses import asdict

import pytest

from release.boot_loader import Board, plugged_in
from release.promises import HERE
from smartos.chip import features
from smartos.chip.settings import make_chip
from smartos.fpga import identity, images
from smartos.host import external
from smartos.program import elf
from support.harness import build_app, smartos

RECORDINGS = HERE / "72c8120/loader"  # of a board that has no feature
HELLO = HERE / "72c8120/examples/hello/main.c"
EXITS = b"\xc0\xfeE\x03"
SETTINGS = 'cores = 2\nclock_mhz = 40\nbaud = 2500000\nrom = "32KiB"\nbank = "16KiB"\n'
SETTINGS += 'shared_ram = "32KiB"\nipc_ram = "4KiB"\n'


def load(program, names=None):
    """Loads the old board, or one that differs from it only in having these features."""
    board = Board(RECORDINGS, EXITS)
    if names is not None:
        facts = json.loads(identity.PATTERN.search(board.greeting)[2]) | {"features": names}
        text = json.dumps(facts).encode()
        board.greeting = b"smartos-loader 1 %s %08x\n" % (text, zlib.crc32(text))
    with plugged_in(board) as port:
        return smartos("load", program, "--port", port, "--timeout", "300s"), board.started


def built(folder, settings=""):
    (folder / "main.c").write_text(HELLO.read_text())
    (folder / "smartos.toml").write_text(SETTINGS + settings)
    return build_app(folder)


def test_the_greeting_names_the_features_after_all_that_it_said_before():
    chip = make_chip(cores=16, clock_mhz=1000)
    match = identity.PATTERN.search(images.boot_rom(chip))
    old = json.loads(identity.PATTERN.search((RECORDINGS / "greeting.bin").read_bytes())[2])
    assert list(json.loads(match[2])) == [*old, "features"]
    assert asdict(identity.parse(match))["features"] == [each.name for each in features.of(chip)]
    assert identity.BEGUN.search(match[0][:-1])


def test_an_elf_file_needs_what_it_was_built_with(tmp_path):
    version = int(external.version("riscv-gcc").split(".")[0])
    expected = {each.name for each in features.of(make_chip()) if each.gcc <= version}
    assert elf.load(built(tmp_path)).features == expected
    assert elf.load(build_app(HELLO, board="qemu")).features == set()


def test_a_portable_elf_file_is_what_load_builds_for_a_board_without_features(tmp_path):
    done, sent = load(built(tmp_path, "portable = true"))
    assert done.returncode == 3, done.stderr
    (tmp_path / "smartos.toml").write_text(SETTINGS)
    assert load(tmp_path)[1] == sent


@pytest.mark.parametrize("command", ["load", "run"])
def test_a_feature_of_a_later_release_is_refused_by_name(tmp_path, command):
    program = elf.load(built(tmp_path))
    record = json.loads(program.parsed().get_section_by_name(".smartos").data())
    (tmp_path / "record").write_text(json.dumps(record | {"features": ["vectors"]}))
    objcopy = str(external.path("riscv-gcc")).replace("gcc", "objcopy")
    change = ["--update-section", ".smartos=record", program.path, "later.elf"]
    subprocess.run([objcopy, *change], cwd=tmp_path, check=True)
    later = tmp_path / "later.elf"
    done = load(later)[0] if command == "load" else smartos("run", later)
    assert done.returncode == 2 and "needs vectors, which" in done.stderr, done.stderr
