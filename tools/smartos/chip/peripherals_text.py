"""Reads one of the user's Verilog files, and edits its text so that it can stand beside others.

Nothing here preprocesses: each tool defines macros of its own, such as SYNTHESIS, so every `ifdef
is left for the tool to decide.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from smartos.host.errors import UserError
from smartos.host.textfile import read_text

SOURCE_LIMIT = 16 << 20
MOST_INCLUDES, INCLUDE_DEPTH = 10_000, 32

_COMMENT = r"//[^\n]*|/\*.*?(?:\*/|\Z)"
_STRING = r'"(?:\\.|[^"\\\n])*"?'
_NO_CODE = rf"{_COMMENT}|`line\b[^\n]*"
_INCLUDE = re.compile(rf'{_NO_CODE}|`include\s*"([^"\n]+)"|{_STRING}', re.S)
_TIME_SCALE = re.compile(
    r"`timescale\s+(?:\d+\s*\w*s\s*/\s*\d+\s*\w*s|`[`\w /]+)|\btime(?:unit|precision)\s[^;\n]+;"
)
_DECLARATION = re.compile(
    r"(?:\b(?:module|macromodule|primitive|package)|^[ \t]*interface)\s+"
    r"(?:(?:automatic|static)\s+)?(?!class\b)(\w+)",
    re.M,
)
# A macro's name and the digits of a based number look like identifiers, and are none.
_IDENTIFIER = re.compile(
    rf"{_NO_CODE}|{_STRING}|`(?:(?:define|undef|ifn?def|elsif)\s+)?\w+|'\w+|([\w$]+)", re.S
)
_LITERAL = re.compile(rf"{_NO_CODE}|`include\s*{_STRING}|({_STRING})", re.S)


@dataclass(frozen=True)
class Source:
    path: Path
    text: str  # with its includes in place, and `line directives that name each by its label
    labels: Mapping[str, Path]  # of the file itself, and of each that it includes
    declared: Mapping[str, Path]  # modules, packages and interfaces, and the file that has each


def read(source: Path, label_folder: str, search: Sequence[Path]) -> Source:
    """The file with its includes in place, and no time scale: the tools want one in all files or in
    none. An include is looked for beside the files that lead to it, then in `search`."""
    labels: dict[str, Path] = {}
    declared: dict[str, Path] = {}
    includes = size = 0

    def expanded(path: Path, outer: Sequence[Path]) -> str:
        nonlocal includes, size
        text = read_text(path, SOURCE_LIMIT)
        includes, size = includes + bool(outer), size + len(text)
        if includes > MOST_INCLUDES or len(outer) > INCLUDE_DEPTH or size > SOURCE_LIMIT:
            raise UserError(
                f"{source} includes too much: the limits are {MOST_INCLUDES:,} files, "
                f"{INCLUDE_DEPTH} levels and {SOURCE_LIMIT >> 20} MiB"
            )
        label = f"{label_folder}/{plain_name(path.stem)}.{plain_name(path.suffix[1:])}"
        labels[label] = path
        declared.update(dict.fromkeys(_DECLARATION.findall(code(text)), path))
        folders = [*(each.parent for each in (path, *outer)), *search]
        line, counted = 1, 0

        def expand(match: re.Match[str]) -> str:
            nonlocal line, counted
            places = ((folder / match[1]).resolve() for folder in folders if match[1])
            included = next(filter(Path.is_file, places), None)
            if not included and match[1] and Path(match[1]).stem.lower() == "timescale":
                return ""  # many published cores keep it with their test bench
            if not included:
                return match[0]  # no include; or an error, unless an `ifdef skips it
            if included in (path, *outer):
                return ""  # a file that comes round to itself has a guard, which would skip it
            line, counted = line + text.count("\n", counted, match.end()), match.end()
            return f'\n{expanded(included, [path, *outer])}\n`line {line} "{label}" 0\n'

        return f'`line 1 "{label}" 0\n{_INCLUDE.sub(expand, text)}'

    return Source(source, _TIME_SCALE.sub("", expanded(source, [])) + "\n", labels, declared)


def plain_name(name: str) -> str:
    """A part of a file's name that needs no quotes in any tool's script."""
    return re.sub(r"\W", "_", name, flags=re.ASCII)


def code(text: str) -> str:
    """Without comments and strings."""
    return re.sub(f"{_COMMENT}|{_STRING}", " ", text, flags=re.S)


def macros(text: str) -> list[str]:
    return re.findall(r"`define\s+(\w+)", code(text))


def enclosed(text: str, plain: bool) -> str:
    """The text, followed by the end of every directive in it but `define. If `plain`, only
    Verilog's keywords are reserved in it, and not SystemVerilog's."""
    text = '`begin_keywords "1364-2005"\n' * plain + text
    bare = code(text)
    text += "`end_keywords\n" * (bare.count("`begin_keywords") - bare.count("`end_keywords"))
    # Verilator's `resetall leaves an `unconnected_drive in force.
    return text + "`nounconnected_drive\n" * ("`unconnected_drive" in bare) + "`resetall\n"


def renamed(text: str, names: Mapping[str, str]) -> str:
    """Every identifier of these names changes, whatever it stands for, so the meaning stays."""
    return _IDENTIFIER.sub(lambda match: names.get(match[1], match[0]), text) if names else text


def with_strings(text: str, change: Callable[[str], str]) -> str:
    """With `change` applied to the contents of each string literal."""
    return _LITERAL.sub(lambda match: f'"{change(match[1][1:-1])}"' if match[1] else match[0], text)
