"""Reads the CSV of `--gpio-input` or `--pin-input`, as people and spreadsheets save it."""

import csv
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path

from smartos.chip.peripherals_wiring import Pin
from smartos.host.errors import UserError
from smartos.host.textfile import read_text
from smartos.host.units import MAX_TIME_NS, parse_time

SIZE_LIMIT = 64 << 20
TIME = "time_ns"
SEPARATORS = ",;\t| "
ALL_INPUTS = 0xFFFF

# A spreadsheet's error value, such as #N/A, is no comment.
_COMMENT = re.compile(r"\s*#(?!N/A|NV\b|[A-Z/0]+[!?])")
_GROUPED = re.compile(r"[1-9]\d{0,2}([,.'_ ])\d{3}(\1\d{3})*", re.ASCII)
_DECIMAL = re.compile(r"\+?\d{1,30}([.,]\d{0,30})?(e\+?\d{1,2})?", re.ASCII)


def load(path: Path, column: str = "inputs", most: int = ALL_INPUTS) -> tuple[tuple[int, int], ...]:
    """The times and the column's value from then on, in order of time."""
    changes: dict[int, int] = {}
    for line, time_text, inputs_text in _rows(path, column):
        try:
            time, inputs = _time(time_text), _number(inputs_text, column, most)
            if changes.setdefault(time, inputs) != inputs:
                raise UserError(f"an earlier row gives other {column} for {time} ns: remove one")
        except UserError as error:
            raise UserError(f"{path}:{line}: {error}") from None
    return tuple(sorted(changes.items()))


def load_pins(path: Path, pins: Sequence[Pin]) -> tuple[tuple[int, int], ...]:
    """The same for a file with a column for each pin, with all pins in one number."""
    changes: dict[int, int] = {}
    for pin in pins:
        for time, value in load(path, pin.name, (1 << pin.width) - 1):
            changes[time] = changes.get(time, 0) | value << pin.low
    return tuple(sorted(changes.items()))


def _name(cell: str) -> str:
    return "_".join(re.findall(r"[a-z0-9]+", cell.lower()))


def _header(path: Path, lines: list[str], column: str) -> tuple[int, str, list[str]]:
    """The header's index, its separator and its names. Lines above it are a title."""
    wanted = (TIME, _name(column))
    for index, line in enumerate(lines):
        if "time" not in line.lower() or len(line) > csv.field_size_limit():
            continue
        for separator in SEPARATORS:
            cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
            names = [_name(cell) for cell in cells]
            if all(each in names for each in wanted):
                if any(names.count(each) > 1 for each in wanted):
                    raise UserError(f"{path}:{index + 1}: the header names a column twice")
                return index, separator, names
    raise UserError(f"{path} has no header: its first row should have {TIME},{column}")


def _rows(path: Path, column: str) -> Iterator[tuple[int, str, str]]:
    lines = read_text(path, SIZE_LIMIT).split("\n")
    start, separator, names = _header(path, lines, column)
    columns = [names.index(TIME), names.index(_name(column))]
    body = ("\n" if _COMMENT.match(line) else f"{line.strip(' ')}\n" for line in lines[start + 1 :])
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True, strict=True)
    line = start + 2
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells[len(names) :]):
                raise UserError(f"{path}:{line}: this row has more cells than the header")
            time, inputs = (cells[each].strip() if each < len(cells) else "" for each in columns)
            header_again = time[:1].isalpha() and _name(time) == TIME
            if (time or inputs) and not header_again:
                yield line, time, inputs
            line = start + 2 + reader.line_num
    except csv.Error as error:
        raise UserError(f"{path}:{line}: {error}") from None


def _time(text: str) -> int:
    return parse_time(text) if text.lower().endswith("s") else _number(text, TIME, MAX_TIME_NS)


def _number(text: str, column: str, most: int) -> int:
    plain = " ".join(text.lower().replace("\N{RIGHT SINGLE QUOTATION MARK}", "'").split())
    value: Decimal | int | None = None
    if re.fullmatch(r"0x[0-9a-f]{1,32}|0b[01]{1,64}", plain):
        value = int(plain, 0)
    elif re.fullmatch(r"[1-9]\d{0,2}\.000", plain):
        raise UserError(f"{column} '{text}' could be {text[:-4]} or {text[:-4]}000: write just one")
    elif column != TIME and re.fullmatch(r"0+[1-9]\d+", plain):
        raise UserError(
            f"{column} '{text}' could be binary, decimal or hex: write 0b, 0x or no zeros in front"
        )
    elif _GROUPED.fullmatch(plain) and len(plain) < 40:
        value = int(re.sub(r"\D", "", plain))
    elif _DECIMAL.fullmatch(plain):
        value = Decimal(plain.replace(",", "."))
    if value is None or value > most or value != int(value):
        limit = f"0 to {most:#x}" if column != TIME else "nanoseconds"
        raise UserError(f"{column} must be a whole number ({limit}), not {text[:40]!r}")
    return int(value)
