"""The API reference is fresh and whole, and the headers' comments say all that it needs."""

import re

import pytest

from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from smartos.program import api, headers, reference
from smartos.program.headers import Kind

PAGE = ROOT / "docs/reference/kernel-api.md"
FAULTS = re.findall(r"^\| `([a-z ]+)` \|", (ROOT / "docs/guides/kernel.md").read_text(), re.M)


def omissions(declaration):
    """What a declaration's comment must still say."""
    if not declaration.comment or not declaration.comment.prose:
        return ["a comment of its own"]
    sections = declaration.comment.sections
    quoted = " ".join(re.findall(r"`[^`]*`", declaration.comment.prose))
    missing = [
        f"`{each}`" for each in declaration.parameters if not re.search(rf"\b{each}\b", quoted)
    ]
    if declaration.kind is Kind.FUNCTION:
        call = api.load().calls.get(declaration.names[0])
        if not call:
            missing.append("a row in spec/api.toml")
        elif sections.get("Context") != reference.context(call):
            missing.append(f"Context: {reference.context(call)}")
        if declaration.has_result != ("Returns" in sections):
            missing.append("Returns:" if declaration.has_result else "no Returns:")
    for clause in filter(None, sections.get("Faults", "").split("; ")):
        if not any(clause.startswith(f"`{kind}`") for kind in FAULTS):
            missing.append(f"a kind of fault in place of: {clause}")
    return missing


def test_the_page_is_fresh(smartos, tmp_path):
    assert smartos("generate", "--manual", tmp_path).returncode == 0
    assert PAGE.read_text() == (tmp_path / PAGE.name).read_text(), (
        "run `./smartos generate --manual docs/reference`"
    )


def test_every_public_name_has_a_whole_comment():
    found = headers.load()
    assert [header.name for header in found if not header.comment] == []
    lacking = {
        f"{header.name}: {each.names[0]}": omissions(each)
        for header in found
        for each in header.declarations
    }
    assert {name: missing for name, missing in lacking.items() if missing} == {}


def test_the_page_has_every_call_macro_and_type():
    """Finds the names without the generator's parser, so that one that it skips is noticed."""
    text = "".join(path.read_text() for path in headers.INCLUDE.rglob("*.h"))
    macros = re.findall(r"^#define (\w*[A-Z0-9])\b(?<!_H)", text, re.M)
    types = re.findall(r"^(?:typedef .*|\}) (?!Os)(\w+_t);", text, re.M)
    assert {"OS_TASK", "FOREVER", "Task_t", "Result_t", "Event_t"} <= {*macros, *types}
    code = " ".join(re.findall(r"```c\n(.*?)```", PAGE.read_text(), re.S))
    assert {*api.load().calls, *macros, *types} - set(re.findall(r"\w+", code)) == set()


NEW_HEADER = """\
/* Valves. */
#ifndef OS_DRV_VALVE_H
#define OS_DRV_VALVE_H

#include <kernel/base.h>

/* The positions. */
enum { VALVE_SHUT, VALVE_OPEN };

/* Is told of a change. */
typedef void (*ValveHook_t)(int position);

#if OS_CORES > 1
/* The core that drives them. */
#define VALVE_CORE 2
#else
#define VALVE_CORE 1
#endif

/* Defines `valve_<name>`. */
#define OS_CREATE_VALVE(name) \\
    OsValve_t valve_##name OS_ZEROED_IPC_(valve_##name)

#define VALVE_SECRET_ 3
#define VALVE_LIMIT   (VALVE_SECRET_ + 1)

OS_BEGIN_C_

/* How often one has moved. */
extern volatile int valve_moves;

/* Finds the valve `name`, and
 * sets its `hook`.
 *
 * Returns: the valve, or
 * `NULL`.
 * Faults: `bad luck`. */
__attribute__((nonnull)) void *findValve(const char *name, void (*hook)(int position),
                                         int tries);
void shutValves(void);
void os_valve_begin(void);

OS_END_C_

#endif
"""


def test_a_new_header_appears_by_itself():
    page = reference.page([headers.parse("drv/valve.h", NEW_HEADER)])
    assert re.findall(r"^### (.*)", page, re.M) == [
        *("`VALVE_SHUT`, `VALVE_OPEN`", "`ValveHook_t`", "`VALVE_CORE`", "`OS_CREATE_VALVE`"),
        *("`VALVE_LIMIT`", "`valve_moves`", "`findValve`", "`shutValves`"),
    ]
    assert "Valves.\n\n```c\n#include <drv/valve.h>\n```" in page
    assert "#define OS_CREATE_VALVE(name)\n```" in page
    assert "int tries);\n```\n\nFinds the valve `name`, and\nsets its `hook`.\n\n" in page
    assert "- **Returns:** the valve, or `NULL`.\n- **Faults:**" in page
    assert "VALVE_SECRET_" not in page


def test_what_a_comment_lacks_is_named():
    wrong_context = "/* Yields.\n *\n * Context: anywhere. Never blocks. */\nint yield(void);\n"
    found = headers.parse("drv/valve.h", NEW_HEADER + wrong_context).declarations
    assert {each.names[0]: omissions(each) for each in found if omissions(each)} == {
        "VALVE_LIMIT": ["a comment of its own"],
        "findValve": [
            "`tries`",
            "a row in spec/api.toml",
            "a kind of fault in place of: `bad luck`.",
        ],
        "shutValves": ["a comment of its own"],
        "yield": ["Context: a task with interrupts unmasked. May block.", "Returns:"],
    }


def test_a_header_that_is_not_c_is_refused_with_its_line():
    with pytest.raises(UserError, match=r"drv/valve\.h:2: "):
        headers.parse("drv/valve.h", "/* Valves. */\nvoid openValve(int;\n")
