"""The public headers under os/include, parsed: each declaration with the comment above it.

A comment is Markdown. It may end with sections, each of which starts a line: `Context:`,
`Returns:` and `Faults:`. Macros on consecutive lines share the comment above the first; anything
else needs its own.

Names that start with `os_` or `Os`, or end with `_`, are the kernel's own and are left out, unless
spec/api.toml lists them as calls.
"""

import re
import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path
from typing import TYPE_CHECKING

from smartos.host import environment
from smartos.host.errors import UserError
from smartos.host.paths import ROOT
from smartos.program import api

if TYPE_CHECKING:
    from tree_sitter import Node

INCLUDE = ROOT / "os" / "include"

_SECTION = re.compile(r"^(Context|Returns|Faults): ", re.MULTILINE)
_PRIVATE = re.compile(r"os_\w*|Os[A-Z]\w*|\w*_")
# A macro that stands alone on its line, such as OS_BEGIN_C_. Unexpanded, it is not C.
_BRACKET = re.compile(r"^OS_\w+_$", re.MULTILINE)
_CONDITIONALS = ("preproc_if", "preproc_ifdef", "preproc_elif", "preproc_else")


class Kind(Enum):
    FUNCTION = auto()
    MACRO = auto()
    TYPE = auto()
    ENUM = auto()  # one with no name; its constants are the names
    VARIABLE = auto()


@dataclass(frozen=True)
class Comment:
    prose: str
    sections: Mapping[str, str]


@dataclass(frozen=True)
class Declaration:
    kind: Kind
    names: tuple[str, ...]
    code: str  # as an application needs to see it: no bodies, and no fields of a kernel object
    parameters: tuple[str, ...] = ()
    has_result: bool = False
    comment: Comment | None = None


@dataclass(frozen=True)
class Header:
    name: str  # as an application includes it
    comment: Comment | None
    includes: tuple[str, ...]
    declarations: tuple[Declaration, ...]


def load(folder: Path = INCLUDE) -> list[Header]:
    paths = sorted(folder.rglob("*.h"))
    return [parse(path.relative_to(folder).as_posix(), path.read_text()) for path in paths]


def parse(name: str, text: str) -> Header:
    environment.require_extra("manual")
    import tree_sitter
    import tree_sitter_c

    parser = tree_sitter.Parser(tree_sitter.Language(tree_sitter_c.language()))
    root = parser.parse(_BRACKET.sub("", text).encode()).root_node
    if root.has_error:
        broken = next((each for each in _all(root) if each.is_error or each.is_missing), root)
        raise UserError(f"{name}:{broken.start_point.row + 1}: this cannot be read as C")
    nodes = list(_top_level(root))
    includes = [each for each in nodes if each.type == "preproc_include"]
    return Header(
        name,
        _comment(nodes[0]) if nodes and nodes[0].type == "comment" else None,
        tuple(_text(each.child_by_field_name("path"))[1:-1] for each in includes),
        _public(nodes),
    )


def _public(nodes: list["Node"]) -> tuple[Declaration, ...]:
    found: list[Declaration] = []
    comment = None
    row_after_comment = row_after_macro = -1
    for node in nodes:
        row, column = node.start_point
        next_row = row + _text(node).count("\n") + 1
        if node.type == "comment":
            if column == 0:
                comment, row_after_comment = _comment(node), next_row
            continue
        new = _declaration(node)
        if not new or not _is_public(new.names[0]):
            continue
        if any(new.names[0] in each.names for each in found):  # from the other branch of an #if
            continue
        if new.kind is Kind.MACRO and row == row_after_macro:
            first = found.pop()
            new = replace(first, names=first.names + new.names, code=f"{first.code}\n{new.code}")
        elif row == row_after_comment:
            new = replace(new, comment=comment)
        found.append(new)
        row_after_macro = next_row if new.kind is Kind.MACRO else -1
    return tuple(found)


def _is_public(name: str) -> bool:
    return name in api.load().calls or not _PRIVATE.fullmatch(name)


def _declaration(node: "Node") -> Declaration | None:
    if node.type in ("preproc_def", "preproc_function_def"):
        return _macro(node)
    if node.type == "type_definition":
        return _type(node)
    if node.type in ("declaration", "function_definition"):
        return _function_or_variable(node)
    if node.type == "enum_specifier":
        constants = [_name(each) for each in _all(node) if each.type == "enumerator"]
        return Declaration(Kind.ENUM, tuple(constants), _text(node) + ";")
    return None


def _macro(node: "Node") -> Declaration | None:
    name = _name(node)
    if parameters := node.child_by_field_name("parameters"):
        names = tuple(_text(each) for each in parameters.named_children)
        return Declaration(Kind.MACRO, (name,), f"#define {name}{_text(parameters)}", names)
    value = _text(node.child_by_field_name("value"))
    if not value and name.endswith("_H"):  # the include guard
        return None
    shown = all(_is_public(word) for word in re.findall(r"\w+", value))
    return Declaration(Kind.MACRO, (name,), _text(node) if shown else f"#define {name}")


def _type(node: "Node") -> Declaration:
    name = _name(node.child_by_field_name("declarator"))
    code = _text(node)
    if any(kind.type == name for kind in api.load().objects.values()):
        code = re.sub(r"\{.*\} ", "", code, flags=re.DOTALL)
    return Declaration(Kind.TYPE, (name,), code)


def _function_or_variable(node: "Node") -> Declaration:
    declarator = node.child_by_field_name("declarator")
    name = _name(declarator)
    body = _text(node.child_by_field_name("body"))
    code = _text(node).removesuffix(body).rstrip("; \n") + ";"
    if f"{name}(" not in code:
        return Declaration(Kind.VARIABLE, (name,), code)
    listed = next(each for each in _all(declarator) if each.type == "parameter_list")
    parameters = [_name(each.child_by_field_name("declarator")) for each in listed.named_children]
    has_result = not re.search(rf"\bvoid\s+{name}\(", code)
    return Declaration(Kind.FUNCTION, (name,), code, tuple(filter(None, parameters)), has_result)


def _comment(node: "Node") -> Comment:
    first, _, rest = _text(node).removeprefix("/*").removesuffix("*/").partition("\n")
    rest = textwrap.dedent(re.sub(r"^ *\*", "", rest, flags=re.MULTILINE))
    prose, *parts = _SECTION.split(f"{first.strip()}\n{rest}")
    texts = (" ".join(each.split()) for each in parts[1::2])
    return Comment(prose.strip(), dict(zip(parts[::2], texts, strict=True)))


def _top_level(node: "Node") -> Iterator["Node"]:
    """The file's comments, directives and declarations, from all branches of each #if."""
    for child in node.named_children:
        if child.type in _CONDITIONALS:
            yield from _top_level(child)
        else:
            yield child


def _all(node: "Node | None") -> Iterator["Node"]:
    if node:
        yield node
        for child in node.children:
            yield from _all(child)


def _name(node: "Node | None") -> str:
    """The first identifier in a node, which in a declarator is the name that it declares."""
    return next((_text(each) for each in _all(node) if each.type.endswith("identifier")), "")


def _text(node: "Node | None") -> str:
    return str(node.text.decode().strip()) if node and node.text else ""
