"""The words and numbers that traces, pictures and tables share."""

from smartos.program import api
from smartos.tracing.events import Wait

_UNITS = (("s", 10**9), ("ms", 10**6), ("us", 10**3), ("ns", 1))


def describe(wait: Wait) -> str:
    return api.load().waits[wait.kind].trace.format(object=wait.target)


def printable(text: str, longest: int = 40) -> str:
    """A user's text, fit for a terminal, a picture and XML."""
    plain = "".join(each if each.isprintable() else " " for each in text)
    return plain if len(plain) <= longest else plain[: longest - 3] + "..."


def unit_for(ns: int) -> tuple[str, int]:
    return next((unit for unit in _UNITS if ns >= unit[1]), _UNITS[-1])


def rounded(ns: int) -> str:
    """A time, to four digits."""
    name, scale = unit_for(ns)
    return f"{ns / scale:.4g}{name}" if ns < 10**12 else f"{ns / scale:.0f}s"


def share(part: int, whole: int) -> str:
    percent = 100 * part / max(whole, 1)
    return "<0.1%" if 0 < percent < 0.05 else f"{percent:.1f}%"
