"""Each mistake gets a message that names its cause, exit 2, and nothing on standard output."""

import io
import random
import shutil
import struct

import pytest
from elftools.elf.elffile import ELFFile

from smartos.host.errors import UserError
from smartos.program import elf
from smartos.run import runner

TASK = "#include <kernel/smartos.h>\n{}\nOS_TASK(one, {}, {}, {});\nOS_TASKENTRY(one) {{ {} }}\n"


def task(core=1, words=256, priority=1, before="", body=""):
    return TASK.format(before, core, words, priority, body)


def assert_refused(result, *causes):
    assert (result.returncode, result.stdout) == (2, ""), result.stderr
    assert "Traceback" not in result.stderr
    for cause in causes:
        assert cause in result.stderr


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "main.c").write_text(task())
    (tmp_path / "notes.txt").write_text("text")
    (tmp_path / "text.elf").write_text("text")
    (tmp_path / "empty").mkdir()
    return tmp_path


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("rnu", "did you mean 'run'"),
        ("run --core 2", "unknown option --core: did you mean '--cores'"),
        ("run main.c extra", "unexpected argument 'extra'"),
        ("run --cores 0", "1 to 16"),
        ("run --cores", "expected one argument"),
        ("run --arbiter fair", "round-robin"),
        ("debug --trace t.json", "unknown option --trace: it belongs to `smartos run`"),
        ("run --memory lokal", "did you mean 'local'"),
        ("run --board nexys", "soc"),
        ("run --time 5", "a number and a unit"),
        ("run --timeout soon", "a number and a unit"),
        ("run --seed 18446744073709551616", "2^64"),
        ("run -D 1X", "NAME=VALUE"),
        ("run lost", "no file or folder lost"),
        ("run lost.elf", "no file or folder lost.elf"),
        ("run empty", "has no sources"),
        ("run notes.txt", "not an application"),
        ("run text.elf", "not an ELF file"),
        ("run main.c --gpio-log lost/log.csv", "no folder lost"),
        ("run main.c --gpio-log empty", "it is a folder"),
        ("run main.c --gpio-log main.c", "also an input"),
        ("run main.c --gpio-input lost.csv", "cannot read lost.csv"),
        ("run main.c --board qemu --arbiter tdm", "--arbiter cannot work with --board qemu"),
        ("build main.c -o main.c", "also an input"),
        ("new .", "not empty"),
        ("new main.c", "is a file"),
        ("new main.c/inside", "main.c"),
        ("bench nothing", "invalid choice"),
    ],
)
def test_usage(smartos, folder, words, cause):
    assert_refused(smartos(*words.split(), cwd=folder), cause)
    assert (folder / "main.c").read_text() == task()


BIG = "volatile char big[300 << 10];"
SOURCES = {
    "syntax": (task(body="oops"), ["main.c:4", "'oops' undeclared"]),
    "link": (task(before="void lost(void);", body="lost();"), ["undefined reference to `lost'"]),
    "core": (task(core=5), ["main.c:3:1: error: the task one is on core 5"]),
    "priority-low": (task(priority=0), ["main.c:3:1: error: the priority"]),
    "priority-high": (task(priority=254), ["main.c:3:1: error: the priority"]),
    "stack": (task(words=4), ["main.c:3:1: error: the stack", "too small"]),
    "ram": (task(before=BIG, body="big[1] = 1;"), ["too big", 'set shared_ram = "3']),
    "bank": (task(core=2, words=26_000), ["too big", "bank of core 2", 'set bank = "1']),
    "beyond": (task(words=50_000), ["too big", "128KiB at most"]),
}


@pytest.mark.parametrize("mistake", SOURCES)
def test_sources(smartos, folder, mistake):
    source, causes = SOURCES[mistake]
    (folder / "main.c").write_text(source)
    assert_refused(smartos("build", folder), *causes)


def test_the_size_that_an_overflow_suggests_is_enough(smartos, folder):
    (folder / "main.c").write_text(SOURCES["ram"][0])
    advice = smartos("build", folder).stderr.partition("set ")[2].partition(" or more")[0]
    (folder / "smartos.toml").write_text(advice)
    assert smartos("build", folder).returncode == 0


def test_options_that_conflict_with_an_elf_file(smartos, build_app):
    path = build_app(task())
    assert_refused(smartos("run", path, "--cores", 2), "built for cores = 4")
    assert_refused(smartos("run", path, "--board", "qemu"), "built for board = soc")
    assert_refused(smartos("run", path, "-D", "X"), "built already")


def test_elf_files_for_something_else(smartos, build_bare):
    assert_refused(smartos("run", shutil.which("cmake")), "the chip is 32-bit RISC-V")
    source = ".globl _start\n_start: j _start\n"
    elsewhere = build_bare(source, cflags=["-Wl,--entry=0x80000000"])
    assert_refused(smartos("run", elsewhere), "0x80000000, where the chip has no memory")
    large = build_bare(source + ".space 600 << 10\n", rom="1MiB")
    assert_refused(smartos("run", large), "too big for rom")


def test_a_damaged_elf_file_is_refused_or_read_but_never_a_crash(build_bare, tmp_path):
    image = build_bare(".globl _start\n_start: j _start\n").read_bytes()
    path = tmp_path / "damaged.elf"
    for length in (0, 3, 20, 60, len(image) // 2, len(image) - 1):
        path.write_bytes(image[:length])
        with pytest.raises(UserError, match=r"damaged\.elf"):
            runner.load(path, {})
    (sections,) = struct.unpack_from("<I", image, 32)
    tables = [*range(len(elf.MAGIC), 150), *range(sections, len(image))]
    refused = 0
    for seed in range(200):
        chance, damaged = random.Random(seed), bytearray(image)
        for place in chance.sample(tables, 4):
            damaged[place] = chance.randrange(256)
        path.write_bytes(damaged)
        print("seed", seed)
        try:
            runner.load(path, {})
        except UserError:
            refused += 1
    assert refused


@pytest.mark.parametrize("section", [".debug_info", ".debug_abbrev", ".debug_frame", ".strtab"])
def test_a_fault_is_reported_though_the_debug_data_is_damaged(smartos, build_app, folder, section):
    image = bytearray(build_app(task(body="*(volatile int *)0x70000000 = 1;")).read_bytes())
    header = ELFFile(io.BytesIO(image)).get_section_by_name(section).header
    start, size = header.sh_offset, header.sh_size
    image[start : start + size] = random.Random(1).randbytes(size)
    (folder / "damaged.elf").write_bytes(image)
    result = smartos("run", folder / "damaged.elf")
    assert (result.returncode, result.stderr.count("fault: ")) == (70, 1), result.stderr
