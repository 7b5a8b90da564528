"""What `--board pico2` makes of smartos.toml, and the file that it writes."""

import re
import struct

import pytest

from smartos.build import application, uf2
from smartos.chip import pico2
from smartos.fpga import boards
from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from smartos.program import elf
from support.harness import build_app, smartos


def chip_of(folder, text, board="pico2"):
    (folder / "smartos.toml").write_text(text)
    return application.read_settings(folder / "smartos.toml", {}, board=board).chip


def device(kind, *lines, name="it"):
    return "\n".join(["[[peripheral]]", f'name = "{name}"', f'type = "{kind}"', *lines, ""])


REFUSED = [
    ("cores = 3", r"has 2 cores, not 3: .* cores = 2 under \[pico2\]"),
    ("fpu = true", "only our own chip has an FPU"),
    ('arbiter = "priority"', "only our own chip has a choice of bus arbiters"),
    ("patience = 3", "patience cannot work on the Pico 2: leave it out$"),
    ("clock_mhz = 200", "cannot run at 200 MHz: .* clock_mhz = 150"),
    ("baud = 10_000_000", "cannot make 10000000 baud"),
    ('rom = "512KiB"', "room for 192KiB of rom"),
    ('bank = "129KiB"', "bank must be 1KiB to 128KiB"),
    ('shared_ram = "168KiB"', "room for 167KiB of shared_ram"),
    ("pico2 = 1", r"start it with the line \[pico2\]"),
    ("[pico2]\nled = []", "unknown key 'led': did you mean 'leds'"),
    ('[pico2]\nleds = ["GP30"]', "no pad 'GP30'"),
    ('[pico2]\nleds = ["GP1"]', "the console and leds are both on GP1"),
    ('[pico2]\nleds = ["GP5", "GP5"]', "leds has GP5 twice"),
    (device("spi", 'pads.pico.sck = "GP2"'), "no board 'pico': did you mean 'pico2'"),
    (device("spi", 'pads.RP2350.sck = "GP2"'), "no board 'rp2350'"),
    (device("encoder"), 'only our own chip can have type = "encoder"'),
    (device("pwm", 'trip = "high"'), "leave out trip"),
    (device("pwm", "complementary = true"), 'dead_time of 1000 ns needs .* align = "center"'),
    (device("pwm", "frequency = 8"), "frequency must be 9 to"),
    (device("pwm", "channels = 2", 'pads.pico2.out = ["GP2", "GP18"]'), "GP18 is on a slice"),
    (device("uart", "rs485 = true"), "leave out rs485"),
    (device("uart") + device("uart", name="more"), "'more': the Pico 2 has 1 UART"),
    (
        device("uart", 'pads.pico2.tx = "GP12"'),
        "GP12 cannot be its tx: choose one of GP4, GP6, GP8",
    ),
    (device("spi", 'pads.pico2 = { sck = "GP2", miso = "GP8" }'), "GP2 cannot be its sck"),
    (device("i2c", 'pads.pico2.sdl = "GP4"'), "no pin 'sdl'"),
    (device("gpio", "width = 2", 'pads.pico2.io = "GP4"'), "io needs 2 pads, not 1"),
    (device("gpio", "width = 16") + device("gpio", "width = 9", name="more"), "no free pad"),
    (device("adc", "channels = 6"), "inputs 0 to 4, not 5"),
]


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=[each[1][:30] for each in REFUSED])
def test_what_the_board_lacks_is_refused(text, message, tmp_path):
    with pytest.raises(UserError, match=message):
        chip_of(tmp_path, text)


def test_one_file_serves_both_boards(tmp_path):
    text = 'cores = 4\nfpu = true\n[Pico2]\ncores = 2\nFPU = false\nleds = ["", "gp15"]'
    ours, theirs = chip_of(tmp_path, text, "soc"), chip_of(tmp_path, text)
    assert (ours.cores, ours.fpu, ours.clock_hz, ours.board_settings) == (4, True, 50_000_000, ())
    assert (theirs.cores, theirs.fpu, theirs.clock_hz) == (2, False, 150_000_000)
    assert pico2.wiring(theirs).leds[:3] == (None, 15, None)


def test_the_pads_of_other_boards_are_left_to_them(tmp_path):
    text = device("gpio", *(f'pads.{name}.io = "GP9"' for name in boards.BOARDS))
    assert pico2.wiring(chip_of(tmp_path, text)).pads == {"it": {"io": (2,)}}


def test_free_pads_have_the_functions_of_the_data_sheet(tmp_path):
    bridge = ("channels = 2", "complementary = true", 'align = "center"')
    text = device("pwm", *bridge, name="bridge") + device("spi", name="a") + device("spi", name="b")
    text += device("i2c", 'pads.pico2.scl = "GP15"') + device("adc", "inputs = [4]", name="heat")
    wired = pico2.wiring(chip_of(tmp_path, text))
    assert wired.pads == {
        "bridge": {"out": (2, 4), "out_n": (3, 5)},
        "a": {"miso": (16,), "sck": (18,), "mosi": (19,), "cs_n": (17,)},
        "b": {"miso": (12,), "sck": (10,), "mosi": (11,), "cs_n": (13,)},
        "it": {"sda": (6,), "scl": (15,)},
        "heat": {"in": ()},
    }
    assert (wired.units["b"], wired.units["it"], wired.analog) == (1, 1, (4,))
    assert [pad for pad in wired.inputs if pad] == [7, 8, 9, 14]


@pytest.mark.parametrize("mhz", [18, 32, 50, 125, 133, 150])
def test_the_pll_is_within_its_limits(mhz):
    multiplier, first, second = pico2.pll(mhz)
    assert 750 <= 12 * multiplier <= 1600 and 7 >= first >= second >= 1
    assert 12 * multiplier == mhz * first * second


def test_the_uf2_file_is_one_that_the_boot_rom_takes():
    program = elf.load(build_app(ROOT / "examples/hello", board="pico2"))
    data, image = uf2.of(program), b""
    for number, start in enumerate(range(0, len(data), 512)):
        head = (0x0A324655, 0x9E5D5157, 0x2000, 0x10000000 + 256 * number, 256, number)
        assert struct.unpack_from("<8I", data, start) == (*head, len(data) // 512, 0xE48BFF5A)
        assert data[start + 508 : start + 512] == bytes.fromhex("306fb10a")
        image += data[start + 32 : start + 288]
    block = struct.pack("<5I", 0xFFFFDED3, 0x11010142, 0x1FF, 0, 0xAB123579)
    assert image.index(block) in range(0, 4096, 4)
    assert 0 <= len(image) - (program.symbols["os_image_end"] - program.entry) < 256
    assert image[program.symbols["os_fault_on_console"] - program.entry] == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("build -o x.uf2", "add --board pico2"),
        ("analyze --board pico2", "bounds do not hold on the Pico 2.* atomic"),
    ],
)
def test_a_command_says_why_it_refuses(words, message, tmp_path):
    done = smartos(*words.split(), ROOT / "examples/hello", cwd=tmp_path)
    assert done.returncode == 2 and re.search(message, done.stderr), done.stderr
