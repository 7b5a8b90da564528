"""The Pico 2's board and drivers, on the model."""

from pathlib import Path

from support import programs

HERE = Path(__file__).parent


@programs.each_run(HERE / "port")
def test_the_board(path, options):
    programs.check(path, options)
