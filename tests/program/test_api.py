"""spec/api.toml says what the headers say, and leaves nothing out."""

import re
from typing import NamedTuple

import pytest

from smartos.host.paths import ROOT
from smartos.program import api

API = api.load()
INCLUDE = ROOT / "os" / "include"
# Comments, directives with their continued lines, attributes, and the brackets for C++.
NOT_DECLARATIONS = r"/\*.*?\*/|^#(?:\\\n|[^\n])*|__attribute__\(\([^\n]*?\)\) |OS_\w+_C_\b"


class Declaration(NamedTuple):
    header: str
    parameters: list
    inline: bool


def declarations():
    """Of the public functions. Those that only the kernel's macros call begin with `os_`."""
    found = {}
    for path in INCLUDE.rglob("*.h"):
        code = re.sub(NOT_DECLARATIONS, "", path.read_text(), flags=re.DOTALL | re.MULTILINE)
        pattern = r"^(?!typedef)(\w[\w ]*[ *])(\w+)\(((?:[^()]|\([^()]*\))*)\)\s*[;{]"
        for result, name, parameters in re.findall(pattern, code, re.MULTILINE):
            if name == "os_exit" or not name.startswith("os_"):
                listed = [each.strip() for each in parameters.split(",")]
                header = path.relative_to(INCLUDE).as_posix()
                found[name] = Declaration(header, listed, "inline" in result)
    return found


DECLARED = declarations()


def test_it_has_each_public_call_under_its_header_and_no_other():
    described = {name: (call.header, bool(call.inline)) for name, call in API.calls.items()}
    assert described == {name: (each.header, each.inline) for name, each in DECLARED.items()}


@pytest.mark.parametrize("call", API.calls.values(), ids=API.calls)
def test_a_call_has_the_arguments_that_it_is_said_to(call):
    parameters = DECLARED[call.name].parameters
    if call.inline:
        assert call.inline in API.calls
        return
    types = {kind.type for kind in API.objects.values()}
    first = parameters[0].split()[0]
    assert (call.object and call.object.type) == (first if first in types else None)
    times = {each: place for place, each in enumerate(parameters) if call.wait}
    assert (call.until, call.after) == (times.get("Time_t time"), times.get("Time_t ns"))
    assert (call.tries is not None) == (call.time is not None)
    # A time takes two registers, and the tracer finds every other argument by its place.
    assert call.time in (None, len(parameters) - 1)
    assert call.mutex is None or parameters[call.mutex] == "Lock_var_t *mutex"
    assert call.text is None or parameters[call.text].startswith("const char *")
    assert not call.wait or call.wait.object is call.object


def test_it_has_each_kind_of_object_that_a_macro_defines_and_no_other():
    text = "".join(path.read_text() for path in INCLUDE.rglob("*.h"))
    macros = re.findall(r"^#define OS_CREATE_\w+\((?:\\\n|.)*", text, re.MULTILINE)
    defined = {re.search(r"(\w+)##name", each)[1] for each in macros}
    assert defined == {prefix for kind in API.objects.values() for prefix in kind.prefixes}
    for kind in API.objects.values():
        assert re.search(rf"\b{kind.type};", text), kind.type
