"""Times and sizes, as users write them."""

import re
from fractions import Fraction

from smartos.host.errors import UserError

KIB = 1 << 10
MAX_TIME_NS = (1 << 63) - 1

_NANOSECONDS = {
    "ns": 1,
    "us": 10**3,
    "ms": 10**6,
    "s": 10**9,
    "min": 60 * 10**9,
    "h": 3600 * 10**9,
    "d": 86400 * 10**9,
}
_BYTES = {"": 1, "b": 1, "k": KIB, "kb": KIB, "kib": KIB, "m": KIB**2, "mb": KIB**2, "mib": KIB**2}
_QUANTITY = re.compile(r"(\d[\d_]{0,30}(?:\.\d{0,30})?|\.\d{1,30})\s*([a-z]*)", re.ASCII)


def _quantity(text: str, units: dict[str, int]) -> Fraction | None:
    plain = " ".join(text.casefold().replace("\N{GREEK SMALL LETTER MU}", "u").split())
    match = _QUANTITY.fullmatch(plain)
    if not match or match[2] not in units:
        return None
    return Fraction(match[1].replace("_", "")) * units[match[2]]


def parse_time(text: str) -> int:
    """Nanoseconds, from a time such as `250ms`."""
    value = _quantity(text, _NANOSECONDS)
    if value is None:
        raise UserError(f"'{text}' is not a time: give a number and a unit, as in 250ms or 1.5s")
    if value.denominator != 1:
        raise UserError(f"'{text}' is not a whole number of nanoseconds")
    if value > MAX_TIME_NS:
        raise UserError(f"'{text}' is longer than the limit of 292 years")
    return int(value)


def parse_size(text: str) -> int:
    """Bytes, from a size such as `48KiB`. As is usual for memory, KB and MB are KiB and MiB."""
    value = _quantity(text, _BYTES)
    if value is None or value.denominator != 1:
        raise UserError(f'\'{text}\' is not a size: write it as in "48KiB" or "1MiB"')
    return int(value)


def format_time(ns: int) -> str:
    """A time, exactly, in the form that `parse_time` reads."""
    unit = next((unit for unit in ("s", "ms", "us") if ns >= _NANOSECONDS[unit]), "ns")
    whole, part = divmod(ns, _NANOSECONDS[unit])
    decimals = str(_NANOSECONDS[unit] + part)[1:].rstrip("0")
    return f"{whole}.{decimals}{unit}" if decimals else f"{whole}{unit}"


def format_size(size: int) -> str:
    """A size, exactly, in the form that `parse_size` reads."""
    for unit, scale in (("MiB", KIB**2), ("KiB", KIB)):
        if size and size % scale == 0:
            return f"{size // scale}{unit}"
    return f"{size}B"
