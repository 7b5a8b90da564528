"""The chip's own peripherals, register by register, from programs without the kernel."""

from pathlib import Path

import pytest

from bus import chips

BARE = Path(__file__).parent / "bare"


@pytest.fixture
def run(run_bare):
    def run(name, **options):
        result = run_bare(BARE / f"{name}.c", timeout="200ms", **options)
        if result.outcome.reason == "exit":
            assert result.outcome.code == 0, f"{name}.c:{result.outcome.code} failed"
        return result

    return run


def test_gpio(run):
    changes = [(20_000, 3), (30_000, 0), (40_000, 0x8000), (40_020, 0)]
    rises = [99_800 + (10_000 + 20) * n for n in range(64)]
    changes += [change for rise in rises for change in ((rise, 4), (rise + 4000, 0))]
    result = run("gpio", gpio_input=changes, logs=["gpio"])
    assert result.exit == 0
    assert [leds for _, leds in result.gpio] == [0, 0x00F0, 0x80F1, 0x80C1, 0x8140, 0x5A40]


def test_uart(run):
    result = run("uart", stdin=bytes(range(100, 200)))
    assert (result.exit, result.output) == (0, bytes(range(256)) + b"ok!")


def test_system_control(run):
    result = run("sysctl")
    assert (result.outcome.reason, result.outcome.code) == ("fault", 0x8000_0010)
    # Never early; late by at most a tick, and by the way to the handler.
    assert 10 * 1024 < result.word("trapped_at") - result.word("fed_at") < 11 * 1024 + 500


@pytest.mark.parametrize(
    "options", [{}, {"sim": ["--jitter"]}, chips.shared("bounded"), chips.shared("tdm")], ids=str
)
def test_dma(run, options):
    result = run("dma", defines=["SHARED_ROM"] if "memory" in options else [], **options)
    assert result.exit == 0
    if not options:
        # 128 times: a clock to plan, then eight words in and eight out, at one a clock.
        assert 0 <= result.word("long_cycles") - 128 * (1 + 9 + 9) < 32
