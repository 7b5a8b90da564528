"""An application: its sources and its `smartos.toml`, with the command line's settings on top."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from smartos.build import freertos
from smartos.chip import devices, models, peripherals, pico2, settings
from smartos.host.errors import UserError, suggestion
from smartos.host.paths import matching
from smartos.host.textfile import read_toml

SETTINGS_FILE = "smartos.toml"
SUFFIXES = (".c", ".cc", ".cpp", ".cxx", ".s", ".S")
# The keys that spec/ does not list.
OWN_KEYS = ("sources", "cflags", "peripheral", "model", pico2.BOARD)


@dataclass(frozen=True)
class Settings:
    """What a `smartos.toml` says."""

    chip: settings.Chip
    sources: tuple[Path, ...] | None = None
    cflags: tuple[str, ...] = ()


@dataclass(frozen=True)
class Application:
    path: Path  # its folder, or its one source file
    folder: Path
    sources: tuple[Path, ...]
    cflags: tuple[str, ...]
    defines: tuple[str, ...]
    chip: settings.Chip
    cxx_library: bool = False  # whether it gets the C++ standard library

    @property
    def name(self) -> str:
        return self.path.name if self.path == self.folder else self.path.stem


def check_define(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z_]\w*(\([\w, .]*\))?(=.*)?", text, re.ASCII):
        raise UserError(f"'{text}' is not a definition: write NAME or NAME=VALUE")
    return text


def load(
    path: Path,
    overrides: Mapping[str, Any],
    defines: Sequence[str] = (),
    defaults: Mapping[str, Any] | None = None,
    board: str | None = None,
) -> Application:
    """The application in a folder, or in one source file, which takes its folder's settings.

    `defaults` stand in for spec/'s own, where neither that file nor `overrides` has a setting.
    """
    if not path.exists():
        raise UserError(f"there is no file or folder {path}")
    alone = not path.is_dir()
    if alone and path.suffix not in SUFFIXES:
        kinds = ", ".join(SUFFIXES)
        raise UserError(f"{path} is not an application: give a folder, an ELF file or {kinds}")
    folder = (path.parent if alone else path).resolve()
    own_path = folder / path.name if alone else folder
    file = settings_file(folder)
    if file:
        chosen = read_settings(file, overrides, defaults, board=board)
    elif board == pico2.BOARD:
        chosen = Settings(pico2.make_chip(overrides, {}))
    else:
        chosen = Settings(settings.make_chip(**{**(defaults or {}), **overrides}))
    listed = chosen.sources
    if alone:
        sources = listed if listed and own_path in listed else (own_path,)
    else:
        sources = _own_sources(folder) if listed is None else listed
    for_host = {path for each in chosen.chip.models for path in each.files()}
    sources = tuple(each for each in sources if each.resolve() not in for_host)
    if "freertos" in chosen.chip.api:
        sources = tuple(each for each in sources if not freertos.is_replaced(each))
    if "cmsis-rtos2" in chosen.chip.api:
        sources = tuple(each for each in sources if not freertos.is_cmsis_wrapper(each))
    if not sources:
        raise UserError(
            f"{path} has no sources: add a .c file, list `sources` in {SETTINGS_FILE}, "
            "or start with `smartos new`"
        )
    checked = tuple(map(check_define, defines))
    return Application(own_path, folder, sources, chosen.cflags, checked, chosen.chip)


def settings_file(folder: Path) -> Path | None:
    """The folder's settings file, in whatever letter case."""
    found = [path for path in folder.iterdir() if path.name.lower() == SETTINGS_FILE]
    if len(found) > 1:
        raise UserError(f"{found[0]} and {found[1]} are both settings: remove one")
    if not found and (misnamed := folder / f"{SETTINGS_FILE}.txt").exists():
        raise UserError(f"{misnamed} would be ignored: rename it to {SETTINGS_FILE}")
    return found[0] if found else None


def read_settings(
    file: Path,
    overrides: Mapping[str, Any],
    defaults: Mapping[str, Any] | None = None,
    chip_only: bool = False,
    board: str | None = None,
) -> Settings:
    """With `chip_only`, the sources that the file lists need not be there."""
    written = read_toml(file)
    try:
        table = _plain_keys(written)
        cflags = _words("cflags", table.pop("cflags", []))
        sources = None
        if "sources" in table:
            patterns = _words("sources", table.pop("sources"))
            sources = None if chip_only else _listed_sources(file.parent, patterns)
        own = peripherals.read(table.pop("peripheral", []), file.parent)
        outside = models.read(table.pop("model", []), file.parent, [each.name for each in own])
        general, boards_own = pico2.split(table.pop(pico2.BOARD, {}))
        if board == pico2.BOARD:
            chip = pico2.make_chip({**settings.check(table), **general, **overrides}, boards_own)
            pico2.check(chip := replace(chip, peripherals=own, models=outside))
        else:
            chip = settings.make_chip(**{**(defaults or {}), **settings.check(table), **overrides})
            devices.check(chip := replace(chip, peripherals=own, models=outside))
    except UserError as error:
        raise UserError(f"{file}: {error}") from None
    return Settings(chip, sources, cflags)


def _plain_keys(written: Mapping[str, Any]) -> dict[str, Any]:
    """The table with each key in its plain spelling, if all are known."""
    known = [*settings.schema(), *OWN_KEYS]
    table = {}
    for name, value in written.items():
        key = name.strip().lower().replace("-", "_")
        if key not in known:
            hint = suggestion(key, known)
            if isinstance(value, dict) and "did you" not in hint:
                hint = f"settings go at the top of the file, with no [{name}] line above them"
            raise UserError(f"unknown key '{name}': {hint}")
        if key in table:
            raise UserError(f"{key} is set twice")
        table[key] = value
    return table


def _words(key: str, value: Any) -> tuple[str, ...]:
    """A list of texts. One text is one source, or flags as a shell would split them."""
    if isinstance(value, str):
        try:
            value = shlex.split(value) if key == "cflags" else [value]
        except ValueError as error:
            raise UserError(f"{key}: {str(error).lower()}") from None
    if not isinstance(value, list) or not all(isinstance(each, str) for each in value):
        example = "-O3" if key == "cflags" else "src/*.c"
        raise UserError(f'{key} must be a list of texts, as in {key} = ["{example}"]')
    if any("\0" in each for each in value):
        raise UserError(f"{key} holds a NUL character")
    return tuple(each.strip() for each in value if each.strip())


def _is_source(path: Path) -> bool:
    # Editors and archivers leave hidden files such as .#main.c and ._main.c.
    return path.suffix in SUFFIXES and not path.name.startswith(".") and path.is_file()


def _own_sources(folder: Path) -> tuple[Path, ...]:
    return tuple(sorted(filter(_is_source, [*folder.iterdir(), *folder.glob("src/**/*")])))


def _listed_sources(folder: Path, patterns: Sequence[str]) -> tuple[Path, ...]:
    sources: dict[Path, None] = {}
    for written in patterns:
        paths = matching(folder, written)
        found = [each for path in paths for each in _own_sources_or_self(path)]
        if not found:
            raise UserError(f"sources: '{written}' matches no {', '.join(SUFFIXES)} file")
        sources |= dict.fromkeys(found)
    return tuple(sources)


def _own_sources_or_self(path: Path) -> Sequence[Path]:
    return _own_sources(path) if path.is_dir() else list(filter(_is_source, [path]))
