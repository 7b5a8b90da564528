"""The API reference: signatures and prose from the headers, contexts from spec/api.toml."""

import re
from collections.abc import Sequence

from smartos.chip import generate
from smartos.program import api, headers
from smartos.program.api import Action, Call, Context
from smartos.program.headers import Declaration, Header, Kind

_FIRST = "kernel/base.h"  # defines the terms that the other headers use
_UMBRELLA = "kernel/smartos.h"

_PLACES = {
    Context.ANYWHERE: "anywhere",
    Context.TASK: "a task",
    Context.BLOCKING: "a task with interrupts unmasked",
}


def context(call: Call) -> str:
    """Where a call may be made and whether it blocks, in the words of its header's comment."""
    blocks = "May block" if call.context is Context.BLOCKING else "Never blocks"
    if call.does is Action.CONTROL:
        blocks = "May block, where that is allowed"
    as_a_try = f" As a try: {_PLACES[call.tries]}." if call.tries else ""
    return f"{_PLACES[call.context]}. {blocks}.{as_a_try}"


def page(found: Sequence[Header] | None = None) -> str:
    """The text of kernel-api.md, by default for the headers under os/include."""
    found = headers.load() if found is None else found
    order = [_FIRST, *(call.header for call in api.load().calls.values())]
    order += [header.name for header in found]
    public = [header for header in found if header.declarations]
    return generate.render(
        "kernel-api.md.j2",
        headers=sorted(public, key=lambda header: order.index(header.name)),
        umbrella=_UMBRELLA,
        in_umbrella=[name for each in found if each.name == _UMBRELLA for name in each.includes],
        title=_title,
        anchor=anchor,
        sections=_sections,
    )


def anchor(heading: str) -> str:
    """The fragment that GitHub gives to the first heading with this text."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _title(declaration: Declaration) -> str:
    names = [f"`{name}`" for name in declaration.names]
    if len(names) > 2 and len({re.sub(r"\d+", "", name) for name in names}) == 1:
        return f"{names[0]} to {names[-1]}"
    return ", ".join(names)


def _sections(declaration: Declaration) -> dict[str, str]:
    sections = dict(declaration.comment.sections) if declaration.comment else {}
    call = api.load().calls.get(declaration.names[0])
    if call and declaration.kind is Kind.FUNCTION:
        sections.pop("Context", None)
        return {"Context": context(call), **sections}
    return sections
