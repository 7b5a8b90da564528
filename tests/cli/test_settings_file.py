"""`smartos.toml`, and which files make an application."""

import codecs

import pytest

from smartos.build import application
from smartos.chip.settings import Chip, make_chip
from smartos.host.errors import UserError

EVERY_KEY = """\
cores = 3  # für später
arbiter = "round-robin"
memory = "shared"
patience = 9
clock_mhz = 33.3
baud = 115200
rom = "48KiB"
bank = "12KiB"
shared_ram = "1MiB"
ipc_ram = "1KiB"
printf_float = false
sources = ["main.c"]
cflags = ["-O1", "-DA=b c"]
"""


@pytest.fixture
def load(tmp_path):
    def load(text, *files, name="smartos.toml", **overrides):
        for each in ("main.c", *files):
            (tmp_path / each).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / each).touch()
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return application.load(tmp_path, overrides)

    return load


def names(app):
    return [str(path.relative_to(app.folder)) for path in app.sources]


@pytest.mark.parametrize(
    "saved",
    [
        EVERY_KEY,
        codecs.BOM_UTF8 + EVERY_KEY.encode(),
        EVERY_KEY.encode("utf-16"),
        EVERY_KEY.encode("cp1252"),
        EVERY_KEY.replace("\n", "\r\n"),
        EVERY_KEY.replace("\n", "\r"),
        EVERY_KEY.replace(" = ", "\N{NO-BREAK SPACE}= "),
        EVERY_KEY.replace("cores = 3", 'Cores = "3"').replace("round-robin", "Round_Robin"),
        EVERY_KEY.replace('"48KiB"', "49152").replace("shared_ram", "shared-ram"),
        EVERY_KEY.replace('["main.c"]', '"main.c"').replace(
            '["-O1", "-DA=b c"]', "'-O1 -DA=\"b c\"'"
        ),
    ],
    ids=["clean", "bom", "utf-16", "cp1252", "crlf", "cr", "nbsp", "case", "bytes", "no-lists"],
)
def test_every_key_however_it_is_saved(load, saved):
    app = load(saved, "unused.c")
    assert app.chip == Chip(
        3, "round-robin", "shared", 9, 33_300_000, 115200, 49152, 12288, 1 << 20, 1024, False
    )
    assert (names(app), app.cflags) == (["main.c"], ("-O1", "-DA=b c"))


def test_the_defaults(load):
    chip = load("").chip
    assert (chip.cores, chip.arbiter, chip.memory) == (4, "bounded", "local")
    assert (chip.clock_hz, chip.baud) == (50_000_000, 3_125_000)


def test_options_override_the_file(load):
    assert load("cores = 2\nmemory = 'shared'", cores=7).chip == make_chip(cores=7, memory="shared")


def test_the_file_may_be_named_in_capitals(load):
    assert load("cores = 2", name="SmartOS.TOML").chip.cores == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("coers = 2", "unknown key 'coers': did you mean 'cores'"),
        ("[chip]\ncores = 2", "top of the file"),
        ("cores = 2\nCORES = 3", "cores is set twice"),
        ("cores = 0", "from 1 to 16, not 0"),
        ("cores = 17", "from 1 to 16, not 17"),
        ("cores = 2.5", "whole number"),
        ("cores = true", "whole number"),
        ("cores = [1]", "whole number"),
        ("clock_mhz = nan", "clock_mhz must be"),
        ("clock_mhz = inf", "clock_mhz must be"),
        ("arbiter = 'bonded'", "did you mean 'bounded'"),
        ("memory = 3", "choose from local, shared"),
        ("bank = '129KiB'", "1KiB to 128KiB"),
        ("rom = 48", "in whole KiB"),
        ("rom = 'large'", "rom must be"),
        ("rom = 48KiB", "straight quotes"),
        ("printf_float = 1", "true or false"),
        ("baud = 12_000_000", "nearest rate"),
        ("sources = ['lost.c']", "'lost.c' matches no"),
        ("sources = [1]", "list of texts"),
        ("cflags = '\"'", "cflags: no closing quotation"),
        ("cores = ", "not valid TOML"),
        ("a = " + "[" * 100_000, "nested too deeply|not valid TOML"),
        ("\0\1\2", "not a text file"),
    ],
    ids=lambda value: ascii(value[:24]),
)
def test_a_mistake_is_named_with_its_file(load, text, message):
    with pytest.raises(UserError, match=message) as error:
        load(text)
    assert "smartos.toml" in str(error.value)


def test_sources_are_the_folder_and_src(load):
    app = load("", "a.S", "b.cpp", "c.h", "._main.c", "src/deep/d.c", "build/e.c")
    assert names(app) == ["a.S", "b.cpp", "main.c", "src/deep/d.c"]


def test_listed_sources_are_patterns_folders_or_odd_names(load):
    text = r"sources = ['lib\**\*.c', 'more', 'x[1].c', 'lib/a.c']"
    app = load(text, "lib/a.c", "lib/in/b.c", "more/c.c", "x[1].c")
    assert names(app) == ["lib/a.c", "lib/in/b.c", "more/c.c", "x[1].c"]


def test_one_file_takes_its_folders_settings_but_not_its_neighbours(load, tmp_path):
    load("cores = 2", "other.c")
    app = application.load(tmp_path / "other.c", {})
    assert (app.chip.cores, names(app)) == (2, ["other.c"])
