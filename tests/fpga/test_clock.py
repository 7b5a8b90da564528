"""A board's default clock: lower for a fuller FPGA, and again after a route that misses it."""

import json

import pytest

from fpga import board_bench
from smartos import cli
from smartos.fpga import area, clock, ecp5, fit, plan, yosys
from smartos.fpga.boards import BAUD, BOARDS, ECP5, XC7
from smartos.host.errors import guard
from smartos.host.paths import ROOT
from smartos.program import elf

BLINK = ROOT / "examples/blink/main.c"


def default_mhz(target, grade=None, **settings):
    return plan.make(BLINK, target, settings, grade=grade).job.chip.clock_hz / 1e6


def test_a_fuller_ecp5_gets_a_lower_clock():
    assert [default_mhz(ECP5, cores=n) for n in (1, 4, 5, 8, 9, 12)] == [40, 40, 32, 32, 25, 25]
    assert [default_mhz(ECP5, 8, cores=n) for n in (4, 8, 12)] == [50, 40, 30]
    assert [default_mhz(ECP5, cores=n, fpu=True) for n in (2, 4, 5)] == [40, 32, 25]
    assert default_mhz(XC7, cores=16) == 50


@pytest.mark.parametrize("board", BOARDS.values(), ids=BOARDS)
def test_every_choice_suits_the_pll_and_the_serial_line(board):
    for mhz in clock.CHOICES:
        chip = plan.make(BLINK, board.target, {}, default_mhz=mhz).job.chip
        multiply, divide = fit.pll_ratio(chip, board.target)
        assert board.target.reference_mhz * multiply == mhz * divide
        assert board.usb_serial.agrees(chip.clock_hz, BAUD)


@pytest.fixture
def synth(monkeypatch, capsys, tmp_path):
    """Runs `synth` with stand-ins for Yosys and nextpnr, whose layouts reach the given clocks."""

    def run(settings, *reached):
        left, tried = list(reached), []

        def route(_netlist, chip, *_):
            tried.append(chip.clock_hz / 1e6)
            return ecp5.Layout(tmp_path, left.pop(0))

        monkeypatch.setattr(yosys, "synthesise", lambda *_: tmp_path)
        monkeypatch.setattr(yosys, "measure", lambda *_: area.Area.of({"core": {"LUT4": 9}}, 4))
        monkeypatch.setattr(ecp5, "require", lambda: tmp_path)
        monkeypatch.setattr(ecp5, "place_and_route", route)
        monkeypatch.setattr(ecp5, "bitstream", lambda _, chip, rom: b"%d" % chip.clock_hz)
        app = board_bench.application(tmp_path, BLINK, settings)
        words = ["synth", str(app), "--target=ecp5", "--json", "-o", str(tmp_path / "out")]
        return guard(lambda: cli._dispatch(words)), tried, capsys.readouterr()

    return run


def test_a_default_clock_that_is_missed_is_lowered_until_it_closes(synth, tmp_path):
    code, tried, printed = synth("", 39.5, 34.0, 36.0)
    assert (code, tried) == (0, [40, 35, 30])
    assert json.loads(printed.out)["settings"]["clock_mhz"] == 30
    assert "set clock_mhz = 30" in printed.err
    assert (tmp_path / "out/ulx3s.bit").read_bytes() == b"30000000"
    assert elf.load(tmp_path / "out/firmware.elf").settings["clock_mhz"] == 30


@pytest.mark.parametrize(
    ("settings", "reached", "clocks"),
    [("clock_mhz = 40", [39.5], [40]), ("baud = 2_500_000", [39.5], [40]), ("", [9, 9], [40, 16])],
)
def test_a_clock_that_cannot_be_lowered_is_an_error(settings, reached, clocks, synth, tmp_path):
    code, tried, printed = synth(settings, *reached)
    assert (code, tried) == (2, clocks)
    assert "misses timing" in printed.err
    assert not (tmp_path / "out/ulx3s.bit").exists()
