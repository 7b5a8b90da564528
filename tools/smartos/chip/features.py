"""Which of the core's features a chip has, and which its firmware uses: see spec/features.toml."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from smartos.chip.settings import Chip
from smartos.host.paths import ROOT
from smartos.host.textfile import read_toml


@dataclass(frozen=True)
class Feature:
    name: str
    about: str
    setting: str = ""
    gcc: int = 0


@cache
def known() -> tuple[Feature, ...]:
    tables = read_toml(ROOT / "spec/features.toml")
    return tuple(Feature(name, **table) for name, table in tables.items())


def of(chip: Chip) -> tuple[Feature, ...]:
    """Those that the RTL has with these settings."""
    return tuple(each for each in known() if not each.setting or getattr(chip, each.setting))


def usable(chip: Chip, board: str = "soc") -> tuple[Feature, ...]:
    """Those that firmware may use. Of any board but our chip, only what a setting asks for."""
    is_plain = chip.portable or board != "soc"
    return tuple(
        each for each in of(chip) if each.setting or not (is_plain or each.name in chip.lacks)
    )


def asked_for(settings: Mapping[str, Any]) -> set[str]:
    """The names of those that firmware with these settings cannot do without."""
    return {each.name for each in known() if settings.get(each.setting)}


def limited(chip: Chip, present: Collection[str]) -> Chip:
    """The chip as it is in a bitstream that has only the features with these names."""
    return replace(chip, lacks=tuple(each.name for each in of(chip) if each.name not in present))


def describe(names: Collection[str]) -> str:
    """A list for a message. A later release's file may name features that are unknown here."""
    about = {each.name: f"{each.name} ({each.about})" for each in known()}
    return ", ".join(about.get(name, name) for name in sorted(names))
