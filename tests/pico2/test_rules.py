"""Every rule of the model fires, names what it should, and blames the right line."""

import re
import struct
import subprocess
from functools import cache
from pathlib import Path

from smartos.build import pico2_model, uf2
from smartos.chip.pico2 import make_chip
from smartos.host.paths import ROOT
from smartos.program import elf
from smartos.program.symbols import Symbols, shown
from smartos.run import pico2
from smartos.run.outcome import RunOptions
from support.harness import build_app, run_app

SOURCE = Path(__file__).with_name("rules.c")
TEXT = SOURCE.read_text()
STRINGS = r'((?:\s*"(?:[^"\\]|\\.)*")+)'
BLOCK_START, UF2_BYTES = struct.pack("<I", 0xFFFFDED3), 512


def joined(literals):
    return "".join(re.findall(r'"((?:[^"\\]|\\.)*)"', literals))


def line_of(offset):
    return TEXT.count("\n", 0, offset) + 1


# Each rule's text, and its lines.
RULES = [
    (joined(each[1]), range(line_of(each.start()), line_of(TEXT.index("\n    }", each.end())) + 1))
    for each in re.finditer(rf"^    RULE \({STRINGS}\)", TEXT, re.M)
]


@cache
def program():
    return elf.load(build_app(SOURCE, board="pico2", cflags=["-Og"]))


def boot(images, folder):
    """Without the runner, which would take longer than the model does."""
    options = RunOptions(timeout_ns=10**9)
    command = pico2.command_line(
        pico2_model.prepare(), program(), make_chip({}, {}), options, folder
    )

    def run(content):
        (folder / "uf2").write_bytes(content)
        subprocess.run(command, input=b"x", stdout=subprocess.DEVNULL, check=True)
        return pico2.read_outcome(folder)

    return [run(each) for each in images]


def with_word(data, offset, word):
    return data[:offset] + struct.pack("<I", word) + data[offset + 4 :]


def damaged_images():
    good = uf2.of(program())
    block = good.index(BLOCK_START)
    # A second block, in place of the end of the first page, that leads to itself.
    second = 32 + 256 - 20
    looped = good[:second] + good[block : block + 20] + good[second + 20 :]
    entry = struct.pack("<8I", 0x11010142, 0x344, 0x10000001, 0, 0x4FF, 0, 0xAB123579, 0)
    return {
        "UF2 block 1 has the wrong magic numbers": with_word(good, UF2_BYTES, 0),
        "UF2 block 0 is not for the flash of the family": with_word(good, 28, 0xE48BFF59),
        "UF2 block 0 must hold 256 bytes": with_word(good, 16, 476),
        "UF2 block 0 is for 0x10400000": with_word(good, 12, 0x10400000),
        "UF2 block 1 is misnumbered": with_word(good, UF2_BYTES + 20, 0),
        "the UF2 file has 2 of its": good[: 2 * UF2_BYTES],
        "finds no image block in the first 4 KiB": with_word(good, block, 0),
        "the image's type is 0x1021": with_word(good, block + 4, 0x10210142),
        "an item of a wrong size": with_word(good, block + 4, 0x11010042),
        "an item 0x06 that is misplaced": with_word(good, block + 4, 0x106),
        "does not end with its size and the end marker": with_word(good, block + 8, 0x2FF),
        "where there is none": with_word(good, block + 12, 0x40),
        "do not lead back to the first": with_word(looped, block + 12, second - block),
        "entry point 0x10000001 is odd": good[: block + 4] + entry + good[block + 36 :],
    }


def refusals_in_the_source():
    """A pattern for each, and its file."""
    for path in sorted((ROOT / "sim/rp2350").glob("*.c")):
        for literals in re.findall(rf"\brefuse\({STRINGS}", path.read_text()):
            parts = re.split(r"%[\d.]*[a-z]", joined(literals))
            yield ".+".join(map(re.escape, parts)), path.name


def test_each_rule_fires(tmp_path):
    def choosing(number):
        (tmp_path / "case.elf").write_bytes(program().patched("chosen", number))
        return uf2.of(elf.load(tmp_path / "case.elf"))

    first = choosing(0x600DC0DE)
    at = first.index(struct.pack("<I", 0x600DC0DE))
    damaged = damaged_images()
    images = [*(with_word(first, at, number) for number in range(len(RULES))), *damaged.values()]
    untouched, *outcomes = boot([first, *images], tmp_path)
    assert (untouched.reason, untouched.code) == ("exit", 0)

    symbols, wrong = Symbols(program()), []
    symbols.look_up(each.refusal.pc for each in outcomes if each.refusal)
    for (text, lines), outcome in zip([*RULES, *((x, ()) for x in damaged)], outcomes, strict=True):
        refusal = outcome.refusal
        calls = symbols.lines(refusal.pc) if refusal and refusal.core else []
        blamed = [each.number for each in calls if each.file == str(SOURCE)]
        if not refusal or text not in refusal.rule or (lines and not set(blamed) & set(lines)):
            wrong.append(f"{text}: {outcome.reason}, {refusal}, at the lines {blamed}")
    assert not wrong, "\n".join(wrong)

    fired = "\n".join(each.refusal.rule for each in outcomes)
    assert not [each for each in refusals_in_the_source() if not re.search(each[0], fired)]


def test_a_refusal_names_the_register_the_rule_and_the_line(tmp_path):
    number = next(n for n, (text, _) in enumerate(RULES) if text.startswith("UART1.UARTCR"))
    (tmp_path / "case.elf").write_bytes(program().patched("chosen", number))
    run = run_app(tmp_path / "case.elf")
    place = f"{shown(str(SOURCE))}:{RULES[number][1][-1]}"
    assert run.exit == 70
    assert run.stderr.splitlines()[:3] == [
        "refused: UART1.UARTCR: UART1 is still in reset: clear its bit in RESETS.RESET",
        f"  on core 1 at {place}",
        f"    in break_a_rule_of_the_bus at {place}",
    ]
