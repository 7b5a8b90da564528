"""Chips that have our own peripherals."""

from dataclasses import replace

from smartos.chip import device_types, peripherals, pico2
from smartos.host.paths import ROOT


def with_tables(chip, *tables):
    return replace(chip, peripherals=peripherals.read(list(tables), ROOT))


def with_every_type(chip, *more):
    """One of each, with its default settings."""
    ours = ({"name": f"a_{name}", "type": name} for name in device_types.names())
    return with_tables(chip, *ours, *more)


def on_the_pico2():
    """That board, with one of each type that it has."""
    ours = (
        {"name": f"a_{name}", "type": name}
        for name in ("flash", "gpio", "i2c", "pwm", "spi", "uart")
    )
    adc = {"name": "a_adc", "type": "adc", "trigger": "a_pwm"}
    return with_tables(pico2.make_chip({}, {}), *ours, adc)
