"""Turns the output of a failed build into a message."""

import re

from smartos.build import missing_functions
from smartos.build.application import SETTINGS_FILE, Application
from smartos.chip.settings import schema
from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from smartos.host.units import KIB, format_size

_QUOTED = r"(?: .*\n)*"  # the source line under a message
_HEADERS = re.escape(f"{ROOT}/os/include/")
# A check in one of the kernel's macros, then the trail of macros down to the application's line.
_FAILED_CHECK = re.compile(
    rf"(?:In file included from .*\n{_QUOTED})?"
    rf'^{_HEADERS}.*: error: static assertion failed: "?(?P<what>.*?)"?\n{_QUOTED}'
    rf"(?:{_HEADERS}.*: note: .*\n{_QUOTED})*"
    r"(?P<place>.*): note: in expansion of macro .*",
    re.MULTILINE,
)
_MISSING_CXX_HEADER = re.compile(r"fatal error: [a-z_]+: No such file")
# The trail of includes from the application's line to a part of libc++ that is turned off.
_LACKING_CXX_HEADER = re.compile(
    r"(?:c\+\+/v1/(?:__locale|ios|locale.h|filesystem|wchar.h)\b.*\n(?:.*c\+\+/v1/.*\n)*)"
    r" +from (?P<place>.*):\n.*error"
)


class TooBig(UserError):
    def __init__(self, message: str, excess: dict[str, int]) -> None:
        super().__init__(message)
        self.excess = excess  # in bytes, by the memory's setting


class NeedsCxxLibrary(UserError):
    """A header of the C++ standard library was not found."""


def _shortened(output: str) -> str:
    """The tools' own words, without the insides of the kernel's macros and of the build folder."""
    output = _FAILED_CHECK.sub(r"\g<place>: error: \g<what>", output)
    output = re.sub(r"^\S*/ld: ", "ld: ", output, flags=re.MULTILINE)
    output = re.sub(r"CMakeFiles/linked\.elf\.dir/[^:\n]*?([^/:\n]+)\.obj", r"\1", output)
    output = re.sub(r"/\S*/own_names_\d+/([^/:\n]+?)\.obj", r"\1", output)
    return output.replace("collect2: error: ld returned 1 exit status\n", "")


def explain(output: str, application: Application) -> UserError:
    """The compiler's own words or, for a program that is too big, the settings to raise."""
    excess: dict[str, tuple[int, str]] = {}
    for region, size in re.findall(r"region `(\w+)' overflowed by (\d+) byte", output):
        name = region.rstrip("0123456789")
        if name in schema():
            excess[name] = max(excess.get(name, (0, "")), (int(size), region.removeprefix(name)))
    if lacking := _LACKING_CXX_HEADER.search(output):
        return UserError(
            f"{application.name} did not build:\n{lacking['place']}: error: the C++ library has no "
            "streams, locales, regular expressions, files or wide strings: use <cstdio>"
        )
    if not excess:
        failure = f"{application.name} did not build:\n{_shortened(output).rstrip()}"
        if not application.cxx_library and _MISSING_CXX_HEADER.search(output):
            return NeedsCxxLibrary(failure)
        return UserError("\n".join([failure, *missing_functions.notes(output)]))
    lines = [f"{application.name} is too big for the chip's memory:"]
    for name, (size, core) in excess.items():
        present, most = getattr(application.chip, name), schema()[name].max
        needed = -(-(present + size) // KIB) * KIB
        remedy = f'set {name} = "{format_size(needed)}" or more in {SETTINGS_FILE}'
        if needed > most:
            remedy = f"{name} in {SETTINGS_FILE} can be {format_size(most)} at most, so use less"
        where = f"{name} of core {core}" if core else name
        lines.append(f"    {where} ({format_size(present)}) overflows by {size} bytes: {remedy}")
    return TooBig("\n".join(lines), {name: size for name, (size, _) in excess.items()})
