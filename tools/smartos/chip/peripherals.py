"""The `[[peripheral]]` tables of `smartos.toml`: checks them, and gives out addresses and lines."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from smartos.chip import memory_map
from smartos.host.errors import UserError, suggestion
from smartos.host.paths import ROOT, matching
from smartos.host.textfile import read_toml
from smartos.host.units import KIB, format_size, parse_size

KEYS = (
    *("name", "module", "sources", "size", "irq", "pins", "parameters"),
    *("addressing", "pipelined", "connect"),
)
ADDRESSINGS = ("byte", "word")
SUFFIXES = (".sv", ".v")
PAGE = 4 * KIB  # the least that a peripheral takes of the address space
MOST = 64

_NAME = re.compile(r"[A-Za-z_]\w{0,63}", re.ASCII)
_TEXT = re.compile(r'[^"\\\0-\x1f]{0,1024}')  # what stands for itself in a Verilog string


@dataclass(frozen=True)
class Peripheral:
    name: str
    module: str
    sources: tuple[Path, ...]
    size: int
    irq: bool
    pins: tuple[str, ...]  # ports of the module
    parameters: tuple[tuple[str, int | str], ...]
    addressing: str
    pipelined: bool | None  # None: if the module has a stall port
    connect: tuple[tuple[str, int | str], ...]  # ports, each with a constant or a signal's name
    folder: Path  # the application's, where the module's data files are
    base: int
    line: int  # its interrupt line, if it has one

    @property
    def window(self) -> int:
        return _window(self.size)

    def table(self) -> dict[str, Any]:
        """What an ELF file records, and `recorded` reads."""
        plain = {key: getattr(self, key) for key in KEYS}
        return plain | {
            "sources": list(map(str, self.sources)),
            "parameters": dict(self.parameters),
            "connect": dict(self.connect),
            "folder": str(self.folder),
        }

    def verilog_parameters(self) -> list[tuple[str, str]]:
        """Each parameter's name, and its value as a literal."""
        return [(name, _literal(value)) for name, value in self.parameters]


def _literal(value: int | str) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    return str(value) if value < 1 << 31 else f"32'd{value}"


def _window(size: int) -> int:
    return max(PAGE, 1 << (size - 1).bit_length())


def read(tables: Any, folder: Path) -> tuple[Peripheral, ...]:
    """The peripherals in the order written, which is that of their addresses and lines."""
    tables = [tables] if isinstance(tables, dict) else tables
    if not isinstance(tables, list) or not all(isinstance(each, dict) for each in tables):
        raise UserError("each peripheral is a table: start it with the line [[peripheral]]")
    if len(tables) > MOST:
        raise UserError(f"there are {len(tables)} peripherals, and the limit is {MOST}")
    found: list[Peripheral] = []
    for number, written in enumerate(tables, 1):
        table = {key.strip().lower(): value for key, value in written.items()}
        try:
            if len(table) < len(written):
                raise UserError("a key is set twice")
            found.append(_peripheral(table, folder, found))
        except UserError as error:
            raise UserError(f"peripheral {table.get('name', number)!r}: {error}") from None
    return tuple(found)


def recorded(tables: Any, folder: Path) -> tuple[Peripheral, ...]:
    """The peripherals of an ELF file that lies in `folder`."""
    if not isinstance(tables, list) or not all(isinstance(each, dict) for each in tables):
        return read(tables, folder)
    found = read([{key: each[key] for key in each if key != "folder"} for each in tables], folder)
    return tuple(
        replace(each, folder=_recorded_folder(table.get("folder"), each))
        for each, table in zip(found, tables, strict=True)
    )


def _recorded_folder(written: object, peripheral: Peripheral) -> Path:
    """The first release recorded none: the nearest settings above the sources mark it then."""
    if isinstance(written, str) and "\0" not in written:
        return Path(written)
    above = peripheral.sources[0].parents
    return next((each for each in above if (each / "smartos.toml").exists()), peripheral.folder)


def _peripheral(
    table: Mapping[str, Any], folder: Path, earlier: Sequence[Peripheral]
) -> Peripheral:
    for key in table:
        if key not in KEYS:
            hint = suggestion(key, KEYS)
            if key == "cflags" or key in read_toml(ROOT / "spec/settings.toml"):
                hint = "the application's own settings go above the first [[peripheral]]"
            raise UserError(f"unknown key '{key}': {hint}")
    for key, example in (("name", '"pwm"'), ("sources", '["pwm.sv"]')):
        if not table.get(key):
            raise UserError(f"it has no {key}: add one, as in {key} = {example}")
    name = _free_name(_identifier("name", table["name"]), earlier)
    size = _size(table.get("size", PAGE))
    irq = _flag("irq", table.get("irq", False), ": lines are given out in order")
    pipelined = table.get("pipelined")
    spec = memory_map.load()
    region, window = spec.regions["user"], _window(size)
    after = earlier[-1].base + earlier[-1].window if earlier else region.base
    base = -(-after // window) * window
    if base + window > region.base + region.window:
        raise UserError(f"the peripherals need more than their {format_size(region.window)}")
    line = spec.irq["user"] + sum(each.irq for each in earlier)
    if irq and line >= spec.irq["lines"]:
        raise UserError(f"only {spec.irq['lines'] - spec.irq['user']} peripherals can have an irq")
    pins = (_identifier("a pin", each) for each in _texts("pins", table.get("pins", []), "pwm_o"))
    return Peripheral(
        name=name,
        module=_identifier("module", table.get("module", name)),
        sources=_sources(folder, _texts("sources", table["sources"], "pwm.sv")),
        size=size,
        irq=irq,
        pins=tuple(dict.fromkeys(pins)),
        parameters=_parameters(table.get("parameters", {})),
        addressing=_addressing(table.get("addressing", "byte")),
        pipelined=None if pipelined is None else _flag("pipelined", pipelined),
        connect=_connections(table.get("connect", {})),
        folder=folder.resolve(),
        base=base,
        line=line,
    )


def _identifier(what: str, value: Any) -> str:
    if not isinstance(value, str) or not _NAME.fullmatch(value.strip()):
        raise UserError(f"{what} must be up to 64 letters, digits and _, not {value!r}")
    return value.strip()


def _free_name(name: str, earlier: Sequence[Peripheral]) -> str:
    if name.lower() in (*memory_map.load().irq, "software"):
        raise UserError(f"IRQ_{name.upper()} is the chip's own: choose another name")
    if any(each.name.lower() == name.lower() for each in earlier):
        raise UserError("an earlier peripheral has this name: choose another")
    return name


def _size(value: Any) -> int:
    size = parse_size(value) if isinstance(value, str) else value
    if type(size) is not int or size <= 0 or size % 4:
        raise UserError(f'size must be a multiple of 4 bytes, as in 16 or "4KiB", not {value!r}')
    return size


def _flag(key: str, value: Any, remark: str = "") -> bool:
    flag = {"true": True, "false": False}.get(str(value).strip().lower())
    if flag is None:
        raise UserError(f"{key} must be true or false, not {value!r}{remark}")
    return flag


def _addressing(value: Any) -> str:
    if (plain := str(value).strip().lower()) not in ADDRESSINGS:
        raise UserError(f'addressing must be "byte" or "word", not {value!r}')
    return plain


def _texts(key: str, value: Any, example: str) -> list[str]:
    texts = [value] if isinstance(value, str) else value
    if not isinstance(texts, list) or not all(isinstance(each, str) for each in texts):
        raise UserError(f'{key} must be a list of texts, as in {key} = ["{example}"]')
    if any("\0" in each for each in texts):
        raise UserError(f"{key} holds a NUL character")
    return [each.strip() for each in texts]


def _parameters(value: Any) -> tuple[tuple[str, int | str], ...]:
    def fits(each: Any) -> bool:
        if isinstance(each, str):
            return bool(_TEXT.fullmatch(each))
        return isinstance(each, int) and -(1 << 31) <= each < 1 << 32

    if not isinstance(value, dict) or not all(map(fits, value.values())):
        raise UserError(
            'parameters must be 32-bit integers, or texts with no " or \\, '
            'as in parameters = { WIDTH = 8, FILE = "table.hex" }'
        )
    return tuple(
        (_identifier("a parameter", name), each if isinstance(each, str) else int(each))
        for name, each in value.items()
    )


def _connections(value: Any) -> tuple[tuple[str, int | str], ...]:
    if not isinstance(value, dict) or not all(isinstance(x, int | str) for x in value.values()):
        raise UserError(
            "connect gives ports a number or a signal, "
            'as in connect = { enable_i = 1, done_o = "irq_o" }'
        )
    return tuple(
        (_identifier("a port", name), each.strip().lower() if isinstance(each, str) else int(each))
        for name, each in value.items()
    )


def _sources(folder: Path, patterns: Sequence[str]) -> tuple[Path, ...]:
    sources: dict[Path, None] = {}
    for written in patterns:
        paths = matching(folder, written)
        found = [each for each in paths if each.suffix.lower() in SUFFIXES and each.is_file()]
        if not found:
            raise UserError(f"sources: '{written}' matches no {' or '.join(SUFFIXES)} file")
        sources |= dict.fromkeys(found)
    return tuple(sources)
