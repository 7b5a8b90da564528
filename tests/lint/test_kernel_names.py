"""Only tools/smartos/program spells the kernel's internal names, so a rename touches one place."""

import ast
import re

from linting import files

from smartos.host.paths import PACKAGE, ROOT
from smartos.program import api

READER = PACKAGE / "program"
# The modules that know the kernel's records and debug data, and so stay inside the reader.
PRIVATE = ("smartos.program.layout", "elftools")


def code_of(paths):
    text = "\n".join(path.read_text() for path in paths)
    return re.sub(r'/\*.*?\*/|"(?:\\.|[^"\\\n])*"', "", text, flags=re.DOTALL)


def internal_names():
    """The kernel's symbols, types and enumerators, less the API's, and its source files."""
    sources = files(".c", ".h", ".S", ".j2", under=[ROOT / "os"])
    code = code_of(sources)
    found = set(re.findall(r"\b(?:os_|arch_)\w+|\bOs[A-Z]\w*_t\b", code))
    found |= set(re.findall(r"^static [^=;(\n]*?\b([a-z]+_\w+)\(", code, re.MULTILINE))
    for body in re.findall(r"\benum\b[^{;]*\{([^}]*)\}", code):
        found |= set(re.findall(r"\bOS_\w+", body))
    return found - set(api.load().calls), {e.name for e in sources if e.suffix in (".c", ".S")}


def spellings(path, names, sources):
    """What a module's strings and imports have of the kernel's. Docstrings may name anything."""
    nodes = list(ast.walk(ast.parse(path.read_text())))
    prose = {each.value for each in nodes if isinstance(each, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in prose:
            words = set(re.findall(r"\w+", node.value))
            # A name may be put together in an f-string, or used as a prefix.
            found = words & names | {e for e in words if re.fullmatch(r"(os|arch)_(\w+_)?", e)}
            found |= set(re.findall(r"\bos/[\w/]*?(\w+\.[cS])\b", node.value)) & sources
        elif isinstance(node, ast.ImportFrom | ast.Import):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            found = {prefix + e.name for e in node.names if (prefix + e.name).startswith(PRIVATE)}
        else:
            continue
        yield from (f"{path.name}:{node.lineno}: {each}" for each in sorted(found))


def test_the_kernels_names_stay_in_its_reader():
    known = internal_names()
    modules = [each for each in files(".py", under=[PACKAGE]) if READER not in each.parents]
    found = [line for path in modules for line in spellings(path, *known)]
    assert not found, "ask smartos.program for these:\n" + "\n".join(found)


def test_each_way_to_spell_one_is_found(tmp_path):
    lines = [
        'symbols["os_fault"]',
        'symbols[f"os_core_{number}"]',
        'at("OsCore_t")',
        'constant("OS_READY")',
        'unit("os/kernel/mutex.c")',
        "from smartos.program import layout",  # the only way to a member by its name
    ]
    (path := tmp_path / "planted.py").write_text("\n".join(lines))
    found = {each.split(":")[1] for each in spellings(path, *internal_names())}
    assert found == {str(number) for number in range(1, len(lines) + 1)}
